"""The law of propagation of uncertainty, for functions of the coefficients that have no exact derivatives."""

from collections.abc import Callable, Mapping

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.models.declarations import Values

# The largest relative change of a coefficient in one difference. Rounding spoils a smaller step, and the curved valleys
# in which correlated coefficients lie spoil a larger one.
_STEP = 1e-5


def propagate_by_differences(
    function: Callable[[Values], Mapping[str, Array]], values: Values, factor: Array
) -> dict[str, Array]:
    """Return the standard uncertainty of each array of numbers that the function gives, by its name.

    The covariance of the `values` is F Fᵀ, for the `factor` F. A central difference is taken along each column of F,
    and not for each coefficient, so that the large effects of correlated coefficients cancel before any rounding.
    The uncertainty is NaN where no fitted coefficient has an effect, because the fit then says nothing about it.

    >>> product = lambda v: {"y": np.array([v["a"] * v["b"]])}
    >>> propagate_by_differences(product, {"a": 2.0, "b": 3.0}, np.diag([0.1, 0.2]))["y"].round(6).tolist()
    [0.5]
    """
    factor = np.where(np.isnan(factor).any(axis=1, keepdims=True), 0.0, factor)
    centre = np.array(list(values.values()))
    variances: dict[str, Array] = {}
    with np.errstate(all="ignore"):
        # A coefficient may be next to zero by chance. Its uncertainty then says what a small change is.
        sizes = np.maximum(np.abs(centre), 0.01 * np.linalg.norm(factor, axis=1))
        for column in factor.T[factor.any(axis=0)]:
            step = _STEP / np.nanmax(np.abs(column) / sizes, initial=0.0)
            above, below = (function(dict(zip(values, centre + s * column, strict=True))) for s in (step, -step))
            for name, upper in above.items():
                if upper.dtype.kind == "f":
                    variances[name] = variances.get(name, 0.0) + ((upper - below[name]) / (2 * step)) ** 2
        return {name: np.where(variance > 0, np.sqrt(variance), np.nan) for name, variance in variances.items()}
