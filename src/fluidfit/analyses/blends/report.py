"""What a study of blends shows."""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.csvtext import csv_bytes
from fluidfit.core.number_formats import MISSING, concise
from fluidfit.data.table import Table, isotherms
from fluidfit.report.document import Block
from fluidfit.report.figures import Axis, Panel, Picture
from fluidfit.report.labels import axis_label, deviation_label
from fluidfit.report.marks import BLACK, Curve, Mark, Scatter, legend_line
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
_MAX_COMPOSITIONS = 30


def blend_blocks(summary: Row) -> Iterator[Block]:
    fits = [
        {"name": component["name"], **component["fit"], **component["fit"]["statistics"]}
        for component in summary["components"]
        if component["fit"]
    ]
    yield tabulate("Components, each fitted alone", fits, text("component", "name"), text("model"), *STATISTICS)
    yield _composition_table(summary)
    rules = {RULES[key]: rule for key, rule in summary["rules"].items() if rule["statistics"]["n"]}
    rows = [{"rule": name, **rule["statistics"]} for name, rule in rules.items()]
    yield tabulate("Mixing rules", rows, text("rule"), *STATISTICS, note=DEVIATION_NOTE)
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
        Column("remark", _crossover_remark),
    )
    if rules:
        yield _residual_picture(summary)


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


def _crossover_remark(crossover: Row) -> str:
    remark = "extrapolated" if crossover["extrapolated"] else "within both ranges"
    if crossover["p"] is None:
        return f"none up to {crossover['searched_to'] / 1e6:g} MPa, {remark}"
    return remark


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


def _residual_picture(summary: Row) -> Picture:
    def column(key: str) -> Array:
        return np.array([point[key] for point in summary["points"]])

    marks = [
        Scatter(column("p") / 1e6, 100 * (1 - column(key) / column("viscosity")), series, RULES[key])
        for series, key in enumerate(summary["rules"])
    ]
    panel = Panel(Axis(axis_label("p")), Axis(deviation_label("viscosity")), marks, has_zero_line=True)
    return Picture("residuals", "The blends' deviations from each mixing rule.", [panel])


def composition_picture(
    name: str,
    table: Table,
    x: Array,
    pure: Array,
    rules: Callable[[Array, Array], dict[str, Array]],
) -> Picture:
    """Return the viscosity of a binary blend against its composition, at up to four states.

    `x` is the mole fraction of the component `name`, and `pure` has the viscosities of both components, in each row
    of `table`. `rules` takes mole fractions and the components' viscosities, and returns the viscosity by each rule.
    """
    marks: list[Mark] = []
    fractions = np.linspace(0, 1, 41)
    for index, rows in enumerate(_extreme_states(table)):
        series = index if index < BLACK else index + 1  # black is kept for the rules in the legend
        label = f"{table['T'][rows].mean():.5g} K, {table['p'][rows].mean() / 1e6:.3g} MPa"
        measured, of_components = table["viscosity"][rows], pure[rows].mean(axis=0)
        is_measured = not np.isnan(measured).all()
        marks.append(Scatter(np.array([1, 0]), 1e3 * of_components, series, "" if is_measured else label, hollow=True))
        if is_measured:
            marks.append(Scatter(x[rows], 1e3 * measured, series, label))
        curves = rules(np.column_stack([fractions, 1 - fractions]), of_components)
        marks += [Curve(fractions, 1e3 * y, series, dashes=dashes) for dashes, y in enumerate(curves.values())]
    marks += [legend_line(RULES[key], dashes) for dashes, key in enumerate(curves)]
    caption = "Viscosity against composition. Filled points are measured blends, and hollow points are the components."
    return Picture(
        "composition", caption, [Panel(Axis(f"mole fraction of {name}"), Axis(axis_label("viscosity")), marks)]
    )


def _extreme_states(table: Table) -> Iterator[Array]:
    """Yield the rows at the lowest and the highest pressure, on the coldest and then the warmest isotherm."""
    isotherm = isotherms(table["T"])
    for coldest_or_warmest in np.unique([0, isotherm.max()]):
        rows = np.flatnonzero(isotherm == coldest_or_warmest)
        isobar = isotherms(table["p"][rows], 0.5e6)
        for lowest_or_highest in np.unique([0, isobar.max()]):
            yield rows[isobar == lowest_or_highest]


def blend_csv(summary: Row) -> bytes:
    keys = ["viscosity", *summary["rules"]]
    fractions = [f"x({component['name']})" for component in summary["components"]]
    header = ["blend", *fractions, "T/K", "p/MPa", *(f"{RULES.get(key, 'eta')}/(mPa s)" for key in keys)]
    rows = (
        [point["blend"], *point["x"], point["T"], point["p"] / 1e6, *(1e3 * point[key] for key in keys)]
        for point in summary["points"]
    )
    return csv_bytes(header, rows, ["synthetic: calculated from synthetic data"] if summary["synthetic"] else [])
