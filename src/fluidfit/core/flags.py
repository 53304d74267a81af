"""Command-line flags of the form NAME=VALUE, which both the general commands and the instruments have."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])
Splitter = Callable[[str], list[str]]  # divides the text of one flag into its pairs


def pairs_option(
    *flags: str, metavar: str = "NAME=VALUE", help: str, split: Splitter | None = None
) -> Callable[[Command], Command]:
    """Declare a flag that may be repeated, or hold several pairs with commas between them. It gives a dict."""
    return click.option(*flags, multiple=True, metavar=metavar, callback=partial(_pairs, split or _split), help=help)


def split_before_names(text: str) -> list[str]:
    """Split "T=Temperature, K,p=C" into its pairs. The headings may hold commas."""
    return re.split(r",\s*(?=\w+(?:\([^()=]*\))?(?:/%)?\s*=(?![^()]*\)))", text)


def _split(text: str) -> list[str]:
    parts = text.split(",")
    return parts if all("=" in part for part in parts) else [text]


def _pairs(split: Splitter, ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given:
        for part in split(text):
            name, equals, value = (side.strip() for side in part.partition("="))
            if not (name and equals and value):
                raise click.BadParameter(f"write {parameter.metavar}, not {part!r}.")
            if pairs.setdefault(name, value) != value:
                raise click.BadParameter(f"{name} is given twice.")
    return pairs
