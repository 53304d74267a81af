"""Flags that several commands share."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from fluidfit.core.flags import Command, pairs_option, split_before_names


def together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """Combine several options into one decorator."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


class _PropertyOption(click.Option):
    """The option --property. Its help lists the properties, whose records are imported only when it is shown."""

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        from fluidfit.properties.quantities import PROPERTIES

        self.help = f"Pick this property from the data: {', '.join(PROPERTIES)}."
        return super().get_help_record(ctx)


def _blocks(ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> list[int] | None:
    try:
        return [int(number) for text in given for number in text.split(",")] or None
    except ValueError:
        raise click.BadParameter("write block numbers, such as 2 or 2,3.") from None


def _split_after_values(text: str) -> list[str]:
    """Split "Molality, mol/kg=0.1,T=300" into its pairs. The names may hold commas, and so may the last value."""
    pairs = re.findall(r"([^=]+=[^,]*)(?:,|$)", text)
    rest = text[len(",".join(pairs)) :]
    return [*pairs[:-1], pairs[-1] + rest] if pairs else [text]


def sources_from(data: tuple[str, ...], flags: dict[str, Any]) -> list[dict[str, Any]]:
    """Return a study's sources. The flags of `reading_options` are removed from `flags` and put into them."""
    from fluidfit.core.schema import is_literature

    reading = {name: flags.pop(name) for name in ("fluid", "property", "block", "units", "sheet", "columns")}
    if where := flags.pop("where"):
        from fluidfit.data.where import read_where

        reading["where"] = read_where(where)
    sources = [{"path": name, **reading} for name in data]
    is_table = [Path(name).is_file() and Path(name).suffix.lower() != ".xml" for name in data]
    if any(is_table) and not all(is_table):
        # With both kinds of input, --block applies to the ThermoML files and the flags for tables to the tables.
        for source, source_is_table in zip(sources, is_table, strict=True):
            if source_is_table:
                source["block"] = None
            else:
                source.update(units={}, sheet=None, columns={})
    if len(data) > 1:
        for source in sources:
            source["block"] = None if is_literature(source["path"]) else source["block"]
    return sources


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
units_option = pairs_option("--units", metavar="NAME=UNIT", help="Units that the file lacks: T=degC,p=bar.")

# Gives a command `fluid`, `property`, `block`, `units`, `sheet`, `columns` and `where`.
reading_options = together(
    click.option("--fluid", help="Pick this fluid from the data, or name the fluid of data that name none."),
    click.option("--property", cls=_PropertyOption),
    click.option("--block", multiple=True, metavar="N,N", callback=_blocks, help="ThermoML block numbers."),
    units_option,
    click.option("--sheet", metavar="NAME", help="Read only this sheet of a workbook."),
    pairs_option(
        "--columns",
        metavar="NAME=COLUMN",
        help="Say which column holds what, by its letter or its heading: T=B,density='rho lab'.",
        split=split_before_names,
    ),
    pairs_option(
        "--where",
        metavar="NAME=LOW:HIGH",
        help="Keep only these points, in K and MPa: T=273:373,p=0:50,phase=liquid.",
        split=_split_after_values,
    ),
)

# Gives a command `out`, `no_report` and `as_json`, for `output.deliver`.
output_options = together(
    click.option("--out", type=click.Path(path_type=Path), metavar="FOLDER", help="Default: a folder under reports/."),
    click.option("--no-report", is_flag=True, help="Write no files."),
    json_option,
)
