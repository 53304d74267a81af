"""The keys of a budget file. A figure is a bare number in its input's unit, or text such as "25 nm" or "0.1 %"."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, FiniteFloat, model_validator

from fluidfit.core.errors import InputError
from fluidfit.core.schema import Location, Strict, Versioned

MAX_COMPONENTS = 200

Distribution = Literal["normal", "rectangular", "triangular", "arcsine"]


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put the place in the file before any error's message."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from error


def _as_text(figure: Any) -> str:
    if isinstance(figure, bool) or not isinstance(figure, int | float | str):
        raise ValueError(f'write a number, or a number with its unit such as "25 nm", not {figure!r:.60}.')
    return str(figure)


Figure = Annotated[str, BeforeValidator(_as_text)]


class ComponentEntry(Strict):
    name: str | None = None
    u: Figure | None = None
    U: Figure | None = None
    k: FiniteFloat | None = Field(None, gt=0)
    half_width: Figure | None = None
    readings: list[FiniteFloat] | None = None
    distribution: Distribution | None = None
    dof: float | None = Field(None, ge=1)
    type: Literal["A", "B"] | None = None
    shared: bool | None = None

    @property
    def sizes(self) -> list[str]:
        return [key for key in ("u", "U", "half_width", "readings") if getattr(self, key) is not None]

    @model_validator(mode="after")
    def _one_size(self) -> "ComponentEntry":
        if len(self.sizes) > 1:
            raise ValueError(f"{' and '.join(self.sizes)} are both given. Keep one, or make them two components.")
        if (self.U is None) != (self.k is None):
            raise ValueError("an expanded uncertainty U goes with its coverage factor k. Give both, or give u.")
        if self.half_width is not None and self.distribution in (None, "normal"):
            raise ValueError("a half_width needs its distribution: rectangular, triangular or arcsine.")
        if self.readings is not None:
            if len(self.readings) < 2:
                raise ValueError("one reading has no scatter. Give two or more, or give it as the value.")
            if self.dof or self.distribution not in (None, "normal") or self.type == "B":
                raise ValueError("readings set their own type, distribution and dof. Remove those keys.")
        return self


class InputEntry(ComponentEntry):
    """An input. It may hold the keys of one component itself."""

    value: Figure | None = None
    unit: str | None = None
    full_scale: Figure | None = None
    sensitivity: Figure | None = None
    components: list[ComponentEntry] = Field([])


class Correlated(Strict):
    between: list[str] = Field(min_length=2)
    r: float = Field(ge=-1, le=1)


class Claimed(Strict):
    U: Figure
    k: FiniteFloat = Field(gt=0)


class BiasEntry(Strict):
    name: str
    value: Figure


class BudgetFile(Versioned):
    title: str | None = None
    citation: str | None = None
    note: str | None = None
    equation: str | None = None
    solve_for: str | None = None
    measurand: str | None = None
    value: Figure | None = None
    unit: str = ""
    correlation: Location | None = None
    coverage: Figure | None = None
    k: FiniteFloat | None = Field(None, gt=0)
    inputs: dict[str, InputEntry] = Field({})
    correlated: list[Correlated] = Field([])
    simultaneous: list[str] = Field([])
    claimed: Claimed | None = None
    biases: list[BiasEntry] = Field([])

    @model_validator(mode="after")
    def _consistent(self) -> "BudgetFile":
        if self.k and self.coverage:
            raise ValueError("k and coverage are both given. Keep one: each follows from the other.")
        if self.equation and self.value is not None:
            raise ValueError("the equation gives the value. Remove the budget's 'value', or its equation.")
        if not (self.equation or self.measurand):
            raise ValueError('a budget needs an equation such as "R = V / I", or a measurand such as "density".')
        return self
