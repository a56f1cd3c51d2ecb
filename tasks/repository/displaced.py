"""Keeping in displaced/ the user's files that a step is about to replace or remove."""

import shutil
import tempfile
import time
from collections.abc import Collection, Iterable
from pathlib import Path

from ferrylab.errors import warn
from ferrylab.files import replacing, write_text
from ferrylab.workspace.data_pointer import files_in
from ferrylab.workspace.layout import Workspace

_MOST_NAMED = 20
_LITTER = ("__pycache__", ".DS_Store", "Thumbs.db", ".draft-")


def keep(workspace: Workspace, source: Path, names: Collection[str], why: str) -> None:
    """Copy these files of ``source`` to a new folder in displaced/, and name them."""
    if not names:
        return
    displaced = workspace.displaced
    ignore_in_git(displaced)
    folder = Path(tempfile.mkdtemp(prefix=time.strftime("%Y-%m-%d_%H%M%S_"), dir=displaced))
    folder.chmod(displaced.stat().st_mode)
    for name in names:
        with replacing(folder / name) as draft:
            shutil.copyfile(source / name, draft)
    warn(f"Kept in displaced/{folder.name}/, as {why}: {named(names)}.")


def keep_additions(workspace: Workspace, folder: Path, generated: Collection[str]) -> None:
    """Keep what a user has put into a folder of results. ``generated`` names our files and subfolders."""
    added = [
        name
        for name in files_in(folder)
        if name not in generated
        and name.partition("/")[0] not in generated
        and not any(part.startswith(_LITTER) for part in name.split("/"))
    ]
    keep(workspace, folder, added, f"a run writes {folder.relative_to(workspace.root).as_posix()}/ anew")


def ignore_in_git(folder: Path) -> None:
    """Or `git stash -u` and `git clean` would take the folder."""
    write_text(folder / ".gitignore", "*\n")


def named(names: Iterable[str]) -> str:
    listed = sorted(names)
    more = f" and {len(listed) - _MOST_NAMED} more" if len(listed) > _MOST_NAMED else ""
    return ", ".join(listed[:_MOST_NAMED]) + more
