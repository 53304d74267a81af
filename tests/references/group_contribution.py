"""The thermal conductivity of fatty acids and their methyl esters, estimated from their groups of atoms.

Source: E. G. Lima Neto et al., "Prediction of thermal conductivity of vegetable oils and biodiesels at several
temperatures", eqs 1 to 4 and Tables 1 and 2. That paper uses the method of Sastri and Rao, Chem. Eng. J. 74 (1999)
161, with the first-order Tc and Tb of Constantinou and Gani, AIChE J. 40 (1994) 1697. It prints neither the groups of
Constantinou and Gani nor the constants a and n. The commonly quoted values are used for those, and the correction
term of eq 4 is zero. T is in K and the conductivity in W/(m K).

Run: python -m tests.references.group_contribution
"""

import numpy as np

from tests.references.measurements import read_thermoml

a, n = 0.16, 0.2  # of eq 3
# Each group's contribution to Tc, Tb and k_B. Table 2 has =CH- and -COO-, so two of the last column are sums.
GROUPS = {
    "CH3": (1.6781, 0.8894, 0.0545),
    "CH2": (3.4920, 0.9225, -0.0008),
    "CH=CH": (7.3691, 1.8433, 2 * 0.0020),
    "COOH": (23.7593, 5.8337, 0.0650),
    "CH2COO": (13.8116, 3.3953, -0.0008 + 0.0070),
}
# Table 1, in percent. An acid is given by its numbers of carbon atoms and of double bonds.
SOY = {(14, 0): 0.1, (16, 0): 10.3, (18, 0): 4.7, (18, 1): 22.5, (18, 2): 54.1, (18, 3): 8.3}
# The blocks of doi:10.1016/j.jct.2018.06.005, by the number of carbon atoms in the ester's acid.
MEASURED_ESTERS = {10: 3, 12: 2, 14: 1}


def constants(carbons, double_bonds, is_ester):
    """Return Tc, Tb and the conductivity at Tb of a fatty acid, or of its methyl ester."""
    methylenes = carbons - 2 - 2 * double_bonds
    if is_ester:
        counts = {"CH3": 2, "CH2": methylenes - 1, "CH=CH": double_bonds, "CH2COO": 1}
    else:
        counts = {"CH3": 1, "CH2": methylenes, "CH=CH": double_bonds, "COOH": 1}
    tc, tb, k_boiling = sum(count * np.array(GROUPS[group]) for group, count in counts.items())
    return 181.128 * np.log(tc), 204.359 * np.log(tb), k_boiling


def conductivity(T, carbons, double_bonds, is_ester):
    """Return the conductivity of the liquid (eq 3)."""
    Tc, Tb, k_boiling = constants(carbons, double_bonds, is_ester)
    return k_boiling * a ** (1 - ((1 - T / Tc) / (1 - Tb / Tc)) ** n)


def straight_line(profile, is_ester):
    """Return A and B of k = A - B t (eq 1), fitted to the mole-fraction average (eq 2) from 20 to 100 degC."""
    t = np.arange(20, 101, 10)
    each = [conductivity(t + 273.15, *acid, is_ester) for acid in profile]
    slope, intercept = np.polyfit(t, np.average(each, axis=0, weights=list(profile.values())), 1)
    return intercept, -slope


def bias(carbons):
    """Return by how many percent the estimate for a saturated methyl ester exceeds the measurements, on average."""
    points = read_thermoml("10.1016/j.jct.2018.06.005", MEASURED_ESTERS[carbons])
    return 100 * np.mean(conductivity(points["T"], carbons, 0, is_ester=True) / points["conductivity"] - 1)


def main():
    print("methyl oleate, Tc, Tb and k_B:", *constants(18, 1, is_ester=True))
    print("methyl oleate at 302 K:", conductivity(302.0, 18, 1, is_ester=True))
    print("soy oil, A and B:", *straight_line(SOY, is_ester=False))
    print("soy biodiesel, A and B:", *straight_line(SOY, is_ester=True))
    for carbons in MEASURED_ESTERS:
        print(f"methyl ester of C{carbons}:0, bias in percent:", bias(carbons))


if __name__ == "__main__":
    main()
