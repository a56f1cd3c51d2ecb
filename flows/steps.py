"""Parts of a function as Prefect tasks, so that the UI shows the steps that a user thinks in."""

import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from contextvars import copy_context

from prefect import task
from prefect.cache_policies import NO_CACHE

from ferrylab.errors import ServiceError


class StepFailed(ServiceError):
    """Marks a task run as failed."""


@contextmanager
def shown_step(name: str) -> Iterator[list[str]]:
    """A task run that lasts as long as the block, and fails if that raises or lists a fault."""
    faults: list[str] = []
    ended: Future[None] = Future()
    started = threading.Event()

    @task(name=name.rpartition(": ")[2], task_run_name=name, cache_policy=NO_CACHE, persist_result=False)
    def step() -> None:
        started.set()
        ended.result()
        if faults:
            raise StepFailed("\n".join(faults))

    def show() -> None:
        try:
            step(return_state=True)
        finally:
            started.set()

    thread = threading.Thread(target=copy_context().run, args=(show,), daemon=True)
    thread.start()
    try:
        started.wait()
        yield faults
    except BaseException as error:
        faults.append(str(error) or "The run was stopped.")
        raise
    finally:
        ended.set_result(None)
        thread.join()
