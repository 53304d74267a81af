"""A budget as a reviewer reads it: the result, the table, the claimed total and the Monte Carlo check."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from fluidfit.analyses.budget_review import figures
from fluidfit.core.arrays import Array
from fluidfit.core.number_formats import MISSING, general, rounded, significant
from fluidfit.properties.symbols import unit_text
from fluidfit.report.document import Block, Verdict
from fluidfit.report.tables import Column, ReportTable, Row, fixed, rounded_number, tabulate, text
from fluidfit.uncertainty.budget import Budget
from fluidfit.uncertainty.monte_carlo import NEGLIGIBLE


@dataclass(frozen=True)
class _BudgetRow:
    """The cells of one row of the budget's table. Only a component fills all of them."""

    input: str
    value: str = ""
    u: str = ""
    unit: str = ""
    distribution: str = ""
    dof: str = ""
    sensitivity: str = ""
    contribution: str = ""
    share: str = ""


def rounded_up(U: float) -> float:
    """Round an uncertainty up to two digits, or down if that drops less than a third of the last digit (GUM 7.2.6).

    >>> rounded_up(10.47), rounded_up(28.05)
    (11.0, 28.0)
    """
    place = math.floor(math.log10(U)) - 1 if U else 0
    return float(f"{math.ceil(U / 10**place - 1 / 3)}e{place}")


def budget_blocks(budget: Budget, summary: Row, samples: Array | None, with_figures: bool) -> list[Block]:
    """Return the report of a budget. `samples` are the Monte Carlo trials, in SI.

    The terminal needs no figures, and the histogram of a million trials takes time to build.
    """
    blocks: list[Block] = [*_result(budget, summary), *_claim(summary), *budget.remarks]
    if components := summary["components"]:
        blocks.append(_budget_table(budget, summary))
        if summary["correlated"]:
            blocks.append(_correlation_table(summary))
        if with_figures:
            blocks.append(figures.contribution_picture(summary, [_name(part) for part in components]))
    if summary["biases"]:
        blocks.append(_bias_table(summary))
    if samples is not None:
        blocks.append(_monte_carlo_table(summary))
        if with_figures and summary["monte_carlo"]["high"] > summary["monte_carlo"]["low"]:
            blocks.append(figures.monte_carlo_picture(summary, budget.unit.from_si(samples)))
    return blocks


def _with_unit(summary: Row, size: float, digits: int = 2) -> str:
    """Format an uncertainty of the measurand with its unit, and also in percent where that makes sense."""
    absolute = f"{significant(size, digits)} {unit_text(summary['unit'])}".strip()
    percent = 100 * size / abs(summary["value"]) if summary["value"] else math.inf
    has_arbitrary_zero = any(word in summary["unit"] for word in ("°", "deg"))  # as the Celsius scale has
    if size and percent < 100 and not has_arbitrary_zero:
        return f"{absolute} ({significant(percent, digits)} %)"
    return absolute


def _dof(dof: float) -> str:
    return "∞" if dof > 1e5 else general(round(dof, 2 if dof < 100 else 0))


def _name(component: Row) -> str:
    return f"{component['input']}: {component['name']}" if component["name"] else str(component["input"])


def _percent(fraction: float | None) -> str:
    return MISSING if fraction is None else f"{100 * fraction:z.1f}"


def _result(budget: Budget, summary: Row) -> Iterator[str]:
    value, U = rounded(summary["value"], rounded_up(summary["U"]))
    quoted = f"({value} ± {U}) {unit_text(summary['unit'])}".strip()
    k = general(summary["k"], 3)
    coverage = general(100 * summary["coverage"], 4)
    yield Verdict(f"{summary['measurand']} = {quoted}, with k = {k} for {coverage} % coverage.")
    if not summary["components"]:
        yield "The budget has no components, so this uncertainty is the claimed total."
        return
    yield (
        f"The combined standard uncertainty is {_with_unit(summary, summary['u'])}; the effective degrees of freedom "
        f"are {_dof(summary['dof'])}. U = k u = {_with_unit(summary, summary['U'], 3)} before rounding."
    )
    first, *others = sorted(summary["components"], key=lambda component: -component["contribution"])
    if others and first["contribution"] > 1.001 * others[0]["contribution"]:
        yield f"The largest contribution is that of {_name(first)}."
    if budget.equation:
        yield f"Equation: {budget.equation.lines[0]}"


def _claim(summary: Row) -> Iterator[str]:
    if not (claimed := summary["claimed"]):
        return
    combined, unexplained = _with_unit(summary, claimed["parts"], 3), _with_unit(summary, claimed["unexplained"])
    explained = f"{100 * (claimed['parts'] / claimed['U']) ** 2:.0f} %" if claimed["U"] else MISSING
    verdicts = {
        "supported": f"The components support it: they combine to {combined}.",
        "exceeded": f"The components do not support it: they combine to a larger value, {combined}.",
        "unexplained": f"The components combine to {combined}, which is {explained} of the claimed variance. They "
        f"leave {unexplained} unexplained (the difference in quadrature).",
    }
    verdict = verdicts[claimed["verdict"]] if summary["components"] else "All of it is unexplained."
    yield Verdict(
        f"The claimed total is {_with_unit(summary, claimed['U'])} with k = {general(claimed['k'], 3)}. {verdict}"
    )


