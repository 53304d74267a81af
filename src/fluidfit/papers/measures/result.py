"""The measure `result`: a number that the study's own summary holds."""

from collections.abc import Callable, Mapping
from typing import Any

from pydantic import Field

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.schema import Strict
from fluidfit.properties.quantities import quantity
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.study import Ours


class Spec(Strict):
    key: str
    """The place of the number in the study's result, such as `"sources.0.statistics.max"`."""
    select: dict[str, Any] = Field({})
    """A `*` in `key` stands for the first item of a list that has these entries, such as `{ source = "Ott 2008" }`."""
    scale: float | None = None
    """A factor on the number. Without it, a quantity such as p is converted to the unit of the claim."""
    absolute: bool = False
    """Whether to drop the sign."""
    published: float | None = None
    """A value in the scaled unit. With it, the result is our difference from that value, in percent."""


def _has_entries(item: Any, entries: Mapping[str, Any]) -> bool:
    return bool(entries) and isinstance(item, Mapping) and all(item.get(key) == entries[key] for key in entries)


def measure(spec: Spec, outcome: Callable[[], Outcome]) -> Ours:
    found: Any = outcome().summary
    for part in spec.key.split("."):
        entries = found if isinstance(found, Mapping) else {}
        if isinstance(found, list | tuple):
            entries = {str(index): item for index, item in enumerate(found)}
            if selected := [item for item in found if _has_entries(item, spec.select)]:
                entries["*"] = selected[0]
        if part not in entries:
            raise InputError(f"The measure's key {spec.key!r} is not in the result. {suggest(part, entries)}")
        found = entries[part]
    if isinstance(found, str | Mapping | list | tuple):
        raise InputError(f"The measure's key {spec.key!r} must lead to one number.")
    value = float("nan") if found is None else float(found) * (1.0 if spec.scale is None else spec.scale)
    if spec.published:
        value = 100 * (value / spec.published - 1)
    name = spec.key.rstrip(".0123456789").rpartition(".")[2]
    is_sigma = spec.key == "statistics.sigma"
    known = quantity(outcome().summary.get("property") or "" if is_sigma else name)
    remark = entries.get("remark")
    return Ours(
        abs(value) if spec.absolute else value,
        outcome().document.notices,
        si_unit=known.si_unit if spec.scale is None and not spec.published else "",
        is_difference=is_sigma,
        why_none=f"The study found no value{f': {remark}' if remark else ''}.",
    )
