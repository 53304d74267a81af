"""The liquid conductivity of fatty acids and their methyl esters from their groups, as Lima Neto et al. estimate it.

The method is Sastri and Rao's (Chem. Eng. J. 74, 161, 1999), with the critical temperature and the boiling point
by Constantinou and Gani's first-order groups (AIChE J. 40, 1697, 1994).
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.models.equation import Equation
from fluidfit.substances.known_fluids import identify

# group: Constantinou and Gani's tc and tb, and the increment of k_B in W/(m K) from Lima Neto's Table 2
GROUPS = {
    "CH3": (1.6781, 0.8894, 0.0545),
    "CH2": (3.4920, 0.9225, -0.0008),
    # Table 2 has no >CH-. The conductivities of isobutane and isopentane at their boiling points, less the table's
    # other increments, leave -0.060 and -0.062 for it.
    "CH": (4.0330, 0.6033, -0.060),
    "CH=CH": (7.3691, 1.8433, 2 * 0.0020),
    "OH": (9.7292, 3.2152, 0.0830),
    "COOH": (23.7593, 5.8337, 0.0650),
    "CH2COO": (13.8116, 3.3953, -0.0008 + 0.0070),
}
# Sastri and Rao's constants for all but alcohols, as they are commonly quoted; Lima Neto does not print them.
A, N = 0.16, 0.2

_ACIDS = ("C10:0", "C12:0", "C14:0", "C16:0", "C18:0", "C18:1", "C18:1-OH", "C18:2", "C18:3")
_TABLE_1 = {
    "castor": (0, 0, 0, 2.3, 3.0, 9.0, 80.3, 4.5, 0),
    "sunflower": (0, 0, 0.1, 6.0, 5.9, 16.1, 0, 71.4, 0.6),
    "soy": (0, 0, 0.1, 10.3, 4.7, 22.5, 0, 54.1, 8.3),
    "moringa": (0, 0, 0, 6.5, 6.0, 72.2, 0, 1.0, 0),
    "corn": (0, 0, 0, 9.9, 3.1, 29.1, 0, 56.8, 1.1),
    "coconut": (6.0, 46.7, 18.3, 9.2, 2.9, 6.9, 0, 1.7, 0),
    "jatropha": (0, 0, 0, 16.4, 5.4, 40.3, 0, 37.0, 0),
    "cotton": (0, 0, 0.8, 22.9, 3.1, 18.5, 0, 54.2, 0.5),
    "canola": (0, 0, 0.1, 3.9, 3.1, 60.2, 0, 21.1, 11.1),
    "palm": (0.1, 0.9, 1.3, 43.9, 4.9, 39.0, 0, 9.5, 0.3),
}
# Lima Neto's Table 1, in percent, which the paper uses as mole fractions. They sum to between 85.7 and 100.1.
PROFILES = {oil: {acid: x for acid, x in zip(_ACIDS, row, strict=True) if x} for oil, row in _TABLE_1.items()}


@dataclass(frozen=True)
class Chain:
    """An unbranched fatty acid, or its methyl ester."""

    carbons: int
    double_bonds: int
    hydroxyls: int
    is_ester: bool

    @property
    def groups(self) -> dict[str, int]:
        middle = self.carbons - 2 - 2 * self.double_bonds - self.hydroxyls
        ends = {"CH3": 2, "CH2COO": 1, "CH2": middle - 1} if self.is_ester else {"CH3": 1, "COOH": 1, "CH2": middle}
        return {**ends, "CH=CH": self.double_bonds, "CH": self.hydroxyls, "OH": self.hydroxyls}

    @property
    def molar_mass(self) -> float:
        """The molar mass in g/mol."""
        carbons = self.carbons + self.is_ester
        return 12.011 * carbons + 1.008 * 2 * (carbons - self.double_bonds) + 15.999 * (2 + self.hydroxyls)

    def constants(self) -> tuple[float, float, float]:
        """Return the critical temperature and the boiling point in K, and the conductivity at the boiling point."""
        tc, tb, k_boiling = np.array(list(self.groups.values())) @ [GROUPS[group] for group in self.groups]
        return float(181.128 * np.log(tc)), float(204.359 * np.log(tb)), float(k_boiling)


def chain(name: str, is_ester: bool) -> Chain:
    """Read a lipid number, such as C18:1. The position and the geometry of a double bond are ignored.

    >>> chain("C18:1-OH", False), chain("18:3 n-3", True).double_bonds
    (Chain(carbons=18, double_bonds=1, hydroxyls=1, is_ester=False), 3)
    """
    ester = identify(name, "huber-2009")
    pattern = r"C?\s*(\d\d?):(\d)(?:[\s-]*(?:\(?[nωw]-?\d+\)?|cis|trans|c|t))*([\s,-]*OH)?"
    for text in (name, *(ester.aliases if ester else ())):
        if found := re.fullmatch(pattern, text.strip(), re.IGNORECASE):
            read = Chain(int(found[1]), int(found[2]), int(bool(found[3])), is_ester)
            if not 4 <= read.carbons <= 30 or min(read.groups.values()) < 0:
                raise InputError(f"Cannot use {name!r}. An acid needs 4 to 30 carbons, and room for its double bonds.")
            return read
    raise InputError(f"Cannot read the fatty acid {name!r}. Write it as C18:1, or with a hydroxyl as C18:1-OH.")


def equation(profile: Mapping[str, float], is_ester: bool) -> Equation:
    """Return the equation k = k_B a^(1 - ((1 - T/Tc)/(1 - Tb/Tc))^n), averaged over the acids by mole fraction."""
    steps, shares = [], []
    for number, name in enumerate((name for name in profile if profile[name]), 1):
        Tc, Tb, k_boiling = chain(name, is_ester).constants()
        steps.append(f"k_{number} = {k_boiling:.4f}*{A}^(1 - ((1 - T/{Tc:.4f})/(1 - {Tb:.4f}/{Tc:.4f}))^{N})")
        shares.append(f"{profile[name] / sum(profile.values()):.8g}*k_{number}")
    return Equation(*steps, f"lam = {' + '.join(shares)}")
