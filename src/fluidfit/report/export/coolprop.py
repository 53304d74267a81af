"""One of CoolProp's fluids as JSON, under a new name, with our conductivity or our Helmholtz coefficients."""

import copy
import json
from typing import Any

import numpy as np

from fluidfit.core.notices import Notice
from fluidfit.eos.coolprop import CoolPropFluid
from fluidfit.eos.equation import EquationOfState
from fluidfit.eos.helmholtz import HelmholtzEquation
from fluidfit.models.correlation import form_of, values_of
from fluidfit.models.declarations import Values
from fluidfit.models.forms.dilute_residual import CUTOFF, DiluteResidual
from fluidfit.models.forms.helmholtz import Helmholtz
from fluidfit.report.export._item import Exported, ExportItem
from fluidfit.substances.known_fluids import identify

SUFFIX = ".json"
MARK = b'"FLUIDFIT": ['

Fluid = dict[str, Any]


def export(subject: ExportItem) -> Exported:
    form, values = form_of(subject.correlation), values_of(subject.correlation)
    notices = []
    if isinstance(form, Helmholtz):
        equation: Any = form.equation_of_state(values)
        fluid = _parent(subject, equation)
    elif isinstance(form, DiluteResidual):
        equation = form.densities.equation
        if equation is None or form.densities.correlation:
            cause = "its densities do not come from an equation of state, as CoolProp's would."
            raise subject.refusal("CoolProp", cause)
        fluid = _parent(subject, equation)
        transport = fluid.setdefault("TRANSPORT", {})
        transport["conductivity"] = _conductivity(form, values)
        if form.crossover and "viscosity" not in transport:
            transport["viscosity"] = _chung_viscosity(equation)
            message = "The enhancement needs a viscosity, so the file has Chung's. Use that for nothing else."
            notices.append(Notice("estimate", message))
    else:
        cause = "CoolProp holds only the forms helmholtz and dilute-residual."
        raise subject.refusal("CoolProp", cause)
    if isinstance(equation, HelmholtzEquation):
        _set_equation(fluid, equation)
    # CoolProp refuses a second fluid with the same name, alias or CAS number.
    info = fluid["INFO"]
    name = f"{info['NAME']}_fluidfit"
    info |= {"NAME": name, "CAS": f"{info['CAS']}_fluidfit", "ALIASES": []}
    info["FLUIDFIT"] = [subject.title, *(f"{key}: {text}" for key, text in subject.facts())]
    usage = f'Give its text to CoolProp.CoolProp.add_fluids_as_JSON("HEOS", text), and then ask for the fluid {name}.'
    return Exported((json.dumps([fluid], indent=1) + "\n").encode(), usage, notices)


def _parent(subject: ExportItem, equation: EquationOfState) -> Fluid:
    if not isinstance(equation, CoolPropFluid):
        known = identify(equation.fluid, "coolprop")
        if known is None:
            raise subject.refusal("CoolProp", f"it has no {equation.fluid} to build on.")
        equation = CoolPropFluid(known)
    return copy.deepcopy(equation.definition)


def _set_equation(fluid: Fluid, equation: HelmholtzEquation) -> None:
    """CoolProp's esters are the same paper's, so their critical constants and ideal-gas parts stay."""
    terms, stored = equation.terms._asdict(), fluid["EOS"][0]
    terms["n"] = terms.pop("N")
    is_bell = terms["eta"] != 0
    stored["alphar"] = [
        {"type": f"ResidualHelmholtz{kind}", **{key: terms[key][chosen].tolist() for key in keys.split()}}
        for kind, keys, chosen in (
            ("Power", "n d t l", ~is_bell),
            ("Gaussian", "n d t eta beta gamma epsilon", is_bell),
        )
    ]
    stored["molar_mass"], stored["gas_constant"] = equation.constants.molar_mass, equation.parameters["gas_constant"]
    # This table would go on giving the old equation's saturation line, whatever the coefficients.
    stored.pop("SUPERANCILLARY", None)
    _refit_vapour_pressure(fluid["ANCILLARIES"]["pS"], equation)


def _refit_vapour_pressure(ancillary: dict[str, Any], equation: HelmholtzEquation) -> None:
    """CoolProp tells liquid from gas by ln(p / p_r) = (T_r / T) sum n (1 - T / T_r)^t, which must follow the refit."""
    T = np.linspace(equation.constants.T_min, 0.995 * ancillary["T_r"], 200)
    logarithm = np.log(equation.saturation(T).p / ancillary["reducing_value"])
    known, exponents = np.isfinite(logarithm), np.array([1, 1.5, 2, 2.5, 3.5, 5, 7, 10])
    basis = (ancillary["T_r"] / T)[:, None] * (1 - T / ancillary["T_r"])[:, None] ** exponents
    if known.sum() > len(exponents):
        n = np.linalg.lstsq(basis[known], logarithm[known])[0]
        ancillary |= {"n": n.tolist(), "t": exponents.tolist(), "using_tau_r": True}


def _conductivity(form: DiluteResidual, values: Values) -> dict[str, Any]:
    dilute, residual = form.counts
    A = [values[f"A{k}"] for k in range(dilute)] or [0.0]
    orders = [(i, j) for i in range(1, residual + 1) for j in (1, 2)]
    reducing = {"T_reducing": form.constants["Tc"]}
    critical: dict[str, Any] = {"hardcoded": "None"}
    if crossover := form.crossover:
        critical = {
            "type": "simplified_Olchowy_Sengers",
            "qD": 1e9 / values.get(CUTOFF, form.settings[CUTOFF]),
            "GAMMA": crossover.Gamma,
            "zeta0": crossover.xi0,
            "R0": crossover.R0,
            "gamma": crossover.gamma,
            "T_ref": crossover.T_ref,
        }
    return {
        "BibTeX": "",
        "dilute": {"type": "ratio_of_polynomials", "A": A, "n": list(range(len(A))), "B": [1.0], "m": [0], **reducing},
        # CoolProp's t is the power of Tc / T.
        "residual": {
            "type": "polynomial",
            "B": [values[f"B{i}{j}"] for i, j in orders] or [0.0],
            "d": [i for i, _ in orders] or [1],
            "t": [1 - j for _, j in orders] or [0],
            "rhomass_reducing": form.constants["rho_c"],
            **reducing,
        },
        "critical": critical,
    }


def _chung_viscosity(equation: EquationOfState) -> dict[str, Any]:
    constants = equation.constants
    return {
        "BibTeX": "Chung-IECR-1988",
        "type": "Chung",
        "T_critical": constants.Tc,
        "rhomolar_critical": constants.rhoc / constants.molar_mass,
        "molar_mass": constants.molar_mass,
        "acentric": equation.acentric_factor,
        "dipole_moment_D": 0.0,
        "kappa": 0.0,
    }
