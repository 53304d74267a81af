"""A correlation's equation as it is written out for a person or for another program."""

from collections.abc import Mapping
from dataclasses import dataclass

from fluidfit.data.quantities import quantity
from fluidfit.models.correlation import Correlation
from fluidfit.models.equation import Equation
from fluidfit.reporting.rounding import exact


@dataclass(frozen=True)
class Variable:
    name: str  # of the quantity
    symbol: str  # in the equation
    unit: str  # in which the equation takes or gives it
    scale: float  # that unit in SI


@dataclass(frozen=True)
class Written:
    equation: Equation
    constants: Mapping[str, float]
    inputs: tuple[Variable, ...]
    result: Variable

    @property
    def lines(self) -> list[str]:
        return [" ".join(line.split()) for line in self.equation.lines]

    @property
    def legend(self) -> str:
        """The units of the symbols, and the values of the constants."""
        units = [f"{one.symbol} in {one.unit}" for one in (*self.inputs, self.result) if one.unit]
        constants = [f"{name} = {exact(value)}" for name, value in self.constants.items()]
        return f"With {', '.join(units + constants)}." if units or constants else ""


def written(correlation: Correlation) -> Written | None:
    """None for a form that declares no equation, such as one of CoolProp's."""
    form = correlation._form
    equation = getattr(form, "equation", None)
    if not isinstance(equation, Equation):
        return None

    def variable(name: str) -> Variable:
        known = quantity(name)
        if getattr(form, "in_si", False):
            return Variable(name, known.symbol, known.si_unit, 1.0)
        return Variable(name, known.symbol, known.unit, known.scale)

    inputs = tuple(variable(name) for name in form.inputs if quantity(name).symbol in equation.names)
    constants = {name: float(value) for name, value in getattr(form, "constants", {}).items() if name in equation.names}
    return Written(equation, constants, inputs, variable(form.measurand))
