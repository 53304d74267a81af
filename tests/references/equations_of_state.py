"""The equations of state of five methyl esters, and the mixture model for their blends.

Source: M. L. Huber et al., Energy Fuels 23 (2009) 3790, doi:10.1021/ef900159g. The pure fluids (eqs 1 to 7) are
CoolProp's implementation. The mixture model (eqs 8 to 14, with every interaction parameter zero) is written here,
because CoolProp's own has interaction parameters for some pairs. A composition is a dict of mole fractions that sum
to one. All units are SI, and `rho` is a molar density.

Run: python -m tests.references.equations_of_state
"""

import numpy as np
from CoolProp import CoolProp
from scipy.optimize import brentq, newton

from tests.references.measurements import read_csv, read_thermoml, statistics

R = 8.314472  # J/(mol K), the value that the equations were fitted with
ESTERS = ("palmitate", "stearate", "oleate", "linoleate", "linolenate")
FLUIDS = {ester: CoolProp.AbstractState("HEOS", f"Methyl{ester.title()}") for ester in ESTERS}
DERIVATIVES = ("dalphar_dDelta", "dalphar_dTau", "d2alphar_dDelta2", "d2alphar_dDelta_dTau", "d2alphar_dTau2")


def sample(letter):
    """Return the composition of the paper's fuel "a" or "b" (Table 1), normalised."""
    (x,) = read_csv("huber-2009/compositions.csv", f"sample {letter.upper()}")
    return dict(zip(ESTERS, x / x.sum(), strict=True))


def average(x, value_of):
    """Return the mole-fraction average of a value of the pure fluids."""
    return sum(fraction * value_of(FLUIDS[ester]) for ester, fraction in x.items())


def pure_fluid(fluid, delta, tau):
    """Return CoolProp's fluid, set to a reduced density and an inverse reduced temperature."""
    fluid.specify_phase(CoolProp.iphase_gas)  # any single phase: it stops CoolProp from looking for two phases
    fluid.update(CoolProp.DmolarT_INPUTS, delta * fluid.rhomolar_reducing(), fluid.T_reducing() / tau)
    return fluid


def residual_derivatives(fluid):
    return np.array([getattr(fluid, name)() for name in DERIVATIVES])


class State:
    """A mixture at one temperature and molar density.

    The attributes a_d, a_t, a_dd, a_dt and a_tt are the derivatives of the residual Helmholtz energy by delta and tau.
    Each is multiplied by the variables that it is taken by: a_dt is delta tau d2(alpha_r)/(d delta d tau).
    """

    def __init__(self, x, T, rho):
        self.x, self.T, self.rho = x, T, rho
        self.rho_red = 1 / average(x, lambda fluid: 1 / fluid.rhomolar_reducing())  # eq 13
        self.T_red = average(x, lambda fluid: fluid.T_reducing())  # eq 14
        delta, tau = rho / self.rho_red, self.T_red / T  # eqs 11 and 12
        self.alpha_r = {ester: pure_fluid(FLUIDS[ester], delta, tau).alphar() for ester in x}
        derivatives = average(x, lambda fluid: residual_derivatives(pure_fluid(fluid, delta, tau)))  # eq 9
        self.a_d, self.a_t, self.a_dd, self.a_dt, self.a_tt = derivatives * [delta, tau, delta**2, delta * tau, tau**2]
        self.p = rho * R * T * (1 + self.a_d)
        self.molar_mass = average(x, lambda fluid: fluid.molar_mass())
        self.density = rho * self.molar_mass

    @property
    def speed_of_sound(self):
        cp0 = average(self.x, lambda fluid: pure_fluid(fluid, 1e-6, fluid.T_reducing() / self.T).cp0molar())
        cv = cp0 / R - 1 - self.a_tt  # in units of R
        reduced_square = 1 + 2 * self.a_d + self.a_dd + (1 + self.a_d - self.a_dt) ** 2 / cv
        return np.sqrt(reduced_square * R * self.T / self.molar_mass)

    def fugacity(self, ester):
        """Return x rho R T exp(mu), where mu is the derivative of n alpha_r by the ester's amount at fixed T and V."""
        fluid = FLUIDS[ester]
        through_delta = self.a_d * self.rho_red / fluid.rhomolar_reducing()
        through_tau = self.a_t * (fluid.T_reducing() / self.T_red - 1)
        return self.x[ester] * self.rho * R * self.T * np.exp(self.alpha_r[ester] + through_delta + through_tau)


