"""The Tait-Litovitz equation and two mixing rules, on viscosities from ThermoML files.

Source: the University of Kansas dissertation on the viscosity of biodiesel at high pressure, chapter 5, eqs 1 to 3.

    eta = A exp(B / T^3) ((D + p) / (D + 0.1))^E,    E = a + b T,    D / E = c + d T

T is in K, p in MPa and the viscosity in mPa s. Every fit of that equation minimises the relative deviations.

Run: python -m tests.references.viscosity
"""

import numpy as np
from scipy.optimize import least_squares

from tests.references.measurements import read_thermoml, statistics

DECANOATES, DODECANE, IONIC = "10.1021/je500980a", "10.1016/j.jct.2015.12.021", "10.1007/s10765-008-0497-7"
DODECANOATE, OLEATE, BLENDS = "10.1016/j.jct.2017.12.020", "10.1021/je100042c", "10.1016/j.fluid.2007.08.010"
# On an exponential isotherm, D and E grow without limit together. The fits therefore keep E in this range.
LOWEST_E, HIGHEST_E = 0.01, 1000
STARTS_OF_E = (0.3, 1, 3, 10, 100)


def litovitz(T, A, B):
    return A * np.exp(B / T**3)


def pressure_factor(p, D, E):
    return ((D + p) / (D + 0.1)) ** E


def tait_litovitz(T, p, A, B, a, b, c, d):
    E = a + b * T
    return litovitz(T, A, B) * pressure_factor(p, E * (c + d * T), E)


def read(doi, block):
    """Return T, p and the viscosity of a block."""
    points = read_thermoml(doi, block)
    return points["T"], points["p"], points["viscosity"]


def best_fit(model, measured, starts, bounds=(-np.inf, np.inf)):
    """Return the parameters x that bring model(x) closest to the measured values, from the best of several starts."""
    with np.errstate(all="ignore"):  # the solver rejects a step that overflows
        fits = [
            least_squares(lambda x: model(x) / measured - 1, start, bounds=bounds, xtol=1e-12, ftol=1e-12, gtol=1e-12)
            for start in starts
        ]
    return min(fits, key=lambda fit: fit.cost).x


def fit_litovitz(T, viscosity):
    """Return A and B."""
    slope, intercept = np.polyfit(1e7 / T**3, np.log(viscosity), 1)
    x = best_fit(lambda x: litovitz(T, np.exp(x[0]), 1e7 * x[1]), viscosity, [(intercept, slope)])
    return np.exp(x[0]), 1e7 * x[1]


def fit_jointly(T, p, viscosity):
    """Return A, B, a, b, c and d from one fit of all six.

    The solver varies the logarithms of E and D / E at the lowest and the highest temperature. That keeps D and E
    positive over the whole range.
    """
    low, high = T.min(), T.max()

    def line(logarithms):
        at_low, at_high = np.exp(logarithms)
        slope = (at_high - at_low) / (high - low)
        return at_low - slope * low, slope

    def coefficients(x):
        return np.exp(x[0]), 1e7 * x[1], *line(x[2:4]), *line(x[4:])

    # For a large E, ln(eta) = ln(A) + B / T^3 + p / (D / E). That linear fit gives the starting values.
    ln_A, B, slope = np.linalg.lstsq(np.column_stack([np.ones_like(T), 1e7 / T**3, p]), np.log(viscosity))[0]
    ln_ratio = -np.log(max(slope, 1e-4))
    starts = [(ln_A, B, np.log(E), np.log(E), ln_ratio, ln_ratio) for E in STARTS_OF_E]
    free, limited = (-np.inf, np.inf), np.log([LOWEST_E, HIGHEST_E])
    bounds = np.transpose([free, free, limited, limited, free, free])
    return coefficients(best_fit(lambda x: tait_litovitz(T, p, *coefficients(x)), viscosity, starts, bounds))


