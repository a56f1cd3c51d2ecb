"""Each job of a study as a Prefect task, in local worker processes or on Dask."""

import logging
import threading
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing
from contextvars import ContextVar
from typing import Any, Self

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ThreadPoolTaskRunner

from ferrylab.errors import ServiceError
from ferrylab.studies.jobs import Job, Outcome
from ferrylab.tasks.workers import STOPPED, LocalPool, dask_address, worker_count
from ferrylab.workspace.params import Params
from ferrylab.workspace.progress import FitProgress

log = logging.getLogger(__name__)

# Not a task's argument: Prefect sends a task's arguments to the Dask workers that run its subtasks.
_current: ContextVar["Fits"] = ContextVar("fits")


class _JobFailed(Exception):
    """Marks the task run as failed. The study goes on without the job."""


class _Sealed:
    """Keeps Prefect and Dask from searching a job's tables and models for futures, and rebuilding them."""

    def __init__(self, content: Any) -> None:
        self.content = content


@task(task_run_name="{name}", cache_policy=NO_CACHE, persist_result=False)
def fit(name: str, job: _Sealed, pool: LocalPool | None = None) -> _Sealed:
    outcome = job.content.run() if pool is None else pool.run(job.content)
    if outcome.error:
        raise _JobFailed(outcome.error)
    return _Sealed(outcome)


def run_fits(study: str, jobs: Sequence[Job]) -> list[Outcome]:
    """Run a study's jobs, from within a ``Fits`` block."""
    return _current.get().run(study, jobs)


def finish_fits(study: str) -> None:
    _current.get().finish(study)


class Fits(ExitStack):
    """Where the flow's jobs run. Workers start with the first job, so an idle run starts none."""

    def __init__(self, params: Params) -> None:
        super().__init__()
        self._params = params
        self._guard = threading.Lock()
        self._ended = False
        self._runner: Any = None
        self._pool: LocalPool | None = None
        self._rounds: Counter[str] = Counter()
        self._progress = self.enter_context(closing(FitProgress()))

    def __enter__(self) -> Self:
        self.callback(_current.reset, _current.set(self))
        return super().__enter__()

    def __exit__(self, *details: Any) -> Any:
        self._ended = True  # after Ctrl-C, a study's thread may still come with jobs
        return super().__exit__(*details)

    def run(self, study: str, jobs: Sequence[Job]) -> list[Outcome]:
        with self._guard:
            if self._ended:
                raise ServiceError(STOPPED)
            self._runner = self._runner or self._start()
            self._progress.plan(study)
            futures = [
                self._runner.submit(
                    fit, {"name": self._task_name(study, job), "job": _Sealed(job), "pool": self._pool}
                )
                for job in jobs
            ]
        outcomes = []
        for job, future in zip(jobs, futures, strict=True):
            try:
                outcomes.append(future.result().content)
            except CancelledError:
                raise ServiceError(STOPPED) from None
            except _JobFailed as failure:
                outcomes.append(Outcome(job.name, error=str(failure)))
            self._progress.advance(study, job, jobs)
        return outcomes

    def finish(self, study: str) -> None:
        self._progress.finish(study)

    def _task_name(self, study: str, job: Job) -> str:
        """A model that stays in the race is fitted again in each round."""
        name = f"{study}: {job.name}"
        self._rounds[name] += 1
        return name if self._rounds[name] == 1 else f"{name}, round {self._rounds[name]}"

    def _start(self) -> Any:
        if self._params.cluster != "none":
            address = self.enter_context(dask_address(self._params))
            from prefect_dask import DaskTaskRunner

            return self.enter_context(DaskTaskRunner(address=address))
        size = worker_count(self._params)
        runner: Any = self.enter_context(ThreadPoolTaskRunner(max_workers=size))
        self._pool = self.enter_context(closing(LocalPool(size)))
        return runner
