"""What ferrylab asks of git, and what it tells it. Without git, each answer is empty."""

import re
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from ferrylab.workspace.layout import Workspace

MERGE_RULES = ("*.dvc merge=dvc", "dvc.lock merge=dvc-lock")

_MERGE_STAGE = "-m ferrylab.tasks merge"
# In a rebase git calls the user's own side "theirs".
_KEEP_OWN = 'if test -d "$(git rev-parse --git-path rebase-merge)"; then cp %B %A; fi'
_VERSION = re.compile(r"\b[0-9a-f]{32}\.dir\b")
_MOST_COMMITS = 200


def git(workspace: Workspace, *arguments: str) -> str:
    """The command's output: empty if it fails."""
    with suppress(OSError, subprocess.CalledProcessError):
        done = subprocess.run(["git", *arguments], cwd=workspace.root, capture_output=True, check=True)
        return done.stdout.decode(errors="replace").strip()
    return ""


def versions_in(text: str) -> list[str]:
    return list(dict.fromkeys(_VERSION.findall(text)))


def version_at(workspace: Workspace, revision: str) -> str | None:
    """The version that data.dvc names in a commit, or in a side of a merge such as ``:1``."""
    return next(iter(versions_in(git(workspace, "show", f"{revision}:./data.dvc"))), None)


def committed_versions(workspace: Workspace) -> list[str]:
    """The data's latest versions on any branch, oldest first. A stash or an experiment is no branch."""
    commits = ("--branches", "--tags", "--remotes", "HEAD", f"--max-count={_MOST_COMMITS}", "--reverse")
    changes = ("--format=", "--patch", "-m", "--no-color", "--no-ext-diff")
    return versions_in(git(workspace, "log", *commits, *changes, "--", "data.dvc"))


def append_lines(path: Path, lines: tuple[str, ...]) -> None:
    """Add the lines that a file such as .gitattributes lacks."""
    present = path.read_bytes() if path.is_file() else b""
    if missing := [line.encode() for line in lines if line.encode() not in present.splitlines()]:
        with path.open("ab") as file:
            file.write(b"\n" * (present[-1:] not in (b"", b"\n")) + b"\n".join(missing) + b"\n")


def install_merge_drivers(workspace: Workspace) -> None:
    """Define the drivers of ``MERGE_RULES``. Git keeps them for each clone; a user's own stay.

    dvc.lock stays the user's own, until the next run writes it for the merged data and settings.
    """
    python = shlex.quote(Path(sys.executable).as_posix())
    for name, driver in (("dvc", f"{python} {_MERGE_STAGE} %O %A %B %P"), ("dvc-lock", _KEEP_OWN)):
        present = git(workspace, "config", f"merge.{name}.driver")
        replaceable = present in ("", "true") or _MERGE_STAGE in present or present.startswith("dvc git-hook")
        if replaceable and present != driver:
            git(workspace, "config", "--local", f"merge.{name}.driver", driver)
