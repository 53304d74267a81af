"""Leaving out the points that are not liquid, when an equation describes only one phase."""

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table, isotherms
from fluidfit.data.where import ANY_PHASE
from fluidfit.models.form import Form
from fluidfit.models.formula import Formula
from fluidfit.models.liquid import LiquidForm
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.substances import liquid_region
from fluidfit.substances.known_fluids import Fluid, identify
from fluidfit.workflows.pool import Pool

_ENDING = ", and the equation is for one phase"
GAS_REASON = f"a gas{_ENDING}"  # as the data state
_GAS_BY_VALUE = f"a gas to judge by its value{_ENDING}"
_SUPERCRITICAL = f"supercritical{_ENDING}"
_CRITICAL_BY_VALUE = f"near or above the critical temperature to judge by its compressibility{_ENDING}"
_REASONS = (GAS_REASON, _GAS_BY_VALUE, _SUPERCRITICAL, _CRITICAL_BY_VALUE)


def is_other_phase(table: Table, form: Form) -> Array:
    """Mark the points that are stated to be gas, if the data also hold a liquid and the form cannot describe both."""
    phase = table.label("phase")
    is_gas: Array = phase == "gas"
    if form.tells_phases_apart or not is_gas.any() or not np.isin(phase, ["liquid", ""]).any():
        return np.zeros(len(table), bool)
    return is_gas & ~_is_kept(table)


def reasons_to_leave_out(table: Table, form: Form, pool: Pool, is_fit: bool) -> Array:
    """Return for each point why the form cannot describe its phase, or "" if it can.

    A comparison and a user's formula may be meant for any state, so they lose only the points stated to be gas.
    """
    reasons = np.where(is_other_phase(table, form), GAS_REASON, "").astype(object)
    # With several compositions, the values of two liquids may differ as much as those of a liquid and a gas.
    is_one_fluid = not any(dataset.varying for dataset in pool.datasets) and all(
        column not in table or not np.ptp(table[column]) > 1e-4 for column in pool.composition
    )
    if is_fit and is_one_fluid and not (form.tells_phases_apart or isinstance(form, Formula)):
        rows = np.flatnonzero((reasons == "") & ~_is_kept(table))
        fluid = None if pool.composition else identify(pool.fluid)
        found = why_not_liquid(table if len(rows) == len(table) else table.take(rows), fluid)
        if (found == "").any():  # data with no liquid at all are of one phase too
            reasons[rows] = found
    return reasons


def why_not_liquid(table: Table, fluid: Fluid | None) -> Array:
    """Return for each point of one property why it is not of a liquid, or "" if it may be."""
    reasons = np.full(len(table), "", dtype=object)
    names = set(table.label("property"))
    name = names.pop() if len(names) == 1 else ""
    if name not in PROPERTIES or not PROPERTIES[name].needs_pressure or "T" not in table or "p" not in table:
        return reasons
    T, p, values, phase = table["T"], table["p"], table.measured, table.label("phase")
    is_gas = liquid_region.is_gas(name, T, p, values, fluid)
    reasons[is_gas] = _GAS_BY_VALUE
    if fluid:
        _mark_known_fluid(reasons, name, table, fluid)
    elif name == "density":
        rest = ~is_gas
        lowest = liquid_region.coldest_critical_isotherm(T[rest], p[rest], values[rest], isotherms(T[rest]))
        reasons[rest & (lowest <= T)] = _CRITICAL_BY_VALUE
    reasons[phase == "supercritical"] = _SUPERCRITICAL
    reasons[phase == "gas"] = GAS_REASON
    return reasons


def _mark_known_fluid(reasons: Array, name: str, table: Table, fluid: Fluid) -> None:
    """Add the reasons that follow from the fluid's critical point."""
    T, values = table["T"], table.measured
    is_above = fluid.Tc < T
    is_thin = is_above & ~liquid_region.is_dense_fluid(name, T, table["p"], values, fluid)
    is_liquid_like = liquid_region.is_liquid_like(name, values, fluid)
    has_liquid = (~is_above & (is_liquid_like | (table.label("phase") == "liquid"))).any()
    if has_liquid:
        # Supercritical points that are all as dense as a liquid only continue its surface, and do no harm.
        reasons[is_above if is_thin.any() else is_thin] = _SUPERCRITICAL
    elif is_above.all() and is_thin.mean() < 0.5:
        reasons[is_thin] = _SUPERCRITICAL
    elif is_thin.any():
        reasons[:] = np.where(is_above, _SUPERCRITICAL, _GAS_BY_VALUE)


def _is_kept(table: Table) -> Array:
    return table.label("any_phase").astype(bool)


def is_left_out_for_phase(excluded: Table) -> Array:
    """Tell for each excluded point whether its phase is the reason."""
    return np.array([reason in _REASONS for reason in excluded.label("reason")], bool)


def _no_liquid_warnings(kept: Table, form: Form, pool: Pool) -> list[Notice]:
    # The form itself warns of data that are stated to be gas.
    if not isinstance(form, LiquidForm) or pool.composition or "gas" in kept.label("phase"):
        return []
    if (why_not_liquid(kept, identify(pool.fluid)) == "").any():
        return []
    message = (
        f"These data are of a gas or a supercritical fluid, and {form.name} is for a liquid. "
        "Use an equation of state or a formula for them."
    )
    return [Notice("wrong-phase", message)]


def phase_warnings(kept: Table, excluded: Table, form: Form, pool: Pool) -> list[Notice]:
    """Return the warning about the points that were left out for their phase, or that no point is liquid."""
    if not (is_left_out := is_left_out_for_phase(excluded)).any():
        return _no_liquid_warnings(kept, form, pool)
    reasons = excluded.label("reason")[is_left_out].tolist()
    points = f"{len(reasons)} point{'s' * (len(reasons) > 1)}"
    if set(reasons) == {GAS_REASON}:
        message = (
            "The data hold both liquid and gas, and this equation cannot describe both. So the gas is left out "
            f"({points}). To use the gas instead, give --where phase=gas"
        )
    else:
        counts = {
            "gas": reasons.count(GAS_REASON) + reasons.count(_GAS_BY_VALUE),
            "supercritical": reasons.count(_SUPERCRITICAL),
            "near or above the critical temperature": reasons.count(_CRITICAL_BY_VALUE),
        }
        kinds = ", ".join(f"{count} {kind}" for kind, count in counts.items() if count)
        message = (
            f"This equation describes one phase, so the fit leaves out {points} that {'are' if reasons[1:] else 'is'} "
            f"not liquid ({kinds}). The first is {excluded.place(int(is_left_out.argmax()))}, and the report lists "
            f"them all. To keep them, give --where phase={ANY_PHASE}"
        )
    return [Notice("wrong-phase", message)]
