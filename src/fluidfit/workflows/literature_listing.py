"""`fluidfit show literature:FLUID`: the papers on a fluid, and what each has measured."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from fluidfit.core.number_formats import counted
from fluidfit.data.dataset import Measurements, Origin
from fluidfit.report.document import Block
from fluidfit.report.tables import ReportTable, tabulate, text
from fluidfit.substances.compound import Compound

Summary = Mapping[str, Any]  # of one data set, as `--json` prints it


def paper_summary(paper: Origin) -> dict[str, Any]:
    year = paper.article.year if paper.article else ""
    return {
        "source": paper.name,
        "doi": paper.doi,
        "authors": list(paper.authors),
        "year": int(year) if year.isdecimal() else None,
    }


def listing(found: Measurements, datasets: Sequence[Summary]) -> list[Block]:
    """List the papers as lines of text. A table would be too wide for a terminal, and slow for hundreds of papers."""
    of_paper = defaultdict(list)
    for dataset in datasets:
        of_paper[dataset["source"]].append(f"\n    {_line(dataset)}")
    papers = "\n".join(f"{paper.name}: {paper.citation or ''}{''.join(of_paper[paper.name])}" for paper in found.papers)
    compound = found.datasets[0].compounds[0]
    if len(found.datasets[0].compounds) > 1:
        compound = Compound(str(found.datasets[0].fluid))
    identifiers = ", ".join(filter(None, [compound.inchikey, compound.cas]))
    total = f"{counted(len(found), 'point')} in {counted(len(found.papers), 'paper')}"
    return [f"{compound.name}{f' ({identifiers})' if identifiers else ''}: {total}.\n", papers, _totals(datasets)]


def _line(dataset: Summary) -> str:
    parts = [counted(dataset["n"], "point"), *(_range([dataset], name, with_unit=True) for name in "Tp")]
    parts += [phase for phase in dataset["phases"] if phase != "liquid"]
    method = f"; {dataset['method']}" if dataset["method"] else ""
    return f"{dataset['property']} (block {dataset['block']}): {', '.join(filter(None, parts))}{method}"


def _range(datasets: Sequence[Summary], name: str, with_unit: bool = False) -> str:
    columns = [dataset["columns"][name] for dataset in datasets if name in dataset["columns"]]
    if not columns:
        return ""
    scale, unit = (1e6, " MPa") if name == "p" else (1.0, " K")
    ends = (min(column["min"] for column in columns), max(column["max"] for column in columns))
    return " to ".join(dict.fromkeys(f"{end / scale:.5g}" for end in ends)) + unit * with_unit


def _totals(datasets: Sequence[Summary]) -> ReportTable:
    by_property = defaultdict(list)
    for dataset in datasets:
        by_property[dataset["property"]].append(dataset)
    return tabulate(
        "All papers, by property",
        sorted(by_property.values(), key=lambda group: -sum(dataset["n"] for dataset in group)),
        text("property", lambda group: group[0]["property"]),
        text("papers", lambda group: len({dataset["source"] for dataset in group})),
        text("points", lambda group: sum(dataset["n"] for dataset in group)),
        text("T/K", lambda group: _range(group, "T")),
        text("p/MPa", lambda group: _range(group, "p")),
    )
