"""Values with which a reader can test their own program of a correlation."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from itertools import islice, product

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import ComputationError, InputError
from fluidfit.data.table import Table
from fluidfit.models.correlation import Correlation, form_of, lasting_warnings, states, warnings_at
from fluidfit.models.declarations import Values
from fluidfit.properties.quantities import quantity

_STATE_WITHOUT_RANGE = {"T": (300.0, 350.0), "p": (0.1e6, 10e6), "x1": (0.2, 0.8)}
# A state with one of these warnings is no use as a check.
_UNSUITABLE = {"extrapolation", "undefined", "unphysical"}


def check_values(correlation: Correlation, values: Values, others: Sequence[str] = ()) -> dict[str, Array]:
    """Calculate the property from these coefficients, at round states near both ends and the middle of the range.

    The columns are in SI: the state, any input that follows from it, the property, and the `others`, which are
    further properties that the form gives.
    """
    form = form_of(correlation)
    rows = []
    for table in islice(_suitable_states(correlation, values), 3):
        rows.append({name: table[name][0] for name in (*form.state, *form.inputs)})
        rows[-1] |= {n: form.calculate(values, table.with_labels(property=n))[0] for n in (form.measurand, *others)}
    rows.sort(key=lambda row: [row[name] for name in form.state])
    return {name: np.array([row[name] for row in rows]) for name in rows[0]} if rows else {}


def _suitable_states(correlation: Correlation, values: Values) -> Iterator[Table]:
    """Yield round states: first those on the diagonal of the range, then the others.

    The others are needed where the data leave part of the diagonal empty, as those of a vapour do.
    """
    form = form_of(correlation)
    columns = [_round_states(correlation, name) for name in form.state]
    for state in dict.fromkeys([*zip(*columns, strict=True), *islice(product(*columns), 27)]):
        table = completed(correlation, {name: np.array([x]) for name, x in zip(form.state, state, strict=True)})
        if not table:
            continue
        notices = set(warnings_at(correlation, table, form.calculate(values, table)))
        if not any(notice.code in _UNSUITABLE for notice in notices - set(lasting_warnings(correlation))):
            yield table


def completed(correlation: Correlation, columns: Mapping[str, Array]) -> Table | None:
    """Return these states with all inputs of the form, or None if the form cannot be evaluated there."""
    try:
        return states(correlation, columns)
    except (InputError, ComputationError):
        return None


def _round_states(correlation: Correlation, name: str) -> list[float]:
    """Return three round values of a variable, in SI: near its lowest, its middle and its highest value."""
    scale = quantity(name).scale
    span = correlation.range.get(name) or _STATE_WITHOUT_RANGE.get(name, (1.0, 2.0))
    low, high = (Decimal(f"{end / scale:.12g}") for end in span)
    if name == "p" and low == 0:  # nothing has a density there
        low = min(Decimal("0.1"), high)
    if high <= low:
        return [float(low) * scale] * 3

    def near(value: Decimal, rounding: str) -> float:
        place = min((high - low).adjusted() - 1, value.adjusted())
        return float(value.scaleb(-place).to_integral_value(rounding).scaleb(place)) * scale

    return [near(low, ROUND_CEILING), near((low + high) / 2, ROUND_HALF_EVEN), near(high, ROUND_FLOOR)]
