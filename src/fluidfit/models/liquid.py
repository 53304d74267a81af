"""The base class of the equations that describe only the liquid."""

from fluidfit.models.equation_form import EquationForm


class LiquidForm(EquationForm):
    """An equation for the liquid alone. A survey skips data of a gas if their default form is one of these."""
