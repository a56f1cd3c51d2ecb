"""How far the fits have come: a bar with the time left on a terminal, and plain lines in a log."""

import logging
import sys
import threading
import time
from collections import Counter
from typing import Any

log = logging.getLogger(__name__)

_SECONDS_BETWEEN_LINES = 10


class FitProgress:
    """One bar for all studies, as they share the workers. It shows only while fits are waiting."""

    def __init__(self) -> None:
        self._guard = threading.Lock()
        self._planned: Counter[str] = Counter()
        self._done: Counter[str] = Counter()
        self._last_line = time.monotonic()
        self._bar: Any = None

    def plan(self, study: str, count: int) -> None:
        with self._guard:
            self._planned[study] += count
            if sys.stderr.isatty():
                self._draw()

    def advance(self, study: str) -> None:
        with self._guard:
            self._done[study] += 1
            is_due = self._bar is None and time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES
            if is_due or self._done[study] == self._planned[study]:
                self._last_line = time.monotonic()
                log.info(
                    "%s%d of %d fits", f"{study}: " * bool(study), self._done[study], self._planned[study]
                )
            if self._bar is not None:
                self._draw()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None

    def _draw(self) -> None:
        if self._done.total() == self._planned.total():
            return self.close()
        self._bar = self._bar or _started_bar()
        waiting = ", ".join(name for name in self._planned - self._done if name)
        counts = {"completed": self._done.total(), "total": self._planned.total()}
        self._bar.update(self._bar.task_ids[0], description=f"Fitting {waiting}".strip(), **counts)


def _started_bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), "left")
    options: dict[str, Any] = {"transient": True, "refresh_per_second": 2, "speed_estimate_period": 600}
    bar = Progress(*columns, console=Console(stderr=True), redirect_stdout=False, **options)
    bar.add_task("Fitting", total=None)
    bar.start()
    return bar
