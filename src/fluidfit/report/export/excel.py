"""The export to Excel: a workbook that calculates the correlation with formulas."""

from collections.abc import Iterator, Mapping
from typing import Any

from openpyxl.utils import get_column_letter

from fluidfit.models.correlation import Correlation, form_of, gaps_in, range_with_margin, values_of
from fluidfit.models.expression import Node
from fluidfit.models.infix import infix
from fluidfit.models.printed_equation import PrintedEquation, Variable
from fluidfit.report.export._item import Exported, ExportItem
from fluidfit.report.render.workbook import ALL_DIGITS, Live, Sheet, workbook_bytes
from fluidfit.report.result.check_values import check_values

SUFFIX = ".xlsx"
MARK = b'name="Calculator"'

_FUNCTIONS = {"log": "LN", "arcsin": "ASIN", "arccos": "ACOS", "arctan": "ATAN"}
_LONGEST_FORMULA = 8192  # Excel's limit
_USAGE = "Type a state into the first columns of the sheet Calculator, and copy a row down for more."


def export(item: ExportItem) -> Exported:
    correlation = item.correlation
    equation = form_of(correlation).printed_equation(values_of(correlation))
    if equation is None or not equation.is_explicit:
        cause = "it is not an explicit equation, and a sheet's formulas cannot solve an equation of state."
        advice = equation.how_to_make_explicit if equation else ""
        raise item.refusal("Excel", f"{cause} {advice}".strip())
    units = {**equation.units, **{name: entry.unit for name, entry in correlation.coefficients.items()}}
    values = {**values_of(correlation), **equation.constants}
    constants = [(name, value, units.get(name)) for name, value in values.items()]
    addresses = {name: f"Coefficients!$B${row}" for row, name in enumerate(values, 2)}
    checks = check_values(correlation, values_of(correlation))
    variables = (*equation.inputs, equation.result)
    columns = [checks[variable.name] / variable.scale for variable in variables] if checks else [[1.0]] * len(variables)
    states = [[float(f"{x:.12g}") for x in row] for row in zip(*columns, strict=True)]
    rows = [_row(correlation, equation, addresses, number, state[:-1]) for number, state in enumerate(states, 2)]
    if any(isinstance(cell, Live) and len(cell) > _LONGEST_FORMULA for cell in rows[0]):
        raise item.refusal("Excel", "the formula is longer than a cell can hold.")
    header = [*map(_heading, variables), "range", *(name for name, _ in equation.equation.steps[:-1])]
    sheets = [
        Sheet("Calculator", header, rows, {}),
        Sheet("Coefficients", ("name", "value", "unit"), constants, {1: ALL_DIGITS}),
        Sheet("Check values", header[: len(variables)], states if checks else [], {}),
        Sheet("About", ("item", "text"), list(_about(item, equation)), {}),
    ]
    return Exported(workbook_bytes(sheets), _USAGE)


def _heading(variable: Variable) -> str:
    symbol, unit = variable.symbol, variable.unit
    if not unit:
        return symbol
    return f"{symbol}/{unit}" if unit.isalpha() else f"{symbol}/({unit})"


def _row(
    correlation: Correlation, equation: PrintedEquation, addresses: Mapping[str, str], row: int, state: list[float]
) -> list[Any]:
    """Return one row of the calculator: the inputs, the result, a check of the range, and the intermediate steps.

    `addresses` gives the cell of each coefficient and constant.
    """
    *steps, (_, last) = equation.equation.steps
    columns = [*(variable.symbol for variable in equation.inputs), "", "", *(name for name, _ in steps)]
    cells = {**addresses, **{name: f"{get_column_letter(index)}{row}" for index, name in enumerate(columns, 1)}}

    def formula(node: Node) -> str:
        text = infix(node, cells.__getitem__, lambda name: _FUNCTIONS.get(name, name.upper()), "^")
        return text.replace(" ", "")

    within = []
    for variable in equation.inputs:
        if variable.name in correlation.range:
            (low, high), cell = range_with_margin(correlation, variable.name), cells[variable.symbol]
            within += [f"{cell}>={low / variable.scale:.9G}", f"{cell}<={high / variable.scale:.9G}"]
    for gap in gaps_in(correlation):
        inside = [f"{cells['T']}>{gap.T[0]:.9G}", f"{cells['T']}<{gap.T[1]:.9G}"]
        if gap.p_above is not None:
            scale = next(variable.scale for variable in equation.inputs if variable.name == "p")
            inside.append(f"{cells['p']}>{gap.p_above / scale:.9G}")
        within.append(f"NOT(AND({','.join(inside)}))")
    range_check = Live(f'=IF(AND({",".join(within)}),"within range","EXTRAPOLATED")') if within else "not stated"
    result = formula(last)
    if state:  # an empty cell would count as zero
        result = f"IF(COUNT(A{row}:{get_column_letter(len(state))}{row})={len(state)},{result},NA())"
    return [*state, Live(f"={result}"), range_check, *(Live(f"={formula(node)}") for _, node in steps)]


def _about(item: ExportItem, equation: PrintedEquation) -> Iterator[tuple[str, str]]:
    yield "Title", item.title
    yield from item.facts()
    yield from (("Equation", line) for line in (*equation.lines, equation.legend) if line)
    yield "Use", _USAGE
