from pathlib import Path

import click

from fluidfit.cli.options import output_options, units_option


@click.command("piston")
@click.argument("readings", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--constants", type=click.Path(path_type=Path), metavar="FILE", help="Default: pistons.toml beside them.")
@click.option("--fluid", help="Pick this fluid from the readings, or name the fluid of readings that name none.")
@units_option
@output_options
def command(
    readings: tuple[Path, ...],
    constants: Path | None,
    fluid: str | None,
    units: dict[str, str],
    out: Path | None,
    no_report: bool,
    as_json: bool,
) -> int:
    """Viscosities from the raw readings of an oscillating piston.

    READINGS are tables with the columns T, p and eta (each with its unit) and piston, and cdl and fluid where they
    matter. A study with kind = "piston-calibration" writes the constants. The result is measurements.csv.
    """
    from fluidfit.cli.output import deliver
    from fluidfit.studies.viscosity.reduction import reduce_piston

    return deliver(reduce_piston(readings, constants, fluid, units), out, no_report, as_json)
