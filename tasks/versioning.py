"""Keeping data/ and data.dvc in step, without ever losing a user's file."""

import logging
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ferrylab.errors import InputError, ServiceError
from ferrylab.files import replacing_folder
from ferrylab.io.writing import read_json, write_json
from ferrylab.sample import SAMPLE_DATA, copy_sample
from ferrylab.sample.releases import copy_released_sample
from ferrylab.workspace.data_pointer import allow_without_git, files_in, folder_md5, pointed_version
from ferrylab.workspace.fingerprints import digest
from ferrylab.workspace.layout import Workspace

log = logging.getLogger(__name__)

_LOCK_PATIENCE_S = 120


def version_data(workspace: Workspace, push: bool = False) -> str:
    """Version data/ as it stands and return the hash in data.dvc.

    An absent data/ is filled from the sample, DVC's cache or its remote. If data.dvc was changed and
    data/ was not, as after ``git checkout``, the data follows data.dvc.
    """
    allow_without_git(workspace)
    memo_path = workspace.state / "data.json"
    memo = read_json(memo_path) or {}
    version = pointed_version(workspace)
    if not workspace.data.is_dir():
        _fill(workspace, version)
    elif memo.get("listing") == _listing(workspace) and version is not None and version != memo["version"]:
        log.info("data.dvc names another version: checking it out")
        _switch(workspace, version)
    state = {"version": version, "listing": _listing(workspace)}
    if {key: memo.get(key) for key in state} != state:
        _add(workspace)
        memo = {**state, "version": pointed_version(workspace)}
        write_json(memo_path, memo)
        log.info("data/ is version %s", memo["version"][:8])
    if push and not memo.get("pushed") and _push(workspace):
        write_json(memo_path, {**memo, "pushed": True})
    return memo["version"]


def _listing(workspace: Workspace) -> str:
    """Changes whenever a file does, and is far quicker than hashing the data."""
    stats = {name: path.stat() for name, path in files_in(workspace.data).items()}
    return digest({name: (stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for name, stat in stats.items()})


def _fill(workspace: Workspace, version: str | None) -> None:
    with replacing_folder(workspace.data) as draft:
        if version is not None:
            _fetch(workspace, version, draft)


def _switch(workspace: Workspace, version: str) -> None:
    """Replace data/, which is safe in DVC's cache but for the files that DVC ignores. Those carry over."""

    def keep_ignored(repo: Any) -> None:
        for name, path in files_in(workspace.data).items():
            if repo.dvcignore.is_ignored_file(str(path)):
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(path, draft / name)

    with replacing_folder(workspace.data) as draft:
        _fetch(workspace, version, draft)
        _with_dvc(workspace, keep_ignored)


def _fetch(workspace: Workspace, version: str, folder: Path) -> None:
    """Copy the version that data.dvc names into ``folder``: from the sample, the cache or the remote."""
    if version == folder_md5(SAMPLE_DATA):
        return copy_sample(folder)
    if copy_released_sample(version, folder):
        return
    try:
        _with_dvc(workspace, lambda repo: _copy_version(repo, folder))
    except ServiceError as error:
        raise InputError(
            f"data.dvc names version {version}, which is not in DVC's cache or remote ({error}). "
            "Add the remote that holds it, or delete data.dvc to version your own data/."
        ) from None


def _copy_version(repo: Any, folder: Path) -> None:
    from dvc_data.fs import DataFileSystem

    versioned = DataFileSystem(repo.index.data["repo"])
    for name in versioned.find("/data"):
        target = folder / name.removeprefix("/data/")
        target.parent.mkdir(parents=True, exist_ok=True)
        with versioned.open(name, "rb") as source, target.open("wb") as copy:
            shutil.copyfileobj(source, copy)


def _add(workspace: Workspace) -> None:
    if pointed_version(workspace) is None:
        workspace.data_pointer.unlink(missing_ok=True)
    # Without relinking, DVC only reads data/, so an interruption cannot harm it.
    _with_dvc(workspace, lambda repo: repo.add(str(workspace.data), relink=False))


def _push(workspace: Workspace) -> bool:
    try:
        _with_dvc(workspace, lambda repo: repo.push([str(workspace.data_pointer)]))
    except ServiceError as error:
        log.warning("the data was not pushed, and the next run will try again. %s", error)
        return False
    return True


def _with_dvc(workspace: Workspace, action: Callable[[Any], Any]) -> None:
    """Call ``action(repo)``, waiting while another DVC command holds the repository."""
    from dvc.exceptions import DvcException
    from dvc.lock import LockError
    from dvc.repo import Repo
    from dvc.ui import ui
    from dvc_data.index import DataIndexDirError

    ui._enabled = False
    logging.getLogger("dvc").setLevel(logging.CRITICAL)
    deadline = time.monotonic() + _LOCK_PATIENCE_S
    while True:
        try:
            with Repo(str(workspace.root)) as repo:
                action(repo)
            return
        except (DvcException, DataIndexDirError, FileNotFoundError) as error:
            if not isinstance(error, LockError) or time.monotonic() > deadline:
                raise ServiceError(f"DVC: {error}") from error
            time.sleep(1)
