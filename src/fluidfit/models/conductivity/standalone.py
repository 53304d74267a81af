"""The critical enhancement, as text that is copied into a Python export.

The rules of `eos/standalone.py` apply here too. Its functions are always copied into the same module.
"""

import numpy as np

from fluidfit.eos.standalone import _residual


def _chung_viscosity(fluid: dict, T: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Return the viscosity of a nonpolar fluid in Pa s (Chung et al., Ind. Eng. Chem. Res. 27 (1988) 671)."""
    E, M, T_star = fluid["chung"], 1e3 * fluid["molar_mass"], 1.2593 * T / fluid["Tc"]
    size, y = (1e3 * M / fluid["rho_c"]) ** (2 / 3), np.maximum(rho / (6 * fluid["rho_c"]), 1e-30)
    collision = 1.16145 * T_star**-0.14874 + 0.52487 * np.exp(-0.7732 * T_star) + 2.16178 * np.exp(-2.43787 * T_star)
    dilute = 40.785e-7 * (1 - 0.2756 * fluid["acentric_factor"]) * np.sqrt(M * T) / (size * collision)
    G1 = (1 - y / 2) / (1 - y) ** 3
    G2 = (-E[0] * np.expm1(-E[3] * y) / y + (E[1] * np.exp(E[4] * y) + E[2]) * G1) / (E[0] * E[3] + E[1] + E[2])
    dense = E[6] * y**2 * G2 * np.exp(E[7] + E[8] / T_star + E[9] / T_star**2)
    return dilute * (1 / G2 + E[5] * y) + 36.344e-7 * np.sqrt(M * fluid["Tc"]) / size * dense


def _enhancement(fluid: dict, model: dict, T: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Return the critical enhancement in W/(m K) (Olchowy and Sengers, Int. J. Thermophys. 10 (1989) 417)."""
    R, c = fluid["R"], fluid["cp0"]
    modes = zip(c[2::2], c[3::2], strict=True)
    cp0 = c[0] * T ** c[1] + sum(size * (u / (2 * T) / np.sinh(u / (2 * T))) ** 2 for size, u in modes)
    _, d, dd, tt, dt = _residual(fluid, T, rho)
    cv = cp0 / fluid["molar_mass"] - R * (1 + tt)
    cp = cv + R * (1 + d - dt) ** 2 / (1 + 2 * d + dd)
    _, far_d, far_dd, _, _ = _residual(fluid, np.full(T.shape, model["T_ref"]), rho)
    excess = np.maximum(1 / (1 + 2 * d + dd) - 1 / (1 + 2 * far_d + far_dd), 0.0) / (R * T)
    susceptibility = model["pc"] * rho * excess / (model["Gamma"] * model["rho_c"] ** 2)
    xi = model["xi0"] * susceptibility ** (model["nu"] / model["gamma"])
    x = xi / model["qd_inverse"]
    omega = (1 - cv / cp) * np.arctan(x) + cv / cp * x + np.expm1(-1 / (1 / x + (x * model["rho_c"] / rho) ** 2 / 3))
    stokes = rho * cp * model["R0"] * 1.380649e-23 * T / (6 * np.pi * _chung_viscosity(fluid, T, rho) * xi)
    return np.where(xi == 0, 0.0, stokes * 2 / np.pi * omega)


ENHANCEMENT = (_enhancement, _chung_viscosity)
