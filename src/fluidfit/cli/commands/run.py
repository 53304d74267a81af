from pathlib import Path

import click

from fluidfit.cli.options import output_options


@click.command("run")
@click.argument("studies", metavar="STUDY...", nargs=-1, required=True, type=click.Path(path_type=Path))
@output_options
def command(studies: tuple[Path, ...], out: Path | None, no_report: bool, as_json: bool) -> int:
    """Run study files.

    Several studies get a folder each, below --out.
    """
    from fluidfit.cli.output import deliver, save
    from fluidfit.core.files import slug
    from fluidfit.core.jsontext import json_text
    from fluidfit.papers.study import run_with_claims
    from fluidfit.report.render.terminal import print_notices
    from fluidfit.workflows.study import read_study

    # Nothing is written unless every study can be run.
    outcomes = [run_with_claims(study) for study in [read_study(path) for path in studies]]
    if len(outcomes) == 1:
        return deliver(outcomes[0], out, no_report, as_json)
    taken: set[str] = set()
    for number, outcome in enumerate(outcomes, 1):
        name = slug(outcome.name)
        if name in taken:
            name += f"-{number}"
        taken.add(name)
        folder = (out or Path("reports")) / name
        if not as_json:
            deliver(outcome, folder, no_report, as_json)
            continue
        print_notices(outcome.document.notices, err=True)
        if not no_report:
            save(outcome, folder)
    if as_json:
        click.echo(json_text({"studies": [outcome.summary for outcome in outcomes]}))
    return 0 if all(outcome.succeeded for outcome in outcomes) else 1
