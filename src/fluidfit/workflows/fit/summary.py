"""What `result.json` says about a fit itself: its quality, its covariance, and other forms beside it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fluidfit.core.errors import ComputationError, InputError
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import statistics
from fluidfit.fitting.engine import Solution
from fluidfit.fitting.refits import Refits
from fluidfit.workflows.fit.forms import FormFitter
from fluidfit.workflows.fit.keys import Spec
from fluidfit.workflows.points import convention_of


def correlation_matrix(solution: Solution) -> list[list[float]] | None:
    """Return the correlation coefficient of each pair of coefficients, with NaN where one of them is fixed."""
    if solution.factor is None:
        return None
    with np.errstate(invalid="ignore"):
        rows = solution.factor / np.linalg.norm(solution.factor, axis=1, keepdims=True)
    matrix: list[list[float]] = np.clip(rows @ rows.T, -1, 1).tolist()
    return matrix


def shared_errors(solution: Solution, table: Table) -> dict[str, Any]:
    """Return what `result.json` says about errors that points share, with each standard deviation in percent."""
    errors, is_measured = solution.errors, ~table.is_added
    if errors.is_independent:
        return {}
    size = np.abs(table.measured[is_measured])
    percent = 100 * float(np.median(solution.scale[is_measured] / np.maximum(size, 1e-3 * size.max() + 1e-300)))
    return {
        "u_independent": dict(solution.u_independent),
        "repeated_rows": errors.repeat_count,
        "point_scatter": percent * errors.point_deviation if np.isfinite(errors.point_deviation) else None,
        "shared_errors": [
            {
                "along": error.along,
                "kind": "slope" if error.is_slope else "shift",
                "count": int(error.numbers.max()) + 1,
                "scatter": percent * error.deviation,
                "dof": error.dof,
                "is_shown": error.is_shown,
            }
            for error in errors.shared
        ],
    }


def of_fit(spec: Spec, fit: Refits) -> dict[str, Any]:
    """Return what `result.json` holds under the key `fit`."""
    solution, table = fit.solution, fit.table
    is_measured = ~table.is_added
    count, free = int(is_measured.sum()), len(solution.values) - len(solution.held)
    cross_validated_aard = None
    if spec.cross_validate and solution.dof > 0:
        deviations = convention_of(spec).of_points(table, fit.cross_validate())
        cross_validated_aard = statistics(deviations[is_measured]).aard
    return {
        "method": spec.method,
        "weights": solution.weights,
        "loss": spec.loss,
        "converged": solution.converged,
        "dof": solution.dof,
        "reduced_chi_square": solution.chi_square / solution.dof if solution.dof > 0 else None,
        "aic": float(count * np.log(solution.chi_square / count) + 2 * free) if solution.chi_square > 0 else None,
        "cross_validated_aard": cross_validated_aard,
    }


def side_by_side(spec: Spec, main: Refits, main_summary: Mapping[str, Any], fitter: FormFitter) -> list[dict[str, Any]]:
    """Fit each alternative form, and return a row for the main fit and for each of them.

    All use the main fit's weights, because their AICs could not be compared otherwise.
    """

    def row(fit: Refits, fit_summary: Mapping[str, Any]) -> dict[str, Any]:
        solution, points = fit.solution, fit.table
        deviations = convention_of(spec).of_points(points, fit.form.calculate(solution.values, points))
        found = statistics(deviations[~points.is_added])
        return {
            "model": fit.form.name,
            "free coefficients": len(solution.values) - len(solution.held),
            "AARD/%": found.aard,
            "RMS/%": found.rms,
            "max/%": found.max,
            "AIC": fit_summary["aic"],
            **({"cross-validated AARD/%": fit_summary["cross_validated_aard"]} if spec.cross_validate else {}),
            "warnings": ", ".join(dict.fromkeys(notice.code for notice in solution.notices)),
        }

    rows = [row(main, main_summary)]
    fitter = replace(fitter, options=replace(fitter.options, weights=main.solution.weights, allows_exact_fit=True))
    for number, choice in enumerate(spec.alternatives, 1):
        try:
            fit = fitter.fit(choice.model_copy(update={"model": choice.model or spec.model})).fit
        except (InputError, ComputationError) as error:
            raise type(error)(f"alternatives no. {number}: {error}") from error
        rows.append(row(fit, of_fit(spec, fit)))
    return rows
