"""The table and the sentence of a comparison with other sources, from the key `comparison` of a result."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fluidfit.core.number_formats import counted, span
from fluidfit.fitting.deviations import has_absolute_deviations
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import heading
from fluidfit.report.document import Block
from fluidfit.report.result.phrases import in_words
from fluidfit.report.result.tables import MAX_SOURCES_IN_TERMINAL, STATISTICS, largest_sources, statistic_text
from fluidfit.report.tables import Column, ReportTable, deviation_note, tabulate, text


def comparison_sentence(summary: Mapping[str, Any]) -> str:
    return str(summary.get("comparison", {}).get("sentence", ""))


def comparison_blocks(summary: Mapping[str, Any]) -> list[Block]:
    """Return what the terminal shows."""
    table = comparison_table(summary, with_ranges=False, most=MAX_SOURCES_IN_TERMINAL)
    return [table, *filter(None, ["" if table.rows else table.note, comparison_sentence(summary)])]


def comparison_table(summary: Mapping[str, Any], with_ranges: bool = True, most: int | None = None) -> ReportTable:
    """Return the statistics of each source that has points inside the correlation's range."""
    # The table of all sources has the absolute deviations of an excess property.
    if not (comparison := summary.get("comparison")) or has_absolute_deviations(summary["property"]):
        return tabulate("", [])
    rows = [row for row in comparison["sources"] if row["statistics"]["n"]]
    states = [name for name in ("T", "p") if with_ranges and any(name in row["range"] for row in rows)]
    has_several_properties = len({row["property"] for row in rows}) > 1
    total = {"source": "all other sources", "property": "", "range": {}, "statistics": comparison["statistics"]}
    total["n_outside"] = sum(row["n_outside"] for row in rows)

    def statistic(key: str) -> Column:
        return Column(STATISTICS[key], lambda row: statistic_text(key, row["statistics"], comparison["statistics"]))

    def state(name: str) -> Column:
        return Column(heading(name), lambda row: span(np.array(row["range"].get(name, ())) / quantity(name).scale, 5))

    rows, shortened = largest_sources(rows, most)
    notes = [deviation_note(summary["deviation"]["formula"])] if rows else []
    return tabulate(
        "Deviations of the other sources",
        [*rows, total] if len(rows) > 1 and not has_several_properties else rows,
        text("source"),
        text("property", lambda row: in_words(row["property"])) if has_several_properties else None,
        text("n", lambda row: row["statistics"]["n"]),
        text("outside", "n_outside") if total["n_outside"] else None,
        *map(statistic, STATISTICS),
        *map(state, states),
        note=" ".join([*notes, *_not_counted(comparison)]) + shortened,
    )


def _not_counted(comparison: Mapping[str, Any]) -> list[str]:
    sentences = []
    if comparison["n_outside"]:
        sentences.append(
            f"Outside the correlation's range, and not counted: {counted(comparison['n_outside'], 'point')}."
        )
    if comparison["n_other_phase"]:
        sentences.append(f"In another phase, and not counted: {counted(comparison['n_other_phase'], 'point')}.")
    if absent := [row["source"] for row in comparison["sources"] if not row["statistics"]["n"]]:
        names = ", ".join(absent) if len(absent) <= 6 else f"{len(absent)}, which result.json lists"
        sentences.append(f"Sources with no point that counts: {names}.")
    return sentences
