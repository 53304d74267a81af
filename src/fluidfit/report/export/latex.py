"""A document for pdflatex, with the equation and booktabs tables, from which to paste into a manuscript."""

import re
import unicodedata
from collections.abc import Iterator, Mapping

from fluidfit.core.number_formats import general
from fluidfit.properties.symbols import unit_text
from fluidfit.report.document import synthetic_table
from fluidfit.report.export._item import Exported, ExportItem
from fluidfit.report.render.typeset import GREEK, equation_lines, number, symbol
from fluidfit.report.result import tables
from fluidfit.report.result.coefficient_tables import check_table, coefficient_table
from fluidfit.report.result.digits import printed
from fluidfit.report.result.equation import PrintedEquation, written
from fluidfit.report.result.points import Points
from fluidfit.report.tables import ReportTable

SUFFIX = ".tex"
MARK = b"% Exported from fluidfit."

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,array,booktabs}
\allowdisplaybreaks
\raggedright
\begin{document}"""
_SPECIAL = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{letter: f"$\\{name}$" for letter, name in GREEK.items()},
    **{character: f"{{{character}}}" for character in "[]*`"},  # after \\ or !, these would be commands
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "·": r"$\cdot$",
    "°": r"$^\circ$",
    "±": r"$\pm$",
    "−": "$-$",
    "µ": r"$\mu$",
}
_SET_AS_THEY_ARE = "–—‘’“”ßæÆøØœŒłŁı"
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_NUMBER = re.compile(r"-?\d[\d.]*(e-?\d+)?")


def export(subject: ExportItem) -> Exported:
    correlation, summary = subject.correlation, subject.summary
    equation = written(correlation)
    if equation is None and not correlation.coefficients and not summary.get("sources"):
        raise subject.refusal("LaTeX", "it has no equation or coefficients of its own to print. Cite its source.")
    points = Points.of(subject.record) if subject.record else None
    if subject.is_fit:
        texts = printed(correlation, summary["statistics"]["rms"], points.counted if points else None)
    else:
        texts = printed(correlation, None)
    grids = [coefficient_table(correlation, texts)]
    grids += [tables.source_table(summary, points)] if summary.get("sources") else []
    grids += [*(tables.isotherm_tables(points) if points else ()), check_table(correlation, texts)]
    symbols = {name: f"${symbol(name)}$" for name in correlation.coefficients}
    parts = [MARK.decode(), _PREAMBLE, rf"\section*{{{text(subject.title)}}}"]
    parts += [rf"\noindent\textbf{{{name}:}} {text(fact)}" for name, fact in subject.facts()]
    parts += _equation(equation) if equation else ()
    for grid in [grid for grid in grids if grid.rows]:
        grid = synthetic_table(grid) if summary.get("synthetic") else grid
        parts.append(_table(grid, symbols if grid.header[0] == "name" else {}))
    content = "\n\n".join([*parts, r"\end{document}"]) + "\n"
    return Exported(
        content.encode(), "It compiles with pdflatex. Its parts need the packages amsmath, array and booktabs."
    )


def text(given: str) -> str:
    r"""Any text as LaTeX that prints it. A letter that pdflatex has no font for is given by its code.

    >>> print(text("50% of x_1 in kg·m⁻³"))
    50\% of x\_1 in kg$\cdot$m$^{-3}$
    """
    pieces = re.findall(f"[{_RAISED}]+|.", unicodedata.normalize("NFC", " ".join(given.split())))
    escaped = "".join(map(_character, pieces))
    return re.sub("-(?=-)", "-{}", escaped)


def _character(piece: str) -> str:
    if piece[0] in _RAISED:
        return f"$^{{{piece.translate(str.maketrans(_RAISED, '-0123456789'))}}}$"
    if piece in _SPECIAL:
        return _SPECIAL[piece]
    if (piece.isascii() and piece.isprintable()) or piece in _SET_AS_THEY_ARE:
        return piece
    letter, *marks = list(unicodedata.normalize("NFD", piece))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(piece):04X}{{]}}"


def _equation(equation: PrintedEquation) -> Iterator[str]:
    lines = equation_lines(equation.equation)
    runs_on = [not left for left, _ in lines[1:]] + [False]
    rows = [f"  {left} &{right}" + r" \notag" * goes for (left, right), goes in zip(lines, runs_on, strict=True)]
    yield "\n".join([r"\begin{align}", " \\\\\n".join(rows), r"\end{align}"])
    variables = (*equation.inputs, equation.result)
    legend = [f"${symbol(one.symbol)}$ in {text(unit_text(one.unit))}" for one in variables if one.unit]
    for name, value in equation.constants.items():
        unit = text(unit_text(equation.units.get(name, "")))
        legend.append(f"${symbol(name)} = {number(general(value, 12))}${'~' * bool(unit)}{unit}")
    if legend or equation.remark:
        yield (rf"\noindent with {', '.join(legend)}. " if legend else "") + text(equation.remark)


def _table(grid: ReportTable, symbols: Mapping[str, str]) -> str:
    """`symbols` stand for the names in the first column."""
    columns = list(zip(*grid.rows, strict=True))
    alignments = "".join(map(_alignment, columns))
    rows = [[symbols.get(row[0]) or _cell(row[0]), *map(_cell, row[1:])] for row in grid.rows]
    for row, given in zip(rows, grid.rows, strict=True) if symbols else ():
        row[-1] = text(unit_text(given[-1]))
    size = r"\scriptsize" if len(columns) > 10 else r"\footnotesize"
    lines = [
        r"\begin{table}[htbp]",
        r"\centering" + (rf"{size}\setlength{{\tabcolsep}}{{4pt}}" if len(columns) > 7 else ""),
    ]
    lines += [rf"\caption{{{text(f'{grid.title}. {grid.note}')}}}", r"\medskip", rf"\begin{{tabular}}{{{alignments}}}"]
    lines += [r"\toprule", " & ".join(map(_heading, grid.header)) + r" \\", r"\midrule"]
    lines += [" & ".join(row) + r" \\" for row in rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{table}"])


def _alignment(cells: tuple[str, ...]) -> str:
    if any(_NUMBER.fullmatch(cell) and cell != "1" for cell in cells):
        return "r"
    return r">{\raggedright\arraybackslash}p{3cm}" if max(map(len, cells)) > 20 else "l"


def _heading(heading: str) -> str:
    return re.sub(r"(^|(?<=stated ))([A-Za-z])(?=/|$)", r"$\2$", text(heading))


def _cell(cell: str) -> str:
    return f"${number(cell)}$" if _NUMBER.fullmatch(cell) else text(cell)
