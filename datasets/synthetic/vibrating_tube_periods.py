"""Write the synthetic periods in vibrating-tube/: `python datasets/synthetic/vibrating_tube_periods.py`.

They come from the mechanics of a tube, and share nothing with the polynomials that calibrate it. The tube is a
cantilever of a nickel alloy, with round figures for its size and its material.
"""

from pathlib import Path

import numpy as np
from CoolProp.CoolProp import PropsSI

INNER, OUTER, LENGTH = 1.29e-3, 1.59e-3, 0.096  # m, at 293.15 K and no pressure
ALLOY_DENSITY = 8890.0  # kg/m3
POISSON = 0.31
NOISE = {"T": 0.003, "p": 2e3, "tau": 3e-9}  # standard deviations, in SI
TEMPERATURES = np.arange(270.0, 471.0, 20.0)
PRESSURES = 1e6 * np.array([0.5, 1, 2, 5, 10, 20, 30, 40, 50])


def period(T, p, density):
    """The first bending mode of an Euler-Bernoulli beam that is filled with the fluid."""
    modulus = 214e9 - 8.2e7 * T * np.exp(-260.0 / T)  # Wachtman's form
    thermal = np.exp(11.2e-6 * (T - 293.15) + 4e-9 * (T - 293.15) ** 2)
    # Lamé's strains of a thick cylinder with closed ends.
    stress = p * INNER**2 / (OUTER**2 - INNER**2) / modulus
    inner = INNER * thermal * (1 + stress * (1 - 2 * POISSON + (1 + POISSON) * (OUTER / INNER) ** 2))
    outer = OUTER * thermal * (1 + stress * (2 - POISSON))
    length = LENGTH * thermal * (1 + stress * (1 - 2 * POISSON))
    mass = np.pi * (ALLOY_DENSITY * (OUTER**2 - INNER**2) * LENGTH + density * inner**2 * length)
    stiffness = modulus * np.pi / 4 * (outer**4 - inner**4) / length**3
    return 2 * np.pi / 1.875104**2 * np.sqrt(mass / stiffness)


def readings(fluid, temperatures=TEMPERATURES, pressures=PRESSURES):
    """The true T, p, tau and density, at those states of the grid where the fluid is dense."""
    T, p = (
        grid.ravel() for grid in np.meshgrid(temperatures, [0.0] if fluid == "vacuum" else pressures, indexing="ij")
    )
    density = 0 * T if fluid == "vacuum" else PropsSI("D", "T", T, "P", p, fluid.title())
    usable = np.isfinite(density) & ((density > 350) | (fluid == "vacuum"))
    T, p, density = T[usable], p[usable], density[usable]
    return {"T": T, "p": p, "tau": period(T, p, density), "density": density}


def table(fluids, random):
    lines = [
        "# synthetic: a model tube with seeded noise, from vibrating_tube_periods.py",
        "fluid,T/K,u(T)/K,p/MPa,u(p)/MPa,tau/us,u(tau)/us",
    ]
    for fluid in fluids:
        true = readings(fluid)
        T, p, tau = (random.normal(true[name], size) for name, size in NOISE.items())
        for row in zip(T, p / 1e6, tau * 1e6, strict=True):
            lines.append(
                "{},{:.4f},{:g},{:.4f},{:g},{:.4f},{:g}".format(
                    fluid, row[0], NOISE["T"], row[1], NOISE["p"] / 1e6, row[2], NOISE["tau"] * 1e6
                )
            )
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    folder = Path(__file__).with_name("vibrating-tube")
    folder.mkdir(exist_ok=True)
    random = np.random.default_rng(2011)
    (folder / "calibration.csv").write_text(table(["toluene", "propane"], random))
    (folder / "dodecane.csv").write_text(table(["dodecane"], random))
