"""A fluid of CoolProp as a form, so that it can be loaded, evaluated and compared like any correlation."""

from __future__ import annotations

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.eos import lookup
from fluidfit.eos.equation import EquationOfState
from fluidfit.models.declarations import Values
from fluidfit.models.forms._state import CALORIC_PROPERTIES, StateForm, refuse_vaporisation_of_blend


class CoolPropForm(StateForm):
    name = "coolprop"
    title = "a fluid of CoolProp"
    other_measurands = ("speed_of_sound", "vapour_pressure", "viscosity", "conductivity", *CALORIC_PROPERTIES)
    is_fittable = False

    def equation_of_state(self, values: Values) -> EquationOfState:
        return lookup.recorded(self.context["equation_of_state"])

    def complete(self, table: Table) -> Table:
        equation = self.equation_of_state({})
        transport = {"viscosity", "conductivity"} & set(table.label("property"))
        if missing := sorted(transport - set(equation.known)):
            raise InputError(
                f"CoolProp {equation.version} has no {missing[0]} for {equation.fluid}. Compare with another "
                "correlation, or make one with `fluidfit fit`."
            )
        refuse_vaporisation_of_blend(equation, table)
        return super().complete(table)

    def warnings_at(self, values: Values, table: Table) -> list[Notice]:
        return [*lookup.version_notices(self.context["equation_of_state"]), *super().warnings_at(values, table)]


FORMS = [CoolPropForm]
