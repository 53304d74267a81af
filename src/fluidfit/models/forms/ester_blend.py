"""A biodiesel as a blend of the five esters: the mixture model of Huber et al. (2009)."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.eos import esters
from fluidfit.eos.blend import Blend
from fluidfit.models.declarations import Values
from fluidfit.models.forms._state import StateForm, refuse_vaporisation_of_blend
from fluidfit.properties.quantities import Quantity


class EsterBlend(StateForm):
    """The context gives the `mole_fractions` by ester. The vapour pressure of a blend is its bubble pressure."""

    name = "ester-blend"
    title = "a biodiesel, from its composition"
    is_fittable = False
    boiling = Quantity("bubble_point", "T_b", "K", "K", 1.0, r"T_\mathrm{b}")
    derived_quantities = (*StateForm.derived_quantities[:-1], boiling)

    @cached_property
    def _blend(self) -> Blend:
        return esters.blend(self.context["mole_fractions"])

    def equation_of_state(self, values: Values) -> Blend:
        return self._blend

    def complete(self, table: Table) -> Table:
        refuse_vaporisation_of_blend(self._blend, table)
        return super().complete(table)

    def warnings_at(self, values: Values, table: Table) -> list[Notice]:
        notices = super().warnings_at(values, table)
        is_unstated = ~np.isin(table.label("phase"), ["liquid", "gas"])
        if count := self._blend.is_two_phase(table["T"][is_unstated], table["p"][is_unstated]).sum():
            message = (
                f"The blend is part liquid and part vapour at {count} of {len(table)} states, and has no single "
                "density there. State the phase to get the metastable liquid or gas."
            )
            notices.append(Notice("two-phase", message))
        return notices


FORMS = [EsterBlend]
