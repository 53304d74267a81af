"""What a fit takes when the study does not say: the property, the method and the form."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fluidfit.core.errors import ComputationError, InputError, UnsuitableFormError
from fluidfit.data.table import Table
from fluidfit.fitting.engine import Options
from fluidfit.fitting.methods.consensus import Consensus, names_of_laboratories
from fluidfit.fitting.options import DEFAULT_METHOD
from fluidfit.models import registry
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.workflows.fit.forms import FormFit, FormFitter
from fluidfit.workflows.fit.keys import Spec
from fluidfit.workflows.fit.repeats import without_repeats
from fluidfit.workflows.points import split_off_excluded
from fluidfit.workflows.pool import Pool, gather
from fluidfit.workflows.sources import Source


def with_method(spec: Spec, pool: Pool) -> tuple[Spec, list[str]]:
    """Return the study with its method named. Also return a note if the literature allows no consensus."""
    is_plain = spec.weights or spec.loss != "squared" or spec.intervals or spec.cross_validate
    method, notes = spec.method or DEFAULT_METHOD, []
    if not (spec.method or is_plain) and any(source.is_literature for source in spec.sources):
        counted, _ = without_repeats(_points_for(registry.AUTO, spec, pool)[0], pool.origins)
        if len(set(names_of_laboratories(counted))) > 1:
            method = Consensus.name
        else:
            notes.append("These points come from one laboratory, so this is a least-squares fit, and no consensus.")
    if method != Consensus.name:
        return spec.model_copy(update={"method": method}), notes
    if spec.intervals or spec.cross_validate:
        raise InputError("A consensus has its own uncertainties. Leave out --intervals and --cross-validate.")
    return spec.model_copy(update={"method": method, "model": spec.model or registry.AUTO}), notes


def gather_for_form(spec: Spec, sources: Sequence[Source]) -> Pool:
    """Read the property that the study's form calculates, or else one that the form serves as well."""
    form = registry.build(spec.model, spec.settings) if spec.model and spec.model != registry.AUTO else None
    if form is None or form.is_general:
        return gather(sources)
    try:
        return gather(sources, (form.measurand, *form.other_measurands), for_formula="=" in form.name)
    except InputError:
        if not form.serves:
            raise
    return gather(sources, tuple(dict.fromkeys((form.measurand, *form.serves))), one_each=True)


def main_fit(spec: Spec, pool: Pool) -> tuple[FormFitter, Table, FormFit, list[str]]:
    """Fit the study's form. Also return the excluded points, and a note if the default form could not be used."""
    options = Options(str(spec.method), spec.weights, spec.loss, restrain=spec.restrain, fluid=pool.fluid)

    def fit_with(model: str, allows_exact_fit: bool = True) -> tuple[FormFitter, Table, FormFit]:
        table, excluded = _points_for(model, spec, pool)
        folder = spec.file.parent if spec.file else None
        table, repeats = without_repeats(table, pool.origins) if spec.method == Consensus.name else (table, None)
        fitter = FormFitter(pool, table, replace(options, allows_exact_fit=allows_exact_fit), folder, repeats)
        return fitter, excluded, fitter.fit(spec.model_copy(update={"model": model}))

    if spec.model and spec.model != registry.AUTO:
        if registry.build(spec.model, spec.settings).is_general:
            registry.default_model(pool.datasets[0].property, pool.table)  # which refuses plain numbers
        return *fit_with(_with_property_named(spec.model, pool)), []
    default = _default_model(spec, pool)
    # A default that describes liquid and gas together has no rival on data that hold both.
    if spec.model and len(_points_for(registry.AUTO, spec, pool)[0]) >= len(_points_for(default, spec, pool)[0]):
        return *fit_with(registry.AUTO), []
    if default == registry.AUTO and (spec.settings or spec.fix or spec.start or spec.bound):
        raise InputError("--set, --fix, --start and --bound need a form, and these data have no default. Give --model.")
    if default == registry.AUTO or spec.settings or spec.fix or spec.start or spec.bound:
        return *fit_with(default), []
    try:
        return *fit_with(default, allows_exact_fit=False), []
    except UnsuitableFormError as refusal:
        try:
            fitted = fit_with(registry.AUTO)
        except (InputError, ComputationError):
            raise refusal from None
        needs_density = "density" in registry.build(default, {}).inputs
        return *fitted, [f"The usual form, {default}, was not used. {refusal}"] if needs_density else []


def _points_for(model: str, spec: Spec, pool: Pool) -> tuple[Table, Table]:
    """Return the points that this model is fitted to, and those that are left out."""
    measurand = pool.datasets[0].property or ""
    if model == registry.AUTO:  # its forms are for one phase, as a polynomial is
        return split_off_excluded(spec, pool, registry.build_for(measurand, "polynomial", {}))
    settings = {} if spec.model in (None, registry.AUTO) else spec.settings
    return split_off_excluded(spec, pool, registry.build_for(measurand, model, settings))


def _default_model(spec: Spec, pool: Pool) -> str:
    """Return the form that suits the data. If it is for one phase, the liquid's points alone decide."""
    measurand = pool.datasets[0].property
    model = registry.default_model(measurand, split_off_excluded(spec, pool)[0])
    return registry.default_model(measurand, _points_for(model, spec, pool)[0])


def _with_property_named(model: str, pool: Pool) -> str:
    """Write a formula such as `sigma = a + b*T` with the property's full name, if that is what the data hold.

    The stored result then says which property it is for. A form's name is returned as it is.
    """
    left, equals, right = model.partition("=")
    record = PROPERTIES.get(pool.datasets[0].property or "")
    if equals and record and left.strip() in record.ambiguous_symbols:
        return f"{record.symbol} = {right.strip()}"
    return model
