"""Worker processes for the studies' jobs, on this machine or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import psutil
from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor
from joblib.externals.loky.process_executor import ShutdownExecutorError

from ferrylab.errors import InputError, ServiceError, show_warning
from ferrylab.studies.jobs import Job, Outcome, RunJobs
from ferrylab.workspace.environment import collect_garbage_less_often
from ferrylab.workspace.params import Params
from ferrylab.workspace.progress import FitProgress

log = logging.getLogger(__name__)

STOPPED = "The run was stopped."

_CONNECT_TIMEOUT_S = 10
_WORKER_PATIENCE_S = 60


def worker_count(params: Params) -> int:
    return params.workers or cpu_count()


class LocalPool:
    """Processes that start on first use and end with this one, even when it is killed."""

    def __init__(self, size: int, niceness: int = 0) -> None:
        self.size, self._niceness = size, niceness
        self._executor: Any = None
        self._closed = False
        self._guard = threading.Lock()
        self._progress = FitProgress()

    def warm_up(self) -> None:
        for _ in range(self.size):
            self._started().submit(_load_families)

    def run(self, job: Job) -> Outcome:
        """Run a job and wait for it. If a worker dies, the job gets one more try."""
        for _ in range(2):
            executor = self._started()
            try:
                return executor.submit(job.run).result()
            except (BrokenExecutor, ShutdownExecutorError):
                with self._guard:
                    if self._executor is executor:
                        log.warning("a worker process died during %s", job.name)
                        self._executor = None
        raise ServiceError(
            f"Worker processes died twice during {job.name}. If memory is short, lower `workers`."
        )

    def run_all(self, jobs: Sequence[Job]) -> list[Outcome]:
        threads, outcomes = ThreadPoolExecutor(self.size), []
        try:
            self._progress.plan("")
            for job, outcome in zip(jobs, threads.map(self.run, jobs), strict=True):
                outcomes.append(outcome)
                self._progress.advance("", job, jobs)
            return outcomes
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def close(self) -> None:
        self._progress.close()
        with self._guard:
            if self._executor is not None:
                self._executor.shutdown(kill_workers=True)
            self._executor, self._closed = None, True

    def _started(self) -> Any:
        with self._guard:
            if self._closed:
                raise ServiceError(STOPPED)
            if self._executor is None:
                self._executor = ProcessPoolExecutor(
                    self.size, initializer=_prepare_worker, initargs=(os.getpid(), self._niceness)
                )
            return self._executor


@contextmanager
def dask_address(params: Params) -> Iterator[str]:
    """The address of a scheduler that has workers: the one in params.yaml, or a new one on loopback."""
    if find_spec("prefect_dask") is None:
        raise InputError(
            'params.yaml: `cluster` needs Dask. Install ferrylab with its extra: pip install ".[dask]"'
        )
    from distributed import Client, LocalCluster

    if params.cluster == "local":
        with LocalCluster(
            n_workers=worker_count(params),
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            silence_logs=logging.CRITICAL,
        ) as cluster:
            yield cluster.scheduler_address
        return
    try:
        with Client(params.cluster, timeout=_CONNECT_TIMEOUT_S, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=_WORKER_PATIENCE_S)
    except OSError as error:
        raise ServiceError(
            f"The Dask scheduler at {params.cluster} does not answer or has no workers. "
            "Start it, or set `cluster: none` in params.yaml."
        ) from error
    yield params.cluster


@contextmanager
def job_runner(params: Params) -> Iterator[RunJobs]:
    """Run jobs where params.yaml says, without Prefect. Workers start with the first job."""
    with ExitStack() as running:
        if params.cluster == "none":
            yield running.enter_context(closing(LocalPool(worker_count(params)))).run_all
            return

        @cache
        def client() -> Any:
            address = running.enter_context(dask_address(params))
            return running.enter_context(import_module("distributed").Client(address, set_as_default=False))

        yield lambda jobs: client().gather([client().submit(job.run, pure=False) for job in jobs])


def _load_families() -> None:
    import_module("ferrylab.studies.families")


def _prepare_worker(parent_id: int, niceness: int) -> None:
    """A worker ends when its parent does."""

    def watch(parent: psutil.Process) -> None:
        try:
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        finally:
            os._exit(1)

    if hasattr(os, "nice"):
        os.nice(niceness)
    collect_garbage_less_often()
    warnings.showwarning = show_warning
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=watch, args=(psutil.Process(parent_id),), daemon=True).start()
