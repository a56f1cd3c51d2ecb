"""Keeping data/ and data.dvc in step, without losing a user's file or dropping a colleague's."""

import logging
import os
import shutil
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ferrylab.errors import InputError, ServiceError, warn
from ferrylab.files import replacing, replacing_folder, write_text
from ferrylab.io.writing import read_json, write_json
from ferrylab.tasks.repository.calls import experiment_name, mend_lock, with_dvc
from ferrylab.tasks.repository.displaced import ignore_in_git, keep, named
from ferrylab.tasks.repository.lineage import base_listing
from ferrylab.tasks.repository.merging import Merge
from ferrylab.tasks.repository.versions import Versions
from ferrylab.workspace.data_pointer import (
    Listing,
    allow_without_git,
    file_md5,
    files_in,
    in_conflict,
    pointed_version,
)
from ferrylab.workspace.git import committed_versions, version_at, versions_in
from ferrylab.workspace.layout import Workspace

log = logging.getLogger(__name__)

_VERSIONS_REMEMBERED = 200

Stats = dict[str, list[int]]  # size, time of writing and time of last change, by file


def version_data(
    workspace: Workspace, push: bool = False, *, unattended: bool = False, reread: bool = False
) -> str:
    """Version data/ and return the hash in data.dvc.

    An absent data/ is filled. If data.dvc has changed, as after ``git pull`` or ``git checkout``, its
    changes are merged into data/ first. What they displace is kept in displaced/, and an ``unattended``
    run stops instead. ``reread`` trusts no file's size and dates.
    """
    allow_without_git(workspace)
    mend_lock(workspace)
    if experiment_name():
        _require_committed_data(workspace)
    if reread or not _is_versioned(workspace):
        _Snapshot(workspace, unattended, reread).take()
    memo = _memo(workspace)
    if memo.get("pointer_written") != (written := _pointer_written_ns(workspace)):
        memo["pointer_written"] = written
        write_json(workspace.data_memo, memo, indent=None)
    if push and not memo.get("pushed") and _push(workspace):
        write_json(workspace.data_memo, {**memo, "pushed": True})
    return memo["version"]


def data_is_settled(workspace: Workspace, push: bool) -> bool:
    """Whether ``version_data`` would find nothing to do."""
    return _is_versioned(workspace) and (not push or _memo(workspace).get("pushed", False))


def apply_experiment(workspace: Workspace, name: str) -> None:
    """`dvc exp apply` for the settings and results alone: data/ ends as it began."""
    version_data(workspace)
    pointer, memo = workspace.data_pointer.read_text(encoding="utf-8"), _memo(workspace)
    aside = workspace.displaced / "while-applying"
    if aside.exists():
        raise InputError(f"An earlier --experiment was cut short. Your files are in {aside}: move them out.")
    ignore_in_git(aside.parent)
    workspace.data.rename(aside)
    try:
        with_dvc(workspace, lambda repo: repo.experiments.apply(name))
    finally:
        if workspace.data.is_dir():  # the experiment's data, fresh from DVC's cache
            shutil.rmtree(workspace.data)
        aside.rename(workspace.data)
        write_text(workspace.data_pointer, pointer)
        write_json(workspace.data_memo, memo)


