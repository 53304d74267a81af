"""Command-line flags of the form NAME=VALUE, which both the general commands and the instruments have."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def pairs_option(*flags: str, metavar: str = "NAME=VALUE", help: str) -> Callable[[Command], Command]:
    """Declare a flag that may be repeated, or hold several pairs with commas between them. It gives a dict."""
    return click.option(*flags, multiple=True, metavar=metavar, callback=_pairs, help=help)


def _pairs(ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given:
        parts = text.split(",")
        for part in parts if all("=" in part for part in parts) else [text]:
            name, equals, value = (side.strip() for side in part.partition("="))
            if not (name and equals and value):
                raise click.BadParameter(f"write {parameter.metavar}, not {part!r}.")
            if pairs.setdefault(name, value) != value:
                raise click.BadParameter(f"{name} is given twice.")
    return pairs
