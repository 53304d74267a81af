from pathlib import Path
from typing import Any

import click

from fluidfit.cli.options import output_options, reading_options, sources_from
from fluidfit.core.flags import pairs_option
from fluidfit.fitting.methods import method_names


@click.command("fit")
@click.argument("data", nargs=-1, required=True)
@click.option("--model", help="A form from `fluidfit list`, a formula, or auto for the form that predicts best.")
@reading_options
@click.option(
    "--method",
    type=click.Choice(method_names()),
    help="Default: least squares (ls), or a consensus for literature:FLUID.",
)
@click.option("--weights", type=click.Choice(["relative", "absolute", "uncertainty"]), help="How to weight the points.")
@click.option(
    "--loss", type=click.Choice(["squared", "huber"]), default="squared", help="With huber, outliers count less."
)
@pairs_option("--fix", help="Fix a coefficient at a value, in the unit that `fluidfit list` shows.")
@pairs_option("--start", help="Give a starting value. A built-in form needs none.")
@pairs_option("--bound", metavar="NAME=LOW:HIGH", help="Limit a coefficient. Either end may be left out.")
@pairs_option("--set", "settings", help="Change a setting of the form. `fluidfit list` shows the settings.")
@click.option("--intervals", type=click.Choice(["profile", "bootstrap"]), help="Add 95 % intervals, by refitting.")
@click.option("--cross-validate", is_flag=True, help="Predict each isotherm from a fit without it, and give the AARD.")
@click.option(
    "--compare",
    multiple=True,
    metavar="SOURCE",
    help="Lay other data beside the fit: a file, a DOI, a correlation or literature:FLUID. May be repeated.",
)
@output_options
def command(data: tuple[str, ...], out: Path | None, no_report: bool, as_json: bool, **flags: Any) -> int:
    """Fit a correlation to files or DOIs, and write a report folder."""
    from fluidfit.report.render.background import drawing_process

    # This comes before the imports below, so that the two processes load their libraries at the same time.
    click.get_current_context().with_resource(drawing_process(is_needed=not no_report))

    from fluidfit.cli.output import deliver
    from fluidfit.core.schema import checked
    from fluidfit.workflows import fit
    from fluidfit.workflows.compared_data import compare_entry

    sources = sources_from(data, flags)
    flags["compare"] = [compare_entry(name) for name in dict.fromkeys(flags["compare"])]
    bound = {name: _parse_bound(name, text) for name, text in flags.pop("bound").items()}
    given = {key: value for key, value in flags.items() if value is not None}
    spec = checked(fit.Spec, {**given, "sources": sources, "bound": bound})
    return deliver(fit.run(spec), out, no_report, as_json)


def _parse_bound(name: str, text: str) -> tuple[str, str]:
    low, colon, high = text.partition(":")
    if not colon:
        raise click.BadParameter(f"write {name}=LOW:HIGH, not {name}={text}.", param_hint="--bound")
    return low.strip() or "-inf", high.strip() or "inf"
