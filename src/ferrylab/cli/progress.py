"""Progress of a long command: a bar on a terminal, and plain lines in a log."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ferrylab.cli.output import note

_STEP = 0.1  # of the work, between a log's lines


@contextmanager
def progress(title: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that any thread may call with the share of the work that it has just done."""
    if not sys.stderr.isatty():
        yield _Lines(title).advance
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(compact=True),
        "left",
    )
    with Progress(*columns, console=Console(stderr=True), transient=True, speed_estimate_period=1e6) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda share: bar.advance(task, share)


class _Lines:
    def __init__(self, title: str) -> None:
        self._title, self._start = title, time.monotonic()
        self._done = self._told = 0.0
        self._guard = threading.Lock()

    def advance(self, share: float) -> None:
        with self._guard:
            self._done += share
            if self._done >= self._told + _STEP:
                self._told = self._done
                left = (time.monotonic() - self._start) * max(1 / self._done - 1, 0)
                note(f"{self._title}: {100 * self._done:.0f} % done, about {max(left, 1):.0f} s left")
