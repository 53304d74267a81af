"""A consensus of several laboratories, in which each has its own systematic error."""

from dataclasses import replace
from functools import lru_cache
from itertools import product

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.fitting import laboratories
from fluidfit.fitting.correlated import CorrelatedProblem, Whitening
from fluidfit.fitting.method import Method
from fluidfit.fitting.problem import Problem
from fluidfit.fitting.search import search
from fluidfit.fitting.weights import routine_uncertainty
from fluidfit.models.form import Form
from fluidfit.models.surface import isotherm_count, pressure_count, varies_in_pressure
from fluidfit.properties.quantities import must_be_positive

LABORATORY = "laboratory"  # the label that joins several sources into one laboratory
_FEWEST_FOR_SPREAD = 5


class Consensus(Method):
    name = "consensus"
    title = "consensus of laboratories"
    has_own_errors = True

    def choose_weights(self, form: Form, table: Table, requested: str | None) -> str:
        weights = "relative" if must_be_positive(form.measurand) else "absolute"
        if requested not in (None, weights):
            raise InputError(f"A consensus finds the weights from the data. Leave out --weights {requested}.")
        return weights

    def initial_scale(self, form: Form, table: Table, weights: str) -> Array:
        if len(set(names_of_laboratories(table))) < 2:
            raise InputError(
                "A consensus needs data from at least two laboratories, and these points come from one. Each file, DOI "
                "or paper counts as a laboratory. Add another, or leave out --method consensus."
            )
        if len(set(table.label("property")[~table.is_added])) > 1:
            raise InputError("A consensus is for one property. Choose it with --property.")
        return super().initial_scale(form, table, weights)

    def warnings(self, form: Form, table: Table) -> list[Notice]:
        if (count := len(set(names_of_laboratories(table)))) >= _FEWEST_FOR_SPREAD:
            return []
        message = (
            f"Only {count} laboratories took part. That is too few to tell how far laboratories differ, or which of "
            "them is wrong. The uncertainties rest partly on what is usual for this property. Take them as a guide."
        )
        return [Notice("few-laboratories", message)]

    def problem(self, plain: Problem, point_weights: Array) -> Problem:
        form, table = plain.form, plain.table
        count, is_logarithmic = int((~table.is_added).sum()), must_be_positive(form.measurand)
        if is_logarithmic and set(form.inputs) <= {"T", "p"}:
            found, whitening = _by_flexible_surface(table, point_weights.tobytes())
            smoothed = np.exp(found.surface)
        else:
            found, smoothed = _by_own_form(plain, point_weights, is_logarithmic)
            whitening = Whitening(found)
        # A point that the form added keeps its weight beside a typical measurement.
        added = np.hypot(found.scales[0], np.median(found.scatter)) / np.sqrt(point_weights[count:])
        scale = np.concatenate([found.point_errors, added]) * (table.measured if is_logarithmic else 1.0)
        smoothed = np.concatenate([smoothed, table.measured[count:]])
        problem = CorrelatedProblem(
            *(form, table.with_measured(smoothed), table.measured, scale, plain.held, plain.bound),
            laboratories=found,
            whitening=whitening,
            is_logarithmic=is_logarithmic,
            flexible_cost=0.0,
        )
        return replace(problem, flexible_cost=float(np.sum(problem.scaled_residuals(smoothed) ** 2)))

    def error_scale(self, problem: Problem, chi_square: float) -> float:
        assert isinstance(problem, CorrelatedProblem)
        return float(np.sqrt(problem.laboratories.variance_factor + problem.misfit(chi_square)))


def names_of_laboratories(table: Table) -> list[str]:
    """Return the laboratory of each measured point."""
    names = np.where(table.label(LABORATORY) == "", table.label("source"), table.label(LABORATORY))
    return list(names[~table.is_added])


def _numbers(table: Table) -> Array:
    return np.unique(names_of_laboratories(table), return_inverse=True)[1]


@lru_cache(maxsize=1)  # every candidate of `auto` asks for the same table
def _by_flexible_surface(table: Table, weights: bytes) -> tuple[laboratories.Laboratories, Whitening]:
    """Judge the laboratories by a polynomial with many terms, so that no form's misfit is taken for their error."""
    measurand, T = table.label("property")[0], table["T"] if "T" in table else np.ones(len(table))
    # The logarithms of these properties are nearly linear in such a variable.
    is_activated = "viscosity" in measurand or measurand == "vapour_pressure"
    x = 1 / (T - 0.3 * T.min()) if is_activated else T
    degree = min(isotherm_count(table) - 1, 3 + int(np.ptp(T) / 60), 8)
    p_degree = min(pressure_count(table) - 1, 2 + int(np.ptp(table["p"]) / 50e6), 5) if varies_in_pressure(table) else 0
    y = np.log1p(np.abs(table["p"]) / 50e6) if p_degree else np.zeros(len(table))
    x, y = (2 * (z - z.min()) / (np.ptp(z) or 1.0) - 1 for z in (x, y))
    powers = [(i, j) for i, j in product(range(degree + 1), range(p_degree + 1)) if i + j <= max(degree, p_degree)]
    powers = sorted(powers, key=sum)[: max(len(table) // 3, 1 + bool(degree) + bool(p_degree))]
    basis = np.column_stack([x**i * y**j for i, j in powers])
    usual = 0.5 * routine_uncertainty(measurand)
    found = laboratories.estimate(table, _numbers(table), basis, np.log(table.measured), usual, np.frombuffer(weights))
    return found, Whitening(found)


def _by_own_form(plain: Problem, point_weights: Array, is_logarithmic: bool) -> tuple[laboratories.Laboratories, Array]:
    """Judge the laboratories by the form itself, linearised at a fit that gives each the same weight."""
    form, numbers = plain.form, _numbers(plain.table)
    count, sizes = len(numbers), np.ones(len(plain.table))
    sizes[:count] = np.bincount(numbers)[numbers]
    fit = search(replace(plain, scale=plain.scale * np.sqrt(sizes)), {})
    table = plain.table.take(np.arange(count))
    calculated, slopes = form.derivatives(fit.values, table, fit.problem.free)
    if is_logarithmic:
        values, slopes = np.log(table.measured / np.abs(calculated)), slopes / calculated[:, None]
    else:
        values = table.measured - calculated
    usual = 0.5 * routine_uncertainty(form.measurand) * is_logarithmic
    found = laboratories.estimate(table, numbers, np.nan_to_num(slopes), values, usual, point_weights[:count])
    return found, calculated * np.exp(found.surface) if is_logarithmic else calculated + found.surface


METHOD = Consensus()
