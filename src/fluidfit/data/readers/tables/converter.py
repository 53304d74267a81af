"""Converting columns to SI: their units, and the coverage factor of their uncertainties."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.readers.tables.headings import Heading, UncertaintyKind
from fluidfit.data.readers.tables.numerals import Numbers
from fluidfit.data.readers.tables.sheet import Log
from fluidfit.data.readers.tables.vocabulary import is_name
from fluidfit.properties.quantities import ATMOSPHERE, QUANTITIES
from fluidfit.properties.units import conversion, is_familiar, is_gauge, is_unit_of

_PERCENT = ("%", "percent")


@dataclass(frozen=True)
class Scale:
    """The conversion of one column: SI = size * number + offset. `quantity` is None for a plain number."""

    unit: str
    quantity: str | None = None
    size: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class Converter:
    file: str
    units: Mapping[str, str]  # as the user gave them
    coverage_factor: float | None  # as the file states it
    log: Log
    used: set[str] = field(default_factory=set)  # the keys of `units` that named a column

    def scale(self, heading: Heading, place: str) -> Scale:
        """Return the conversion of a column to SI. `place` says where its heading stands, for messages."""
        given, quantity = self._given(heading), heading.expected and heading.expected.unit
        if not quantity:
            return Scale(heading.unit or "", size=1 / heading.factor)
        unit = self._unit(heading, given, quantity, place)
        size, offset = _conversion(unit, quantity, place)
        if heading.second_unit and _conversion(heading.second_unit, quantity, place) != (size, offset):
            raise InputError(
                f"{place}: the row below gives another unit, {heading.second_unit}. Keep only the right one."
            )
        if is_gauge(unit):
            message = f"{self.file} gives gauge pressures ({unit}), so {ATMOSPHERE / 1e3} kPa is added to each."
            self.log.warn("assumed-atmosphere", f"{message} For another atmosphere, give absolute pressures.")
        unit = unit if heading.factor == 1 else f"10^{-round(np.log10(heading.factor))} {unit}"
        return Scale(unit, quantity, size / heading.factor, offset)

    def _given(self, heading: Heading) -> str | None:
        """Return the unit that the user gave for this column, if any."""
        keys = [key for key in self.units if key == heading.text]
        if not heading.uncertainty:
            keys += [key for key in self.units if key == heading.name]
            keys += [
                key for key in self.units if heading.expected and is_name(key, heading.expected, with_symbols=True)
            ]
        self.used.update(keys)
        return self.units[keys[0]] if keys else None

    def _unit(self, heading: Heading, given: str | None, quantity: str, place: str) -> str:
        """Choose the column's unit. The file's own unit is preferred, because one --units serves all files of a fit."""
        own = heading.unit
        if own and given and is_familiar(own) and is_unit_of(own, quantity):
            if conversion(own, quantity) != _conversion(given, quantity, "--units"):
                message = f"{place} states its own unit, so {own} is used and not {given}."
                self.log.warn("unit-ignored", f"{message} If the file is wrong, correct it there.")
            return own
        if unit := given or own:
            return unit
        example = QUANTITIES[quantity].unit if quantity in QUANTITIES else quantity.removesuffix("^1")
        flag = f"{heading.name}={example}"
        raise InputError(
            f"{place}: no unit is given. Write one in the file, as in '{heading.name} [{example}]', "
            f"or give it with --units {repr(flag) if ' ' in flag else flag}."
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
        unit = next(filter(None, [heading.unit, self._given(heading)]), None)
        stated = numbers.values / heading.factor
        is_percent = numbers.is_percent | (unit in _PERCENT)
        if not kind.is_relative and scale.unit in _PERCENT:
            is_percent[:] = False  # the uncertainty of a percentage is in percentage points
        if not kind.is_relative:
            has_own_unit = unit not in (None, scale.unit, *_PERCENT) and (scale.quantity or scale.unit)
            size = _conversion(unit or "", scale.quantity or scale.unit, place)[0] if has_own_unit else scale.size
        elif unit not in (None, "1", "-", "ppm", *_PERCENT):
            raise InputError(f"{place}: a relative uncertainty is a plain number or in %, not in {unit}.")
        elif unit != "ppm" and (stated[~is_percent] >= 0.5).any():
            raise InputError(f"{place}: these look like percentages. If so, change the heading to {heading.text}/%.")
        else:
            size = 1e-6 if unit == "ppm" else 1.0
        absolute = size * (np.abs(values) if kind.is_relative else 1.0)
        return stated * np.where(is_percent, np.abs(values) / 100, absolute) / self.coverage(kind)


def _conversion(unit: str, quantity: str, place: str) -> tuple[float, float]:
    try:
        return conversion(unit, quantity)
    except InputError as error:
        raise InputError(f"{place}: {error}") from error
