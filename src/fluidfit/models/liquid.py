"""The base class of the equations that describe only the liquid."""

from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.equation_form import EquationForm


class LiquidForm(EquationForm):
    """An equation for the liquid alone. `--model auto` does not try it on data of a gas."""

    def gas_warnings(self, table: Table) -> list[Notice]:
        if "gas" not in table.label("phase"):
            return []
        return [Notice("wrong-phase", f"These data are of a gas, and {self.name} is for a liquid.")]