def _budget_table(budget: Budget, summary: Row) -> ReportTable:
    unit = unit_text(summary["unit"])
    in_unit = f", in {unit}" if unit else ""
    note = f"A contribution is |sensitivity × u|{in_unit}. A share is a percentage of the combined variance."
    if budget.correlation and budget.states:
        note += f" The sensitivities to T and p are from the correlation for {budget.correlation.fluid or 'the data'}."
    return tabulate(
        "Budget",
        _budget_rows(summary),
        text("input"),
        text("value"),
        text("u"),
        text("unit"),
        text("type, distribution", "distribution"),
        text("dof"),
        text("sensitivity"),
        text("contribution"),
        text("share/%", "share"),
        note=note,
    )


def _budget_rows(summary: Row) -> Iterator[_BudgetRow]:
    components = summary["components"]
    for component in components:
        u_of_input = math.hypot(*(other["u"] for other in components if other["input"] == component["input"]))
        yield _BudgetRow(
            _name(component),
            value=rounded(component["value"], u_of_input)[0] if component["value"] else "0",
            u=significant(component["u"], 2),
            unit=unit_text(component["unit"]),
            distribution=f"{component['type']}, {component['distribution']}",
            dof=_dof(component["dof"]),
            sensitivity=general(component["sensitivity"], 4),
            contribution=significant(component["contribution"], 2),
            share=_percent(component["share"]),
        )
    for exact in summary["exact"]:
        yield _BudgetRow(exact["input"], general(exact["value"], 12), "0", unit_text(exact["unit"]), "exact")
    if summary["correlated"] and summary["u"]:
        yield _BudgetRow("correlations", share=_percent(1 - sum(component["share"] for component in components)))
    value, u = rounded(summary["value"], summary["u"])
    yield _BudgetRow(
        f"{summary['measurand']}, combined",
        value=value,
        u=u,
        unit=unit_text(summary["unit"]),
        dof=_dof(summary["dof"]),
        contribution=u,
        share=_percent(1.0 if summary["u"] else None),
    )


def _correlation_table(summary: Row) -> ReportTable:
    return tabulate(
        "Correlations",
        summary["correlated"],
        text("between", lambda pair: pair["between"][0]),
        text("and", lambda pair: pair["between"][1]),
        fixed("r", "r", 3),
    )


def _bias_table(summary: Row) -> ReportTable:
    return tabulate(
        "Known bias",
        summary["biases"],
        text("cause", "name"),
        Column("bias", lambda bias: f"{bias['value']:+.3g}"),
        Column("unit", lambda bias: unit_text(summary["unit"])),
        note="The result is not corrected for this bias, and U does not include it.",
    )


def _monte_carlo_table(summary: Row) -> ReportTable:
    simulated, value, U = summary["monte_carlo"], summary["value"], summary["U"]
    # The values are rounded to match u. If the linear u is zero, the width of the Monte Carlo interval takes its place.
    precision = summary["u"]
    if not precision and not simulated["agrees"]:
        precision = simulated["high"] - simulated["low"]

    def value_column(header: str, key: str) -> Column:
        return Column(header, lambda row: MISSING if row[key] is None else rounded(row[key], precision, 3)[0])

    return tabulate(
        f"Monte Carlo check: {general(100 * summary['coverage'], 4)} % intervals, {simulated['trials']} trials",
        [
            {"method": "linear (GUM)", "value": value, "u": summary["u"], "low": value - U, "high": value + U},
            {**simulated, "method": "Monte Carlo"},
        ],
        text("method"),
        value_column("value", "value"),
        rounded_number("u", "u"),
        value_column("from", "low"),
        value_column("to", "high"),
        rounded_number("half-width", lambda row: (row["high"] - row["low"]) / 2),
        note=_monte_carlo_verdict(simulated, U),
    )


def _monte_carlo_verdict(simulated: Row, U: float) -> str:
    ends = (
        f"their ends differ by up to {significant(simulated['difference'], 2)}, and "
        f"{significant(simulated['tolerance'], 2)} is allowed"
    )
    if simulated["agrees"]:
        return f"The intervals agree: {ends}."
    if simulated["undefined"]:
        return "The intervals cannot be compared: the equation has no value in some trials."
    if simulated["wider"]:
        return f"The intervals do not agree: {ends}. The linear interval is too short, so quote the Monte Carlo one."
    if simulated["difference"] <= NEGLIGIBLE * U:
        return f"The intervals do not quite agree: {ends}. That is under {100 * NEGLIGIBLE:g} % of U, so U can be used."
    return f"The intervals do not agree: {ends}. The linear interval is wider, so U is on the safe side."
