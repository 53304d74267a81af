"""A sample's periods as densities, and the doubts that go with them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.instruments.vibrating_tube.calibration import Calibration, u_readings

_MARGIN = {"T": 0.5, "p": 0.25e6}
_DENSEST = 25e3  # kg/m3
_NEGLIGIBLE = 0.02  # kg/m3
_OUTLIER = 4.5  # standard deviations
_POOR_SCATTER = 1.0  # kg/m3: no working densimeter scatters this much


@dataclass(frozen=True, eq=False)
class Reduced:
    """`table` has T, p, tau and density with their uncertainties. `parts` are the terms of u(density)."""

    table: Table
    parts: dict[str, Array]
    outside: dict[str, Array]  # the points outside the calibration, in T, p and density
    undetermined: Array  # those inside it, where its readings do not fix A and B

    def flag(self, index: int) -> str:
        ways = [way for way, points in self.outside.items() if points[index]]
        return f"{' and '.join(ways)} outside" if ways else "undetermined" if self.undetermined[index] else ""


def check_readings(table: Table) -> None:
    for name in ("T", "tau"):
        if (wrong := ~(table[name] > 0)).any():
            raise InputError(f"{table.place(int(wrong.argmax()))}: {name} must be above zero. Check it and its unit.")


def reduce_sample(calibration: Calibration, sample: Table) -> Reduced:
    tube, known = calibration.tube, calibration.references.table
    density = tube.density(sample)
    if (absurd := ~((density > 0) & (density < _DENSEST))).any():
        row = int(absurd.argmax())
        raise InputError(
            f"{sample.place(row)}: a period of {1e6 * sample['tau'][row]:.8g} us gives {density[row]:.4g} kg/m3. The "
            f"calibration's are {1e6 * known['tau'].min():.8g} to {1e6 * known['tau'].max():.8g} us. Check the units, "
            "and that the calibration is this tube's."
        )
    # The sample was read with the same instruments, so where it states nothing the calibration's figures hold.
    for name in ("T", "p", "tau"):
        if np.isfinite(u := known.uncertainty(name)).any():
            own = sample.uncertainty(name)
            sample = sample.with_u({name: np.where(np.isnan(own), np.nanmedian(u), own)})
    parts = {
        "readings": np.hypot(u_readings(sample, tube.slopes(sample)), calibration.scatter),
        "calibration": calibration.u_coefficients(sample),
        "references": calibration.u_references(sample),
    }
    table = sample.with_values({"density": density}).with_u({"density": np.linalg.norm(list(parts.values()), axis=0)})
    outside = _outside(calibration, table)
    is_loose = parts["calibration"] > max(3 * float(np.max(calibration.sigma)), _NEGLIGIBLE)
    return Reduced(table, parts, outside, is_loose & ~np.any(list(outside.values()), axis=0))


def calibrated_range(calibration: Calibration) -> dict[str, tuple[float, float]]:
    """In T, it is the range that two references cover."""
    known = calibration.references.table
    spans = {name: (float(known[name].min()), float(known[name].max())) for name in ("T", "p", "density")}
    by_fluid = [known["T"][rows] for rows in calibration.references.fluids.values()]
    spans["T"] = (float(sorted(map(min, by_fluid))[1]), float(sorted(map(max, by_fluid))[-2]))
    return spans


def _outside(calibration: Calibration, table: Table) -> dict[str, Array]:
    outside = {}
    for name, (low, high) in calibrated_range(calibration).items():
        margin = _MARGIN.get(name, 3 * table.u["density"])
        outside[name] = (table[name] < low - margin) | (table[name] > high + margin)
    return outside


def additive_bias(density: Array, additive_density: float, mass_fraction: float) -> Array:
    """How far an additive has raised a measured density, if the volumes add.

    >>> round(float(additive_bias(np.array(960.0), 1200.0, 0.5)), 9)  # 1 kg of each of 800 and 1200 kg/m3
    160.0
    """
    return np.asarray(density - (1 - mass_fraction) / (1 / density - mass_fraction / additive_density))


def reduction_warnings(calibration: Calibration, reduced: Reduced) -> Iterator[Notice]:
    known, residuals = calibration.references.table, calibration.residuals
    yield from calibration.references.notices
    for way, points in reduced.outside.items():
        if points.any():
            first = reduced.table.place(int(points.argmax()))
            yield Notice(
                "extrapolation",
                f"{points.sum()} of {len(points)} readings lie outside the calibration in {way} (first: {first}). "
                "They are kept, and flagged in the table; their uncertainty assumes that the tube's equation holds.",
            )
    if (points := reduced.undetermined).any():
        pressed = [fluid for fluid, rows in calibration.references.fluids.items() if known["p"][rows].max() > 1e6]
        cause = (
            f"Only {pressed[0]} was read under pressure, which cannot tell A's change with p from B's. Read a second "
            "fluid under pressure."
            if len(pressed) == 1
            else "Add calibration readings of two references near those states."
        )
        yield Notice(
            "undetermined",
            f"The calibration does not determine A and B at {points.sum()} of {len(points)} readings, which adds up "
            f"to {reduced.parts['calibration'][points].max():.2g} kg/m3 to their u. {cause}",
        )
    ratio = np.abs(residuals / calibration.sigma)
    if ratio.max() > _OUTLIER and np.abs(residuals).max() > _NEGLIGIBLE:
        worst = int(ratio.argmax())
        yield Notice(
            "outlier",
            f"{known.place(worst)} lies {residuals[worst]:+.2g} kg/m3 from the calibration, and is kept. Check its "
            "period, and that the reference was in one phase and not near its critical point.",
        )
    is_stated = any(np.isfinite(known.uncertainty(name)).any() for name in ("T", "p", "tau"))
    if calibration.scatter > _POOR_SCATTER or (is_stated and calibration.scatter > 0.87 * np.median(calibration.sigma)):
        yield Notice(
            "poor-fit",
            f"The calibration scatters by {calibration.scatter:.2g} kg/m3 more than its readings' uncertainties "
            "explain, which is added to each point's. Look at the residuals for a drift or a misnamed fluid.",
        )
    if calibration.scatter and calibration.dof < 10:
        yield Notice(
            "few-readings",
            f"The scatter rests on {calibration.dof:.0f} degrees of freedom, so twice u covers less than 95 %. "
            "Add calibration readings.",
        )
