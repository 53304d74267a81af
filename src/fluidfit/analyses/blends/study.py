"""A study of blends: the mixing rules against measurements, predictions, and crossover pressures."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from itertools import combinations
from typing import Any, get_args

import numpy as np
from pydantic import Field, model_validator

from fluidfit.analyses.blends.components import (
    BlendSpec,
    Component,
    ComponentSpec,
    blend_points,
    component,
    mole_fractions,
    on_basis,
)
from fluidfit.analyses.blends.report import blend_blocks, blend_csv, composition_picture
from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.schema import Strict
from fluidfit.data.table import Table, concatenate
from fluidfit.fitting.deviations import Convention, statistics
from fluidfit.fitting.engine import fit_form
from fluidfit.fitting.options import Options
from fluidfit.models import registry
from fluidfit.models.correlation import form_of
from fluidfit.models.viscosity.mixing import Basis, crossovers, grunberg_nissan, kay
from fluidfit.properties.quantities import ATMOSPHERE
from fluidfit.properties.typed_values import Megapascal, Pressures, Temperatures
from fluidfit.report.levels import bands
from fluidfit.substances.fractions import distinct
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.study import Study
from fluidfit.workflows.viscosity_lookup import states_at

Interactions = dict[tuple[int, int], float]  # G_ij, by the indices of two components


class Crossover(Strict):
    T: Temperatures = Field(min_length=1)
    p_max: Megapascal = 300.0


class Spec(Study):
    components: list[ComponentSpec] = Field(min_length=2)
    blends: list[BlendSpec] = Field([])
    pressure_bands: Pressures | None = None
    crossover: Crossover | None = None

    @model_validator(mode="after")
    def _has_a_job(self) -> "Spec":
        if not (self.blends or self.crossover):
            raise ValueError("give [[blends]] to compare or predict, or crossover = { T = 298.15 }.")
        return self


def run(spec: Spec) -> Outcome:
    provenance = Provenance(spec)
    names = distinct([entry.name for entry in spec.components], "components")
    distinct([entry.name for entry in spec.blends], "blends")
    components = [component(provenance, entry) for entry in spec.components]
    content: dict[str, Any] = {
        "components": [{"name": c.spec.name, "fit": c.fit_summary} for c in components],
        "crossovers": list(_crossovers(provenance, components, spec.crossover)) if spec.crossover else [],
        **{key: [] for key in ("compositions", "interactions", "points")},
        "rules": {},
    }
    pictures = []
    if spec.blends:
        table = concatenate([blend_points(provenance, blend, components) for blend in spec.blends])
        table, x, pure = _with_components(provenance, table, components)
        G, u = _interactions(provenance, x, table["viscosity"] / grunberg_nissan(x, pure))
        calculated = _rules(x, pure, G)
        content |= {
            "compositions": list(_compositions(table, x, components)),
            "interactions": [{"components": [names[i], names[j]], "value": G[i, j], "u": u[i, j]} for i, j in G],
            "rules": {rule: _judged(table, values, spec.pressure_bands) for rule, values in calculated.items()},
            "points": [_point(table, row, x, calculated) for row in range(len(table))],
        }
        if len(names) == 2:
            pictures.append(
                composition_picture(names[0], table, x[:, 0], pure, partial(_rules, G=G), provenance.synthetic)
            )
    summary = provenance.summary(content)
    tables = {"blends.csv": blend_csv(summary)} if spec.blends else {}
    title = f"Viscosity of {' + '.join(names)}"
    return provenance.outcome(title, summary, [*blend_blocks(summary), *pictures], lambda folder: tables)


def _with_components(provenance: Provenance, table: Table, components: list[Component]) -> tuple[Table, Array, Array]:
    """The states at which all that they hold has a viscosity; their mole fractions; and those viscosities."""
    x = mole_fractions(table, len(components))
    pure = np.full(x.shape, np.nan)
    for index, known in enumerate(components):
        pure[:, index] = known.at(table)[0]
        if (is_held := x[:, index] > 0).any():
            provenance.notices.extend(known.at(table.take(is_held))[1], about=known.spec.name)
    is_open = (np.isnan(pure) & (x > 0)).any(axis=1)
    if is_open.all():
        raise InputError(
            "The components have no viscosity at any state of the blends. Measured points reach only as far as they "
            "were measured: leave out fit = false, or give correlations."
        )
    table = provenance.leave_out(table, is_open, "since a component has no viscosity at their state")
    return table, x[~is_open], pure[~is_open]


def _rules(x: Array, pure: Array, G: Interactions) -> dict[str, Array]:
    rules = {"kay": kay(x, pure), "grunberg_nissan": grunberg_nissan(x, pure)}
    if G:
        excess = sum(value * x[:, i] * x[:, j] for (i, j), value in G.items())
        rules["grunberg_nissan_fitted"] = rules["grunberg_nissan"] * np.exp(excess)
    return rules


def _interactions(
    provenance: Provenance, x: Array, ratio: Array
) -> tuple[Interactions, dict[tuple[int, int], float | None]]:
    """G_ij of each pair that was measured together, fitted to the logarithm of the measured over the ideal."""
    x, ratio = x[np.isfinite(ratio)], ratio[np.isfinite(ratio)]
    pairs = {f"{i + 1}_{j + 1}": (i, j) for i, j in combinations(range(x.shape[1]), 2) if (x[:, i] * x[:, j]).any()}
    if not pairs or len(ratio) <= len(pairs):
        return {}, {}
    columns = {f"xx{key}": x[:, i] * x[:, j] for key, (i, j) in pairs.items()}
    table = Table({"excess": np.log(ratio), **columns}).with_labels(property="excess")
    form = registry.build(f"excess = {' + '.join(f'G{key}*xx{key}' for key in pairs)}", {})
    prepared = form.prepare(table, None, {})
    solution = fit_form(prepared.form, table, Options(weights="absolute"))
    provenance.notices.extend(
        (n for n in solution.notices if n.code in ("not-converged", "unidentifiable")), about="The interaction term"
    )
    return (
        {pair: solution.values[f"G{key}"] for key, pair in pairs.items()},
        {pair: solution.u[f"G{key}"] for key, pair in pairs.items()},
    )


def _judged(table: Table, calculated: Array, edges: list[float] | None) -> dict[str, Any]:
    is_measured = np.isfinite(table["viscosity"])
    table = table.take(is_measured)
    deviations, blend = Convention().percent(table["viscosity"], calculated[is_measured]), table.label("blend")

    def grouped(masks: dict[str, Array]) -> list[dict[str, Any]]:
        return [{"group": label, **asdict(statistics(deviations[mask]))} for label, mask in masks.items()]

    return {
        "statistics": asdict(statistics(deviations)),
        "by_p": grouped(bands(table["p"] / 1e6, edges, "MPa")),
        "by_blend": grouped({name: blend == name for name in blend}),
    }


def _point(table: Table, row: int, x: Array, calculated: dict[str, Array]) -> dict[str, Any]:
    state = {name: float(table[name][row]) for name in ("T", "p", "viscosity")}
    rules = {rule: float(values[row]) for rule, values in calculated.items()}
    return {"blend": table.label("blend")[row], "x": x[row].tolist(), **state, **rules}


def _compositions(table: Table, x: Array, components: list[Component]) -> Iterator[dict[str, Any]]:
    for name, fractions in dict.fromkeys(zip(table.label("blend"), map(tuple, x), strict=True)):
        bases = {basis: on_basis(np.array(fractions), "mole", basis, components).tolist() for basis in get_args(Basis)}
        yield {"blend": name, **bases}


def _crossovers(provenance: Provenance, components: list[Component], wanted: Crossover) -> Iterator[dict[str, Any]]:
    def isotherm(known: Component, T: float, p: Array) -> Array:
        return known.at(states_at(T, p))[0]

    grid = np.linspace(ATMOSPHERE, wanted.p_max * 1e6, 300)
    for pair in combinations(components, 2):
        for known in (known for known in pair if not known.correlation or "p" not in form_of(known.correlation).state):
            raise InputError(f"A crossover needs correlations that depend on pressure, and {known.spec.name} has none.")
        for T in wanted.T:
            first, second = (partial(isotherm, known, T) for known in pair)
            found: list[float | None] = [*crossovers(first, second, grid)]
            for p in found or [None]:
                doubts = [n for known in pair for n in known.at(states_at(T, p or grid[-1]))[1]]
                if p:
                    provenance.notices.extend(doubts, about=f"The crossover at {T:g} K and {p / 1e6:.3g} MPa")
                yield {
                    "components": [known.spec.name for known in pair],
                    "T": T,
                    "p": p,
                    "viscosity": p and float(isotherm(pair[0], T, np.array([p]))[0]),
                    "searched_to": float(grid[-1]),
                    "extrapolated": any(notice.code == "extrapolation" for notice in doubts),
                }
