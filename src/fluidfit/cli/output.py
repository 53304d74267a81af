"""Showing an outcome: as text or as JSON, and as a report folder."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fluidfit.core.files import slug, write_folder
from fluidfit.core.jsontext import json_text
from fluidfit.report.document import Document
from fluidfit.report.render.terminal import print_document, print_notices

if TYPE_CHECKING:
    from fluidfit.workflows.outcome import Outcome


def deliver(outcome: Outcome, out: Path | None, no_report: bool, as_json: bool) -> int:
    """Write the report, print the outcome, and return the exit status."""
    folder = None if no_report else save(outcome, out)
    show(outcome.summary, outcome.document, as_json)
    if folder:
        click.echo(f"Report: {folder}", err=as_json)
    return 0 if outcome.succeeded else 1


def save(outcome: Outcome, out: Path | None) -> Path:
    folder = out or Path("reports") / slug(outcome.name)
    write_folder(folder, outcome.files(folder), outcome.inputs)
    return folder


def show(summary: Mapping[str, Any], document: Document, as_json: bool) -> None:
    if as_json:
        click.echo(json_text(summary))
    else:
        print_document(document)
    print_notices(document.notices, err=as_json)
