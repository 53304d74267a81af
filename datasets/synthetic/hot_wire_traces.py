"""Makes hot-wire/: synthetic traces of a tantalum wire in toluene. Run it with no arguments.

The traces solve the heat equation in the Laplace domain, for a wire of finite conductivity, inverted on Talbot's
contour. None of fluidfit's corrections is used, so the tests hold those against this solution too.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.constants import Stefan_Boltzmann
from scipy.special import ive, kve


@dataclass(frozen=True)
class Cell:
    """A tantalum wire of 25 um, by default endless, in an unbounded fluid, and not radiating. All is in SI."""

    radius: float = 12.5e-6
    conductivity: float = 57.5
    heat_capacity: float = 16650 * 140
    length: float | None = None
    cavity_radius: float | None = None
    emissivity: float = 0.0


def transform(s: np.ndarray, k: np.ndarray, cell: Cell, conductivity: float, rho_cp: float, T: float) -> np.ndarray:
    """The wire's mean rise for a step of 1 W/m that varies along it as a sine of wavenumber k."""
    decay = np.sqrt(s * rho_cp / conductivity + k**2)
    x = cell.radius * decay
    wall = 0.0
    if cell.cavity_radius:
        y = cell.cavity_radius * decay
        wall = kve(0, y) / ive(0, y) * np.exp(x - y + (x - y).real)
    surface = conductivity * decay * (kve(1, x) + wall * ive(1, x)) / (kve(0, x) - wall * ive(0, x))
    surface += 4 * cell.emissivity * Stefan_Boltzmann * T**3
    inside = np.sqrt(s * cell.heat_capacity / cell.conductivity + k**2)
    z = cell.radius * inside
    ratio = ive(1, z) / ive(0, z)
    lost = 2 * ratio / z * surface / (surface + cell.conductivity * inside * ratio)
    return (1 - lost) / (s * np.pi * cell.conductivity * z**2)


def rise(t: np.ndarray, q: float, cell: Cell, conductivity: float, rho_cp: float, T: float = 300.0) -> np.ndarray:
    """The wire's temperature rise in K, for a power q in W/m."""
    k, shares = np.zeros(1), np.ones(1)
    if cell.length:  # both ends stay cold: a sine series, of which the last term stands for all the rest
        odd = np.arange(1, 1000, 2)
        k, shares = odd * np.pi / cell.length, 8 / (odd * np.pi) ** 2
        shares[-1] += (1 - shares.sum()) / 3

    def inverted(ln_t: np.ndarray, nodes: int = 14) -> np.ndarray:
        angle = np.arange(1, nodes) * np.pi / nodes
        cot = 1 / np.tan(angle)
        contour = 0.4 * nodes * np.append(1.0, angle * (cot + 1j))
        weights = np.exp(contour) * np.append(0.5, 1 + 1j * (angle + (angle * cot - 1) * cot))
        s = np.outer(np.exp(-ln_t), contour)[..., None]
        return 0.4 * np.exp(-ln_t) * (transform(s, k, cell, conductivity, rho_cp, T) @ shares @ weights).real

    return q * np.polynomial.Chebyshev.interpolate(inverted, 13, np.log([t[0], t[-1]]))(np.log(t))


def main() -> None:
    from CoolProp.CoolProp import PropsSI

    folder = Path(__file__).with_name("hot-wire")
    label = "# synthetic: made by hot_wire_traces.py from CoolProp's toluene, with 1 mK of seeded noise\n"
    cell = Cell(length=0.1, cavity_radius=4e-3, emissivity=0.1)
    random = np.random.default_rng(2011)
    t = np.arange(1, 101) * 0.015
    index = ["run,T/K,p/MPa,q/(W/m)"]
    states = [(T, p, q) for T in (300, 350, 400) for p in (1, 20, 40) for q in (0.25, 0.5, 0.75)]
    for number, (T, p, q) in enumerate(states, 1):
        conductivity, density, cp = PropsSI(["L", "D", "C"], "T", T, "P", p * 1e6, "Toluene")
        warmer = T + rise(t, q, Cell(), conductivity, density * cp)[t >= 0.2].mean()
        conductivity = PropsSI("L", "T", warmer, "P", p * 1e6, "Toluene")
        trace = rise(t, q, cell, conductivity, density * cp, T) + random.normal(0, 1e-3, len(t))
        rows = "".join(f"{time:.3f},{value:.4f}\n" for time, value in zip(t, trace, strict=True))
        (folder / f"run{number:02}.csv").write_text(f"{label}t/s,dT/K\n{rows}")
        index.append(f"run{number:02},{T},{p},{q}")
    (folder / "runs.csv").write_text(label + "\n".join(index) + "\n")


if __name__ == "__main__":
    main()
