"""How far the fits have come: a bar with the time left on a terminal, and plain lines in a log."""

import logging
import sys
import threading
import time
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ferrylab.studies.jobs import Job

log = logging.getLogger(__name__)

_SECONDS_BETWEEN_LINES = 10


class FitProgress:
    """One bar for all studies, as they share the workers. A study may come with jobs several times."""

    def __init__(self) -> None:
        self._guard = threading.Lock()
        self._shares: dict[str, float] = {}  # of each study's work that is done
        self._fits: Counter[str] = Counter()
        self._start = self._last_line = 0.0
        self._bar: Any = None

    def plan(self, study: str) -> None:
        with self._guard:
            if not self._shares:
                self._start = self._last_line = time.monotonic()
            self._shares.setdefault(study, 0.0)
            if self._bar is None and sys.stderr.isatty():
                self._bar = _started_bar()

    def advance(self, study: str, job: Job, among: Sequence[Job]) -> None:
        with self._guard:
            self._fits[study] += 1
            self._shares[study] = min(self._shares[study] + (job.share or 1 / len(among)), 1.0)
            done, now = sum(self._shares.values()) / len(self._shares), time.monotonic()
            left = f"about {max((now - self._start) * (1 / done - 1), 1):.0f} s left"
            if self._bar is not None:
                self._bar.update(self._bar.task_ids[0], completed=done, description=left)
            elif now - self._last_line > _SECONDS_BETWEEN_LINES and done < 1:
                self._last_line = now
                log.info("fits: %.0f %% done, %s", 100 * done, left)

    def finish(self, study: str) -> None:
        with self._guard:
            if study in self._shares:
                self._shares[study] = 1.0
                log.info("%s: %d fits made", study, self._fits[study])

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None


def _started_bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    columns = ("Fitting", BarColumn(), TaskProgressColumn(), "{task.description}")
    options: dict[str, Any] = {"transient": True, "refresh_per_second": 2, "redirect_stdout": False}
    bar = Progress(*columns, console=Console(stderr=True), **options)
    bar.add_task("", total=1.0)
    bar.start()
    return bar
