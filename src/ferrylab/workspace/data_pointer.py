"""data.dvc, read and written without loading DVC."""

import hashlib
import json
from pathlib import Path
from typing import Any

import yaml

from ferrylab.errors import InputError
from ferrylab.files import write_text
from ferrylab.workspace.layout import Workspace

Listing = dict[str, str]  # the MD5 of each file of a folder, by its relative name

_WITHOUT_GIT = "[core]\n    no_scm = true\n"


def files_in(folder: Path) -> dict[str, Path]:
    """Every file below ``folder`` by its relative name, in order."""
    return dict(sorted((p.relative_to(folder).as_posix(), p) for p in folder.rglob("*") if p.is_file()))


def folder_md5(folder: Path) -> str:
    """The hash that DVC gives a folder."""
    return _md5(listing_text(folder_listing(folder)).encode()).hexdigest() + ".dir"


def folder_listing(folder: Path) -> Listing:
    return {name: file_md5(path) for name, path in files_in(folder).items()}


def listing_text(listing: Listing) -> str:
    """A listing as DVC's cache holds it."""
    return json.dumps([{"md5": listing[name], "relpath": name} for name in sorted(listing)])


def file_md5(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, _md5).hexdigest()


def in_conflict(workspace: Workspace) -> bool:
    """Whether data.dvc holds both sides of a merge."""
    return workspace.data_pointer.is_file() and b"<<<<<<< " in workspace.data_pointer.read_bytes()


def pointer_text(folder: Path) -> str:
    """The data.dvc that DVC writes when data/ holds what ``folder`` does."""
    sizes = [path.stat().st_size for path in files_in(folder).values()]
    entry = {
        "md5": folder_md5(folder),
        "size": sum(sizes),
        "nfiles": len(sizes),
        "hash": "md5",
        "path": "data",
    }
    return yaml.safe_dump({"outs": [entry]}, sort_keys=False)


def pointed_version(workspace: Workspace) -> str | None:
    """The hash in data.dvc: None if the file is absent or empty."""
    text = workspace.data_pointer.read_bytes() if workspace.data_pointer.is_file() else b""
    try:
        return yaml.safe_load(text)["outs"][0].get("md5") if text.strip() else None
    except (yaml.YAMLError, LookupError, TypeError, AttributeError):
        raise InputError("data.dvc is damaged. Restore it with `git checkout HEAD -- data.dvc`.") from None


def allow_without_git(workspace: Workspace) -> None:
    """Tell DVC when the workspace lies in no git repository, and take that back once it does."""
    local_config = workspace.root / ".dvc" / "config.local"
    in_git = any((folder / ".git").exists() for folder in [workspace.root, *workspace.root.parents])
    if not in_git and not local_config.exists():
        write_text(local_config, _WITHOUT_GIT)
    elif in_git and local_config.is_file() and local_config.read_text(encoding="utf-8") == _WITHOUT_GIT:
        local_config.unlink()


def _md5(content: bytes = b"") -> Any:
    return hashlib.md5(content, usedforsecurity=False)
