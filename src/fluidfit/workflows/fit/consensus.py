"""What a result says about a consensus: each source's offset and weight, and the two uncertainties."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.core.number_formats import counted, span
from fluidfit.data.table import Table
from fluidfit.fitting.correlated import CorrelatedProblem
from fluidfit.fitting.methods.consensus import LABORATORY
from fluidfit.fitting.weights import routine_uncertainty
from fluidfit.models.correlation import Correlation, band_factor, form_of, propagate, values_of, with_spread
from fluidfit.report.result.phrases import consensus_sentences
from fluidfit.report.result.tables import LABORATORIES
from fluidfit.workflows.fit.repeats import SAME_AS
from fluidfit.workflows.points import Findings

# A source is discordant if half of its points deviate by more than this many times the spread.
_DISCORDANT = 3.0
_MOST_NAMED = 6


class ConsensusReport:
    """`table` holds the fitted points, and `repeats` those that count in another source."""

    def __init__(self, correlation: Correlation, problem: CorrelatedProblem, table: Table, repeats: Table) -> None:
        spread = replace(problem.laboratories.spread, is_relative=problem.is_logarithmic)
        self.correlation = with_spread(correlation, spread)
        self._problem, self._repeats = problem, repeats
        self._table = table = table.take(~table.is_added)
        calculated = form_of(correlation).calculate(values_of(correlation), table)
        # Everything below is in percent of the value, or in SI for a quantity that may be zero.
        size = np.abs(calculated) / 100 if problem.is_logarithmic else np.ones(len(table))
        self._unit = "%" if problem.is_logarithmic else "SI"
        self._deviations = (table.measured - calculated) / size
        self._spread = spread.at(table, calculated) / size
        factor = band_factor(correlation)
        self._u = np.full(len(table), np.nan) if factor is None else propagate(correlation, table, factor) / size
        scatter = np.median(problem.laboratories.scatter) * (100 if problem.is_logarithmic else 1)
        # A deviation that routine work would not notice is no discord, however well the best laboratories agree.
        negligible = 100 * routine_uncertainty(problem.form.measurand) * problem.is_logarithmic / _DISCORDANT
        self._excess = np.abs(self._deviations) / np.maximum(np.hypot(self._spread, scatter), negligible)
        self._sources = self._describe_sources()

    def _describe_sources(self) -> list[dict[str, Any]]:
        """Return an entry for each source, with the heaviest first."""
        problem, table, names = self._problem, self._table, self._table.label("source")
        # The weight that each laboratory would have in the weighted mean of one value.
        scale = (problem.scale / problem.target if problem.is_logarithmic else problem.scale)[: len(table)]
        numbers = problem.laboratories.numbers
        weights = np.bincount(numbers, problem.whitening(1 / scale) ** 2)
        shares = (100 * weights / weights.sum() / np.bincount(numbers))[numbers]
        repeats, entries = self._repeats, []
        for name in dict.fromkeys([*names, *repeats.label("source")]):
            rows, repeated = names == name, repeats.label("source") == name
            entries.append(
                {
                    "source": name,
                    "laboratory": [*table.label(LABORATORY)[rows], *repeats.label(LABORATORY)[repeated]][0],
                    "n": int(rows.sum()),
                    "repeated": int(repeated.sum()),
                    "repeats": list(dict.fromkeys(repeats.label(SAME_AS)[repeated])),
                    "offset": float(self._deviations[rows].mean()) if rows.any() else None,
                    "weight": float(shares[rows].sum()),
                    "discordant": bool(rows.any() and np.median(self._excess[rows]) > _DISCORDANT),
                }
            )
        return sorted(entries, key=lambda entry: -entry["weight"])

    def summary(self) -> dict[str, Any]:
        """Return what `result.json` holds under the key `consensus`."""
        return {
            "laboratories": len(self._problem.laboratories.agreement),
            "unit": self._unit,
            "u": self._typical(self._u),
            "spread": self._typical(self._spread),
            "sources": self._sources,
        }

    def _typical(self, values: Array) -> float:
        """Return the median over the laboratories, each at its own points."""
        numbers = self._problem.laboratories.numbers
        return float(np.median(np.bincount(numbers, values) / np.bincount(numbers)))

    def add_to(self, findings: Findings) -> None:
        findings.notes[:0] = self._sentences()
        findings.notices.extend(self._warnings())
        findings.details[LABORATORIES] = [
            {
                "source": entry["source"],
                "points": entry["n"],
                f"offset/{self._unit}": entry["offset"] and float(f"{entry['offset']:.2g}"),
                "weight/%": float(f"{entry['weight']:.2g}") if entry["weight"] >= 0.001 else 0.0,
                "remark": _remark(entry),
            }
            for entry in self._sources
        ]

    def _sentences(self) -> list[str]:
        summary, unit = self.summary(), " %" if self._unit == "%" else " in SI"
        sentences = [
            f"{consensus_sentences(summary)} Neither figure includes an error that all laboratories share, such as "
            "that of a common calibration liquid."
        ]
        if discordant := [entry for entry in self._sources if entry["discordant"]]:
            discordant.sort(key=lambda entry: -abs(entry["offset"]))
            named = ", ".join(f"{entry['source']} ({entry['offset']:+.2g}{unit})" for entry in discordant[:_MOST_NAMED])
            more = f" and {len(discordant) - _MOST_NAMED} more" if len(discordant) > _MOST_NAMED else ""
            sentences.append(f"These sources are discordant, and have little weight: {named}{more}.")
        if len(self._repeats):
            papers = counted(len(set(self._repeats.label("source"))), "source")
            sentences.append(f"Values that a group printed again count once: {len(self._repeats)} in {papers}.")
        if alone := self._covered_by_one():
            sentences.append(f"No second laboratory confirms these parts of the range: {'; '.join(alone)}.")
        return sentences

    def _covered_by_one(self) -> list[str]:
        """Describe the ends of the range that are over a tenth of it, and that a second laboratory does not reach."""
        table, numbers, parts = self._table, self._problem.laboratories.numbers, []
        for name, unit, scale, least in (("T", "K", 1.0, 5.0), ("p", "MPa", 1e6, 1e6)):
            if name not in form_of(self.correlation).inputs:
                continue
            of_each = [table[name][numbers == number] for number in range(numbers.max() + 1)]
            lows, highs = np.sort([each.min() for each in of_each]), np.sort([each.max() for each in of_each])
            if lows[1] > highs[-2]:
                parts.append(f"all of it, since their ranges of {name} do not overlap")
                continue
            for side, end, second in (("below", lows[0], lows[1]), ("above", highs[-1], highs[-2])):
                if abs(end - second) > max(0.1 * np.ptp(table[name]), least):
                    parts.append(f"{side} {second / scale:.4g} {unit}")
        return parts

    def _warnings(self) -> list[Notice]:
        """Warn if the form misses the data, over the whole range or where it is hottest or coldest."""
        problem, name = self._problem, form_of(self.correlation).name
        advice = "Narrow the range with --where, or try another --model."
        calculated = problem.form.calculate(values_of(self.correlation), problem.table)
        if problem.misfit(float(np.sum(problem.scaled_residuals(calculated) ** 2))) > 10:
            message = f"{name} cannot follow the shape that the laboratories agree on. The uncertainty allows for that"
            return [Notice("poor-fit", f"{message} only roughly. {advice}")]
        if "T" not in self._table:
            return []
        T = self._table["T"]
        parts = np.minimum(10 * (T - T.min()) / (np.ptp(T) or 1.0), 9).astype(int)
        missed = [
            part
            for part, size in Counter(parts).items()
            if size >= 4 and self._excess[parts == part].min() > _DISCORDANT
        ]
        if not missed:
            return []
        where = span(T[np.isin(parts, missed)])
        return [Notice("poor-fit", f"The consensus misses every point in parts of the range, at {where} K. {advice}")]


def _remark(entry: dict[str, Any]) -> str:
    remarks = ["discordant"] if entry["discordant"] else []
    if entry["repeated"]:
        remarks.append(f"shares {counted(entry['repeated'], 'value')} with {', '.join(entry['repeats'])}")
    return "; ".join(remarks)


def repeated_points(repeats: Table) -> list[dict[str, str]]:
    """Return the entries of the repeated points for the list of those that were left out."""
    same = repeats.label(SAME_AS)
    return [{"place": repeats.place(row), "reason": f"the same value as in {same[row]}"} for row in range(len(repeats))]
