"""Runs one command, and measures it."""

import os
import resource
import signal
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]

# The unit of `ru_maxrss`, in bytes.
RSS_UNIT = 1 if sys.platform == "darwin" else 1024
# Reading the environment anew would be a tenth of a small merge's time.
ENVIRONMENT = dict(os.environb)


@dataclass(frozen=True)
class Run:
    """What a command cost, and how it ended. Its files last until the next run."""

    seconds: float
    peak_bytes: int
    status: int
    timed_out: bool
    output: Path
    errors: Path


def least_peak_bytes() -> int:
    """A child's peak memory starts from its parent's, so nothing smaller can be measured."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * RSS_UNIT


def with_memory_cap(command: Command, cap_bytes: int) -> Command:
    return ["/bin/sh", "-c", f'ulimit -v {cap_bytes // 1024} && exec "$@"', "sh", *command]


def run(command: Command, scratch: Path, most_seconds: float) -> Run:
    """Times only the process: its files are made before, and no shell or pipe stands between."""
    words = [os.fsencode(word) for word in command]
    output, errors = scratch / "output", scratch / "errors"
    # Some file systems flush a file that was truncated and rewritten, so these are new ones.
    output.unlink(missing_ok=True)
    errors.unlink(missing_ok=True)
    with output.open("wb") as out, errors.open("wb") as err:
        streams = [(os.POSIX_SPAWN_DUP2, out.fileno(), 1), (os.POSIX_SPAWN_DUP2, err.fileno(), 2)]
        signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
        start = time.perf_counter()
        child = os.posix_spawn(words[0], words, ENVIRONMENT, file_actions=streams)
        signal.setitimer(signal.ITIMER_REAL, most_seconds)
        _, status, usage = os.wait4(child, 0)
        seconds = time.perf_counter() - start
        signal.setitimer(signal.ITIMER_REAL, 0)
    return Run(
        seconds=seconds,
        peak_bytes=usage.ru_maxrss * RSS_UNIT,
        status=os.waitstatus_to_exitcode(status),
        timed_out=seconds >= most_seconds,
        output=output,
        errors=errors,
    )


def copy_seconds(inputs: Sequence[Path], result_bytes: int, scratch: Path) -> float:
    """The time to read the inputs and write as much as the result, through one small buffer."""
    block = memoryview(bytearray(1 << 18))
    output = scratch / "output"
    output.unlink(missing_ok=True)
    start = time.perf_counter()
    for path in inputs:
        with path.open("rb", buffering=0) as source:
            while source.readinto(block):
                pass
    with output.open("wb", buffering=0) as target:
        while result_bytes:
            result_bytes -= target.write(block[:result_bytes])
    return time.perf_counter() - start
