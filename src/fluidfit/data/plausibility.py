"""Checks for values that do not suit their stated unit, such as 0.88 kg/m3 for a liquid or 25 K for a biodiesel.

The limits are in the record of each quantity, in `properties/quantities.py`.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import ColumnError, flag
from fluidfit.core.notices import Notice
from fluidfit.core.number_formats import span
from fluidfit.data.dataset import DataSet
from fluidfit.data.table import Table
from fluidfit.properties.quantities import PROPERTIES, QUANTITIES, is_added_property, is_molar, must_be_positive
from fluidfit.properties.records import FluidKind, UnitCheck
from fluidfit.properties.units import conversion

_NAMES_OF_KIND: dict[FluidKind, re.Pattern[str]] = {
    "cryogen": re.compile(r"(?i)helium|hydrogen|deuterium|neon|^(He|H2|D2|Ne)\b"),
    "liquefied gas": re.compile(
        r"(?i)nitrogen|oxygen|argon|krypton|fluorine|monoxide|air|methane|ethane|propane|LNG|^(N2|O2|Ar)\b"
    ),
    "liquid metal": re.compile(
        r"(?i)mercury|sodium|potassium|lithium|gallium|indium|tin\b|lead|bismuth|alumin|metal|alloy"
    ),
}
_ADVICE_FOR_KIND: dict[FluidKind, str] = {
    "gas": " If the fluid is a gas, give --columns phase=gas",
    "cryogen": " If this is helium, hydrogen or neon, name it with --fluid.",
    "liquefied gas": " If this is a liquefied gas, name it with --fluid.",
    "liquid metal": " If this is a liquid metal, name it with --fluid.",
}
_LIKELY_MOLAR_UNITS = {"cp": ("J/(mol K)", "kJ/(mol K)"), "enthalpy_of_vaporisation": ("kJ/mol", "J/mol")}
_TYPICAL_MOLAR_MASS = 0.1  # kg/mol; good enough to tell whether values that are labelled as specific may be molar


def check_possible(table: Table, units: Mapping[str, str], headings: Mapping[str, str] | None = None) -> None:
    """Refuse values that no fluid can have. Only the columns that `units` names are checked."""
    for name, record in QUANTITIES.items():
        if name not in table or name not in units:
            continue
        low, high = record.possible_range
        wrong = (table[name] < low) | (table[name] > high)
        if must_be_positive(name):
            # Only measured values are checked here: a density of zero is a valid input, for the dilute gas.
            wrong |= (table[name] <= 0) & (table.label("property") == name)
        if wrong.any():
            heading = (headings or {}).get(name)
            verdict = f"cannot be {'an' if record.in_words[0] in 'aeiou' else 'a'}"
            raise ColumnError(_message(table, name, units[name], wrong, verdict, heading), name)


def checked(dataset: DataSet) -> DataSet:
    """Refuse values that no liquid has, and return the data set with a warning for values that few liquids have."""
    table = dataset.table
    units = {n: unit for n, unit in dataset.units.items() if n == dataset.property or not is_added_property(n)}
    if "molar_mass" not in table.labels:  # then a molar value cannot be quoted as the file gives it
        units = {name: QUANTITIES[name].si_unit if is_molar(name, unit) else unit for name, unit in units.items()}
    check_possible(table, units, dataset.headings)
    if dataset.property is None:  # a table of plain numbers need not describe a liquid
        return dataset
    kinds = _kinds_of_fluid(table, dataset.property, dataset.fluid or "")
    notices = []
    for name, values in table.values.items():
        if name not in QUANTITIES or name not in units or (name == "p" and _is_saturation_line(table)):
            continue
        checks = [check for check in QUANTITIES[name].unit_checks if kinds.isdisjoint(check.unless)]
        failed = [check for check in checks if _applies(check, values, *_conversion(table, name, units[name]))]
        for check in failed:
            if check.is_error:
                raise ColumnError(_refusal(dataset, name, units[name], check), name)
        if failed:
            message = _message(
                table, name, units[name], ~np.isnan(values), "is unusual for a liquid's", dataset.headings.get(name)
            )
            notices.append(Notice("doubtful-unit", message))
    if "gas" not in kinds and not (dataset.fractions or dataset.varying):
        notices += _trend_notices(table, dataset.property)
    return replace(dataset, notices=(*dataset.notices, *notices))


def _is_saturation_line(table: Table) -> bool:
    """Tell whether the pressures follow the equation of Clausius and Clapeyron. They may then be very low."""
    T, p = table["T"], table["p"]
    if len(set(T[:100].tolist())) < 3 or not (p > 0).all() or p.max() < 1.5 * p.min():
        return False
    return bool(np.corrcoef(1 / T, np.log(p))[0, 1] < -0.995)


def _refusal(dataset: DataSet, name: str, unit: str, check: UnitCheck) -> str:
    """Return the message for values that no ordinary liquid has. The more likely cause comes first."""
    table, verdict = dataset.table, "cannot be a liquid's"
    message = _message(table, name, unit, table[name] < check.any_below, verdict, dataset.headings.get(name))
    if not check.unless:
        return message
    problem, _, advice = message.partition(f"{QUANTITIES[name].in_words}. ")
    of_kind = _ADVICE_FOR_KIND[check.unless[0]]
    low, high = QUANTITIES[name].gas_range
    if check.unless[0] == "gas" and low <= np.nanmin(table[name]) <= np.nanmax(table[name]) <= high:
        return (
            f"{problem}{QUANTITIES[name].in_words}, but it suits a gas.{of_kind}. Otherwise the unit is wrong. {advice}"
        )
    return f"{message.rstrip('.')}.{of_kind}"


def _trend_notices(table: Table, name: str) -> list[Notice]:
    """Warn if a property that falls with temperature in every liquid does not fall in these data."""
    T, values, least = table["T"], table[name], PROPERTIES[name].falls_by
    # Water's density is nearly constant below 300 K, and a rising pressure can make up for a rising temperature.
    if not least or len(T) < 2 or np.ptp(T) < 15 or T.max() < 300 or np.ptp(table["p"]) > 1e6 or values.min() <= 0:
        return []
    if np.cov(T, np.log(values))[0, 1] / np.var(T, ddof=1) < -least:
        return []
    words = PROPERTIES[name].in_words
    message = (
        f"{table.label('file')[0]}: the {words} does not fall as the temperature rises, and that of a liquid does. The "
        f"column may hold something else, such as a {words} corrected to one temperature. `fluidfit show` lists the "
        "columns."
    )
    return [Notice("doubtful-trend", message)]


def _kinds_of_fluid(table: Table, property: str, fluid: str) -> set[FluidKind]:
    """Return the special kinds that the fluid belongs to, judged by its name, its phase and its values."""
    kinds = {kind for kind, names in _NAMES_OF_KIND.items() if names.search(fluid)}
    is_labelled_gas = np.isin(table.label("phase"), ["gas", "supercritical"]).any()
    if is_labelled_gas or np.nanmax(table[property]) < PROPERTIES[property].gas_below:
        kinds.add("gas")
    return kinds


def _conversion(table: Table, name: str, unit: str) -> tuple[Array | float, float]:
    """Return the scale and the offset that bring a column to SI. For a molar unit, each row has its own scale."""
    if not is_molar(name, unit):
        return conversion(unit, name)
    molar_mass = np.array([given or _TYPICAL_MOLAR_MASS for given in table.label("molar_mass")], float)
    return conversion(unit, PROPERTIES[name].molar_unit)[0] * (molar_mass if name == "density" else 1 / molar_mass), 0.0


def _applies(check: UnitCheck, values: Array, scale: Array | float, offset: float) -> bool:
    lowest, highest = np.nanmin(values), np.nanmax(values)
    return bool(
        check.all_above < lowest < check.any_below
        and check.any_above < highest < check.all_below
        and (np.isinf(check.most_below) or np.mean(values < check.most_below) > 0.5)
        and np.min(scale) >= check.unit_at_least
        and (offset > 0 or not check.unit_has_offset)
    )


def _message(table: Table, name: str, unit: str, wrong: Array, verdict: str, heading: str | None) -> str:
    """Describe the first wrong value as the file gives it, and say how to correct it."""
    record = QUANTITIES[name]
    scale, offset = _conversion(table, name, unit)
    in_file = (table[name] - offset) / scale
    index = int(np.argmax(wrong))
    value = f"{in_file[index]:.6g} {unit}".strip()
    problem = f"{table.place(index)}: {value} {verdict} {record.in_words}."
    if record.usual_range is None:
        return f"{problem} Check the value{' and its unit' if unit else ''}."
    low, high = record.usual_range
    likely_unit = _likely_unit(table, in_file, name, unit, record.usual_range)
    # One wrong value among normal ones is a typing error, and does not mean that the unit is wrong.
    is_typing_error = wrong.sum() == 1 and len(wrong) > 1 and low <= np.nanmedian(table[name]) <= high
    if likely_unit and not is_typing_error:
        advice = f"{problem} The values are probably in {likely_unit}. If so, correct the unit"
        is_one_column = heading and not re.search(r"^\(|[)\]], .*[(\[]|(\.\.\.|rows\))$", heading)
        return (
            f"{advice}, or give {flag('--columns', {name: f'{heading} [{likely_unit}]'})}"
            if is_one_column
            else f"{advice}."
        )
    if name == "p" and -1.1e5 < table[name][index] < 0:
        return f"{problem} For gauge pressures, write the unit as barg, psig or 'MPa gauge'."
    usual = span([low / record.scale, high / record.scale])
    return f"{problem} Check the value and its unit (fluidfit expects about {usual} {record.unit})."


def _likely_unit(table: Table, in_file: Array, name: str, stated: str, usual: tuple[float, float]) -> str | None:
    """Return another unit in which most of the numbers would be usual. A molar unit most likely has a wrong prefix."""
    units, molar = QUANTITIES[name].likely_units, _LIKELY_MOLAR_UNITS.get(name, ())
    is_given = ~np.isnan(in_file)
    for unit in (*molar, *units) if is_molar(name, stated) else (*units, *molar):
        scale, offset = _conversion(table, name, unit)
        with np.errstate(over="ignore"):
            values = (in_file * scale + offset)[is_given]
        is_other = not np.allclose(values, table[name][is_given], atol=0)
        if is_other and np.mean((values >= usual[0]) & (values <= usual[1])) > 0.8:
            return unit
    return None
