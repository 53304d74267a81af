"""The flags of `fluidfit reduce piston`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from fluidfit.workflows.outcome import Outcome


@click.command("piston")
@click.argument("readings", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--constants", type=click.Path(path_type=Path), metavar="FILE", help="Default: pistons.toml next to READINGS."
)
@click.option("--fluid", help="Pick this fluid from the readings, or name the fluid of readings that name none.")
def command(
    readings: tuple[Path, ...],
    constants: Path | None,
    fluid: str | None,
    units: dict[str, str],
) -> Outcome:
    """Viscosities from the raw readings of an oscillating piston.

    READINGS are tables with the columns T, p and eta (each with its unit) and piston. Add the columns cdl (the drive
    level) and fluid if the readings have more than one. A study with kind = "piston-calibration" writes the file of
    constants. The result is measurements.csv.
    """
    from fluidfit.instruments.piston.run import reduce_piston

    return reduce_piston(readings, constants, fluid, units)
