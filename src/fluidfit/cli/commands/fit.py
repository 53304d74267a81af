from pathlib import Path
from typing import Any

import click

from fluidfit.cli.options import output_options, reading_options, sources_from
from fluidfit.core.flags import pairs_option


@click.command("fit")
@click.argument("data", nargs=-1, required=True)
@click.option("--model", help="A form from `fluidfit list`, or a formula. Default: chosen from the data.")
@reading_options
@click.option("--method", type=click.Choice(["ls", "odr"]), default="ls", help="Least squares (the default), or ODR.")
@click.option("--weights", type=click.Choice(["relative", "absolute", "uncertainty"]), help="Of the residuals.")
@click.option("--loss", type=click.Choice(["squared", "huber"]), default="squared", help="huber resists outliers.")
@pairs_option("--fix", help="Hold a coefficient, in its paper's unit.")
@pairs_option("--start", help="A starting value. None is needed for a built-in form.")
@pairs_option("--bound", metavar="NAME=LOW:HIGH", help="Limit a coefficient. Either end may be left out.")
@pairs_option("--set", "settings", help="A setting of the form; see `fluidfit list`.")
@click.option("--intervals", type=click.Choice(["profile", "bootstrap"]), help="Add 95 % intervals, by refitting.")
@click.option("--cross-validate", is_flag=True, help="Add the AARD of leaving out one isotherm at a time.")
@output_options
def command(data: tuple[str, ...], out: Path | None, no_report: bool, as_json: bool, **flags: Any) -> int:
    """Fit files or DOIs, and write a report folder."""
    from fluidfit.cli.output import deliver
    from fluidfit.core.schema import checked
    from fluidfit.workflows import fit

    sources = sources_from(data, flags)
    bound = {name: _limits(name, text) for name, text in flags.pop("bound").items()}
    return deliver(fit.run(checked(fit.Spec, {**flags, "sources": sources, "bound": bound})), out, no_report, as_json)


def _limits(name: str, text: str) -> tuple[str, str]:
    low, colon, high = text.partition(":")
    if not colon:
        raise click.BadParameter(f"write {name}=LOW:HIGH, not {name}={text}.", param_hint="--bound")
    return low.strip() or "-inf", high.strip() or "inf"
