"""The base class of the forms that are equations of state.

Such a form gives several properties. The label `property` of each point says which of them to calculate there.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.eos.equation import EquationOfState
from fluidfit.models.declarations import Values
from fluidfit.models.density_source import density_source
from fluidfit.models.derived import ISENTROPIC_COMPRESSIBILITY, from_slopes, isentropic_compressibility, quantities_of
from fluidfit.models.form import Form
from fluidfit.models.python_source import PythonSource
from fluidfit.properties.quantities import Quantity, quantity

SINGLE_PHASE_PROPERTIES = (
    quantity("speed_of_sound"),
    quantity("cp"),
    Quantity("cv", "c_v", "J/(kg K)", "J/(kg K)", 1.0, "c_v"),
    Quantity("enthalpy", "h", "J/kg", "kJ/kg", 1e3, "h"),
    Quantity("entropy", "s", "J/(kg K)", "J/(kg K)", 1.0, "s"),
)
SATURATION_PROPERTIES = (
    quantity("vapour_pressure"),
    Quantity("saturated_liquid_density", "rho_L", "kg/m3", "kg/m3", 1.0, r"\rho'"),
    Quantity("saturated_vapour_density", "rho_V", "kg/m3", "kg/m3", 1.0, r"\rho''"),
)
ENTHALPY_OF_VAPORISATION = quantity("enthalpy_of_vaporisation")
# These can be compared with an equation of state. A refit does not take them.
CALORIC_PROPERTIES = ("cp", ENTHALPY_OF_VAPORISATION.name)
BOILING_POINT = Quantity("boiling_point", "T_b", "K", "K", 1.0, r"T_\mathrm{b}")
HOW_TO_STATE_A_PHASE = "To state the phase, add a column 'phase', or a line such as '# phase: {}' above the header."


class StateForm(Form):
    """A form that takes all its values from an equation of state. A subclass supplies `equation_of_state`."""

    measurand = "density"
    other_measurands: tuple[str, ...] = ("speed_of_sound", "vapour_pressure", *CALORIC_PROPERTIES)
    derived_quantities: tuple[Quantity, ...] = (
        *SINGLE_PHASE_PROPERTIES,
        *quantities_of("density", ("T", "p")),
        ISENTROPIC_COMPRESSIBILITY,
        *SATURATION_PROPERTIES,
        ENTHALPY_OF_VAPORISATION,
        BOILING_POINT,
    )
    boiling: Quantity = BOILING_POINT  # a mixture has a bubble point instead

    @abstractmethod
    def equation_of_state(self, values: Values) -> EquationOfState:
        """Return the equation of state that has these coefficients."""

    def complete(self, table: Table) -> Table:
        """Check that every point has T and p. A property of both phases, such as the vapour pressure, needs only T."""
        p, on_line = table.values.get("p", np.nan), is_of_both_phases(table)
        super().complete(table.with_values({"p": np.where(on_line, 0.0, p)}))
        return table.with_values({"p": np.where(on_line, np.nan, p)})

    def calculate(self, values: Values, table: Table) -> Array:
        return own_property(self.equation_of_state(values), table)

    def derivatives(self, values: Values, table: Table, by: Sequence[str]) -> tuple[Array, Array]:
        """Return the values, and their derivatives with respect to T or p by central differences in one phase."""
        calculated = self.calculate(values, table)
        slopes = np.zeros((len(table), len(by)))
        if by:
            table = table.with_labels(phase=phases_of(self.equation_of_state(values), table))
        for index, name in enumerate(by):
            step = 1e-6 * table["T"] if name == "T" else 1e-4 * np.nan_to_num(np.abs(table["p"])) + 1e-9
            above, below = (self.calculate(values, table.with_values({name: table[name] + s})) for s in (step, -step))
            slopes[:, index] = (above - below) / (2 * step)
        return calculated, slopes

    def derived(self, values: Values, table: Table) -> dict[str, Array]:
        equation, T = self.equation_of_state(values), table["T"]
        density = density_at(equation, table)
        transport = [name for name in ("viscosity", "conductivity") if name in equation.known]
        names = [*(known.name for known in SINGLE_PHASE_PROPERTIES), *transport, "drho_dp", "drho_dT"]
        found = equation.properties(T, density, names)
        found |= from_slopes("density", {name: found.pop(f"drho_d{name}") / density for name in ("T", "p")}, table)
        found[ISENTROPIC_COMPRESSIBILITY.name] = isentropic_compressibility(density, found["speed_of_sound"])
        found |= dict(zip((known.name for known in SATURATION_PROPERTIES), equation.saturation(T), strict=True))
        found[self.boiling.name] = equation.boiling_point(table["p"])
        if equation.is_pure:
            found[ENTHALPY_OF_VAPORISATION.name] = equation.enthalpy_of_vaporisation(T)
        return found

    def warnings_at(self, values: Values, table: Table) -> list[Notice]:
        equation, stated = self.equation_of_state(values), table.label("phase")
        is_stated = (stated == "liquid") | (stated == "gas")
        has_pressure = ~is_of_both_phases(table) & ~_is_saturated(table)
        return [
            *_check_stated_phases(equation, table, np.flatnonzero(has_pressure & is_stated)),
            *_check_unstated_phases(
                equation, table, np.flatnonzero(has_pressure & ~is_stated & np.isfinite(table.measured))
            ),
        ]

    def python_source(self, values: Values, name: str = "") -> PythonSource:
        return density_source(self.equation_of_state(values), f"_{name.upper() or 'FLUID'}")


def refuse_vaporisation_of_blend(equation: EquationOfState, table: Table) -> None:
    """Raise `InputError` if the points ask a blend for an enthalpy of vaporisation."""
    if ENTHALPY_OF_VAPORISATION.name in table.label("property") and not equation.is_pure:
        raise InputError(
            f"{equation.name} is a blend, and has no single enthalpy of vaporisation: the heat depends on how much of "
            "it evaporates. Compare the data with the equation of a pure fluid, or choose another --property."
        )


def _check_stated_phases(equation: EquationOfState, table: Table, rows: Array) -> Iterator[Notice]:
    """Warn of the rows whose stated phase is metastable or cannot exist."""
    if not rows.size:
        return
    T, p, phase = table["T"][rows], table["p"][rows], table.label("phase")[rows]
    unstable = np.flatnonzero(equation.is_metastable(T, p, phase == "liquid"))
    exists = np.isfinite(equation.density(T[unstable], p[unstable], phase[unstable]))
    for code, states, finding, consequence in (
        ("metastable", unstable[exists], "is not the stable one", "Values are those of the stated phase."),
        ("impossible-phase", unstable[~exists], "cannot exist, even as a metastable one,", "Check the phase and p."),
    ):
        if states.size:
            example = f"the {phase[states[0]]} at {T[states[0]]:.6g} K and {p[states[0]] / 1e6:.6g} MPa"
            count = f"{states.size} of {len(table)} states"
            yield Notice(code, f"The stated phase {finding} at {count}, such as {example}. {consequence}")


def _check_unstated_phases(equation: EquationOfState, table: Table, rows: Array) -> Iterator[Notice]:
    """Warn of measured rows that state no phase, and whose values fit the unstable phase better."""
    if not rows.size:
        return
    points = table.take(rows)
    other = np.where(phases_of(equation, points) == "liquid", "gas", "liquid")
    with np.errstate(all="ignore"):
        from_stable, from_other = (
            np.abs(np.log(points.measured / own_property(equation, states)))
            for states in (points, points.with_labels(phase=other, saturated=True))
        )
    mistaken = np.flatnonzero((from_stable > 0.1) & (from_other < from_stable / 3))
    if mistaken.size:
        places = "; ".join(table.place(row) for row in rows[mistaken[:5]])
        if mistaken.size > 5:
            places += "; and more"
        phase = other[mistaken[0]]
        yield Notice(
            "wrong-phase",
            f"{mistaken.size} of {len(table)} points look like the {phase} ({places}). They are compared with the "
            f"other phase, because that is the stable one at their T and p. {HOW_TO_STATE_A_PHASE.format(phase)}",
        )


def is_of_both_phases(table: Table) -> Array:
    """Mark the points whose property belongs to the liquid and its vapour together, so that T alone fixes it."""
    properties = table.label("property")
    return (properties == "vapour_pressure") | (properties == ENTHALPY_OF_VAPORISATION.name)


def _is_saturated(table: Table) -> Array:
    """Mark the points of a saturated liquid or vapour whose source gives no pressure."""
    return table.label("saturated").astype(bool) & ~is_of_both_phases(table)


def own_property(equation: EquationOfState, table: Table) -> Array:
    """Calculate, for each point, the property that its label names."""
    T, properties = table["T"], table.label("property")
    calculated = density_at(equation, table)
    for name in set(properties) - {"density", ""}:
        rows = properties == name
        if name == "vapour_pressure":
            calculated[rows] = equation.saturation(T[rows]).p
        elif name == ENTHALPY_OF_VAPORISATION.name:
            calculated[rows] = equation.enthalpy_of_vaporisation(T[rows])
        else:
            calculated[rows] = equation.properties(T[rows], calculated[rows], [name])[name]
    return calculated


def density_at(equation: EquationOfState, table: Table) -> Array:
    """Return each point's density, in its stated phase. It is NaN for a property of both phases.

    A point whose property is the pressure is an anchor near the critical point, and brings its own density.
    """
    is_given = table.label("property") == "p"
    p = np.where(is_of_both_phases(table) | is_given, np.nan, table.values.get("p", np.nan))
    if (saturated := _is_saturated(table)).any():
        p[saturated] = equation.saturation(table["T"][saturated]).p
    return np.where(
        is_given, table.values.get("density", np.nan), equation.density(table["T"], p, table.label("phase"))
    )


def phases_of(equation: EquationOfState, table: Table) -> Array:
    """Return the phase that each point states, or else the stable one if T is below the critical temperature."""
    stated, vapour_pressure = table.label("phase"), equation.saturation(table["T"]).p
    stable = np.where(table["p"] >= vapour_pressure, "liquid", "gas")
    return np.where((stated == "liquid") | (stated == "gas") | np.isnan(vapour_pressure), stated, stable)
