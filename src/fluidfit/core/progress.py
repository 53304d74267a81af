"""Reporting the progress of long loops. The command line draws a bar, and a Python caller sees nothing."""

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

# If one is set, it is called with the name of the task, the number of items done, and their total.
listener: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("listener", default=None)


def reporter(task: str, total: int) -> Callable[[int], None]:
    """Return a function that tells the listener how much is done, for work that has no items to count."""
    advance, last = listener.get(), -1

    def report(done: int) -> None:
        nonlocal last
        if advance and total and last < min(done, total):
            last = min(done, total)
            advance(task, last, total)

    return report


def tracked(task: str, items: Iterable[Item], total: int) -> Iterator[Item]:
    """Yield the items, and tell the listener after each."""
    advance = listener.get() or (lambda *_: None)
    advance(task, 0, total)
    for done, item in enumerate(items, 1):
        yield item
        advance(task, done, total)
