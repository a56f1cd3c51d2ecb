"""Timing, memory and printing for the benchmarks."""

import os
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

REALFILES = Path(os.environ.get("FERRYLAB_REALFILES", Path(__file__).parents[2] / "shared" / "realfiles"))


def cpu_seconds(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The least processor time that ``work`` takes, and what it returns."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        value = work()
        times.append(time.process_time() - start)
    return min(times), value


def run_command(command: Sequence[Any], **popen: Any) -> tuple[float, float]:
    """Wall seconds and peak megabytes of a command with all its children. Shared pages count once."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([str(word) for word in command], **{"stdout": subprocess.DEVNULL, **popen})
    while True:
        with suppress(psutil.Error):
            usage = [member.memory_full_info() for member in [process, *process.children(recursive=True)]]
            peak = max(peak, sum(getattr(item, "pss", item.uss) for item in usage))
        with suppress(psutil.TimeoutExpired):
            # Sample long commands less often: reading the memory maps takes processor time from them.
            code = process.wait(timeout=min(1.0, 0.1 + (time.perf_counter() - start) / 30))
            if code:
                raise subprocess.CalledProcessError(code, command)
            return time.perf_counter() - start, peak / 1e6


def show(what: str, value: float, *, at_most: float | None = None, at_least: float | None = None) -> None:
    """Print a figure, beside its target if it has one."""
    verdict = ""
    if at_most is not None:
        verdict = f"at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    elif at_least is not None:
        verdict = f"at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    print(f"{what:<72} {value:>10.4g}  {verdict}".rstrip(), flush=True)
