"""The best fit of each data set in survey-reference.csv, the table that the survey is compared with.

Densities are fitted with the Rackett-Tait equation (Outcalt 2011, doi:10.1021/je2008582, eqs 1 to 3) at a reference
pressure of 0.1 MPa, with all eight coefficients free. Viscosities are fitted with the Tait-Litovitz equation of
viscosity.py. Each fit minimises the relative deviations, and is the best of five starts.

Run: python -m tests.references.survey

That needs FLUIDFIT_THERMOML and FLUIDFIT_REFERENCE_DATA, and takes about a minute, so the tests fit only a sample.
The table was not written by this module. In a full run, the RMS deviation is within 1 % of the table's for 391 of the
394 sets. For the other three, one of the two fits has missed the best minimum:

    data set                                    RMS here   in the table
    10.1016/j.fluid.2004.10.028, block 1        5.62 %     4.62 %
    10.1021/acs.jced.6b00750, block 2           4.42 %     4.37 %
    10.1021/acs.jced.5b00348, block 2           0.032 %    1.32 %
"""

import csv
import os
from pathlib import Path

import numpy as np

from tests.references import viscosity
from tests.references.measurements import read_thermoml, statistics

# beta3 is given as its distance in K above the highest temperature.
LIMITS_OF_BETA3, LIMITS_OF_BETA4 = (0.5, 2000), (0.05, 3)
STARTS_OF_BETA3_AND_BETA4 = ((5, 0.3), (50, 0.3), (200, 0.5), (500, 1), (1500, 2))


def fit_density(T, p, density):
    """Return the densities of the best Rackett-Tait fit.

    The paper's coefficients are almost perfectly correlated, so the solver varies eight others that give the same
    surfaces: ln(rho_ref) at the lowest and the highest temperature, ln(beta3 - T_max), beta4, ln(C), and ln(D) at three
    temperatures.
    """
    low, high = T.min(), T.max()
    nodes = [low, (low + high) / 2, high]
    parabola = np.vander(T - low, 3) @ np.linalg.inv(np.vander(np.subtract(nodes, low), 3))  # from D at the nodes

    def model(x):
        at_low, at_high = x[:2]
        beta3, beta4 = high + np.exp(x[2]), x[3]
        C, D = np.exp(x[4]), parabola @ np.exp(x[5:])
        power, first, last = ((1 - t / beta3) ** beta4 for t in (T, low, high))
        rackett = np.exp(at_low + (at_high - at_low) * (power - first) / (last - first))
        return rackett / (1 - C * np.log((p + D) / (0.1 + D)))

    intercept, by_T, _ = np.linalg.lstsq(np.column_stack([np.ones_like(T), T, p]), np.log(density))[0]
    ends, tait = (intercept + by_T * low, intercept + by_T * high), np.log([0.09, 100, 100, 100])
    starts = [(*ends, np.log(distance), beta4, *tait) for distance, beta4 in STARTS_OF_BETA3_AND_BETA4]
    free = (-np.inf, np.inf)
    bounds = np.transpose([free, free, np.log(LIMITS_OF_BETA3), LIMITS_OF_BETA4, free, free, free, free])
    return model(viscosity.best_fit(model, density, starts, bounds))


def refit(row):
    """Return the statistics of the best fit to the data set that a row of the table names."""
    points = read_thermoml(row["doi"], int(row["block"]))
    T, p, measured = points["T"], points["p"], points[row["property"]]
    if row["property"] == "density":
        return statistics(measured, fit_density(T, p, measured))
    return statistics(measured, viscosity.tait_litovitz(T, p, *viscosity.fit_jointly(T, p, measured)))


def table():
    with (Path(os.environ["FLUIDFIT_REFERENCE_DATA"]) / "survey-reference.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def main():
    print("doi,block,property,n,rms,n in the table,rms in the table")
    for row in table():
        found = refit(row)
        print(row["doi"], row["block"], row["property"], found.n, f"{found.rms:.5f}", row["n"], row["rms"], sep=",")


if __name__ == "__main__":
    main()
