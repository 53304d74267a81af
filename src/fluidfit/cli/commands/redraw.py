from pathlib import Path

import click

from fluidfit.cli.options import json_option


@click.command("redraw")
@click.argument("result")
@click.argument("figures", required=False, type=click.Path(path_type=Path))
@click.option("--out", type=click.Path(path_type=Path), metavar="FOLDER", help="Default: the result's own folder.")
@json_option
def command(result: str, figures: Path | None, out: Path | None, as_json: bool) -> None:
    """Draw a saved result's figures again, with no fit and without its data files.

    RESULT is a report folder. FIGURES is a study, or any TOML file with [[figures]]; by default it is the study.toml
    in that folder. The figures and report.html are replaced.
    """
    from fluidfit.cli.output import show
    from fluidfit.workflows.exporting import redraw

    outcome = redraw(result, figures, out)
    show(outcome.summary, outcome.document, as_json)
