"""A correlation's equation as it is written out for a person or for another program.

A form that declares an `equation` needs nothing here. The two that are more than an explicit equation, a Helmholtz
energy and a conductivity with its critical enhancement, are written out below.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fluidfit.core.number_formats import exact, general
from fluidfit.models.correlation import Correlation, form_of, values_of
from fluidfit.models.equation import Equation
from fluidfit.models.forms.dilute_residual import CUTOFF, DiluteResidual
from fluidfit.models.forms.helmholtz import Helmholtz
from fluidfit.properties.quantities import quantity


@dataclass(frozen=True)
class Variable:
    name: str  # of the quantity
    symbol: str  # in the equation
    unit: str  # in which the equation takes or gives it
    scale: float  # that unit in SI


@dataclass(frozen=True)
class PrintedEquation:
    equation: Equation
    constants: Mapping[str, float]
    inputs: tuple[Variable, ...]
    result: Variable
    units: Mapping[str, str] = field(default_factory=dict)  # of the constants
    remark: str = ""
    is_explicit: bool = True  # whether the lines, taken in order, give the result from the inputs

    @property
    def lines(self) -> list[str]:
        return [" ".join(line.split()) for line in self.equation.lines]

    @property
    def legend(self) -> str:
        """The units of the symbols, and the values of the constants."""
        units = [f"{one.symbol} in {one.unit}" for one in (*self.inputs, self.result) if one.unit]
        constants = [f"{n} = {general(v, 12)} {self.units.get(n, '')}".strip() for n, v in self.constants.items()]
        return (f"With {', '.join(units + constants)}. {self.remark}" if units or constants else self.remark).strip()


def written(correlation: Correlation) -> PrintedEquation | None:
    """None for a form that declares no equation, such as one of CoolProp's."""
    form = form_of(correlation)
    if isinstance(form, Helmholtz):
        return _helmholtz(form, correlation)
    declared = explicit_part(correlation)
    return _conductivity(form, declared) if declared and isinstance(form, DiluteResidual) else declared


def explicit_part(correlation: Correlation) -> PrintedEquation | None:
    """The equation that the form declares."""
    form = form_of(correlation)
    equation = getattr(form, "equation", None)
    if not isinstance(equation, Equation):
        return None
    in_si = getattr(form, "in_si", False)
    inputs = tuple(_variable(name, in_si) for name in form.inputs)
    constants = {name: float(value) for name, value in getattr(form, "constants", {}).items() if name in equation.names}
    units = {setting.name: setting.unit for setting in form.declared_settings}
    return PrintedEquation(equation, constants, inputs, _variable(form.measurand, in_si), units)


def _variable(name: str, in_si: bool) -> Variable:
    known = quantity(name)
    return Variable(name, known.symbol, *((known.si_unit, 1.0) if in_si else (known.unit, known.scale)))


def _helmholtz(form: Helmholtz, correlation: Correlation) -> PrintedEquation:
    fluid = form.equation_of_state(values_of(correlation))
    terms = []
    for name, (_, d, t, ell, eta, beta, gamma, epsilon) in zip(form.names, zip(*fluid.terms, strict=True), strict=True):
        decay = [_power("delta", ell)] if ell else []
        if eta:
            decay += [f"{exact(eta)}*(delta - {exact(epsilon)})^2", f"{exact(beta)}*(tau - {exact(gamma)})^2"]
        terms.append(f"{name}*{_power('delta', d)}*{_power('tau', t)}" + f"*exp(-{' - '.join(decay)})" * bool(decay))
    equation = Equation(
        "delta = rho/(M*rho_c)",
        "tau = Tc/T",
        f"alpha_r = {' + '.join(terms)}",
        "p = rho*R*T/M*(1 + delta*alpha_delta)",
    )
    given = fluid.parameters
    constants = {"Tc": given["Tc"], "rho_c": given["rhoc"], "M": given["molar_mass"], "R": given["gas_constant"]}
    units = {"Tc": "K", "rho_c": "mol/m3", "M": "kg/mol", "R": "J/(mol K)"}
    remark = (
        "The subscript δ marks the derivative of the residual Helmholtz energy α by δ. The last line is solved "
        f"for the density. The ideal-gas part is that of {form.context['equation_of_state']['name']}."
    )
    inputs = (_variable("T", True), _variable("p", True))
    return PrintedEquation(equation, constants, inputs, _variable("density", True), units, remark, is_explicit=False)


def _power(base: str, exponent: Any) -> str:
    return base if exponent == 1 else f"{base}^{exact(exponent)}"


def _conductivity(form: DiluteResidual, background: PrintedEquation) -> PrintedEquation:
    units = {"Tc": "K", "rho_c": "kg/m3", "pc": "Pa", "T_R": "K", "xi_0": "m", "xi_d": "nm"}
    record, crossover = form.context.get("equation_of_state"), form.crossover
    sources = [f"the correlation {form.settings['density']}"] * ("density" in form.context)
    sources += [f"the equation of state {record['name']}"] if record else []
    remark = f"The density comes from {', and in the gas from '.join(sources)}." if sources else ""
    if crossover is None or not record:
        return replace(background, units=units, remark=f"{remark} There is no critical enhancement.".strip())
    *steps, total = background.lines
    equation = Equation(
        *steps,
        "xi = xi_0*(pc*rho/(Gamma*rho_c^2)*(chi - T_R/T*chi_R))^(nu/gamma)",
        "x = xi/xi_d",
        "Omega = 2/pi*((c_p - c_v)/c_p*arctan(x) + c_v/c_p*x)",
        "Omega_0 = 2/pi*(1 - exp(-(1/x + 1/3*(x*rho_c/rho)^2)^-1))",
        "lam_c = rho*c_p*R_0*k_B*T/(6*pi*eta*xi)*(Omega - Omega_0)",
        f"{total} + lam_c",
    )
    constants = {**background.constants, "pc": crossover.pc, "T_R": crossover.T_ref, "xi_0": crossover.xi0}
    constants |= {"Gamma": crossover.Gamma, "R_0": crossover.R0, "nu": crossover.nu, "gamma": crossover.gamma}
    constants |= {} if CUTOFF in form.names else {"xi_d": form.settings[CUTOFF]}
    remark += (
        " The critical enhancement is the simplified model of Olchowy and Sengers, in SI. Its χ is the derivative of "
        "the density by the pressure at constant temperature, taken at T and at the reference temperature; where their "
        f"difference is negative, the enhancement is zero. The length that divides ξ is the inverse cutoff, {CUTOFF}. "
        "The heat capacities are those of the equation of state, and the viscosity is CoolProp's or, where that has "
        "none, Chung's."
    )
    return replace(background, equation=equation, constants=constants, units=units, remark=remark, is_explicit=False)
