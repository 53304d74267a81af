"""An uncertainty budget after it has been read and checked. All values are in SI."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.models.correlation import Correlation
from fluidfit.models.equation import Equation
from fluidfit.properties.amounts import Amount, Unit
from fluidfit.uncertainty.layout import Distribution

# The half-width of each distribution, divided by its standard deviation (GUM 4.3.7, 4.3.9 and H.1.3.4).
DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}


@dataclass(frozen=True)
class Input:
    """An input quantity, on which the measurand depends."""

    name: str
    value: float | None  # None for a correction whose estimate is zero
    unit: Unit
    sensitivity: Amount | None = None  # as the file states it, for an input that is not in the equation
    is_direct: bool = False  # it is an error of the measurand itself, so its percentages refer to the measurand
    is_power_law: bool = False  # its sensitivity is an exponent, written in %/%
    state: str | None = None  # "T" or "p", if it is the temperature or pressure at which the measurand is reported


@dataclass(frozen=True)
class Component:
    """One source of uncertainty of one input."""

    input: str
    name: str
    u: Amount
    distribution: Distribution
    dof: float
    type: str  # "A" or "B"
    shared: bool  # it causes the same error at every point of a data set
    readings: tuple[float, ...] = ()

    @property
    def label(self) -> str:
        return f"{self.input}: {self.name}" if self.name else self.input


@dataclass(frozen=True)
class Claim:
    """The total expanded uncertainty that an author states."""

    U: Amount
    k: float
    rounding: float  # the relative rounding error of U, taken as half a unit in its second digit


@dataclass(frozen=True, eq=False)
class Budget:
    place: str  # the file's path, for messages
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
    r: Array  # the correlation matrix of the components
    groups: tuple[tuple[int, ...], ...]  # the indices of components that are correlated or were read simultaneously
    k: float | None  # None if it is to be calculated from `coverage` and the degrees of freedom
    coverage: float
    claim: Claim | None
    biases: tuple[tuple[str, Amount], ...]
    remarks: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()

    @property
    def shared(self) -> Array:
        """For each component, whether all points of a data set share its error."""
        return np.array([component.shared for component in self.components], bool)

    @property
    def states(self) -> dict[str, str]:
        """The name of the input that stands for "T", and of the one that stands for "p", where the budget has them."""
        return {quantity.state: name for name, quantity in self.inputs.items() if quantity.state}

    def dofs_of(self, group: tuple[int, ...]) -> set[float]:
        """Return the different degrees of freedom that occur in a group of components."""
        return {self.components[index].dof for index in group}
