"""Whether a refitted equation is still that of a possible fluid, over the whole range of its parent."""

from collections.abc import Iterator

import numpy as np

from fluidfit.data.table import Array
from fluidfit.fluids.helmholtz import HelmholtzEquation


def faults(equation: HelmholtzEquation, parent: HelmholtzEquation) -> Iterator[str]:
    """Each completes the sentence "The equation ..."."""
    c = parent.constants
    temperatures = np.linspace(c.T_min, c.T_max, 60)
    line = equation.saturation(temperatures).p
    if not (rising := np.diff(line, prepend=0.0) > 0).all():
        yield f"has no rising vapour pressure at {temperatures[rising.argmin()]:.0f} K"
    pressures = np.append(np.geomspace(1e-6, 1e6, 25), np.linspace(2e6, c.p_max, 25))
    T, p = (axis.ravel() for axis in np.meshgrid(temperatures, pressures))
    # The solver returns stable roots alone, so a state with none is a state at which (dp/drho)_T is not positive.
    density = equation.density(T, p)
    if (unstable := np.isnan(density)).any():
        yield f"has no stable state {_where(T, p, unstable)}"
    heat = equation.properties(T, density, ["cv", "cp"])
    if (negative := (heat["cv"] <= 0) | (heat["cp"] <= 0)).any():
        yield f"has a negative heat capacity {_where(T, p, negative)}"


def _where(T: Array, p: Array, faulty: Array) -> str:
    T, p = T[faulty], p[faulty] / 1e6
    return f"somewhere between {T.min():.0f} and {T.max():.0f} K, and {p.min():.3g} and {p.max():.3g} MPa"