class _Snapshot:
    def __init__(self, workspace: Workspace, unattended: bool, reread: bool) -> None:
        self._workspace, self._unattended = workspace, unattended
        self._versions, self._memo = Versions(workspace), _memo(workspace)
        self._stats: Stats = {} if reread else self._memo.get("stats", {})
        self._hashes: Listing = self._memo.get("hashes", {})

    def take(self) -> None:
        workspace = self._workspace
        workspace.state.mkdir(exist_ok=True)
        if in_conflict(workspace):
            self._resolve_conflict()
        elif (version := pointed_version(workspace)) is None:
            workspace.data.mkdir(exist_ok=True)
        elif not workspace.data.is_dir():
            with replacing_folder(workspace.data) as draft:
                self._versions.copy(version, self._versions.listing(version), draft)
            self._rescue(version)
        elif self._pointer_has_moved(version):
            base = base_listing(workspace, self._versions, self._memo, self._ours(), version)
            self._rescue(version)
            self._merge(base, version)
        self._add()

    def _pointer_has_moved(self, version: str) -> bool:
        """Also if git took data.dvc away and back, for `dvc checkout` may have come between."""
        written = _pointer_written_ns(self._workspace)
        return version != self._memo.get("version") or written != self._memo.get("pointer_written", written)

    def _ours(self) -> Listing:
        """What data/ holds. Only files whose size or dates have changed are read."""
        stats = _stats(self._workspace)
        self._hashes = {
            name: self._hashes[name]
            if self._stats.get(name) == stat
            else file_md5(self._workspace.data / name)
            for name, stat in stats.items()
        }
        self._stats = stats
        return self._hashes

    def _resolve_conflict(self) -> None:
        """Git could not merge data.dvc. Each side is merged into data/ in turn."""
        workspace = self._workspace
        sides = versions_in(workspace.data_pointer.read_text(encoding="utf-8"))
        ancestor = version_at(workspace, ":1")
        base = self._versions.listing(ancestor) if ancestor else {}
        workspace.data.mkdir(exist_ok=True)
        for side in sides:
            if side not in (ancestor, self._memo.get("version")):
                self._merge(base if self._ours() else {}, side)
        workspace.data_pointer.unlink()
        warn("data.dvc now holds the files of both sides. Finish the merge with `git add data.dvc dvc.lock`.")

    def _merge(self, base: Listing, version: str) -> None:
        data = self._workspace.data
        merge = Merge.of(base, self._ours(), self._versions.listing(version))
        if merge.conflicts:
            raise InputError(
                "Changed both in data/ and in the version that data.dvc names, or renamed in one: "
                f"{named(merge.conflicts)}. "
                "Move yours out of data/ and run again, which brings in the other. Then compare the two."
            )
        if merge.displaced and self._unattended:
            raise InputError(
                f"data.dvc names another version, which would replace or remove {named(merge.displaced)} in "
                "data/. A scheduled run does not do that. `ferrylab run` does, and keeps them in displaced/."
            )
        with tempfile.TemporaryDirectory(dir=self._workspace.state) as staging:
            self._versions.copy(version, merge.incoming, Path(staging))
            keep(
                self._workspace, data, merge.displaced, "data.dvc names a version that replaces or lacks them"
            )
            for name in set(merge.displaced) - set(merge.incoming):
                (data / name).unlink()
                for folder in Path(name).parents[:-1]:  # an incoming file may have a folder's name
                    with suppress(OSError):
                        (data / folder).rmdir()
            for name in merge.incoming:
                with replacing(data / name) as draft:
                    shutil.move(Path(staging, name), draft)
        if merge.incoming:
            log.info("From version %s into data/: %s", version[:8], named(merge.incoming))

    def _rescue(self, version: str) -> None:
        """Keep what DVC itself has removed from data/, if no commit holds it."""
        last, ours, theirs = self._memo.get("version"), self._ours(), self._versions.listing(version)
        gone = {
            name: md5
            for name, md5 in self._memo.get("files", {}).items()
            if md5 != ours.get(name) == theirs.get(name) and self._versions.has(md5)
        }
        for committed in committed_versions(self._workspace) if gone else ():
            held = self._versions.at_hand(committed) or {}
            gone = {name: md5 for name, md5 in gone.items() if held.get(name) != md5}
        if last and gone:
            with tempfile.TemporaryDirectory(dir=self._workspace.state) as staging:
                self._versions.copy(last, gone, Path(staging))
                keep(
                    self._workspace,
                    Path(staging),
                    list(gone),
                    "they have left data/, and no commit holds them",
                )

    def _add(self) -> None:
        workspace, hashes, stats = self._workspace, self._memo.get("hashes", {}), self._memo.get("stats", {})
        if (earlier := pointed_version(workspace)) is None:
            workspace.data_pointer.unlink(missing_ok=True)
        changed = [name for name, md5 in self._ours().items() if hashes.get(name, md5) != md5]
        version, files = self._dvc_add(name for name in changed if self._stats[name][:2] == stats[name][:2])
        if stale := [name for name, md5 in files.items() if self._hashes.get(name, md5) != md5]:
            version, files = self._dvc_add(stale)
        if earlier and (dropped := (self._versions.at_hand(earlier) or {}).keys() - files.keys()):
            warn(f"No longer in data/, and so not in the new version: {named(dropped)}.")
        self._versions.remember(version, files)
        seen = list(dict.fromkeys([version, *self._memo.get("seen", ())]))[:_VERSIONS_REMEMBERED]
        memo = {"version": version, "files": files, "stats": self._stats, "hashes": self._hashes}
        write_json(
            workspace.data_memo,
            {**memo, "seen": seen, "pointer_written": _pointer_written_ns(workspace)},
            indent=None,
        )
        log.info("data/ is version %s", version[:8])

    def _dvc_add(self, disguised: Iterable[str]) -> tuple[str, Listing]:
        """DVC knows a file by its size and date, so one that changed under the same gets today's date."""
        for name in disguised:
            os.utime(self._workspace.data / name)
        self._ours()
        # Without relinking, DVC only reads data/, so an interruption cannot harm it.
        with_dvc(self._workspace, lambda repo: repo.add(str(self._workspace.data), relink=False))
        version = pointed_version(self._workspace)
        assert version is not None
        return version, self._versions.listing(version)


def _require_committed_data(workspace: Workspace) -> None:
    """`dvc exp run` first points data.dvc at data/ as it stands, even if git has just brought news."""
    head, seen = version_at(workspace, "HEAD"), _memo(workspace).get("seen")
    is_news = seen and head not in (None, pointed_version(workspace), *seen)
    if head and is_news and Versions(workspace).at_hand(head) is None:
        raise InputError(
            "The last commit names data that this workspace has not fetched, and the experiment would drop "
            "it. Run `git checkout HEAD -- data.dvc && dvc repro snapshot`: your own files stay."
        )


def _memo(workspace: Workspace) -> dict[str, Any]:
    return read_json(workspace.data_memo) or {}


def _is_versioned(workspace: Workspace) -> bool:
    memo = _memo(workspace)
    if in_conflict(workspace) or not workspace.data.is_dir():
        return False
    return (memo.get("stats"), memo.get("version")) == (_stats(workspace), pointed_version(workspace))


def _stats(workspace: Workspace) -> Stats:
    """Changes whenever a file does, and is far quicker than hashing the data."""
    stats = {name: path.stat() for name, path in files_in(workspace.data).items()}
    return {name: [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns] for name, stat in stats.items()}


def _pointer_written_ns(workspace: Workspace) -> int:
    return workspace.data_pointer.stat().st_mtime_ns


def _push(workspace: Workspace) -> bool:
    try:
        with_dvc(workspace, lambda repo: repo.push([str(workspace.data_pointer)]))
    except ServiceError as error:
        log.warning("the data was not pushed, and the next run will try again. %s", error)
        return False
    return True
