"""Synthetic stand-ins for every table that a user can supply. Their values are known exactly, and prove nothing."""

import shutil
from functools import partial

import numpy as np

from fluidfit.core.shipped import DATASETS

LABEL = "# synthetic: made for a test\n"
T_FUEL = (283.15, 298.15, 313.15, 343.15, 373.15)
P_FUEL = np.r_[0.1, np.arange(1, 20) * 6.895]


def viscosity(level, slope, T, p):
    """Tait-Litovitz in mPa s, with p in MPa. A diesel has the lower level, and rises faster with pressure."""
    E = 9 - 0.015 * T
    D = E * (20 + 0.2 * T) / slope
    return level * np.exp(7e7 / T**3) * ((D + p) / (D + 0.1)) ** E


def diesel(T, p, level=0.25):
    return viscosity(level, 1.35, T, p)


def biodiesel(T, p, level=0.35):
    return viscosity(level, 1.0, T, p)


def coconut(T, p):
    return biodiesel(T, p, 0.29)


def kay(x):
    return lambda T, p: x * biodiesel(T, p) + (1 - x) * diesel(T, p)


def palm(volume_fraction, excess):
    """The dissertation's eq 9, times 1 + excess above ambient pressure."""

    def at(T, p):
        normalised = [fuel(T, p) / fuel(T, 0.1) for fuel in (biodiesel, diesel)]
        mixed = volume_fraction * normalised[0] + (1 - volume_fraction) * normalised[1]
        return diesel(T, 0.1) * mixed * (1 + excess * (p > 0.1))

    return at


def write_fuel(path, function, x=None, temperatures=T_FUEL):
    extra = ("", "") if x is None else (",x(biodiesel)", f",{x}")
    rows = [f"{T},{p:.4f},{function(T, p):.6f}{extra[1]}" for T in temperatures for p in P_FUEL]
    path.write_text(f"{LABEL}T/K,p/MPa,viscosity/(mPa s){extra[0]}\n" + "\n".join(rows) + "\n")


def write_all(folder):
    kansas, perkins, lima, huber = (
        folder / name for name in ("kansas-dissertation", "perkins-2011", "lima-neto", "huber-2009")
    )
    for directory in (kansas, perkins, lima, huber):
        directory.mkdir(parents=True)
    for number, level in enumerate((0.24, 0.25, 0.26, 0.27), 1):
        temperatures = (278.15, *T_FUEL) if number == 4 else T_FUEL
        write_fuel(kansas / f"diesel-{number}.csv", partial(diesel, level=level), temperatures=temperatures)
    levels = {"used-canola": 0.39, "canola": 0.38, "soybean": 0.34, "vistive": 0.36, "coconut": 0.29}
    for name, level in (levels | {"soybean-b100": 0.35, "jatropha-b100": 0.37, "soy-coconut": 0.32}).items():
        write_fuel(kansas / f"{name}.csv", partial(biodiesel, level=level))
    for percent in (5, 10, 20, 40, 60, 80):
        write_fuel(kansas / f"soybean-b{percent}.csv", kay(0.008 * percent), round(0.008 * percent, 3))
    for percent, excess in ((5, 0.01), (10, 0.02), (20, 0.06)):
        write_fuel(kansas / f"palm-b{percent}.csv", palm(percent / 100, excess))
    (kansas / "pistons.toml").write_text(
        "synthetic = true\n[[constants]]\npiston = '5 cP'\nrange = [0.25, 5]\nT = [298.15, 373.15]\np_max = 131\n"
        "intercept = 1.0\nslope = 0.001\nX1 = 0.3\nM = 0.001\n"
    )
    for ester in ("oleate", "linoleate"):
        shutil.copy(DATASETS / "synthetic" / "perkins-2011" / f"methyl-{ester}.csv", perkins)
    # Lima Neto's Table 3, times 1.25.
    for oil, A, B in (
        ("soy", 0.1506, 20e-5),
        ("cotton", 0.1455, 20e-5),
        ("corn", 0.1507, 21e-5),
        ("sunflower", 0.1519, 17e-5),
    ):
        rows = [f"{t},{1.25 * (A - B * t):.6f}" for t in (20, 40, 60)]
        (lima / f"{oil}-oil.csv").write_text(f"{LABEL}t/degC,conductivity/(W/(m K))\n" + "\n".join(rows) + "\n")
    (huber / "scott-1952.csv").write_text(f"{LABEL}T/K,vapour pressure/kPa\n410,0.05\n430,0.15\n450,0.4\n")
