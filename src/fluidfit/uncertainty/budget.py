"""An uncertainty budget, checked and in SI."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.models.correlation import Correlation
from fluidfit.models.equation import Equation
from fluidfit.uncertainty.amounts import Amount, Unit
from fluidfit.uncertainty.layout import Distribution

# Half-width over standard deviation (GUM 4.3.7, 4.3.9 and H.1.3.4).
DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}


@dataclass(frozen=True)
class Input:
    name: str
    value: float | None  # None for a correction that is estimated as zero
    unit: Unit
    sensitivity: Amount | None = None  # stated, for an input that is not in the equation
    is_direct: bool = False  # an effect on the measurand itself, so that its percentages are the measurand's
    is_power: bool = False  # its sensitivity is to its own relative change
    state: str | None = None  # "T" or "p", if it is the one at which the measurand is reported


@dataclass(frozen=True)
class Component:
    """One effect on one input. A `shared` one has the same error at every point of a data set."""

    input: str
    name: str
    u: Amount
    distribution: Distribution
    dof: float
    type: str
    shared: bool
    readings: tuple[float, ...] = ()

    @property
    def label(self) -> str:
        return f"{self.input}: {self.name}" if self.name else self.input


@dataclass(frozen=True)
class Claim:
    """The total that an author states."""

    U: Amount
    k: float
    rounding: float  # half a unit in its second digit, as a fraction of it


@dataclass(frozen=True, eq=False)
class Budget:
    place: str  # the file, for messages
    title: str
    measurand: str
    unit: Unit
    value: float | None  # None if the equation or the correlation gives it
    equation: Equation | None
    solve_for: str | None  # the input that changes with the measurand from point to point
    correlation: Correlation | None
    correlation_name: str | None
    inputs: Mapping[str, Input]
    components: tuple[Component, ...]
    r: Array  # the components' correlation matrix
    groups: tuple[tuple[int, ...], ...]  # components that are tied by correlation or by simultaneous readings
    k: float | None  # None: from `coverage` and the degrees of freedom
    coverage: float
    claim: Claim | None
    biases: tuple[tuple[str, Amount], ...]
    remarks: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()

    @property
    def shared(self) -> Array:
        return np.array([component.shared for component in self.components], bool)

    @property
    def states(self) -> dict[str, str]:
        """The names of the inputs that stand for T and p."""
        return {each.state: name for name, each in self.inputs.items() if each.state}

    def dofs_of(self, group: tuple[int, ...]) -> set[float]:
        return {self.components[index].dof for index in group}
