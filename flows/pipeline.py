"""The pipeline: snapshot, ingest, the studies side by side, then the report."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.futures import wait

from ferrylab.errors import InputError, ServiceError
from ferrylab.flows.fits import Fits, run_fits
from ferrylab.tasks.ingest import ingest
from ferrylab.tasks.outcome import raise_for_failures
from ferrylab.tasks.report import write_report
from ferrylab.tasks.snapshot import snapshot
from ferrylab.tasks.study import run_study
from ferrylab.workspace.environment import prepare_process
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.lock import locked
from ferrylab.workspace.params import Params, load_params

LAST_TASK = "report"


class StudiesFailed(ServiceError):
    """The run reached its end, but a study failed or a file could not be read."""


def _may_pass(_task: Any, _task_run: Any, state: Any) -> bool:
    """Retry what another attempt can mend, which bad input is not."""
    return not isinstance(state.result(raise_on_failure=False), InputError)


_step = partial(task, cache_policy=NO_CACHE, persist_result=False)
_retried = partial(_step, retries=1, retry_delay_seconds=2, retry_condition_fn=_may_pass)


@_step(name="study", task_run_name="{study}")
def _study(workspace: Workspace, params: Params, study: str, force: bool, by_name: bool) -> None:
    status = run_study(workspace, params, study, partial(run_fits, study), force=force, by_name=by_name)
    if status.went_wrong:
        raise StudiesFailed(status.message)


@flow(name="ferrylab", persist_result=False)
def pipeline(
    root: str,
    studies: list[str] | None = None,
    protocol: str | None = None,
    quick: bool = False,
    force: bool = False,
) -> None:
    """Bring the workspace at ``root`` up to date.

    ``studies`` limits the run, ``protocol`` and ``quick`` override params.yaml, and ``force`` refits
    studies whose inputs are unchanged. The flow fails if a study did, once the others have finished.
    """
    prepare_process()
    workspace = Workspace(Path(root).resolve())
    with locked(workspace):
        params = load_params(workspace).overridden(protocol, quick)
        chosen = params.chosen(studies)
        _retried(snapshot, name="snapshot", task_run_name="snapshot")(workspace, params)
        _retried(ingest, name="ingest", task_run_name="ingest")(workspace, params)
        with Fits(params):
            runs = [_study.submit(workspace, params, name, force, bool(studies)) for name in chosen]
            wait(runs)
        for run in runs:
            with suppress(StudiesFailed):
                run.result()  # raises if not even the failure could be recorded, as on a full disk
        _retried(write_report, name=LAST_TASK, task_run_name=LAST_TASK)(workspace, params)
        try:
            raise_for_failures(workspace, params, studies)
        except (InputError, ServiceError) as error:
            raise StudiesFailed(str(error)) from None
