"""The Rackett and Tait equations on Outcalt's densities of methyl linoleate and methyl oleate.

Source: S. L. Outcalt, J. Chem. Eng. Data (2011), doi:10.1021/je2008582, eqs 1 to 3 and Tables 1 to 4.
T is in K, p in MPa and the density in kg/m3. Every fit minimises the unweighted residuals in kg/m3.

Run: python -m tests.references.density
"""

import numpy as np
from scipy.optimize import curve_fit

from tests.references.measurements import read_csv, statistics

P_REF = 0.083
# Table 3 (beta1 to beta4) and Table 4 (C, D1, D2, D3).
RACKETT = {"linoleate": (174.41, 0.39868, 767.4, 0.54592), "oleate": (170.56, 0.39673, 764.0, 0.54249)}
TAIT = {"linoleate": (0.08133, 377.6, -316.4, 70.01), "oleate": (0.08181, 379.7, -323.1, 72.95)}
# Round starting values, so that no fit starts from the published coefficients.
RACKETT_START, TAIT_START = (250, 0.5, 0.5), (0.1, 20, 0, 0)
TOLERANCES = {"xtol": 1e-14, "ftol": 1e-14, "maxfev": 20000}


def rackett(T, beta1, beta2, beta3, beta4):
    """Return the density at the reference pressure (eq 1)."""
    return beta1 * beta2 ** -(1 + (1 - T / beta3) ** beta4)


def tait(T, p, betas, C, D1, D2, D3):
    """Return the density of the compressed liquid (eqs 2 and 3)."""
    Tr = T / 273.15
    D = D1 + D2 * Tr + D3 * Tr**2
    return rackett(T, *betas) / (1 - C * np.log((p + D) / (P_REF + D)))


def measured(ester, nominal_pressures=False):
    """Return T, p and the density of the 121 measured points.

    With `nominal_pressures`, the oleate's pressures at 270 K are rounded to 0.5 MPa, so that 49.83 becomes 50 MPa.
    """
    T, p, density = read_csv(f"outcalt-2011/methyl-{ester}.csv", "T/K", "p/MPa", "rho/(kg/m3)")
    if nominal_pressures and ester == "oleate":
        p = np.where(T == 270, np.round(2 * p) / 2, p)
    return T, p, density


def printed_extrapolation(ester):
    """Return T and the density at the reference pressure, as the paper prints them."""
    return read_csv(f"outcalt-2011/methyl-{ester}-extrapolated.csv", "T/K", "rho/(kg/m3)")


def extrapolate(T, p, density):
    """Return each isotherm's T and density at the reference pressure, from a quadratic in p up to 10 MPa."""
    isotherms = np.unique(T)
    selections = [(isotherm == T) & (p < 10.5) for isotherm in isotherms]  # a nominal 10 MPa can be slightly more
    return isotherms, np.array([np.polyval(np.polyfit(p[rows], density[rows], 2), P_REF) for rows in selections])


def fit_rackett(T, density, beta3):
    """Return beta1 to beta4 with beta3 fixed, and the standard uncertainties of beta1, beta2 and beta4."""

    def model(T, beta1, beta2, beta4):
        return rackett(T, beta1, beta2, beta3, beta4)

    (beta1, beta2, beta4), covariance = curve_fit(model, T, density, RACKETT_START, **TOLERANCES)
    return (beta1, beta2, beta3, beta4), np.sqrt(np.diag(covariance))


def fit_tait(T, p, density, betas):
    """Return C, D1, D2 and D3, with the Rackett coefficients fixed."""
    return curve_fit(lambda T, *x: tait(T, p, betas, *x), T, density, TAIT_START, **TOLERANCES)[0]


def fit_in_stages(T, p, density, beta3):
    """Return the betas and the Tait coefficients from the paper's three stages: extrapolation, Rackett and Tait."""
    betas, _ = fit_rackett(*extrapolate(T, p, density), beta3)
    return betas, *fit_tait(T, p, density, betas)


def fit_jointly(T, p, density, beta3):
    """Return the betas and the Tait coefficients from one fit of all of them but beta3."""

    def model(T, beta1, beta2, beta4, *others):
        return tait(T, p, (beta1, beta2, beta3, beta4), *others)

    (beta1, beta2, _, beta4), *others = fit_in_stages(T, p, density, beta3)
    beta1, beta2, beta4, *others = curve_fit(model, T, density, (beta1, beta2, beta4, *others), **TOLERANCES)[0]
    return (beta1, beta2, beta3, beta4), *others


def main():
    for ester, betas in RACKETT.items():
        T, p, density = measured(ester)
        isotherms, printed = printed_extrapolation(ester)
        print(f"methyl {ester}")
        print("  extrapolation, largest difference:", np.abs(extrapolate(T, p, density)[1] - printed).max())
        print("  published Rackett:", statistics(printed, rackett(isotherms, *betas)))
        print("  published Tait:", statistics(density, tait(T, p, betas, *TAIT[ester])))
        print("  Rackett refit, and its uncertainties:", *map(np.array, fit_rackett(isotherms, printed, betas[2])))
        for nominal_pressures in (False, True):
            T, p, density = measured(ester, nominal_pressures)
            print(f"  with {'nominal' if nominal_pressures else 'measured'} pressures")
            print("    Tait refit on the published Rackett:", fit_tait(T, p, density, betas))
            for fit in (fit_in_stages, fit_jointly):
                print(f"    {fit.__name__}:", statistics(density, tait(T, p, *fit(T, p, density, betas[2]))))


if __name__ == "__main__":
    main()
