"""What a data set says about its composition: the two components in their order, and the share of each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, flag
from fluidfit.core.notices import Notice
from fluidfit.data.dataset import DataSet
from fluidfit.data.readers.tables.conditions import SYMBOLS, basis_of
from fluidfit.data.readers.tables.mixture_text import MIXTURE_TEXT
from fluidfit.properties.quantities import QUANTITIES
from fluidfit.substances.components import component_molar_mass, named_components, same_component
from fluidfit.substances.compound import Compound
from fluidfit.substances.fractions import SUM_TOLERANCE

Pair = tuple[Compound | None, Compound | None]  # None is a component that has no name
UNNAMED: Pair = (None, None)

_BASES = ("mole", "mass", "volume")  # the first that a table has is used
_THREE = "It has three or more components, and fluidfit's forms for mixtures are for two."
_NUMBER = re.compile(r"(?i)(?<![a-z\d])(?:x|w|phi|φ)[_(]?([1-9])(?![\d-]|,\d)\)?|component ([1-9])|\(([1-9])\)")
_WORDS_OF_A_FRACTION = re.compile(
    r"(?i)^(?:100 ?)?(?:x|w|phi|φ)(?=[\W_]|$)|[,;] ?(?:x|w|phi|φ)$|mol/mol|kg/kg|g/g|[vwm]/[vwm]|%|\[-\]|\(-\)"
    r"|(?<![a-z])(?:mol(?:e|ar)?|mass|weight|wt|vol|volume|frac(?:tion)?s?|percent(?:age)?|of|content)(?![a-z])\.?"
)
_SYMBOL_AND_NAME = re.compile(r"(?P<symbol>x|w|phi|φ)(?:_?[12])?[ _,]+\(?(?P<name>.+?)\)?")
_BEFORE_NAMES = re.compile(r"(?i).*(?:\b(?:of|for|systems?|mixtures?|binary)\b:? |[:{] ?|\. |^# ?)")
_AFTER_NAMES = re.compile(r"(?i)(?: (?:at|as|from|and|binary|mixtures?|systems?|solutions?)\b|[};]|, |\.$).*")
_WITH_X = re.compile(r"x1? (.+?) ?\+ ?(?:\(1 ?[-−–] ?x1?\)|x2) (.+)")
_MOLAR_MASS = re.compile(r"\bM[wW]?(?:_?([12])| ?\((.+?)\)) ?[=:]? ?(\d+(?:[.,]\d+)?) ?g ?[/·.]? ?mol")


class CompositionError(InputError):
    """The message is a sentence or two on why these data are no binary mixture with known mole fractions."""


@dataclass(frozen=True, eq=False)
class Composition:
    components: Pair
    basis: str  # mole, mass, volume, or molality
    amounts: Array  # a column for each component. For a molality, that of the solvent is NaN
    column: str  # the one that was read
    notices: tuple[Notice, ...] = ()
    by_mass: tuple[str, Array] | None = None  # a column of mass fractions beside mole fractions, and w1 from it

    def exchanged(self) -> Composition:
        by_mass = (self.by_mass[0], 1 - self.by_mass[1]) if self.by_mass else None
        return replace(self, components=self.components[::-1], amounts=self.amounts[:, ::-1], by_mass=by_mass)


def index_among(compound: Compound | None, components: Sequence[Compound | None]) -> int | None:
    if compound is None:
        return None
    return next((i for i, other in enumerate(components) if other and same_component(compound, other)), None)


def is_exchanged(components: Pair, wanted: Pair) -> bool | None:
    """Tell whether the components are those wanted, in the other order. Return None if they are other liquids."""
    fitting = [
        exchanged
        for exchanged, order in ((False, components), (True, components[::-1]))
        if all(not (own and other) or same_component(own, other) for own, other in zip(order, wanted, strict=True))
    ]
    if len(fitting) == 1 and not any(index_among(own, wanted) is not None for own in components):
        return None  # each names one component, and these differ
    return fitting[0] if fitting else None


def fraction_columns(dataset: DataSet) -> list[str]:
    """Return the columns of the composition. One such as x_toluene counts if the mixture's name has that liquid."""
    columns = list(dict.fromkeys(dataset.fractions.values()))
    if dataset.block is None and len(named := named_components(dataset.fluid)) > 1:
        for column in dataset.table.values:
            found = column not in (*columns, *QUANTITIES) and _SYMBOL_AND_NAME.fullmatch(column)
            if found and index_among(Compound(found["name"]), named) is not None:
                columns.append(column)
    return columns


