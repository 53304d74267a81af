"""Timing a whole process."""

import subprocess
import sys
from typing import NamedTuple

# A child inherits its parent's peak memory, so a bare interpreter starts it, and not the benchmark.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
quiet = [(os.POSIX_SPAWN_OPEN, 2, os.devnull, os.O_WRONLY, 0)]
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet), 0)
print(time.perf_counter() - start, usage.ru_maxrss, file=sys.stderr)
sys.exit(bool(status))
"""


class Timed(NamedTuple):
    seconds: float
    megabytes: float  # the peak of its largest process
    output: bytes


def python(*arguments, repeat=1):
    """The quickest of `repeat` runs of Python with these arguments. Needs Linux or macOS."""
    return min(_once([sys.executable, *map(str, arguments)]) for _ in range(repeat))


def fluidfit(*arguments, repeat=1):
    return python("-m", "fluidfit", *arguments, repeat=repeat)


def _once(command):
    done = subprocess.run([sys.executable, "-S", "-c", _LAUNCHER, *command], capture_output=True, check=True)
    seconds, peak = map(float, done.stderr.split())
    return Timed(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), done.stdout)
