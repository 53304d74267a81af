"""A budget at its own state, as `budget --json` gives it: in the units that the budget states."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fluidfit.core.notices import Notice
from fluidfit.uncertainty.linear import Linear
from fluidfit.uncertainty.monte_carlo import SEED, MonteCarlo
from fluidfit.uncertainty.propagation import Combined
from fluidfit.uncertainty.review import support


def summarise(linear: Linear, combined: Combined, simulated: MonteCarlo | None) -> dict[str, Any]:
    budget = linear.budget
    unit = budget.unit
    return {
        "format_version": 1,
        "title": budget.title,
        "measurand": budget.measurand,
        "unit": unit.text,
        "value": unit.from_si(combined.value),
        "u": combined.u / unit.scale,
        "dof": combined.dof,
        "k": combined.k,
        "U": combined.U / unit.scale,
        "coverage": combined.coverage,
        "components": list(_components(linear, combined)),
        "exact": [
            {"input": name, "value": each.unit.from_si(each.value), "unit": each.unit.text}
            for name, each in budget.inputs.items()
            if each.value is not None and all(part.input != name for part in budget.components)
        ],
        "correlated": [
            {"between": [budget.components[i].label, budget.components[j].label], "r": budget.r[i, j]}
            for i, j in np.argwhere(np.triu(budget.r, 1))
        ],
        "biases": [{"name": name, "value": size.at(combined.value, unit) / unit.scale} for name, size in budget.biases],
        "claimed": _claimed(linear),
        "monte_carlo": simulated and _monte_carlo(linear, simulated),
    }


def _components(linear: Linear, combined: Combined) -> Iterator[dict[str, Any]]:
    scale = linear.budget.unit.scale
    for index, part in enumerate(linear.budget.components):
        of = linear.budget.inputs[part.input]
        contribution = abs(float(linear.contributions[0, index]))
        yield {
            "input": part.input,
            "name": part.name,
            "value": 0.0 if of.value is None else of.unit.from_si(of.value),
            "unit": of.unit.text,
            "u": linear.u_components[0, index] / of.unit.scale,
            "distribution": part.distribution,
            "type": part.type,
            "dof": part.dof,
            "shared": part.shared,
            "sensitivity": linear.sensitivities[0, index] * of.unit.scale / scale,
            "contribution": contribution / scale,
            "share": (contribution / combined.u) ** 2 if combined.u else None,
        }


def _claimed(linear: Linear) -> dict[str, Any] | None:
    found, budget = support(linear), linear.budget
    if found is None or budget.claim is None:
        return None
    sizes = {"U": found.claimed, "parts": found.parts, "unexplained": found.unexplained}
    return {
        **{key: size / budget.unit.scale for key, size in sizes.items()},
        "parts_percent": 100 * found.parts / value if (value := abs(float(linear.value[0]))) else None,
        "k": budget.claim.k,
        "verdict": found.verdict,
    }


def _monte_carlo(linear: Linear, simulated: MonteCarlo) -> dict[str, Any]:
    unit = linear.budget.unit
    return {
        "trials": simulated.trials,
        "seed": SEED,
        "undefined": simulated.trials - len(simulated.samples),
        "value": None if simulated.u is None else unit.from_si(float(simulated.samples.mean())),
        "u": None if simulated.u is None else simulated.u / unit.scale,
        "low": unit.from_si(simulated.low),
        "high": unit.from_si(simulated.high),
        "difference": simulated.difference / unit.scale,
        "tolerance": simulated.tolerance / unit.scale,
        "agrees": simulated.agrees,
        "wider": simulated.falls_short,
    }


def budget_warnings(summary: dict[str, Any]) -> Iterator[Notice]:
    simulated, claimed = summary["monte_carlo"], summary["claimed"]
    sizes = [part["contribution"] for part in summary["components"]]
    if len(sizes) > 2 and sizes[-1] > max(sizes[:-1]) and abs(math.hypot(*sizes[:-1]) / sizes[-1] - 1) < 0.005:
        last = summary["components"][-1]["input"]
        yield Notice("total-as-component", f"{last} equals all the others combined. If it is their total, remove it.")
    if simulated and simulated["undefined"]:
        yield Notice(
            "undefined",
            f"The equation has no value in {simulated['undefined']} of {simulated['trials']} trials, which are left "
            "out of the Monte Carlo interval. An input's distribution reaches where the input cannot be: bound it.",
        )
    if simulated and simulated["wider"]:
        yield Notice("monte-carlo-wider", "The Monte Carlo interval reaches beyond value ± U. Quote it in place of U.")
    if summary["k"] >= 1.9 and summary["coverage"] < 0.93:
        yield Notice(
            "low-coverage",
            f"With {summary['dof']:.2g} degrees of freedom, k = {summary['k']:g} covers only "
            f'{100 * summary["coverage"]:.0f} %. Write coverage = "95 %" in place of k.',
        )
    if claimed and claimed["verdict"] == "exceeded":
        yield Notice("claim-exceeded", "The components add up to more than the claimed total. Revise one or the other.")
