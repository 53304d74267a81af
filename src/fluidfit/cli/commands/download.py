from typing import Any

import click

from fluidfit.cli.options import json_option


@click.command("download")
@click.argument("dois", nargs=-1, metavar="[DOI]...")
@click.option("--papers", is_flag=True, help="The files that `fluidfit reproduce` needs.")
@click.option(
    "--base-url",
    default="https://trc.nist.gov/ThermoML",
    envvar="FLUIDFIT_THERMOML_URL",
    show_default=True,
    show_envvar=True,
    metavar="URL",
    help="Where the archive, or a mirror of it, is served.",
)
@json_option
def command(dois: tuple[str, ...], papers: bool, base_url: str, as_json: bool) -> int:
    """Copy papers' ThermoML files into the cache, so that their DOIs work as data."""
    from fluidfit.archive import local_files
    from fluidfit.archive.download import UnreachableError, check_base_url, download, valid_copy
    from fluidfit.core.errors import ComputationError, InputError
    from fluidfit.core.jsontext import json_text

    if not (dois or papers):
        raise click.UsageError("Give the DOI of at least one paper, or --papers.")
    check_base_url(base_url)
    spellings: dict[str, list[str]] = {}
    for text in dois:
        if not (spelling := local_files.as_typed_doi(text)):
            raise InputError(f"{text!r} is not a DOI. Write one such as 10.1021/je2008582.")
        spellings.setdefault(spelling.lower(), []).append(spelling)
    if papers:
        from fluidfit.papers import shipped

        spellings |= {doi: [] for doi in shipped.dois(list(shipped.papers())) if doi not in spellings}
    files: list[dict[str, Any]] = []
    status, is_unreachable, not_tried = 0, False, 0
    for doi, typed in spellings.items():
        try:
            path = valid_copy(doi)
            if is_unreachable and not path:
                files.append({"doi": doi, "path": None, "error": "Not tried, because the server cannot be reached."})
                not_tried += 1
                continue
            verb = "is already at" if path else "is saved as"
            path = path or download(doi, base_url, typed)
        except (InputError, ComputationError) as error:
            click.echo(f"Error: {error}", err=True)
            files.append({"doi": doi, "path": None, "error": str(error)})
            status = max(status, 2 if isinstance(error, InputError) else 1)
            is_unreachable |= isinstance(error, UnreachableError)
        else:
            click.echo(f"{doi} {verb} {path}", err=as_json)
            files.append({"doi": doi, "path": str(path), "error": None})
    if not_tried:
        click.echo(f"The server cannot be reached. Other files that were therefore not tried: {not_tried}.", err=True)
    if as_json:
        click.echo(json_text({"files": files}))
    return status
