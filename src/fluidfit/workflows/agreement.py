"""Whether a study's own data agree with those of other laboratories, and the key `comparison` of a result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.number_formats import general, significant
from fluidfit.data.dataset import Origin
from fluidfit.data.table import Table
from fluidfit.fitting.deviations import statistics
from fluidfit.properties.quantities import quantity
from fluidfit.report.result.points import COVERAGE
from fluidfit.report.scales import has_relative_deviations
from fluidfit.workflows.compared_data import Compared

_MAD_TO_SIGMA = 1.4826  # the standard deviation of a normal distribution over its median absolute deviation
_ENOUGH_LABORATORIES = 5  # fewer do not show their own spread reliably
_NEIGHBOURS = 4  # own points, which surround a state on a grid of T and p
_SMALLEST_SPAN = {"T": 30.0, "p": 3e6}  # of a range whose ends are judged separately


@dataclass(frozen=True)
class Agreement:
    """All figures are in percent of the value."""

    laboratories: int
    difference: float  # the own data minus the median of the other laboratories
    limit: float | None  # the difference that chance explains; None if nothing shows the others' uncertainty
    agrees: bool | None


def comparison_summary(
    compared: Compared, table: Table, calculated: Array, deviations: Array, own: Array
) -> dict[str, Any]:
    """Return the key `comparison`. `table` has all points of the result, and `own` the rows of the study's own."""
    is_other = table.label("role") == "compared"
    is_other[own] = False
    rows = list(_source_rows(compared, table.take(is_other), deviations[is_other]))
    name = table.label("property")[own[0]]
    is_usable = (table.label("property") == name) & np.isfinite(deviations)
    is_own = np.isin(np.arange(len(table)), own) & is_usable
    overall, sentence = None, ""
    if not is_other.any():
        sentence = "Your data cannot be compared: no point of the other sources lies inside the correlation's range."
    elif (is_other & is_usable).any() and is_own.any() and has_relative_deviations(name, table.measured[is_usable]):
        origins = [origin for pool in compared.pools for origin in pool.origins]
        judge = _Judge(table, calculated, is_own, is_other & is_usable, _laboratories(origins))
        overall = judge.agreement(is_usable)
        end = judge.worst_end()
        sentence = _sentence(overall, end if overall.agrees else None)
        if end and not overall.agrees and abs(end[1].difference) > 1.5 * abs(overall.difference):
            sentence = f"{sentence[:-1]}, and the difference is {significant(abs(end[1].difference), 2)} % {end[0]}."
        overall = replace(overall, agrees=False) if end else overall
    return {
        "sentence": sentence,
        "agreement": overall and asdict(overall),
        "statistics": asdict(statistics(deviations[is_other])),
        "n_outside": compared.outside.total(),
        "n_other_phase": compared.other_phase.total(),
        "sources": rows,
    }


def _source_rows(compared: Compared, table: Table, deviations: Array) -> Iterator[dict[str, Any]]:
    """Yield a row for each source and property, even if none of its points counts."""
    sources, properties = table.label("source"), table.label("property")
    methods: dict[tuple[str, str], dict[str, None]] = {}
    for dataset in (dataset for pool in compared.pools for dataset in pool.datasets):
        key = (dataset.table.label("source")[0], str(dataset.property))
        methods.setdefault(key, {}).update(dict.fromkeys(filter(None, [dataset.method])))
    dois = {origin.name: origin.doi for pool in compared.pools for origin in pool.origins}
    for key, method in methods.items():
        rows = (sources == key[0]) & (properties == key[1])
        if rows.any() or compared.outside[key] or compared.other_phase[key]:
            states = {name: table[name][rows] for name in ("T", "p") if name in table}
            yield {
                "source": key[0],
                "doi": dois[key[0]],
                "property": key[1],
                "method": "; ".join(method) or None,
                "statistics": asdict(statistics(deviations[rows])),
                "n_outside": compared.outside[key],
                "n_other_phase": compared.other_phase[key],
                "range": {name: [x.min(), x.max()] for name, x in states.items() if x.size and np.isfinite(x).all()},
            }


def _laboratories(origins: Sequence[Origin]) -> dict[str, str]:
    """Return each source's laboratory. Papers with one first author often print the same values, so they count once."""
    laboratories = {}
    for origin in origins:
        surname, _, given = origin.authors[0].casefold().partition(",") if origin.authors else (origin.name, "", "")
        laboratories[origin.name] = f"{surname}, {given.strip()[:1]}"
    return laboratories


