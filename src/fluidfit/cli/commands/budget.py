from pathlib import Path
from typing import Any

import click

from fluidfit.cli.options import output_options, reading_options, sources_from


@click.command("budget")
@click.argument("file")
@click.option("--data", multiple=True, metavar="DATA", help="Evaluate the budget at these points: a file or a DOI.")
@click.option(
    "--correlation",
    metavar="CORRELATION",
    help="Take the sensitivities to T and p from this correlation, and compare the budget with its residuals.",
)
@click.option("--against", multiple=True, metavar="DATA", help="Compare this source with --data by normalised error.")
@reading_options
@output_options
def command(
    file: str,
    data: tuple[str, ...],
    correlation: str | None,
    against: tuple[str, ...],
    out: Path | None,
    no_report: bool,
    as_json: bool,
    **flags: Any,
) -> int:
    """Calculate an uncertainty budget, and review it.

    FILE is a TOML file, or a workbook with one row for each component. The options --fluid, --property, --block and
    --units say how to read --data.
    """
    from fluidfit.analyses.budget_review import study
    from fluidfit.cli.output import deliver
    from fluidfit.core.schema import checked

    if not data and any(flags.values()):
        raise click.UsageError("--fluid, --property, --block and --units say how to read --data. Give --data too.")
    sources = {"sources": sources_from(data, flags) if data else [], "against": [{"path": path} for path in against]}
    spec = checked(study.Spec, {"budget": file, "correlation": correlation, **sources})
    return deliver(study.run(spec), out, no_report, as_json)
