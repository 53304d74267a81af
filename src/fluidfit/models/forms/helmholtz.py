"""A Helmholtz equation of state in the form of Huber et al. (2009), whose coefficients N can be refitted."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table, concatenate
from fluidfit.eos import esters, sensitivity, stability
from fluidfit.eos.coolprop_export import fluid_definition
from fluidfit.eos.helmholtz import HelmholtzEquation
from fluidfit.models.correlation import form_of, from_dict
from fluidfit.models.declarations import Coefficient, Linked, Setting, Values
from fluidfit.models.form import Prepared
from fluidfit.models.forms import _anchors
from fluidfit.models.forms._printed_helmholtz import printed_helmholtz
from fluidfit.models.forms._state import (
    CALORIC_PROPERTIES,
    HOW_TO_STATE_A_PHASE,
    StateForm,
    density_at,
    is_of_both_phases,
    phases_of,
)
from fluidfit.models.printed_equation import PrintedEquation
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.substances.compound import Compound
from fluidfit.substances.known_fluids import identify

# The weights of the anchors are tried in this order, until the refitted equation is physically sensible.
_ANCHOR_WEIGHTS = (1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1e3, 3e3, 1e4)


class Helmholtz(StateForm):
    """The "parent" is the equation from which a refit starts. Anchors (see `_anchors.py`) keep the refit close to it.

    In the context, `equation` holds the constants that are not refitted. After a refit, `parent` holds the parent's
    coefficients, and `measured` names the properties in the data.
    """

    name = "helmholtz"
    title = "density, speed of sound and vapour pressure of an ester, by refitting its equation of state"
    coefficients = tuple(Coefficient(f"N{k}") for k in range(1, 14))
    polynomial = tuple(coefficient.name for coefficient in coefficients)
    declared_settings = (
        Setting("parent", None, "the equation to refit, such as huber-2009/methyl-oleate", "correlation"),
        Setting("anchor_weight", None, "how closely to follow the parent where there are no data", limits=(1e-4, 1e4)),
    )

    def equation_of_state(self, values: Values) -> HelmholtzEquation:
        return _equation(self, tuple(values[name] for name in self.names))

    def derivatives(self, values: Values, table: Table, by: Sequence[str]) -> tuple[Array, Array]:
        equation, T, properties = self.equation_of_state(values), table["T"], table.label("property")
        density = density_at(equation, table)
        calculated, slopes = np.full(len(table), np.nan), np.full((len(table), len(self.names) + 2), np.nan)
        with np.errstate(all="ignore"):
            for name in set(properties):
                rows = properties == name
                calculated[rows], slopes[rows] = sensitivity.with_derivatives(name, equation, T[rows], density[rows])
        return calculated, slopes[:, [(*self.names, "T", "p").index(name) for name in by]]

    def prepare(self, table: Table, fluid: Compound | None, linked: Linked) -> Prepared:
        if caloric := [name for name in CALORIC_PROPERTIES if name in table.label("property")]:
            raise InputError(
                f"helmholtz is refitted to densities, speeds of sound and vapour pressures, and not to the "
                f"{PROPERTIES[caloric[0]].in_words}. Leave these data out of the fit, and use `fluidfit compare` to "
                f"test the result with them. To fit them alone, give a formula, such as '{caloric[0]} = a + b*T'."
            )
        parent, record, notices = _parent(fluid, linked.get("parent"))
        context: dict[str, Any] = {
            "equation_of_state": record,
            "equation": dict(parent.parameters),
            "parent": parent.terms.N.tolist(),
        }
        context["measured"] = sorted(set(table.label("property")))
        form = Helmholtz({**self.settings, "parent": self.settings["parent"] or parent.name}, context)
        table = self.complete(table)
        # The saturation line moves during a fit, and must not carry a point into the other phase.
        table = table.with_labels(phase=np.where(is_of_both_phases(table), "", phases_of(parent, table)))
        start = form.starts(table, {})[0]
        _refuse_distant_points(table, form.calculate(start, table), parent)
        weight, whole = form._with_anchors(table, parent)
        notes = [
            f"Only N1 to N13 are refitted, starting from {form.settings['parent']}. Its exponents, reducing constants "
            "and ideal-gas heat capacity are kept.",
            _anchors.describe(whole.take(whole.is_added)),
        ]
        if parent.name != record["name"]:
            notes.append(
                f"That parent is itself a refit of {record['name']}. Data that are used in both fits count twice."
            )
        if weight > 1 and not self.settings["anchor_weight"]:
            message = (
                f"These data distort the equation, so the anchors' weight was raised to {weight:g}. This makes the fit "
                "somewhat worse. Fewer properties or a narrower range may fit better."
            )
            notices.append(Notice("anchors-tightened", message))
        form = Helmholtz({**form.settings, "anchor_weight": weight}, context)
        return Prepared(form, whole, notes, [*notices, *form.warnings_at(start, table)])

    def _with_anchors(self, table: Table, parent: HelmholtzEquation) -> tuple[float, Table]:
        """Return the anchors' weight, and the table with the anchors added.

        Unless the user has set the weight, it is the lowest that gives a sensible equation.
        """
        chosen, source = self.settings["anchor_weight"], f"anchors from {self.settings['parent']}"
        for weight in [chosen] if chosen else _ANCHOR_WEIGHTS:
            whole = concatenate([table, _anchors.anchors(parent, table, source, weight)])
            if chosen or self._gives_sensible_fit(whole, parent):
                break
        return weight, whole

    def _gives_sensible_fit(self, table: Table, parent: HelmholtzEquation) -> bool:
        """Tell whether a quick Gauss-Newton fit to these points converges to a physically sensible equation."""
        weights = np.array([weight or 1.0 for weight in table.label("weight")])
        scale = table.measured * self.residual_scale(table, "relative") / np.sqrt(weights)

        def linearised(N: Array) -> tuple[Array, Array]:
            calculated, slopes = self.derivatives(dict(zip(self.names, N, strict=True)), table, self.names)
            return (table.measured - calculated) / scale, slopes / scale[:, None]

        N, damping = parent.terms.N, 1.0
        residuals, slopes = linearised(N)
        for _ in range(25):
            step = np.linalg.lstsq(slopes, residuals)[0]
            if np.sum((slopes @ step) ** 2) <= 1e-3 * residuals @ residuals + 1e-16:
                return stability.is_sensible(_equation(self, tuple(N)), parent)
            trial = linearised(N + damping * step)
            if trial[0] @ trial[0] < residuals @ residuals and np.isfinite(trial[1]).all():
                N, (residuals, slopes), damping = N + damping * step, trial, min(2 * damping, 1.0)
            else:
                damping /= 2
        return False

    def residual_scale(self, table: Table, weights: str) -> Array | float:
        if weights == "absolute":
            raise InputError("helmholtz fits properties of different units at once. Use other --weights than absolute.")
        if weights != "relative":
            return 1.0
        # A deviation of one routine uncertainty counts the same for each property. An anchor has its own tolerance.
        expected = table.u_measured / table.measured
        for name in (self.measurand, *self.other_measurands):
            rows = (table.label("property") == name) & ~table.is_added
            expected[rows] = PROPERTIES[name].routine_uncertainty
        return expected / PROPERTIES[self.measurand].routine_uncertainty

    def starts(self, table: Table, held: Values) -> list[Values]:
        return [dict(zip(self.names, self.context["parent"], strict=True))]

    def warnings_at(self, values: Values, table: Table) -> list[Notice]:
        notices = super().warnings_at(values, table)
        measured = self.context.get("measured")
        if measured and (unmeasured := sorted(set(table.label("property")) - set(measured))):
            fitted, asked = (" and ".join(names).replace("_", " ") for names in (measured, unmeasured))
            limits = self.equation_of_state(values).constants
            message = (
                f"This refit used only measurements of {fitted}. Its {asked} is based on the parent equation, and may "
                f"have drifted from it. The parent is valid up to {limits.T_max:g} K and {limits.p_max / 1e6:g} MPa."
            )
            notices.append(Notice("unmeasured-property", message))
        return notices

    def details(self, values: Values, table: Table) -> dict[str, list[dict[str, Any]]]:
        equation, parent = self.equation_of_state(values), self.equation_of_state(self.starts(table, {})[0])
        ancestors, published = {"its parent": parent}, esters.named(parent.fluid)
        if not np.array_equal(parent.terms.N, published.terms.N):
            ancestors[published.name] = published
        return {
            f"Departures of the refit from {name}": [
                {"property": what, "largest departure/%": round(percent, 2), "at T/K": round(T)}
                for what, percent, T in stability.departures(equation, ancestor)
            ]
            for name, ancestor in ancestors.items()
        }

    def health(self, values: Values, table: Table) -> list[Notice]:
        equation, parent = self.equation_of_state(values), self.equation_of_state(self.starts(table, {})[0])
        advice = "Check the data, or raise the setting anchor_weight."
        notices = [
            Notice("unphysical", f"The refitted equation {fault}. Do not use it there. {advice}")
            for fault in stability.faults(equation, parent)
        ]
        anchors = table.take(table.is_added)
        calculated = self.calculate(values, anchors)
        departure = _anchors.describe_largest_departure(anchors, calculated, self.settings["anchor_weight"])
        if departure := departure or stability.critical_drift(equation, parent):
            notices.append(Notice("far-from-parent", f"{departure} {advice}"))
        return notices

    def printed_equation(self, values: Values) -> PrintedEquation:
        return printed_helmholtz(self.equation_of_state(values), self.names, self.context["equation_of_state"]["name"])

    def coolprop_fluid(self, values: Values) -> tuple[dict[str, Any], Sequence[Notice]]:
        return fluid_definition(self.equation_of_state(values)), ()


@lru_cache(maxsize=32)
def _equation(form: Helmholtz, N: tuple[float, ...]) -> HelmholtzEquation:
    """Build the equation of state. It is cached, because finding its saturation curve is slow."""
    record = form.context["equation_of_state"]
    name = f"a refit of {record['name']}" if "parent" in form.context else record["name"]
    return HelmholtzEquation(name, record["version"], form.context["equation"], N)


def _parent(
    fluid: Compound | None, stored: Mapping[str, Any] | None
) -> tuple[HelmholtzEquation, dict[str, str], list[Notice]]:
    """Return the equation to refit, the name and version of its published ancestor, and warnings about the choice.

    `stored` is the correlation that the setting `parent` names, if it names one.
    """
    ester = identify(fluid, esters.SOURCE)
    if stored is None:
        if ester is None:
            whose = f"there is none for {fluid.name}" if fluid else "the data name no fluid"
            raise InputError(
                f"helmholtz refits the published equation of methyl palmitate, stearate, oleate, linoleate or "
                f"linolenate, and {whose}. If it is one of them, say which, as in --set "
                "parent=huber-2009/methyl-oleate. For the density of any other liquid, use --model rackett-tait."
            )
        return esters.published(ester), esters.published(ester).record, []
    named = from_dict(stored)
    form = form_of(named)
    if not isinstance(form, Helmholtz):
        raise InputError(f"The parent must be a helmholtz equation, such as huber-2009/methyl-oleate, not {form.name}.")
    parent = form.equation_of_state({name: given.value for name, given in named.coefficients.items()})
    notices = []
    if (known := identify(fluid)) and known.name != parent.fluid:
        message = f"The data are of {known.name}, and the parent is for {parent.fluid}. Check that this is meant."
        notices.append(Notice("different-fluid", message))
    return parent, dict(form.context["equation_of_state"]), notices


def _refuse_distant_points(table: Table, calculated: Array, parent: HelmholtzEquation) -> None:
    """Raise an error for points that are far from the parent. A refit cannot reach another phase or fluid."""
    with np.errstate(all="ignore"):
        distant = ~(np.abs(np.log(table.measured / calculated)) < np.log(np.where(is_of_both_phases(table), 100, 1.5)))
    if distant.any():
        row = int(distant.argmax())
        name, phase = table.label("property")[row].replace("_", " "), table.label("phase")[row]
        expected = f"{calculated[row]:.6g}, in SI" if np.isfinite(calculated[row]) else "no value"
        if phase:
            expected += f" for the {phase}"
        raise InputError(
            f"{table.place(row)}: the {name} at {table['T'][row]:.6g} K is {table.measured[row]:.6g}, where "
            f"{parent.name} has {expected}. {distant.sum()} of {len(table)} points are "
            "too far off for a refit. Check their units, fluid and phase, or exclude them in a study. "
            + HOW_TO_STATE_A_PHASE.format("liquid")
        )


FORMS = [Helmholtz]
