"""Checks of a refitted equation over its parent's whole range: is it physical, and how much has it changed?"""

from collections.abc import Iterator

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.eos.helmholtz import HelmholtzEquation
from fluidfit.properties.quantities import ATMOSPHERE


def is_sensible(equation: HelmholtzEquation, parent: HelmholtzEquation) -> bool:
    """Tell whether the equation has no faults, and a critical temperature close to its parent's."""
    return not critical_drift(equation, parent) and not any(faults(equation, parent))


def critical_drift(equation: HelmholtzEquation, parent: HelmholtzEquation) -> str | None:
    """Return a sentence if the critical temperature has changed by 4 %, which is twice its uncertainty."""
    shift = 100 * (parent.coexistence.critical_tau / equation.coexistence.critical_tau - 1)
    return f"The refit moves the critical temperature by {shift:.2g} % from the parent's." if abs(shift) >= 4 else None


def faults(equation: HelmholtzEquation, parent: HelmholtzEquation) -> Iterator[str]:
    """Yield what is physically impossible about the equation. Each text completes "The equation ..."."""
    c = parent.constants
    temperatures = np.linspace(c.T_min, c.T_max, 60)
    line, liquid, _ = equation.saturation(temperatures)
    if not (rising := np.diff(line, prepend=0.0) > 0).all():
        yield f"has no rising vapour pressure at {temperatures[rising.argmin()]:.0f} K"
    elif (jumps := np.abs(np.diff(np.log(liquid))) > 0.05).any():  # the parents' largest step is 0.02
        yield f"has a second liquid phase near {temperatures[jumps.argmax()]:.0f} K"
    pressures = np.append(np.geomspace(1e-6, 1e6, 25), np.linspace(2e6, c.p_max, 25))
    T, p = (axis.ravel() for axis in np.meshgrid(temperatures, pressures))
    # The solver returns only stable roots. So where it finds none, (dp/drho)_T is not positive.
    density = equation.density(T, p)
    if (unstable := np.isnan(density)).any():
        yield f"has no stable state {_where(T, p, unstable)}"
    heat = equation.properties(T, density, ["cv", "cp"])
    if (negative := (heat["cv"] <= 0) | (heat["cp"] <= 0)).any():
        yield f"has a negative heat capacity {_where(T, p, negative)}"


def departures(equation: HelmholtzEquation, parent: HelmholtzEquation) -> Iterator[tuple[str, float, float]]:
    """Yield, for each property, its name, its largest departure from the parent's in percent, and the T there."""
    c = parent.constants
    whole, ambient = np.linspace(c.T_min, c.T_max, 200), np.linspace(max(c.T_min, 278.0), 338.0, 31)

    def curves(fluid: HelmholtzEquation) -> dict[str, tuple[Array, Array]]:
        line = fluid.saturation(whole)
        liquid = fluid.properties(whole, line.liquid, ["speed_of_sound", "cp"])
        density = fluid.density(ambient, ATMOSPHERE, "liquid")
        sound = fluid.properties(ambient, density, ["speed_of_sound"])["speed_of_sound"]
        Tc = np.array([c.Tc / fluid.coexistence.critical_tau])
        return {
            f"vapour pressure, {c.T_min:.0f} to {c.T_max:.0f} K": (whole, line.p),
            f"speed of sound at 1 atm, {ambient[0]:.0f} to 338 K": (ambient, sound),
            "density of the saturated liquid": (whole, line.liquid),
            "density of the saturated vapour": (whole, line.vapour),
            "speed of sound of the saturated liquid": (whole, liquid["speed_of_sound"]),
            "cp of the saturated liquid": (whole, liquid["cp"]),
            "critical temperature": (np.array([c.Tc]), Tc),
        }

    before = curves(parent)
    for what, (T, after) in curves(equation).items():
        percent = 100 * (after / before[what][1] - 1)
        worst = np.abs(percent).argmax()
        yield what, float(percent[worst]), float(T[worst])


def _where(T: Array, p: Array, faulty: Array) -> str:
    T, p = T[faulty], p[faulty] / 1e6
    return f"somewhere between {T.min():.0f} and {T.max():.0f} K, and {p.min():.3g} and {p.max():.3g} MPa"
