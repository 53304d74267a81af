"""What a record of a quantity can say. The records themselves are in `quantities.py`."""

import math
from dataclasses import dataclass
from typing import Literal

FluidKind = Literal["gas", "cryogen", "liquefied gas", "liquid metal"]


@dataclass(frozen=True)
class Quantity:
    """Anything that is printed with a symbol and a unit."""

    name: str  # in tables, flags and JSON
    symbol: str  # in a formula
    si_unit: str  # "1" for a dimensionless property
    unit: str  # the one that papers print, used wherever a person reads a value
    scale: float  # `unit` in SI
    latex: str
    letter: str = ""  # in plain text, if that is not `symbol`


@dataclass(frozen=True, kw_only=True)
class UnitCheck:
    """A sign that a column's unit is wrong. It applies if the column meets all of its conditions. Limits are in SI."""

    is_error: bool = False  # True refuses the file, and False gives a warning
    all_below: float = math.inf  # every value is below this
    all_above: float = -math.inf  # every value is above this
    most_below: float = math.inf  # more than half of the values are below this
    any_below: float = math.inf  # at least one value is below this
    any_above: float = -math.inf  # at least one value is above this
    unit_at_least: float = 0.0  # the unit that the file states is at least this large
    unit_has_offset: bool = False  # the unit that the file states is °C or °F
    unless: tuple[FluidKind, ...] = ()  # such values are normal for these fluids; an error mentions the first


@dataclass(frozen=True, kw_only=True)
class MeasuredQuantity(Quantity):
    """A quantity that the readers look for in a file: the temperature, the pressure or a property."""

    words: str = ""  # what a sentence calls it, if that is not `name` with spaces
    # Column headings that mean this quantity, in addition to `name`. Case, spaces and underscores do not matter.
    headings: tuple[str, ...] = ()
    # Symbols that have other meanings too. They mean this quantity only if one of its units follows.
    ambiguous_symbols: tuple[str, ...] = ()
    abbreviations: tuple[str, ...] = ()  # as programs and data banks write them; these too need one of its units
    thermoml_name: str = ""  # as ThermoML spells it, with the unit
    thermoml_scale: float = 1.0  # ThermoML's unit in SI
    possible_range: tuple[float, float] = (-math.inf, math.inf)  # in SI; a value outside it is refused
    usual_range: tuple[float, float] | None = None  # in SI, for most liquids; it helps to guess the right unit
    likely_units: tuple[str, ...] = ()  # suggested if the stated unit seems wrong, the most likely one first
    unit_checks: tuple[UnitCheck, ...] = ()
    gas_range: tuple[float, float] = (0.0, 0.0)  # in SI; values that are refused for a liquid, and suggest a gas

    @property
    def in_words(self) -> str:
        return self.words or self.name.replace("_", " ")


@dataclass(frozen=True, kw_only=True)
class Property(MeasuredQuantity):
    """A quantity that is measured and fitted."""

    # The relative standard uncertainty of routine work. Where data state none, it decides what is too small to
    # warn about.
    routine_uncertainty: float
    is_positive: bool = True  # False if zero and negative values are possible, as for an excess property
    needs_pressure: bool = True  # False if the temperature alone fixes the value
    # The SI unit of the same property for one mole. Such values are converted with the molar mass when they are read.
    molar_unit: str = ""
    thermoml_molar_name: str = ""  # as ThermoML spells the molar property; its unit also has the size `thermoml_scale`
    deviations: Literal["relative", "absolute"] = "relative"  # absolute for a property that passes through zero
    gas_below: float = -math.inf  # in SI; a data set whose values are all below this was measured on a gas
    falls_by: float = 0.0  # the least relative fall for each kelvin in any liquid at one pressure; 0 if it may rise
    # True only for the properties of the first release. Every other one is called an added property. It is read
    # separately, so that it cannot stop or change a job that did not ask for it (see `data/added_properties.py`).
    is_original: bool = False
