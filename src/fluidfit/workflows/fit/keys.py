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
    settings: dict[str, bool | int | float | str] = Field({})
    fix: dict[str, FiniteFloat] = Field({})
    start: dict[str, FiniteFloat] = Field({})
    bound: dict[str, tuple[float, float]] = Field({})

    @field_serializer("settings")
    def _with_relative_paths(self, settings: dict[str, Any], info: SerializationInfo) -> dict[str, Any]:
        folder = (info.context or {}).get("folder")
        return {name: relative(value, folder) if isinstance(value, str) else value for name, value in settings.items()}


class Spec(Choice, PointsStudy):
    """The keys of a study file of the kind `fit`."""

    method: MethodName | None = None  # None is least squares, or a consensus for the literature
    weights: Weights | None = None
    loss: Loss = "squared"
    restrain: bool = True
    intervals: Literal["profile", "bootstrap"] | None = None
    cross_validate: bool = False
    alternatives: list[Choice] = Field([])
