"""Reporting the progress of long loops. The command line draws a bar, and a Python caller sees nothing."""

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

# If one is set, it is called with the name of the task, the number of items done, and their total.
listener: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("listener", default=None)


def tracked(task: str, items: Iterable[Item], total: int) -> Iterator[Item]:
    """Yield the items, and tell the listener after each."""
    advance = listener.get() or (lambda *_: None)
    advance(task, 0, total)
    for done, item in enumerate(items, 1):
        yield item
        advance(task, done, total)
