from pathlib import Path

import click

from fluidfit.cli.options import output_options


@click.command("survey")
@click.argument("folder", type=click.Path(path_type=Path))
@click.option(
    "--property",
    "properties",
    metavar="NAME,NAME",
    help="Fit these properties. Default: density, viscosity and conductivity.",
)
@click.option(
    "--model",
    type=click.Choice(["auto"]),
    help="Choose the form of each data set from its data. Default: the form that `fit` takes with no flags.",
)
@output_options
def command(
    folder: Path, properties: str | None, model: str | None, out: Path | None, no_report: bool, as_json: bool
) -> int:
    """Fit every suitable data set under a folder.

    After an interruption, the same command continues where it stopped.
    """
    from fluidfit.cli.output import show
    from fluidfit.workflows.survey.run import default_folder, survey

    out = None if no_report else out or default_folder(folder)
    outcome = survey(folder, out, [name.strip() for name in properties.split(",")] if properties else (), model)
    show(outcome.summary, outcome.document, as_json)
    if out:
        click.echo(f"Report: {out}", err=as_json)
    return 0
