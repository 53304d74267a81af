"""Which columns of a table go together: all of them, or each of the isotherms or fluids that stand side by side."""

import re
from dataclasses import dataclass, field, replace

from fluidfit._messages import InputError
from fluidfit.data.dataset import Skipped
from fluidfit.data.quantities import PROPERTIES, QUANTITIES
from fluidfit.data.tables.conditions import STATES, Condition, Mark
from fluidfit.data.tables.header import Column, property_in
from fluidfit.data.tables.headings import Heading, Vocabulary
from fluidfit.data.tables.numerals import is_missing, is_number
from fluidfit.data.tables.regions import Region
from fluidfit.data.tables.sheet import Log, quoted
from fluidfit.data.tables.vocabulary import ALTERING, KINEMATIC, is_name, words_of
from fluidfit.data.units import COMMON, SCALES, for_pint, is_familiar

_MEND_KINEMATIC = "is a kinematic viscosity. Multiply it by the density, and give the product as eta/(mPa s)."


@dataclass
class Group:
    own: list[Column]
    shared: list[Column] = field(default_factory=list)
    # For each quantity that is written once for many rows: from which data row, by which mark, and what it says.
    conditions: dict[str, list[tuple[int, Mark, Condition]]] = field(default_factory=dict)
    twins: list[Column] = field(default_factory=list)  # a quantity once more, in another unit

    @property
    def caption(self) -> str:
        return next((column.caption for column in reversed(self.own) if column.caption), "")


def named_columns(region: Region, vocabulary: Vocabulary, hints: list[str], log: Log) -> list[Column]:
    """The header's columns, with the doubts settled that only the whole table can settle."""
    columns = [_numeric_or_plain(column, region) for column in region.header.columns]
    if any(not column.heading.text for column in columns):
        columns = _with_grid_values(columns, region, vocabulary, hints)
    sure = {c.heading.name for c in columns if c.heading.want and not (c.heading.qualifier or c.heading.role)}
    sure |= {c.name for mark in region.marks for found in mark.conditions.values() for c in found if not c.is_guess}
    columns = [_plain(c) if c.heading.qualifier and c.heading.name in sure else c for c in columns]
    columns = _without_kinematic(columns, region, log)
    columns = _known_by_unit(columns, sure, vocabulary)
    for column in columns:
        heading, place = column.heading, region.sheet.place(region.header.number, column.index)
        if heading.qualifier and re.search(r"\b10\d\b", heading.qualifier + " " + " ".join(words_of(heading.text))):
            raise InputError(f"{place}: {quoted(heading.text)} seems to have lost a superscript. Write it as 10^3.")
        if heading.qualifier and sum(other.heading.name == heading.name for other in columns) == 1:
            log.warn(
                "assumed-column", f"{place}: {quoted(heading.text)} is taken as {heading.name}. If not, rename it."
            )
    return columns


def _plain(column: Column) -> Column:
    text = column.heading.text
    return replace(column, heading=Heading(text, text), caption="")


def _numeric_or_plain(column: Column, region: Region) -> Column:
    """A phase angle is no phase, and "pressure sensor" no pressure."""
    want = column.heading.want
    if want is None or not (column.heading.qualifier or (want.unit is None and want.name in ("phase", "kind"))):
        return column
    cells = [cell for row in region.rows[:50] if not is_missing(cell := row.cell(column.index))]
    return column if not cells or any(map(is_number, cells)) == (want.unit is not None) else _plain(column)


def _with_grid_values(columns: list[Column], region: Region, vocabulary: Vocabulary, hints: list[str]) -> list[Column]:
    """A grid's property stands in its title, or else is the one that was asked for."""
    titles = [region.sheet.name, *region.titles, *(column.caption for column in columns)]
    found = [heading for title in reversed(titles) if (heading := property_in(title, vocabulary))]
    found.sort(key=lambda heading: heading.unit is None)
    found += [
        Heading(w.name, w.name, w) for hint in hints for w in vocabulary if is_name(hint, w) and w.name in PROPERTIES
    ]
    found[:0] = [c.heading for c in columns if c.heading.name in PROPERTIES and not c.heading.role]
    columns = [c for c in columns if c.heading.text or any(is_number(row.cell(c.index)) for row in region.rows)]
    if all(column.heading.text for column in columns):
        return columns
    if not found:
        raise InputError(
            f"{region.sheet.place(region.header.number)}: this grid does not say what its values are. "
            "Write a line such as 'density/(kg/m3)' above it, or give --units density=kg/m3."
        )
    return [
        c if c.heading.text else replace(c, heading=replace(found[0], unit=c.heading.unit or found[0].unit))
        for c in columns
    ]


