"""A form's equation as it is shown to a reader: its lines, the units of its symbols, and its constants."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fluidfit.core.number_formats import general
from fluidfit.models.equation import Equation


@dataclass(frozen=True)
class Variable:
    """An input or the result of an equation."""

    name: str  # the quantity's name, such as "density"
    symbol: str  # the word that stands for it in the equation, such as "rho"
    unit: str  # the unit in which the equation takes or gives it
    scale: float  # the SI value of that unit


@dataclass(frozen=True)
class PrintedEquation:
    equation: Equation
    constants: Mapping[str, float]  # the named numbers in the equation that are not coefficients
    inputs: tuple[Variable, ...]
    result: Variable
    units: Mapping[str, str] = field(default_factory=dict)  # the units of the constants, by name
    remark: str = ""  # sentences that are printed below the equation
    is_explicit: bool = True  # whether the lines, calculated in order, give the result from the inputs
    how_to_make_explicit: str = ""  # advice for a user who needs an explicit equation, if another fit can give one

    @property
    def lines(self) -> list[str]:
        return [" ".join(line.split()) for line in self.equation.lines]

    @property
    def legend(self) -> str:
        """The units of the symbols, the values of the constants and the remark, as plain text."""
        variables = (*self.inputs, self.result)
        parts = [f"{variable.symbol} in {variable.unit}" for variable in variables if variable.unit]
        for name, value in self.constants.items():
            parts.append(f"{name} = {general(value, 12)} {self.units.get(name, '')}".strip())
        if not parts:
            return self.remark.strip()
        return f"With {', '.join(parts)}. {self.remark}".strip()
