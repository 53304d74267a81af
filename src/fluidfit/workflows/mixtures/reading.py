"""Reading a study's sources as a binary mixture, for a fit or for a comparison with a mixture's correlation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fluidfit.core.errors import InputError, flag
from fluidfit.core.number_formats import span
from fluidfit.data.dataset import Origin
from fluidfit.fitting.deviations import has_absolute_deviations
from fluidfit.models import registry
from fluidfit.models.form import Form
from fluidfit.models.mixtures.binary import BinaryForm
from fluidfit.properties.quantities import PROPERTIES
from fluidfit.substances.compound import Compound
from fluidfit.workflows.mixtures.composition import UNNAMED, CompositionError, Pair, fraction_columns, is_exchanged
from fluidfit.workflows.mixtures.ends import check_order, with_pure_liquids
from fluidfit.workflows.mixtures.pooling import Parts, has_varying_composition, pooled, source_of
from fluidfit.workflows.pool import Pool, gather
from fluidfit.workflows.sources import Exclusion, Source, exclusion_reasons

Gather = Callable[[Sequence[Source]], Pool]


def gather_for_fit(
    sources: Sequence[Source],
    exclusions: Sequence[Exclusion],
    model: str | None,
    settings: Mapping[str, Any],
    read: Gather,
) -> Pool:
    """Return what `read` returns, or a `MixturePool` if the model or a varying composition calls for one."""
    is_named = model not in (None, registry.AUTO)
    if is_named and not isinstance(registry.build(str(model), settings), BinaryForm):
        return read(sources)
    try:
        whole = read(sources)
    except InputError:
        if not (parts := _separately(sources, read)):
            raise
    else:
        if whole.datasets[0].property not in PROPERTIES or not (is_named or _varies(whole, exclusions)):
            return whole
        parts = _by_source(sources, whole, read)
    given = registry.build("redlich-kister", {name: settings.get(name) for name in ("M1", "M2")}).settings
    try:
        mixture = pooled(parts, given_masses=[given[name] and given[name] / 1e3 for name in ("M1", "M2")])
        if (mixture.table.label("phase") == "gas").all():
            raise CompositionError("It is a gas, and the forms for mixtures are for liquids.")
        if not has_absolute_deviations(measurand := str(mixture.datasets[0].property)):
            mixture = with_pure_liquids(mixture, exclusions)
        if measurand == "density":
            mixture.require_molar_masses("The excess volume")
    except CompositionError as error:
        raise _refusal(parts[0][1], error) from None
    return replace(mixture, notices=(*mixture.notices, *check_order(mixture)))


def _separately(sources: Sequence[Source], read: Gather) -> Parts:
    """Read each of several sources that seem to be of different fluids. Return nothing unless one is a mixture.

    Two papers may name the components in opposite orders, and a third may hold a pure liquid.
    """
    if len(sources) == 1:
        return []
    try:
        parts = _each_source(sources, lambda source: read([source]))
    except InputError:
        return []
    keys = [(source_of(d), d.block, d.fluid) for _, pool in parts for d in pool.datasets]
    return parts if len(set(keys)) == len(keys) and any(has_varying_composition(pool) for _, pool in parts) else []


def _each_source(sources: Sequence[Source], read: Callable[[Source], Pool]) -> Parts:
    """Read the sources one by one. Different files that have the same name get a number, as they do in one pool."""
    parts: list[tuple[Source, Pool]] = []
    for number, source in enumerate(sources, 1):
        pool = read(source)
        own, earlier = pool.origins[0], [origin for _, each in parts for origin in each.origins]
        if not source.label and any(own.name == other.name and own.sha256 != other.sha256 for other in earlier):
            pool = read(source.model_copy(update={"label": f"{own.name} ({number})"}))
        parts.append((source, pool))
    return parts


def _varies(pool: Pool, exclusions: Sequence[Exclusion]) -> bool:
    """Tell whether the composition varies among the points that are not excluded."""
    if not has_varying_composition(pool):
        return False
    try:
        is_kept = exclusion_reasons(pool.table, list(exclusions)) == ""
    except InputError:  # a rule may be for a pure liquid, or for x1, which are added later
        return True
    return not is_kept.any() or has_varying_composition(replace(pool, table=pool.table.take(is_kept)))


def _by_source(sources: Sequence[Source], whole: Pool, read: Gather) -> Parts:
    """Split a pool by source. Its names, rows and warnings stay, since it has already compared the sources."""
    if len(sources) == 1:
        return [(sources[0], whole)]
    parts: list[tuple[Source, Pool]] = []
    for source in sources:
        digests = {origin.sha256 for origin in read([source]).origins}
        taken = {origin.name for _, pool in parts for origin in pool.origins}
        origins = tuple(o for o in whole.origins if o.sha256 in digests and o.name not in taken)
        datasets = tuple(d for d in whole.datasets if source_of(d) in [origin.name for origin in origins])
        own = replace(whole, datasets=datasets, origins=origins)
        parts.append((source, replace(own, skipped=(), notices=(), inputs=()) if parts else own))
    return parts


def _refusal(pool: Pool, error: CompositionError) -> InputError:
    name = pool.fluid.name if pool.fluid else pool.origins[0].name
    for column in (column for dataset in pool.datasets for column in fraction_columns(dataset)):
        values = pool.table[column][np.isfinite(pool.table[column])]
        if np.ptp(values) > 1e-4:
            middle = f"{np.sort(values)[len(values) // 2]:.12g}"
            return InputError(
                f"{name} is a mixture whose composition varies ({column} from {span(values)}). {error} You can also "
                f"fit a formula that uses {column}, or one composition, as in {flag('--where', {column: middle})}"
            )
    return InputError(f"These data cannot be fitted as a binary mixture. {error}")


def _components_of(form: BinaryForm) -> Pair:
    keys = form.context.get("inchikeys", (None, None))
    pair = [
        None if name == f"component {number}" else Compound(name, key)
        for number, name, key in zip((1, 2), form.components, keys, strict=False)
    ]
    return (pair[0], pair[1]) if pair else UNNAMED


def gather_for(
    form: Form, sources: Sequence[Source], fluid: Compound | None, one_each: bool = False, beside: Sequence[Origin] = ()
) -> Pool:
    """Read data to lay beside a correlation. For that of a binary mixture, x1 is of the same component as in it."""
    measurands = (form.measurand, *form.other_measurands)
    if not isinstance(form, BinaryForm):
        return gather(sources, measurands, fluid, one_each, beside=beside)

    def read(source: Source) -> Pool:
        try:
            return gather([source], measurands, fluid, one_each, beside=beside)
        except InputError:
            if source.fluid or source.block or source.is_literature or not fluid:
                raise
            # Of a paper's several fluids, this finds the mixture in either order.
            return gather([source.model_copy(update={"fluid": fluid.name})], measurands, fluid, one_each)

    parts = _each_source(sources, read)
    masses = [None if np.isnan(mass) else float(mass) for mass in form.molar_masses]
    try:
        mixture = pooled(parts, _components_of(form), masses)
    except CompositionError as error:
        raise InputError(f"These data cannot be compared with the correlation of a binary mixture. {error}") from None
    return replace(mixture, fluid=fluid, notices=(*mixture.notices, *check_order(mixture)))


def check_same_order(form: Form, other: Form, label: str) -> None:
    """Refuse to draw one mixture's correlation beside another whose x1 is of another liquid."""
    if not (isinstance(form, BinaryForm) and isinstance(other, BinaryForm)):
        return
    if is_exchanged(_components_of(other), _components_of(form)) is not False:
        raise InputError(
            f"[[compare]]: {label} is for {' + '.join(other.components)}, and this study for "
            f"{' + '.join(form.components)}, so their x1 differ. Use `fluidfit compare` with that correlation."
        )
