"""The table of a fit's derived quantities, such as the compressibility, at the states of its points."""

from collections.abc import Mapping, Sequence

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.number_formats import concise, significant
from fluidfit.data.table import Table, isotherms
from fluidfit.models import derived
from fluidfit.models.correlation import derived_with_uncertainties, form_of
from fluidfit.models.surface import spans_pressure
from fluidfit.properties.quantities import Quantity
from fluidfit.properties.symbols import heading, heading_of
from fluidfit.report.levels import levels
from fluidfit.report.result.points import Points
from fluidfit.report.result.record import Record
from fluidfit.report.tables import Column, ReportTable, fixed, number, rows_of, tabulate

# What a report tabulates, with each definition. An equation of state gives more, which `eval` shows.
DEFINITIONS = {
    derived.COMPRESSIBILITY: "κ_T = (∂ ln ρ/∂p) at constant T is the isothermal compressibility.",
    derived.EXPANSIVITY: "α_p = −(∂ ln ρ/∂T) at constant p is the isobaric expansivity.",
    derived.THERMAL_PRESSURE: "γ_V = α_p/κ_T is the thermal pressure coefficient.",
    derived.INTERNAL_PRESSURE: "p_int = T γ_V − p is the internal pressure.",
    derived.ISENTROPIC_COMPRESSIBILITY: "κ_S = 1/(ρ w²) is the isentropic compressibility.",
    derived.PRESSURE_COEFFICIENT: "α = (∂ ln η/∂p) at constant T is the pressure-viscosity coefficient.",
    derived.ACTIVATION_ENERGY: "E_a = R (∂ ln η/∂(1/T)) at constant p is the activation energy.",
}
IN_PARENTHESES = "The standard uncertainty is in parentheses, in units of the last digit."
_MAX_ROWS = 36  # so that the table fits on a printed page
_PRESSURES = 3  # on each isotherm


def fitted_states(record: Record) -> Table | None:
    """Return each distinct state of the fitted points, in the order of T and p. None if nothing is derived there."""
    form = form_of(record.correlation)
    if record.summary["kind"] != "fit" or DEFINITIONS.keys().isdisjoint(form.derived_quantities):
        return None
    points = Points.of(record).counted
    names = [name for name in ("T", "p") if name in form.inputs or np.isfinite(points.column(name)).all()]
    points = points.where(np.logical_and.reduce([np.isfinite(points.column(name)) for name in names]))
    if not len(points):  # such as the vapour pressures to which an equation of state was refitted
        return None
    _, rows = np.unique(np.column_stack([points.column(name) for name in names]), axis=0, return_index=True)
    states = Table({name: points.column(name)[rows] for name in names})
    return states.with_labels(property=form.measurand, phase=points.label("phase")[rows])


def derived_columns(record: Record, states: Table) -> tuple[list[Quantity], dict[str, Array]]:
    """Return the quantities that the report shows, and their values and uncertainties at these states, by name."""
    columns = derived_with_uncertainties(record.correlation, states)
    return [known for known in DEFINITIONS if known.name in columns], columns


def derived_table(record: Record) -> ReportTable:
    """Return the derived quantities at as many of the fitted states as fit on a page."""
    title, states = "Derived quantities", fitted_states(record)
    if states is None:
        return tabulate(title, [])
    shown = states.take(rows_for_a_page(states))
    quantities, columns = derived_columns(record, shown)
    if not quantities:
        return tabulate(title, [])
    sentences = derived_notes(record, states, quantities)
    if f"u_{quantities[0].name}" in columns:
        sentences.insert(len(quantities), IN_PARENTHESES)
    if len(shown) < len(states):
        sentences.append(f"These are {len(shown)} of the {len(states):,} fitted states.")
    rows = rows_of({**shown.values, **columns})
    return tabulate(title, rows, *state_columns(shown), *map(with_uncertainty, quantities), note=" ".join(sentences))


def derived_notes(record: Record, states: Table, quantities: Sequence[Quantity]) -> list[str]:
    """Define each quantity, and say what its uncertainty leaves out."""
    form = form_of(record.correlation)
    sentences = [DEFINITIONS[known] for known in quantities]
    if form.measurand == "kinematic_viscosity":
        sentences = [sentence.replace("η", "ν") for sentence in sentences]
    if all(coefficient.u is None for coefficient in record.correlation.coefficients.values()):
        sentences.append("The fit has no covariance, so the uncertainties are not known.")
    else:
        sentences.append(
            "The uncertainty comes from the covariance of the coefficients, and from any clear trend in the "
            "deviations. It leaves out any error of calibration, and an error of the form that the scatter hides. "
            "That can be several times larger, above all at the ends of the range."
        )
    if any(derived.needs_slope_in("T", known) for known in quantities):
        if isotherms(states["T"]).max() == 1:
            sentences.append("Two temperatures give only the mean slope between them, so trust no change with T.")
        if "p" not in form.inputs and "p" in states and (np.ptp(states["p"]) > 1e6 or spans_pressure(states)):
            sentences.append(
                "The pressure varies in these data, and the equation ignores it. So the slope in T follows the data, "
                "and is not at constant pressure."
            )
        elif "p" not in form.inputs and record.table.label("saturated").astype(bool).any():
            sentences.append(
                "These data lie on the saturation line, so the slope in T follows that line. Near the critical point "
                "it is far from the slope at constant pressure."
            )
    return sentences


def state_columns(states: Table) -> list[Column | None]:
    return [
        fixed(heading("T"), "T") if "T" in states else None,
        number(heading("p"), "p", 1e6, 4) if "p" in states else None,
    ]


def with_uncertainty(known: Quantity) -> Column:
    """Show a quantity as in 0.7886(14), or to four digits if its uncertainty is not known."""

    def cell(row: Mapping[str, float]) -> str:
        value, u = float(row[known.name]) / known.scale, float(row.get(f"u_{known.name}", np.nan)) / known.scale
        # Data without scatter, such as calculated ones, would give more digits than mean anything.
        return concise(value, max(u, 1e-6 * abs(value))) if u > 0 else significant(value, 4)

    return Column(heading_of(known), cell)


def rows_for_a_page(states: Table) -> Array:
    """Choose the lowest, a middle and the highest pressure of each isotherm, or of evenly spread isotherms."""
    if len(states) <= _MAX_ROWS:
        return np.arange(len(states)) if "p" not in states else np.concatenate(along_isotherms(states))
    groups = along_isotherms(states)
    if len(groups) == 1 or "p" not in states or np.ptp(states["p"]) < 0.15e6:
        return spread(np.concatenate(groups) if len(groups) == 1 else np.arange(len(states)), _MAX_ROWS)
    chosen = [groups[index] for index in spread(np.arange(len(groups)), _MAX_ROWS // _PRESSURES)]
    rows = []
    for group in chosen:
        p = states["p"][group]
        wanted = np.linspace(p[0], p[-1], _MAX_ROWS // len(chosen))
        rows.append(group[np.unique(np.abs(p - wanted[:, None]).argmin(axis=1))])
    return np.concatenate(rows)


def along_isotherms(states: Table) -> list[Array]:
    """Return the rows of each isotherm, from the coldest, in the order of pressure."""
    groups = [np.arange(len(states))]
    if "T" in states:
        groups = [np.flatnonzero(level.members) for level in levels("T", states["T"])]
    return [rows[np.argsort(states["p"][rows], kind="stable")] if "p" in states else rows for rows in groups]


def spread(rows: Array, most: int) -> Array:
    """Return at most `most` of the rows, evenly spread, with the first and the last."""
    return rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(int)]
