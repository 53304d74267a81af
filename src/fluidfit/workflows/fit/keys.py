"""The keys of a study file of the kind `fit`."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, FiniteFloat, SerializationInfo, field_serializer

from fluidfit.core.schema import Strict, relative
from fluidfit.fitting.methods import method_names
from fluidfit.fitting.options import Loss
from fluidfit.fitting.weights import Weights
from fluidfit.workflows.points import PointsStudy

# The methods are found when the program runs, which a type checker cannot follow.
if TYPE_CHECKING:
    MethodName = str
else:
    MethodName = Literal[tuple(method_names())]


class Choice(Strict):
    """A form with its settings, and the values and bounds that the user gives for its coefficients."""

    model: str | None = None
    """The name of a form, a formula, or `"auto"`. Without this key, fluidfit takes a form that suits the data."""
    settings: dict[str, bool | int | float | str] = Field({})
    """The settings of the form, such as `{ p_ref = 0.083 }`."""
    fix: dict[str, FiniteFloat] = Field({})
    """Coefficients that keep a given value, such as `{ beta3 = 764 }`."""
    start: dict[str, FiniteFloat] = Field({})
    """Starting values of coefficients. A built-in form needs none."""
    bound: dict[str, tuple[float, float]] = Field({})
    """The lowest and the highest value of coefficients, such as `{ C = [0.05, inf] }`."""

    @field_serializer("settings")
    def _with_relative_paths(self, settings: dict[str, Any], info: SerializationInfo) -> dict[str, Any]:
        folder = (info.context or {}).get("folder")
        return {name: relative(value, folder) if isinstance(value, str) else value for name, value in settings.items()}


class Spec(Choice, PointsStudy):
    """The keys of a study file of the kind `fit`."""

    method: MethodName | None = None
    """The method of fitting. Without this key it is least squares (`"ls"`), or a consensus for the literature."""
    weights: Weights | None = None
    """Whether each residual is divided by the measured value, by 1, or by the point's uncertainty."""
    loss: Loss = "squared"
    """With `"huber"`, points that are far from the curve count less."""
    restrain: bool = True
    """With `false`, the coefficients that the data cannot determine stay free."""
    intervals: Literal["profile", "bootstrap"] | None = None
    """The method that adds a 95 % interval for each coefficient, by refitting."""
    cross_validate: bool = False
    """Whether to predict each isotherm from a fit without it, and give the AARD of these predictions."""
    alternatives: list[Choice] = Field([])
    """Other forms, which are fitted to the same points for comparison."""
