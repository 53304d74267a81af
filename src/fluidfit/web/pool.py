"""The worker processes, as the server sees them. A fit is cancelled by ending its process."""

import json
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

_MAX_WORKERS = 4
_CANCELLED = b'{"cancelled": true}'
_ENDED = b'{"error": "The calculation ended without an answer. The computer may have run out of memory."}'


class _Worker:
    """One process. It reads a request on each line, and answers with lines of progress and then one of result."""

    def __init__(self, folder: Path) -> None:
        # The worker runs in the workspace, so it needs the user's folders as absolute paths.
        named = {
            key: str(Path(path).absolute()) for key, path in os.environ.items() if key.startswith("FLUIDFIT_") and path
        }
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "fluidfit.web.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=folder,
            env={**os.environ, **named},
            start_new_session=True,
        )
        self.progress: Any = None
        self.is_stopped = False

    def run(self, request: Any) -> bytes | None:
        assert self.process.stdin and self.process.stdout
        self.progress = None
        with suppress(OSError, ValueError):
            self.process.stdin.write(json.dumps(request).encode() + b"\n")
            self.process.stdin.flush()
            for line in self.process.stdout:
                if not line.startswith(b"["):
                    return line if line.endswith(b"\n") else None
                self.progress = json.loads(line)
        return None

    def stop(self) -> None:
        self.is_stopped = True
        with suppress(OSError):
            if sys.platform == "win32":
                self.process.kill()
            else:  # with any processes that it has started itself
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


class WorkerPool:
    """Each job has a worker to itself, so a long fit in one tab does not hold up another tab."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._lock, self._places = folder, threading.Lock(), threading.Semaphore(_MAX_WORKERS)
        self._idle = [_Worker(folder)]
        self._busy: dict[str, _Worker] = {}

    def __enter__(self) -> "WorkerPool":
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            for worker in (*self._idle, *self._busy.values()):
                worker.stop()

    def run(self, job: str, request: Any) -> bytes:
        """Return the answer as JSON. `job` is a name by which the page can ask about it meanwhile."""
        with self._places:
            with self._lock:
                worker = self._busy[job] = self._idle.pop() if self._idle else _Worker(self._folder)
            answer = worker.run(request)
            with self._lock:
                self._busy.pop(job, None)
                if answer and not worker.is_stopped:
                    self._idle.append(worker)
                    return answer
            was_cancelled = worker.is_stopped
            worker.stop()
            return _CANCELLED if was_cancelled else _ENDED

    def progress(self, job: str) -> Any:
        """Return the name of the job's present loop, how many of its items are done, and their total. Or None."""
        with self._lock:
            return self._busy[job].progress if job in self._busy else None

    def cancel(self, job: str) -> bool:
        with self._lock:
            if worker := self._busy.get(job):
                worker.stop()
                if not self._idle:  # a worker takes seconds to start, and the next request will soon come
                    self._idle.append(_Worker(self._folder))
            return worker is not None
