"""Timing a whole process."""

import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple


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
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return Timed(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output.read())
