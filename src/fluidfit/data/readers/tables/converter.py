"""The unit of each column, from its heading or from the user, and the coverage factor of its uncertainties."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.readers.tables.headings import Heading, Role
from fluidfit.data.readers.tables.numerals import Numbers
from fluidfit.data.readers.tables.sheet import Log
from fluidfit.data.readers.tables.vocabulary import is_name
from fluidfit.properties.quantities import ATMOSPHERE, QUANTITIES
from fluidfit.properties.units import conversion, is_familiar, is_gauge, is_unit_of

_PERCENT = ("%", "percent")


@dataclass(frozen=True)
class Scale:
    """SI = size * number + offset. A plain number has no `quantity`."""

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
        given, quantity = self._given(heading), heading.want and heading.want.unit
        if not quantity:
            return Scale(heading.unit or "", size=1 / heading.factor)
        unit = self._unit(heading, given, quantity, place)
        size, offset = _conversion(unit, quantity, place)
        if heading.second_unit and _conversion(heading.second_unit, quantity, place) != (size, offset):
            raise InputError(f"{place}: the row below gives another unit, {heading.second_unit}. Keep the right one.")
        if is_gauge(unit):
            message = f"{self.file} gives gauge pressures ({unit}), so {ATMOSPHERE / 1e3} kPa is added to each."
            self.log.warn("assumed-atmosphere", f"{message} For another atmosphere, give absolute pressures.")
        unit = unit if heading.factor == 1 else f"10^{-round(np.log10(heading.factor))} {unit}"
        return Scale(unit, quantity, size / heading.factor, offset)

    def _given(self, heading: Heading) -> str | None:
        keys = [key for key in self.units if key == heading.text]
        if not heading.role:
            keys += [key for key in self.units if key == heading.name]
            keys += [key for key in self.units if heading.want and is_name(key, heading.want, with_symbols=True)]
        self.used.update(keys)
        return self.units[keys[0]] if keys else None

    def _unit(self, heading: Heading, given: str | None, quantity: str, place: str) -> str:
        """The file's own unit wins, since one flag serves all the files of a fit."""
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

    def coverage(self, role: Role) -> float:
        if role.is_expanded is False:
            return 1.0
        if k := role.k or self.coverage_factor:
            return k
        taken = "expanded with k = 2" if role.is_expanded else "standard ones (k = 1)"
        self.log.warn(
            "assumed-coverage",
            f"{self.file} gives no coverage factor, so its uncertainties are taken as {taken}. "
            "To state one, add a line such as '# coverage factor: 2'.",
        )
        return 2.0 if role.is_expanded else 1.0

    def uncertainty(self, heading: Heading, numbers: Numbers, values: Array, scale: Scale, place: str) -> Array:
        """A column of uncertainties of `values`, as standard ones in SI. With no unit, it has that of the values."""
        role = heading.role or Role(None)
        unit = next(filter(None, [heading.unit, self._given(heading)]), None)
        stated = numbers.values / heading.factor
        is_percent = numbers.is_percent | (unit in _PERCENT)
        if not role.is_relative and scale.unit in _PERCENT:
            is_percent[:] = False  # percentage points
        if not role.is_relative:
            has_own_unit = unit not in (None, scale.unit, *_PERCENT) and (scale.quantity or scale.unit)
            size = _conversion(unit or "", scale.quantity or scale.unit, place)[0] if has_own_unit else scale.size
        elif unit not in (None, "1", "-", "ppm", *_PERCENT):
            raise InputError(f"{place}: a relative uncertainty is a plain number or in %, not in {unit}.")
        elif unit != "ppm" and (stated[~is_percent] >= 0.5).any():
            raise InputError(f"{place}: these look like percentages. If they are, head it {heading.text}/%.")
        else:
            size = 1e-6 if unit == "ppm" else 1.0
        absolute = size * (np.abs(values) if role.is_relative else 1.0)
        return stated * np.where(is_percent, np.abs(values) / 100, absolute) / self.coverage(role)


def _conversion(unit: str, quantity: str, place: str) -> tuple[float, float]:
    try:
        return conversion(unit, quantity)
    except InputError as error:
        raise InputError(f"{place}: {error}") from error