def fit_isotherm(p, ratio):
    """Return D and E from the ratios of an isotherm's viscosities to the viscosity at 0.1 MPa."""
    starts = [np.log([100, E]) for E in STARTS_OF_E]  # the solver varies the logarithms of D / E and E
    bounds = [-np.inf, np.log(LOWEST_E)], [np.inf, np.log(HIGHEST_E)]
    x = best_fit(lambda x: pressure_factor(p, np.exp(x[0] + x[1]), np.exp(x[1])), ratio, starts, bounds)
    return np.exp(x[0] + x[1]), np.exp(x[1])


def fit_in_stages(T, p, viscosity):
    """Return the statistics with each isotherm's own D and E, and those with straight lines through E and D / E.

    Both use the Litovitz equation fitted to the points at ambient pressure.
    """
    is_ambient = p <= 0.2
    A, B = fit_litovitz(T[is_ambient], viscosity[is_ambient])
    ratio = viscosity / litovitz(T, A, B)
    _, isotherm = np.unique(np.round(T), return_inverse=True)
    selections = [isotherm == index for index in range(isotherm.max() + 1)]
    D, E = np.transpose([fit_isotherm(p[rows], ratio[rows]) for rows in selections])
    temperatures = [T[rows].mean() for rows in selections]
    (b, a), (d, c) = np.polyfit(temperatures, E, 1), np.polyfit(temperatures, D / E, 1)
    each_alone = statistics(ratio, pressure_factor(p, D[isotherm], E[isotherm]))
    return each_alone, statistics(viscosity, tait_litovitz(T, p, A, B, a, b, c, d))


def joint_statistics(doi, block):
    T, p, viscosity = read(doi, block)
    return statistics(viscosity, tait_litovitz(T, p, *fit_jointly(T, p, viscosity)))


def benzene_and_tetradecane():
    """Return the statistics of each mixing rule, and the interaction term G12 of the fitted Grunberg-Nissan rule.

    The viscosities of the pure liquids come from joint fits to their own blocks. G12 is fitted to ln(eta), in which
    the rule is linear. A fit to the relative deviations would give a G12 that is smaller by 0.01.
    """
    blend = read_thermoml(BLENDS, 3)
    x, measured = blend["x"], blend["viscosity"]  # x is the mole fraction of benzene
    benzene, tetradecane = (tait_litovitz(blend["T"], blend["p"], *fit_jointly(*read(BLENDS, n))) for n in (1, 2))
    ideal, term = benzene**x * tetradecane ** (1 - x), x * (1 - x)
    G12 = term @ np.log(measured / ideal) / (term @ term)
    rules = {
        "kay": x * benzene + (1 - x) * tetradecane,
        "grunberg_nissan": ideal,
        "grunberg_nissan_fitted": ideal * np.exp(term * G12),
    }
    return {name: statistics(measured, calculated) for name, calculated in rules.items()}, G12


def main():
    for doi, block in ((DECANOATES, 1), (DECANOATES, 4), (DODECANOATE, 5), (DODECANE, 1), (DODECANE, 6), (IONIC, 6)):
        print(f"{doi}, block {block}\n  joint fit: {joint_statistics(doi, block)}")
        if doi != DODECANOATE:  # it has no point at ambient pressure
            each_alone, lines = fit_in_stages(*read(doi, block))
            print(f"  each isotherm alone: {each_alone}\n  straight lines: {lines}")
    print("methyl decanoate, A, B, a, b, c and d:", *fit_jointly(*read(DECANOATES, 1)))
    T, _, viscosity = read(OLEATE, 25)
    A, B = fit_litovitz(T, viscosity)
    print("methyl oleate, A and B:", A, B, statistics(viscosity, litovitz(T, A, B)))
    rules, G12 = benzene_and_tetradecane()
    print("benzene + tetradecane, G12:", G12)
    for name, figures in rules.items():
        print(f"  {name}: {figures}")


if __name__ == "__main__":
    main()
