"""Compressed-liquid density: the Tammann-Tait equation, with power series in T."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models import tait
from fluidfit.models.declarations import Bounds, Coefficient, Coordinates, Linked, Restraint, Setting, Values, joined
from fluidfit.models.equation import Equation
from fluidfit.models.form import Prepared
from fluidfit.models.liquid import LiquidForm
from fluidfit.models.power_series import (
    fit_terms,
    orthogonal_coordinates,
    powers_of,
    require_temperatures,
    series_in_T,
)
from fluidfit.models.surface import (
    is_wide_and_dense,
    isotherm_count,
    isotherms_under_pressure,
    negative_compressibility,
    sharp_bends,
    spans_pressure,
)
from fluidfit.substances.compound import Compound

_USUAL_DEGREE = 2


class TammannTait(LiquidForm):
    """rho = (A0 + A1 T + ...) / (1 - C ln((B + p) / (B + p_ref))), with B = B0 + B1 T + ...; p and B are in MPa.

    Where B + p is e times B + p_ref, the density is that at p_ref divided by 1 - C:

    >>> form = TammannTait({"degree": 0, "B_degree": 0, "p_ref": 0})
    >>> state = Table({"T": np.array([300.0]), "p": np.array([100e6 * (np.e - 1)])})
    >>> form.calculate({"A0": 900.0, "B0": 100.0, "C": 0.1}, state).round(6).tolist()
    [1000.0]
    """

    name = "tammann-tait"
    title = "liquid density over a range of pressure, with power series in T"
    measurand = "density"
    declared_settings = (
        Setting("degree", None, "the highest power of T in the density at p_ref, usually 2", "count", limits=(0, 6)),
        Setting("B_degree", None, "the highest power of T in B, usually 2", "count", limits=(0, 4)),
        tait.P_REF,
    )

    def __init__(self, settings: Mapping[str, Any] | None = None, context: Mapping[str, Any] | None = None):
        super().__init__(settings, context)
        degrees = [
            _USUAL_DEGREE if self.settings[key] is None else self.settings[key] for key in ("degree", "B_degree")
        ]
        A, A_text = series_in_T("A", "kg/m3", degrees[0])
        B, B_text = series_in_T("B", "MPa", degrees[1])
        self.coefficients = (*A, *B, Coefficient("C"))
        self._A, self._B = (tuple(term.name for term in series) for series in (A, B))
        self.polynomial = (*self._A, *self._B)
        self.equation = Equation(
            f"rho_ref = {A_text}", f"B = {B_text}", "rho = rho_ref / (1 - C*log((B + p) / (B + p_ref)))"
        )

    @classmethod
    def candidates(cls, table: Table, measurand: str) -> Iterator[dict[str, Any]]:
        if not (spans_pressure(table) and (count := isotherm_count(table)) > 1):
            return
        # Near its critical point a liquid exists only under pressure, and B + 0.1 MPa would have to be negative.
        lowest = float(np.ceil(table["p"].min() / 1e6))
        degrees = [(1, 0), (1, 1), (2, 1), (2, 2), (3, 2), (4, 3)]
        degrees += [(4, 2), (5, 3), (6, 4)] if is_wide_and_dense(table) else []
        for reference in [{}, {"p_ref": lowest}] if lowest > 1 else [{}]:
            for degree, B_degree in degrees:
                if degree < count and B_degree < isotherms_under_pressure(table):
                    yield {"degree": degree, "B_degree": B_degree, **reference}

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        table = self.complete(table)
        tait.require_several_pressures(table, "B and C", "polynomial")
        settings = dict(self.settings)
        for key, count in (("degree", isotherm_count(table)), ("B_degree", isotherms_under_pressure(table))):
            if settings[key] is None:
                settings[key] = min(_USUAL_DEGREE, count - 1)
            require_temperatures(self.name, key, settings[key], isotherm_count(table))
        return Prepared(type(self)(settings), table, notices=self.gas_warnings(table))

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        T, p, p_ref = table["T"], table["p"] / 1e6, self.settings["p_ref"]
        cold, hot = tait.density_regression(T, p, table.measured, p_ref)[2]
        C = held.get("C", tait.USUAL_C)
        share = (T - T.min()) / max(np.ptp(T), 1)
        for softer in (1.0, 0.3):  # the regression overrates the modulus of a hot liquid
            B = np.maximum(C * cold * (softer * hot / cold) ** share - p_ref, 0.1 - p.min())
            yield self._with_A_fitted(B, C, table, held)

    def restart_values(self, values: Values, held: Values, table: Table) -> Values:
        C = held.get("C", values["C"])
        B = np.polyval([values[name] for name in self._B[::-1]], table["T"])
        return self._with_A_fitted(tait.with_same_slope(B, values["C"], C, table["p"] / 1e6), C, table, held)

    def _with_A_fitted(self, B: Array, C: float, table: Table, held: Values) -> Values:
        """Return all coefficients, given C and the value of B at each point."""
        T = table["T"]
        values = {**fit_terms(powers_of(T, self._B), B, held, np.abs(B) + 1e-3), "C": C}
        compression = self.calculate({**dict.fromkeys(self._A, 0.0), "A0": 1.0, **values}, table)
        return {**fit_terms(powers_of(T, self._A), table.measured / compression, held), **values}

    def bounds(self, table: Table) -> Bounds:
        return {"C": tait.C_LIMITS}

    def coordinates(self, table: Table, free: Sequence[str], held: Values) -> Coordinates | None:
        T, p_ref = table["T"], self.settings["p_ref"]
        of_B = tait.ratio_coordinates(self._B, "C", T, p_ref, held, (np.reciprocal, np.reciprocal), tait.C_LIMITS)
        return joined(orthogonal_coordinates(powers_of(T, self._A), free), of_B)

    def restraints(self, table: Table, fluid: Compound | None) -> Sequence[Restraint]:
        return [tait.usual_C(table)]

    def health(self, values: Values, table: Table) -> list[Notice]:
        return (
            super().health(values, table)
            or negative_compressibility(partial(self.derivatives, values), table, self.inputs)
            or sharp_bends(partial(self.calculate, values), table)
        )


FORMS = [TammannTait]
