"""Turn measured liquid properties into correlations that can be published and trusted.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fluidfit.core.errors import ComputationError, FluidfitWarning, InputError

if TYPE_CHECKING:
    from fluidfit.workflows.api import fit
    from fluidfit.workflows.catalogue import load
    from fluidfit.workflows.reading import read

__all__ = ["ComputationError", "FluidfitWarning", "InputError", "fit", "load", "read"]

# Loaded on first use, so that `fluidfit --help` does not wait for scipy.
_HOMES = {"read": "workflows.reading", "fit": "workflows.api", "load": "workflows.catalogue"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"fluidfit.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'fluidfit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
