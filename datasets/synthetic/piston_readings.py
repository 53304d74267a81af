"""Makes piston/: synthetic readings of an invented piston viscometer. Run it with no arguments.

Every constant here is made up, and none is the Kansas dissertation's. No code of fluidfit's is used, so the tests
hold its calibration against these too.
"""

from pathlib import Path

import numpy as np

PSI = 6894.757293168  # Pa
ATMOSPHERE = 101325.0
SCATTER = 0.004  # of one reading

# piston: drive level, and the true intercept, slope, X1, X2 and M
PISTONS = {
    "5 cP": (420, (0.97, 0.0011, 0.30, 0.06, 0.0008)),
    "20 cP": (380, (0.99, 0.0006, 0.19, 0.03, 0.0)),
}
RANGES = {"5 cP": [0.25, 5], "20 cP": [1, 20]}  # of the raw readings, in mPa s
DRIFT = {"5 cP": 0.0, "20 cP": 0.006}  # in repeats.csv only: the fraction by which a piston has come to read too high
OIL_TEMPERATURES = (20, 25, 40, 50, 60, 80, 100)  # degrees Celsius
ISOTHERMS = {"5 cP": (25, 40, 70, 100), "20 cP": (25, 35)}  # of dodecane


def oil(T, p=ATMOSPHERE):
    """An invented viscosity standard, in mPa s."""
    return 0.062 * np.exp(680 / (T - 133))


def fuel(T, p):
    """An invented fuel, much like a biodiesel, in mPa s."""
    E = 7.5 - 0.014 * T
    D = E * (30 + 0.2 * T)
    return 0.38 * np.exp(7.1e7 / T**3) * ((D + p / 1e6) / (D + 0.1)) ** E


def dodecane(T, p):
    from CoolProp.CoolProp import PropsSI

    return 1e3 * PropsSI("V", "T", T, "P", p, "n-Dodecane")


def raw(viscosity, piston, t, p):
    """What the instrument shows for a true viscosity."""
    intercept, slope, X1, X2, M = PISTONS[piston][1]
    P = p / (20000 * PSI)
    return viscosity / ((intercept + slope * t) * (1 + X1 * P + X2 * P**2) * (1 + M * P * t))


def readings(random, name, truth, piston, temperatures, gauge_pressures, runs):
    for t in temperatures:
        for run in range(1, runs + 1):
            for gauge in gauge_pressures:
                p = gauge * PSI + ATMOSPHERE
                shown = raw(truth(t + 273.15, p), piston, t, p) * (1 + SCATTER * random.standard_normal())
                yield f"{name},{piston},{PISTONS[piston][0]},{run},{t},{p / PSI:.1f},{shown:.4g}"


def reference_readings(random):
    for piston, isotherms in ISOTHERMS.items():
        yield from readings(
            random, "standard oil", oil, piston, OIL_TEMPERATURES[: 7 if piston == "5 cP" else 5], [0], 2
        )
        yield from readings(random, "dodecane", dodecane, piston, isotherms, [0, *range(4000, 19001, 3000)], 2)


def fuel_readings(random):
    for piston, temperatures in (("20 cP", (25, 35)), ("5 cP", (80, 100))):
        yield from readings(random, "synthetic fuel", fuel, piston, temperatures, [0, *range(4000, 19001, 3000)], 2)


def clouded_fuel(random):
    """Corrected viscosities. From 80 MPa on, the coldest isotherm rises by a further 1.2 % for each MPa."""
    for T, top in ((283.15, 100), (298.15, 132), (313.15, 132)):
        for p in np.arange(0.1, top, 6.9):
            clouding = 1 + 0.012 * max(p - 80, 0) * (T < 290)
            viscosity = fuel(T, p * 1e6) * clouding * (1 + SCATTER * random.standard_normal())
            yield f"synthetic fuel,{T},{p:.1f},{viscosity:.4g}"


def repeated_readings(random):
    """Three runs at each state. Both pistons measure dodecane at 25 and 40 degrees Celsius."""
    pressures = [0, *range(4000, 19001, 3000)]
    for name, truth, piston, temperatures in (
        ("dodecane", dodecane, "5 cP", (25, 40, 70)),
        ("dodecane", dodecane, "20 cP", (25, 40)),
        ("synthetic fuel", fuel, "5 cP", (100,)),
        ("synthetic fuel", fuel, "20 cP", (25, 70)),
    ):

        def drifted(T, p, truth=truth, piston=piston):
            return truth(T, p) * (1 + DRIFT[piston])

        yield from readings(random, name, drifted, piston, temperatures, pressures, 3)


def true_constants():
    """The file of constants that a perfect calibration would give."""
    lines = [
        "# synthetic: made by piston_readings.py; an invented instrument",
        "format_version = 1",
        "synthetic = true",
    ]
    for piston, (cdl, constants) in PISTONS.items():
        lines += ["", "[[constants]]", f'piston = "{piston}"', f"cdl = {cdl}", f"range = {RANGES[piston]}"]
        lines += ['T = ["25 degC", "100 degC"]', 'p_max = "19015 psi"']
        lines += [
            f"{name} = {value}" for name, value in zip(("intercept", "slope", "X1", "X2", "M"), constants, strict=True)
        ]
        lines += [f"repeatability = {100 * SCATTER:g}"]
    return "\n".join([*lines, ""])


RAW_HEADER = "fluid,piston,cdl,run,t/degC,p/psi,eta/cP"


def table(header, rows):
    return "\n".join(["# synthetic: made by piston_readings.py; not measurements", header, *rows, ""])


def files():
    random = np.random.default_rng(1952)
    certified = (f"{t},101.325,{oil(t + 273.15):.4g},{0.0015 * oil(t + 273.15):.2g}" for t in OIL_TEMPERATURES)
    return {
        "references.csv": table(RAW_HEADER, reference_readings(random)),
        "fuel.csv": table(RAW_HEADER, fuel_readings(random)),
        "standard-oil.csv": table("t/degC,p/kPa,eta/cP,u(eta)/cP", certified),
        "clouded-fuel.csv": table("fluid,T/K,p/MPa,eta/(mPa s)", clouded_fuel(random)),
        "repeats.csv": table(RAW_HEADER, repeated_readings(random)),
        "true-constants.toml": true_constants(),
    }


if __name__ == "__main__":
    for name, text in files().items():
        (Path(__file__).with_name("piston") / name).write_text(text, encoding="utf-8", newline="\n")
