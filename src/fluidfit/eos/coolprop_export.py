"""An equation of state as the definition of a fluid, in the JSON layout that CoolProp loads."""

import copy
from typing import Any

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.eos.coolprop import CoolPropFluid
from fluidfit.eos.equation import EquationOfState
from fluidfit.eos.helmholtz import HelmholtzEquation
from fluidfit.substances.known_fluids import identify


def fluid_definition(equation: EquationOfState) -> dict[str, Any]:
    """Return a copy of CoolProp's definition of the fluid. If the equation is ours, it replaces CoolProp's."""
    if isinstance(equation, CoolPropFluid):
        return copy.deepcopy(equation.definition)
    known = identify(equation.fluid, "coolprop")
    if known is None:
        raise InputError(f"CoolProp has no definition of {equation.fluid} to start from.")
    fluid = copy.deepcopy(CoolPropFluid(known).definition)
    if isinstance(equation, HelmholtzEquation):
        _replace_residual_terms(fluid["EOS"][0], equation)
        _refit_vapour_pressure(fluid["ANCILLARIES"]["pS"], equation)
    return fluid


def _replace_residual_terms(stored: dict[str, Any], equation: HelmholtzEquation) -> None:
    """Write our terms into CoolProp's equation.

    CoolProp's esters come from the same paper as ours, so their critical constants and ideal-gas parts are kept.
    """
    terms = equation.terms._asdict()
    terms["n"] = terms.pop("N")
    is_gaussian = terms["eta"] != 0

    def group(kind: str, keys: str, chosen: np.ndarray) -> dict[str, Any]:
        return {"type": kind, **{key: terms[key][chosen].tolist() for key in keys.split()}}

    stored["alphar"] = [
        group("ResidualHelmholtzPower", "n d t l", ~is_gaussian),
        group("ResidualHelmholtzGaussian", "n d t eta beta gamma epsilon", is_gaussian),
    ]
    stored["molar_mass"], stored["gas_constant"] = equation.constants.molar_mass, equation.parameters["gas_constant"]
    # With this table, CoolProp would still give the saturation line of the old coefficients.
    stored.pop("SUPERANCILLARY", None)


def _refit_vapour_pressure(ancillary: dict[str, Any], equation: HelmholtzEquation) -> None:
    """Fit CoolProp's ancillary equation, ln(p / p_r) = (T_r / T) sum n (1 - T / T_r)^t, to our vapour pressure.

    CoolProp uses it to decide whether a state is liquid or gas, so it must agree with the new coefficients.
    """
    T = np.linspace(equation.constants.T_min, 0.995 * ancillary["T_r"], 200)
    logarithm = np.log(equation.saturation(T).p / ancillary["reducing_value"])
    known, exponents = np.isfinite(logarithm), np.array([1, 1.5, 2, 2.5, 3.5, 5, 7, 10])
    basis = (ancillary["T_r"] / T)[:, None] * (1 - T / ancillary["T_r"])[:, None] ** exponents
    if known.sum() > len(exponents):
        n = np.linalg.lstsq(basis[known], logarithm[known])[0]
        ancillary |= {"n": n.tolist(), "t": exponents.tolist(), "using_tau_r": True}
