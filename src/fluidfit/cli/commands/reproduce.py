from pathlib import Path

import click

from fluidfit.cli.options import output_options


@click.command("reproduce")
@click.argument("papers", metavar="[PAPER]...", nargs=-1)
@output_options
def command(papers: tuple[str, ...], out: Path | None, no_report: bool, as_json: bool) -> int:
    """Run the shipped studies, and judge the papers' claims.

    All papers by default, or those named, such as outcalt-2011. Exits 1 if a claim that should match does not.
    """
    from fluidfit.cli.output import save, show
    from fluidfit.papers.scorecard import PAGE_FILE, reproduce

    folder = out or Path("reports")
    outcome = reproduce(papers, None if no_report else folder)
    if not no_report:
        save(outcome, folder)
    show(outcome.summary, outcome.document, as_json)
    if not no_report:
        click.echo(f"Figures, tables and every claim: {folder / PAGE_FILE}", err=as_json)
    return 0 if outcome.succeeded else 1
