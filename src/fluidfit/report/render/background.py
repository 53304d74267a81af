"""Drawing a report's figures in other processes, while the command fits and builds the rest of the report.

Loading matplotlib and its fonts takes about as long as drawing a report's figures. A command that will write a report
can have a second process do that during the fit. The files are the same with and without that process.
"""

from __future__ import annotations

import gc
import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from fluidfit.core import workers
from fluidfit.core.progress import listener
from fluidfit.report.figures import Axis, Panel, Picture

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Latex = tuple[tuple[str, str], ...]  # the left and the right side of each line of an equation

_waiting: ContextVar[Connection | None] = ContextVar("waiting", default=None)  # leads to a process that has no job yet


@contextmanager
def drawing_process(is_needed: bool = True) -> Iterator[None]:
    """Keep a process ready to draw one report's figures, where that saves time.

    A process that is not forked would have to load everything again, and so it would save nothing.
    """
    if not is_needed or "matplotlib" in sys.modules or workers.cores() < 2 or not workers.can_fork():
        yield
        return
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(target=_serve, args=(theirs, ours))
    with suppress(OSError):  # the system allows no further process, so the figures are drawn here
        process.start()
    theirs.close()
    token = _waiting.set(ours)
    try:
        yield
    finally:
        _waiting.reset(token)
        ours.close()
        if process.pid:
            process.kill()  # its workers, if any are left, end with it
            process.join()


def start_drawing(subjects: Sequence[Picture | Latex]) -> Callable[[], list[Any]]:
    """Start to draw if a process is ready for that. Return a function that gives the drawings, in the same order.

    A picture's drawing is what `images_of` returns, and an equation's is what `equation_svg` returns.
    """
    connection = _waiting.get() if subjects else None
    if connection:
        _waiting.set(None)
        with suppress(OSError):
            connection.send(subjects)

    def drawings() -> list[Any]:
        if connection:
            with suppress(EOFError, OSError):
                return list(connection.recv())
        # If the other process failed, the same error is raised here, where the user gets to see it.
        return [_draw(number, subject)[1] for number, subject in enumerate(subjects)]

    return drawings


def _draw(number: int, subject: Picture | Latex) -> tuple[int, Any]:
    from fluidfit.report.render.images import images_of  # a page with neither does not load matplotlib

    return number, images_of(subject) if isinstance(subject, Picture) else _equation(subject)


@lru_cache(maxsize=16)
def _equation(latex: Latex) -> bytes | None:
    from fluidfit.report.render.images import equation_svg

    return equation_svg(latex)


def _size(subject: Picture | Latex) -> tuple[int, int]:
    panels = subject.panels if isinstance(subject, Picture) else ()
    return len(panels), sum(len(panel.marks) for panel in panels)


def _serve(connection: Connection, other_end: Connection) -> None:
    other_end.close()  # or else this process would not notice that the command has ended
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    listener.set(None)
    with suppress(Exception):  # see `start_drawing`
        from fluidfit.report.labels import Math

        # An empty figure makes matplotlib load its fonts, its parser of mathematics and its writer of PDF.
        _draw(0, Picture("", "", [Panel(Axis((Math("T"), "/K")), Axis(), [])], size=(1.5, 1.5)))
        gc.freeze()  # so that the workers do not copy all that by searching it for garbage
        # The largest go first, so that no worker is left with one of them at the end.
        jobs = sorted(enumerate(connection.recv()), key=lambda job: _size(job[1]), reverse=True)
        drawn = {}
        for number, drawing in workers.in_parallel("Figures", _draw, jobs):
            drawn[number] = drawing
            if len(drawn) == len(jobs):  # the command need not wait for the workers to end
                connection.send([drawn[number] for number in sorted(drawn)])
