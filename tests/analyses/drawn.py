"""Runs a study, and finds the marks of its figures."""

from pathlib import Path

from fluidfit.report.figures import Picture
from fluidfit.workflows.outcome import run_study
from fluidfit.workflows.study import read_study


def pictures(*lines):
    """Run the study that has these lines, and return its figures by name."""
    Path("drawn.toml").write_text("\n".join(lines))
    blocks = run_study(read_study(Path("drawn.toml"))).document.blocks
    return {block.name: block for block in blocks if isinstance(block, Picture)}


def marks(panel, kind):
    """Return the marks of one kind, without those that are only entries of the legend."""
    return [mark for mark in panel.marks if isinstance(mark, kind) and len(mark.x)]
