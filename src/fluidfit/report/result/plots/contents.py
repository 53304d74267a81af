"""Which figures a record gets, and what each shows where its study leaves that open."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.files import slug
from fluidfit.core.schema import checked
from fluidfit.models.correlation import Correlation, form_of
from fluidfit.properties.quantities import QUANTITIES
from fluidfit.report.result.figure_spec import FigureSpec
from fluidfit.report.result.points import Points
from fluidfit.report.result.record import Record

_LINEAR_SPAN = 30  # the largest value over the smallest: beyond it, a property's axis is logarithmic
_MOST_AXES = 4  # a formula may have any number of inputs
_COLUMN_OF_SYMBOL = {known.symbol: name for name, known in QUANTITIES.items()}


@dataclass(frozen=True, eq=False)
class Plan:
    spec: FigureSpec
    points: Points
    measurand: str
    x: str  # "" where the data have no variable: then the points are drawn in their order
    y: str  # of a map of states
    group: str  # `source`, `phase`, `none`, or the variable whose levels the markers stand for
    overlays: dict[str, Correlation]

    @property
    def record(self) -> Record:
        return self.points.record


def plans(record: Record) -> list[Plan]:
    """The study's figures, or else the default ones."""
    everything = Points.of(record)
    asked = [checked(FigureSpec, entry) for entry in record.summary.get("figures") or ()]
    names = [slug(spec.name) for spec in asked]
    for spec, name in zip(asked, names, strict=True):
        if names.count(name) > 1:
            raise InputError(f"Figure {spec.name!r}: another figure has the same file name, {name}. Rename one.")
    return [_plan(everything, spec) for spec in asked or _defaults(everything)]


def _defaults(everything: Points) -> Iterator[FigureSpec]:
    measured = everything.where(~everything.has_role("added"))
    properties = measured.distinct("property")
    for name in properties:
        own = measured.where(measured.label("property") == name)
        suffix = f"-{name}" if len(properties) > 1 else ""
        spans_decades = name in QUANTITIES and 0 < _LINEAR_SPAN * own.measured.min() < own.measured.max()
        yield FigureSpec(
            name=f"property{suffix}", kind="property", property=name, y_scale="log" if spans_decades else "linear"
        )
        for x in _axes(own, name)[:_MOST_AXES] or [""]:
            yield FigureSpec(name=f"deviations{suffix}-{x}", property=name, x=x or None)
    if len([name for name in measured.variables if measured.varies(name)]) > 1:
        yield FigureSpec(name="states", kind="states")


def _axes(points: Points, measurand: str) -> list[str]:
    """The variables that are worth an axis."""
    variables = [name for name in points.variables if name != measurand]
    return [name for name in variables if points.varies(name)] or variables[:1]


def _plan(everything: Points, spec: FigureSpec) -> Plan:
    record = everything.record
    properties = everything.distinct("property")
    own = form_of(record.correlation).measurand
    measurand = _known(spec, "property", spec.property, properties) or (own if own in properties else properties[0])
    points = _chosen(everything, spec, None if spec.kind == "states" and not spec.property else measurand)
    axes = _axes(points, measurand if spec.kind != "states" else "")
    x, y = _column(spec, everything, spec.x), _column(spec, everything, spec.y)
    if spec.kind == "states":
        x = x or next((name for name in points.variables if name != y), "")
        y = y or next((name for name in points.variables if name != x), measurand)
    x = x or next((name for name in ("density", "p") if name in axes), axes[0] if axes else "")
    for name in filter(None, (x, y)):
        if not np.isfinite(points.column(name)).any():
            raise InputError(f"Figure {spec.name!r}: none of its points has a value of {name}. Choose another axis.")
    labels = [_known(spec, "overlay", label, record.overlays) for label in spec.overlays or ()]
    overlays = {
        label: other
        for label, other in record.overlays.items()
        if (spec.overlays is None or label in labels)
        and measurand in (form_of(other).measurand, *form_of(other).other_measurands)
    }
    return Plan(spec, points, measurand, x, y, _group(spec, points, x, axes), overlays)


def _chosen(everything: Points, spec: FigureSpec, measurand: str | None) -> Points:
    source = everything.label("source")
    if spec.sources is None:
        # Added points reach far beyond the data, and would squeeze them into a corner.
        is_shown = ~everything.has_role("added")
    else:
        named = {_known(spec, "source", name, everything.distinct("source")) for name in spec.sources}
        is_shown = np.array([name in named for name in source], bool)
    if spec.kind == "states" and spec.sources is None:
        is_shown |= everything.label("kind") == "estimate"
    if measurand:
        is_shown &= everything.label("property") == measurand
    for name, (low, high) in spec.where.items():
        values = everything.shown(_column(spec, everything, name))
        is_shown &= (values >= low - 1e-12 * abs(low)) & (values <= high + 1e-12 * abs(high))
    if not is_shown.any():
        raise InputError(f"Figure {spec.name!r}: no point is left to draw. Check its sources, property and where.")
    return everything.where(is_shown)


def _group(spec: FigureSpec, points: Points, x: str, axes: list[str]) -> str:
    if spec.group:
        group = {"isotherm": "T", "isobar": "p"}.get(spec.group, spec.group)
        if group in ("T", "p") and not np.isfinite(points.column(group)).any():
            raise InputError(f"Figure {spec.name!r}: its points have no {group}, and so no {spec.group}s.")
        return group
    several = len(points.where(~points.has_role("excluded")).distinct("source")) > 1
    others = [name for name in axes if name != x]
    # The curves of a property need their labels, unless points that were not fitted must be told apart.
    is_pooled = spec.kind == "property" and not points.has_role("compared", "added").any()
    if spec.kind == "states" or (several and not is_pooled) or not others or (x == "T" and spec.kind != "property"):
        return "phase" if not several and len(points.distinct("phase")) > 1 else "source"
    return others[0]


def _column(spec: FigureSpec, points: Points, name: str | None) -> str:
    columns = points.record.table.values
    return _known(spec, "column", name if name in columns else _COLUMN_OF_SYMBOL.get(name or "", name), columns)


def _known(spec: FigureSpec, what: str, name: str | None, known: Iterable[str]) -> str:
    if name and name not in known:
        raise InputError(f"Figure {spec.name!r}: there is no {what} {name!r}. {suggest(name, known)}")
    return name or ""
