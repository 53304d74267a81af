"""A study that finds a piston viscometer's constants from raw readings of reference fluids."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, suggest
from fluidfit.core.files import slug
from fluidfit.core.notices import Notice
from fluidfit.core.schema import checked
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import statistics
from fluidfit.instruments.piston.calibration import Calibration, calibrate
from fluidfit.instruments.piston.constants import (
    T_MARGIN,
    Constants,
    Piston,
    Uncertainty,
    Viscometer,
    near_range,
    outside_range,
    piston_ranges,
    setting_label,
)
from fluidfit.instruments.piston.correction import NAMES, UNITS
from fluidfit.instruments.piston.readings import flagged, groups, piston_key, setting_of
from fluidfit.instruments.piston.report import calibration_blocks
from fluidfit.instruments.piston.run import CONSTANTS_FILE, as_table, read_all, reduced
from fluidfit.properties.typed_values import Locations, TemperatureRange
from fluidfit.report.document import Block, Heading, Link
from fluidfit.report.result.figure_spec import FigureSpec
from fluidfit.workflows import fit
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.points import ComparedSource
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.study import Study
from fluidfit.workflows.viscosity_lookup import as_source, default_form, fitted, from_entry

_FIGURES = [FigureSpec(name="viscosity", kind="property"), FigureSpec(name="residuals")]
_SUSPECT = 5.0  # percent: well beyond the 3.3 % within which such an instrument repeats itself


class Reference(ComparedSource):
    name: str  # as the readings' column `fluid` has it
    steps: list[Literal["temperature", "pressure"]] = Field(["temperature", "pressure"], min_length=1)


class PistonToCalibrate(Piston):
    """One entry of the constants for each drive level in the readings."""

    T: TemperatureRange | None = None  # of the isotherms for the pressure terms; all by default
    cross_term: bool = True


class Spec(Study):
    readings: Locations = Field(min_length=1)
    units: dict[str, str] = Field({})
    references: list[Reference] = Field(min_length=1)
    pistons: list[PistonToCalibrate] = Field(min_length=1)
    uncertainty: Uncertainty = Uncertainty()
    samples: Locations = Field([])  # raw readings to be corrected with the new constants, and fitted


def run(spec: Spec) -> Outcome:
    provenance = Provenance(spec)
    readings = read_all(provenance, spec.readings, spec.units)
    outside = outside_range(readings, piston_ranges(spec.pistons, readings))
    provenance.notices.extend(
        flagged("outside-piston-range", readings, outside, "lie outside their piston's range, and are used")
    )
    readings = _with_references(provenance, spec, readings)
    results = [result for wanted in spec.pistons for result in _calibrated(provenance, wanted, readings)]
    content = {"synthetic": provenance.synthetic, "uncertainty": spec.uncertainty, "constants": [c for c, _ in results]}
    viscometer = checked(Viscometer, content)
    samples = dict(_samples(provenance, spec, viscometer))
    entries = [_entry(constants, calibration) for constants, calibration in results]
    keys = ("fluid", "model", "coefficients", "statistics")
    fits = [{key: outcome.summary[key] for key in keys} for outcome in samples.values()]
    summary = provenance.summary({"constants": entries, "samples": fits})
    blocks: list[Block] = []
    for entry, (constants, calibration) in zip(entries, results, strict=True):
        blocks += calibration_blocks(constants.label, entry, calibration, provenance.synthetic)
    for folder, outcome in samples.items():
        blocks += [Heading(outcome.document.title), *outcome.document.blocks]
        blocks.append(Link(f"Its report: {folder}/report.html", f"{folder}/report.html"))

    def files(folder: Path) -> dict[str, bytes]:
        nested = {f"{own}/{name}": data for own, o in samples.items() for name, data in o.files(folder / own).items()}
        return {CONSTANTS_FILE: viscometer.as_toml().encode(), **nested}

    return provenance.outcome("Calibration of the piston viscometer", summary, blocks, files)


def _with_references(provenance: Provenance, spec: Spec, readings: Table) -> Table:
    """The readings that have a reference value, with it, and with a label for each step that it serves."""
    names = [reference.name.casefold() for reference in spec.references]
    fluids = np.array([name.casefold() or (names[0] if len(names) == 1 else "") for name in readings.label("fluid")])
    values, u = np.full((2, len(readings)), np.nan)
    steps = {step: np.zeros(len(readings), bool) for step in ("temperature", "pressure")}
    for reference, name in zip(spec.references, names, strict=True):
        rows = fluids == name
        if names.count(name) > 1:
            raise InputError(f"The reference {reference.name!r} is given twice. Give each fluid one.")
        if not rows.any():
            known = filter(None, dict.fromkeys(readings.label("fluid")))
            raise InputError(
                f"No reading's fluid is the reference {reference.name!r}. {suggest(reference.name, known)}"
            )
        found = from_entry(provenance, reference.name, reference, readings.take(rows))
        values[rows], u[rows] = found["viscosity"], found.uncertainty("viscosity")
        if np.isnan(u[rows]).all():
            message = 'states no uncertainty, and counts as exact. Give it uncertainty = { viscosity = "1 %" } or so.'
            provenance.notices.add(Notice("incomplete-uncertainty", f"The reference {reference.name} {message}"))
        for step in reference.steps:
            steps[step] |= rows
    readings = readings.with_values({"reference": values}).with_u({"reference": u}).with_labels(**steps)
    readings = provenance.leave_out(readings, ~np.isin(fluids, names), "since no reference is given for their fluid")
    return provenance.leave_out(
        readings, np.isnan(readings["reference"]), "since the reference has no value at their state"
    )


def _calibrated(
    provenance: Provenance, wanted: PistonToCalibrate, readings: Table
) -> Iterator[tuple[Constants, Calibration]]:
    readings = readings.take(setting_of(readings)[0] == piston_key(wanted.piston))
    if not len(readings):
        raise InputError(f"No reading of a reference was made with the {wanted.piston} piston. Add some, or remove it.")
    low, high = wanted.T or (0.0, np.inf)
    for own in (readings.take(rows) for rows in groups(readings["cdl"])):
        cdl = None if np.isnan(own["cdl"][0]) else float(own["cdl"][0])
        label = setting_label(wanted.piston, cdl)
        inside = near_range(own["T"], (low, high))
        for_line, for_pressure = (own.label(step).astype(bool) for step in ("temperature", "pressure"))
        try:
            calibration = calibrate(own, for_line, for_pressure & inside, wanted.cross_term)
        except InputError as error:
            raise InputError(f"Piston {label}: {error}") from error
        provenance.leave_out(own, calibration.unscaled, "since their isotherm has no ambient reading to be scaled to")
        if not calibration.pressure:
            message = "no isotherm of a reference goes above ambient pressure, so the constants hold only there."
            provenance.notices.extend([Notice("ambient-only", message)], about=label)
        provenance.notices.extend(_poor_fit(calibration), about=label)
        stated = {"piston": wanted.piston, "range": wanted.range, "cdl": cdl, **_validity(calibration, low, high)}
        fitted_values = dict(zip(NAMES, calibration.constants.tolist(), strict=True))
        spread = {"repeatability": 100 * calibration.repeatability, "covariance": calibration.covariance.tolist()}
        yield checked(Constants, stated | fitted_values | spread), calibration


def _validity(calibration: Calibration, low: float, high: float) -> dict[str, Any]:
    """The temperatures that both steps cover, and the highest pressure."""
    readings, steps = calibration.readings, [step for step in (calibration.line, calibration.pressure) if step]
    coldest = max(low, *(readings["T"][step.rows].min() for step in steps))
    hottest = min(high, *(readings["T"][step.rows].max() for step in steps))
    if coldest > hottest + 2 * T_MARGIN:
        raise InputError(
            f"Piston {readings.label('piston')[0]}: the ambient readings, the isotherms and the entry's T have no "
            "temperature in common. Add ambient readings of a reference at the isotherms' temperatures."
        )
    T = [f"{end:.2f} K" for end in sorted((coldest, hottest))]
    return {"T": T, "p_max": round(float(readings["p"][steps[-1].rows].max()) / 1e6, 3)}


def _poor_fit(calibration: Calibration) -> Iterator[Notice]:
    worst = max(calibration.scales, key=lambda scale: abs(scale.difference), default=None)
    if worst and abs(worst.difference) > _SUSPECT:
        yield Notice(
            "references-disagree",
            f"at {worst.T:.5g} K and ambient pressure, {worst.fluid} calls for a factor {worst.difference:+.2g} % off "
            "the temperature line. The pressure step scales that away, so a wrong reference would spoil X1, X2 and "
            "M unseen. Check that each reference is the fluid that was measured.",
        )
    for name, step in (("temperature", calibration.line), ("pressure", calibration.pressure)):
        if step and (size := np.abs(step.deviations)).max() > _SUSPECT:
            place = calibration.readings.place(int(step.rows[size.argmax()]))
            message = f"the {name} step misses its reference by {size.max():.2g} % ({place}). Check the reading, "
            yield Notice("poor-fit", message + "its units and the reference, or split the temperature range.")


def _entry(constants: Constants, calibration: Calibration) -> dict[str, Any]:
    u: Array = np.sqrt(np.diag(calibration.covariance))
    steps = {"temperature": calibration.line, "pressure": calibration.pressure}
    return {
        "piston": constants.piston,
        "cdl": constants.cdl,
        "range": {"T": list(constants.T), "p": [0.0, constants.p_max * 1e6]},
        "coefficients": {
            name: {"value": getattr(constants, name), "u": float(size) or None, "unit": unit, "fixed": not size}
            for name, size, unit in zip(NAMES, u, UNITS, strict=True)
        },
        "covariance": constants.covariance,
        "repeatability": constants.repeatability,
        "scales": [asdict(scale) | {"difference": scale.difference} for scale in calibration.scales],
        "statistics": {name: asdict(statistics(step.deviations)) for name, step in steps.items() if step},
    }


def _samples(provenance: Provenance, spec: Spec, viscometer: Viscometer) -> Iterator[tuple[str, Outcome]]:
    """Each sample's fit, with the folder of its report."""
    if not spec.samples:
        return
    table = as_table(reduced(provenance, read_all(provenance, spec.samples, spec.units), viscometer)[1])
    origin = replace(provenance.origins[-1], name="corrected readings", synthetic=provenance.synthetic)
    for number, rows in enumerate(groups(table.label("fluid")), 1):
        fluid = table.label("fluid")[rows[0]] or None
        source = as_source(origin, table.take(rows), fluid)
        study = fit.Spec(
            sources=[source], weights="uncertainty", model=default_form(table.take(rows)), figures=_FIGURES
        )
        yield (
            slug(f"sample {number} {fluid or ''}"),
            fit.outcome_of_fit(fitted(provenance, fluid or "the sample", study)),
        )
