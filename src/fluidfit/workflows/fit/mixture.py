"""Preparing a form for a binary mixture's points, and choosing the forms when the user names none."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fluidfit.core.errors import ComputationError, InputError
from fluidfit.core.notices import Notice, Notices
from fluidfit.data.table import Table
from fluidfit.fitting.engine import Options, fit_form
from fluidfit.fitting.options import DEFAULT_METHOD
from fluidfit.models import registry
from fluidfit.models.form import Prepared
from fluidfit.models.forms.grunberg_nissan import GrunbergNissan
from fluidfit.models.forms.mcallister import McAllister
from fluidfit.models.forms.redlich_kister import RedlichKister
from fluidfit.models.mixtures.binary import BinaryForm
from fluidfit.models.mixtures.pure_liquids import is_mixed, is_pure
from fluidfit.models.mixtures.terms import state_groups
from fluidfit.workflows.fit.keys import Choice, Spec
from fluidfit.workflows.mixtures.composition import composition_of
from fluidfit.workflows.mixtures.ends import pure_liquid_warnings, with_pure_liquids
from fluidfit.workflows.mixtures.pooling import MixturePool, source_of, with_x1
from fluidfit.workflows.one_fluid import refuse_other_conditions
from fluidfit.workflows.points import split_off_excluded
from fluidfit.workflows.pool import Pool

_WIDEST_GAP = 0.34  # in x1; three evenly spread mixtures leave gaps of 0.25, and two of 0.333
_LARGE_EXCESS = 0.08  # of the molar volume; water + ethanol reaches about 0.04
_CLEARLY_BETTER = 0.5  # the RMS deviation, as a share of Redlich-Kister's, with which another form replaces it


def prepare_binary(form: BinaryForm, pool: Pool, table: Table, options: Options) -> Prepared:
    """Give the form its components and their molar masses, and let it choose its terms."""
    if not isinstance(pool, MixturePool):
        raise InputError(f"{form.name} is for a binary mixture, with a known property and a column such as x1 or w1.")
    refuse_other_conditions(pool, table, form.name)
    if not is_mixed(table).any() or not (form.is_excess or all(is_pure(table, index).any() for index in (0, 1))):
        raise InputError(f"{form.name} needs points of both pure liquids, and between them. Exclude fewer points.")
    settings, context = dict(form.settings), {**form.context, "components": pool.names}
    context["inchikeys"] = [each and each.inchikey for each in pool.components]
    if form.needs_molar_masses:
        pool.require_molar_masses(form.name)
    for name, mass in zip(("M1", "M2"), pool.molar_masses, strict=True):
        settings[name] = settings[name] or (mass and round(1e3 * mass, 4))
    is_plain = options.method == DEFAULT_METHOD and options.loss == "squared"  # only then can a fit have stages
    settings["procedure"] = settings["procedure"] if is_plain else "joint"
    prepared = type(form)(settings, context).prepare(table, pool.fluid, {})
    notes = [*pool.notes]
    if isinstance(form, McAllister) and form.measurand == "viscosity":
        context["T_ref"] = prepared.form.context["T_ref"]
        if density := _density(pool, table, {name: settings[name] for name in ("M1", "M2")}, context["T_ref"]):
            prepared = McAllister(settings, {**context, "density": density}).prepare(table, pool.fluid, {})
            notes.append("McAllister's equation is for ν = η/ρ. Here ρ is a fit to the densities of the same source.")
        else:
            notes.append(
                "McAllister's equation is for the kinematic viscosity, and these data have no densities. So the "
                "dynamic viscosity takes its place, and the coefficients cannot be compared with published ones."
            )
    assert isinstance(prepared.form, BinaryForm)
    notices = [*pure_liquid_warnings(prepared.form, table, pool.names), *_gap_warnings(table)]
    return replace(prepared, notes=notes, notices=[*notices, *_size_warnings(prepared.form, table)])


def _density(pool: MixturePool, table: Table, settings: dict[str, Any], T_ref: float) -> dict[str, Any] | None:
    """Fit the densities that the sources give for the same mixture. Return None unless they cover the viscosities."""
    datasets = []
    for dataset in pool.datasets:
        if dataset.block is None and "density" in dataset.table:
            own = dataset.table.take(dataset.table["density"] > 0).with_labels(property="density")
            datasets += [replace(dataset, table=own, property="density")] if len(own) else []
    for source in dict.fromkeys(source_of(d) for d in pool.datasets if d.block is not None or "density" not in d.table):
        for other in pool.whole_files[source]():
            if other.property == "density" and other.fractions and (other.table.label("phase") != "gas").all():
                with suppress(InputError):  # it is of another mixture
                    if all((composition := composition_of(other)).components):
                        datasets.append(with_x1(other, composition, pool, Notices()))
    if not datasets:
        return None
    try:
        points = with_pure_liquids(pool.with_datasets(datasets)).table
        form = RedlichKister(settings, {"T_ref": T_ref}).prepare(points, None, {}).form
        solution = fit_form(form, points)
    except (InputError, ComputationError):
        return None
    ranges, mixed = form.valid_ranges(points), table.take(is_mixed(table))
    for name, reach in (("T", 10.0), ("p", 5e6)):
        if mixed[name].min() < ranges[name][0] - reach or mixed[name].max() > ranges[name][1] + reach:
            return None
    if any(notice.code == "unphysical" for notice in solution.notices):
        return None
    return {"settings": dict(form.settings), "context": dict(form.context), "values": dict(solution.values)}


def _gap_warnings(table: Table) -> Iterator[Notice]:
    x1 = np.unique(np.append(table["x1"], [0.0, 1.0]))
    widest, mixed = int(np.diff(x1).argmax()), table.take(is_mixed(table))
    if x1[widest + 1] - x1[widest] > _WIDEST_GAP:
        yield Notice(
            "composition-gap",
            f"No mixture was measured between x1 = {x1[widest]:.3g} and {x1[widest + 1]:.3g}. There the curve, and "
            "what follows from it, may be off by far more than its uncertainty. The liquids may not even mix there.",
        )
    elif all(np.diff(np.sort([0, *mixed["x1"][rows], 1])).max() >= 0.5 for rows in state_groups(mixed)):
        yield Notice(
            "composition-gap",
            "At no single T and p do the mixtures cover the range of x1. So the data may not tell the effect of the "
            "composition from that of T and p. Use the correlation only near the measured points.",
        )


def _size_warnings(form: BinaryForm, table: Table) -> Iterator[Notice]:
    if form.measurand != "density":
        return
    share = np.abs(form.excess_of(table.measured, table, form.measured_pure(table)) / form.error_scale(table))
    if share.max() > _LARGE_EXCESS:
        yield Notice(
            "large-excess",
            f"In {table.place(int(share.argmax()))}, the excess volume is {100 * share.max():.2g} % of the molar "
            "volume. Liquids far from their critical point seldom exceed 4 %. Check which component x1 is, whether the "
            "fractions are by mole or by mass, and the molar masses.",
        )


def with_forms(spec: Spec, pool: Pool) -> tuple[Spec, Pool]:
    """Name the model of a mixture's study that leaves it open. A viscosity gets its three forms side by side."""
    if not isinstance(pool, MixturePool):
        return spec, pool
    measurand = str(pool.datasets[0].property)
    if any(name[0] in "abcd" for name in spec.bound):  # the stage of the pure liquids takes no bounds
        spec = spec.model_copy(update={"settings": {**spec.settings, "procedure": "joint"}})
    if spec.model not in (None, registry.AUTO):
        return spec, pool
    usual = spec.model_copy(update={"model": RedlichKister.name})
    if measurand not in McAllister.serves or spec.alternatives:
        return usual, pool
    context = {"property": measurand}
    table = split_off_excluded(spec, pool, RedlichKister({}, context))[0]
    forms = [RedlichKister({}, context), GrunbergNissan({}, context), McAllister({}, context)]
    # Where the two viscosities differ widely, only the logarithm has a shape that a few terms can follow.
    forms.append(GrunbergNissan({}, {**context, "chosen": ["terms"]}))
    trials = [found for form in forms if (found := _trial(form, pool, table))]
    if not trials or trials[0][1].model != RedlichKister.name:
        return usual, pool  # its fit then gives the reason
    best, main = min(trials, key=lambda trial: trial[0])
    is_open = not (spec.fix or spec.start or spec.bound or spec.settings.keys() - {"M1", "M2"})
    notes = [] if all(pool.molar_masses) else ["mcallister is not among the forms, since it needs the molar masses."]
    if is_open and best < _CLEARLY_BETTER * trials[0][0] and trials[0][0] > 1e-3:
        why = "is unphysical between the points" if np.isinf(trials[0][0]) else "deviates over twice as much"
        notes.append(f"{main.model} is used, because {RedlichKister.name} {why}.")
    else:
        main = trials[0][1]
    others = list({choice.model: choice for _, choice in trials if choice != main and not choice.settings}.values())
    update = {"model": main.model, "settings": {**spec.settings, **main.settings}, "alternatives": others}
    return spec.model_copy(update=update), replace(pool, notes=(*pool.notes, *notes))


def _trial(form: BinaryForm, pool: MixturePool, table: Table) -> tuple[float, Choice] | None:
    """Return the relative standard deviation of a fit and its choice of form, or None if it cannot be fitted."""
    try:
        fitted = prepare_binary(form, pool, table, Options()).form
        solution = fit_form(fitted, table)
    except (InputError, ComputationError):
        return None
    is_sound = solution.converged and solution.dof > 0 and all(each.code != "unphysical" for each in solution.notices)
    is_expanded = isinstance(form, GrunbergNissan) and fitted.settings["terms"] > 1
    choice = Choice(model=form.name, settings={"terms": fitted.settings["terms"]} if is_expanded else {})
    return float(np.sqrt(solution.chi_square / solution.dof)) if is_sound else np.inf, choice
