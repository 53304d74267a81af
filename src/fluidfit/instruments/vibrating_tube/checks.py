"""The warnings about a tube's calibration, and about the densities that it gives for a sample."""

from collections.abc import Iterator

import numpy as np

from fluidfit.core.notices import Notice
from fluidfit.instruments.vibrating_tube.calibration import Calibration
from fluidfit.instruments.vibrating_tube.reduction import NEGLIGIBLE_DENSITY, SampleDensities
from fluidfit.instruments.vibrating_tube.references import References

_OUTLIER_LIMIT = 4.5  # standard deviations
_POOR_SCATTER = 1.0  # kg/m3; no working densimeter scatters this much
# At this fraction of a reading's standard deviation, the readings scatter twice as much as their stated uncertainty.
_POOR_SCATTER_FRACTION = 0.87
_FEWEST_DEGREES_OF_FREEDOM = 10


def sample_notices(calibration: Calibration, reduced: SampleDensities) -> Iterator[Notice]:
    """Warn of the sample's readings that the calibration does not cover."""
    count = len(reduced.table)
    for name, is_outside in reduced.outside.items():
        if is_outside.any():
            first = reduced.table.place(int(is_outside.argmax()))
            yield Notice(
                "extrapolation",
                f"{is_outside.sum()} of {count} readings lie outside the calibrated range of {name} (the first is "
                f"{first}). They are kept, and flagged in the table. Their uncertainty assumes that the tube's "
                "equation also holds there.",
            )
    if reduced.undetermined.any():
        largest_u = reduced.u_components["calibration"][reduced.undetermined].max()
        yield Notice(
            "undetermined",
            f"The calibration does not determine A and B at {reduced.undetermined.sum()} of {count} readings. This "
            f"adds as much as {largest_u:.2g} kg/m3 to their uncertainty. {_how_to_determine(calibration.references)}",
        )


def _how_to_determine(references: References) -> str:
    p = references.table["p"]
    under_pressure = [fluid for fluid, is_fluid in references.fluids.items() if p[is_fluid].max() > 1e6]
    if len(under_pressure) == 1:
        return (
            f"Only {under_pressure[0]} was read under pressure, and one fluid cannot separate the effect of pressure "
            "on A from its effect on B. Read a second fluid under pressure."
        )
    return "Add calibration readings of two references near those states."


def calibration_notices(calibration: Calibration) -> Iterator[Notice]:
    """Warn of an outlier, of a large scatter, and of too few readings."""
    table, residuals, scatter = calibration.references.table, calibration.residuals, calibration.scatter
    standardised = np.abs(residuals / calibration.sigma)
    if standardised.max() > _OUTLIER_LIMIT and np.abs(residuals).max() > NEGLIGIBLE_DENSITY:
        worst = int(standardised.argmax())
        yield Notice(
            "outlier",
            f"{table.place(worst)} deviates from the calibration by {residuals[worst]:+.2g} kg/m3. It is kept. Check "
            "its period, and that the reference was in one phase and not near its critical point.",
        )
    has_uncertainties = any(np.isfinite(table.uncertainty(name)).any() for name in ("T", "p", "tau"))
    exceeds_stated = has_uncertainties and scatter > _POOR_SCATTER_FRACTION * np.median(calibration.sigma)
    if scatter > _POOR_SCATTER or exceeds_stated:
        yield Notice(
            "poor-fit",
            f"The calibration has a scatter of {scatter:.2g} kg/m3 that the uncertainties of its readings do not "
            "explain. It is added to the uncertainty of each density. Look at the residuals for a drift, or for a "
            "fluid with the wrong name.",
        )
    if scatter and calibration.dof < _FEWEST_DEGREES_OF_FREEDOM:
        yield Notice(
            "few-readings",
            f"The scatter of the calibration is estimated with only {calibration.dof:.0f} degrees of freedom, so an "
            "interval of twice the standard uncertainty covers less than 95 %. Add calibration readings.",
        )
