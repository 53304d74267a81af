"""A study that finds a piston viscometer's constants from raw readings of reference fluids."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from fluidfit.core.errors import InputError
from fluidfit.core.schema import checked
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import statistics
from fluidfit.instruments.piston.calibration import Calibration
from fluidfit.instruments.piston.calibration_checks import calibration_notices
from fluidfit.instruments.piston.constants import (
    CONSTANTS_FILE,
    T_MARGIN,
    Constants,
    Piston,
    Uncertainty,
    Viscometer,
    is_near_range,
    is_outside_piston_range,
    piston_label,
    piston_ranges,
)
from fluidfit.instruments.piston.correction import NAMES, UNITS
from fluidfit.instruments.piston.readings import groups, piston_key, piston_keys, read_readings, readings_notice
from fluidfit.instruments.piston.references import Reference, with_reference_values
from fluidfit.instruments.piston.report import calibration_blocks
from fluidfit.instruments.piston.samples import fit_samples
from fluidfit.instruments.piston.screening import screen_and_calibrate
from fluidfit.properties.typed_values import Locations, TemperatureRange
from fluidfit.report.document import Block, Heading, Link
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.points import Deviation
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.study import Study

_SAMPLE_KEYS = ("fluid", "model", "coefficients", "statistics")  # what the summary repeats of each sample's fit


class PistonToCalibrate(Piston):
    """A piston in the study file. It gets a set of constants for each drive level that its readings have."""

    T: TemperatureRange | None = None  # the pressure step uses the isotherms in this range; by default, all
    cross_term: bool = True


class Spec(Study):
    readings: Locations = Field(min_length=1)
    units: dict[str, str] = Field({})
    references: list[Reference] = Field(min_length=1)
    pistons: list[PistonToCalibrate] = Field(min_length=1)
    uncertainty: Uncertainty = Uncertainty()
    samples: Locations = Field([])  # raw readings to be corrected with the new constants, and fitted
    deviation: Deviation = Deviation()  # of the samples from their fits


def run(spec: Spec) -> Outcome:
    provenance = Provenance(spec)
    readings = read_readings(provenance, spec.readings, spec.units)
    if (is_outside := is_outside_piston_range(readings, piston_ranges(spec.pistons, readings))).any():
        problem, advice = "lie outside their piston's range", "They are still used."
        provenance.notices.add(readings_notice("outside-piston-range", readings, is_outside, problem, advice))
    readings = with_reference_values(provenance, spec.references, readings)
    results = [result for piston in spec.pistons for result in _calibrate_piston(provenance, piston, readings)]
    all_constants = [constants for constants, _ in results]
    viscometer = checked(
        Viscometer, {"synthetic": provenance.synthetic, "uncertainty": spec.uncertainty, "constants": all_constants}
    )
    samples: dict[str, Outcome] = {}
    if spec.samples:
        samples = fit_samples(
            provenance, read_readings(provenance, spec.samples, spec.units), viscometer, spec.deviation
        )

    entries = [_constants_summary(constants, calibration) for constants, calibration in results]
    fits = [{key: outcome.summary[key] for key in _SAMPLE_KEYS} for outcome in samples.values()]
    summary = provenance.summary({"constants": entries, "samples": fits})
    blocks: list[Block] = []
    for entry, (constants, calibration) in zip(entries, results, strict=True):
        blocks += calibration_blocks(constants.label, entry, calibration)
    for subfolder, outcome in samples.items():
        blocks += [Heading(outcome.document.title), *outcome.document.blocks]
        blocks.append(Link(f"Its report: {subfolder}/report.html", f"{subfolder}/report.html"))

    def other_files(folder: Path) -> dict[str, bytes]:
        files = {CONSTANTS_FILE: viscometer.as_toml().encode()}
        for subfolder, outcome in samples.items():
            files |= {f"{subfolder}/{name}": content for name, content in outcome.files(folder / subfolder).items()}
        return files

    return provenance.outcome("Calibration of the piston viscometer", summary, blocks, other_files)


def _calibrate_piston(
    provenance: Provenance, piston: PistonToCalibrate, all_readings: Table
) -> Iterator[tuple[Constants, Calibration]]:
    """Yield the constants of each of the piston's drive levels, with the calibration that gave them."""
    piston_readings = all_readings.take(piston_keys(all_readings) == piston_key(piston.piston))
    if not len(piston_readings):
        raise InputError(
            f"No reading of a reference was made with the {piston.piston} piston. Add such readings, or remove the "
            "piston from the study."
        )
    T_limits = piston.T or (0.0, np.inf)
    for rows in groups(piston_readings["cdl"]):
        readings = piston_readings.take(rows)
        cdl = None if np.isnan(readings["cdl"][0]) else float(readings["cdl"][0])
        label = piston_label(piston.piston, cdl)
        for_line = readings.label("temperature").astype(bool)
        for_pressure = readings.label("pressure").astype(bool) & is_near_range(readings["T"], T_limits)
        try:
            screened = screen_and_calibrate(readings, for_line, for_pressure, piston.cross_term)
        except InputError as error:
            raise InputError(f"Piston {label}: {error}") from error
        reason = "since their isotherm has no ambient reading to be scaled to"
        provenance.leave_out(readings, screened.unscaled, reason)
        provenance.notices.extend(calibration_notices(screened), about=label)
        calibration = screened.calibration
        entry = {
            "piston": piston.piston,
            "range": piston.range,
            "cdl": cdl,
            **_range_of_validity(calibration, T_limits),
            **dict(zip(NAMES, calibration.constants.tolist(), strict=True)),
            "repeatability": 100 * calibration.repeatability,
            "covariance": calibration.covariance.tolist(),
        }
        yield checked(Constants, entry), calibration


def _range_of_validity(calibration: Calibration, T_limits: tuple[float, float]) -> dict[str, Any]:
    """Return the keys `T` and `p_max` of the constants: the temperatures that both steps cover, and the highest p."""
    readings, steps = calibration.readings, list(calibration.steps.values())
    lowest = max(T_limits[0], *(readings["T"][step.rows].min() for step in steps))
    highest = min(T_limits[1], *(readings["T"][step.rows].max() for step in steps))
    if lowest > highest + 2 * T_MARGIN:
        raise InputError(
            f"Piston {readings.label('piston')[0]}: the ambient readings, the isotherms and the piston's range T in "
            "the study have no temperature in common. Add ambient readings of a reference at the temperatures of the "
            "isotherms."
        )
    T = [f"{end:.2f} K" for end in sorted((lowest, highest))]
    return {"T": T, "p_max": round(float(readings["p"][steps[-1].rows].max()) / 1e6, 3)}


def _constants_summary(constants: Constants, calibration: Calibration) -> dict[str, Any]:
    uncertainties = np.sqrt(np.diag(calibration.covariance))
    return {
        "piston": constants.piston,
        "cdl": constants.cdl,
        "range": {"T": list(constants.T), "p": [0.0, constants.p_max * 1e6]},
        "coefficients": {
            name: {"value": getattr(constants, name), "u": float(u) or None, "unit": unit, "fixed": not u}
            for name, u, unit in zip(NAMES, uncertainties, UNITS, strict=True)
        },
        "covariance": constants.covariance,
        "repeatability": constants.repeatability,
        "scales": [asdict(scale) | {"difference": scale.difference} for scale in calibration.scales],
        "statistics": {name: asdict(statistics(step.deviations)) for name, step in calibration.steps.items()},
    }
