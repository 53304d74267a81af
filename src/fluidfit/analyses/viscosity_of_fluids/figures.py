"""Several fluids in one figure: against temperature on an isobar, or against pressure on an isotherm."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Literal

import numpy as np
from pydantic import Field, model_validator

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.schema import Strict
from fluidfit.data.table import Table
from fluidfit.models.correlation import form_of
from fluidfit.properties.quantities import ATMOSPHERE, quantity
from fluidfit.properties.typed_values import Kelvin, Megapascal
from fluidfit.report.figures import Axis, Panel, Picture
from fluidfit.report.labels import Math, axis_label
from fluidfit.report.levels import levels
from fluidfit.report.marks import Curve, Mark, Scatter, legend_line
from fluidfit.report.result.record import Record
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.viscosity_lookup import from_correlation, points_at, states_at

_DASHED = 1


class FigureSpec(Strict):
    """One `[[figures]]` entry. With neither `T` nor `p`, it is the isobar at ambient pressure."""

    name: str = Field(min_length=1)  # the name of its files
    caption: str | None = None
    T: Kelvin | None = None  # the isotherm to draw against pressure
    p: Megapascal | None = None  # the isobar to draw against temperature
    normalised: bool = False  # True divides each fluid by its fit's value at ambient pressure
    fluids: list[str] = Field([])  # by name; all by default
    y_scale: Literal["linear", "log"] = "linear"

    @model_validator(mode="after")
    def _check_keys(self) -> FigureSpec:
        if self.T and self.p:
            raise ValueError("give 'T' for an isotherm or 'p' for an isobar, but not both.")
        if self.normalised and not self.T:
            raise ValueError("a normalised figure shows an isotherm, so give its 'T'.")
        return self

    @property
    def held(self) -> tuple[str, float]:
        """The variable that is constant in the figure, and its value in SI."""
        return ("T", self.T) if self.T else ("p", self.p * 1e6 if self.p else ATMOSPHERE)

    @property
    def along(self) -> str:
        """The variable on the x axis."""
        return "p" if self.T else "T"

    @property
    def state(self) -> str:
        if self.T:
            return f"{self.T:g} K"
        return f"{self.p:g} MPa" if self.p else "ambient pressure"


def default_figures(fits: Mapping[str, Record]) -> Iterator[FigureSpec]:
    """Yield the ambient isobar, and the isotherm on which most fluids were measured; of several, the coldest.

    Each figure has the fluids that give a line in it. A figure with no such fluid is left out.
    """
    figures = [FigureSpec(name="ambient")]
    compressed = [_fitted_points(record) for record in fits.values() if _depends_on(record, "p")]
    if centres := sorted(level.centre for points in compressed for level in levels("T", points["T"])):
        T = max(centres, key=lambda centre: sum(len(points_at(points, "T", centre)) > 0 for points in compressed))
        figures.append(FigureSpec.model_validate({"name": "isotherm", "T": f"{T:.2f} K"}))
    for figure in figures:
        names = [name for name, fit in fits.items() if _depends_on(fit, figure.along) and _is_known_at(fit, figure)]
        if names:
            yield figure.model_copy(update={"fluids": names})


def _depends_on(record: Record, variable: str) -> bool:
    return variable in form_of(record.correlation).state


def _is_known_at(record: Record, spec: FigureSpec) -> bool:
    """Tell whether a fit can give values on the figure's isotherm or isobar."""
    held, value = spec.held
    return _depends_on(record, held) or len(points_at(_fitted_points(record), held, value)) > 0


def picture(provenance: Provenance, spec: FigureSpec, fits: Mapping[str, Record]) -> Picture:
    for name in spec.fluids:
        if name not in fits:
            raise InputError(f"The figure {spec.name!r} names an unknown fluid, {name!r}. {suggest(name, fits)}")
    marks: list[Mark] = []
    for series, (name, record) in enumerate(fits.items()):  # so a fluid looks the same in every figure
        if name in (spec.fluids or fits):
            marks += _fluid_marks(provenance, spec, name, record, series)
    if any(isinstance(mark, Curve) and mark.dashes for mark in marks):
        marks.append(legend_line("extrapolated", _DASHED))
    caption = f"Viscosity at {spec.state}"
    if spec.normalised:
        caption += ", divided by the value of each fluid's fit at ambient pressure"
    caption += ". The points are measured, and each line is the fit to all the points of one fluid."
    y_axis = Axis(Math(r"\eta/\eta_0") if spec.normalised else axis_label("viscosity"), spec.y_scale)
    panel = Panel(Axis(axis_label(spec.along)), y_axis, marks, title=spec.state if spec.T or spec.p else "")
    return Picture(spec.name, spec.caption or caption, [panel])


def _fitted_points(record: Record) -> Table:
    return record.table.take(record.table.label("role") == "fitted")


def _fluid_marks(provenance: Provenance, spec: FigureSpec, name: str, record: Record, series: int) -> Iterator[Mark]:
    """Yield a fluid's points, and its fit over their range. With no points there, the line spans the fit's range."""
    (held, value), correlation = spec.held, record.correlation
    along, unit = spec.along, quantity(spec.along).scale
    points = points_at(_fitted_points(record), held, value)
    if not _is_known_at(record, spec):
        raise InputError(
            f"The figure {spec.name!r} is at {spec.state}. {name} has no points there, and its form, "
            f"{record.summary['model']}, does not depend on {held}. List the other fluids in the figure's 'fluids'."
        )
    low, high = (points[along].min(), points[along].max()) if len(points) else correlation.range[along]
    x = np.linspace(low, high, 60)
    line, notices = from_correlation(correlation, states_at(value, x) if held == "T" else states_at(x, value))
    if len(points):  # among measured points, the fit is not extrapolated
        notices = [notice for notice in notices if notice.code != "extrapolation"]
    is_extrapolated = any(notice.code == "extrapolation" for notice in notices)
    divisor = 1e-3  # gives mPa s
    if spec.normalised:
        (divisor,), at_ambient = from_correlation(correlation, states_at(value, ATMOSPHERE))
        notices += at_ambient
    new_notices = [notice for notice in notices if notice not in record.notices]
    provenance.notices.extend(new_notices, about=f"{name} in the figure {spec.name!r}")
    if len(points):
        yield Scatter(points[along] / unit, points["viscosity"] / divisor, series, name)
    yield Curve(x / unit, line / divisor, series, "" if len(points) else name, dashes=_DASHED if is_extrapolated else 0)
