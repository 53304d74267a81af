"""The quantities that fluidfit knows by name."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Quantity:
    name: str  # in tables, flags and JSON
    symbol: str  # in a formula
    si_unit: str
    unit: str  # the one that papers print, used wherever a person reads a value
    scale: float  # `unit` in SI
    latex: str


QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        Quantity("T", "T", "K", "K", 1.0, "T"),
        Quantity("p", "p", "Pa", "MPa", 1e6, "p"),
        Quantity("density", "rho", "kg/m3", "kg/m3", 1.0, r"\rho"),
        Quantity("viscosity", "eta", "Pa s", "mPa s", 1e-3, r"\eta"),
        Quantity("conductivity", "lam", "W/(m K)", "W/(m K)", 1.0, r"\lambda"),
        Quantity("speed_of_sound", "w", "m/s", "m/s", 1.0, "w"),
        Quantity("vapour_pressure", "p_sat", "Pa", "kPa", 1e3, r"p_\mathrm{sat}"),
    )
}
PROPERTIES = tuple(name for name in QUANTITIES if name not in ("T", "p"))

ATMOSPHERE = 101325.0  # Pa


def quantity(name: str) -> Quantity:
    """The known quantity of that name, or else a plain number. A plain number's `latex` is empty."""
    return QUANTITIES.get(name) or Quantity(name, name, "", "", 1.0, "")
