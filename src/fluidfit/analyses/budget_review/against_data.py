"""A budget laid on data: the sweep, a correlation's residuals, and the normalised errors of a second source."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.substances.compound import Compound
from fluidfit.substances.known_fluids import same_fluid
from fluidfit.uncertainty import review, surface
from fluidfit.uncertainty.budget import Budget
from fluidfit.uncertainty.linear import Linear, linearise
from fluidfit.workflows.budget_source import property_of
from fluidfit.workflows.points import other_fluid
from fluidfit.workflows.pool import Pool, gather
from fluidfit.workflows.sources import Source

_SCATTER_WARNINGS = {
    "understated": "The residuals are larger than the budget allows. A component is missing or too small, or the "
    "correlation does not follow the data.",
    "random-understated": "The points scatter more than the components that are not shared allow. Look at the "
    "repeatability, and for a trend in the residuals. Readings give the uncertainty of their mean: if a point "
    "is one reading, state their standard deviation as u.",
}


@dataclass(eq=False)
class DataReview:
    """`points` has the data, with the columns `U` and, given a correlation, `residual`; `pairs` has `En`."""

    points: Table
    pairs: Table | None = None
    summary: dict[str, Any] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    inputs: list[Path] = field(default_factory=list)
    synthetic: bool = False

    def note(self, pool: Pool) -> None:
        self.notices += pool.notices
        self.inputs += pool.inputs
        self.synthetic |= any(origin.synthetic for origin in pool.origins)


def lay_on_data(budget: Budget, sources: Sequence[Source], against: Sequence[Source]) -> DataReview:
    name, correlation = property_of(budget), budget.correlation
    fluid = Compound(correlation.fluid) if correlation and correlation.fluid else None
    pool = gather(sources, (name,), fluid)
    linear = linearise(budget, pool.table)
    u = linear.assigned()[0]
    if not u.all():
        raise InputError(f"{pool.table.place(int(u.argmin()))}: {budget.place} gives no uncertainty here.")
    laid = DataReview(pool.table.with_values({"U": review.expanded(linear)}).with_u({name: u}))
    laid.note(pool)
    # The data's own uncertainties play no part.
    laid.notices = [notice for notice in laid.notices if notice.code != "assumed-coverage"]
    laid.notices += other_fluid(pool, fluid)
    _sweep(laid, linear)
    if correlation:
        residuals = pool.table.measured - _calculated(laid, budget, pool.table)
        laid.points = laid.points.with_values({"residual": residuals})
        found = review.scatter(linear, residuals)
        relative = 100 * residuals / pool.table.measured
        laid.summary["residuals"] = {**vars(found), "bias": relative.mean(), "rms": np.sqrt(np.mean(relative**2))}
        if found.verdict in _SCATTER_WARNINGS:
            laid.notices.append(Notice("poor-fit", _SCATTER_WARNINGS[found.verdict]))
    if against:
        other = gather(against, (name,), pool.fluid)
        laid.note(other)
        if pool.fluid and other.fluid and not same_fluid(pool.fluid, other.fluid):
            message = f"The first source is of {pool.fluid.name}, and the second of {other.fluid.name}."
            laid.notices.append(Notice("different-fluid", f"{message} Check that this is meant."))
        _compare(laid, budget, other.table)
    return laid


def _calculated(laid: DataReview, budget: Budget, table: Table) -> Array:
    assert budget.correlation is not None
    calculated = surface.calculated(budget.correlation, budget.measurand, table)
    if (undefined := ~np.isfinite(calculated)).any():
        raise InputError(f"{table.place(int(undefined.argmax()))}: the correlation has no value here. Name another.")
    laid.notices += surface.correlation_warnings(budget.correlation, table, calculated)
    return calculated


def _sweep(laid: DataReview, linear: Linear) -> None:
    budget, points = linear.budget, laid.points
    percent = 100 * points["U"] / np.abs(points.measured)
    labels = np.array([part.label for part in budget.components], object)
    if budget.components:
        laid.points = points = points.with_labels(dominant=labels[np.abs(linear.contributions).argmax(axis=1)])

    def at(row: np.intp) -> dict[str, Any]:
        return {
            **{name: points[name][row] if name in points else None for name in ("T", "p")},
            "value": budget.unit.from_si(points.measured[row]),
            "U": points["U"][row] / budget.unit.scale,
            "percent": percent[row],
            "dominant": points.label("dominant")[row] or None,
            "place": points.place(int(row)),
        }

    above = int(review.exceeds_claim(linear).sum())
    extremes = {"worst": at(percent.argmax()), "best": at(percent.argmin()), "largest": at(points["U"].argmax())}
    laid.summary["sweep"] = {"n": len(points), **extremes, "above_claim": above}
    laid.notices += [notice for notice in linear.notices if notice.code in ("no-sensitivity", "state-not-followed")]
    if above:
        message = f"The components add up to more than the claimed total at {above} of {len(points)} points."
        laid.notices.append(Notice("claim-exceeded", message))


def _compare(laid: DataReview, budget: Budget, theirs: Table) -> None:
    ours, name, count = laid.points, budget.measurand, len(theirs)
    if (lacking := ~np.isfinite(theirs.u_measured)).any():
        raise InputError(
            f"{theirs.place(int(lacking.argmax()))}: a normalised error needs this source's uncertainty. Add a "
            f"column u({name}), or in a study give the source an 'uncertainty' or a 'budget'."
        )
    if not ("T" in ours and "T" in theirs):
        raise InputError("Two sources are compared at the same temperature, and one has none. Add a column T.")
    rows, nearest = review.neighbours(ours, theirs, can_carry=budget.correlation is not None)
    if not len(rows):
        cause = "ranges of T and p do not overlap" if budget.correlation else "states differ"
        mend = "" if budget.correlation else " Name a --correlation to carry values from one state to another."
        raise InputError(f"No point of {theirs.label('source')[0]} can be compared: the two sources' {cause}.{mend}")
    theirs, expected, u = theirs.take(rows), ours.measured[nearest], ours.u_measured[nearest]
    if budget.correlation:
        carry = _calculated(laid, budget, theirs) / (expected - ours["residual"][nearest])
        expected, u = expected * carry, u * carry
    En = review.normalised_error(theirs.measured - expected, u, theirs.u_measured)
    laid.pairs = theirs.with_values({"En": En, "expected": expected})
    worst, beyond = int(np.abs(En).argmax()), int((np.abs(En) > 1).sum())
    agrees = beyond <= 0.05 * len(rows)
    laid.summary["normalised_error"] = {
        "n": len(rows),
        "not_compared": count - len(rows),
        "mean": En.mean(),
        "max": abs(En[worst]),
        "place": theirs.place(worst),
        "beyond": beyond,
        "agrees": agrees,
    }
    if not agrees:
        message = f"The two sources differ by more than their uncertainties at {beyond} of {len(rows)} points."
        laid.notices.append(Notice("sources-disagree", f"{message} One is understated, or the samples differ."))