def _without_kinematic(columns: list[Column], region: Region, log: Log) -> list[Column]:
    kinematic = [
        column
        for column in columns
        if column.heading.name not in set(QUANTITIES) - {"viscosity"}
        and KINEMATIC.search(f"{column.heading.text} {column.heading.unit or ''}".replace("²", "2").replace("_", " "))
        and re.search(r"(?i)visc|^(nu|ν|v|eta|η|mu|μ|µ)(?![a-z])", column.heading.text)
    ]
    others = {column.heading.name for column in columns if column not in kinematic}
    if not kinematic or not others & set(STATES):
        return columns
    message = f"{region.sheet.place(region.header.number, kinematic[0].index)}: {quoted(kinematic[0].heading.text)}"
    if not others & set(PROPERTIES):
        raise InputError(f"{message} {_MEND_KINEMATIC}")
    if "viscosity" not in others:
        log.warn("kinematic-viscosity", f"{message} is not read as viscosity: it {_MEND_KINEMATIC}")
    return [_plain(column) if column in kinematic and column.heading.want else column for column in columns]


def _known_by_unit(columns: list[Column], sure: set[str], vocabulary: Vocabulary) -> list[Column]:
    """Druck/bar is a pressure, where nothing else is. A table of x and y stays one."""
    present = sure | {column.heading.name for column in columns if column.heading.want}
    guessed = []
    for column in columns:
        heading = column.heading
        stem, unit = _stem_and_unit(heading)
        is_altered = any(map(ALTERING.fullmatch, words_of(stem))) or re.match(r"Δ|d[TpP]|[xyz]\d?$|.*\d", stem)
        for want in vocabulary if unit and not is_altered else ():
            if want.name == want.unit and want.name not in present and _measures(unit, want.name):
                heading = Heading(heading.text, want.name, want, unit, qualifier=stem)
        guessed.append(replace(column, heading=heading, caption=column.caption or heading.qualifier))
    names = {column.heading.name for column in guessed if column.heading.want}
    if not (names & set(PROPERTIES) and (names | sure) & set(STATES)):
        return columns
    # A second property is not worth a guess.
    has_property = bool(present & set(PROPERTIES))
    pairs = zip(columns, guessed, strict=True)
    return [old if has_property and new.heading.name in PROPERTIES else new for old, new in pairs]


def _stem_and_unit(heading: Heading) -> tuple[str, str]:
    found = re.fullmatch(r"([^/(\[]+?) ?(?:/(.+)|[(\[](.+)[)\]])", heading.text[:120])
    return (found[1], found[2] or found[3]) if found and not heading.want and not heading.role else ("", "")


def _measures(unit: str, name: str) -> bool:
    si_unit = QUANTITIES[name].si_unit
    known = {*COMMON[si_unit], *(SCALES if name == "T" else ())}
    return name not in ("vapour_pressure", "speed_of_sound") and is_familiar(unit) and for_pint(unit)[1] in known


def find_groups(columns: list[Column], region: Region, log: Log) -> list[Group]:
    """A quantity that comes again begins a new group. What a group lacks, it shares with the one before it."""
    groups = [Group([])]
    for column in columns:
        heading = column.heading
        first = next((c for c in groups[-1].own if _key(c) == _key(column)), None)
        if first and heading.want and not heading.role and _is_twin(first, column, columns, region):
            groups[-1].twins.append(column)
        elif first and heading.want and not heading.role:
            groups.append(Group([column]))
        elif first and not heading.role and region.header.is_plain:
            raise _twice(first, column, region)
        elif first:
            place = region.sheet.place(region.header.number, column.index)
            log.unused.append(Skipped(place, f"a second column of {quoted(heading.text)}"))
        else:
            groups[-1].own.append(column)
    _apply_marks(groups, region)
    if len(groups) > 1:
        _share(groups, columns)
        _check_distinct(groups, region)
        log.remarks.append(f"{region.sheet.place(region.header.number)}: {len(groups)} series stand side by side.")
    return groups


