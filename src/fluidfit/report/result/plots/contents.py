"""Which figures a result gets, and what each shows where the study does not say."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, suggest
from fluidfit.core.files import slug
from fluidfit.core.schema import checked
from fluidfit.data.table import Table
from fluidfit.models.correlation import Correlation, form_of
from fluidfit.models.mixtures.binary import BinaryForm
from fluidfit.models.surface import spans_pressure
from fluidfit.properties.quantities import QUANTITIES
from fluidfit.report.result.figure_spec import FigureSpec
from fluidfit.report.result.points import Points
from fluidfit.report.result.record import Record
from fluidfit.report.scales import has_relative_deviations, scale_for
from fluidfit.report.source_names import names_in_figures

_MAX_DEVIATION_FIGURES = 4  # for one property; a formula may have any number of inputs
_TWO_PHASE_GAP = 0.3  # of the range of density; a wider gap between points is taken for the two-phase region
_COLUMN_OF_SYMBOL = {known.symbol: name for name, known in QUANTITIES.items()}


@dataclass(frozen=True, eq=False)
class FigureContents:
    """What one figure shows, with every choice made that its `spec` leaves open."""

    spec: FigureSpec
    points: Points
    measurand: str
    x: str  # "" if the data have no variable; the points are then drawn in their order
    y: str  # only for a map of states
    group: str  # what a marker stands for: `source`, `phase`, `none`, or a variable such as `T` for isotherms
    overlays: dict[str, Correlation]  # the other correlations to draw, by label

    @property
    def record(self) -> Record:
        return self.points.record

    @cached_property
    def x_values(self) -> Array:
        """The value of each point on the x axis, in the unit on the axis."""
        return self.points.shown(self.x) if self.x else self.points.rows + 1.0

    @cached_property
    def in_percent(self) -> bool:
        """Whether deviations are shown in percent, or else as absolute differences."""
        return has_relative_deviations(self.measurand, self.points.measured)

    @cached_property
    def _names(self) -> dict[str, str]:
        return names_in_figures(self.record.summary.get("inputs", ()))

    def name_of(self, source: str) -> str:
        """Return what the figure calls a source."""
        if "comparison" in self.record.summary and [source] == self.points.where(self.is_own).distinct("source"):
            entry = next(entry for entry in self.record.summary["inputs"] if entry["name"] == source)
            if not (entry["citation"] or entry["synthetic"]) and source == (entry["file"] or source):
                return "this work"
        return self._names.get(source, source) or "data"

    @cached_property
    def _papers(self) -> list[str]:
        return [entry["name"] for entry in self.record.summary.get("inputs", ()) if entry.get("literature")]

    @cached_property
    def is_own(self) -> Array:
        """Tell for each point whether it is the user's: neither compared, nor from the literature."""
        is_own: Array = ~self.points.is_of_other_source & ~np.isin(self.points.label("source"), self._papers)
        return is_own

    @cached_property
    def ranks_sources(self) -> bool:
        """Whether the figure may have very many sources, so that some must stand out and others recede."""
        return bool((self._papers or "comparison" in self.record.summary) and not self.is_own.all())

    @cached_property
    def sources_with_error_bars(self) -> list[str]:
        asked, points = self.spec.error_bars, self.points
        if not asked:
            return []
        stating = points.where((points.u > 0) & ~points.has_role("added")).distinct("source")
        return [name for name in stating if asked is True or name in asked]

    @property
    def widest_gap(self) -> float:
        """The widest gap between points that a curve or a band may cross, as a fraction of the range of x."""
        return _TWO_PHASE_GAP if self.x == "density" else np.inf


def figure_contents(record: Record) -> list[FigureContents]:
    """Return the contents of the figures that the study lists, or else of the default figures."""
    all_points = Points.of(record)
    specs = [checked(FigureSpec, entry) for entry in record.summary.get("figures") or ()]
    file_names = [slug(spec.name) for spec in specs]
    for spec, name in zip(specs, file_names, strict=True):
        if file_names.count(name) > 1:
            raise InputError(f"Figure {spec.name!r}: another figure has the same file name, {name}. Rename one.")
    if not specs and "comparison" in record.summary:  # the other sources then have a figure of their own
        all_points = all_points.where(~all_points.is_of_other_source)
    return [_contents(all_points, spec) for spec in specs or _default_specs(all_points)]


