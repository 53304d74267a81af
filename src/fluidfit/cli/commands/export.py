from pathlib import Path

import click

from fluidfit.cli.options import json_option
from fluidfit.core import plugins


@click.command("export")
@click.argument("correlation")
@click.option("--to", "target", required=True, type=click.Choice(plugins.names("fluidfit.report.export"), False))
@click.option("--out", type=click.Path(path_type=Path), metavar="FILE", help="Default: a file under reports/.")
@json_option
def command(correlation: str, target: str, out: Path | None, as_json: bool) -> None:
    """Write a correlation for use elsewhere.

    CORRELATION is a result.json, or a name from `fluidfit list`. It becomes a Python module that needs only numpy, a
    workbook of live formulas, a LaTeX document, or a fluid for CoolProp.
    """
    from fluidfit.cli.output import show
    from fluidfit.workflows.exporting import export

    outcome = export(correlation, target, out)
    show(outcome.summary, outcome.document, as_json)
