"""Running the pipeline once or on its schedule, against a real Prefect server."""

import logging
import signal
import time
from contextlib import ExitStack, suppress
from importlib import import_module
from typing import Any

from ferrylab.errors import InputError, ServiceError
from ferrylab.flows.idle import finish_if_idle
from ferrylab.flows.server import answers, prefect_server
from ferrylab.tasks.tracking_store import open_store, shared_uri
from ferrylab.workspace.environment import prepare_process
from ferrylab.workspace.fingerprints import digest
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.lock import locked
from ferrylab.workspace.params import load_params

log = logging.getLogger(__name__)

_RECORDING_PATIENCE_S = 30
_NEEDED_BY_A_FIRST_RUN = (
    "dvc.repo",
    "great_expectations",
    "mlflow.pyfunc",
    "ferrylab.studies.regression",
    "ferrylab.studies.regression_output",
)


def run_once(workspace: Workspace, **options: Any) -> None:
    """Run the flow with ``pipeline``'s options, if there is anything to do. Raises if it is cut short.

    ``tasks.outcome.raise_for_failures`` then tells whether every study went well.
    """
    prepare_process()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with locked(workspace):
        params = load_params(workspace).overridden(options.get("protocol"), options.get("quick", False))
        if options.get("force") or not finish_if_idle(workspace, params, options.get("studies")):
            _run_flow(workspace, options)


def _run_flow(workspace: Workspace, options: dict[str, Any]) -> None:
    with prefect_server(workspace, for_one_run=True) as server:
        from ferrylab.flows.pipeline import StudiesFailed, pipeline  # loads while the server starts

        if server.is_new:
            _prepare_first_run(workspace)
        server.wait_until_ready()
        try:
            state = pipeline(str(workspace.root), **options, return_state=True)
        except Exception as error:
            if answers(server.url):
                raise
            raise ServiceError(
                f"The Prefect server at {server.url} stopped answering. Finished studies are kept: run again."
            ) from error
        finally:
            _send_last_events()
        reached_report = state.is_completed() or isinstance(
            state.result(raise_on_failure=False), StudiesFailed
        )
        _wait_until_recorded(state.state_details.flow_run_id, reached_report)
        if not reached_report:
            state.result()


def _prepare_first_run(workspace: Workspace) -> None:
    """Use the time in which the server makes its database. A fault shows again in the step that it hits."""
    for module in _NEEDED_BY_A_FIRST_RUN:
        import_module(module)
    if not shared_uri(params := load_params(workspace)):
        with suppress(ServiceError, OSError):
            open_store(workspace, params)


def serve(workspace: Workspace, port: int = 0) -> None:
    """Run the pipeline on the cron in params.yaml, until interrupted."""
    prepare_process()
    params = load_params(workspace)
    with ExitStack() as running:
        with locked(workspace):
            server = running.enter_context(prefect_server(workspace, port))
            deployment = _deployment(workspace, params.cron, params.timezone)
            server.wait_until_ready()
        from prefect import serve as serve_deployments

        log.info(
            "Serving on cron %r (%s). Prefect UI: %s",
            params.cron,
            params.timezone,
            server.url.removesuffix("/api"),
        )
        serve_deployments(deployment, limit=1, print_starting_message=False)


def _deployment(workspace: Workspace, cron: str, timezone: str) -> Any:
    from prefect.client.schemas.schedules import CronSchedule
    from prefect.types.entrypoint import EntrypointType

    from ferrylab.flows.pipeline import pipeline

    try:
        schedule = CronSchedule(cron=cron, timezone=timezone)
    except ValueError:
        raise InputError(
            f"params.yaml: cron {cron!r} in timezone {timezone!r} is no schedule. "
            "For 02:00 every night, use '0 2 * * *' and a zone such as Europe/Oslo."
        ) from None
    return pipeline.to_deployment(
        f"workspace-{digest(str(workspace.root))[:8]}",
        schedules=[schedule],
        parameters={"root": str(workspace.root), "unattended": True},
        description=f"The ferrylab pipeline of {workspace.root.name}",
        entrypoint_type=EntrypointType.MODULE_PATH,
    )


def _send_last_events() -> None:
    """Left to the interpreter's exit, they would wait a minute for a server that is gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=_RECORDING_PATIENCE_S)
    EventsWorker.drain_all(timeout=_RECORDING_PATIENCE_S)


def _wait_until_recorded(flow_run_id: Any, reached_report: bool) -> None:
    """Task runs reach the server as events, a little late. Stopping it sooner would lose them."""
    from prefect import get_client
    from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
    from prefect.client.schemas.sorting import TaskRunSort

    from ferrylab.flows.pipeline import LAST_TASK

    this_run = FlowRunFilter(id=FlowRunFilterId(any_=[flow_run_id]))
    deadline = time.monotonic() + _RECORDING_PATIENCE_S
    with suppress(Exception), get_client(sync_client=True) as client:
        while time.monotonic() < deadline:
            latest = client.read_task_runs(flow_run_filter=this_run, sort=TaskRunSort.END_TIME_DESC, limit=20)
            ended = [run.name for run in latest if run.state is not None and run.state.is_final()]
            if LAST_TASK in ended or (not reached_report and len(ended) == len(latest)):
                return
            time.sleep(0.2)
