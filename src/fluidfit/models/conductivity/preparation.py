"""What `dilute-residual` decides before a fit: the densities, the enhancement, any estimates, and the terms."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, UnsuitableFormError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table, concatenate
from fluidfit.eos.equation import EquationOfState
from fluidfit.eos.lookup import find
from fluidfit.models.conductivity import estimates, terms
from fluidfit.models.conductivity.densities import Densities, column
from fluidfit.models.conductivity.enhancement import CriticalTerm, Crossover, crossover_of
from fluidfit.models.correlation import form_of, from_dict, to_dict
from fluidfit.models.surface import spans_pressure
from fluidfit.substances.compound import Compound

_MIN_ENHANCEMENT = 0.03  # the cutoff is fitted only if the enhancement reaches this share of the conductivity
_SCATTER = (5e-4, 1e-2)  # the limits of the data's relative scatter, when the estimates are weighted against it


@dataclass(frozen=True)
class Plan:
    """The settings and the context of the form that will be fitted. The other fields are those of `Prepared`."""

    settings: Mapping[str, Any]
    context: Mapping[str, Any]
    table: Table
    notes: list[str]
    notices: list[Notice]
    weights: Array | None


def plan_fit(given: Mapping[str, Any], table: Table, fluid: Compound | None, density: Mapping[str, Any] | None) -> Plan:
    """Plan the fit from the `given` settings and the data. `density` is the user's stored correlation, if any."""
    correlation = from_dict(density) if density else None
    if correlation and form_of(correlation).measurand != "density":
        raise InputError(
            f"The setting density must name a correlation of density, not of {form_of(correlation).measurand}."
        )
    densities = Densities(find(fluid), correlation)
    table, notes, notices = _with_densities(table, densities, fluid)
    settings, context = _constants(given, table, densities, notes)
    critical_term = None
    if densities.equation and "enhancement" in context:
        critical_term = CriticalTerm(densities.equation, Crossover(**context["enhancement"]))

    def critical(points: Table) -> Array:
        return critical_term(points, settings["qd_inverse"]) if critical_term else np.zeros(len(points))

    if settings["fit_cutoff"] and (critical(table) / table.measured).max() < _MIN_ENHANCEMENT:
        raise InputError(
            f"The cutoff cannot be fitted: the enhancement is nowhere {100 * _MIN_ENHANCEMENT:g} % of the measured "
            "conductivity. Add data near the critical point, or leave out fit_cutoff."
        )
    weights = None
    is_gas = table["density"] < (0.5 * context["rho_c"] if densities.equation else 100.0)
    if not is_gas.any() and settings["dilute_terms"] != 0:
        if densities.equation and settings["chung"] != "none":
            added = estimates.gas_estimates(densities.equation, table["T"].min(), settings["chung"] == "textbook")
            share = (_scatter(table, context, critical(table)) / estimates.UNCERTAINTY) ** 2
            weights = np.concatenate([np.ones(len(table)), np.full(len(added), share)])
            table = concatenate([table, added.with_labels(fluid=table.label("fluid")[0])])
            context["gas_is_estimated"] = True
            variant = "" if settings["chung"] == "textbook" else ", with Fc = 1 as Perkins and Huber's values imply,"
            notes.append(
                f"Liquid data cannot determine the dilute term, so {len(added)} gas values by Chung's "
                f"method{variant} are added. They are estimates, and are left out of the statistics."
            )
        elif settings["dilute_terms"] is None:
            settings["dilute_terms"] = 0
            notes.append(
                "The dilute term is left out, as liquid data cannot determine it. Do not use the result for a gas."
            )
        else:
            message = "Liquid data cannot determine the dilute term. Do not interpret it or use the result for a gas."
            notices.append(Notice("unidentifiable", message))
    if weights is None:
        settings["chung"] = "none"
    elif not spans_pressure(table.take(~table.is_added)):
        notes.append("The data lie on one line in T and p, so they say nothing of other pressures. See --model linear.")
    notes += _choose_terms(table, context, critical(table), weights, settings)
    return Plan(settings, context, table, notes, notices, weights)


