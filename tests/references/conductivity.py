"""The thermal conductivity of three refrigerants: their published correlations, and refits to the same points.

Source of the form: R. A. Perkins and M. L. Huber, Energy Fuels (2011), doi:10.1021/ef200417x, eqs 2 to 4, here with
3 dilute and 5 x 2 residual terms. The density, the critical enhancement and the published correlations are
CoolProp's. The form is linear in its coefficients, so linear least squares minimises the relative deviations.

Run: python -m tests.references.conductivity
"""

import numpy as np
from CoolProp import CoolProp

from tests.references.measurements import read_thermoml, statistics

# The DOI and the blocks of each fluid's hot-wire measurements.
SOURCES = {
    "R1234ze(E)": ("10.1021/je200811n", (2, 3)),
    "R1234yf": ("10.1021/je200811n", (5, 6)),
    "R125": ("10.1021/je050372t", (1, 2, 3, 4)),
}


def points(fluid):
    """Yield each point's T/Tc and rho/rhoc, and its measured, published and critical conductivity in W/(m K)."""
    state = CoolProp.AbstractState("HEOS", fluid)
    doi, numbers = SOURCES[fluid]
    for number in numbers:
        block = read_thermoml(doi, number)
        for T, p, measured in zip(block["T"], 1e6 * block["p"], block["conductivity"], strict=True):
            # Some liquid points of R125 lie just below the vapour pressure, where CoolProp would choose the vapour.
            if block["phase"] == "Liquid" and p < state.p_critical():
                state.specify_phase(CoolProp.iphase_liquid)
            else:
                state.unspecify_phase()
            state.update(CoolProp.PT_INPUTS, p, T)
            reduced = T / state.T_critical(), state.rhomass() / state.rhomass_critical()
            yield *reduced, measured, state.conductivity(), state.conductivity_contributions()["critical"]


def published_and_refit(fluid):
    """Return the statistics of the published correlation, and those of the refit."""
    Tr, rho_r, measured, published, critical = np.transpose(list(points(fluid)))
    dilute = [Tr**k for k in range(3)]  # eq 3
    residual = [Tr**j * rho_r**i for i in range(1, 6) for j in (0, 1)]  # eq 4
    terms = np.column_stack(dilute + residual)
    coefficients = np.linalg.lstsq(terms / measured[:, None], 1 - critical / measured)[0]
    return statistics(measured, published), statistics(measured, terms @ coefficients + critical)


def main():
    for fluid in SOURCES:
        published, refit = published_and_refit(fluid)
        print(f"{fluid}\n  published: {published}\n  refit: {refit}")


if __name__ == "__main__":
    main()