def state_at(x, T, p, phase="liquid"):
    """Return the state at a pressure. The search starts above any liquid's density, or from the ideal gas."""
    start = 3600.0 if phase == "liquid" else p / (R * T)
    return State(x, T, newton(lambda rho: State(x, T, rho).p - p, start, tol=1e-9))


def bubble_point(x, p):
    """Return the temperature at which the liquid starts to boil. It must lie between 570 and 640 K."""

    def excess_of_vapour_fractions(T):
        liquid, y = state_at(x, T, p), x
        for _ in range(12):  # successive substitution; it converges fast, since the vapour is nearly ideal
            vapour = state_at(y, T, p, "gas")
            amounts = {ester: y[ester] * liquid.fugacity(ester) / vapour.fugacity(ester) for ester in x}
            y = {ester: amount / sum(amounts.values()) for ester, amount in amounts.items()}
        return sum(amounts.values()) - 1

    return brentq(excess_of_vapour_fractions, 570, 640, xtol=1e-6)


def deviations(x, name, T, p, measured):
    """Return the statistics of a liquid's measured "density" or "speed_of_sound"."""
    return statistics(measured, [getattr(state_at(x, *point), name) for point in zip(T, p, strict=True)])


def against_outcalt(ester):
    T, p, density = read_csv(f"outcalt-2011/methyl-{ester}.csv", "T/K", "p/MPa", "rho/(kg/m3)")
    return deviations({ester: 1.0}, "density", T, 1e6 * p, density)


def against_ott(ester, name):
    """Compare with Ott et al. (2008). Their file has two blocks for each ester: speed of sound, then density."""
    points = read_thermoml("10.1021/je8003854", 2 * ESTERS.index(ester) + {"speed_of_sound": 1, "density": 2}[name])
    return deviations({ester: 1.0}, name, points["T"], 1e6 * points["p"], points[name])


def against_sample(letter, name):
    """Compare with the paper's Tables 2 and 3."""
    heading = {"density": "rho/(kg/m3)", "speed_of_sound": "w/(m/s)"}[name]
    T, p, measured = read_csv(f"huber-2009/b100-{letter}.csv", "T/K", "p/kPa", heading)
    return deviations(sample(letter), name, T, 1e3 * p, measured)


def boiling_points():
    """Return the boiling point of each ester at its pressure in Table 4."""
    (pressures,) = read_csv("huber-2009/boiling-points.csv", "p_sat/kPa")
    return [bubble_point({ester: 1.0}, 1e3 * p) for ester, p in zip(ESTERS, pressures, strict=True)]


def main():
    print("boiling points:", boiling_points())
    fuel = state_at(sample("a"), 298.15, 83e3)
    print("sample A at 298.15 K and 83 kPa, density and speed of sound:", fuel.density, fuel.speed_of_sound)
    print("bubble points of samples A and B:", bubble_point(sample("a"), 83.2e3), bubble_point(sample("b"), 83.5e3))
    for ester in ("oleate", "linoleate"):
        print(f"Outcalt, {ester}:", against_outcalt(ester))
    for name in ("density", "speed_of_sound"):
        for letter in "ab":
            print(f"sample {letter.upper()}, {name}:", against_sample(letter, name))
        for ester in ESTERS:
            print(f"Ott, {ester}, {name}:", against_ott(ester, name))


if __name__ == "__main__":
    main()
