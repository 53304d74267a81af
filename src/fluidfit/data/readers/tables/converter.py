"""Converting columns to SI: their units, and the coverage factor of their uncertainties."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, flag
from fluidfit.data.readers.tables.header import Column
from fluidfit.data.readers.tables.heading import Heading, UncertaintyKind
from fluidfit.data.readers.tables.numerals import SIMPLE_NUMBER, Numbers
from fluidfit.data.readers.tables.region import Region
from fluidfit.data.readers.tables.request import Request
from fluidfit.data.readers.tables.sheet import Log
from fluidfit.data.readers.tables.unit_guesses import likely_unit, sense_of_factor
from fluidfit.data.readers.tables.vocabulary import REFRACTIVE_INDEX, is_name
from fluidfit.properties.quantities import ATMOSPHERE, PROPERTIES
from fluidfit.properties.units import conversion, is_familiar, is_gauge, is_unit_of

_PERCENT = ("%", "percent")


@dataclass(frozen=True)
class Scale:
    """The conversion of one column: SI = size * number + offset. `quantity` is None for a plain number."""

    unit: str
    quantity: str | None = None
    size: Array | float = 1.0  # for molar values, each row may have its own
    offset: float = 0.0
    is_molar: bool = False  # `quantity` is then the molar SI unit


@dataclass(frozen=True)
class Converter:
    file: str
    request: Request
    coverage_factor: float | None  # as the file states it
    molar_mass: float | None  # the same, in kg/mol
    log: Log
    used: set[str] = field(default_factory=set)  # the keys of --units that named a column
    likely_units: dict[str, str] = field(default_factory=dict)  # for the columns of one table that have no unit

    def for_table(self, columns: list[Column], region: Region) -> "Converter":
        """Return a converter that can ask for all the missing units of this table at once."""
        likely = {}
        for column in columns:
            heading = column.heading
            if (
                heading.is_value
                and heading.expected
                and heading.expected.unit
                and heading.expected != REFRACTIVE_INDEX
                and not (heading.unit or self.given_unit(heading))
            ):
                cells = [row.cell(column.index).replace(",", ".") for row in region.rows[:200]]
                numbers = np.array([float(cell) for cell in cells if SIMPLE_NUMBER.fullmatch(cell)])
                likely[heading.name] = likely_unit(heading.expected.unit, numbers)
        return replace(self, likely_units=likely)

    def to_si(
        self, heading: Heading, numbers: Numbers, place: str, molar_mass: Array | float | None = None
    ) -> tuple[Array, Array | None, Scale]:
        """Return a column in SI, the standard uncertainties in its cells, and the conversion that was used.

        `place` says where its heading stands, for messages. `molar_mass` is given for molar values.
        """
        scale = self._scale(heading, numbers.values, place, molar_mass)
        if scale.quantity and numbers.is_percent.any():
            raise InputError(f"{place}: holds percentages. Give the values themselves.")
        size = scale.size * np.where(numbers.is_percent & ("%" not in heading.text), 0.01, 1.0)
        k = self.coverage(UncertaintyKind(None)) if numbers.u is not None and numbers.has_plus_minus else 1.0
        return numbers.values * size + scale.offset, None if numbers.u is None else numbers.u * size / k, scale

    def _scale(self, heading: Heading, numbers: Array, place: str, molar_mass: Array | float | None) -> Scale:
        given, quantity = self.given_unit(heading), heading.expected and heading.expected.unit
        if not quantity:
            return Scale(heading.unit or "", size=1 / heading.factor)
        quantity = quantity if molar_mass is None else PROPERTIES[heading.name].molar_unit
        factor = heading.factor
        if heading.has_two_senses and heading.unit and factor != 1 and is_unit_of(heading.unit, quantity):
            in_si = numbers * conversion(heading.unit, quantity)[0]
            is_after_unit = bool(re.search(r"[)\]].*1[0eE]", heading.text))
            factor, reason = sense_of_factor(heading, in_si, quantity, is_after_unit)
            if reason and given:  # the user has answered
                heading, factor = replace(heading, unit=None), 1.0
            elif np.isnan(factor):
                raise InputError(f"{place}: {reason}")
            elif reason:
                self.log.warn("assumed-factor", f"{place}: {reason}")
        unit = self._unit(heading, given, quantity, numbers, place)
        answer = f" To give the unit, use {flag('--units', {heading.name: likely_unit(quantity, numbers)})}"
        if heading.name in ("T", "p") and is_familiar(unit):
            answer = f" If the column holds something else, give --columns {heading.name}=none"
        size, offset = _conversion(unit, quantity, place, "" if given else answer)
        if heading.second_unit and _conversion(heading.second_unit, quantity, place) != (size, offset):
            raise InputError(
                f"{place}: the row below gives another unit, {heading.second_unit}. Keep only the right one."
            )
        if is_gauge(unit):
            message = f"{self.file} gives gauge pressures ({unit}), so {ATMOSPHERE / 1e3} kPa is added to each."
            self.log.warn("assumed-atmosphere", f"{message} For another atmosphere, give absolute pressures.")
        unit = unit if factor == 1 else f"10^{-round(np.log10(factor))} {unit}"
        if molar_mass is None:
            return Scale(unit, quantity, size / factor, offset)
        per_mass = molar_mass if heading.name == "density" else 1 / molar_mass
        return Scale(unit, quantity, size / factor * per_mass, is_molar=True)

    def given_unit(self, heading: Heading) -> str | None:
        """Return the unit that the user gave for this column, if any."""
        units = self.request.units
        keys = [key for key in units if key == heading.text]
        if not heading.uncertainty:
            keys += [key for key in units if key == heading.name]
            keys += [key for key in units if heading.expected and is_name(key, heading.expected, with_symbols=True)]
        self.used.update(keys)
        return units[keys[0]] if keys else None

    def _unit(self, heading: Heading, given: str | None, quantity: str, numbers: Array, place: str) -> str:
        """Choose the column's unit. The file's own unit is preferred, because one --units serves all files of a fit."""
        own = heading.unit
        if own and given and is_familiar(own) and is_unit_of(own, quantity):
            if not is_unit_of(given, quantity) or conversion(own, quantity) != conversion(given, quantity):
                message = f"{place} states its own unit, so {own} is used and not {given}."
                self.log.warn("unit-ignored", f"{message} If the file is wrong, correct it there.")
            return own
        if unit := given or own:
            return unit
        if quantity in PROPERTIES and PROPERTIES[quantity].si_unit == "1":
            return "1"
        likely = (
            self.likely_units if heading.name in self.likely_units else {heading.name: likely_unit(quantity, numbers)}
        )
        raise InputError(
            f"{place}: no unit is given. Write one in the file, as in '{heading.name} [{likely[heading.name]}]', or "
            f"give it with a flag. Check the units in this example, which are only guesses: {flag('--units', likely)}"
        )

    def molar_masses(self, property: str, fluids: Array | None, is_mixture: bool, place: str) -> Array | float:
        """Return the molar mass of each row's fluid, or raise `InputError` if it is not known."""
        from fluidfit.substances.molar_mass import molar_mass

        names = [self.request.fluid] if fluids is None or not any(fluids) else list(fluids)
        stated = self.request.molar_mass or (self.molar_mass if len(set(names)) == 1 and not is_mixture else None)
        masses = {name: stated or (None if is_mixture else molar_mass(name)) for name in set(names)}
        words = PROPERTIES[property].in_words
        if all(masses.values()):
            how = "Molar densities are multiplied" if property == "density" else f"The molar {words} is divided"
            self.log.remarks.append(f"{how} by the molar mass.")
            return np.array([masses[name] for name in names], float)
        by_name = "" if is_mixture or any(names) else "name the fluid, as in --fluid toluene, or "
        raise InputError(
            f"{place}: this is a molar {words}, and the molar mass is not known. To convert it, {by_name}give the "
            "molar mass, as in --columns 'molar_mass=92.14 g/mol'"
        )

    def coverage(self, kind: UncertaintyKind) -> float:
        """Return the coverage factor of an uncertainty, with a warning if it has to be assumed."""
        if kind.is_expanded is False:
            return 1.0
        if k := kind.k or self.coverage_factor:
            return k
        taken = "expanded with k = 2" if kind.is_expanded else "standard ones (k = 1)"
        self.log.warn(
            "assumed-coverage",
            f"{self.file} gives no coverage factor, so its uncertainties are taken as {taken}. "
            "To state one, add a line such as '# coverage factor: 2'.",
        )
        return 2.0 if kind.is_expanded else 1.0

    def uncertainty(self, heading: Heading, numbers: Numbers, values: Array, scale: Scale, place: str) -> Array:
        """Convert the uncertainties of `values` to standard uncertainties in SI.

        If their heading gives no unit, they have the unit of the values.
        """
        kind = heading.uncertainty or UncertaintyKind(None)
        unit = next(filter(None, [heading.unit, self.given_unit(heading)]), None)
        stated = numbers.values / heading.factor
        is_percent = numbers.is_percent | (unit in _PERCENT)
        if not kind.is_relative and scale.unit in _PERCENT:
            is_percent[:] = False  # the uncertainty of a percentage is in percentage points
        if not kind.is_relative:
            has_own_unit = unit not in (None, scale.unit, *_PERCENT) and (scale.quantity or scale.unit)
            size = scale.size
            if has_own_unit and scale.quantity and scale.is_molar:
                own_size = _conversion(unit or "", scale.quantity, place)[0]
                size = size * own_size / conversion(scale.unit, scale.quantity)[0]
            elif has_own_unit:
                size = _conversion(unit or "", scale.quantity or scale.unit, place)[0]
        elif unit not in (None, "1", "-", "ppm", *_PERCENT):
            raise InputError(f"{place}: a relative uncertainty is a plain number or in %, not in {unit}.")
        elif unit != "ppm" and (stated[~is_percent] >= 0.5).any():
            raise InputError(f"{place}: these look like percentages. If so, change the heading to {heading.text}/%.")
        else:
            size = 1e-6 if unit == "ppm" else 1.0
        absolute = size * (np.abs(values) if kind.is_relative else 1.0)
        return stated * np.where(is_percent, np.abs(values) / 100, absolute) / self.coverage(kind)


def _conversion(unit: str, quantity: str, place: str, answer: str = "") -> tuple[float, float]:
    try:
        return conversion(unit, quantity)
    except InputError as error:
        raise InputError(f"{place}: {error}{answer}") from error
