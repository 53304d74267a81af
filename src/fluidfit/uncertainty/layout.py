"""The keys of a budget file, and the checks that need no knowledge of units."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, FiniteFloat, model_validator

from fluidfit.core.errors import InputError
from fluidfit.core.schema import Location, Strict, Versioned

MAX_COMPONENTS = 200

Distribution = Literal["normal", "rectangular", "triangular", "arcsine"]


@contextmanager
def errors_at(place: str) -> Iterator[None]:
    """Begin the message of any input error with this place in the file."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from error


def _as_text(given: Any) -> str:
    if isinstance(given, bool) or not isinstance(given, int | float | str):
        raise ValueError(f'write a number, or a number with its unit such as "25 nm", not {given!r:.60}.')
    return str(given)


# A bare number in its input's unit, or text such as "25 nm" or "0.1 %".
AmountText = Annotated[str, BeforeValidator(_as_text)]


class ComponentEntry(Strict):
    name: str | None = None
    u: AmountText | None = None
    U: AmountText | None = None
    k: FiniteFloat | None = Field(None, gt=0)
    half_width: AmountText | None = None
    readings: list[FiniteFloat] | None = None
    distribution: Distribution | None = None
    dof: float | None = Field(None, ge=1)
    type: Literal["A", "B"] | None = None
    shared: bool | None = None

    @property
    def uncertainty_keys(self) -> list[str]:
        """The keys by which this entry states the size of an uncertainty. More than one is an error."""
        return [key for key in ("u", "U", "half_width", "readings") if getattr(self, key) is not None]

    @model_validator(mode="after")
    def _check_uncertainty(self) -> "ComponentEntry":
        if len(keys := self.uncertainty_keys) > 1:
            raise ValueError(f"{' and '.join(keys)} are both given. Keep one, or make them two components.")
        if (self.U is None) != (self.k is None):
            raise ValueError("an expanded uncertainty U needs its coverage factor k. Give both, or give u.")
        if self.half_width is not None and self.distribution in (None, "normal"):
            raise ValueError("a half_width needs its distribution: rectangular, triangular or arcsine.")
        if self.readings is not None:
            if len(self.readings) < 2:
                raise ValueError("one reading has no scatter. Give two or more readings, or give it as the value.")
            if self.dof or self.distribution not in (None, "normal") or self.type == "B":
                raise ValueError("readings determine the type, the distribution and dof. Remove those keys.")
        return self


class InputEntry(ComponentEntry):
    """An input. If it has only one component, it may hold that component's keys directly."""

    value: AmountText | None = None
    unit: str | None = None
    full_scale: AmountText | None = None
    sensitivity: AmountText | None = None
    components: list[ComponentEntry] = Field([])


class Correlated(Strict):
    between: list[str] = Field(min_length=2)
    r: float = Field(ge=-1, le=1)


class Claimed(Strict):
    U: AmountText
    k: FiniteFloat = Field(gt=0)


class BiasEntry(Strict):
    name: str
    value: AmountText


class BudgetFile(Versioned):
    title: str | None = None
    citation: str | None = None
    note: str | None = None
    equation: str | None = None
    solve_for: str | None = None
    measurand: str | None = None
    value: AmountText | None = None
    unit: str = ""
    correlation: Location | None = None
    coverage: AmountText | None = None
    k: FiniteFloat | None = Field(None, gt=0)
    inputs: dict[str, InputEntry] = Field({})
    correlated: list[Correlated] = Field([])
    simultaneous: list[str] = Field([])
    claimed: Claimed | None = None
    biases: list[BiasEntry] = Field([])

    @model_validator(mode="after")
    def _check_keys_agree(self) -> "BudgetFile":
        if self.k and self.coverage:
            raise ValueError("k and coverage are both given. Keep one, and the other is calculated from it.")
        if self.equation and self.value is not None:
            raise ValueError("the equation gives the value. Remove the budget's 'value', or its equation.")
        if not (self.equation or self.measurand):
            raise ValueError('a budget needs an equation such as "R = V / I", or a measurand such as "density".')
        return self
