"""Fitting one form to a study's points: the form that the user named, the default, or the best of several."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.errors import ComputationError, InputError
from fluidfit.core.notices import Notices
from fluidfit.core.schema import located
from fluidfit.data.table import Table
from fluidfit.fitting.choice import Candidate, Comparison
from fluidfit.fitting.engine import Options, fit_form
from fluidfit.fitting.methods import find_method
from fluidfit.fitting.refits import Refits
from fluidfit.models import registry
from fluidfit.models.correlation import lasting_warnings, to_dict
from fluidfit.models.form import Form, Prepared
from fluidfit.models.mixtures.binary import BinaryForm
from fluidfit.models.surface import isotherm_count, varies_in_pressure
from fluidfit.properties.quantities import users_name
from fluidfit.workflows import catalogue
from fluidfit.workflows.fit.keys import Choice
from fluidfit.workflows.fit.mixture import prepare_binary
from fluidfit.workflows.one_fluid import check_composition, refuse_varying_composition
from fluidfit.workflows.pool import Pool

# A candidate whose full fit has one of these warnings gives way to the next. Each text completes "The surface ...".
_FAULTS = {
    "not-converged": "did not converge",
    "unphysical": "is unphysical between the points",
    "sharp-bend": "bends sharply",
    "unidentifiable": "has coefficients that the data do not determine",
    "at-bound": "has a coefficient at its limit",
}


@dataclass(frozen=True, eq=False)
class FormFit:
    prepared: Prepared
    fit: Refits
    comparison: Comparison | None = None  # if the data chose the form or its terms
    winner: Candidate | None = None


@dataclass(frozen=True, eq=False)
class FormFitter:
    """What all fits of one study have in common."""

    pool: Pool
    table: Table  # without the excluded points
    options: Options
    folder: Path | None  # that of the study file
    repeats: Table | None = None  # for a consensus, the points that count in another source

    @property
    def measurand(self) -> str:
        return self.pool.datasets[0].property or ""

    def fit(self, choice: Choice) -> FormFit:
        if choice.model == registry.AUTO:
            _refuse_values(
                choice, "--model auto chooses the form itself", "Name the form with --model", choice.settings
            )
            refuse_varying_composition(self.pool, self.table, "every form that auto tries")
            return self.choose(registry.candidates(self.measurand, self.table))
        form = registry.build_for(self.measurand, str(choice.model), choice.settings)
        self._check_property(form)
        if choices := form.open_choices(self.table):
            _refuse_values(choice, f"The data choose the terms of this {form.name}", "Give its degrees with --set")
            return self.choose(type(form)(settings, form.context) for settings in choices)
        prepared = self.prepare(form)
        options = replace(self._weighted(prepared), fix=choice.fix, start=choice.start, bound=choice.bound)
        return _fitted(prepared, options)

    def _check_property(self, form: Form) -> None:
        if not form.is_fittable:
            raise InputError(f"{form.name} has no coefficients to fit. Use `fluidfit compare` with it.")
        for name in dict.fromkeys(self.table.label("property")):
            if users_name(name) not in (form.measurand, *form.other_measurands):
                raise InputError(f"{form.name} calculates {form.measurand}, and the data hold {name}.")

    def prepare(self, form: Form) -> Prepared:
        if isinstance(form, BinaryForm):
            return prepare_binary(form, self.pool, self.table, self.options)
        about_composition = check_composition(self.pool, self.table, form)
        links = linked_correlations(form, self.folder)
        # The result stores only the name of a linked file, because its path means nothing on another computer.
        labels = {name: catalogue.label_of(link) for name, link in links.items()}
        if labels:
            form = registry.build(form.name, {**form.settings, **labels}, form.context)
        linked = {name: catalogue.load(link) for name, link in links.items()}
        prepared = form.prepare(self.table, self.pool.fluid, {name: to_dict(other) for name, other in linked.items()})
        notices = Notices([*about_composition, *prepared.notices])
        for name, other in linked.items():
            notices.extend(lasting_warnings(other), about=labels[name])
        return replace(prepared, notices=list(notices))

    def _weighted(self, prepared: Prepared) -> Options:
        """Return the options with the weight of each point."""
        count, options = len(self.table), self.options
        point_weights = np.ones(len(prepared.table)) if prepared.weights is None else np.array(prepared.weights, float)
        if find_method(options.method).choose_weights(prepared.form, prepared.table, options.weights) == "uncertainty":
            point_weights[count:] = 1.0  # a point that the form added is then weighted by its own uncertainty
        point_weights[:count] *= self.table.label("weight").astype(float)
        return replace(options, point_weights=point_weights)

    def compare(self, forms: Iterable[Form]) -> tuple[Comparison, dict[Form, Prepared]]:
        """Fit each form roughly. Raise the first error if none can be fitted."""
        errors: list[Exception] = []
        prepared = {each.form: each for each in _each_that_works(self.prepare, _distinct(forms), errors)}
        if prepared:
            comparison = Comparison((each.form, each.table, self._weighted(each)) for each in prepared.values())
            if comparison.candidates:
                return comparison, prepared
            errors = [*comparison.errors[-1:], *errors]
        if errors and (isotherm_count(self.table) > 1 or varies_in_pressure(self.table)):
            raise errors[0]
        files = set(self.table.label("file"))
        file = files.pop() if len(files) == 1 else ""
        raise InputError(
            f"{f'{file}: ' if file else ''}these data are at one temperature and one pressure, or less than 1 K apart, "
            "so no curve can be fitted to them. Give data at several temperatures, and use `fluidfit eval` for one."
        )

    def choose(self, forms: Iterable[Form]) -> FormFit:
        """Fit the simplest of the forms that predict best."""
        comparison, prepared = self.compare(forms)

        def fit_of(candidate: Candidate) -> FormFit:
            chosen = prepared[candidate.form]
            return replace(_fitted(chosen, self._weighted(chosen)), comparison=comparison, winner=candidate)

        for candidate in comparison.winners():
            result = fit_of(candidate)
            codes = [notice.code for notice in result.fit.solution.notices]
            candidate.fault = next((fault for code, fault in _FAULTS.items() if code in codes), None)
            if not candidate.fault:
                return result
        # Nothing is sound. The simplest form then shows the fault in its warnings.
        return fit_of(min(comparison.candidates, key=lambda candidate: candidate.free))


def _fitted(prepared: Prepared, options: Options) -> FormFit:
    form, table = prepared.form, prepared.table
    return FormFit(prepared, Refits(form, table, options, fit_form(form, table, options)))


def _distinct(forms: Iterable[Form]) -> list[Form]:
    return list({(form.name, form.names, *form.settings.values()): form for form in forms}.values())


def _each_that_works(
    prepare: Callable[[Form], Prepared], forms: Sequence[Form], errors: list[Exception]
) -> list[Prepared]:
    prepared = []
    for form in forms:
        try:
            prepared.append(prepare(form))
        except (InputError, ComputationError) as error:
            errors.append(error)
    return prepared


def _refuse_values(choice: Choice, reason: str, advice: str, settings: Mapping[str, Any] | None = None) -> None:
    """Refuse what the user says about coefficients and settings that may not exist in the form that is chosen."""
    for flag, given in (("set", settings), ("fix", choice.fix), ("start", choice.start), ("bound", choice.bound)):
        if given:
            raise InputError(f"{reason}, so it cannot take --{flag} {next(iter(given))}. {advice}.")


def linked_correlations(form: Form, folder: Path | None) -> dict[str, str]:
    """Return the settings that name another correlation. A relative path is taken from the study file's folder."""
    names = [setting.name for setting in form.declared_settings if setting.kind == "correlation"]
    return {name: located(form.settings[name], folder) for name in names if form.settings[name]}