def comparison_contents(record: Record) -> list[list[FigureContents]]:
    """Return the panels of the comparison's figure, for each property that another source has."""
    if "comparison" not in record.summary:
        return []
    all_points = Points.of(record)
    points = all_points.where(~all_points.has_role("added", "excluded"))
    figures = []
    for name in points.where(points.is_of_other_source).distinct("property"):
        # If all other sources are at ambient pressure, a panel against the pressure would show nothing of them.
        variables = _axis_variables(points.where(points.is_of_other_source & (points.label("property") == name)), name)
        variables = variables[:2]
        specs = [FigureSpec(name="comparison", property=name, x=x or None, group="source") for x in variables or [""]]
        figures.append([_contents(points, spec) for spec in specs])
    return figures


def _default_specs(all_points: Points) -> Iterator[FigureSpec]:
    measured = all_points.where(~all_points.has_role("added"))
    properties = measured.distinct("property")
    for name in properties:
        points = measured.where(measured.label("property") == name)
        suffix = f"-{name}" if len(properties) > 1 else ""
        scale = scale_for(name, points.measured)
        yield FigureSpec(name=f"property{suffix}", kind="property", property=name, y_scale=scale)
        for x in _axis_variables(points, name)[:_MAX_DEVIATION_FIGURES] or [""]:
            yield FigureSpec(name=f"deviations{suffix}-{x}", property=name, x=x or None)
    if len([name for name in measured.variables if measured.varies(name)]) > 1:
        is_mixture = isinstance(form_of(all_points.record.correlation), BinaryForm)
        axes = {"x": "x1", "y": "T" if measured.varies("T") else "p"} if is_mixture else {}
        yield FigureSpec(name="states", kind="states").model_copy(update=axes)


def _axis_variables(points: Points, measurand: str) -> list[str]:
    """Return the variables that vary among the points. If none does, return the first variable."""
    variables = [name for name in points.variables if name != measurand]
    return [name for name in variables if points.varies(name)] or variables[:1]


def _contents(all_points: Points, spec: FigureSpec) -> FigureContents:
    measurand = _measurand(all_points, spec)
    shows_all_properties = spec.kind == "states" and not spec.property
    points = _chosen_points(all_points, spec, None if shows_all_properties else measurand)
    variables = _axis_variables(points, measurand if spec.kind != "states" else "")
    x, y = _column(spec, all_points, spec.x), _column(spec, all_points, spec.y)
    if spec.kind == "states":
        x = x or next((name for name in points.variables if name != y), "")
        y = y or next((name for name in points.variables if name != x), measurand)
    if not x and spec.kind == "property" and not spec.group and _is_mostly_along_T(points, variables):
        x = "T"
    if not x and "x1" in variables and isinstance(form_of(all_points.record.correlation), BinaryForm):
        x = "x1"
    x = x or _default_x(variables)
    for name in filter(None, (x, y)):
        if not np.isfinite(points.column(name)).any():
            raise InputError(f"Figure {spec.name!r}: none of its points has a value of {name}. Choose another axis.")
    overlays = _overlays(all_points.record, spec, measurand)
    contents = FigureContents(spec, points, measurand, x, y, _group(spec, points, x, variables), overlays)
    _check_error_bars(contents)
    return contents


def _check_error_bars(contents: FigureContents) -> None:
    """Refuse error bars that the study asks for, but for which there is no uncertainty."""
    spec, drawn = contents.spec, contents.points.distinct("source")
    if isinstance(spec.error_bars, list):
        asked = _checked_sources(contents.record, spec, spec.error_bars)
        lacking = [name for name in drawn if name in asked and name not in contents.sources_with_error_bars]
    else:
        lacking = drawn if spec.error_bars and not contents.sources_with_error_bars else []
    if lacking:
        raise InputError(
            f"Figure {spec.name!r}: {lacking[0]} states no uncertainty of the {contents.measurand}, so it cannot have "
            "error bars. Give that source the key 'uncertainty' or 'budget', or change the figure's error_bars."
        )


def _checked_sources(record: Record, spec: FigureSpec, names: list[str]) -> set[str]:
    """Return the named sources. One whose file is not at hand is passed over, because the result warns of it."""
    missing = [notice.message for notice in record.notices if notice.code == "missing-data"]
    at_hand = [name for name in names if not any(text.startswith(f"{name} is not shown.") for text in missing)]
    return {_checked_name(spec, "source", name, Points.of(record).distinct("source")) for name in at_hand}


