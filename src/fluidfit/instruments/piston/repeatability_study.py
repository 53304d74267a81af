"""A study of how well a piston viscometer repeats itself, and how well its pistons agree."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field, model_validator

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.schema import Location
from fluidfit.data.table import isotherms
from fluidfit.fitting.deviations import statistics
from fluidfit.instruments.piston.constants import Piston, of_piston, piston_ranges
from fluidfit.instruments.piston.readings import SAME_P, SAME_T, groups
from fluidfit.instruments.piston.reduction import correct
from fluidfit.instruments.piston.repeatability import Pair, overlapping_pairs, repeated_pairs
from fluidfit.instruments.piston.report import repeatability_blocks
from fluidfit.instruments.piston.run import read_all, read_viscometer
from fluidfit.models.viscosity.pressure_factor import AMBIENT_LIMIT
from fluidfit.properties.typed_values import Locations, Pressures
from fluidfit.report.document import Block
from fluidfit.report.levels import bands, levels
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.study import Study

_SHARES = (20.0, 40.0, 60.0, 80.0)


class Spec(Study):
    readings: Locations = Field(min_length=1)
    units: dict[str, str] = Field({})
    constants: Location | None = None
    pistons: list[Piston] = Field([])
    pressure_bands: Pressures | None = None

    @model_validator(mode="after")
    def _knows_its_pistons(self) -> "Spec":
        if bool(self.constants) == bool(self.pistons):
            raise ValueError("give either 'constants' (a file) or [[pistons]], each with its range.")
        return self


def run(spec: Spec) -> Outcome:
    provenance = Provenance(spec)
    readings = read_all(provenance, spec.readings, spec.units)
    viscometer = read_viscometer(provenance, Path(spec.constants)) if spec.constants else None
    pistons: Sequence[Piston] = viscometer.constants if viscometer else spec.pistons
    readings = readings.with_labels(
        piston=[of_piston(pistons, readings, row)[0].piston for row in range(len(readings))]
    )
    tops = piston_ranges(pistons, readings)[1]
    pairs, overlapping = list(repeated_pairs(readings, tops)), []
    notes: list[Block] = []
    if viscometer:
        corrected = correct(readings, viscometer)
        provenance.notices.extend(corrected.notices)
        overlapping = list(overlapping_pairs(corrected, tops))
    elif len(set(readings.label("piston"))) > 1:
        notes.append("Pistons are compared with each other only once corrected: give the study their constants.")
    if not pairs and not overlapping:
        raise InputError(
            f"No state was read twice. Repeats are of one fluid, piston and drive level, within {SAME_T} K and "
            f"{SAME_P / 1e6} MPa, and of different runs if the readings have a column 'run'."
        )
    compressed = [pair for pair in pairs if pair.p > AMBIENT_LIMIT]
    summary = provenance.summary(
        {
            "at_pressure": _spread(_column(compressed, "deviation")),
            "ambient": _spread(np.array([pair.deviation for pair in pairs if pair.p <= AMBIENT_LIMIT])),
            **_grouped(compressed, spec.pressure_bands),
            "overlaps": _overlaps(overlapping),
            "pairs": [asdict(pair) | {"ambient": pair.p <= AMBIENT_LIMIT} for pair in pairs],
            "overlapping_pairs": [asdict(pair) for pair in overlapping],
        }
    )
    return provenance.outcome(
        "Repeatability of the piston viscometer", summary, [*repeatability_blocks(summary), *notes]
    )


def _column(pairs: Sequence[Pair], name: str) -> Array:
    return np.array([getattr(pair, name) for pair in pairs])


def _spread(deviations: Array) -> dict[str, Any]:
    if not len(deviations):
        return {"n": 0, "mean": None, "p95": None, "max": None}
    figures = {"mean": deviations.mean(), "p95": np.percentile(deviations, 95), "max": deviations.max()}
    return {"n": len(deviations), **{name: float(figure) for name, figure in figures.items()}}


def _grouped(pairs: Sequence[Pair], edges: list[float] | None) -> dict[str, list[dict[str, Any]]]:
    piston, deviations = _column(pairs, "piston"), _column(pairs, "deviation")
    groupings: dict[str, dict[str, Array]] = {
        "by_piston": {str(piston[rows[0]]): rows for rows in groups(piston)},
        "by_T": {level.label: level.members for level in levels("T", _column(pairs, "T"))},
        "by_p": bands(_column(pairs, "p") / 1e6, edges, "MPa"),
        "by_share": bands(_column(pairs, "share"), _SHARES, "%"),
    }
    return {
        key: [{"group": label, **_spread(deviations[rows])} for label, rows in grouping.items()]
        for key, grouping in groupings.items()
    }


def _overlaps(pairs: Sequence[Pair]) -> list[dict[str, Any]]:
    pistons, T, deviations = (_column(pairs, name) for name in ("piston", "T", "deviation"))
    return [
        {"pistons": str(pistons[rows[0]]), "T": float(T[rows].mean()), **asdict(statistics(deviations[rows]))}
        for rows in groups(pistons, isotherms(T))
    ]