class _Judge:
    """Compares the own data with the median of the laboratories, so that neither a large nor a wrong paper decides."""

    def __init__(
        self, table: Table, calculated: Array, is_own: Array, is_other: Array, laboratories: Mapping[str, str]
    ) -> None:
        self.table, self.is_own, self.is_other = table, is_own, is_other
        self.laboratory = np.array([laboratories.get(name, "") for name in table.label("source")], object)
        with np.errstate(all="ignore"):
            self.deviation = 100 * (table.measured / calculated - 1)
            self.u = 100 * table.u_measured / np.abs(table.measured)
        self.difference = self._own_deviation_nearby() - self.deviation

    def _own_deviation_nearby(self) -> Array:
        """Return for each point the mean deviation of the nearest own points, so that the form's misfit cancels."""
        from scipy.spatial import KDTree

        spans = {**_SMALLEST_SPAN, "x1": 0.1}
        states = np.column_stack([np.nan_to_num(self._column(name)) for name in spans])
        states /= np.maximum(np.ptp(states[self.is_own], axis=0), list(spans.values()))
        ranks = list(range(1, min(_NEIGHBOURS, self.is_own.sum()) + 1))
        _, nearest = KDTree(states[self.is_own]).query(states, k=ranks)
        return np.asarray(self.deviation[self.is_own][nearest].mean(axis=1))

    def agreement(self, chosen: Array) -> Agreement:
        others, own = self.is_other & chosen, self.is_own & chosen
        groups = [others & (self.laboratory == name) for name in dict.fromkeys(self.laboratory[others])]
        biases = np.array([np.median(self.difference[rows]) for rows in groups])
        difference = float(np.median(biases))
        spread = _MAD_TO_SIGMA * np.median(np.abs(biases - difference))
        own_u, others_u = self._stated(own), self._stated(others)
        if len(groups) < _ENOUGH_LABORATORIES:
            if len(groups) < 3 and not (own_u or others_u):
                return Agreement(len(groups), difference, None, None)
            spread = max(spread if len(groups) > 2 else 0.0, others_u)
        limit = float(COVERAGE * np.hypot(spread, own_u or np.std(self.deviation[self.is_own])))
        return Agreement(len(groups), difference, limit, abs(difference) <= limit)

    def _column(self, name: str) -> Array:
        return self.table[name] if name in self.table else np.zeros(len(self.table))

    def _stated(self, rows: Array) -> float:
        stated = self.u[rows & (self.u > 0)]
        return float(np.median(stated)) if stated.size else 0.0

    def worst_end(self) -> tuple[str, Agreement] | None:
        """Return the end of the range where the data disagree most, if they do.

        Most papers are at room temperature and at ambient pressure, so the overall median can hide a wrong slope.
        """
        # Where many laboratories exist, one or two at an end may be the wrong ones. Otherwise they are all there is.
        found, count = [], len(set(self.laboratory[self.is_other]))
        fewest = 3 if count >= _ENOUGH_LABORATORIES else 1
        for name, smallest in _SMALLEST_SPAN.items():
            x = self._column(name)
            if not np.ptp(x[self.is_own]) >= smallest:
                continue
            known = quantity(name)
            _, low, high, _ = np.linspace(x[self.is_own].min(), x[self.is_own].max(), 4)
            for word, edge, chosen in (("below", low, x <= low), ("above", high, x >= high)):
                if len(set(self.laboratory[self.is_other & chosen])) >= fewest:
                    found.append((f"{word} {general(edge / known.scale, 3)} {known.unit}", self.agreement(chosen)))
        disagreeing = [end for end in found if end[1].agrees is False]
        return max(disagreeing, key=lambda end: abs(end[1].difference), default=None)


def _sentence(overall: Agreement, end: tuple[str, Agreement] | None) -> str:
    def others(found: Agreement) -> str:
        return "the other laboratory" if found.laboratories == 1 else f"the {found.laboratories} other laboratories"

    def offset(found: Agreement) -> str:
        return f"{significant(abs(found.difference), 2)} % {'above' if found.difference > 0 else 'below'}"

    def reason(found: Agreement) -> str:
        relation = "within" if found.agrees else "more than"
        return (
            f"which is {relation} the {significant(found.limit, 2)} % that the uncertainties explain (k = {COVERAGE})"
        )

    theirs = "its values" if overall.laboratories == 1 else "their median"
    if overall.agrees is None:
        median = "" if overall.laboratories == 1 else "the median of "
        return (
            f"Your data lie {offset(overall)} {median}{others(overall)}, but no uncertainty is stated by which to "
            "judge whether they agree."
        )
    if end:
        where, found = end
        there = "the laboratory" if found.laboratories == 1 else f"the median of the {found.laboratories} laboratories"
        return (
            f"Your data agree with {others(overall)} only in part: overall they lie {offset(overall)} {theirs}, but "
            f"{where} they lie {offset(found)} {there} there, {reason(found)}."
        )
    verb = "agree" if overall.agrees else "do not agree"
    return f"Your data {verb} with {others(overall)}: they lie {offset(overall)} {theirs}, {reason(overall)}."
