"""A study of how well the repeated runs of a piston viscometer agree, and how well its pistons agree."""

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
from fluidfit.instruments.piston.constants import Piston, entries_of_piston, piston_ranges, read_viscometer
from fluidfit.instruments.piston.readings import SAME_P, SAME_T, groups, read_readings
from fluidfit.instruments.piston.reduction import correct
from fluidfit.instruments.piston.repeatability import Pair, overlapping_pairs, repeated_pairs
from fluidfit.instruments.piston.report import repeatability_blocks
from fluidfit.models.viscosity.pressure_factor import AMBIENT_LIMIT
from fluidfit.properties.typed_values import Locations, Pressures
from fluidfit.report.document import Block
from fluidfit.report.levels import bands, levels
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.study import Study

_SHARE_EDGES = (20.0, 40.0, 60.0, 80.0)  # in percent of the upper limit of a piston's range


class Spec(Study):
    readings: Locations = Field(min_length=1)
    units: dict[str, str] = Field({})
    constants: Location | None = None
    pistons: list[Piston] = Field([])
    pressure_bands: Pressures | None = None

    @model_validator(mode="after")
    def _check_constants_or_pistons(self) -> "Spec":
        if bool(self.constants) == bool(self.pistons):
            raise ValueError("give either 'constants' (a file) or [[pistons]], each with its range.")
        return self


def run(spec: Spec) -> Outcome:
    provenance = Provenance(spec)
    readings = read_readings(provenance, spec.readings, spec.units)
    viscometer = read_viscometer(provenance, Path(spec.constants)) if spec.constants else None
    pistons: Sequence[Piston] = viscometer.constants if viscometer else spec.pistons
    # The readings may write one piston's name in several ways. The results use the name in its entry.
    names = [entries_of_piston(pistons, readings, row)[0].piston for row in range(len(readings))]
    readings = readings.with_labels(piston=names)
    _, upper_limits = piston_ranges(pistons, readings)
    pairs, overlapping = list(repeated_pairs(readings, upper_limits)), []
    notes: list[Block] = []
    if viscometer:
        corrected = correct(readings, viscometer)
        provenance.notices.extend(corrected.notices)
        overlapping = list(overlapping_pairs(corrected, upper_limits))
    elif len(set(readings.label("piston"))) > 1:
        notes.append("To compare the pistons with each other, give the study their constants.")
    if not pairs and not overlapping:
        raise InputError(
            f"No state was read twice. Two readings are repeats if they have the same fluid, piston and drive level, "
            f"and lie within {SAME_T} K and {SAME_P / 1e6} MPa of each other. If the readings have a column 'run', "
            "they must also belong to different runs."
        )
    compressed = [pair for pair in pairs if pair.p > AMBIENT_LIMIT]
    ambient = [pair for pair in pairs if pair.p <= AMBIENT_LIMIT]
    summary = provenance.summary(
        {
            "at_pressure": _deviation_statistics(_column(compressed, "deviation")),
            "ambient": _deviation_statistics(_column(ambient, "deviation")),
            **_statistics_by_group(compressed, spec.pressure_bands),
            "overlaps": _overlap_statistics(overlapping),
            "pairs": [asdict(pair) | {"ambient": pair.p <= AMBIENT_LIMIT} for pair in pairs],
            "overlapping_pairs": [asdict(pair) for pair in overlapping],
        }
    )
    return provenance.outcome(
        "Repeatability of the piston viscometer", summary, [*repeatability_blocks(summary), *notes]
    )


def _column(pairs: Sequence[Pair], name: str) -> Array:
    return np.array([getattr(pair, name) for pair in pairs])


def _deviation_statistics(deviations: Array) -> dict[str, Any]:
    if not len(deviations):
        return {"n": 0, "mean": None, "p95": None, "max": None}
    return {
        "n": len(deviations),
        "mean": float(deviations.mean()),
        "p95": float(np.percentile(deviations, 95)),
        "max": float(deviations.max()),
    }


def _statistics_by_group(pairs: Sequence[Pair], p_edges: list[float] | None) -> dict[str, list[dict[str, Any]]]:
    piston, deviations = _column(pairs, "piston"), _column(pairs, "deviation")
    groupings: dict[str, dict[str, Array]] = {
        "by_piston": {str(piston[rows[0]]): rows for rows in groups(piston)},
        "by_T": {level.label: level.members for level in levels("T", _column(pairs, "T"))},
        "by_p": bands(_column(pairs, "p") / 1e6, p_edges, "MPa"),
        "by_share": bands(_column(pairs, "share"), _SHARE_EDGES, "%"),
    }
    return {
        key: [{"group": label, **_deviation_statistics(deviations[rows])} for label, rows in grouping.items()]
        for key, grouping in groupings.items()
    }


def _overlap_statistics(pairs: Sequence[Pair]) -> list[dict[str, Any]]:
    """Return the statistics of each pair of pistons on each isotherm."""
    pistons, T, deviations = (_column(pairs, name) for name in ("piston", "T", "deviation"))
    return [
        {"pistons": str(pistons[rows[0]]), "T": float(T[rows].mean()), **asdict(statistics(deviations[rows]))}
        for rows in groups(pistons, isotherms(T))
    ]
