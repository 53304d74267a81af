"""A correlation's equation, as its form prints it."""

from fluidfit.models.correlation import Correlation, form_of, values_of
from fluidfit.models.printed_equation import PrintedEquation

__all__ = ["PrintedEquation", "written"]


def written(correlation: Correlation) -> PrintedEquation | None:
    """Return the equation, or None if the form has none to print, as for a fluid of CoolProp."""
    return form_of(correlation).printed_equation(values_of(correlation))
