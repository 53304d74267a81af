"""Figures that are drawn in other processes."""

import multiprocessing
import subprocess
import sys

import pytest

from fluidfit.core import workers
from fluidfit.report.figures import Axis, Panel, Picture
from fluidfit.report.render import background

# The process is started only where matplotlib is not yet loaded, so this runs in a new interpreter.
SCRIPT = """
import multiprocessing, sys
import numpy as np
from fluidfit.report.document import DisplayedEquation, Document
from fluidfit.report.figures import Axis, Panel, Picture
from fluidfit.report.marks import Curve
from fluidfit.report.render.background import drawing_process
from fluidfit.report.render.html import document_files

panel = Panel(Axis("x"), Axis("y"), [Curve(np.arange(3.0), np.arange(3.0))])
equation = DisplayedEquation((("y", "= a x"),), ["y = a x"], [])
document = Document("Made up", [Picture("one", "", [panel]), equation, Picture("two", "", [panel, panel])])
with drawing_process():
    files = document_files(document)
assert "matplotlib" not in sys.modules, "something was drawn in this process"
assert not multiprocessing.active_children()
assert files == document_files(document)
"""


@pytest.mark.skipif(sys.platform != "linux" or workers.cores() < 2, reason="the figures are drawn in one process here")
def test_other_processes_draw_the_same_files():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_the_figures_are_drawn_here_if_the_other_process_has_ended():
    ours, theirs = multiprocessing.Pipe()
    theirs.close()
    token = background._waiting.set(ours)
    with ours:
        (images,) = background.start_drawing([Picture("empty", "", [Panel(Axis(), Axis(), [])])])()
    background._waiting.reset(token)
    assert images.png.startswith(b"\x89PNG")
