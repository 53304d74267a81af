"""A document's paragraphs and tables as Markdown."""

import re

from fluidfit.report.document import Document, Heading
from fluidfit.report.tables import ReportTable


def markdown_text(document: Document) -> str:
    lines = [f"# {document.title}"]
    for block in document.shown_blocks:
        if isinstance(block, ReportTable):
            lines += ["", f"### {block.title}", ""]
            for row in (block.header, ["---"] * len(block.header), *block.rows):
                lines.append(f"| {' | '.join(map(_escaped, row))} |")
            for note in block.note.splitlines():
                lines += ["", _escaped(note)]
        elif isinstance(block, Heading):
            lines += ["", f"## {_escaped(block)}"]
        elif isinstance(block, str):
            lines += ["", _escaped(block)]
    return "\n".join(lines) + "\n"


def _escaped(text: str) -> str:
    return re.sub(r"([|<*_])", r"\\\1", text)
