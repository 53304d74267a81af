"""The flags of `fluidfit reduce hot-wire`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from fluidfit.workflows.outcome import Outcome


def _parse_window(ctx: click.Context, parameter: click.Parameter, given: str | None) -> tuple[float, float] | None:
    if given is None:
        return None
    from fluidfit.properties.units import read_value

    times = [read_value(text, "s", "s") for text in given.split(":")] if given.count(":") == 1 else []
    if not times or not 0 < times[0] < times[1]:
        raise click.BadParameter("write the start and the end in seconds, as in 0.2:1.5.")
    return times[0], times[1]


@click.command("hot-wire")
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--apparatus", type=click.Path(path_type=Path), metavar="FILE", help="Default: FOLDER/apparatus.toml.")
@click.option("--fluid", help="The fluid's name, if the apparatus file does not give it.")
@click.option("--window", metavar="START:END", callback=_parse_window, help="The times to fit. Default: from 0.2 s on.")
def command(
    folder: Path,
    apparatus: Path | None,
    fluid: str | None,
    window: tuple[float, float] | None,
    units: dict[str, str],
) -> Outcome:
    """Thermal conductivities from transient hot-wire traces.

    FOLDER holds one table for each run, with the columns t/s and dT/K (or R/ohm). It also holds apparatus.toml,
    which describes the wire and the cell. Give each run's T/K, p/MPa and q/(W/m) in its own table, or in a table
    runs.csv whose column `run` names the runs. The result is measurements.csv.
    """
    from fluidfit.instruments.hot_wire.run import reduce_hot_wire

    return reduce_hot_wire(folder, apparatus, fluid, window, units)
