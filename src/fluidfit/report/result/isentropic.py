"""The isentropic compressibility from a fit of the density and measured speeds of sound, or the other way round.

`Record.isentropic` holds its values. A report saves them in `ISENTROPIC_FILE`, because they need data that the result
does not hold.
"""

import csv
from pathlib import Path

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.errors import InputError
from fluidfit.data.table import Table
from fluidfit.models.correlation import form_of
from fluidfit.models.derived import ISENTROPIC_COMPRESSIBILITY as KAPPA_S
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import heading, heading_of
from fluidfit.report.result import derived
from fluidfit.report.result.phrases import in_words
from fluidfit.report.result.record import Record
from fluidfit.report.tables import ReportTable, number, rows_of, tabulate

ISENTROPIC_FILE = "isentropic-compressibility.csv"
OTHER_PROPERTY = {"density": "speed_of_sound", "speed_of_sound": "density"}
# The label `u_from` says where the uncertainty of the measured property comes from. It is "" if none is known.
STATED, SCATTER = "stated", "scatter"

_QUANTITIES = (*map(quantity, ("T", "p", "density", "speed_of_sound")), KAPPA_S)
_FILE_HEADER = ["T/K", "p/MPa", "rho/(kg/m3)", "w/(m/s)", "kappa_S/(1/GPa)", "u(kappa_S)/(1/GPa)", "u from"]


def isentropic_table(record: Record) -> ReportTable:
    title, points = "Isentropic compressibility", record.isentropic
    if points is None:
        return tabulate(title, [])
    states = points if np.isfinite(points["p"]).all() else points.without(["p"])
    shown = states.take(derived.rows_for_a_page(states))
    sentences = isentropic_notes(record, points)
    if np.isfinite(shown.u[KAPPA_S.name]).any():
        sentences.append(derived.IN_PARENTHESES)
    if len(shown) < len(points):
        sentences.append(f"These are {len(shown)} of the {len(points):,} points.")
    return tabulate(
        title,
        rows_of({**shown.values, f"u_{KAPPA_S.name}": shown.u[KAPPA_S.name]}),
        *derived.state_columns(shown),
        *(number(heading(name), name, digits=6) for name in OTHER_PROPERTY),
        derived.with_uncertainty(KAPPA_S),
        note=" ".join(sentences),
    )


def isentropic_notes(record: Record, points: Table) -> list[str]:
    """Say what the values and their uncertainties come from."""
    own = form_of(record.correlation).measurand
    fitted, measured = in_words(own), in_words(OTHER_PROPERTY[own])
    origins = {
        STATED: f"The uncertainty combines that of the fit with those that the data state for the {measured}.",
        SCATTER: (
            f"Where the data state no uncertainty of the {measured}, its scatter about a polynomial in T and p is "
            "combined with the uncertainty of the fit. That leaves out any error of calibration."
        ),
        "": f"A value has no uncertainty where that of the {measured}, or that of the fit, is not known.",
    }
    return [
        derived.DEFINITIONS[KAPPA_S],
        f"The {fitted} is from the correlation, and the {measured} is the measured one in the same file.",
        *(sentence for origin, sentence in origins.items() if origin in points.label("u_from")),
    ]


def isentropic_columns(points: Table) -> list[tuple[str, Array]]:
    """Return each column of numbers with its heading, in the unit that papers print."""
    columns = [(heading_of(known), points[known.name] / known.scale) for known in _QUANTITIES]
    return [*columns, (heading_of(KAPPA_S, "u({})"), points.u[KAPPA_S.name] / KAPPA_S.scale)]


def isentropic_files(record: Record) -> dict[str, bytes]:
    if (points := record.isentropic) is None:
        return {}
    columns = [[float(f"{x:.15g}") for x in column] for _, column in isentropic_columns(points)]
    comments = ["synthetic: calculated from synthetic data"] if record.summary.get("synthetic") else []
    rows = zip(*columns, points.label("u_from"), strict=True)
    return {ISENTROPIC_FILE: csv_bytes(_FILE_HEADER, rows, comments)}


def read_isentropic(path: Path) -> Table | None:
    """Read what `isentropic_files` wrote. Return None if the report has no such file."""
    if not path.is_file():
        return None
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
        header, *rows = csv.reader(line for line in lines if not line.startswith("#"))
        if header != _FILE_HEADER:
            raise ValueError(header)
        *texts, origins = zip(*rows, strict=True)
        *columns, u = (np.array([float(cell or "nan") for cell in column]) for column in texts)
        values = {known.name: column * known.scale for known, column in zip(_QUANTITIES, columns, strict=True)}
    except (OSError, ValueError, csv.Error) as error:
        message = f"{path}: this is not the table that fluidfit wrote. Remove it, or run the study again."
        raise InputError(message) from error
    return Table(values, {KAPPA_S.name: u * KAPPA_S.scale}).with_labels(u_from=origins)