def _measurand(all_points: Points, spec: FigureSpec) -> str:
    properties = all_points.distinct("property")
    if spec.property:
        return _checked_name(spec, "property", spec.property, properties)
    of_correlation = form_of(all_points.record.correlation).measurand
    return of_correlation if of_correlation in properties else properties[0]


def _default_x(variables: list[str]) -> str:
    """Prefer the density or the pressure, so that the series and the curves are isotherms."""
    for name in ("density", "p"):
        if name in variables:
            return name
    return variables[0] if variables else ""


def _is_mostly_along_T(points: Points, variables: list[str]) -> bool:
    """Tell whether most points are from sources that each keep to one pressure, or to the saturation line."""
    if set(variables) != {"T", "p"} or len(points.distinct("source")) < 4:  # a few sources may be one isobar each
        return False
    T, p, sources = points.column("T"), points.column("p"), points.label("source")
    of_source = ((sources == name) & np.isfinite(p) for name in points.distinct("source"))
    count = sum(rows.sum() for rows in of_source if rows.any() and spans_pressure(Table({"T": T[rows], "p": p[rows]})))
    return bool(count < len(T) / 2)


def _overlays(record: Record, spec: FigureSpec, measurand: str) -> dict[str, Correlation]:
    for label in spec.overlays or ():
        _checked_name(spec, "overlay", label, record.overlays)
    return {
        label: other
        for label, other in record.overlays.items()
        if (spec.overlays is None or label in spec.overlays)
        and measurand in (form_of(other).measurand, *form_of(other).other_measurands)
    }


def _chosen_points(all_points: Points, spec: FigureSpec, measurand: str | None) -> Points:
    if spec.sources is None:
        # Points that the form added reach far beyond the data, and would squeeze the data into a corner.
        is_shown = ~all_points.has_role("added")
        if spec.kind == "states":
            is_shown |= all_points.label("kind") == "estimate"
    else:
        names = _checked_sources(all_points.record, spec, spec.sources)
        is_shown = np.array([name in names for name in all_points.label("source")], bool)
    if measurand:
        is_shown &= all_points.label("property") == measurand
    for name, (low, high) in spec.where.items():
        values = all_points.shown(_column(spec, all_points, name))
        is_shown &= (values >= low - 1e-12 * abs(low)) & (values <= high + 1e-12 * abs(high))
    if not is_shown.any():
        raise InputError(
            f"Figure {spec.name!r}: no point is left to draw. Check its keys 'sources', 'property' and 'where'."
        )
    return all_points.where(is_shown)


def _group(spec: FigureSpec, points: Points, x: str, variables: list[str]) -> str:
    """Choose what a marker stands for."""
    if spec.group:
        group = {"isotherm": "T", "isobar": "p"}.get(spec.group, spec.group)
        if group in ("T", "p") and not np.isfinite(points.column(group)).any():
            raise InputError(
                f"Figure {spec.name!r}: its points have no {group}, so they cannot be grouped into {spec.group}s. "
                "Choose another group."
            )
        return group
    has_several_sources = len(points.where(~points.has_role("excluded")).distinct("source")) > 1
    if spec.kind == "property":
        # The markers name the curves, unless points that were not fitted must be told apart from the others.
        by_variable = not (has_several_sources and points.has_role("compared", "added").any())
    else:
        by_variable = spec.kind == "deviations" and not has_several_sources and x != "T"
    off_axis = [name for name in variables if name != x]
    if by_variable and off_axis:
        return off_axis[0]
    return "phase" if not has_several_sources and len(points.distinct("phase")) > 1 else "source"


def _column(spec: FigureSpec, points: Points, name: str | None) -> str:
    """Return the column that a study names, either by its name or by its symbol. Return "" if it names none."""
    if not name:
        return ""
    columns = points.record.table.values
    return _checked_name(spec, "column", name if name in columns else _COLUMN_OF_SYMBOL.get(name, name), columns)


def _checked_name(spec: FigureSpec, what: str, name: str, known: Iterable[str]) -> str:
    if name and name not in known:
        raise InputError(f"Figure {spec.name!r}: there is no {what} {name!r}. {suggest(name, known)}")
    return name
