"""The flags of `fluidfit reduce vibrating-tube`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from fluidfit.core.errors import InputError
from fluidfit.core.flags import pairs_option

if TYPE_CHECKING:
    from fluidfit.workflows.outcome import Outcome


def _small_percentage(text: str, flag: str) -> float:
    """Read a percentage from 0 to 20 %, and return it as a fraction."""
    from fluidfit.properties.amounts import read_percentage

    message = f"write a percentage up to 20%, such as 0.05%, not {text!r}."
    try:
        fraction = read_percentage(text)
    except InputError as error:
        raise click.BadParameter(message, param_hint=flag) from error
    if not 0 <= fraction <= 0.2:
        raise click.BadParameter(message, param_hint=flag)
    return fraction


def _additive(ctx: click.Context, parameter: click.Parameter, given: str | None) -> tuple[float, float] | None:
    """Read the option --additive. Return the additive's density in SI and its mass fraction."""
    if given is None:
        return None
    from fluidfit.properties.units import read_value

    if given.count(":") != 1:
        raise click.BadParameter("write the additive's density and its mass fraction, as in 1050:0.16%.")
    density_text, fraction_text = given.split(":")
    density = read_value(density_text, "density", "kg/m3")
    if not 300 <= density <= 25e3:
        raise click.BadParameter(
            f"no liquid or solid has a density of {density:g} kg/m3. Write a density such as 1050 or 1.05g/cm3."
        )
    return density, _small_percentage(fraction_text, "--additive")


@click.command("vibrating-tube")
@click.argument("sample", type=click.Path(path_type=Path))
@click.option(
    "--calibration",
    required=True,
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Periods of the reference fluids. Repeat it for several files.",
)
@click.option("--fluid", help="The sample's name, or the one to pick from a file that names several.")
@pairs_option("--reference-u", metavar="FLUID=PERCENT", help="Standard uncertainty of a reference: toluene=0.02%.")
@click.option(
    "--additive",
    metavar="DENSITY:PERCENT",
    callback=_additive,
    help="Report the bias from an additive of this density and mass fraction: 1050:0.16%.",
)
def command(
    sample: Path,
    calibration: tuple[Path, ...],
    fluid: str | None,
    reference_u: dict[str, str],
    additive: tuple[float, float] | None,
    units: dict[str, str],
) -> Outcome:
    """Calculate densities from a vibrating tube's periods.

    SAMPLE has the columns T, p and tau, each with its unit. A calibration file also has the column `fluid`, which
    names toluene, propane, water, vacuum or any fluid of CoolProp. The calibration needs at least two fluids. The
    result is written to measurements.csv.
    """
    from fluidfit.instruments.vibrating_tube.run import reduce_vibrating_tube

    relative_u = {name: _small_percentage(text, "--reference-u") for name, text in reference_u.items()}
    return reduce_vibrating_tube(
        sample, calibration, fluid=fluid, reference_u=relative_u, additive=additive, units=units
    )
