"""How a figure shows a property: on which scale, and with relative or absolute deviations."""

from fluidfit.core.arrays import Array
from fluidfit.fitting.deviations import Convention
from fluidfit.properties.quantities import PROPERTIES, QUANTITIES, quantity
from fluidfit.report.figures import Scale

_LINEAR_RATIO = 30  # the largest value over the smallest, up to which an axis is linear


def scale_for(name: str, values: Array) -> Scale:
    """Choose a logarithmic axis for a known quantity whose values are positive and differ by a large factor."""
    if name in QUANTITIES and 0 < _LINEAR_RATIO * values.min() < values.max():
        return "log"
    return "linear"


def has_relative_deviations(name: str, measured: Array) -> bool:
    """Tell whether deviations in percent make sense. They do not for values that reach or cross zero."""
    if name in PROPERTIES and PROPERTIES[name].deviations == "absolute":
        return False
    return bool((measured > 0).all() or (measured < 0).all())


def shown_deviations(name: str, measured: Array, calculated: Array, convention: Convention, in_percent: bool) -> Array:
    """Return the deviations of values in SI, either in percent or in the unit that papers print."""
    if in_percent:
        return convention.percent(measured, calculated)
    sign = 1 if convention.sign == "measured-calculated" else -1
    return sign * (measured - calculated) / quantity(name).scale
