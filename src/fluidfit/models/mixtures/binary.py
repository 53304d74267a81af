"""The base class of the forms for a binary mixture: their equation, and what follows from it."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.data.table import Table
from fluidfit.models.declarations import PROCEDURE, Setting, Values
from fluidfit.models.equation import Equation
from fluidfit.models.equation_form import EquationForm
from fluidfit.models.mixtures import excess
from fluidfit.models.mixtures.pure_liquids import PureLiquid, is_mixed
from fluidfit.models.mixtures.series import Series, powers_up_to
from fluidfit.models.printed_equation import PrintedEquation
from fluidfit.properties.quantities import PROPERTIES, Quantity, quantity

SETTINGS = (
    Setting("degree", None, "the highest power of T in each interaction coefficient", "count", limits=(0, 6)),
    Setting("p_degree", None, "the highest power of p in each interaction coefficient", "count", limits=(0, 6)),
    Setting("M1", None, "the molar mass of component 1", unit="g/mol", limits=(1, 1e7)),
    Setting("M2", None, "the molar mass of component 2", unit="g/mol", limits=(1, 1e7)),
    replace(PROCEDURE, default="staged", meaning="the pure liquids first, or all coefficients at once"),
)
Degrees = Sequence[tuple[int, int]]  # for each interaction coefficient, its highest powers of T and of p
USUAL_T_REF = 298.15
_LOGARITHMIC = ("viscosity", "kinematic_viscosity", "vapour_pressure")


class BinaryForm(EquationForm):
    """A property from those of the two pure liquids, and from coefficients for the interaction between them.

    Each pure liquid and each interaction coefficient is a power series in T and p. The context holds the names of the
    `components`, `T_ref`, and the `pure_powers` of the two liquids' series. If the later interaction coefficients have
    lower degrees than the settings give the first, it also holds the `degrees` of each.

    A subclass writes its `mixing_lines`. It also says how a function of the property is linear in the interaction
    coefficients (`linearised` and `shapes`), which gives the starting values and the fits of single isotherms.
    """

    takes_mixtures = True
    declared_settings: ClassVar[tuple[Setting, ...]] = SETTINGS
    # True if `linearised` is a logarithm of the property, and False if it is the excess property in its printed unit.
    is_logarithmic: ClassVar[bool] = False

    def __init__(self, settings: Mapping[str, Any] | None = None, context: Mapping[str, Any] | None = None):
        super().__init__(settings, context)
        self.T_ref = float(self.context.get("T_ref", USUAL_T_REF))
        self.terms: int = self.settings.get("terms") or 1
        self.pure_series = [] if self.is_excess else [self._pure_series(0), self._pure_series(1)]
        self.interactions = self.interaction_series(self._degrees())
        self.coefficients = tuple(c for series in (*self.interactions, *self.pure_series) for c in series.coefficients)
        self.polynomial = self.names
        self.equation = Equation(*self._variable_lines(), *self.lines())
        self.inputs = tuple(name for name in ("T", "p", "x1") if name in self.equation.names)

    # What a subclass provides

    @abstractmethod
    def interaction_names(self, terms: int) -> list[str]:
        """Return the names of the interaction coefficients of one isotherm."""

    @abstractmethod
    def mixing_lines(self) -> list[str]:
        """Return the last lines of the equation, which may use x1, x2, the pure liquids and the interactions."""

    @abstractmethod
    def linearised(self, table: Table, pure: Array) -> Array:
        """Return the function of the measured values that equals `shapes` times the interaction coefficients.

        `pure` has a column for each pure liquid, with its value in SI at the T and p of each point.
        """

    def shapes(self, x1: Array, terms: int) -> Array:
        """Return the function of the composition that each interaction coefficient multiplies."""
        return np.asarray((x1 * (1 - x1))[:, None] * (2 * x1 - 1)[:, None] ** np.arange(terms))

    def _degrees(self) -> Degrees:
        highest = (self.settings["degree"] or 0, self.settings["p_degree"] or 0)
        degrees, count = self.context.get("degrees", ()), len(self.interaction_names(self.terms))
        return degrees if len(degrees) == count and tuple(degrees[0]) == highest else [highest] * count

    def interaction_series(self, degrees: Degrees) -> list[Series]:
        unit = "" if self.is_logarithmic else self.excess_quantity.unit
        return [
            Series(name, powers_up_to(degree, p_degree, max(degree, p_degree, 2)), self.T_ref, unit)
            for name, (degree, p_degree) in zip(self.interaction_names(len(degrees)), degrees, strict=True)
        ]

    @property
    def interaction_unit(self) -> str:
        """The unit in which a table of isotherms gives the interaction coefficients."""
        return self.interactions[0].unit

    @property
    def needs_molar_masses(self) -> bool:
        return self.measurand == "density"

    # The equation

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the two components, or nothing if the data name none."""
        return tuple(self.context.get("components", ()))

    @property
    def is_excess(self) -> bool:
        """Whether the measured property is itself an excess property, so that no pure liquid is needed."""
        return PROPERTIES[self.measurand].deviations == "absolute"

    @property
    def excess_quantity(self) -> Quantity:
        return excess.quantity_for(self.measurand)

    @property
    def molar_masses(self) -> Array:
        """In kg/mol, with NaN for one that is not known."""
        return np.array([self.settings[name] or math.nan for name in ("M1", "M2")]) / 1e3

    @property
    def symbol(self) -> str:
        """The stem of the pure liquids' symbols. A property with no short symbol is called y."""
        return excess.SYMBOLS.get(self.measurand, "y")

    def _pure_series(self, component: int) -> Series:
        powers = self.context.get("pure_powers", [[(0, 0)]] * 2)[component]
        stem = ("ab" if self.measurand == "density" else "cd")[component]  # McAllister's equation has both pairs
        return Series(stem, powers, self.T_ref, quantity(self.measurand).unit, self.measurand in _LOGARITHMIC)

    def all_series(self) -> list[Series]:
        return [*self.pure_series, *self.interactions]

    def _variable_lines(self) -> list[str]:
        definitions = {"theta": "theta = T - T_ref", "tau": "tau = T_ref/T - 1"}
        used = {series.variable for series in self.all_series() if series.has_T}
        return ["x2 = 1 - x1", *(line for name, line in definitions.items() if name in used)]

    def lines(self) -> list[str]:
        """Return the equation without the lines that define x2, theta and tau."""
        lines = []
        for number, series in enumerate(self.pure_series, 1):
            lines.append(f"{self.symbol}{number} = {f'exp({series.text})' if series.is_logarithm else series.text}")
        lines += [f"{s.stem} = {s.text}" for s in self.interactions if len(s.powers) > 1 and not s.is_logarithm]
        return [*lines, *self.mixing_lines()]

    def expansion(self) -> str:
        """Return the text of x1 x2 times the sum of the interaction coefficients times powers of x1 - x2."""
        powers = ["", "*(x1 - x2)", *(f"*(x1 - x2)^{k}" for k in range(2, self.terms))]
        total = " + ".join(series.stem + power for series, power in zip(self.interactions, powers, strict=False))
        return f"x1*x2*({total})" if self.terms > 1 else f"x1*x2*{total}"

    @property
    def constants(self) -> Mapping[str, float]:
        return {"T_ref": self.T_ref, **{name: self.settings[name] or math.nan for name in ("M1", "M2")}}

    def printed_equation(self, values: Values) -> PrintedEquation:
        printed = super().printed_equation(values)
        remark = f"x1 is the mole fraction of {self.components[0] if self.components else 'component 1'}."
        return replace(printed, units={**printed.units, "T_ref": "K"}, remark=remark)

    # Evaluating

    @property
    def tells_phases_apart(self) -> bool:
        return False

    def complete(self, table: Table) -> Table:
        table = super().complete(table)
        if (is_outside := (table["x1"] < -1e-9) | (table["x1"] > 1 + 1e-9)).any():
            raise InputError(
                f"x1 is a mole fraction, so it lies between 0 and 1, and cannot be {table['x1'][is_outside][0]:g}. "
                "Write 30 % as 0.3."
            )
        return table

    @cached_property
    def derived_quantities(self) -> tuple[Quantity, ...]:  # type: ignore[override]
        if self.is_excess:
            return ()
        return (self.excess_quantity, *(excess.PARTIAL_MOLAR_VOLUMES if self.measurand == "density" else ()))

    def derived(self, values: Values, table: Table) -> dict[str, Array]:
        if self.is_excess:
            return {}
        ends = [table.with_values({"x1": x1}) for x1 in (1.0, 0.0)]
        pure = np.column_stack([self.calculate(values, end) for end in ends])
        with np.errstate(all="ignore"):
            derived = {self.excess_quantity.name: self.excess_of(self.calculate(values, table), table, pure)}
            if self.measurand != "density":
                return derived
            here, in_first, in_second = (
                excess.partial_molar_volumes(states["x1"], *self.derivatives(values, states, ["x1"]), self.molar_masses)
                for states in (table, *ends)
            )
        volumes = (*here, in_second[0], in_first[1])
        return derived | {known.name: v for known, v in zip(excess.PARTIAL_MOLAR_VOLUMES, volumes, strict=True)}

    def excess_of(self, found: Array, table: Table, pure: Array) -> Array:
        """Return the excess property in SI, given the property and those of the pure liquids at each point."""
        if self.is_excess:
            return found
        x = np.column_stack([table["x1"], 1 - table["x1"]])
        if self.measurand == "density":
            values = excess.excess_volume(x, found, pure, self.molar_masses)
        else:
            values = excess.deviation(x, found, pure)
        return np.where(is_mixed(table), values, 0.0)

    # Fitting

    def pure_liquids(self, table: Table) -> list[PureLiquid]:
        unit = self.scale(self.measurand)
        return [PureLiquid(table, index, series, unit) for index, series in enumerate(self.pure_series)]

    def measured_pure(self, table: Table) -> Array:
        """Return the measured value of each pure liquid at the T and p of each point, in two columns."""
        if self.is_excess:
            return np.zeros((len(table), 2))
        return np.column_stack([liquid.at_points() for liquid in self.pure_liquids(table)])

    def error_scale(self, table: Table) -> Array:
        """Return a number for each point, to which the error of `linearised` is proportional."""
        if self.is_logarithmic or self.is_excess:
            return np.ones(len(table))
        if self.measurand == "density":
            return np.asarray(np.column_stack([table["x1"], 1 - table["x1"]]) @ self.molar_masses / table.measured)
        return np.abs(table.measured)

    def valid_ranges(self, table: Table) -> dict[str, tuple[float, float]]:
        # A pure liquid may have been measured over a wider range than the mixtures.
        mixed = table.take(is_mixed(table))
        known = [name for name in ("T", "p") if name in mixed and np.isfinite(mixed[name]).all()]
        return {**{name: (float(mixed[name].min()), float(mixed[name].max())) for name in known}, "x1": (0.0, 1.0)}


def terms_setting(default: int | None) -> Sequence[Setting]:
    return (Setting("terms", default, "the number of terms in x1 - x2", "count", limits=(1, 9)),)
