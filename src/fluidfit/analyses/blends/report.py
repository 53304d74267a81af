"""The tables of a study of blends."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.number_formats import MISSING, concise
from fluidfit.report.document import Block
from fluidfit.report.tables import (
    STATE,
    STATISTICS,
    Column,
    ReportTable,
    Row,
    deviation_note,
    fixed,
    number,
    tabulate,
    text,
)

RULES = {"kay": "Kay", "grunberg_nissan": "Grunberg-Nissan", "grunberg_nissan_fitted": "Grunberg-Nissan with G"}
_MAX_COMPOSITIONS = 30


def blend_blocks(summary: Row) -> Iterator[Block]:
    fits = [
        {"name": component["name"], **component["fit"], **component["fit"]["statistics"]}
        for component in summary["components"]
        if component["fit"]
    ]
    rules = {RULES[key]: rule for key, rule in summary["rules"].items() if rule["statistics"]["n"]}
    note = deviation_note(summary["deviation"]["formula"])  # it stands once, below the last table that needs it
    columns = [text("component", "name"), text("model"), *STATISTICS]
    yield tabulate("Components, each fitted alone", fits, *columns, note="" if rules else note)
    yield _composition_table(summary)
    rows = [{"rule": name, **rule["statistics"]} for name, rule in rules.items()]
    yield tabulate("Mixing rules", rows, text("rule"), *STATISTICS, note=note)
    for term in summary["interactions"]:
        yield f"Fitted to these points: G = {concise(term['value'], term['u'])} for {' + '.join(term['components'])}."
    yield _aard_table(rules, "by_p", "pressure")
    yield _aard_table(rules, "by_blend", "blend")
    predicted = [point for point in summary["points"] if math.isnan(point["viscosity"])]
    columns = [number(RULES[key], key, 1e-3, 4) for key in summary["rules"]]
    yield tabulate("Predicted viscosity in mPa·s", predicted, text("blend"), *STATE, *columns)
    yield tabulate(
        "Crossover pressures",
        summary["crossovers"],
        text("of", "components"),
        fixed("T/K", "T"),
        number("p/MPa", "p", 1e6, 3),
        number("η/(mPa·s)", "viscosity", 1e-3, 3),
        text("remark"),
    )


def _aard_table(rules: Mapping[str, Row], key: str, grouping: str) -> ReportTable:
    """Return the AARD of each rule in each group of points. A single group gives no rows, since it says nothing new."""
    rows: dict[int, dict[str, object]] = {}
    for name, rule in rules.items():
        for index, group in enumerate(rule[key]):
            rows.setdefault(index, {"group": group["group"], "n": group["n"]})[name] = group["aard"]
    return tabulate(
        f"AARD in percent, by {grouping}",
        rows.values() if len(rows) > 1 else [],
        text(grouping, "group"),
        text("n"),
        *(fixed(name, name) for name in rules),
    )


def _composition_table(summary: Row) -> ReportTable:
    def column(basis: str) -> Column:
        return Column(basis, lambda row: _fractions_text(row[basis]))

    compositions = summary["compositions"]
    note = f"The fractions are in the order {', '.join(component['name'] for component in summary['components'])}."
    if any(np.isnan(composition["volume"]).any() for composition in compositions):
        note += " Mass fractions need the molar_mass of each component. Volume fractions also need its density."
    if len(compositions) > _MAX_COMPOSITIONS:
        note += f" The first {_MAX_COMPOSITIONS} of {len(compositions)} blends are shown."
    columns = (column(basis) for basis in ("mole", "mass", "volume"))
    return tabulate("Fractions", compositions[:_MAX_COMPOSITIONS], text("blend"), *columns, note=note)


def _fractions_text(fractions: Array) -> str:
    return MISSING if np.isnan(fractions).any() else ", ".join(f"{fraction:.4f}" for fraction in fractions)


def blend_csv(summary: Row) -> bytes:
    keys = ["viscosity", *summary["rules"]]
    fractions = [f"x({component['name']})" for component in summary["components"]]
    header = ["blend", *fractions, "T/K", "p/MPa", *(f"{RULES.get(key, 'eta')}/(mPa s)" for key in keys)]
    rows = (
        [point["blend"], *point["x"], point["T"], point["p"] / 1e6, *(1e3 * point[key] for key in keys)]
        for point in summary["points"]
    )
    return csv_bytes(header, rows, ["synthetic: calculated from synthetic data"] if summary["synthetic"] else [])
