"""The flags of `fluidfit reduce vibrating-tube`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from fluidfit.core.flags import pairs_option

if TYPE_CHECKING:
    from fluidfit.workflows.outcome import Outcome


def _fraction(text: str, flag: str) -> float:
    """Only with its percent sign: a bare 0.05 could be either."""
    try:
        percent = float(text.strip().removesuffix("%")) if text.strip().endswith("%") else -1.0
    except ValueError:
        percent = -1.0
    if not 0 <= percent <= 20:
        raise click.BadParameter(f"write a percentage up to 20%, such as 0.05%, not {text!r}.", param_hint=flag)
    return percent / 100


def _additive(ctx: click.Context, parameter: click.Parameter, given: str | None) -> tuple[float, float] | None:
    if given is None:
        return None
    from fluidfit.properties.units import read_value

    if given.count(":") != 1:
        raise click.BadParameter("write its density and its share by mass, as in 1050:0.16%.")
    text, share = given.split(":")
    if not 300 <= (density := read_value(text, "density", "kg/m3")) <= 25e3:
        raise click.BadParameter(f"{density:g} kg/m3 is no density of a liquid or a solid. Write 1050, or 1.05g/cm3.")
    return density, _fraction(share, "--additive")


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
@click.option("--additive", metavar="DENSITY:PERCENT", callback=_additive, help="Give its bias: 1050:0.16% by mass.")
def command(
    sample: Path,
    calibration: tuple[Path, ...],
    fluid: str | None,
    reference_u: dict[str, str],
    additive: tuple[float, float] | None,
    units: dict[str, str],
) -> Outcome:
    """Densities from the periods of a vibrating tube.

    SAMPLE has the columns T, p and tau, each with its unit. A calibration has these and `fluid`, which names
    toluene, propane, water, vacuum or any fluid of CoolProp; it needs two of them. The result is measurements.csv.
    """
    from fluidfit.instruments.vibrating_tube.run import reduce_vibrating_tube

    relative_u = {name: _fraction(text, "--reference-u") for name, text in reference_u.items()}
    return reduce_vibrating_tube(
        sample, calibration, fluid=fluid, reference_u=relative_u, additive=additive, units=units
    )
