"""Each job of a study as a Prefect task, in local worker processes or on Dask."""

import logging
import sys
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
from ferrylab.flows.slots import Slots
from ferrylab.studies.jobs import Job, Outcome
from ferrylab.tasks.workers import STOPPED, LocalPool, dask_address, worker_count
from ferrylab.workspace.params import Params
from ferrylab.workspace.progress import FitProgress

log = logging.getLogger(__name__)

# Not a task's argument: Prefect sends a task's arguments to the Dask workers that run its subtasks.
_current: ContextVar["Fits"] = ContextVar("fits")

# Once its fits are done a study writes its plots and runs, on one core and one study at a time. The workers
# take the studies in this order, so that the writing starts early and the longest fits run beside it.
_SHORT_FITS_FIRST = ("hull", "seakeeping", "squat")
_IN_ONE_ROUND = ("seakeeping",)
_NICENESS = 4  # of the workers, so that the writing keeps a whole core


def _rank(study: str, is_first_round: bool) -> int:
    """A race's first round is short and sets the long ones going, so it comes before all else."""
    if is_first_round and study not in _IN_ONE_ROUND:
        return -1
    return _SHORT_FITS_FIRST.index(study) if study in _SHORT_FITS_FIRST else len(_SHORT_FITS_FIRST)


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
    """Where the flow's jobs run. Unless warmed up, workers start with the first job."""

    def __init__(self, params: Params) -> None:
        super().__init__()
        self._params = params
        self._guard = threading.Lock()
        self._ended = False
        self._runner: Any = None
        self._pool: LocalPool | None = None
        self._slots = Slots(worker_count(params) if params.cluster == "none" else sys.maxsize)
        self._begun: set[str] = set()
        self._rounds: Counter[str] = Counter()
        self._progress = self.enter_context(closing(FitProgress()))

    def __enter__(self) -> Self:
        self.callback(_current.reset, _current.set(self))
        return super().__enter__()

    def __exit__(self, *details: Any) -> Any:
        self._ended = True  # after Ctrl-C, a study's thread may still come with jobs
        return super().__exit__(*details)

    def warm_up(self) -> None:
        """Let local workers load the model families now, while their cores are idle."""
        if self._params.cluster == "none":
            self._runner = self._start()
            assert self._pool is not None
            self._pool.warm_up()

    def run(self, study: str, jobs: Sequence[Job]) -> list[Outcome]:
        self._progress.plan(study)
        rank = _rank(study, study not in self._begun)
        self._begun.add(study)
        longest_first = sorted(range(len(jobs)), key=lambda index: -jobs[index].share)
        futures = {index: self._submit(study, jobs[index], jobs, rank) for index in longest_first}
        outcomes = []
        for index, job in enumerate(jobs):
            try:
                outcomes.append(futures[index].result().content)
            except CancelledError:
                raise ServiceError(STOPPED) from None
            except _JobFailed as failure:
                outcomes.append(Outcome(job.name, error=str(failure)))
        return outcomes

    def finish(self, study: str) -> None:
        self._progress.finish(study)

    def _submit(self, study: str, job: Job, among: Sequence[Job], rank: int) -> Any:
        def ended(_future: Any) -> None:
            self._slots.give_back()
            self._progress.advance(study, job, among)

        self._slots.take(rank)
        try:
            with self._guard:
                if self._ended:
                    raise ServiceError(STOPPED)
                self._runner = self._runner or self._start()
                name = self._task_name(study, job)
                future = self._runner.submit(fit, {"name": name, "job": _Sealed(job), "pool": self._pool})
        except BaseException:
            self._slots.give_back()
            raise
        future.add_done_callback(ended)
        return future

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
        self._pool = self.enter_context(closing(LocalPool(size, _NICENESS)))
        return runner