def _with_densities(
    table: Table, densities: Densities, fluid: Compound | None
) -> tuple[Table, list[str], list[Notice]]:
    """Return the table with a density at every point, a note on where these came from, and any warnings."""
    if "T" not in table:
        raise InputError(f"{table.place(0)}: dilute-residual needs a column of temperatures.")
    if densities.correlation:  # the user asked for it, so it replaces a column of densities
        table = table.with_values({"density": np.nan}).with_u({"density": np.nan})
    calculated = np.isnan(column(table, "density"))
    if calculated.any() and not densities:
        raise UnsuitableFormError(_missing_density_message(table, calculated, fluid))
    table = densities.filled(densities.with_saturation_pressures(table))
    if calculated.any() and (u := densities.uncertainty(table)).any():
        table = table.with_u({"density": np.where(calculated, u, table.uncertainty("density"))})
    sources = [] if calculated.all() else ["the data's own column"]
    if calculated.any():
        equation = densities.equation.name if densities.equation else ""
        sources.append("the density correlation" if densities.correlation else f"{equation}, in the stated phase")
    notices = [*densities.check_data(table, calculated), *densities.warnings_at(table)]
    if densities.equation:
        notices += _wrong_phases(table, calculated, densities.equation)
    return table, [f"Densities are from {' and from '.join(sources)}."], notices


def _missing_density_message(table: Table, missing: Array, fluid: Compound | None) -> str:
    place = table.label("file")[0] if missing.all() else table.place(int(missing.argmax()))
    cause = f"no equation of state is known for {fluid.name!r}" if fluid else "the fluid is not named (use --fluid)"
    prefix = f"{place}: " if place else ""
    return (
        f"{prefix}dilute-residual needs the density of each point, and {cause}. Add a column of "
        "densities; or fit the fluid's densities first, perhaps from another block of this file (`fluidfit show` lists "
        "them), and give that result as --set density=FOLDER/result.json. With no densities, use --model linear at "
        "one pressure, or a formula such as --model 'lam = a + b*T + c*p + d*T*p'."
    )


def _wrong_phases(table: Table, calculated: Array, equation: EquationOfState) -> list[Notice]:
    """Check the phase of each point by its conductivity, which is several times higher in the liquid.

    Raise an error if a suspect point states no phase. If all of them state one, return a warning.
    """
    molecule, T, density = estimates.molecule_of(equation), table["T"], table["density"]
    is_gas = density < molecule.rho_c
    ratio = table.measured / estimates.gas_conductivity(equation, molecule, T, np.where(is_gas, density, 0.0), True)
    wrong = calculated & (0.95 * molecule.Tc > T) & np.where(is_gas, ratio > 2.5, ratio < 1.3)
    if not wrong.any():
        return []
    unstated = wrong & ~np.isin(table.label("phase"), ["liquid", "gas"])
    row = int((unstated if unstated.any() else wrong).argmax())
    assumed, likely = ("gas", "liquid") if is_gas[row] else ("liquid", "gas")
    more = f" (and likewise for {wrong.sum() - 1} more points)" if wrong.sum() > 1 else ""
    message = (
        f"{table.place(row)}: {equation.fluid} is taken as a {assumed} at {T[row]:g} K and "
        f"{table['p'][row] / 1e6:g} MPa, but {table.measured[row]:.3g} W/(m K) is more like a {likely}'s conductivity"
        f"{more}. Check the pressure and the units"
    )
    if unstated.any():
        raise InputError(f"{message}, or state the phase in a column 'phase'.")
    return [Notice("phase-doubtful", f"{message}, and the stated phase.")]


