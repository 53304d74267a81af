"""The review of a budget against data: at each measured point, against residuals, and against a second source."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notices
from fluidfit.data.table import Table
from fluidfit.properties.quantities import PROPERTIES, must_be_positive
from fluidfit.substances.compound import Compound
from fluidfit.substances.known_fluids import same_fluid
from fluidfit.uncertainty import review, surface
from fluidfit.uncertainty.budget import Budget
from fluidfit.uncertainty.linear import Linear, linearise
from fluidfit.workflows.budget_source import property_of
from fluidfit.workflows.compared_data import different_fluid_warnings
from fluidfit.workflows.pool import gather
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Source

_SCATTER_WARNINGS = {
    "understated": "The residuals are larger than the budget allows. A component is missing or too small, or the "
    "correlation does not follow the data.",
    "random-understated": "The points scatter more than the budget's random components allow. Check the "
    "repeatability, and look for a trend in the residuals. The key 'readings' gives the uncertainty of a mean. "
    "If each point is a single reading, state the standard deviation of the readings as u.",
}


@dataclass(frozen=True, eq=False)
class DataReview:
    points: Table  # the data, with the column `U`, and with `residual` if the budget has a correlation
    pairs: Table | None  # the second source's points that were compared, with `expected`, `En` and that `residual`
    summary: dict[str, Any]  # the keys that the data add to the budget's summary


def review_against_data(
    budget: Budget, sources: Sequence[Source], against: Sequence[Source], provenance: Provenance
) -> DataReview:
    """Review the budget against its own data, and compare those with the second source `against`, if there is one.

    The files that are read and the warnings that arise are recorded in `provenance`.
    """
    name, correlation, notices = property_of(budget), budget.correlation, provenance.notices
    fluid = Compound(correlation.fluid) if correlation and correlation.fluid else None
    pool = gather(sources, (name,), fluid)
    # The data's own uncertainties are not used, so their coverage factor does not matter.
    provenance.add_pool(replace(pool, notices=tuple(n for n in pool.notices if n.code != "assumed-coverage")))
    notices.extend(different_fluid_warnings(pool, fluid))
    linear = linearise(budget, pool.table)
    points = _with_uncertainties(pool.table, linear)
    summary = {"sweep": _sweep_summary(points, linear, notices)}
    if correlation:
        points = points.with_values({"residual": points.measured - _calculated(budget, pool.table, notices)})
        summary["residuals"] = _residual_summary(points, linear, notices)
    if not against:
        return DataReview(points, None, summary)
    second = gather(against, (name,), pool.fluid)
    provenance.add_pool(second)
    if pool.fluid and second.fluid and not same_fluid(pool.fluid, second.fluid):
        notices.warn(
            "different-fluid",
            f"The first source is for {pool.fluid.name}, and the second is for {second.fluid.name}. "
            "Check that you meant to compare them.",
        )
    pairs = _compare(budget, points, second.table, notices)
    summary["normalised_error"] = _normalised_error_summary(pairs, len(second.table), notices)
    return DataReview(points, pairs, summary)


def _with_uncertainties(table: Table, linear: Linear) -> Table:
    """Return the table with the budget's u and U, and with the label of the largest contribution at each point."""
    budget = linear.budget
    u, _ = linear.total_and_shared_u()
    if not u.all():
        raise InputError(f"{table.place(int(u.argmin()))}: {budget.place} gives no uncertainty at this point.")
    points = table.with_values({"U": review.expanded_uncertainty(linear)}).with_u({budget.measurand: u})
    if not budget.components:
        return points
    labels = np.array([component.label for component in budget.components], object)
    return points.with_labels(dominant=labels[np.abs(linear.contributions).argmax(axis=1)])


def _calculated(budget: Budget, table: Table, notices: Notices) -> Array:
    """Return the correlation's value at each point, and record its warnings."""
    assert budget.correlation is not None
    calculated = surface.calculated(budget.correlation, budget.measurand, table)
    if (undefined := ~np.isfinite(calculated)).any():
        place = table.place(int(undefined.argmax()))
        raise InputError(f"{place}: the correlation has no value at this point. Name another correlation.")
    notices.extend(surface.correlation_warnings(budget.correlation, table, calculated))
    return calculated


