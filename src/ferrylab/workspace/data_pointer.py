"""data.dvc, read and written without loading DVC."""

import hashlib
import json
from pathlib import Path

import yaml

from ferrylab.errors import InputError
from ferrylab.files import write_text
from ferrylab.workspace.layout import Workspace

_WITHOUT_GIT = "[core]\n    no_scm = true\n"


def files_in(folder: Path) -> dict[str, Path]:
    """Every file below ``folder`` by its relative name, in order."""
    return dict(sorted((p.relative_to(folder).as_posix(), p) for p in folder.rglob("*") if p.is_file()))


def folder_md5(folder: Path) -> str:
    """The hash that DVC gives a folder."""
    listing = [{"md5": _md5(path.read_bytes()), "relpath": name} for name, path in files_in(folder).items()]
    return _md5(json.dumps(listing, sort_keys=True).encode()) + ".dir"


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
        raise InputError(
            "data.dvc is damaged. Restore it with git, or delete it to version data/ as it stands."
        ) from None


def allow_without_git(workspace: Workspace) -> None:
    """Tell DVC when the workspace lies in no git repository, and take that back once it does."""
    local_config = workspace.root / ".dvc" / "config.local"
    in_git = any((folder / ".git").exists() for folder in [workspace.root, *workspace.root.parents])
    if not in_git and not local_config.exists():
        write_text(local_config, _WITHOUT_GIT)
    elif in_git and local_config.is_file() and local_config.read_text(encoding="utf-8") == _WITHOUT_GIT:
        local_config.unlink()


def _md5(content: bytes) -> str:
    return hashlib.md5(content, usedforsecurity=False).hexdigest()
