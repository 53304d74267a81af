from typing import Any

import click

from fluidfit.cli.options import json_option, reading_options


@click.command("show")
@click.argument("data")
@reading_options
@json_option
def command(data: str, as_json: bool, **reading: Any) -> int:
    """Say how a file or a DOI is read: its data sets, columns, units, ranges and skipped rows.

    With literature:FLUID as DATA, list the papers of the ThermoML Archive on that fluid.
    """
    from fluidfit.cli.output import deliver
    from fluidfit.workflows.reading import read
    from fluidfit.workflows.showing import showing

    return deliver(showing(read(data, **reading)), None, True, as_json)
