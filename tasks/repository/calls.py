"""Calling DVC, through those methods of its ``Repo`` that mirror its commands."""

import logging
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ferrylab.errors import ServiceError
from ferrylab.io.writing import read_json
from ferrylab.workspace.layout import Workspace

log = logging.getLogger(__name__)

_LOCK_PATIENCE_S = 120
_LONGEST_WRITE_S = 0.5


class DvcIsBusy(ServiceError):
    """Another DVC command holds the repository."""


def experiment_name() -> str:
    """The name of the DVC experiment that this process is a stage of, if any."""
    return os.environ.get("DVC_EXP_NAME", "")


def is_experiment_copy(workspace: Workspace) -> bool:
    """Whether this is the temporary folder of a queued experiment."""
    origin = Path(os.environ.get("DVC_ROOT", workspace.root))
    return bool(experiment_name()) and origin.resolve() != workspace.root.resolve()


def with_dvc(workspace: Workspace, action: Callable[[Any], Any], patience_s: float = _LOCK_PATIENCE_S) -> Any:
    """Return ``action(repo)``, waiting while another DVC command holds the repository."""
    from dvc.exceptions import DvcException
    from dvc.lock import LockError
    from dvc.repo import Repo

    for name in ("dvc", "dvc_data", "dvc_objects"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    deadline = time.monotonic() + patience_s
    while True:
        mend_lock(workspace)
        try:
            with Repo(str(workspace.root)) as repo:
                return action(repo)
        except LockError as error:
            if time.monotonic() > deadline:
                raise DvcIsBusy(f"DVC: {error}") from error
            time.sleep(1)
        except (DvcException, FileNotFoundError) as error:
            raise ServiceError(f"DVC: {error}") from error
        finally:
            mend_lock(workspace)


def mend_lock(workspace: Workspace) -> None:
    """Remove DVC's list of busy paths if a stop left it half written. DVC refuses to work with that."""
    path = workspace.root / ".dvc" / "tmp" / "rwlock"

    def is_damaged() -> bool:
        return read_json(path) is None and path.is_file()

    if is_damaged():
        time.sleep(_LONGEST_WRITE_S)  # a command that still runs may be writing it
        if is_damaged():
            path.unlink(missing_ok=True)
            log.info("Removed DVC's lock file, which a stopped command left unfinished")


def mend_stage_record(workspace: Workspace) -> None:
    """Remove a dvc.lock that a stop left empty, or that holds both sides of a merge. A run writes it anew."""
    path = workspace.root / "dvc.lock"
    if path.is_file() and (not (text := path.read_bytes()).strip() or b"\n<<<<<<< " in b"\n" + text):
        path.unlink()
