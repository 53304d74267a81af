"""The tables that papers on binary mixtures print: the excess property, and the coefficients of each isotherm."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.number_formats import concise, significant
from fluidfit.data.table import Table
from fluidfit.models.correlation import derived_with_uncertainties, form_of
from fluidfit.models.mixtures.binary import BinaryForm
from fluidfit.models.mixtures.excess import PARTIAL_MOLAR_VOLUMES
from fluidfit.models.mixtures.pure_liquids import has_pressures, is_mixed, pressures
from fluidfit.models.mixtures.terms import isotherm_fits, state_groups
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import heading, heading_of, unit_text
from fluidfit.report.result.derived import IN_PARENTHESES, spread, with_uncertainty
from fluidfit.report.result.phrases import in_words
from fluidfit.report.result.points import MAX_LISTED, Points
from fluidfit.report.result.record import Record
from fluidfit.report.tables import Column, ReportTable, fixed, number, rounded_number, rows_of, tabulate, text

_MOST_ON_PAGE = 400
# How LaTeX sets the symbols in these tables.
LATEX_SYMBOLS = {
    **{f"{letter}^E": rf"${letter}^\mathrm{{E}}$" for letter in "VH"},
    **{f"V{i}∞": rf"$\bar{{V}}_{i}^\infty$" for i in (1, 2)},
    **{f"{letter}{i}": f"${letter}_{i}$" for letter in "xVMAG" for i in range(9)},
    **{f"{greek}{i}": f"$\\{name}_{i}$" for greek, name in (("ρ", "rho"), ("η", "eta")) for i in (1, 2)},
    **{f"{name}{pair}": f"$\\{name}_{{{pair}}}$" for name in ("nu", "eta") for pair in (12, 21)},
}
_SIX_DIGITS = ("density", "refractive_index", "speed_of_sound")


def binary_form(record: Record) -> BinaryForm | None:
    """Return the form if the record is the fit of a binary mixture."""
    form = form_of(record.correlation)
    return form if isinstance(form, BinaryForm) and record.summary["kind"] == "fit" else None


def mixture_summary(form: BinaryForm, table: Table) -> dict[str, Any]:
    """Return what `result.json` holds under the key `mixture`. Coefficients are in their own units, the rest in SI."""
    entries = []
    for fit in isotherm_fits(form, table):
        points, values, u = table.take(fit.rows), fit.values, fit.u
        if form.interactions[0].is_logarithm:
            values, u = np.exp(values), np.exp(values) * u
        errors = fit.residuals * form.excess_quantity.scale
        if form.is_logarithmic:
            errors = -points.measured * np.expm1(-fit.residuals)
        # A density's sigma is that of V^E, which has no deviation in percent.
        has_aard = not form.is_excess and form.measurand != "density"
        names = form.interaction_names(len(values))
        entries.append(
            {
                "source": points.label("source")[0],
                "T": float(np.median(points["T"])),
                "p": float(np.median(pressures(points))) if "p" in points else None,
                "n": len(points),
                "coefficients": {
                    name: {"value": float(values[k]), "u": float(u[k]) if fit.dof else None}
                    for k, name in enumerate(names)
                },
                "sigma": float(np.sqrt(errors @ errors / fit.dof)) if fit.dof else None,
                "aard": float(100 * np.mean(np.abs(errors / points.measured))) if has_aard else None,
            }
        )
    masses = [None if np.isnan(mass) else float(mass) for mass in form.molar_masses]
    components = [{"name": name, "molar_mass": mass} for name, mass in zip(form.components, masses, strict=True)]
    return {"components": components, "excess_property": form.excess_quantity.name, "isotherms": entries}


def _unit_sentences(form: BinaryForm) -> list[str]:
    return [f"The coefficients are in {unit_text(form.interaction_unit)}."] if form.interaction_unit else []


def isotherm_table(record: Record, most: int = _MOST_ON_PAGE) -> ReportTable:
    title, form = "Coefficients of each isotherm", binary_form(record)
    entries = record.summary.get("mixture", {}).get("isotherms", ())
    if not (form and entries):
        return tabulate(title, [])
    known = form.excess_quantity

    def coefficient(name: str) -> Column:
        def cell(entry: Mapping[str, Any]) -> str:
            if not (found := entry["coefficients"].get(name)):
                return ""
            value, u = found["value"], found["u"]
            return concise(value, max(u, 1e-6 * abs(value))) if u else significant(value, 5)

        return Column(name, cell)

    sentences = [*_unit_sentences(form), IN_PARENTHESES]
    if "terms" in form.context.get("chosen", ()):
        sentences.append("An F-test at 5 % chose the number of terms.")
    sentences.append(
        "Each isotherm is fitted by itself, with equal weights. n counts its mixtures, without the pure liquids. σ is "
        "the root of the sum of squared residuals over n less the number of coefficients."
    )
    if len(entries) > most:
        sentences.append(f"These are {most} of the {len(entries)} isotherms. result.json has them all.")
    return tabulate(
        title,
        [entries[index] for index in spread(np.arange(len(entries)), most)],
        text("source") if len({entry["source"] for entry in entries}) > 1 else None,
        fixed(heading("T"), "T"),
        number(heading("p"), "p", 1e6, 4) if "p" in form.inputs else None,
        text("n"),
        *map(coefficient, max((entry["coefficients"] for entry in entries), key=len)),
        rounded_number(heading_of(known, "σ"), "sigma", known.scale, 2),
        None if entries[0]["aard"] is None else rounded_number("AARD/%", "aard", digits=2),
        note=" ".join(sentences),
    )


def fitted_points(record: Record, form: BinaryForm) -> Table:
    """Return the fitted points isotherm by isotherm, with the `excess` that follows from each measured value."""
    points = Points.of(record).counted
    table = points.table
    excess = form.excess_of(table.measured, table, form.measured_pure(table))
    return table.with_values({"excess": excess, "row": points.rows}).take(np.concatenate(state_groups(table)))


def _state_columns(table: Table) -> list[Column | None]:
    return [
        text("source") if len(set(table.label("source"))) > 1 else None,
        fixed(heading("T"), "T"),
        number(heading("p"), "p", 1e6, 4) if has_pressures(table) else None,
    ]


def _decimals(values: Array, digits: int) -> int:
    """Return the number of decimals that show the largest value to so many digits."""
    return int(np.clip(digits - 1 - np.floor(np.log10(np.abs(values).max() or 1.0)), 0, 12))


def excess_table(record: Record) -> ReportTable:
    if not (form := binary_form(record)):
        return tabulate("", [])
    known, own, table = form.excess_quantity, quantity(form.measurand), fitted_points(record, form)
    shown = table.take(np.arange(min(len(table), _MOST_ON_PAGE)))
    columns = _columns(record, form, shown)
    places = _decimals(columns["excess"] / known.scale, 4)
    own_places = _decimals(shown.measured / own.scale, 6 if own.name in _SIX_DIGITS else 5)
    note = f"x1 is the mole fraction of {form.components[0]}."
    if not form.is_excess:
        note += f" {_definition(form)} It is calculated from the measured values of the mixture and the pure liquids."
    if len(shown) < len(table):
        note += f" These are the first {len(shown)} of {len(table):,} points. report.xlsx has more."
    return tabulate(
        f"{excess_in_words(form)} at each measured point",
        rows_of({**columns, "source": shown.label("source")}),
        *_state_columns(table),
        fixed("x1", "x1", 4 if table["x1"][table["x1"] > 0].min() > 1e-3 else 6),
        None if form.is_excess else fixed(heading(own.name), own.name, own_places, own.scale),
        fixed(heading_of(known), "excess", places, known.scale),
        fixed("correlation", "calculated", places, known.scale),
        note=note,
    )


def excess_in_words(form: BinaryForm) -> str:
    """Return the name of the excess property, with a capital letter."""
    return (in_words(form.excess_quantity.name)).replace("_", " ").capitalize()


def _definition(form: BinaryForm) -> str:
    if form.measurand == "density":
        return "V^E = (x1 M1 + x2 M2)/ρ − x1 M1/ρ1 − x2 M2/ρ2 is the excess molar volume."
    y = form.excess_quantity.letter[1:]
    return f"Δ{y} = {y} − x1 {y}1 − x2 {y}2 is the deviation from the mean by mole fraction."


def _columns(record: Record, form: BinaryForm, table: Table) -> dict[str, Array]:
    derived = derived_with_uncertainties(record.correlation, table)
    calculated = record.calculated[table["row"].astype(int)] if form.is_excess else derived[form.excess_quantity.name]
    return {**table.values, **derived, "calculated": calculated}


def dilution_table(record: Record, most: int = 30) -> ReportTable:
    """Return the molar volume of each pure liquid, and its partial molar volume at infinite dilution in the other."""
    title, form = "Partial molar volumes at infinite dilution", binary_form(record)
    if not form or form.measurand != "density":
        return tabulate(title, [])
    table = fitted_points(record, form)
    table = table.take(is_mixed(table)).with_labels(source="")
    states = table.take(spread(np.array([rows[0] for rows in state_groups(table)]), most))
    first, second = (derived_with_uncertainties(record.correlation, states.with_values({"x1": x})) for x in (1.0, 0.0))
    V1, V2, *limits = PARTIAL_MOLAR_VOLUMES
    one, two = form.components
    note = (
        f"V1 and V2 are the molar volumes of pure {one} and pure {two}. V1∞ is the partial molar volume of a trace of "
        f"{one} in {two}, and V2∞ the reverse. {IN_PARENTHESES} The limits are slopes at the ends of the fitted curve. "
        "They change with its number of terms, often by more than their uncertainty."
    )
    return tabulate(
        title,
        rows_of({**states.values, **first, V2.name: second[V2.name]}),
        *_state_columns(table),
        fixed(heading_of(V1), V1.name, 3, V1.scale),
        with_uncertainty(limits[0]),
        fixed(heading_of(V2), V2.name, 3, V2.scale),
        with_uncertainty(limits[1]),
        note=note,
    )


def mixture_tables(record: Record, most_rows: int = _MOST_ON_PAGE) -> list[ReportTable]:
    """Return the tables. One with more than `most_rows` is continued in another, as a printed page needs it."""
    return [
        replace(table, rows=table.rows[start : start + most_rows], **continued)
        for table in (isotherm_table(record), dilution_table(record), excess_table(record))
        for start in range(0, len(table.rows), most_rows)
        for continued in [dict[str, Any](title=f"{table.title}, continued", note="") if start else {}]
    ]


def mixture_sheets(record: Record) -> Iterator[tuple[str, Sequence[tuple[str, Array]], list[str]]]:
    """Yield the name, the headed columns and the explanations of each sheet for the workbook."""
    if not (form := binary_form(record)):
        return
    table, known = fitted_points(record, form), form.excess_quantity
    listed = table.take(spread(np.arange(len(table)), MAX_LISTED))
    columns, has_sources = _columns(record, form, listed), len(set(table.label("source"))) > 1
    names = [name for name in ("T", "p", "x1", form.measurand) if name in table and name != known.name]
    headed = [(heading(name), columns[name] / quantity(name).scale) for name in names]
    headed.append((heading_of(known), columns["excess"] / known.scale))
    headed.append((heading_of(known, "calculated {}"), columns["calculated"] / known.scale))
    for each in form.derived_quantities:
        headed += [(heading_of(each), columns[each.name] / each.scale)] if each != known else []
        if f"u_{each.name}" in columns:
            pattern = "u(calculated {})" if each == known else "u({})"
            headed.append((heading_of(each, pattern), columns[f"u_{each.name}"] / each.scale))
    headed += [("source", listed.label("source"))] if has_sources else []
    yield "Excess property", headed, [] if form.is_excess else [_definition(form)]
    if not (entries := record.summary.get("mixture", {}).get("isotherms")):
        return
    headed = [(heading(name), np.array([e[name] for e in entries], float) / quantity(name).scale) for name in "Tp"]
    for name in max((entry["coefficients"] for entry in entries), key=len):
        for key, header in (("value", name), ("u", f"u({name})")):
            headed.append((header, np.array([e["coefficients"].get(name, {}).get(key) for e in entries], float)))
    headed.append((heading_of(known, "σ"), np.array([entry["sigma"] for entry in entries], float) / known.scale))
    headed += [("source", np.array([entry["source"] for entry in entries]))] if has_sources else []
    yield "Isotherms", headed, _unit_sentences(form)
