"""Finding the files of a folder in which each file adds one thing: a form, a command or an export."""

import pkgutil
from importlib import import_module
from types import ModuleType

from fluidfit.core.errors import InputError, suggest


def names(package: str) -> list[str]:
    """Return the package's files as users spell them: `rackett_tait.py` is `rackett-tait`."""
    found = pkgutil.iter_modules(import_module(package).__path__)
    return sorted(module.name.replace("_", "-") for module in found if not module.name.startswith("_"))


def plugin(package: str, name: str, what: str) -> ModuleType:
    """Import one file of the package. A name that is not among its files is an error, and is never imported."""
    if name not in names(package):
        raise InputError(f"Unknown {what} {name!r}. {suggest(name, names(package))}")
    return import_module(f"{package}.{name.replace('-', '_')}")
