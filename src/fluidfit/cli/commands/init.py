from pathlib import Path

import click

from fluidfit.cli.options import json_option


@click.command("init")
@click.argument("folder", type=click.Path(path_type=Path))
@json_option
def command(folder: Path, as_json: bool) -> int:
    """Write a starter folder: a workbook for your measurements, and a study that fits them."""
    import shlex

    from fluidfit.core.jsontext import json_text
    from fluidfit.workflows.starter import write_starter

    workbook, study = write_starter(folder)
    if as_json:
        click.echo(json_text({"files": [str(workbook), str(study)]}))
    click.echo(f"Wrote {workbook} and {study}. You can run the example now:", err=as_json)
    click.echo(f"  fluidfit run {shlex.quote(study.as_posix())}", err=as_json)
    click.echo("Then put your own measurements in the workbook.", err=as_json)
    return 0
