"""How far the fits have come: a bar with the time left on a terminal, and plain lines in a log."""

import logging
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

from ferrylab.studies.jobs import Job

log = logging.getLogger(__name__)

_SECONDS_BETWEEN_LINES = 10  # in the pipeline, whose log has much else to say
_SHARE_BETWEEN_LINES = 0.1


@contextmanager
def progress(title: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that any thread may call with the share of the work that it has just done."""
    with closing(Progress(title, partial(print, file=sys.stderr))) as shown:
        shown.plan("")
        yield partial(shown.add, "")


class Progress:
    """One bar for parts that count alike. Without a terminal, ``say`` gets lines ``pause_s`` apart."""

    def __init__(self, title: str, say: Callable[[str], None], pause_s: float = 0) -> None:
        self._title, self._say, self._pause_s = title, say, pause_s
        self._guard = threading.Lock()
        self._shares: dict[str, float] = {}  # of each part's work that is done
        self._start = self._last_line = self._told = 0.0
        self._bar: Any = None

    def plan(self, part: str) -> None:
        with self._guard:
            if not self._shares:
                self._start = self._last_line = time.monotonic()
            self._shares.setdefault(part, 0.0)
            if self._bar is None and sys.stderr.isatty():
                self._bar = _started_bar()

    def add(self, part: str, share: float) -> None:
        with self._guard:
            self._shares[part] = min(self._shares[part] + share, 1.0)
            done, now = sum(self._shares.values()) / len(self._shares), time.monotonic()
            if not done:
                return
            left = f"about {max((now - self._start) * (1 / done - 1), 1):.0f} s left"
            if self._bar is not None:
                self._bar.update(self._bar.task_ids[0], completed=done, description=left)
            elif self._told + _SHARE_BETWEEN_LINES <= done < 1 and now - self._last_line >= self._pause_s:
                self._last_line, self._told = now, done
                self._say(f"{self._title}: {100 * done:.0f} % done, {left}")

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None


class FitProgress(Progress):
    """The pipeline's studies, which share the workers. A study may come with jobs several times."""

    def __init__(self) -> None:
        super().__init__("fits", partial(log.info, "%s"), _SECONDS_BETWEEN_LINES)
        self._fits: Counter[str] = Counter()

    def advance(self, study: str, job: Job, among: Sequence[Job]) -> None:
        self._fits[study] += 1
        self.add(study, job.share or 1 / len(among))

    def finish(self, study: str) -> None:
        if study in self._shares:
            self.add(study, 1.0)
            log.info("%s: %d fits made", study, self._fits[study])


def _started_bar() -> Any:
    from rich import progress as bars
    from rich.console import Console

    columns = ("Fitting", bars.BarColumn(), bars.TaskProgressColumn(), "{task.description}")
    options: dict[str, Any] = {"transient": True, "refresh_per_second": 2, "redirect_stdout": False}
    bar = bars.Progress(*columns, console=Console(stderr=True), **options)
    bar.add_task("", total=1.0)
    bar.start()
    return bar
