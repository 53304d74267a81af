"""Which columns of a table go together: all of them, or each of the isotherms or fluids that stand side by side."""

from dataclasses import dataclass, field

from fluidfit.core.errors import InputError
from fluidfit.data.dataset import Skipped
from fluidfit.data.readers.tables.conditions import Condition, Mark
from fluidfit.data.readers.tables.header import Column
from fluidfit.data.readers.tables.regions import Region
from fluidfit.data.readers.tables.sheet import Log, quoted


@dataclass
class Group:
    own: list[Column]
    shared: list[Column] = field(default_factory=list)
    # For each quantity that is written once for many rows: where, and what it says.
    conditions: dict[str, list[tuple[Mark, Condition]]] = field(default_factory=dict)
    twins: list[Column] = field(default_factory=list)  # a quantity once more, in another unit

    @property
    def caption(self) -> str:
        return next((column.caption for column in reversed(self.own) if column.caption), "")


def find_groups(columns: list[Column], region: Region, log: Log) -> list[Group]:
    """A quantity that comes again begins a new group. What a group lacks, it shares with the one before it."""
    groups = [Group([])]
    for column in columns:
        heading = column.heading
        first = next((c for c in groups[-1].own if _key(c) == _key(column)), None)
        if first and heading.want and not heading.role and _is_twin(first, column, columns, region):
            groups[-1].twins.append(column)
        elif first and heading.want and not heading.role:
            groups.append(Group([*_after_gap(groups[-1], first, column), column]))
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


def _after_gap(group: Group, first: Column, second: Column) -> list[Column]:
    """Take from a group its columns beyond an empty one: with a table's left edge, they begin the next."""
    count = 0
    while group.own[-1 - count] != first and group.own[-1 - count].index == second.index - 1 - count:
        count += 1
    has_gap = group.own[-1 - count].index < second.index - 1 - count
    return [group.own.pop() for _ in range(count * has_gap)][::-1]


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
                    group.conditions.setdefault(name, []).append((mark, current))
            has_own |= {(number, name) for number in by_group if len(by_group) > 1}


def _share(groups: list[Group], columns: list[Column]) -> None:
    keys = [_key(column) for column in columns]
    last = max((column.index for column in columns if column.heading.is_property), default=-1)
    latest = {_key(c): c for c in columns if c.index > last and keys.count(_key(c)) == 1}
    properties = [{c.heading.name for c in group.own if c.heading.is_property} for group in groups]
    for group, own_properties in zip(groups, properties, strict=True):
        own = {_key(column) for column in group.own}
        names = {name for name, _, _ in own}
        # With its own T and other properties, it is a table of its own.
        is_apart = "T" in names and any(other.isdisjoint(own_properties) for other in properties if other)
        for key, column in latest.items():
            name, is_uncertainty, _ = key
            if key not in own and not column.heading.is_property and not (is_uncertainty and name in names):
                group.shared += [column] if name == "fluid" or not is_apart else []
        latest.update({_key(c): c for c in group.own if c.heading.want or keys.count(_key(c)) == 1})
    for column in groups[0].own + groups[-1].own:
        for group in (groups[0], groups[-1]):
            if column in group.own and any(column in other.shared for other in groups):
                group.own.remove(column)
                group.shared.append(column)


def _check_distinct(groups: list[Group], region: Region) -> None:
    seen: dict[object, Group] = {}
    stated = [{name: [c for _, c in found] for name, found in group.conditions.items()} for group in groups]
    for group, conditions in zip(groups, stated, strict=True):
        own = [column for column in group.own if column.heading.want and not column.heading.role]
        states = tuple(column.index for column in own if not column.heading.is_property)
        if not own or (len(states) == len(own) and any(c.heading.is_property for g in groups for c in g.own)):
            name = (own or next(g.own for g in groups if g.own))[0].heading.name
            first, second, *_ = [c for g in groups for c in g.own + g.shared if _key(c) == (name, False, False)] * 2
            raise _twice(first, second, region)
        # Where each isotherm has its label, two with the same one mean that a label is missing.
        is_labelled = any(other.get("T") != stated[0].get("T") for other in stated)
        is_labelled &= all(column.heading.name != "T" for column in own)
        other = seen.setdefault((() if is_labelled else states, group.caption, repr(conditions)), group)
        if other is not group:
            raise _twice(next(c for c in other.own if _key(c) == _key(own[0])), own[0], region)
