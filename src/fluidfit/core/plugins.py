"""Packages in which each file adds one thing (a form, a command, a kind of study), with no list to edit."""

import pkgutil
from importlib import import_module
from types import ModuleType

from fluidfit.core.errors import InputError, suggest


def names(package: str) -> list[str]:
    """The package's files as users spell them: `hot_wire.py` is `hot-wire`."""
    found = pkgutil.iter_modules(import_module(package).__path__)
    return sorted(module.name.replace("_", "-") for module in found if not module.name.startswith("_"))


def plugin(package: str, name: str, what: str) -> ModuleType:
    """One file of the package, imported. Only a listed name gets as far as the import."""
    if name not in names(package):
        raise InputError(f"Unknown {what} {name!r}. {suggest(name, names(package))}")
    return import_module(f"{package}.{name.replace('-', '_')}")
