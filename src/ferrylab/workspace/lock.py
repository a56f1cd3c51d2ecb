"""One writer at a time in a workspace. The system frees the lock when its holder dies."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from filelock import BaseFileLock, FileLock, Timeout

from ferrylab.workspace.layout import Workspace

log = logging.getLogger(__name__)


@contextmanager
def locked(workspace: Workspace) -> Iterator[None]:
    """Wait for the workspace, then hold it. The holding process may enter again."""
    workspace.state.mkdir(exist_ok=True)
    lock = _lock(workspace)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        log.info("Another run is using this workspace: waiting for it")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def is_busy(workspace: Workspace) -> bool:
    """Whether another process holds the workspace."""
    workspace.state.mkdir(exist_ok=True)
    try:
        with _lock(workspace).acquire(timeout=0):
            return False
    except Timeout:
        return True


def _lock(workspace: Workspace) -> BaseFileLock:
    return FileLock(workspace.state / "run.lock", thread_local=False, is_singleton=True)
