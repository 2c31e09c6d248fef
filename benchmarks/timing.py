"""What a whole Python process costs."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

REPEATS = 3


class Run(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def run_python(*arguments: str | Path) -> Run:
    """Any exit but 0 fails the benchmark.

    A child's peak memory starts at its parent's, so the caller must stay small.
    """
    began = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, *arguments],
        cwd=Path(__file__).parent.parent,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    )
    with child.stderr as messages:
        said = messages.read()
    _, status, used = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.stderr.buffer.write(said)
        raise subprocess.CalledProcessError(child.returncode, child.args)
    kilobytes = used.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return Run(time.perf_counter() - began, used.ru_utime + used.ru_stime, kilobytes / 1024)
