"""The equation of the form `helmholtz`, written out for a reader."""

from collections.abc import Sequence

from fluidfit.core.number_formats import exact
from fluidfit.eos.helmholtz import HelmholtzEquation
from fluidfit.models.equation import Equation
from fluidfit.models.printed_equation import PrintedEquation, Variable
from fluidfit.properties.quantities import quantity


def printed_helmholtz(fluid: HelmholtzEquation, names: Sequence[str], published: str) -> PrintedEquation:
    """Return the equation with the coefficients called `names`. `published` names the source of its ideal-gas part."""
    terms = []
    for name, (_, d, t, ell, eta, beta, gamma, epsilon) in zip(names, zip(*fluid.terms, strict=True), strict=True):
        term = f"{name}*{_power('delta', d)}*{_power('tau', t)}"
        decay = [_power("delta", ell)] if ell else []
        if eta:
            decay += [f"{exact(eta)}*(delta - {exact(epsilon)})^2", f"{exact(beta)}*(tau - {exact(gamma)})^2"]
        if decay:
            term += f"*exp(-{' - '.join(decay)})"
        terms.append(term)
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
        "The subscript δ marks the derivative of the residual Helmholtz energy α with respect to δ. The last line is "
        f"solved for the density. The ideal-gas part is that of {published}."
    )
    inputs = (_in_si("T"), _in_si("p"))
    return PrintedEquation(equation, constants, inputs, _in_si("density"), units, remark, is_explicit=False)


def _power(base: str, exponent: float) -> str:
    return base if exponent == 1 else f"{base}^{exact(exponent)}"


def _in_si(name: str) -> Variable:
    return Variable(name, quantity(name).symbol, quantity(name).si_unit, 1.0)
