from typing import Any

import click

from fluidfit.cli.options import json_option

_NIST = "https://trc.nist.gov/ThermoML"


@click.command("download")
@click.argument("dois", nargs=-1, metavar="[DOI]...")
@click.option("--papers", is_flag=True, help="The files that `fluidfit reproduce` needs.")
@click.option("--all", "whole", is_flag=True, help="The whole archive (190 MB), which literature:FLUID needs.")
@click.option("--sha256", metavar="CHECKSUM", help="With --all: that of a packed archive other than NIST's of 2020.")
@click.option(
    "--base-url",
    default=_NIST,
    envvar="FLUIDFIT_THERMOML_URL",
    show_default=True,
    show_envvar=True,
    metavar="URL",
    help="Where the archive, or a mirror of it, is served. With --all, it may be the address of a .tgz file.",
)
@json_option
def command(dois: tuple[str, ...], papers: bool, whole: bool, sha256: str | None, base_url: str, as_json: bool) -> int:
    """Copy papers' ThermoML files into the cache, so that their DOIs work as data."""
    from fluidfit.archive import local_files
    from fluidfit.archive.download import UnreachableError, check_base_url, download, valid_copy
    from fluidfit.core.errors import ComputationError, InputError
    from fluidfit.core.jsontext import json_text

    if not (dois or papers or whole):
        raise click.UsageError("Give the DOI of at least one paper, --papers, or --all.")
    if sha256 and not whole:
        raise click.UsageError("--sha256 applies only to --all.")
    check_base_url(base_url)
    spellings: dict[str, list[str]] = {}
    for text in dois:
        if not (spelling := local_files.as_typed_doi(text)):
            raise InputError(f"{text!r} is not a DOI. Write one such as 10.1021/je2008582.")
        spellings.setdefault(spelling.lower(), []).append(spelling)
    if papers:
        from fluidfit.papers import shipped

        spellings |= {doi: [] for doi in shipped.dois(list(shipped.papers())) if doi not in spellings}
    archive = {"archive": _download_all(base_url, sha256, as_json)} if whole else {}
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
        click.echo(json_text({"files": files, **archive}))
    return status


def _download_all(base_url: str, sha256: str | None, as_json: bool) -> dict[str, Any]:
    from fluidfit.archive import index, whole_archive

    folder, is_new = whole_archive.download_all(whole_archive.url_of(None if base_url == _NIST else base_url), sha256)
    count = sum(1 for _ in folder.rglob("*.xml"))
    click.echo(f"The archive's {count:,} files {'are saved in' if is_new else 'are already in'} {folder}", err=as_json)
    if sha256 and not is_new:
        click.echo("Nothing was fetched or checked. For another version, first delete that folder.", err=as_json)
    index.search(lambda _: None)  # so that the first use of the literature need not wait
    return {"path": str(folder), "files": count}