def _constants(
    given: Mapping[str, Any], table: Table, densities: Densities, notes: list[str]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the settings and the context, with the constants of the fluid. Append what was decided to `notes`."""
    settings, context, equation = dict(given), dict[str, Any](), densities.equation
    if densities.correlation:
        context["density"] = to_dict(densities.correlation)
    if equation is None:
        if settings["fit_cutoff"] or settings["qd_inverse"]:
            raise InputError("The cutoff belongs to the critical enhancement, which needs an equation of state.")
        context |= {"Tc": _rounded_up(table["T"].max()), "rho_c": _rounded_up(table["density"].max())}
        notes.append(
            "With no equation of state, the critical enhancement is left out, and Tc and rho_c are only reducing "
            f"values: {context['Tc']:g} K and {context['rho_c']:g} kg/m3."
        )
        return {**settings, "enhancement": False}, context
    crossover, cutoff, is_own = crossover_of(equation)
    context |= {"equation_of_state": equation.record, "Tc": crossover.Tc, "rho_c": crossover.rho_c}
    if not settings["enhancement"]:
        notes.append("The critical enhancement is left out.")
        return settings, context
    context["enhancement"] = asdict(crossover)
    if settings["qd_inverse"]:
        origin = "as set"
    elif is_own:
        origin = "the fluid's own in CoolProp"
    else:
        origin = "a rough estimate"
    settings["qd_inverse"] = settings["qd_inverse"] or round(1e9 * cutoff, 6)
    inverse = "is fitted" if settings["fit_cutoff"] else f"is {settings['qd_inverse']:.4g} nm ({origin})"
    viscosity = "and the viscosity too" if "viscosity" in equation.known else "and the viscosity from Chung's method"
    notes.append(
        f"The critical enhancement takes the heat capacities from {equation.name}, {viscosity}. 1/q_d {inverse}."
    )
    return settings, context


def _rounded_up(value: float) -> float:
    return 100.0 * max(np.ceil(value / 100).item(), 1.0)


def _reduced(table: Table, context: Mapping[str, Any], critical: Array) -> tuple[Array, Array, Array]:
    """Return the reduced temperature, the reduced density, and the conductivity less the enhancement `critical`."""
    target = table.measured - critical
    if (undefined := ~np.isfinite(target)).any():
        raise InputError(
            f"{table.place(int(undefined.argmax()))}: the equation of state gives no enhancement at this temperature "
            "and density. Check them, or use --set enhancement=false."
        )
    return table["T"] / context["Tc"], table["density"] / context["rho_c"], target


def _scatter(table: Table, context: Mapping[str, Any], critical: Array) -> float:
    """Return the relative scatter of liquid data about a smooth surface. It sets the weight of the estimates."""
    Tr, delta, target = _reduced(table, context, critical)
    degree = int(np.clip(np.sqrt(len(table) / 3), 1, 3))
    x, y = Tr - Tr.mean(), delta - delta.mean()
    columns = np.array([x**i * y**j for i in range(degree + 1) for j in range(degree + 1 - i)]).T
    _, residuals = terms.least_squares(columns, target, table.measured)
    dof = len(table) - columns.shape[1]
    return float(np.clip(np.sqrt(residuals @ residuals / dof), *_SCATTER)) if dof > 0 else _SCATTER[1]


def _choose_terms(
    table: Table, context: Mapping[str, Any], critical: Array, weights: Array | None, settings: dict[str, Any]
) -> Iterator[str]:
    """Put into `settings` the numbers of terms that the user left open, and yield a note about them."""
    dilute, residual = settings["dilute_terms"], settings["residual_terms"]
    if dilute == residual == 0:
        raise InputError("dilute_terms and residual_terms cannot both be zero.")
    Tr, delta, target = _reduced(table, context, critical)
    if dilute is not None and residual is not None:
        return
    # The conductivity of a gas always rises with T, so several isotherms need at least two dilute terms.
    dilute_counts = range(2 if np.ptp(table["T"]) > terms.ONE_ISOTHERM else 1, terms.MAX_DILUTE + 1)
    residual_counts = range(1, terms.MAX_RESIDUAL + 1)
    if table.is_added.any():
        zero = table["density"] == 0
        dilute_count = terms.terms_for_estimates(Tr[zero], target[zero])
        dilute_counts = range(dilute_count, dilute_count + 1)
    elif dilute != 0 and delta.max() < 0.1:
        # A gas at low density may need no residual term. Along one isobar it must have none: there the density is a
        # function of T, so the residual terms could not be separated from the dilute ones.
        is_isobar = np.ptp(delta * Tr) < 0.2 * np.mean(delta * Tr)
        residual_counts = range(1 if is_isobar else terms.MAX_RESIDUAL + 1)
    candidates = [
        (dilute_count, residual_count)
        for residual_count in (residual_counts if residual is None else [residual])
        for dilute_count in (dilute_counts if dilute is None else [dilute])
    ]
    # Each coefficient needs about two measured points. The estimates determine the dilute term, so it is not counted
    # where there are estimates. Then four coefficients are always allowed, since fewer cannot join a gas to a liquid.
    measured, has_estimates = int((~table.is_added).sum()), table.is_added.any()
    most = max(measured // 2 + 1, 4) if has_estimates and measured > 2 else min(measured // 2 + 1, measured - 1)
    allowed = [pair for pair in candidates if (0 if has_estimates else pair[0]) + 2 * pair[1] <= most] or candidates[:1]
    scale = table.measured if weights is None else table.measured / np.sqrt(weights)
    counts = terms.fewest_terms(Tr, delta, target, scale, allowed, ~table.is_added)
    settings["dilute_terms"], settings["residual_terms"] = counts
    yield (
        f"The fewest terms that describe the data are {counts[0]} dilute and {counts[1]} x 2 residual terms. To choose "
        "other numbers, use the settings dilute_terms and residual_terms."
    )
