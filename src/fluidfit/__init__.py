"""Turn measured liquid properties into correlations that can be published and trusted.

`read` reads measurements, `fit` fits them, `run` runs a study, and `load` opens a published or a stored correlation.
States and calculated values are in SI: K, Pa, kg/m3, Pa s. Coefficients keep the units of their papers.

The names in `__all__` and `__version__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fluidfit.core.errors import ComputationError, FluidfitWarning, InputError

if TYPE_CHECKING:
    from fluidfit.models.correlation import Correlation
    from fluidfit.workflows.api import fit, run
    from fluidfit.workflows.catalogue import load
    from fluidfit.workflows.reading import read
    from fluidfit.workflows.result import Result

    __version__: str

__all__ = ["ComputationError", "Correlation", "FluidfitWarning", "InputError", "Result", "fit", "load", "read", "run"]

# Loaded on first use, so that `fluidfit --help` does not wait for scipy.
_HOMES = {
    "Correlation": "models.correlation",
    "Result": "workflows.result",
    "fit": "workflows.api",
    "load": "workflows.catalogue",
    "read": "workflows.reading",
    "run": "workflows.api",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from fluidfit.core.shipped import version

        return version()
    if name in _HOMES:
        return getattr(import_module(f"fluidfit.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'fluidfit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
