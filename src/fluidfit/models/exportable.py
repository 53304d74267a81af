"""The part of `Form` that says how a form is printed and exported. An `EquationForm` needs to override none of it."""

from collections.abc import Sequence
from typing import Any, ClassVar

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.models.declarations import Coefficient, Values
from fluidfit.models.printed_equation import PrintedEquation, Variable
from fluidfit.models.python_source import PythonSource, explicit_source
from fluidfit.properties.quantities import quantity


class Exportable:
    """In each method, `values` holds the coefficients by name.

    A method that cannot make its export raises InputError. The message gives the cause, and completes the sentence
    "This form cannot be exported to Python: ...".
    """

    coefficients: tuple[Coefficient, ...]
    # Set it to True if the equation takes and gives SI units. By default it uses the units that papers print, such as
    # MPa and mPa s. Check values are printed in the same units as the equation.
    in_si: ClassVar[bool] = False

    def scale(self, name: str) -> float:
        """Return the SI value of the unit in which the equation takes or gives the quantity `name`."""
        return 1.0 if self.in_si else quantity(name).scale

    def variable(self, name: str) -> Variable:
        """Return the symbol, the unit and the scale with which the quantity `name` appears in the equation."""
        known = quantity(name)
        return Variable(name, known.symbol, known.si_unit if self.in_si else known.unit, self.scale(name))

    def printed_equation(self, values: Values) -> PrintedEquation | None:
        """Return the equation as the report, the LaTeX export and the Excel export show it, or None if there is none.

        Override it if the form is not an `EquationForm`, and a reader could program it from printed lines.
        """
        return None

    def python_source(self, values: Values, name: str = "") -> PythonSource:
        """Return Python code that calculates the property with numpy alone.

        Override it if the printed equation is not explicit, for instance because a density must be solved for. `name`
        is given when the code becomes a part of another form's code. Use it to name what the code defines.
        """
        printed = self.printed_equation(values)
        if printed is None or not printed.is_explicit:
            raise InputError("it has no equation that can be written out. Use `fluidfit eval` for its values.")
        return explicit_source(printed, self.coefficients, values, name)

    def coolprop_fluid(self, values: Values) -> tuple[dict[str, Any], Sequence[Notice]]:
        """Return the definition of a fluid in CoolProp's JSON layout, and any warnings about it.

        Override it if CoolProp has a model with the same equation. Start from `eos.coolprop_export.fluid_definition`.
        """
        raise InputError("this export exists only for the forms helmholtz and dilute-residual.")
