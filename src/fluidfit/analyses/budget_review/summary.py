"""The summary of a budget at its own state, as `budget --json` prints it. Values are in the budget's units."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fluidfit.core.notices import Notice
from fluidfit.uncertainty.linear import Linear
from fluidfit.uncertainty.monte_carlo import SEED, MonteCarlo
from fluidfit.uncertainty.propagation import Combined
from fluidfit.uncertainty.review import check_claim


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
            {"input": name, "value": quantity.unit.from_si(quantity.value), "unit": quantity.unit.text}
            for name, quantity in budget.inputs.items()
            if quantity.value is not None and all(component.input != name for component in budget.components)
        ],
        "correlated": [
            {"between": [budget.components[i].label, budget.components[j].label], "r": budget.r[i, j]}
            for i, j in np.argwhere(np.triu(budget.r, 1))
        ],
        "biases": [{"name": name, "value": size.at(combined.value, unit) / unit.scale} for name, size in budget.biases],
        "claimed": _claimed(linear),
        "monte_carlo": _monte_carlo(linear, simulated) if simulated else None,
    }


def _components(linear: Linear, combined: Combined) -> Iterator[dict[str, Any]]:
    scale = linear.budget.unit.scale
    for index, component in enumerate(linear.budget.components):
        quantity = linear.budget.inputs[component.input]
        contribution = abs(float(linear.contributions[0, index]))
        yield {
            "input": component.input,
            "name": component.name,
            "value": 0.0 if quantity.value is None else quantity.unit.from_si(quantity.value),
            "unit": quantity.unit.text,
            "u": linear.u_components[0, index] / quantity.unit.scale,
            "distribution": component.distribution,
            "type": component.type,
            "dof": component.dof,
            "shared": component.shared,
            "sensitivity": linear.sensitivities[0, index] * quantity.unit.scale / scale,
            "contribution": contribution / scale,
            "share": (contribution / combined.u) ** 2 if combined.u else None,
        }


def _claimed(linear: Linear) -> dict[str, Any] | None:
    check, budget = check_claim(linear), linear.budget
    if check is None or budget.claim is None:
        return None
    magnitude = abs(float(linear.value[0]))
    return {
        "U": check.claimed / budget.unit.scale,
        "parts": check.from_components / budget.unit.scale,
        "unexplained": check.unexplained / budget.unit.scale,
        "parts_percent": 100 * check.from_components / magnitude if magnitude else None,
        "k": budget.claim.k,
        "verdict": check.verdict,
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
        "wider": simulated.is_wider,
    }


def summary_warnings(summary: dict[str, Any]) -> Iterator[Notice]:
    """Yield the warnings that follow from the figures in a budget's summary."""
    simulated, claimed = summary["monte_carlo"], summary["claimed"]
    if _last_is_total([component["contribution"] for component in summary["components"]]):
        yield Notice(
            "total-as-component",
            f"The contribution of {summary['components'][-1]['input']} equals that of all the other components "
            "combined. If it is their total, remove it.",
        )
    if simulated and simulated["undefined"]:
        yield Notice(
            "undefined",
            f"The equation has no value in {simulated['undefined']} of {simulated['trials']} trials, which are left "
            "out of the Monte Carlo interval. An input's distribution includes values that the input cannot have. "
            "Give it a distribution with limits, such as a rectangular one.",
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
        yield Notice(
            "claim-exceeded",
            "The components add up to more than the claimed total. Revise the total or the components.",
        )


def _last_is_total(contributions: list[float]) -> bool:
    """Tell whether the last contribution is the root sum of squares of the others, to within 0.5 %."""
    if len(contributions) < 3:
        return False
    *others, last = contributions
    return last > max(others) and abs(math.hypot(*others) / last - 1) < 0.005
