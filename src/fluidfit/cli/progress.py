"""The progress of long loops, drawn on standard error."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fluidfit.core.progress import listener


@contextmanager
def progress_bar() -> Iterator[None]:
    bars: dict[str, Any] = {}

    def advance(task: str, done: int, total: int) -> None:
        if task not in bars:
            from rich.console import Console
            from rich.progress import MofNCompleteColumn, Progress

            columns = (*Progress.get_default_columns(), MofNCompleteColumn())
            bars[task] = Progress(*columns, console=Console(stderr=True), redirect_stdout=False, refresh_per_second=4)
            bars[task].add_task(task, total=total)
            bars[task].start()
        bars[task].update(bars[task].task_ids[0], completed=done)
        if done == total:
            bars.pop(task).stop()

    token = listener.set(advance)
    try:
        yield
    finally:
        listener.reset(token)
        for bar in bars.values():
            bar.stop()
