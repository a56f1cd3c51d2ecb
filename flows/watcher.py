"""A small process beside each run. If the run is killed, it tells Prefect, and whoever wants to know.

It learns of the run's end when its standard input closes, which the system sees to.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from ferrylab.io.writing import read_json, write_json
from ferrylab.workspace.layout import Workspace

KILLED = "The run was killed before it could finish."

_GRACE_S = 60  # after the time limit, for work that cannot be interrupted


@contextmanager
def watched(
    workspace: Workspace, flow_run_id: str, limit_s: float, server: IO[bytes] | None
) -> Iterator[None]:
    """Watch the block. The watcher holds the input of the run's own ``server``, and so keeps that up."""
    close_killed_run(workspace)
    write_json(open_run_note(workspace), flow_run_id)
    arguments = [workspace.root, flow_run_id, limit_s, int(server is not None), os.getpid()]
    watcher = subprocess.Popen(
        [sys.executable, "-m", __name__, *map(str, arguments)],
        stdin=subprocess.PIPE,
        stdout=server or subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        yield
    finally:
        open_run_note(workspace).unlink(missing_ok=True)
        watcher.kill()
        watcher.communicate()


def open_run_note(workspace: Workspace) -> Path:
    return workspace.state / "open-flow-run.json"


def close_killed_run(workspace: Workspace) -> None:
    """After a power cut not even the watcher is left, so the next run does its work."""
    if flow_run_id := read_json(open_run_note(workspace)):
        _mark_crashed(flow_run_id, KILLED)


def _mark_crashed(flow_run_id: Any, message: str) -> None:
    from prefect import get_client
    from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
    from prefect.states import Crashed

    its_run = FlowRunFilter.model_validate({"id": {"any_": [flow_run_id]}})
    unfinished = TaskRunFilter.model_validate({"state": {"type": {"any_": ["PENDING", "RUNNING"]}}})
    with suppress(Exception), get_client(sync_client=True) as client:  # the server may be another by now
        for run in client.read_task_runs(flow_run_filter=its_run, task_run_filter=unfinished):
            client.set_task_run_state(run.id, Crashed(message=message), force=True)
        state = client.read_flow_run(flow_run_id).state
        if state is None or not state.is_final():
            client.set_flow_run_state(flow_run_id, Crashed(message=message), force=True)


def _await_end(run_pid: int, patience_s: float | None) -> str:
    """Wait for the run to end, kill it once patience runs out, and say which it was."""
    reader = threading.Thread(target=os.read, args=(sys.stdin.fileno(), 1), daemon=True)
    reader.start()
    reader.join(patience_s)
    # A child of a dead run may hold the input open, and the run's number may be another's by now.
    if reader.is_alive() and os.getppid() == run_pid:
        os.kill(run_pid, 9)
        return "The run passed time_limit_minutes and would not stop, so it was killed."
    return KILLED


def _watch(workspace: Workspace, flow_run_id: str, limit_s: float, holds_server: bool, run_pid: int) -> None:
    message = _await_end(run_pid, limit_s + _GRACE_S if limit_s else None)
    if holds_server:
        (workspace.state / "prefect" / "server.json").unlink(missing_ok=True)  # no other run must join it
    from ferrylab.flows.notification import notify_of_failure

    _mark_crashed(flow_run_id, message)
    notify_of_failure(workspace, f"Run FAILED: {message}")


if __name__ == "__main__":
    _watch(
        Workspace(Path(sys.argv[1])), sys.argv[2], float(sys.argv[3]), sys.argv[4] == "1", int(sys.argv[5])
    )
