"""Timing a whole process."""

import compileall
import subprocess
import sys
from functools import cache
from importlib import import_module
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


@cache
def _compile():
    """pip compiles what it installs, such as the baselines' libraries. A checkout must not be timed without that."""
    compileall.compile_dir(import_module("fluidfit").__path__[0], quiet=2)


def _once(command):
    _compile()
    done = subprocess.run([sys.executable, "-S", "-c", _LAUNCHER, *command], capture_output=True, check=True)
    seconds, peak = map(float, done.stderr.split())
    return Timed(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), done.stdout)
