"""The pipeline: snapshot, read and validate, the studies side by side, the report, and DVC's record."""

import logging
import sys
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from prefect import flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.futures import PrefectFuture
from prefect.runtime import deployment, flow_run

from ferrylab.errors import InputError, ServiceError
from ferrylab.flows.artifacts import publish_intake, publish_leaderboard
from ferrylab.flows.fits import Fits, finish_fits, run_fits
from ferrylab.flows.notification import notify_of_failure
from ferrylab.flows.server import own_server_input
from ferrylab.flows.steps import shown_step
from ferrylab.flows.time_limit import OutOfTime, time_limit
from ferrylab.flows.watcher import watched
from ferrylab.studies.registry import BUILT_IN
from ferrylab.tasks.ingest import ingest
from ferrylab.tasks.outcome import outcome_line, raise_for_failures
from ferrylab.tasks.report import write_report
from ferrylab.tasks.repository.recording import record_results
from ferrylab.tasks.snapshot import snapshot
from ferrylab.tasks.study import run_study
from ferrylab.workspace.environment import prepare_process
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.lock import locked
from ferrylab.workspace.params import Params, load_params
from ferrylab.workspace.results import load_status

LAST_TASK = "record in DVC"

_WAKE_S = 0.1


class StudiesFailed(ServiceError):
    """The run reached its end, but a study failed or a file could not be read."""


def _may_pass(_task: Any, _task_run: Any, state: Any) -> bool:
    """Retry what another attempt can mend, which bad input is not."""
    return not isinstance(state.result(raise_on_failure=False), InputError)


_step = partial(task, cache_policy=NO_CACHE, persist_result=False)
_retried = partial(_step, retries=1, retry_delay_seconds=2, retry_condition_fn=_may_pass)


@_step(name="study", task_run_name="{study}")
def _study(workspace: Workspace, params: Params, study: str, force: bool, by_name: bool) -> None:
    jobs = partial(run_fits, study)
    status = run_study(workspace, params, study, jobs, force=force, by_name=by_name, step=shown_step)
    finish_fits(study)
    if status.went_wrong or (by_name and status.state == "skipped"):
        raise StudiesFailed(status.message)
    if status.state == "done":
        publish_leaderboard(workspace, study)


@flow(name="ferrylab", persist_result=False)
def pipeline(
    root: str,
    studies: list[str] | None = None,
    protocol: str | None = None,
    quick: bool = False,
    force: bool = False,
    unattended: bool = False,
) -> None:
    """Bring the workspace at ``root`` up to date.

    ``studies`` limits the run, ``protocol`` and ``quick`` override params.yaml, and ``force`` reads and fits
    anew what seems unchanged. An ``unattended`` run stops before it would displace a file in data/.
    The flow fails if a study did, once the others have finished.
    """
    prepare_process()
    workspace = Workspace(Path(root).resolve())
    try:
        params = load_params(workspace).overridden(protocol, quick)
        _run_in_time(workspace, params, studies, force, unattended)
    except BaseException as error:
        if isinstance(error, StudiesFailed):
            line = outcome_line(workspace, params, studies)
        else:
            line = (
                f"Run FAILED: {' '.join(str(error).split()) if isinstance(error, Exception) else 'stopped.'}"
            )
        if unattended or isinstance(error, Exception):  # whoever presses Ctrl-C knows
            notify_of_failure(workspace, f"{line}\n{error}" if isinstance(error, StudiesFailed) else line)
        _conclude(line, logging.ERROR)
        raise
    _conclude(outcome_line(workspace, params, studies), logging.INFO)


def _run_in_time(
    workspace: Workspace, params: Params, studies: list[str] | None, force: bool, unattended: bool
) -> None:
    limit_s = 60 * params.time_limit_minutes
    try:
        with (
            time_limit(limit_s),
            locked(workspace),
            watched(workspace, str(flow_run.id), limit_s, own_server_input()),
        ):
            _run_steps(workspace, params, studies, force, unattended)
    except OutOfTime:
        raise ServiceError(
            f"The run passed its limit of {params.time_limit_minutes:g} minutes and was stopped. Finished "
            "studies are kept: run again, or raise time_limit_minutes in params.yaml."
        ) from None


def _run_steps(
    workspace: Workspace, params: Params, studies: list[str] | None, force: bool, unattended: bool
) -> None:
    def retried(name: str, function: Any) -> Any:
        return _retried(function, name=name, task_run_name=name)

    chosen = params.chosen(studies)
    retried("snapshot", snapshot)(workspace, params, unattended=unattended, reread=force)
    with Fits(params) as fits:
        if any(name in BUILT_IN and load_status(workspace, name) is None for name in chosen):
            fits.warm_up()
        ingest(workspace, params, shown_step)
        publish_intake(workspace)
        runs = [_study.submit(workspace, params, name, force, bool(studies)) for name in chosen]
        for run in runs:
            _wait_interruptibly(run)
    for run in runs:
        with suppress(StudiesFailed):
            run.result()  # raises if not even the failure could be recorded, as on a full disk
    retried("report", write_report)(workspace, params)
    retried(LAST_TASK, record_results)(workspace, params)
    try:
        raise_for_failures(workspace, params, studies)
    except (InputError, ServiceError) as error:
        raise StudiesFailed(str(error)) from None


def _wait_interruptibly(run: PrefectFuture[None]) -> None:
    """Any thread may be handed Ctrl-C, but only the main one acts on it, and only when it wakes."""
    ended = threading.Event()
    run.add_done_callback(lambda _: ended.set())
    while not ended.wait(_WAKE_S):
        pass


def _conclude(line: str, level: int) -> None:
    """`ferrylab run` prints the line itself, after the results."""
    get_run_logger().log(level, "%s", line)
    if deployment.id:
        print(line, file=sys.stderr, flush=True)
