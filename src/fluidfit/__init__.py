"""Turn measured liquid properties into correlations that can be published and trusted.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fluidfit._messages import ComputationError, FluidfitWarning, InputError

if TYPE_CHECKING:
    from fluidfit.data.reader import read
    from fluidfit.studies.api import fit
    from fluidfit.studies.catalogue import load

__all__ = ["ComputationError", "FluidfitWarning", "InputError", "fit", "load", "read"]

# Loaded on first use, so that `fluidfit --help` does not wait for scipy.
_HOMES = {"read": "data.reader", "fit": "studies.api", "load": "studies.catalogue"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"fluidfit.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'fluidfit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
