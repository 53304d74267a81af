"""Long loops report their progress to whoever listens; the command line draws a bar."""

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

listener: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("listener", default=None)


def tracked(task: str, items: Iterable[Item], total: int) -> Iterator[Item]:
    advance = listener.get() or (lambda *_: None)
    advance(task, 0, total)
    for done, item in enumerate(items, 1):
        yield item
        advance(task, done, total)
