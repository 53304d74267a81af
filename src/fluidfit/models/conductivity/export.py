"""How the form `dilute-residual` is printed, written as Python, and given to CoolProp.

The "background" is the conductivity without the critical enhancement: the dilute term plus the residual term.
"""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from fluidfit.core.notices import Notice
from fluidfit.eos.equation import EquationOfState
from fluidfit.eos.helmholtz import HelmholtzEquation
from fluidfit.models.conductivity import chung, standalone
from fluidfit.models.conductivity.densities import Densities
from fluidfit.models.conductivity.enhancement import Crossover
from fluidfit.models.correlation import form_of, values_of
from fluidfit.models.declarations import Values
from fluidfit.models.density_source import density_source
from fluidfit.models.equation import Equation
from fluidfit.models.printed_equation import PrintedEquation
from fluidfit.models.python_source import PythonSource, dictionary_source, function_sources

_ENHANCEMENT_LINES = (
    "xi = xi_0*(pc*rho/(Gamma*rho_c^2)*(chi - T_R/T*chi_R))^(nu/gamma)",
    "x = xi/xi_d",
    "Omega = 2/pi*((c_p - c_v)/c_p*arctan(x) + c_v/c_p*x)",
    "Omega_0 = 2/pi*(1 - exp(-(1/x + 1/3*(x*rho_c/rho)^2)^-1))",
    "lam_c = rho*c_p*R_0*k_B*T/(6*pi*eta*xi)*(Omega - Omega_0)",
)
_ENHANCEMENT_REMARK = (
    "The critical enhancement is the simplified model of Olchowy and Sengers, in SI. χ is the derivative of the "
    "density with respect to pressure at constant temperature. It is taken at T and at the reference temperature. "
    "Where the difference of these two terms is negative, the enhancement is zero. The length that divides ξ is the "
    "inverse cutoff, qd_inverse. The heat capacities come from the equation of state. The viscosity comes from "
    "CoolProp, or from Chung's method if CoolProp has none."
)


def printed_with_enhancement(
    background: PrintedEquation, crossover: Crossover, fixed_cutoff: float | None
) -> PrintedEquation:
    """Return the equation with the lines of the enhancement. `fixed_cutoff` is in nm, or None if it was fitted."""
    *steps, total = background.lines
    constants = {
        **background.constants,
        "pc": crossover.pc,
        "T_R": crossover.T_ref,
        "xi_0": crossover.xi0,
        "Gamma": crossover.Gamma,
        "R_0": crossover.R0,
        "nu": crossover.nu,
        "gamma": crossover.gamma,
    }
    if fixed_cutoff is not None:
        constants["xi_d"] = fixed_cutoff
    return replace(
        background,
        equation=Equation(*steps, *_ENHANCEMENT_LINES, f"{total} + lam_c"),
        constants=constants,
        units={**background.units, "pc": "Pa", "T_R": "K", "xi_0": "m", "xi_d": "nm"},
        remark=f"{background.remark} {_ENHANCEMENT_REMARK}",
        is_explicit=False,
        how_to_make_explicit="Fit with --set enhancement=false to get an explicit equation.",
    )


def python_from_pressure(
    background: PythonSource, densities: Densities, crossover: Crossover | None, qd_inverse: float
) -> PythonSource:
    """Given the code of the background, return code that takes T and p, finds the density, and adds any enhancement.

    The equation of state in `densities`, if there is one, must be one of ours. `qd_inverse` is in nm.
    """
    steps, definitions, result, remark = [], list(background.definitions), background.result, ""
    if isinstance(densities.equation, HelmholtzEquation):
        fluid = density_source(
            densities.equation, "_FLUID", _transport_constants(densities.equation) if crossover else {}
        )
        steps.append(f"rho = {fluid.result}")
        definitions += fluid.definitions
        remark = fluid.remark
    if densities.correlation:
        liquid = form_of(densities.correlation).python_source(values_of(densities.correlation), "liquid")
        if densities.equation:
            steps.append(f"rho = np.where(rho < _FLUID['rho_c'], rho, {liquid.result})")
        else:
            steps.append(f"rho = {liquid.result}")
        definitions += [text for text in liquid.definitions if text not in definitions]
    if crossover:
        result += " + _enhancement(_FLUID, _CROSSOVER, T, rho)"
        definitions.append(dictionary_source("_CROSSOVER", {**asdict(crossover), "qd_inverse": 1e-9 * qd_inverse}))
        definitions += function_sources(standalone.ENHANCEMENT)
    return replace(background, arguments=("T", "p"), result=result, steps=steps, definitions=definitions, remark=remark)


def _transport_constants(equation: HelmholtzEquation) -> dict[str, Any]:
    """Return the constants of the fluid that the functions in `standalone.py` need."""
    omega = equation.acentric_factor
    return {
        "molar_mass": equation.constants.molar_mass,
        "cp0": list(equation.parameters["cp0"]),
        "acentric_factor": omega,
        "chung": chung.viscosity_coefficients(omega).tolist(),
    }


def coolprop_background(counts: tuple[int, int], constants: Mapping[str, float], values: Values) -> dict[str, Any]:
    """Return CoolProp's conductivity model with no enhancement. `counts` are the numbers of terms of the two sums."""
    dilute, residual = counts
    A = [values[f"A{k}"] for k in range(dilute)] or [0.0]
    orders = [(i, j) for i in range(1, residual + 1) for j in (1, 2)]
    return {
        "BibTeX": "",
        "dilute": {
            "type": "ratio_of_polynomials",
            "A": A,
            "n": list(range(len(A))),
            "B": [1.0],
            "m": [0],
            "T_reducing": constants["Tc"],
        },
        "residual": {
            "type": "polynomial",
            "B": [values[f"B{i}{j}"] for i, j in orders] or [0.0],
            "d": [i for i, _ in orders] or [1],
            "t": [1 - j for _, j in orders] or [0],  # CoolProp's t is the power of Tc / T
            "rhomass_reducing": constants["rho_c"],
            "T_reducing": constants["Tc"],
        },
        "critical": {"hardcoded": "None"},
    }


def add_coolprop_enhancement(
    transport: dict[str, Any], equation: EquationOfState, crossover: Crossover, qd_inverse: float
) -> list[Notice]:
    """Add the enhancement to a fluid's transport models, and return any warnings. `qd_inverse` is in nm."""
    transport["conductivity"]["critical"] = {
        "type": "simplified_Olchowy_Sengers",
        "qD": 1e9 / qd_inverse,
        "GAMMA": crossover.Gamma,
        "zeta0": crossover.xi0,
        "R0": crossover.R0,
        "gamma": crossover.gamma,
        "T_ref": crossover.T_ref,
    }
    if "viscosity" in transport:
        return []
    constants = equation.constants
    transport["viscosity"] = {
        "BibTeX": "Chung-IECR-1988",
        "type": "Chung",
        "T_critical": constants.Tc,
        "rhomolar_critical": constants.rhoc / constants.molar_mass,
        "molar_mass": constants.molar_mass,
        "acentric": equation.acentric_factor,
        "dipole_moment_D": 0.0,
        "kappa": 0.0,
    }
    message = (
        "The critical enhancement needs a viscosity, so the file includes an estimate by Chung's method. "
        "Do not use that viscosity for anything else."
    )
    return [Notice("estimate", message)]
