"""One record for each property that fluidfit knows. Everything that depends on the property is written here."""

from dataclasses import dataclass
from typing import Literal

ATMOSPHERE = 101325.0  # Pa


@dataclass(frozen=True)
class Quantity:
    """Anything that is printed with a symbol and a unit."""

    name: str  # in tables, flags and JSON
    symbol: str  # in a formula
    si_unit: str
    unit: str  # the one that papers print, used wherever a person reads a value
    scale: float  # `unit` in SI
    latex: str
    letter: str = ""  # in plain text, if that is not `symbol`


@dataclass(frozen=True, kw_only=True)
class Property(Quantity):
    """A quantity that is measured and fitted."""

    # The relative standard uncertainty of routine work. Where data state none, it decides what is too small to
    # warn about.
    routine_uncertainty: float
    is_positive: bool = True  # False if zero and negative values are possible, as for an excess property
    needs_pressure: bool = True  # False if the temperature alone fixes the value
    deviations: Literal["relative", "absolute"] = "relative"  # absolute for a property that passes through zero


_RECORDS = (
    Quantity("T", "T", "K", "K", 1.0, "T"),
    Quantity("p", "p", "Pa", "MPa", 1e6, "p"),
    Property("density", "rho", "kg/m3", "kg/m3", 1.0, r"\rho", "ρ", routine_uncertainty=5e-4),
    Property("viscosity", "eta", "Pa s", "mPa s", 1e-3, r"\eta", "η", routine_uncertainty=1e-2),
    Property("conductivity", "lam", "W/(m K)", "W/(m K)", 1.0, r"\lambda", "λ", routine_uncertainty=1e-2),
    Property("speed_of_sound", "w", "m/s", "m/s", 1.0, "w", routine_uncertainty=1e-3),
    Property(
        "vapour_pressure", "p_sat", "Pa", "kPa", 1e3, r"p_\mathrm{sat}", routine_uncertainty=1e-2, needs_pressure=False
    ),
)

QUANTITIES = {record.name: record for record in _RECORDS}
PROPERTIES = {record.name: record for record in _RECORDS if isinstance(record, Property)}


def quantity(name: str) -> Quantity:
    """Return the record of a known quantity. Any other name is a plain number, whose `latex` is empty."""
    return QUANTITIES.get(name) or Quantity(name, name, "", "", 1.0, "")


def must_be_positive(name: str) -> bool:
    """Tell whether a value of zero or below is impossible. A plain number may have any sign."""
    return name in PROPERTIES and PROPERTIES[name].is_positive