def composition_of(dataset: DataSet, is_named_by_user: bool = False) -> Composition:
    """Raise `CompositionError` unless the data set is of two components, with their amounts at each point."""
    found = _of_table(dataset, is_named_by_user) if dataset.block is None else _of_block(dataset)
    if (is_wrong := (found.amounts < -SUM_TOLERANCE).any(axis=1)).any():
        raise CompositionError(
            f"In {dataset.table.place(int(is_wrong.argmax()))}, {found.column} is not between 0 and 1. If the column "
            "is in percent, write that in its heading, as in 'x1/%' or 'w1/%'."
        )
    return replace(found, amounts=np.clip(found.amounts, 0.0, None if found.basis == "molality" else 1.0))


def _of_block(dataset: DataSet) -> Composition:
    table, unknown = dataset.table, np.full(len(dataset.table), np.nan)
    columns = {each: dataset.fractions.get(each.name, "") for each in dataset.compounds}
    present = [each for each, column in columns.items() if not column or np.abs(table[column]).max() > 1e-9]
    components = list(columns) if len(columns) == 2 else present
    if len(components) != 2:
        raise CompositionError(_THREE if len(components) > 2 else "It has one component.")
    amounts = np.column_stack([table[columns[each]] if columns[each] else unknown for each in components])
    given = [columns[each] for each in components if columns[each]]
    if (dataset.basis, len(given)) not in [*((basis, 2) for basis in _BASES), ("molality", 1)]:
        what = f"it as {dataset.basis}, which fluidfit does not turn into mole fractions" if given else "no composition"
        raise CompositionError(f"Block {dataset.block} gives {what}.")
    return Composition((components[0], components[1]), str(dataset.basis), amounts, given[0])


def _of_table(dataset: DataSet, is_named_by_user: bool) -> Composition:
    basis, shares = _shares(dataset)
    titled, is_order_stated = _named_in(dataset, is_named_by_user)
    column, *others = shares
    number, compound = _owner(dataset, column, titled)
    if len(titled) > 2 or (number or 1) > 2:
        raise CompositionError(_THREE)
    named: Sequence[Compound | None] = titled
    notices = []
    if titled and compound:
        index = index_among(compound, titled)
        if index is None and number is None:
            raise CompositionError(
                f"The heading {column!r} names neither {titled[0].name} nor {titled[1].name}. Say whose fraction it "
                f"is, as in {flag('--columns', {f'{SYMBOLS[basis]}1': column})} for that of {titled[0].name}."
            )
        if index is not None and is_order_stated:
            number = index + 1
        elif index is not None and index + 1 != (number or 1):  # the heading's own order counts
            named = titled[::-1]
    elif compound:
        named = [compound, _owner(dataset, others[0], titled)[1] if others else None][:: -1 if number == 2 else 1]
    elif titled and number is None and not _WITH_X.search(_text(dataset)):
        message = (
            f"{dataset.table.label('file')[0]} does not say whose {basis} fraction {column!r} is, so it is taken as "
            f"that of {titled[0].name}. If that is right, call it {SYMBOLS[basis]}1, and otherwise {SYMBOLS[basis]}2."
        )
        notices.append(Notice("assumed-column", message))
    amounts = np.column_stack([shares[column], 1 - shares[column]])[:, :: -1 if number == 2 else 1]
    pair = (named[0], named[1]) if named else UNNAMED
    by_mass = _mass_fractions(dataset, pair) if basis == "mole" else None
    return Composition(pair, basis, amounts, column, tuple(notices), by_mass)


def _mass_fractions(dataset: DataSet, components: Pair) -> tuple[str, Array] | None:
    """Return the first column of mass fractions whose heading says whose they are, and w1 from it."""
    for column in (column for column in fraction_columns(dataset) if _basis(dataset, column) == "mass"):
        number, compound = _owner(dataset, column, [each for each in components if each])
        if (index := number - 1 if number else index_among(compound, components)) in (0, 1):
            values = dataset.table[column]
            values = values / 100 if np.nanmax(values, initial=0) > 1 + SUM_TOLERANCE else values
            return column, 1 - values if index else values
    return None


def _shares(dataset: DataSet) -> tuple[str, dict[str, Array]]:
    """Return the basis of a table's composition, and its one or two columns as fractions of one."""
    bases = {column: _basis(dataset, column) for column in fraction_columns(dataset)}
    if not bases:
        raise CompositionError("It has no column of its composition. Head one x1 or w1, or give --columns x1=COLUMN.")
    if (basis := next((basis for basis in _BASES if basis in bases.values()), None)) is None:
        raise CompositionError(
            f"The forms for mixtures need mole, mass or volume fractions, and {next(iter(bases))!r} does not say that "
            "it is one of these. Add a column x1, w1 or phi1."
        )
    shares = {column: _fractions(dataset, column) for column in bases if bases[column] == basis}
    if len(shares) > 2:
        shares = {column: values for column, values in shares.items() if values.any()}
    if len(shares) > 2:
        raise CompositionError(_THREE)
    if len(shares) == 2 and (np.abs(np.sum(list(shares.values()), axis=0) - 1) > SUM_TOLERANCE).any():
        raise CompositionError(
            f"{' and '.join(shares)} do not add up to one in every row. Either a value is wrong, or there is a third "
            "component, and fluidfit's forms for mixtures are for two."
        )
    return basis, shares


