"""What people call their columns."""

import re
from dataclasses import dataclass
from functools import cache

from fluidfit.properties.quantities import QUANTITIES
from fluidfit.properties.units import plain


@dataclass(frozen=True)
class ExpectedColumn:
    """A column to look for. `unit` is its SI unit or a known quantity; "" for a plain number, None for text."""

    name: str
    unit: str | None
    aliases: tuple[str, ...] = ()
    required: bool = True


_NAMES = {
    "T": "T, temp, temperature, temperatures",
    "p": "p, pres, press, pressure, pressures",
    "density": "rho, ρ, dens, density, densities",
    "viscosity": "eta, η, visc, viscosity, viscosities",
    "conductivity": "lam, lambda, λ, conductivity, conductivities, thermal conductivity, thermal conductivities",
    "speed_of_sound": "w, speed of sound, speeds of sound, sound speed, sound velocity, velocity of sound, "
    "ultrasonic velocity, ultrasonic speed, sos",
    "vapour_pressure": "psat, pvap, vapour pressure, vapor pressure, vapour pressures, vapor pressures, "
    "saturation pressure, saturated vapour pressure, saturated vapor pressure",
}
# These mean other things too, and count only with a fitting unit.
_SYMBOLS = {
    "T": "θ, theta",
    "density": "d",
    "viscosity": "μ, mu",
    "conductivity": "k, κ, kappa, tc",
    "speed_of_sound": "c, u, v, a, speed, velocity",
    "vapour_pressure": "ps, pv, pσ, p*",
}
# Words that leave a quantity what it is, and words that make it another.
NEUTRAL = re.compile(
    r"exp|expt|exptl|experimental|meas|measured|obs|observed|mean|average|avg|abs|absolute|dynamic|dyn|shear|mass"
    r"|liquid|liq|fluid|sample|value|values|of|the|in|at"
)
ALTERING = re.compile(
    r"cal|calc\w*|fit|fitted|model|pred\w*|cor|corr|correlation|eos|ref\w*|lit|literature|smoothed|dev\w*|resid\w*"
    r"|err\w*|diff\w*|delta|δ\w*|excess|e|rel\w*|ratio|reduced|r|ln|log|kin|kinematic|electric\w*|molar|crit\w*"
    r"|room|rise|drop|change|gradient|coefficient|index|std\w*|sd|sigma|σ|unc\w*|u|tolerance|min|max|offset|0"
)
KINEMATIC = re.compile(r"(?i)kinematic|\bkin\b|^(nu|ν)\b|(?<![a-z])cSt\b|\bm?m\^?2 ?(/ ?s\b|[· ]?s\^?-1)")

MEASUREMENTS = (
    *(ExpectedColumn(name, name, required=False) for name in QUANTITIES),
    ExpectedColumn(
        "fluid", None, ("compound", "substance", "liquid", "component", "fuel", "material", "ester", "oil"), False
    ),
    ExpectedColumn("sample", None, ("name", "sample name", "sample id", "blend", "mixture"), False),
    ExpectedColumn("kind", None, (), False),
    ExpectedColumn("phase", None, (), False),
)


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+\*?|\d+", plain(text).casefold())


def _key(text: str) -> str:
    return re.sub(r"[\s_.:^-]+", "", plain(text).casefold())


@cache
def names_of(want: ExpectedColumn) -> tuple[str, ...]:
    usual = _NAMES.get(want.name, "").split(", ") if want.name == want.unit else ()
    return tuple(filter(None, (want.name, *want.aliases, *usual)))


@cache
def _keys(want: ExpectedColumn, with_symbols: bool) -> frozenset[str]:
    symbols = _SYMBOLS.get(want.name, "").split(", ") if with_symbols and want.name == want.unit else ()
    return frozenset(map(_key, (*names_of(want), *symbols))) - {""}


def is_name(text: str, want: ExpectedColumn, with_symbols: bool = False) -> bool:
    """Whether `text` names the column and says no more: "Density", "rho_exp", "Temperature, T"."""
    keys = _keys(want, with_symbols)
    if _key(text) in keys:
        return True
    if re.search(r"[^\w\s.,:()\[\]^-]", text):
        return False
    words = [word for word in words_of(text) if not NEUTRAL.fullmatch(word) or word == "of"]
    cuts = [("".join(words[:i]), "".join(words[i:])) for i in range(1, min(len(words), 5))]
    if "".join(words) in keys or (want.unit is None and "".join(words_of(text)[:-1]) in keys and "name" in words[-1:]):
        return True
    return any((a in keys and b in _keys(want, True)) or (b in keys and a in _keys(want, True)) for a, b in cuts)


def other_words(text: str, want: ExpectedColumn) -> list[str] | None:
    """What else a heading says that has the column's name among its words; None if it has not."""
    words = words_of(text)
    for name in sorted(map(words_of, names_of(want)), key=len, reverse=True):
        for start in range(len(words) - len(name) + 1):
            if name and words[start : start + len(name)] == name:
                return [word for word in words[:start] + words[start + len(name) :] if not NEUTRAL.fullmatch(word)]
    return None


def is_whole_name(text: str) -> bool:
    """Whether all before the unit names a column of measurements."""
    return len(text) < 40 and any(is_name(re.split(r"[/(\[]", text)[0], want) for want in MEASUREMENTS)
