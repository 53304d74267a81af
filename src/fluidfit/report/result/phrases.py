"""Parts of sentences that describe a correlation, shared by the reports and the exports."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fluidfit.core.number_formats import MISSING, general, significant, span
from fluidfit.models.correlation import Correlation, form_of
from fluidfit.properties.quantities import PROPERTIES, quantity
from fluidfit.properties.symbols import letter, unit_text


def in_words(name: str) -> str:
    """Return a property's name as a sentence has it. The name of a formula's own column stays as it is.

    >>> in_words("speed_of_sound"), in_words("y_1")
    ('speed of sound', 'y_1')
    """
    if name in PROPERTIES:
        return PROPERTIES[name].in_words
    return name.replace("_", " ") if quantity(name).latex else name


def properties_of_fluid(properties: Sequence[str], fluid: str | None) -> str:
    """Return the start of a title.

    >>> properties_of_fluid(["density", "speed_of_sound"], "toluene")
    'Density and speed of sound of toluene'
    """
    *first, last = map(in_words, dict.fromkeys(properties))
    what = f"{', '.join(first)} and {last}" if first else last
    if quantity(properties[0]).latex and len(what) > 1:
        what = what.capitalize()
    return f"{what} of {fluid}" if fluid else what


def range_text(correlation: Correlation, summary: Mapping[str, Any]) -> str:
    """Return the range of validity, as in "T from 270 to 470 K, p at 0.1 MPa"."""
    parts = []
    for name, limits in correlation.range.items():
        ends = span(np.array(limits) / quantity(name).scale, 5)
        part = f"{letter(name)} {'from' if ' to ' in ends else 'at'} {ends} {unit_text(quantity(name).unit)}".strip()
        meaning = summary.get("composition", {}).get(name)
        parts.append(f"{part} (the {meaning})" if meaning else part)
    return ", ".join(parts)


def shared_error_sentences(covariance: Mapping[str, Any]) -> list[str]:
    """Say which errors the points share, and how large they are."""
    paragraphs = []
    if repeats := covariance.get("repeated_rows"):
        rows = "1 row only repeats" if repeats == 1 else f"{repeats} rows only repeat"
        paragraphs.append(f"{rows} a reading at the same state. Each such reading counts once in the uncertainties.")
    if not covariance.get("shared_errors"):
        return paragraphs
    first, *others = covariance["shared_errors"]
    along, size = first["along"], f"{significant(first['scatter'], 2)} %"
    points = f"{significant(covariance['point_scatter'], 2)} %"
    if first["is_shown"]:
        freedom = f"{first['dof']} degree{'s' if first['dof'] > 1 else ''} of freedom"
        text = (
            f"The points of one {along} share an error: the {first['count']} {along}s scatter by {size} ({freedom}), "
            f"and the points about their {along} by {points}."
        )
    elif first["dof"] < 2:
        text = (
            f"The points scatter about their {along} by {points}. There are too few {along}s to show how large an "
            f"error the points of one {along} share, so {size} is assumed, as is usual for such scatter."
        )
    else:
        text = (
            f"The points scatter by {points}. Those of one {along} show no clear shared error, but one of {size} "
            "cannot be ruled out."
        )
    more = [f"{significant(each['scatter'], 2)} % in the {each['kind']} of each {each['along']}" for each in others]
    text += f" Further shared errors are {' and '.join(more)}." if more else ""
    return [*paragraphs, f"{text} The uncertainties include this."]


def setting_texts(correlation: Correlation) -> list[str]:
    """Return each setting that has a value, as in "p_ref = 0.1 MPa"."""
    form = form_of(correlation)
    units = {setting.name: setting.unit for setting in form.declared_settings}
    texts = []
    for name, value in form.settings.items():
        if value is not None:
            text = str(value).lower() if isinstance(value, bool) else value_text(value, 12)
            texts.append(f"{name} = {text} {units[name]}".strip())
    return texts


def value_text(value: Any, digits: int = 6) -> str:
    """Write a value of any type for a person."""
    if value is None:
        return MISSING
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    return general(value, digits) if isinstance(value, float) else str(value)


def sample_note(listed: int, total: int) -> str:
    """Explain which points a table lists, when there are too many to list them all."""
    return (
        f"{listed:,} of the {total:,} points are listed: those that deviate most, those excluded, and a random sample "
        "of the rest. deviations.csv has every point."
    )


def consensus_sentences(consensus: Mapping[str, Any]) -> str:
    unit = " %" if consensus["unit"] == "%" else " in SI"
    u = "unknown" if not (consensus["u"] or 0) > 0 else f"{consensus['u']:.2g}{unit}"
    return (
        f"This is the consensus of {consensus['laboratories']} laboratories. Where most of them measured, its standard "
        f"uncertainty is {u}. One laboratory differs from it by about {consensus['spread']:.2g}{unit}, which is the "
        "spread."
    )
