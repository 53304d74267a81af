"""Thermal conductivity from the dilute gas to the compressed liquid, as Perkins and Huber (2011) write it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.conductivity import terms
from fluidfit.models.declarations import Bounds, Coefficient, Coordinates, Linked, Restraint, Setting, Values
from fluidfit.models.form import Form, Prepared
from fluidfit.models.printed_equation import PrintedEquation
from fluidfit.models.python_source import PythonSource, explicit_source
from fluidfit.models.surface import grid, spans_pressure, unphysical
from fluidfit.properties.quantities import QUANTITIES, Quantity
from fluidfit.substances.compound import Compound

if TYPE_CHECKING:
    from fluidfit.models.conductivity.densities import Densities
    from fluidfit.models.conductivity.enhancement import CriticalTerm, Crossover

UNIT = "W/(m K)"
CUTOFF = "qd_inverse"
_CUTOFF_LIMITS = (0.01, 100.0)  # nm
DILUTE = Quantity("dilute_term", "lam_0", UNIT, UNIT, 1.0, r"\lambda_0")
RESIDUAL = Quantity("residual_term", "lam_r", UNIT, UNIT, 1.0, r"\Delta\lambda_\mathrm{r}")
CRITICAL = Quantity("critical_term", "lam_c", UNIT, UNIT, 1.0, r"\Delta\lambda_\mathrm{c}")
ESTIMATED_GAS = (
    "In the gas, this correlation is based on Chung's estimates, not on measurements. Expect errors of 10 to 30 %."
)

_LIGHTEST_LIQUID = 400.0  # kg/m3


class DiluteResidual(Form):
    """lam = sum A_k Tr^k + sum (B_i1 + B_i2 Tr) delta^i + the critical enhancement; Tr = T/Tc, delta = rho/rho_c.

    The first sum is the dilute term, and the second is the residual term. `equation` holds these two. `crossover` holds
    the constants of the enhancement, or is None if the enhancement is left out.

    The context has `Tc` and `rho_c`. It may also have `equation_of_state`, `enhancement` (the constants), `density`
    (a stored correlation) and `gas_is_estimated`. Most of the work is done in `models/conductivity/`. Those files load
    scipy, so they are imported only when they are needed.
    """

    name = "dilute-residual"
    title = "thermal conductivity of gas and liquid, from temperature and density"
    measurand = "conductivity"
    inputs = ("T", "density")
    derived_quantities = (QUANTITIES["density"], DILUTE, RESIDUAL, CRITICAL)
    declared_settings = (
        Setting("dilute_terms", None, "the count of A0, A1, ...", "count", limits=(0, 9)),
        Setting("residual_terms", None, "the count of pairs Bi1, Bi2", "count", limits=(0, 9)),
        Setting("density", None, "a density correlation, in place of an equation of state", "correlation"),
        Setting(
            "chung",
            "textbook",
            "the gas estimates that are added to liquid data; paper has Fc = 1",
            "text",
            choices=("textbook", "paper", "none"),
        ),
        Setting("enhancement", True, "whether the critical enhancement is added", "switch"),
        Setting(CUTOFF, None, "the enhancement's inverse cutoff wavenumber", unit="nm", limits=_CUTOFF_LIMITS),
        Setting("fit_cutoff", False, f"whether {CUTOFF} is fitted", "switch"),
    )

    def __init__(self, settings: Mapping[str, Any] | None = None, context: Mapping[str, Any] | None = None):
        super().__init__(settings, context)
        if not self.settings["enhancement"] and (self.settings["fit_cutoff"] or self.settings[CUTOFF]):
            raise InputError("The cutoff belongs to the critical enhancement, so it cannot go with enhancement=false.")
        # The numbers of terms are those of the paper, until `prepare` has chosen them from the data.
        dilute, residual = self.settings["dilute_terms"], self.settings["residual_terms"]
        self.counts: tuple[int, int] = (4 if dilute is None else dilute, 3 if residual is None else residual)
        self.polynomial = (*terms.dilute_names(self.counts[0]), *terms.residual_names(self.counts[1]))
        self.coefficients = tuple(Coefficient(name, UNIT) for name in self.polynomial)
        if self.settings["fit_cutoff"]:
            self.coefficients += (Coefficient(CUTOFF, "nm"),)
        self.equation = terms.background(*self.counts)
        self.constants = {name: float(self.context[name]) for name in ("Tc", "rho_c") if name in self.context}

    @cached_property
    def densities(self) -> Densities:
        from fluidfit.eos.lookup import recorded
        from fluidfit.models.conductivity.densities import Densities
        from fluidfit.models.correlation import from_dict

        record, stored = self.context.get("equation_of_state"), self.context.get("density")
        return Densities(recorded(record) if record else None, from_dict(stored) if stored else None)

    @cached_property
    def crossover(self) -> Crossover | None:
        from fluidfit.models.conductivity.enhancement import Crossover

        return Crossover(**self.context["enhancement"]) if "enhancement" in self.context else None

    @property
    def state(self) -> tuple[str, ...]:
        return ("T", "p") if self.densities or not self.context else self.inputs

    def complete(self, table: Table) -> Table:
        if "T" not in table:
            raise InputError(f"{table.place(0)}: {self.name} needs a column of temperatures.")
        return self.densities.filled(self.densities.with_saturation_pressures(table))

    def calculate(self, values: Values, table: Table) -> Array:
        return self._basis(table) @ self._vector(values) + self.critical(table, values.get(CUTOFF))

    def critical(self, table: Table, qd_inverse: float | None = None) -> Array:
        """Return the critical enhancement. The inverse cutoff is in nm, and is by default that of the settings."""
        if self._critical_term is None:
            return np.zeros(len(table))
        return self._critical_term(table, self.settings[CUTOFF] if qd_inverse is None else qd_inverse)

    @cached_property
    def _critical_term(self) -> CriticalTerm | None:
        if self.crossover is None or self.densities.equation is None:
            return None
        from fluidfit.models.conductivity.enhancement import CriticalTerm

        return CriticalTerm(self.densities.equation, self.crossover)

    def derivatives(self, values: Values, table: Table, by: Sequence[str]) -> tuple[Array, Array]:
        known = {**self.constants, **values, "T": table["T"], "rho": table["density"]}
        background, slopes = self.equation.differentiate(known, ["rho" if name == "density" else name for name in by])
        cutoff = values.get(CUTOFF)
        critical = self.critical(table, cutoff)
        columns = np.empty((len(table), len(by)))
        for index, name in enumerate(by):
            columns[:, index] = slopes[index]
            # The enhancement has no closed form in T and density, so its derivatives are finite differences.
            if name in self.inputs and self.crossover:
                step = 1e-7 * table[name] + 1e-9
                stepped = self.critical(table.with_values({name: table[name] + step}), cutoff)
                columns[:, index] += (stepped - critical) / step
            elif name == CUTOFF and cutoff:
                lower, upper = (self.critical(table, cutoff * (1 + step)) for step in (-1e-5, 1e-5))
                columns[:, index] = (upper - lower) / (2e-5 * cutoff)
        return background + critical, columns

    def derived(self, values: Values, table: Table) -> dict[str, Array]:
        parts = self._basis(table) * self._vector(values)
        return {
            "density": table["density"],
            DILUTE.name: parts[:, : self.counts[0]].sum(axis=1),
            RESIDUAL.name: parts[:, self.counts[0] :].sum(axis=1),
            CRITICAL.name: self.critical(table, values.get(CUTOFF)),
        }

    def warnings_at(self, values: Values, table: Table) -> list[Notice]:
        notices = list(self.densities.warnings_at(table))
        if self.context.get("gas_is_estimated") and (table["density"] < self.constants["rho_c"]).any():
            notices.append(Notice("estimate", ESTIMATED_GAS))
        if (self._dilute(values, table["T"]) < 0).any():
            notices.append(Notice("unphysical", "The dilute term is below zero this far outside the fitted range."))
        return notices

    @classmethod
    def suitability(cls, table: Table) -> int:
        from fluidfit.substances.known_fluids import identify

        has_equation = len(table) > 0 and identify(table.label("fluid")[0] or None) is not None
        has_column = "density" in table and bool(np.isfinite(table["density"]).all())
        # At one pressure, a liquid's density only follows its temperature, and tells nothing more.
        has_column = has_column and not _is_one_liquid_isobar(table)
        return 2 if has_column or has_equation or spans_pressure(table) else 0

    @classmethod
    def candidates(cls, table: Table, measurand: str) -> Iterator[dict[str, Any]]:
        if cls.suitability(table):
            yield {}

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        from fluidfit.models.conductivity.preparation import plan_fit

        plan = plan_fit(self.settings, table, fluid, linked.get("density"))
        return Prepared(type(self)(plan.settings, plan.context), plan.table, plan.notes, plan.notices, plan.weights)

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        columns, free = self._basis(table), np.array([name not in held for name in self.polynomial])
        fixed = np.array([held.get(name, 0.0) for name in self.polynomial])
        cutoffs = [held.get(CUTOFF, self.settings[CUTOFF])]
        if CUTOFF in self.names and CUTOFF not in held:
            cutoffs.append(1.0)
        for cutoff in cutoffs:
            target = table.measured - self.critical(table, cutoff) - columns @ fixed
            solved = fixed.copy()
            solved[free] = terms.least_squares(columns[:, free], target, table.measured)[0]
            yield dict(zip(self.names, [*solved.tolist(), cutoff], strict=False))

    def bounds(self, table: Table) -> Bounds:
        return {CUTOFF: _CUTOFF_LIMITS} if CUTOFF in self.names else {}

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        dilute = terms.dilute_names(self.counts[0])
        if not dilute or not set(dilute) <= set(free):
            return None
        return terms.never_negative(len(dilute), table["T"].min(), table["T"].max(), self.constants["Tc"])

    def linear(self, free: Sequence[str]) -> tuple[str, ...]:
        return tuple(name for name in free if name != CUTOFF)

    def restraints(self, table: Table, fluid: Compound | None) -> Sequence[Restraint]:
        if np.ptp(table["T"][~table.is_added]) > terms.ONE_ISOTHERM:
            return ()
        slopes = terms.residual_names(self.counts[1])[1::2]
        if not table.is_added.any():
            slopes += terms.dilute_names(self.counts[0])[1:]
        return [Restraint(dict.fromkeys(slopes, 0.0), "since the data lie on one isotherm")] if slopes else ()

    def health(self, values: Values, table: Table) -> list[Notice]:
        T = np.linspace(table["T"].min(), table["T"].max(), 200)
        dilute = self._dilute(values, T)
        if dilute.min() < 0:
            raise InputError(
                f"With the coefficients that are fixed or bounded, the dilute term is below zero at "
                f"{T[dilute.argmin()]:.0f} K. Leave all of A0, A1, ... free, or give them other values."
            )
        measured = table.take(~table.is_added)
        if self.densities and "p" in table and np.isfinite(measured["p"]).all():
            states = grid(measured, ("T", "p"))
            states = states.with_values({"density": self.densities.at(states)})
            is_inside = (states["density"] >= measured["density"].min()) & (
                states["density"] <= measured["density"].max()
            )
            if (self._basis(states.take(is_inside)) @ self._vector(values) <= 0).any():
                return [unphysical("falls below zero")]
        return []

    def printed_equation(self, values: Values) -> PrintedEquation:
        from fluidfit.models.conductivity.export import printed_with_enhancement

        record, sources = self.context.get("equation_of_state"), []
        if "density" in self.context:
            sources.append(f"the correlation {self.settings['density']}")
        if record:
            sources.append(f"the equation of state {record['name']}")
        remark = f"The density comes from {', and in the gas from '.join(sources)}." if sources else ""
        printed = replace(self._background(), units={"Tc": "K", "rho_c": "kg/m3"}, remark=remark)
        if self.crossover is None or not record:
            return replace(printed, remark=f"{remark} There is no critical enhancement.".strip())
        fixed_cutoff = None if CUTOFF in self.names else self.settings[CUTOFF]
        return printed_with_enhancement(printed, self.crossover, fixed_cutoff)

    def python_source(self, values: Values, name: str = "") -> PythonSource:
        from fluidfit.eos.helmholtz import HelmholtzEquation
        from fluidfit.models.conductivity.export import python_from_pressure

        source, equation = explicit_source(self._background(), self.coefficients, values, name), self.densities.equation
        if self.context.get("gas_is_estimated"):
            source = replace(source, warnings=[(f"rho < {self.constants['rho_c']!r}", ESTIMATED_GAS)])
        if not self.densities:
            return source
        if equation is None or isinstance(equation, HelmholtzEquation):
            crossover = self.crossover if equation else None
            return python_from_pressure(source, self.densities, crossover, values.get(CUTOFF, self.settings[CUTOFF]))
        # The equation of state is CoolProp's, which cannot be copied. So the function takes the density.
        if self.crossover:
            raise InputError(
                f"its critical enhancement needs CoolProp's equation of state and viscosity for {equation.fluid}. "
                "Fit with --set enhancement=false for a function of temperature and density."
            )
        origin = self.settings["density"] if self.densities.correlation else equation.name
        return replace(source, remark=f"Take the density from {origin}, as the fit did.")

    def coolprop_fluid(self, values: Values) -> tuple[dict[str, Any], Sequence[Notice]]:
        from fluidfit.eos.coolprop_export import fluid_definition
        from fluidfit.models.conductivity.export import add_coolprop_enhancement, coolprop_background

        equation = self.densities.equation
        if equation is None or self.densities.correlation:
            raise InputError("CoolProp takes densities from an equation of state, and this fit did not.")
        fluid = fluid_definition(equation)
        transport = fluid.setdefault("TRANSPORT", {})
        transport["conductivity"] = coolprop_background(self.counts, self.constants, values)
        if self.crossover is None:
            return fluid, ()
        cutoff = values.get(CUTOFF, self.settings[CUTOFF])
        return fluid, add_coolprop_enhancement(transport, equation, self.crossover, cutoff)

    def _background(self) -> PrintedEquation:
        """Return the dilute and residual terms, which are explicit in T and density."""
        inputs = tuple(self.variable(name) for name in self.inputs)
        return PrintedEquation(self.equation, self.constants, inputs, self.variable(self.measurand))

    def _basis(self, table: Table) -> Array:
        """Return the matrix that gives the dilute and residual terms when it is multiplied by `_vector`."""
        with np.errstate(all="ignore"):
            Tr, delta = table["T"] / self.constants["Tc"], table["density"] / self.constants["rho_c"]
            return terms.basis(Tr, delta, *self.counts)

    def _dilute(self, values: Values, T: Array) -> Array:
        return self._basis(Table({"T": T, "density": np.zeros(len(T))})) @ self._vector(values)

    def _vector(self, values: Values) -> Array:
        return np.array([values[name] for name in self.polynomial])


def _is_one_liquid_isobar(table: Table) -> bool:
    """Tell whether the densities are a liquid's, and fall along one smooth curve in T. The table may lack p."""
    T, density = table["T"], table["density"]
    if len(table) < 3 or np.ptp(T) < 1 or density.min() < _LIGHTEST_LIQUID:
        return False
    basis = np.vander((T - T.mean()) / np.ptp(T), min(3, len(table) - 1))
    return bool(np.abs(basis @ np.linalg.lstsq(basis, density)[0] / density - 1).max() < 0.003)


FORMS = [DiluteResidual]
