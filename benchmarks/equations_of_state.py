"""Liquid densities from (T, p): our solver against CoolProp's `PropsSI`, on the same arrays."""

import time
from collections.abc import Callable

import numpy as np
from CoolProp.CoolProp import PropsSI

import fluidfit
from benchmarks.table import Row

COUNT = 100_000


def rows() -> list[Row]:
    random = np.random.default_rng(0)
    T, p = random.uniform(270, 470, COUNT), random.uniform(0.1e6, 50e6, COUNT)
    oleate = fluidfit.load("huber-2009/methyl-oleate")
    calls = (lambda: oleate(T=T, p=p), lambda: PropsSI("D", "T", T, "P", p, "MethylOleate"))
    difference = np.abs(calls[0]() / calls[1]() - 1).max()
    ours, theirs = np.min([[_seconds(call) for call in calls] for _ in range(5)], axis=0)
    what = f"{COUNT:,} liquid densities of methyl oleate"
    return [
        Row(
            what,
            f"{ours:.3f} s, {theirs / ours:.1f} times as fast",
            f"PropsSI {theirs:.3f} s",
            "3 times",
            theirs >= 3 * ours,
        ),
        Row("their largest relative difference", f"{difference:.0e}", "PropsSI", "1e-8", difference <= 1e-8),
    ]


def _seconds(call: Callable[[], object]) -> float:
    start = time.process_time()
    call()
    return time.process_time() - start
