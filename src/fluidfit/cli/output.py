"""Showing an outcome: as text or as JSON, and as a report folder."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fluidfit.core.files import slug, write_folder
from fluidfit.core.jsontext import json_text
from fluidfit.core.notices import Notice
from fluidfit.report.document import Document
from fluidfit.report.tables import ReportTable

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


def print_notices(notices: Iterable[Notice], err: bool) -> None:
    for notice in notices:
        click.echo(_printable(f"Warning [{notice.code}]: {notice.message}"), err=err)


def print_document(document: Document) -> None:
    from rich.console import Console

    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 160
    console.print(_printable(document.title), style="bold")
    for block in document.blocks:
        if isinstance(block, str):
            console.print(_printable(block), soft_wrap=True)
        elif isinstance(block, ReportTable) and block.rows:
            console.print()
            if block.title:
                console.print(_printable(block.title), style="bold")
            console.print(_table(block))
            if block.note:
                console.print(_printable(block.note), soft_wrap=True)
    console.print()


def _table(grid: ReportTable) -> Any:
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, header in enumerate(grid.header):
        cells = [row[index] for row in grid.rows]
        is_numeric = all(re.fullmatch(r"[-+−]?[\d.][\d.e+\-−()]*|[-–]?", cell) for cell in cells)
        table.add_column(_printable(header), justify="right" if is_numeric else "left", overflow="fold")
    for row in grid.rows:
        table.add_row(*map(_printable, row))
    return table


def _printable(text: str) -> str:
    """A name from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)
