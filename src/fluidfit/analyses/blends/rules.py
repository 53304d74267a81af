"""The mixing rules at the points of a study, and the fit of Grunberg and Nissan's interaction parameters G_ij.

`x` holds mole fractions and `pure` the viscosities of the pure components. Both have a row for each point and a
column for each component.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.data.table import Table
from fluidfit.fitting.engine import fit_form
from fluidfit.fitting.options import Options
from fluidfit.models import registry
from fluidfit.models.mixtures.rules import grunberg_nissan, kay
from fluidfit.workflows.provenance import Provenance


@dataclass(frozen=True)
class Interaction:
    """The parameter G_ij of the components with the indices i and j, and its standard uncertainty."""

    i: int
    j: int
    value: float
    u: float | None


def apply_rules(x: Array, pure: Array, interactions: Sequence[Interaction]) -> dict[str, Array]:
    """Return the viscosity that each rule gives at each point, by the rule's key in the JSON."""
    rules = {"kay": kay(x, pure), "grunberg_nissan": grunberg_nissan(x, pure)}
    if interactions:
        excess = sum(G.value * x[:, G.i] * x[:, G.j] for G in interactions)
        rules["grunberg_nissan_fitted"] = rules["grunberg_nissan"] * np.exp(excess)
    return rules


def fit_interactions(provenance: Provenance, x: Array, pure: Array, measured: Array) -> list[Interaction]:
    """Fit ln(measured / ideal) = sum of x_i x_j G_ij, over the pairs of components that were measured together.

    The ideal viscosity is Grunberg and Nissan's without interactions. With too few points, the result is empty.
    """
    ratio = measured / grunberg_nissan(x, pure)
    x, ratio = x[np.isfinite(ratio)], ratio[np.isfinite(ratio)]
    pairs = {f"{i + 1}_{j + 1}": (i, j) for i, j in combinations(range(x.shape[1]), 2) if (x[:, i] * x[:, j]).any()}
    if not pairs or len(ratio) <= len(pairs):
        return []
    # The fit is that of a formula such as "excess = G1_2*xx1_2 + G1_3*xx1_3", where the column xx1_2 is x1 x2.
    products = {f"xx{key}": x[:, i] * x[:, j] for key, (i, j) in pairs.items()}
    table = Table({"excess": np.log(ratio), **products}).with_labels(property="excess")
    formula = "excess = " + " + ".join(f"G{key}*xx{key}" for key in pairs)
    prepared = registry.build(formula, {}).prepare(table, None, {})
    solution = fit_form(prepared.form, table, Options(weights="absolute"))
    relevant = [notice for notice in solution.notices if notice.code in ("not-converged", "unidentifiable")]
    provenance.notices.extend(relevant, about="The interaction term")
    return [Interaction(i, j, solution.values[f"G{key}"], solution.u[f"G{key}"]) for key, (i, j) in pairs.items()]
