"""A synthetic mixture whose values are written out here, with no code of fluidfit. Only the molar masses are real."""

import numpy as np
import pandas as pd

FLUID = "toluene + cyclohexane"
M1, M2 = 92.1384, 84.1595  # g/mol, as CoolProp has them
TEMPERATURES = (288.15, 298.15, 308.15, 318.15)
FRACTIONS = (0, 0.1, 0.22, 0.35, 0.5, 0.62, 0.75, 0.9, 1)


def pure_densities(T, p=0.1):
    return (862 - 0.93 * (T - 298.15) + 0.7 * (p - 0.1)), (774 - 0.95 * (T - 298.15) + 0.8 * (p - 0.1))


def excess(T, x1, p=0.1):
    """In cm3/mol."""
    return x1 * (1 - x1) * (2.3 + 0.004 * (T - 298.15) - 0.01 * (p - 0.1) - 0.5 * (2 * x1 - 1))


def volume(T, x1, p=0.1):
    first, second = pure_densities(T, p)
    return 1e3 * (x1 * M1 / first + (1 - x1) * M2 / second) + excess(T, x1, p)


def density(T, x1, p=0.1):
    return 1e3 * (x1 * M1 + (1 - x1) * M2) / volume(T, x1, p)


def mass_fraction(x1):
    return x1 * M1 / (x1 * M1 + (1 - x1) * M2)


def states(temperatures=TEMPERATURES, fractions=FRACTIONS):
    return np.repeat(temperatures, len(fractions)), np.tile(fractions, len(temperatures)).astype(float)


def frame(heading="x1", share=lambda x1: x1, temperatures=TEMPERATURES, fractions=FRACTIONS):
    T, x1 = states(temperatures, fractions)
    return pd.DataFrame({"T/K": T, "p/MPa": 0.1, heading: share(x1), "rho/(kg/m3)": density(T, x1)})


def saved(table, path, title=""):
    path.write_text(f"# synthetic\n{title}\n{table.to_csv(index=False)}", encoding="utf-8")
    return path
