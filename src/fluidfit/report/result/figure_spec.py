"""One `[[figures]]` entry of a study."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, FiniteFloat, model_validator

from fluidfit.core.schema import Strict


def _ascending(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] >= span[1]:
        raise ValueError(f"write [low, high], with low below high, not {list(span)}.")
    return span


Span = Annotated[tuple[FiniteFloat, FiniteFloat], AfterValidator(_ascending)]
Millimetres = Annotated[float, Field(ge=40, le=400)]


class FigureSpec(Strict):
    """A key that is left out follows from the data. Limits are in the units on the axes, such as MPa or percent."""

    name: str = Field(min_length=1)
    """The name of the figure's files."""
    caption: str | None = None
    """The text below the figure in the report. Without this key, fluidfit describes the figure."""
    kind: Literal["deviations", "property", "states"] = "deviations"
    """`"property"` shows the points with the curves of the correlation. `"states"` is a map of the points."""
    property: str | None = None
    """The property to show, if the data hold several."""
    x: str | None = None
    """The quantity on the horizontal axis: `T`, `p`, `density`, or a column of a formula."""
    y: str | None = None
    """The quantity on the vertical axis, only for a map of states."""
    group: Literal["isotherm", "isobar", "source", "phase", "none"] | None = None
    """What one kind of marker stands for. Without this key it is the source, or the isotherm if there is one source."""
    x_limits: Span | None = None
    """The ends of the horizontal axis, in the unit of that axis."""
    y_limits: Span | None = None
    """The ends of the vertical axis, in the unit of that axis."""
    x_scale: Literal["linear", "log"] = "linear"
    """The scale of the horizontal axis."""
    y_scale: Literal["linear", "log"] = "linear"
    """The scale of the vertical axis."""
    size: tuple[Millimetres, Millimetres] | None = None
    """The width and the height in mm, with the legend."""
    sources: list[str] | None = None
    """The labels of the sources to draw. Without this key, all are drawn."""
    overlays: list[str] | None = None
    """The labels of the other correlations to draw. Without this key, all are drawn."""
    where: dict[str, tuple[FiniteFloat, FiniteFloat]] = Field(default={})
    """Only the points in these ranges are drawn, as in `{ p = [0, 1.1] }`."""
    bands: bool = True
    """Whether to draw the uncertainty of the data and that of the fit."""
    error_bars: list[str] | bool = False
    """The labels of the sources whose points get error bars, or `true` for all that have an uncertainty."""

    @model_validator(mode="after")
    def _check_axes(self) -> "FigureSpec":
        for axis, scale, limits in (("x", self.x_scale, self.x_limits), ("y", self.y_scale, self.y_limits)):
            if scale == "log" and limits and limits[0] <= 0:
                raise ValueError(f"{axis}_limits must be above zero on a logarithmic axis.")
        if self.kind == "deviations" and self.y_scale == "log":
            raise ValueError("deviations have both signs, so their y_scale cannot be 'log'.")
        if self.y is not None and self.kind != "states":
            raise ValueError(
                "only a figure of the kind 'states' takes y. To choose a property, use the key 'property'."
            )
        if self.error_bars and self.kind == "states":
            raise ValueError("a figure of the kind 'states' does not show the property, so it has no error_bars.")
        return self
