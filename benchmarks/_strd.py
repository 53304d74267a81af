"""The NIST StRD nonlinear regression problems, read from their own files. The tests use this too."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Problem:
    formula: str
    frame: pd.DataFrame
    starts: tuple[dict[str, float], dict[str, float]]
    certified: dict[str, float]
    deviations: dict[str, float]


def read_problem(path: Path) -> Problem:
    text = path.read_text()
    left, right = re.search(r"\n\s*(y|log\[y\])\s*=(.*?)\+\s*e\s*\n", text, re.DOTALL).groups()
    formula = "y = " + " ".join(right.replace("[", "(").replace("]", ")").split())
    header, *lines = text[text.rindex("Data:") + 5 :].strip().splitlines()
    frame = pd.DataFrame([[float(word) for word in line.split()] for line in lines], columns=header.split())
    if left != "y":
        frame["y"] = np.log(frame["y"])
    rows = re.findall(r"\n\s*(b\d+)\s*=\s*(\S+)\s+(\S+)\s+(\S+)\s+(\S+)", text)
    first, second, certified, deviations = ({row[0]: float(row[i]) for row in rows} for i in range(1, 5))
    return Problem(formula, frame, (first, second), certified, deviations)


def digits(found: dict[str, float | None], certified: dict[str, float]) -> float:
    """The number of digits that agree, in the worst of the figures."""
    errors = np.array([abs((np.nan if found[n] is None else found[n]) / v - 1) for n, v in certified.items()])
    return float(-np.log10(max(errors.max(), 1e-16))) if np.isfinite(errors).all() else 0.0