def _key(column: Column) -> tuple[str, bool, bool]:
    role = column.heading.role
    return column.heading.name, role is not None, role is not None and role.is_shared


def _is_twin(first: Column, second: Column, columns: list[Column], region: Region) -> bool:
    is_marked = any(second.index in mark.conditions for mark in region.marks)
    between = [c for c in columns if first.index < c.index < second.index and c.heading.want and not c.heading.role]
    comes_again = any(_key(c) == _key(b) for b in between for c in columns if c.index > second.index)
    return first.heading.unit != second.heading.unit and not (
        is_marked or comes_again or second.caption != first.caption
    )


def _twice(first: Column, second: Column, region: Region) -> InputError:
    return InputError(
        f"{region.sheet.place(region.header.number, second.index)}: {quoted(first.heading.text)} and "
        f"{quoted(second.heading.text)} are both {second.heading.name}, and nothing tells them apart. Rename or "
        "remove one, or write each one's temperature or fluid above it."
    )


def _apply_marks(groups: list[Group], region: Region) -> None:
    """A mark belongs to the group that it stands over, and to those on its right that have none of their own."""
    starts = [0, *(group.own[0].index for group in groups[1:])]
    has_own: set[tuple[int, str]] = set()
    for mark in region.marks:
        stated: dict[str, dict[int, Condition]] = {}
        for column, conditions in mark.conditions.items():
            for condition in conditions:
                stated.setdefault(condition.name, {})[sum(start <= column for start in starts) - 1] = condition
        for name, by_group in stated.items():
            current = by_group[min(by_group)] if len(by_group) == 1 and mark.is_own_row else None
            for number, group in enumerate(groups):
                current = by_group.get(number, current if mark.is_own_row else None)
                if current and (number in by_group or (number, name) not in has_own):
                    group.conditions.setdefault(name, []).append((mark.start, mark, current))
            has_own |= {(number, name) for number in by_group if len(by_group) > 1}


def _share(groups: list[Group], columns: list[Column]) -> None:
    keys = [_key(column) for column in columns]
    latest = {_key(c): c for c in columns if keys.count(_key(c)) == 1}
    for group in groups:
        own = {_key(column) for column in group.own}
        names = {name for name, _, _ in own}
        for key, column in latest.items():
            name, is_uncertainty, _ = key
            if key not in own and name not in PROPERTIES and not (is_uncertainty and name in names):
                group.shared.append(column)
        latest.update({_key(column): column for column in group.own if column.heading.want})
    for column in groups[0].own + groups[-1].own:
        for group in (groups[0], groups[-1]):
            if column in group.own and any(column in other.shared for other in groups):
                group.own.remove(column)
                group.shared.append(column)


def _check_distinct(groups: list[Group], region: Region) -> None:
    seen: dict[object, Group] = {}
    stated = [{name: [c for _, _, c in found] for name, found in group.conditions.items()} for group in groups]
    for group, conditions in zip(groups, stated, strict=True):
        own = [column for column in group.own if column.heading.want and not column.heading.role]
        states = tuple(column.index for column in own if column.heading.name not in PROPERTIES)
        if not own or (len(states) == len(own) and any(c.heading.name in PROPERTIES for g in groups for c in g.own)):
            name = (own or next(g.own for g in groups if g.own))[0].heading.name
            first, second, *_ = [c for g in groups for c in g.own + g.shared if _key(c) == (name, False, False)] * 2
            raise _twice(first, second, region)
        # Where each isotherm has its label, two with the same one mean that a label is missing.
        is_labelled = any(other.get("T") != stated[0].get("T") for other in stated)
        is_labelled &= all(column.heading.name != "T" for column in own)
        other = seen.setdefault((() if is_labelled else states, group.caption, repr(conditions)), group)
        if other is not group:
            raise _twice(next(c for c in other.own if _key(c) == _key(own[0])), own[0], region)
