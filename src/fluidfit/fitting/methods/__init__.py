"""The methods of fitting, one in each file.

The file's name, with "-" in place of "_", is the name that users give to `--method`. The file defines a subclass of
`fitting.method.Method`, and holds an instance of it as `METHOD`. `fluidfit --help` reads the names from here, so
nothing heavy is imported.
"""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from fluidfit.core import plugins

if TYPE_CHECKING:
    from fluidfit.fitting.method import Method


def method_names() -> list[str]:
    return plugins.names(__name__)


@cache
def find_method(name: str) -> Method:
    method: Method = plugins.plugin(__name__, name, "method").METHOD
    return method


def method_title(name: str) -> str:
    """Return a method's title for reports. A method that only a later release knows is shown by its name."""
    return find_method(name).title if name in method_names() else name
