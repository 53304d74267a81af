"""The lines of Python that calculate a correlation, with the constants and helpers that they need."""

import inspect
import keyword
import unicodedata
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from fluidfit.core.errors import InputError
from fluidfit.eos.helmholtz import HelmholtzEquation, HelmholtzModel
from fluidfit.models.conductivity import chung
from fluidfit.models.correlation import Correlation, form_of, values_of
from fluidfit.models.forms._state import StateForm
from fluidfit.models.forms.dilute_residual import CUTOFF, ESTIMATED_GAS, DiluteResidual
from fluidfit.properties.quantities import quantity
from fluidfit.report.export import _standalone
from fluidfit.report.export._infix import infix
from fluidfit.report.result.equation import explicit_part

_BUILT_INS = ("np", "warnings", "float", "print")


@dataclass
class Body:
    """`value` is an expression in the symbols of `arguments`, in SI. `definitions` go below the function."""

    arguments: tuple[str, ...]
    value: str
    steps: list[str] = field(default_factory=list)
    definitions: list[str] = field(default_factory=list)
    remark: str = ""
    doubts: list[tuple[str, str]] = field(default_factory=list)  # a condition after the steps, and its warning


def identifier(name: str) -> str:
    """A formula's name, kept clear of Python's words and of the module's own, which begin with an underscore."""
    name = unicodedata.normalize("NFKC", name)
    is_taken = keyword.iskeyword(name) or name.rstrip("_") in _BUILT_INS or name.startswith("_")
    return f"{name}_" if is_taken else name


def body_of(correlation: Correlation) -> Body:
    form = form_of(correlation)
    if isinstance(form, StateForm):
        return _equation_of_state(form.equation_of_state(values_of(correlation)), "_FLUID")
    if isinstance(form, DiluteResidual):
        return _conductivity(form, correlation)
    return _explicit(correlation, "_equation")


def _explicit(correlation: Correlation, function: str) -> Body:
    equation = explicit_part(correlation)
    if equation is None:
        raise InputError("it declares no equation that could be written out. Use `fluidfit eval` for its values.")
    symbols = ", ".join(identifier(variable.symbol) for variable in equation.inputs)
    variables = (*equation.inputs, equation.result)
    units = ", ".join(f"{variable.symbol} in {variable.unit}" for variable in variables if variable.unit)
    lines = [f"def {function}({symbols}):", *([f'"""{units}."""'] if units else [])]
    named_units = {**equation.units, **{name: entry.unit for name, entry in correlation.coefficients.items()}}
    for name, value in {**equation.constants, **values_of(correlation)}.items():
        unit = named_units.get(name, "")
        if name in equation.equation.names:
            lines.append(f"{identifier(name)} = {float(value)!r}" + f"  # {unit}" * (unit not in ("", "1", "SI")))
    for name, node in equation.equation.steps:
        lines.append(f"{identifier(name)} = {infix(node, identifier, 'np.{}'.format, '**')}")
    lines.append(f"return {identifier(equation.equation.steps[-1][0])}")
    given = ", ".join(identifier(one.symbol) + f" / {one.scale!r}" * (one.scale != 1) for one in equation.inputs)
    call = f"{function}({given})" + f" * {equation.result.scale!r}" * (equation.result.scale != 1)
    return Body(tuple(variable.name for variable in equation.inputs), call, definitions=["\n    ".join(lines)])


def _equation_of_state(fluid: Any, name: str, with_transport: bool = False) -> Body:
    if not isinstance(fluid, HelmholtzModel):
        raise InputError(f"its equation is part of CoolProp. Call CoolProp itself for {fluid.fluid}.")
    constants = {"Tc": fluid.constants.Tc, "rho_c": fluid.constants.rhoc, "R": fluid.R}
    table: dict[str, Any] = {key: float(value) for key, value in constants.items()}
    table["terms"] = np.transpose(fluid.terms).tolist()
    if isinstance(fluid, HelmholtzEquation):
        solver, remark = _standalone._stable_density, "The fluid is taken in its stable phase."
        if with_transport:
            omega = fluid.acentric_factor
            table |= {"molar_mass": fluid.constants.molar_mass, "cp0": list(fluid.parameters["cp0"])}
            table |= {"acentric_factor": omega, "chung": (chung._VISCOSITY @ (1, omega)).tolist()}
    else:
        solver, remark = _standalone._liquid_density, "This gives the liquid alone, and NaN below the bubble pressure."
        T = np.linspace(fluid.constants.T_min, fluid.constants.T_max, 60)
        line = np.column_stack([T, fluid.saturation(T).p])
        table["bubble_line"] = line[np.isfinite(line[:, 1])].tolist()
    legend = "# By mass, in SI. Each term is (N, d, t, l, eta, beta, gamma, epsilon).\n"
    helpers = _sources(solver, _standalone._branch, _standalone._residual)
    return Body(("T", "p"), f"{solver.__name__}({name}, T, p)", [], [legend + _constant(name, table), *helpers], remark)


def _conductivity(form: DiluteResidual, correlation: Correlation) -> Body:
    body, fluid, liquid = _explicit(correlation, "_equation"), form.densities.equation, form.densities.correlation
    crossover = form.crossover if fluid else None
    if form.context.get("gas_is_estimated"):
        body.doubts.append((f"rho < {float(form.constants['rho_c'])!r}", ESTIMATED_GAS))
    if fluid and not isinstance(fluid, HelmholtzEquation):
        if crossover:
            raise InputError(
                f"its critical enhancement needs CoolProp's equation of state and viscosity for {fluid.fluid}. "
                "Fit with --set enhancement=false for a function of temperature and density."
            )
        body.remark = f"Take the density from {form.settings['density'] if liquid else fluid.name}, as the fit did."
        return body
    if fluid:
        state = _equation_of_state(fluid, "_FLUID", with_transport=bool(crossover))
        body.steps, body.remark = [f"rho = {state.value}"], state.remark
        body.definitions += state.definitions
    if liquid:
        own = form_of(liquid)
        if isinstance(own, StateForm):
            state = _equation_of_state(own.equation_of_state(values_of(liquid)), "_LIQUID")
        else:
            state = _explicit(liquid, "_liquid")
        body.steps.append(
            f"rho = np.where(rho < _FLUID['rho_c'], rho, {state.value})" if fluid else f"rho = {state.value}"
        )
        body.definitions += [text for text in state.definitions if text not in body.definitions]
    if crossover:
        cutoff = 1e-9 * values_of(correlation).get(CUTOFF, form.settings[CUTOFF])
        body.value += " + _enhancement(_FLUID, _CROSSOVER, T, rho)"
        body.definitions.append(_constant("_CROSSOVER", {**asdict(crossover), CUTOFF: cutoff}))
        body.definitions += _sources(_standalone._enhancement, _standalone._chung_viscosity)
    body.arguments = form.state
    return body


def _sources(*functions: Any) -> list[str]:
    return [inspect.getsource(function) for function in functions]


def _constant(name: str, table: dict[str, Any]) -> str:
    lines = [f"{name} = {{"]
    for key, value in table.items():
        if np.ndim(value) == 2:
            lines += [f'    "{key}": [', *(f"        {row}," for row in value), "    ],"]
        else:
            lines.append(f'    "{key}": {np.asarray(value, float).tolist()},')
    return "\n".join([*lines, "}"])


def symbol_of(name: str) -> str:
    return identifier(quantity(name).symbol)