def _sweep_summary(points: Table, linear: Linear, notices: Notices) -> dict[str, Any]:
    """Return the points with the largest and the smallest uncertainty, and count those above the claimed total."""
    budget = linear.budget
    with np.errstate(divide="ignore", invalid="ignore"):
        percent = 100 * points["U"] / np.abs(points.measured)
    # A value of zero has no relative uncertainty, so it is neither the worst nor the best point.
    is_zero = points.measured == 0

    def described(row: np.intp) -> dict[str, Any]:
        return {
            **{name: points[name][row] if name in points else None for name in ("T", "p")},
            "value": budget.unit.from_si(points.measured[row]),
            "U": points["U"][row] / budget.unit.scale,
            "percent": None if is_zero[row] else percent[row],
            "dominant": points.label("dominant")[row] or None,
            "place": points.place(int(row)),
        }

    notices.extend(notice for notice in linear.notices if notice.code in ("no-sensitivity", "state-not-followed"))
    above_claim = int(review.exceeds_claim(linear).sum())
    if above_claim:
        notices.warn(
            "claim-exceeded",
            f"The components add up to more than the claimed total at {above_claim} of {len(points)} points.",
        )
    return {
        "n": len(points),
        "worst": described(np.where(is_zero, -np.inf, percent).argmax()),
        "best": described(np.where(is_zero, np.inf, percent).argmin()),
        "largest": described(points["U"].argmax()),
        "above_claim": above_claim,
    }


def _residual_summary(points: Table, linear: Linear, notices: Notices) -> dict[str, Any]:
    check = review.check_scatter(linear, points["residual"])
    if check.verdict in _SCATTER_WARNINGS:
        notices.warn("poor-fit", _SCATTER_WARNINGS[check.verdict])
    # The bias and the RMS are in percent, which has no meaning for a property that passes through zero.
    if PROPERTIES[linear.budget.measurand].deviations == "absolute":
        return {**asdict(check), "bias": None, "rms": None}
    percent = 100 * points["residual"] / points.measured
    return {**asdict(check), "bias": percent.mean(), "rms": np.sqrt(np.mean(percent**2))}


def _compare(budget: Budget, first: Table, second: Table, notices: Notices) -> Table:
    """Return the points of the second source that can be compared, with the first source's value and En."""
    _check_comparable(budget, first, second)
    rows, nearest = review.pair_points(first, second, has_correlation=budget.correlation is not None)
    if not len(rows):
        if budget.correlation:
            cause = "ranges of T and p do not overlap."
        else:
            cause = "states differ. Name a --correlation to adjust the values from one state to the other."
        raise InputError(f"No point of {second.label('source')[0]} can be compared: the two sources' {cause}")
    second, expected, u = second.take(rows), first.measured[nearest], first.u_measured[nearest]
    if budget.correlation:
        # Adjust each value of the first source to the state of the second, by the correlation's change between them.
        at_first = expected - first["residual"][nearest]
        at_second = _calculated(budget, second, notices)
        second = second.with_values({"residual": second.measured - at_second})
        if must_be_positive(budget.measurand):
            ratio = at_second / at_first
            expected, u = expected * ratio, u * ratio
        else:
            expected = expected + at_second - at_first
    En = review.normalised_error(second.measured - expected, u, second.u_measured)
    return second.with_values({"En": En, "expected": expected})


def _check_comparable(budget: Budget, first: Table, second: Table) -> None:
    if (missing := ~np.isfinite(second.u_measured)).any():
        raise InputError(
            f"{second.place(int(missing.argmax()))}: a normalised error needs this source's uncertainty. Add a "
            f"column u({budget.measurand}), or in a study give the source an 'uncertainty' or a 'budget'."
        )
    if "T" not in first or "T" not in second:
        raise InputError("Two sources are compared at the same temperature, but one has no column T. Add that column.")


def _normalised_error_summary(pairs: Table, second_count: int, notices: Notices) -> dict[str, Any]:
    """Summarise the normalised errors. The sources agree if |En| is at most 1 at 95 % of the points."""
    magnitudes = np.abs(pairs["En"])
    beyond = int((magnitudes > 1).sum())
    agrees = beyond <= 0.05 * len(pairs)
    if not agrees:
        notices.warn(
            "sources-disagree",
            f"The two sources differ by more than their uncertainties at {beyond} of {len(pairs)} points. "
            "Either one of the uncertainties is too small, or the samples differ.",
        )
    return {
        "n": len(pairs),
        "not_compared": second_count - len(pairs),
        "mean": pairs["En"].mean(),
        "max": magnitudes.max(),
        "place": pairs.place(int(magnitudes.argmax())),
        "beyond": beyond,
        "agrees": agrees,
    }
