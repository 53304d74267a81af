"""Running independent jobs on all processor cores."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Any, TypeVar

from fluidfit.core.errors import ComputationError
from fluidfit.core.progress import listener, tracked

Answer = TypeVar("Answer")

_MAX_WORKERS_ON_WINDOWS = 61  # ProcessPoolExecutor refuses more
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def can_start_workers() -> bool:
    """Tell whether code that a user's script calls may start workers.

    A worker that is not forked runs the main script again, which few scripts are written for. The command line, which
    listens to the progress, and a notebook are safe.
    """
    has_script = listener.get() is None and hasattr(sys.modules["__main__"], "__file__")
    return not multiprocessing.current_process().daemon and (can_fork() or not has_script)


def can_fork() -> bool:
    """A forked worker has the libraries loaded already, but forking is safe only on Linux and with no threads."""
    return sys.platform == "linux" and threading.active_count() == 1


def in_parallel(task: str, function: Callable[..., Answer], jobs: Sequence[tuple[Any, ...]]) -> Iterator[Answer]:
    """Call `function` with the arguments of each job, and yield the answers in the order in which they finish."""
    count = min(cores(), len(jobs))
    if sys.platform == "win32":
        count = min(count, _MAX_WORKERS_ON_WINDOWS)
    if count < 2:
        yield from tracked(task, (function(*job) for job in jobs), len(jobs))
        return
    context = multiprocessing.get_context("fork" if can_fork() else "spawn")
    pool = ProcessPoolExecutor(count, context, initializer=_start_worker)
    waiting = iter(jobs)

    def answers(running: set[Future[Answer]]) -> Iterator[Answer]:
        while running:
            done, running = wait(running, return_when=FIRST_COMPLETED)
            running |= {pool.submit(function, *job) for job in islice(waiting, len(done))}
            yield from (future.result() for future in done)

    try:
        # The workers start here, before the progress bar's thread does. Few jobs wait, so memory stays flat.
        first = {pool.submit(function, *job) for job in islice(waiting, 2 * count)}
        yield from tracked(task, answers(first), len(jobs))
    except BrokenProcessPool as error:
        raise ComputationError("A worker process was killed, perhaps for lack of memory. Run it again.") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    from threadpoolctl import threadpool_limits

    # Each core has a worker already. threadpoolctl reaches only the libraries that are loaded by now, which in a
    # spawned worker may be none. The others read these variables when they load.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    threadpool_limits(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    listener.set(None)

    def exit_with_parent() -> None:
        # os.getppid() would not do: on Windows it stays the same when the parent has ended.
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
