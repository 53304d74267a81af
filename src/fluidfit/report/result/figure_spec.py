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

    name: str = Field(min_length=1)  # the name of its files
    caption: str | None = None
    # `property` shows the points with the correlation's curves. `states` is a map of the points, y against x.
    kind: Literal["deviations", "property", "states"] = "deviations"
    property: str | None = None  # which property to show, if the data hold several
    x: str | None = None  # T, p, density, or a formula's column
    y: str | None = None  # only for a map of states
    group: Literal["isotherm", "isobar", "source", "phase", "none"] | None = None  # what a marker stands for
    x_limits: Span | None = None
    y_limits: Span | None = None
    x_scale: Literal["linear", "log"] = "linear"
    y_scale: Literal["linear", "log"] = "linear"
    size: tuple[Millimetres, Millimetres] | None = None  # width and height, with the legend
    sources: list[str] | None = None  # by name; all by default
    overlays: list[str] | None = None  # other correlations, by label; all by default
    where: dict[str, tuple[FiniteFloat, FiniteFloat]] = Field(default={})  # only the points in these ranges
    bands: bool = True  # whether to show the stated uncertainty and that of the fit
    error_bars: list[str] | bool = False  # the sources whose points get error bars, by name; true for all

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
