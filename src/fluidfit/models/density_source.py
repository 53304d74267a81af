"""Python code that solves a Helmholtz equation of state for the density, for the Python export."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.eos import standalone
from fluidfit.eos.equation import EquationOfState
from fluidfit.eos.helmholtz import HelmholtzEquation, HelmholtzModel
from fluidfit.models.python_source import PythonSource, dictionary_source, function_sources

_LEGEND = "# By mass, in SI. Each term is (N, d, t, l, eta, beta, gamma, epsilon).\n"


def density_source(equation: EquationOfState, name: str, more_constants: Mapping[str, Any] = {}) -> PythonSource:
    """Return code for the density at T and p. It keeps the fluid's constants in a dictionary called `name`."""
    if not isinstance(equation, HelmholtzModel):
        raise InputError(f"its equation is part of CoolProp. Call CoolProp itself for {equation.fluid}.")
    constants: dict[str, Any] = {
        "Tc": equation.constants.Tc,
        "rho_c": equation.constants.rhoc,
        "R": equation.R,
        "terms": np.transpose(equation.terms).tolist(),
        **more_constants,
    }
    if isinstance(equation, HelmholtzEquation):
        functions, remark = standalone.PURE_FLUID, "The fluid is taken in its stable phase."
    else:
        functions, remark = standalone.BLEND, "This gives the liquid alone, and NaN below the bubble pressure."
        T = np.linspace(equation.constants.T_min, equation.constants.T_max, 60)
        bubble_line = np.column_stack([T, equation.saturation(T).p])
        constants["bubble_line"] = bubble_line[np.isfinite(bubble_line[:, 1])].tolist()
    definitions = [_LEGEND + dictionary_source(name, constants), *function_sources(functions)]
    return PythonSource(("T", "p"), f"{functions[0].__name__}({name}, T, p)", definitions=definitions, remark=remark)
