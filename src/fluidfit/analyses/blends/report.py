"""What a blend study shows."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.number_formats import MISSING, concise
from fluidfit.data.table import Table, isotherms
from fluidfit.report.document import Block
from fluidfit.report.figures import DEVIATION_AXIS, ETA_AXIS, P_AXIS, Panel, Picture, Series, legend_line, picture
from fluidfit.report.tables import (
    DEVIATION_NOTE,
    STATE,
    STATISTICS,
    Column,
    ReportTable,
    Row,
    fixed,
    number,
    tabulate,
    text,
)

RULES = {"kay": "Kay", "grunberg_nissan": "Grunberg-Nissan", "grunberg_nissan_fitted": "Grunberg-Nissan with G"}
_MOST_COMPOSITIONS = 30


def blend_blocks(summary: Row) -> Iterator[Block]:
    fits = [{"name": c["name"], **c["fit"], **c["fit"]["statistics"]} for c in summary["components"] if c["fit"]]
    yield tabulate("Components, each fitted alone", fits, text("component", "name"), text("model"), *STATISTICS)
    yield _compositions(summary)
    rules = {RULES[key]: rule for key, rule in summary["rules"].items() if rule["statistics"]["n"]}
    rows = [{"rule": name, **rule["statistics"]} for name, rule in rules.items()]
    yield tabulate("Mixing rules", rows, text("rule"), *STATISTICS, note=DEVIATION_NOTE)
    for term in summary["interactions"]:
        yield f"Fitted to these points: G = {concise(term['value'], term['u'])} for {' + '.join(term['components'])}."
    for key, what in (("by_p", "pressure"), ("by_blend", "blend")):
        groups = list(zip(*(rule[key] for rule in rules.values()), strict=True))
        cells = [[own[0]["group"], str(own[0]["n"]), *(f"{one['aard']:.2f}" for one in own)] for own in groups]
        yield ReportTable(f"AARD in percent, by {what}", [what, "n", *rules], cells if len(cells) > 1 else [])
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
        Column("remark", _remark),
    )
    if rules:
        yield _residual_picture(summary)


def _remark(crossover: Row) -> str:
    none = [f"none up to {crossover['searched_to'] / 1e6:g} MPa"] * (crossover["p"] is None)
    return ", ".join([*none, "extrapolated" if crossover["extrapolated"] else "within both ranges"])


def _compositions(summary: Row) -> ReportTable:
    def column(basis: str) -> Column:
        return Column(
            basis, lambda row: MISSING if np.isnan(row[basis]).any() else ", ".join(f"{x:.4f}" for x in row[basis])
        )

    entries = summary["compositions"]
    note = f"In the order {', '.join(c['name'] for c in summary['components'])}."
    note += " Mass fractions need each molar_mass, and volume fractions each density too." * any(
        np.isnan(entry["volume"]).any() for entry in entries
    )
    note += f" The first {_MOST_COMPOSITIONS} of {len(entries)}." * (len(entries) > _MOST_COMPOSITIONS)
    columns = (column(basis) for basis in ("mole", "mass", "volume"))
    return tabulate("Fractions", entries[:_MOST_COMPOSITIONS], text("blend"), *columns, note=note)


def _residual_picture(summary: Row) -> Picture:
    def column(key: str) -> Array:
        return np.array([point[key] for point in summary["points"]])

    series = [
        Series(column("p") / 1e6, 100 * (1 - column(key) / column("viscosity")), index, RULES[key])
        for index, key in enumerate(summary["rules"])
    ]
    panel = Panel(P_AXIS, DEVIATION_AXIS, series, has_zero_line=True)
    return picture("residuals", "The blends' deviations from each mixing rule.", summary["synthetic"], panel)


def composition_picture(
    name: str, table: Table, x: Array, pure: Array, rules: Callable[[Array, Array], dict[str, Array]], synthetic: bool
) -> Picture:
    """A binary against composition, at the lowest and highest pressures of its coldest and warmest isotherms."""
    number = isotherms(table["T"])
    states: dict[tuple[int, int], Array] = {}
    for rows in (np.flatnonzero(number == index) for index in (0, number.max())):
        level = isotherms(table["p"][rows], 0.5e6)
        states |= {(rows[0], index): rows[level == index] for index in (0, level.max())}
    series, along = [], np.linspace(0, 1, 41)
    for index, rows in zip((0, 1, 2, 4), states.values(), strict=False):  # black is for the rules' legend
        label = f"{table['T'][rows].mean():.5g} K, {table['p'][rows].mean() / 1e6:.3g} MPa"
        measured = table["viscosity"][rows]
        ends = pure[rows].mean(axis=0)
        series.append(Series(np.r_[1, 0], 1e3 * ends, index, label if np.isnan(measured).all() else "", "hollow"))
        series.append(Series(x[rows], 1e3 * measured, index, "" if np.isnan(measured).all() else label))
        curves = rules(np.column_stack([along, 1 - along]), ends)
        series += [Series(along, 1e3 * y, index, "", "curve", dashes) for dashes, y in enumerate(curves.values())]
    series += [legend_line(RULES[key], dashes) for dashes, key in enumerate(curves)]
    caption = "Viscosity against composition. Filled points are measured blends, and hollow ones the components."
    return picture("composition", caption, synthetic, Panel("mole fraction of ", ETA_AXIS, series, x_text=name))


def blend_csv(summary: Row) -> bytes:
    keys = ["viscosity", *summary["rules"]]
    fractions = [f"x({component['name']})" for component in summary["components"]]
    header = ["blend", *fractions, "T/K", "p/MPa", *(f"{RULES.get(key, 'eta')}/(mPa s)" for key in keys)]
    rows = ([p["blend"], *p["x"], p["T"], p["p"] / 1e6, *(1e3 * p[key] for key in keys)] for p in summary["points"])
    return csv_bytes(header, rows, ["synthetic: calculated from synthetic data"] * summary["synthetic"])
