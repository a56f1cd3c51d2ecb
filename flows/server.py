"""The Prefect server: the one in ``PREFECT_API_URL``, or the workspace's own on loopback.

Enter ``prefect_server`` before importing Prefect, which reads its settings once, on import.
"""

import logging
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO
from urllib.error import HTTPError
from urllib.request import urlopen

import psutil

from ferrylab.errors import ServiceError
from ferrylab.io.writing import read_json, write_json
from ferrylab.workspace.layout import Workspace

log = logging.getLogger(__name__)

_START_PATIENCE_S = 300
_STOP_PATIENCE_S = 20

_IN_BATCHES = {
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "100",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE": "100",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "1",
}
# A server that lasts one run has no schedules or work pools to poll, and nobody makes a block on it.
_POLLERS = (
    *("SCHEDULER", "LATE_RUNS", "FOREMAN", "PAUSE_EXPIRATIONS", "REPOSSESSOR", "CLEANUP_RECONCILER"),
    "CANCELLATION_CLEANUP",
)
_FOR_ONE_RUN = {
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    **{f"PREFECT_SERVER_SERVICES_{name}_ENABLED": "false" for name in _POLLERS},
}


class Server:
    """A server's address, and its process if this one started it."""

    def __init__(
        self, url: str, process: subprocess.Popen[bytes] | None = None, home: Path | None = None
    ) -> None:
        self.url, self.process, self._home = url, process, home

    @property
    def is_new(self) -> bool:
        """Whether it is making its database, which takes several times as long as a later start."""
        return self._home is not None and not (self._home / "migrated").exists()

    def wait_until_ready(self) -> None:
        if self.process is None or self._home is None:
            return
        deadline = time.monotonic() + _START_PATIENCE_S
        while not answers(self.url):
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise ServiceError(
                    f"The workspace's Prefect server did not start: see {self._home / 'server.log'}. "
                    f"If the disk is not full, delete {self._home}, which holds only the history of runs."
                )
            time.sleep(0.2)
        (self._home / "migrated").touch()
        write_json(self._home / "server.json", {"url": self.url, "pid": self.process.pid})


_in_use: list[Server] = []


def own_server_input() -> IO[bytes] | None:
    """The pipe that keeps alive the server which this process started, if it started one."""
    return next((server.process.stdin for server in _in_use if server.process is not None), None)


@contextmanager
def prefect_server(workspace: Workspace, port: int = 0, for_one_run: bool = False) -> Iterator[Server]:
    """Join or start a server, and point Prefect at it. Hold the workspace's lock until it is ready."""
    if url := os.environ.get("PREFECT_API_URL"):
        if not answers(url):
            raise ServiceError(
                f"The Prefect server at {url} does not answer. "
                "Start it, or unset PREFECT_API_URL to use the workspace's own."
            )
        yield Server(url)
        return
    home = workspace.state / "prefect"
    home.mkdir(parents=True, exist_ok=True)
    os.environ["PREFECT_HOME"] = str(home)
    server = _running(home) or _start(home, port, _IN_BATCHES | (_FOR_ONE_RUN if for_one_run else {}))
    os.environ["PREFECT_API_URL"] = server.url
    _in_use.append(server)
    try:
        yield server
    finally:
        _in_use.remove(server)
        del os.environ["PREFECT_API_URL"]
        if server.process is not None:
            (home / "server.json").unlink(missing_ok=True)
            _stop(server.process)


def answers(url: str) -> bool:
    try:
        with urlopen(f"{url.rstrip('/')}/health", timeout=10):
            return True
    except HTTPError as error:
        return error.code < 500  # it may want a key, which Prefect's own client will send
    except (OSError, ValueError):
        return False


def usable_port(host: str, port: int) -> int:
    """``port`` if a server can listen on it, or a free one for 0."""
    try:
        with socket.create_server((host, port)) as probe:
            return probe.getsockname()[1]
    except (OSError, OverflowError) as error:
        raise ServiceError(f"Port {port} cannot be used ({error}). Choose another with --port.") from error


def _running(home: Path) -> Server | None:
    """The server that `ferrylab serve` keeps for this workspace, if it is up."""
    noted = read_json(home / "server.json")
    with suppress(psutil.Error):
        if noted and str(home) in psutil.Process(noted["pid"]).cmdline() and answers(noted["url"]):
            return Server(noted["url"])
    return None


def _start(home: Path, port: int, settings: dict[str, str]) -> Server:
    log.info("Starting the workspace's Prefect server")
    if not (home / "migrated").exists():
        for half_made in [*home.glob("prefect.db*"), *home.glob("memo_store.toml")]:
            half_made.unlink()
    port = usable_port("127.0.0.1", port)
    url = f"http://127.0.0.1:{port}/api"
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith("PREFECT_LOGGING")
    }
    with (home / "server.log").open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", "ferrylab.flows.server_process", str(home), str(port)],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            env={**settings, **environment, "PREFECT_API_URL": url},
            start_new_session=True,  # Ctrl-C must reach the flow first, which then records its end
        )
    return Server(url, process, home)


def _stop(process: subprocess.Popen[bytes]) -> None:
    try:
        process.communicate(timeout=_STOP_PATIENCE_S)  # closes its input
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
