from pathlib import Path
from typing import Any

import click

from fluidfit.cli.options import output_options, reading_options, sources_from


@click.command("compare")
@click.argument("correlation")
@click.argument("data", nargs=-1, required=True)
@reading_options
@output_options
def command(
    correlation: str, data: tuple[str, ...], out: Path | None, no_report: bool, as_json: bool, **flags: Any
) -> int:
    """Show how data deviate from an existing correlation.

    CORRELATION is a result.json, or a name from `fluidfit list`.
    """
    from fluidfit.cli.output import deliver
    from fluidfit.core.schema import checked
    from fluidfit.workflows import compare

    spec = checked(compare.Spec, {"correlation": correlation, "sources": sources_from(data, flags)})
    return deliver(compare.run(spec), out, no_report, as_json)
