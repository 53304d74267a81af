"""A budget as a reviewer reads it: the result, the table, the claimed total and the Monte Carlo check."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.number_formats import MISSING, general, rounded, significant
from fluidfit.properties.symbols import unit_text
from fluidfit.report.document import Block, Verdict
from fluidfit.report.figures import Picture
from fluidfit.report.tables import ReportTable
from fluidfit.uncertainty.budget import Budget
from fluidfit.uncertainty.monte_carlo import NEGLIGIBLE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Summary = Mapping[str, Any]
_BARS = 15


def rounded_up(U: float) -> float:
    """To two digits, and upward unless what is dropped is under a third of the last digit (GUM 7.2.6).

    >>> rounded_up(10.47), rounded_up(28.05)
    (11.0, 28.0)
    """
    place = math.floor(math.log10(U)) - 1 if U else 0
    return float(f"{math.ceil(U / 10**place - 1 / 3)}e{place}")


def budget_blocks(budget: Budget, summary: Summary, samples: Array | None) -> list[Block]:
    blocks: list[Block] = [*_result(budget, summary), *_claim(summary), *budget.remarks]
    if summary["components"]:
        blocks += [_table(budget, summary), *_correlations(summary)]
        caption = "Each component's contribution to the standard uncertainty, with its share of the variance."
        blocks.append(Picture("contributions", caption, partial(_bars, summary)))
    if summary["biases"]:
        rows = [[bias["name"], f"{bias['value']:+.3g}", unit_text(summary["unit"])] for bias in summary["biases"]]
        blocks.append(
            ReportTable("Known bias", ["cause", "bias", "unit"], rows, "Not corrected for, and not a part of U.")
        )
    if samples is not None:
        blocks.append(_monte_carlo(summary))
        if summary["monte_carlo"]["high"] > summary["monte_carlo"]["low"]:
            caption = "The Monte Carlo distribution and its interval, beside the linear interval."
            blocks.append(Picture("monte-carlo", caption, lambda: _histogram(summary, budget.unit.from_si(samples))))
    return blocks


def _sized(summary: Summary, size: float, digits: int = 2) -> str:
    """A difference in the measurand, with its percentage where that means something."""
    text = f"{significant(size, digits)} {unit_text(summary['unit'])}".strip()
    percent = 100 * size / abs(summary["value"]) if summary["value"] else math.inf
    has_zero = not any(scale in summary["unit"] for scale in ("°", "deg"))
    return f"{text} ({significant(percent, digits)} %)" if size and percent < 100 and has_zero else text


def _dof(dof: float) -> str:
    return "∞" if dof > 1e5 else general(round(dof, 2 if dof < 100 else 0))


def _result(budget: Budget, summary: Summary) -> Iterator[str]:
    value, U = rounded(summary["value"], rounded_up(summary["U"]))
    quoted = f"({value} ± {U}) {unit_text(summary['unit'])}".strip()
    k = general(summary["k"], 3)
    coverage = general(100 * summary["coverage"], 4)
    yield Verdict(f"{summary['measurand']} = {quoted}, with k = {k} for {coverage} % coverage.")
    if not summary["components"]:
        yield "The budget has no components: this is the claimed total."
        return
    yield (
        f"The combined standard uncertainty is {_sized(summary, summary['u'])}; the effective degrees of freedom are "
        f"{_dof(summary['dof'])}. U = k u = {_sized(summary, summary['U'], 3)} before rounding."
    )
    first, *others = sorted(summary["components"], key=lambda part: -part["contribution"])
    if others and first["contribution"] > 1.001 * others[0]["contribution"]:
        yield f"The largest contribution is that of {_label(first)}."
    if budget.equation:
        yield f"Equation: {budget.equation.lines[0]}"


def _claim(summary: Summary) -> Iterator[str]:
    if not (claimed := summary["claimed"]):
        return
    parts, rest = _sized(summary, claimed["parts"], 3), _sized(summary, claimed["unexplained"])
    explained = f"{100 * (claimed['parts'] / claimed['U']) ** 2:.0f} %" if claimed["U"] else MISSING
    verdicts = {
        "supported": f"Its parts support it: they come to {parts}.",
        "exceeded": f"Its parts do not support it: they come to more, {parts}.",
        "unexplained": f"Its parts come to {parts}, which is {explained} of its variance, and leave {rest} "
        "unexplained, in quadrature.",
    }
    verdict = verdicts[claimed["verdict"]] if summary["components"] else "All of it is unexplained."
    yield Verdict(
        f"The claimed total is {_sized(summary, claimed['U'])} with k = {general(claimed['k'], 3)}. {verdict}"
    )


def _label(part: Summary) -> str:
    return f"{part['input']}: {part['name']}" if part["name"] else str(part["input"])


def _share(fraction: float | None) -> str:
    return MISSING if fraction is None else f"{100 * fraction:z.1f}"


def _table(budget: Budget, summary: Summary) -> ReportTable:
    unit = unit_text(summary["unit"])
    rows = []
    for part in summary["components"]:
        total = math.hypot(*(other["u"] for other in summary["components"] if other["input"] == part["input"]))
        rows.append(
            [
                _label(part),
                rounded(part["value"], total)[0] if part["value"] else "0",
                significant(part["u"], 2),
                unit_text(part["unit"]),
                f"{part['type']}, {part['distribution']}",
                _dof(part["dof"]),
                general(part["sensitivity"], 4),
                significant(part["contribution"], 2),
                _share(part["share"]),
            ]
        )
    for exact in summary["exact"]:
        rows.append([exact["input"], general(exact["value"], 12), "0", unit_text(exact["unit"]), "exact", *[""] * 4])
    if summary["correlated"] and summary["u"]:
        rows.append(["correlations", *[""] * 7, _share(1 - sum(part["share"] for part in summary["components"]))])
    value, u = rounded(summary["value"], summary["u"])
    whole = _share(1.0 if summary["u"] else None)
    rows.append([f"{summary['measurand']}, combined", value, u, unit, "", _dof(summary["dof"]), "", u, whole])
    header = ["input", "value", "u", "unit", "type, distribution", "dof", "sensitivity", "contribution", "share/%"]
    note = f"A contribution is |sensitivity × u|{f', in {unit}' if unit else ''}; a share is of the variance."
    if budget.correlation and budget.states:
        note += f" The sensitivities to T and p are from the correlation for {budget.correlation.fluid or 'the data'}."
    return ReportTable("Budget", header, rows, note)


def _correlations(summary: Summary) -> Iterator[ReportTable]:
    if summary["correlated"]:
        rows = [[*pair["between"], f"{pair['r']:.3f}"] for pair in summary["correlated"]]
        yield ReportTable("Correlations", ["between", "and", "r"], rows)


def _monte_carlo(summary: Summary) -> ReportTable:
    simulated = summary["monte_carlo"]
    size = summary["u"] or (0.0 if simulated["agrees"] else simulated["high"] - simulated["low"])

    def row(method: str, value: float | None, u: float | None, low: float, high: float) -> list[str]:
        mean, *ends = (MISSING if x is None else rounded(x, size, 3)[0] for x in (value, low, high))
        return [method, mean, significant(u, 3), *ends, significant((high - low) / 2, 3)]

    value, U = summary["value"], summary["U"]
    rows = [
        row("linear (GUM)", value, summary["u"], value - U, value + U),
        row("Monte Carlo", *(simulated[key] for key in ("value", "u", "low", "high"))),
    ]
    ends = (
        f"the ends differ by up to {significant(simulated['difference'], 2)}, and "
        f"{significant(simulated['tolerance'], 2)} is allowed"
    )
    if simulated["agrees"]:
        note = f"The intervals agree: {ends}."
    elif simulated["undefined"]:
        note = "The intervals cannot be compared: the equation has no value in some trials."
    elif simulated["wider"]:
        note = f"The intervals do not agree: {ends}. The linear one falls short, so quote the Monte Carlo one."
    elif simulated["difference"] <= NEGLIGIBLE * U:
        note = f"The intervals do not quite agree: {ends}. That is under {100 * NEGLIGIBLE:g} % of U, so U may stand."
    else:
        note = f"The intervals do not agree: {ends}. The linear one is the wider, so U is on the safe side."
    title = f"Monte Carlo check: {general(100 * summary['coverage'], 4)} % intervals, {simulated['trials']} trials"
    return ReportTable(title, ["method", "value", "u", "from", "to", "half-width"], rows, note)


def _bars(summary: Summary) -> Figure:
    from fluidfit.report.render import style

    parts = sorted(summary["components"], key=lambda part: -part["contribution"])[:_BARS]
    figure, axes = style.new_figure((5.0, 0.9 + 0.22 * len(parts)))
    sizes = [summary["u"], *(part["contribution"] for part in parts)]
    bars = axes.barh(range(len(sizes)), sizes, height=0.65, color=["0.25", *[style.COLOURS[0]] * len(parts)])
    axes.bar_label(bars, ["", *(f"{_share(part['share'])} %" for part in parts)], padding=3, fontsize=8)
    axes.set_yticks(range(len(sizes)), ["combined", *(style.plain(_label(part)[:40]) for part in parts)])
    axes.tick_params(axis="y", length=0)
    axes.set(xlim=(0, 1.2 * max(sizes) or 1), xlabel=style.over("$|c_i|\\,u(x_i)$", summary["unit"]))
    axes.invert_yaxis()
    return figure


def _histogram(summary: Summary, samples: Array) -> Figure:
    from fluidfit.report.render import style

    simulated, value, U = summary["monte_carlo"], summary["value"], summary["U"]
    ends = np.array([[simulated["low"], simulated["high"]], [value - U, value + U]]) - value
    margin = 0.3 * np.ptp(ends)
    counts, edges = np.histogram(samples - value, 80, (ends.min() - margin, ends.max() + margin))
    figure, axes = style.new_figure((5.0, 2.4))
    axes.stairs(counts / counts.max(), edges, fill=True, color="0.8")
    for index, label in enumerate(("Monte Carlo interval", "linear interval")):
        axes.vlines(ends[index], 0, 1.1, label=label, **style.line(index))
    axes.set(xlabel=style.over("deviation from the estimate", summary["unit"]), ylabel="relative frequency")
    axes.set(xlim=(edges[0], edges[-1]), ylim=(0, 1.1))
    style.legend(figure)
    return figure
