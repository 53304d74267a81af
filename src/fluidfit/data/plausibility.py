"""Values that cannot be what their unit says: 0.88 kg/m3 for a liquid, or 25 K for a biodiesel."""

import re
from dataclasses import dataclass, replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.dataset import DataSet
from fluidfit.data.table import Table
from fluidfit.properties.quantities import QUANTITIES
from fluidfit.properties.units import conversion


@dataclass(frozen=True)
class _Sizes:
    """In SI. No fluid lies outside `possible`, and few liquids outside `usual`."""

    possible: tuple[float, float]
    usual: tuple[float, float]
    units: tuple[str, ...]  # those that it may have been in, the likeliest first


_SIZES = {
    "T": _Sizes((1e-9, 1e4), (200, 700), ("K", "°C", "°F")),
    "p": _Sizes((0, 1e10), (5e4, 5e8), ("MPa", "kPa", "bar", "Pa")),
    "density": _Sizes((0, 2.5e4), (400, 2500), ("kg/m3", "g/cm3", "lb/ft3")),
    "viscosity": _Sizes((2e-7, 1e13), (1e-4, 10), ("mPa s", "Pa s", "µPa s")),
    "conductivity": _Sizes((1e-3, 500), (0.03, 1), ("W/(m K)", "mW/(m K)")),
    "speed_of_sound": _Sizes((20, 2e4), (300, 3000), ("m/s", "km/s")),
    "vapour_pressure": _Sizes((1e-15, 2e8), (1, 2e7), ("kPa", "Pa", "MPa")),
}
_CRYOGEN = re.compile(r"(?i)helium|hydrogen|deuterium|neon|^(He|H2|D2|Ne)\b")
_COLD = re.compile(r"(?i)nitrogen|oxygen|argon|krypton|fluorine|monoxide|air|methane|ethane|propane|LNG|^(N2|O2|Ar)\b")
_METAL = re.compile(r"(?i)mercury|sodium|potassium|lithium|gallium|indium|tin\b|lead|bismuth|alumin|metal|alloy")
_IF_GAS = " If these are a gas's, add a line '# phase: gas'."


def check_possible(table: Table, units: dict[str, str]) -> None:
    """Refuse what no fluid can have."""
    for name in _SIZES.keys() & table.values.keys() & units.keys():
        low, high = _SIZES[name].possible
        # A density of zero is the dilute gas's, as an input.
        is_zero = (table[name] == 0) & (table.label("property") == name)
        if (wrong := (table[name] < low) | (table[name] > high) | is_zero).any():
            raise InputError(_message(table, name, units[name], wrong, "cannot be"))


def checked(dataset: DataSet) -> DataSet:
    """Refuse what no liquid can have, and warn of what few have. A table of plain numbers may be of anything."""
    table, units, fluid = dataset.table, dict(dataset.units), dataset.fluid or ""
    check_possible(table, units)
    if dataset.property is None:
        return dataset
    is_gas = bool(np.isin(table.label("phase"), ["gas", "supercritical"]).any())
    is_gas |= dataset.property == "conductivity" and np.nanmax(table["conductivity"]) < 0.06
    is_cryogen = bool(_CRYOGEN.search(fluid))
    notices = []
    for name in [name for name in table.values if name in _SIZES and name in units]:
        low, high, scale = np.nanmin(table[name]), np.nanmax(table[name]), conversion(units[name], name)
        is_thin = bool(np.mean(table[name] < 2e-5) > 0.5 and high < 1e-4 and not (is_gas or is_cryogen))
        impossible = {
            "T": (low < 50 and not is_cryogen, " If this is helium, hydrogen or neon, name the fluid."),
            "p": (0 < high < 500 and not is_gas, _IF_GAS),
            "density": (high < 25 and not is_gas, _IF_GAS),
            "viscosity": (is_thin or scale[0] >= 1e6, _IF_GAS * is_thin),
            "conductivity": (low > 5 and not _METAL.search(fluid), " If this is a liquid metal, name the fluid."),
        }.get(name, (False, ""))
        if impossible[0]:
            wrong = table[name] < 50 if name == "T" else ~np.isnan(table[name])
            raise InputError(_message(table, name, units[name], wrong, "cannot be a liquid's") + impossible[1])
        is_doubtful = {
            "T": (low > 520 and scale[1] > 0) or (high < 200 and low < 130 and not (is_cryogen or _COLD.search(fluid))),
            "p": high > 2e9 or (0 < high < 6e4 and not is_gas),
            "density": high < 200 and not (is_gas or is_cryogen),
            "viscosity": (low > 0.1 and scale[0] >= 1) or low > 1e3,
        }.get(name, False)
        if is_doubtful:
            message = _message(table, name, units[name], ~np.isnan(table[name]), "is unusual for a liquid's")
            notices.append(Notice("doubtful-unit", message))
    return replace(dataset, notices=(*dataset.notices, *notices))


def _message(table: Table, name: str, unit: str, wrong: Array, verdict: str) -> str:
    scale, offset = conversion(unit, name)
    written = (table[name] - offset) / scale
    index = int(np.argmax(wrong))
    word = {"T": "temperature", "p": "pressure"}.get(name, name.replace("_", " "))
    said = f"{table.place(index)}: {written[index]:.6g} {unit} {verdict}{' a' * (verdict == 'cannot be')} {word}."
    likely = _likely_unit(written[~np.isnan(written)], name, (scale, offset))
    # One slip among sound values is no matter of units.
    is_slip = (
        wrong.sum() == 1 < len(wrong) and _SIZES[name].usual[0] <= np.nanmedian(table[name]) <= _SIZES[name].usual[1]
    )
    if likely and not is_slip:
        return f"{said} The values are probably in {likely}: if so, correct the unit."
    if name == "p" and -1.1e5 < table[name][index] < 0:
        return f"{said} For gauge pressures, write the unit as barg, psig or 'MPa gauge'."
    return f"{said} Check the value and its unit (fluidfit expects about {_usual(name)})."


def _likely_unit(written: Array, name: str, stated: tuple[float, float]) -> str | None:
    low, high = _SIZES[name].usual
    for unit in _SIZES[name].units:
        scale, offset = conversion(unit, name)
        with np.errstate(over="ignore"):
            values = written * scale + offset
        if (scale, offset) != stated and np.mean((values >= low) & (values <= high)) > 0.8:
            return unit
    return None


def _usual(name: str) -> str:
    quantity = QUANTITIES[name]
    low, high = (size / quantity.scale for size in _SIZES[name].usual)
    return f"{low:g} to {high:g} {quantity.unit}"
