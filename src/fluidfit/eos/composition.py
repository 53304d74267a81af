"""A fuel's composition, as an analysis reports it, turned into mole fractions of the five esters."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.eos import esters
from fluidfit.substances.known_fluids import fluids, identify, plain

_MAX_LEFT_OUT = 0.05
_SHORTHAND = re.compile(r"c?\s*\d{1,2}\s*:\s*\d.*", re.IGNORECASE)
# "C18:1 cis" and "C18:3 n-3" are the model's own esters; "C18:1 trans" and "C18:3 n-6" are not.
_NATURAL_ISOMER = re.compile(r"c?(?:(181)(?:[nω]9)?|(182)(?:[nω]6)?|(183)(?:[nω]3)?)(?:cis|c)?")
_OTHER_ACIDS = (
    "caproate hexanoate caprylate octanoate caprate decanoate laurate dodecanoate myristate tetradecanoate "
    "myristoleate pentadecanoate palmitoleate margarate heptadecanoate heptadecenoate elaidate vaccenate ricinoleate "
    "arachidate eicosanoate gadoleate gondoate eicosenoate eicosadienoate arachidonate behenate docosanoate erucate "
    "lignocerate tetracosanoate nervonate"
)
_OTHERS = {"other", "others", "unidentified", *(f"methyl{acid}" for acid in _OTHER_ACIDS.split())}
_FIVE = "C16:0, C18:0, C18:1, C18:2 and C18:3 (methyl palmitate, stearate, oleate, linoleate and linolenate)"


def mole_fractions(given: Mapping[str, float], by_mass: bool) -> tuple[dict[str, float], list[Notice]]:
    """Turn fractions or percentages into mole fractions that sum to 1. Also return warnings about what was changed.

    >>> mole_fractions({"C16:0": 25, "methyl oleate": 75}, by_mass=False)
    ({'methyl palmitate': 0.25, 'methyl oleate': 0.75}, [])
    """
    total = sum(given.values())
    whole = 100.0 if total > 10 else 1.0
    if not 1 - _MAX_LEFT_OUT <= round(total / whole, 9) <= 1.02:
        raise InputError(
            f"the fractions sum to {total:.6g}, which is near neither 1 nor 100. Check them, and list every ester."
        )
    amounts, missing = _known_and_missing(given)
    covered = sum(amounts.values()) / max(total, whole)
    left_out = ", ".join(f"{name} ({100 * share / whole:.3g} %)" for name, share in missing.items())
    if round(covered, 9) < 1 - _MAX_LEFT_OUT:
        raise InputError(
            f"the model lacks {left_out}. It has {_FIVE}, which make up {100 * covered:.3g} % of this fuel and must "
            f"make up {100 - 100 * _MAX_LEFT_OUT:.0f} %. For an estimate, count each under the ester most like it."
        )
    notices = []
    if missing:
        message = f"The model lacks {left_out}. Values are those of the other esters alone, scaled to 100 %."
        notices.append(Notice("missing-esters", message))
    if abs(total / whole - 1) > 0.005:
        notices.append(Notice("normalised", f"The fractions sum to {total:.6g}, and were scaled to {whole:g}."))
    if by_mass:
        amounts = {name: share / esters.named(name).constants.molar_mass for name, share in amounts.items()}
    return {name: share / sum(amounts.values()) for name, share in amounts.items() if share}, notices


def _known_and_missing(given: Mapping[str, float]) -> tuple[dict[str, float], dict[str, float]]:
    """Return the amounts of the esters that the model has, under their standard names, and of those that it lacks."""
    amounts: dict[str, float] = {}
    missing: dict[str, float] = {}
    for name, share in given.items():
        spellings = (name, f"methyl {name}", _NATURAL_ISOMER.sub(r"\1\2\3", plain(name), count=1))
        if ester := next(filter(None, (identify(spelling, esters.SOURCE) for spelling in spellings)), None):
            if ester.name in amounts:
                raise InputError(f"{ester.name} is given twice, once as {name!r}. Give it once.")
            amounts[ester.name] = share
        elif _SHORTHAND.fullmatch(name.strip()) or {plain(name), f"methyl{plain(name)}"} & _OTHERS:
            if share:
                missing[name] = share
        else:
            close = get_close_matches(name.casefold(), [ester.name for ester in fluids(esters.SOURCE)], 1, 0.85)
            hint = f'The model has only the methyl esters {_FIVE}. Write any other methyl ester as "C20:1".'
            if close and not plain(name).startswith("ethyl"):
                hint = f"Did you mean {close[0]!r}?"
            raise InputError(f"{name!r} is not a known ester. {hint}")
    return amounts, missing
