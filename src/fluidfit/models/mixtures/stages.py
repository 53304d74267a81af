"""How a form for a binary mixture is fitted: the choice of its terms, then the pure liquids, then the mixtures."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fluidfit.data.table import Table
from fluidfit.models.declarations import Estimate, Linked, Values
from fluidfit.models.form import Prepared, SolveStage
from fluidfit.models.mixtures.binary import USUAL_T_REF, BinaryForm
from fluidfit.models.mixtures.pure_liquids import is_mixed
from fluidfit.models.mixtures.terms import chosen_degrees
from fluidfit.models.power_series import fit_terms
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.substances.compound import Compound

_NEGLIGIBLE = 0.1  # of the routine uncertainty: the series of a pure liquid need not follow its points more closely


class StagedBinaryForm(BinaryForm):
    """Subclass this to add a form for binary mixtures. `BinaryForm` says what the subclass provides."""

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        """The table must have x1, and points of both pure liquids. `workflows/mixtures/` sees to that."""
        T = table["T"][is_mixed(table)]
        is_usual = T.min() - 20 <= USUAL_T_REF <= T.max() + 20
        context = {"T_ref": USUAL_T_REF if is_usual else float(np.round(T.mean(), -1)), **self.context}
        form = type(self)(self.settings, context)
        if not self.is_excess:
            negligible = _NEGLIGIBLE * PROPERTIES[self.measurand].routine_uncertainty
            series = [liquid.best_series(negligible) for liquid in form.pure_liquids(table)]
            context["pure_powers"] = [[list(term) for term in each.powers] for each in series]
            form = type(self)(self.settings, context)
        degrees = chosen_degrees(form, table)
        context.pop("degrees", None)
        if len(set(degrees)) > 1:
            context["degrees"] = [list(each) for each in degrees]
        found = {"terms": len(degrees), "degree": degrees[0][0], "p_degree": degrees[0][1]}
        settings = {name: count for name, count in found.items() if name in self.settings}
        context["chosen"] = [
            name for name in settings if self.settings[name] is None or name in form.context.get("chosen", ())
        ]
        form = type(self)({**self.settings, **settings}, context)
        return Prepared(form, form.complete(table))

    def _pure_estimate(self, table: Table, held: Values) -> Estimate:
        values, sensitivity = dict(held), {}
        for liquid in self.pure_liquids(table):
            series = liquid.series
            free = [term for term, name in zip(series.powers, series.names, strict=True) if name not in held]
            if not free or not len(liquid.rows):
                continue
            terms = dict(zip(series.names, series.basis(liquid.points).T, strict=True))
            values |= fit_terms(terms, liquid.target, held, liquid.scale)
            matrix = replace(liquid, series=replace(series, powers=free)).to_coefficients * liquid.target_by_measured
            for name, row in zip([name for name in series.names if name not in held], matrix, strict=True):
                sensitivity[name] = np.bincount(liquid.rows, row, len(table))
        return Estimate(values, sensitivity)

    def starts(self, table: Table, held: Values) -> Iterator[Values]:
        values = {**dict.fromkeys(self.names, 0.0), **self._pure_estimate(table, held).values}
        pure = np.column_stack([self.calculate(values, table.with_values({"x1": x1})) for x1 in (1.0, 0.0)])
        terms = {
            name: shape * column
            for series, shape in zip(self.interactions, self.shapes(table["x1"], self.terms).T, strict=True)
            for name, column in zip(series.names, series.basis(table).T, strict=True)
        }
        yield values | fit_terms(terms, self.linearised(table, pure), held, self.error_scale(table))

    def staged(self, table: Table, held: Values, solve: SolveStage) -> Estimate | None:
        """Fit each pure liquid to its own points, and then the interaction to the mixtures."""
        if self.is_excess or self.settings["procedure"] == "joint":
            return None
        pure, rows = self._pure_estimate(table, held), np.flatnonzero(is_mixed(table))
        mixed = table.take(rows)
        first = solve(self, mixed, origin=rows, after=pure)
        # An excess property refers to the measured pure liquids, not to their series. So each mixture is shifted by
        # the effect of the difference between the two, and fitted again.
        liquids = self.pure_liquids(table)
        slopes = self.derivatives(first.values, mixed, [liquid.series.names[0] for liquid in liquids])[1].T
        shifts = [-slope[:, None] * liquid.to_offsets[rows] for slope, liquid in zip(slopes, liquids, strict=True)]
        shift = sum(matrix @ liquid.target for matrix, liquid in zip(shifts, liquids, strict=True))
        second = solve(self, mixed.with_measured(mixed.measured + shift), origin=rows, after=pure)
        sensitivity = {name: row.copy() for name, row in second.sensitivity.items()}
        for row in sensitivity.values():
            for matrix, liquid in zip(shifts, liquids, strict=True):
                row[liquid.rows] += row[rows] @ matrix * liquid.target_by_measured
        return replace(second, sensitivity=sensitivity)