def _basis(dataset: DataSet, column: str) -> str | None:
    found = _SYMBOL_AND_NAME.fullmatch(column)
    if found and column not in dataset.fractions.values():
        return basis_of(found["symbol"])
    return basis_of(column) or basis_of(dataset.headings.get(column, ""))


def _fractions(dataset: DataSet, column: str) -> Array:
    """Return a column as fractions of one. The reader has converted only the simplest headings, such as x1/%."""
    values = dataset.table[column]
    is_percent = re.compile(r"(?i)%|percent").search
    if is_percent(column) and values.max() == 1:
        raise CompositionError(
            f"The heading {column!r} says percent, and its values end at exactly 1. If they are fractions, remove the "
            "percent from the heading. If they are percentages, add the row of the pure liquid, with 100."
        )
    if is_percent(column) or (is_percent(dataset.headings.get(column, "")) and values.max() > 1 + SUM_TOLERANCE):
        return values / 100
    return values


def _owner(dataset: DataSet, column: str, named: Sequence[Compound]) -> tuple[int | None, Compound | None]:
    """Return the number and the name of the component that a column belongs to, as far as its heading gives them."""
    found = _NUMBER.search(column)
    number = int(next(filter(None, found.groups()))) if found else None
    texts = [_NUMBER.sub(" ", column)]
    if column in SYMBOLS.values():  # a grid keeps only the symbol of the heading above its numbers
        texts += [line for line in _text(dataset).splitlines() if basis_of(line) and "+" not in line]
    for position, text in enumerate(texts):
        name = re.sub(r"\( *\)|\[ *\]", "", _WORDS_OF_A_FRACTION.sub(" ", text)).strip(" _/,:")
        name = name[1:-1].strip() if name[:1] == "(" and name[-1:] == ")" else name
        if re.search(r"[^\W\d]", name) and (not position or index_among(Compound(name), named) is not None):
            return number, named_components(name)[0]
    return number, None


def _text(dataset: DataSet) -> str:
    return "\n".join(dict.fromkeys(dataset.table.label(MIXTURE_TEXT)))


def _named_in(dataset: DataSet, is_named_by_user: bool) -> tuple[list[Compound], bool]:
    """Return the components in the name of the fluid or in a title, and whether the data state their order."""
    named = named_components(dataset.fluid)
    named = named if len(named) > 1 else []
    titles: list[list[Compound]] = []
    for line in _text(dataset).splitlines():
        first, plus, rest = line.partition("+")
        text = _BEFORE_NAMES.sub("", first, count=1) + plus + _AFTER_NAMES.sub("", rest)
        text = text[1:-1] if text[:1] in ("(", "[") and text[-2:] in ("))", ")]") else text
        found = named_components(" + ".join(with_x.groups()) if (with_x := _WITH_X.fullmatch(text)) else text)
        is_known = all(component_molar_mass(each) or index_among(each, named) is not None for each in found)
        is_new = not any(len(other) == len(found) and all(map(same_component, found, other)) for other in titles)
        if len(found) > 1 and is_new and (is_known or with_x or "(1)" in text):
            titles.append(found)
    if len(titles) > 1 and (is_named_by_user or not named):
        if named and sum(all(index_among(each, named) is not None for each in title) for title in titles) == 1:
            titles = [title for title in titles if all(index_among(each, named) is not None for each in title)]
        else:
            names = " and ".join(" + ".join(each.name for each in title) for title in titles[:2])
            raise CompositionError(
                f"Its text names several mixtures or orders: {names}. Put each on a sheet of its own, and give --sheet."
            )
    if len(titles) == 1 and (not named or len(titles[0]) > 2):
        return titles[0], True
    if len(titles) == 1 and len(named) == 2:
        # A title may abbreviate one of the names. The other then gives the order.
        found_at = [index_among(each, named) for each in titles[0]]
        if len(orders := {at == position for position, at in enumerate(found_at) if at is not None}) == 1:
            return named[:: 1 if orders.pop() else -1], True
    return named, not is_named_by_user or "(1)" in (dataset.fluid or "")


def stated_molar_masses(dataset: DataSet, components: Pair) -> list[float | None]:
    """Return the molar masses in kg/mol that the text around a table gives, as in "M1 = 92.14 g/mol"."""
    masses: list[float | None] = [None, None]
    for number, name, value in _MOLAR_MASS.findall(_text(dataset)):
        number = number or (name if name in ("1", "2") else "")
        if (index := int(number) - 1 if number else index_among(Compound(name), components)) is not None:
            masses[index] = float(value.replace(",", ".")) / 1e3 or None
    return masses
