"""Grouping the columns of a table. Isotherms or fluids that stand side by side form one group each."""

from dataclasses import dataclass, field

from fluidfit.core.errors import InputError
from fluidfit.data.dataset import Skipped
from fluidfit.data.readers.tables.conditions import Condition, Statement
from fluidfit.data.readers.tables.header import Column
from fluidfit.data.readers.tables.regions import Region
from fluidfit.data.readers.tables.sheet import Log, quoted


@dataclass
class Group:
    own: list[Column]
    shared: list[Column] = field(default_factory=list)
    # For each quantity that is written once for many rows: the rows that state it, and their values.
    conditions: dict[str, list[tuple[Statement, Condition]]] = field(default_factory=dict)
    duplicates: list[Column] = field(default_factory=list)  # columns that repeat a quantity in another unit

    @property
    def caption(self) -> str:
        return next((column.caption for column in reversed(self.own) if column.caption), "")


def find_groups(columns: list[Column], region: Region, log: Log) -> list[Group]:
    """Return the groups. A repeated quantity begins a new group, which shares the columns that it lacks."""
    groups = [Group([])]
    for column in columns:
        heading = column.heading
        first = next((c for c in groups[-1].own if _key(c) == _key(column)), None)
        if first and heading.expected and not heading.uncertainty and _is_duplicate(first, column, columns, region):
            groups[-1].duplicates.append(column)
        elif first and heading.expected and not heading.uncertainty:
            groups.append(Group([*_take_columns_after_gap(groups[-1], first, column), column]))
        elif first and not heading.uncertainty and region.header.is_plain:
            raise _repeated_column_error(first, column, region)
        elif first:
            place = region.sheet.place(region.header.number, column.index)
            log.unused.append(Skipped(place, f"a second column of {quoted(heading.text)}"))
        else:
            groups[-1].own.append(column)
    _apply_statements(groups, region)
    if len(groups) > 1:
        _share_columns(groups, columns)
        _check_distinct(groups, region)
        log.remarks.append(f"{region.sheet.place(region.header.number)}: {len(groups)} series stand side by side.")
    return groups


def _take_columns_after_gap(group: Group, first: Column, second: Column) -> list[Column]:
    """Remove and return the group's columns that follow an empty column. They belong to the next group."""
    count = 0
    while group.own[-1 - count] != first and group.own[-1 - count].index == second.index - 1 - count:
        count += 1
    has_gap = group.own[-1 - count].index < second.index - 1 - count
    if not has_gap:
        return []
    return [group.own.pop() for _ in range(count)][::-1]


def _key(column: Column) -> tuple[str, bool, bool]:
    """Return what two columns have in common if one repeats the other."""
    uncertainty = column.heading.uncertainty
    return column.heading.name, uncertainty is not None, uncertainty is not None and uncertainty.is_shared


def _is_duplicate(first: Column, second: Column, columns: list[Column], region: Region) -> bool:
    """Tell whether `second` gives the same values as `first` in another unit, and so begins no new group."""
    has_condition = any(second.index in statement.conditions for statement in region.statements)
    between = [
        c for c in columns if first.index < c.index < second.index and c.heading.expected and not c.heading.uncertainty
    ]
    comes_again = any(_key(c) == _key(b) for b in between for c in columns if c.index > second.index)
    return first.heading.unit != second.heading.unit and not (
        has_condition or comes_again or second.caption != first.caption
    )


def _repeated_column_error(first: Column, second: Column, region: Region) -> InputError:
    return InputError(
        f"{region.sheet.place(region.header.number, second.index)}: {quoted(first.heading.text)} and "
        f"{quoted(second.heading.text)} are both {second.heading.name}, and nothing tells them apart. Rename or "
        "remove one, or write each one's temperature or fluid above it."
    )


def _apply_statements(groups: list[Group], region: Region) -> None:
    """Give each condition to the group below it, and to the groups on its right that have none of their own."""
    starts = [0, *(group.own[0].index for group in groups[1:])]
    has_own: set[tuple[int, str]] = set()
    for statement in region.statements:
        stated: dict[str, dict[int, Condition]] = {}
        for column, conditions in statement.conditions.items():
            for condition in conditions:
                stated.setdefault(condition.name, {})[sum(start <= column for start in starts) - 1] = condition
        for name, by_group in stated.items():
            current = by_group[min(by_group)] if len(by_group) == 1 and statement.is_own_row else None
            for number, group in enumerate(groups):
                current = by_group.get(number, current if statement.is_own_row else None)
                if current and (number in by_group or (number, name) not in has_own):
                    group.conditions.setdefault(name, []).append((statement, current))
            has_own |= {(number, name) for number in by_group if len(by_group) > 1}


def _share_columns(groups: list[Group], columns: list[Column]) -> None:
    """Give each group the columns that it lacks, such as one column of pressures for several isotherms."""
    keys = [_key(column) for column in columns]
    last = max((column.index for column in columns if column.heading.is_property), default=-1)
    latest = {_key(c): c for c in columns if c.index > last and keys.count(_key(c)) == 1}
    properties = [{c.heading.name for c in group.own if c.heading.is_property} for group in groups]
    for group, own_properties in zip(groups, properties, strict=True):
        own = {_key(column) for column in group.own}
        names = {name for name, _, _ in own}
        # A group that has its own T and different properties is a separate table.
        is_apart = "T" in names and any(other.isdisjoint(own_properties) for other in properties if other)
        for key, column in latest.items():
            name, is_uncertainty, _ = key
            if key not in own and not column.heading.is_property and not (is_uncertainty and name in names):
                group.shared += [column] if name == "fluid" or not is_apart else []
        latest.update({_key(c): c for c in group.own if c.heading.expected or keys.count(_key(c)) == 1})
    for column in groups[0].own + groups[-1].own:
        for group in (groups[0], groups[-1]):
            if column in group.own and any(column in other.shared for other in groups):
                group.own.remove(column)
                group.shared.append(column)


def _check_distinct(groups: list[Group], region: Region) -> None:
    """Refuse groups that differ in neither their states, their caption nor their conditions."""
    seen: dict[object, Group] = {}
    stated = [{name: [c for _, c in found] for name, found in group.conditions.items()} for group in groups]
    for group, conditions in zip(groups, stated, strict=True):
        own = [column for column in group.own if column.heading.expected and not column.heading.uncertainty]
        states = tuple(column.index for column in own if not column.heading.is_property)
        if not own or (len(states) == len(own) and any(c.heading.is_property for g in groups for c in g.own)):
            name = (own or next(g.own for g in groups if g.own))[0].heading.name
            first, second, *_ = [c for g in groups for c in g.own + g.shared if _key(c) == (name, False, False)] * 2
            raise _repeated_column_error(first, second, region)
        # If the isotherms are labelled with their T, two with the same label mean that a label is missing.
        is_labelled = any(other.get("T") != stated[0].get("T") for other in stated)
        is_labelled &= all(column.heading.name != "T" for column in own)
        other = seen.setdefault((() if is_labelled else states, group.caption, repr(conditions)), group)
        if other is not group:
            raise _repeated_column_error(next(c for c in other.own if _key(c) == _key(own[0])), own[0], region)
