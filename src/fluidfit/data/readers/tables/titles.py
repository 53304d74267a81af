"""Finding the property and the unit in the title of a grid."""

import re
from dataclasses import replace

from fluidfit.data.readers.tables.conditions import split_conditions
from fluidfit.data.readers.tables.headings import Heading, read_heading, unbracketed
from fluidfit.data.readers.tables.vocabulary import Vocabulary, other_words
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.properties.units import is_familiar, is_unit_of


def names_quantity(title: str, vocabulary: Vocabulary) -> bool:
    """Tell whether a title names a property, or any quantity with a unit."""
    text = split_conditions(title)[1][:300]
    units = re.findall(r"(?=/ ?(\S+)|[(\[]([^()\[\]]+)[)\]])", text)
    return any(is_familiar(a or b) for a, b in units) or property_in(text, vocabulary) is not None


def property_in(title: str, vocabulary: Vocabulary) -> Heading | None:
    """Return the property, with any unit, if the title names exactly one: "Table 2. Density (kg/m3) of toluene"."""
    title = title[:300]
    whole = read_heading(title, vocabulary)
    if whole.is_property and not (whole.uncertainty or whole.qualifier) and is_familiar(whole.unit or ""):
        return whole
    named = [
        expected
        for expected in vocabulary
        if expected.name in PROPERTIES and other_words(re.sub(r"\bW\b", "", title), expected) is not None
    ]
    if len(named) != 1 or re.search("(?i)kinematic|excess|deviation|relative|electric", title):
        return None
    words = title.split()
    pieces = [
        " ".join(words[i:j]).rstrip(".,;:") for i in range(len(words)) for j in range(min(i + 6, len(words)), i, -1)
    ]
    for piece in pieces:
        heading = read_heading(piece, vocabulary)
        if heading.expected == named[0] and heading.unit and is_familiar(heading.unit) and not heading.uncertainty:
            return replace(heading, qualifier="")
    if re.search(r"10[\^⁻³⁶-]", title):  # a scale factor that would be lost
        return None
    for piece in pieces:
        heading = read_heading(f"{named[0].name} [{unbracketed(piece)}]", vocabulary)
        if heading.expected and is_familiar(piece) and is_unit_of(heading.unit or "", named[0].name):
            return heading
    return Heading(named[0].name, named[0].name, named[0])
