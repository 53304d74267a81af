"""Finding the property and the unit in the title of a grid."""

import re
from dataclasses import replace

from fluidfit.data.readers.tables.conditions import split_conditions
from fluidfit.data.readers.tables.heading import Heading
from fluidfit.data.readers.tables.heading_units import unbracketed, unit_of_column
from fluidfit.data.readers.tables.headings import read_heading
from fluidfit.data.readers.tables.vocabulary import ALL_MEASUREMENTS, REFRACTIVE_INDEX, Vocabulary, other_words
from fluidfit.data.readers.tables.words import is_other_quantity, words_of
from fluidfit.properties.quantities import PROPERTIES, is_recent_property
from fluidfit.properties.units import is_familiar

_OTHER_QUANTITY = re.compile(
    r"(?i)excess|deviation|relative|electric|reduced|ratio\b|\b(ln|lg|log\w*)\b|uncertaint\w+ (of|in)"
)


def names_quantity(title: str, vocabulary: Vocabulary) -> bool:
    """Tell whether a title names a property, or any quantity with a unit."""
    text = split_conditions(title)[1][:300]
    units = re.findall(r"(?=/ ?(\S+)|[(\[]([^()\[\]]+)[)\]])", text)
    return any(is_familiar(a or b) for a, b in units) or property_in(text, vocabulary) is not None


def property_in(title: str, vocabulary: Vocabulary) -> Heading | None:
    """Return the property, with any unit, if the title names exactly one: "Table 2. Density (kg/m3) of toluene"."""
    found = _any_property_in(title[:300])
    return found if found and found.expected in vocabulary else None


def _any_property_in(title: str) -> Heading | None:
    whole = read_heading(title, ALL_MEASUREMENTS)
    if whole.is_property and not (whole.uncertainty or whole.qualifier) and is_familiar(whole.unit or ""):
        return whole
    in_title = words_of(re.sub(r"\bW\b", "", title))
    named = [e for e in ALL_MEASUREMENTS if e.name in PROPERTIES and other_words(in_title, e) is not None]
    if "kinematic" in in_title:
        named = [expected for expected in named if expected.name != "viscosity"]
    # A title may mention an added property in passing: "Density (kg/m3) for the surface tension study".
    named = [expected for expected in named if PROPERTIES[expected.name].is_original] or named
    named = [expected for expected in named if not is_recent_property(expected.name)] or named
    named = [expected for expected in named if expected != REFRACTIVE_INDEX] or named
    if len(named) != 1 or _OTHER_QUANTITY.search(title) or is_other_quantity(named[0].name, title):
        return None
    words = title.split()
    pieces = [
        " ".join(words[i:j]).rstrip(".,;:") for i in range(len(words)) for j in range(min(i + 8, len(words)), i, -1)
    ]
    for piece in pieces:
        heading = read_heading(piece, ALL_MEASUREMENTS)
        if heading.is_property and heading.is_value and is_familiar(heading.unit or ""):
            return replace(heading, qualifier="") if named[0].name in heading.name else None
    if re.search(r"10[\^⁻³⁶-]", title):  # a scale factor that would be lost
        return None
    for piece in filter(is_familiar, pieces):
        heading = read_heading(f"{named[0].name} [{unbracketed(piece)}]", ALL_MEASUREMENTS)
        if heading.expected and unit_of_column(heading.unit or "", heading.expected):
            return heading
    return Heading(named[0].name, named[0].name, named[0])
