"""The export to LaTeX: a document with the equation and the tables, from which to paste into a manuscript."""

import re
import unicodedata
from collections.abc import Iterator, Mapping

from fluidfit.core.number_formats import general
from fluidfit.models.correlation import form_of, values_of
from fluidfit.models.printed_equation import PrintedEquation
from fluidfit.properties.symbols import unit_text
from fluidfit.report.document import synthetic_table
from fluidfit.report.export._item import Exported, ExportItem
from fluidfit.report.render.typeset import GREEK, equation_lines, number, symbol
from fluidfit.report.result import tables
from fluidfit.report.result.coefficient_tables import check_table, coefficient_table
from fluidfit.report.result.comparison import comparison_table
from fluidfit.report.result.derived import DEFINITIONS, derived_table
from fluidfit.report.result.digits import printed
from fluidfit.report.result.isentropic import isentropic_table
from fluidfit.report.result.mixture import LATEX_SYMBOLS, mixture_tables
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
    "∂": r"$\partial$",
}
_KNOWN_TO_PDFLATEX = "–—‘’“”ßæÆøØœŒłŁı"
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_NUMBER = re.compile(r"-?\d[\d.]*(\(\d+\))?(e-?\d+)?")
_DERIVED_SYMBOLS = {known.letter or known.symbol: f"${known.latex}$" for known in DEFINITIONS} | LATEX_SYMBOLS


def export(item: ExportItem) -> Exported:
    correlation, summary = item.correlation, item.summary
    equation = form_of(correlation).printed_equation(values_of(correlation))
    if equation is None and not correlation.coefficients and not summary.get("sources"):
        raise item.refusal("LaTeX", "it has no equation or coefficients of its own to print. Cite its source.")
    symbols = {name: f"${symbol(name)}$" for name in correlation.coefficients}
    parts = [MARK.decode(), _PREAMBLE, rf"\section*{{{text(item.title)}}}"]
    parts += [rf"\noindent\textbf{{{name}:}} {text(fact)}" for name, fact in item.facts()]
    if equation:
        parts += _equation(equation)
    for table in _tables(item):
        parts.append(_table(table, symbols if table.header[0] == "name" else {}))
    content = "\n\n".join([*parts, r"\end{document}"]) + "\n"
    return Exported(
        content.encode(), "It compiles with pdflatex. Its parts need the packages amsmath, array and booktabs."
    )


def _tables(item: ExportItem) -> list[ReportTable]:
    """Return the tables of the coefficients, deviations, check values and derived quantities, as the report has."""
    correlation, summary = item.correlation, item.summary
    points = Points.of(item.record) if item.record else None
    if item.is_fit:
        texts = printed(correlation, summary["statistics"]["rms"], points.counted if points else None)
    else:
        texts = printed(correlation, None)
    found = [coefficient_table(correlation, texts)]
    if summary.get("sources"):
        found.append(tables.source_table(summary, points))
        found += [comparison_table(summary)] if "comparison" in summary else []
    if points:
        found += tables.isotherm_tables(points)
    found.append(check_table(correlation, texts))
    if item.record:
        found += [derived_table(item.record), isentropic_table(item.record), *mixture_tables(item.record, 40)]
    return [synthetic_table(table) if summary.get("synthetic") else table for table in found if table.rows]


def text(given: str) -> str:
    r"""Return LaTeX that prints the text. A letter for which pdflatex has no font is printed as its Unicode number.

    >>> print(text("50% of x_1 in kg·m⁻³"))
    50\% of x\_1 in kg$\cdot$m$^{-3}$
    """
    pieces = re.findall(f"[{_SUPERSCRIPTS}]+|.", unicodedata.normalize("NFC", " ".join(given.split())))
    escaped = "".join(map(_character, pieces))
    return re.sub("-(?=-)", "-{}", escaped)


def _character(piece: str) -> str:
    if piece[0] in _SUPERSCRIPTS:
        return f"$^{{{piece.translate(str.maketrans(_SUPERSCRIPTS, '-0123456789'))}}}$"
    if piece in _SPECIAL:
        return _SPECIAL[piece]
    if (piece.isascii() and piece.isprintable()) or piece in _KNOWN_TO_PDFLATEX:
        return piece
    letter, *marks = list(unicodedata.normalize("NFD", piece))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(piece):04X}{{]}}"


def _equation(equation: PrintedEquation) -> Iterator[str]:
    lines = equation_lines(equation.equation)
    # A line with no left side continues the one before it. Only the last line of an equation gets a number.
    is_continued = [not left for left, _ in lines[1:]] + [False]
    rows = []
    for (left, right), continued in zip(lines, is_continued, strict=True):
        rows.append(rf"  {left} &{right} \notag" if continued else f"  {left} &{right}")
    yield "\n".join([r"\begin{align}", " \\\\\n".join(rows), r"\end{align}"])
    variables = (*equation.inputs, equation.result)
    legend = [
        f"${symbol(variable.symbol)}$ in {text(unit_text(variable.unit))}" for variable in variables if variable.unit
    ]
    for name, value in equation.constants.items():
        unit = text(unit_text(equation.units.get(name, "")))
        assignment = f"${symbol(name)} = {number(general(value, 12))}$"
        legend.append(f"{assignment}~{unit}" if unit else assignment)
    if legend:
        yield rf"\noindent with {', '.join(legend)}. {text(equation.remark)}"
    elif equation.remark:
        yield text(equation.remark)


def _table(table: ReportTable, symbols: Mapping[str, str]) -> str:
    """Return the table in booktabs style. In the table of coefficients, `symbols` replace their names."""
    columns = list(zip(*table.rows, strict=True))
    alignments = "".join(map(_alignment, columns))
    rows = [[symbols.get(row[0]) or _cell(row[0]), *map(_cell, row[1:])] for row in table.rows]
    if symbols:  # the last column holds the units
        for row, given in zip(rows, table.rows, strict=True):
            row[-1] = text(unit_text(given[-1]))
    size = r"\scriptsize" if len(columns) > 10 else r"\footnotesize"
    lines = [
        r"\begin{table}[htbp]",
        r"\centering" + (rf"{size}\setlength{{\tabcolsep}}{{4pt}}" if len(columns) > 7 else ""),
    ]
    lines += [
        rf"\caption{{{_with_symbols(f'{table.title}. {table.note}')}}}",
        r"\medskip",
        rf"\begin{{tabular}}{{{alignments}}}",
    ]
    lines += [r"\toprule", " & ".join(map(_heading, table.header)) + r" \\", r"\midrule"]
    lines += [" & ".join(row) + r" \\" for row in rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{table}"])


def _alignment(cells: tuple[str, ...]) -> str:
    if any(_NUMBER.fullmatch(cell) and cell != "1" for cell in cells):
        return "r"
    return r">{\raggedright\arraybackslash}p{3cm}" if max(map(len, cells)) > 20 else "l"


def _heading(heading: str) -> str:
    """Return the heading with a symbol of one letter, such as the T of "T/K", in italics."""
    return re.sub(r"(^|(?<=stated ))([A-Za-z])(?=/|$)", r"$\2$", _with_symbols(heading))


def _with_symbols(given: str) -> str:
    """Do the same as `text`, and set the symbols of the derived quantities with their subscripts."""
    typeset = text(given)
    for plain, latex in _DERIVED_SYMBOLS.items():
        typeset = re.sub(rf"(?<!\w){re.escape(text(plain))}(?!\w)", latex.replace("\\", "\\\\"), typeset)
    return typeset


def _cell(cell: str) -> str:
    return f"${number(cell)}$" if _NUMBER.fullmatch(cell) else text(cell)
