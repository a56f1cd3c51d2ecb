"""The released commit, run from this repository's history with the present dependencies."""

import atexit
import io
import shutil
import subprocess
import tarfile
import tempfile
from functools import cache
from pathlib import Path

import pytest
from stack import CHECKOUT, call, commit, edit_params, write_table

COMMIT = "f1601b4"


@cache
def _installed():
    """A folder that holds the release as pip lays it out."""
    archive = subprocess.run(["git", "archive", COMMIT], cwd=CHECKOUT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this clone lacks the released commit {COMMIT}: run `git fetch --unshallow`")
    folder = Path(tempfile.mkdtemp(prefix="ferrylab-release-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    for name in ("expectations", "flows", "tasks"):
        (folder / name).rename(folder / "src" / "ferrylab" / name)
    return folder / "src"


def released_text(name):
    return (_installed().parent / name).read_text(encoding="utf-8")


def call_release(folder, *command, **options):
    return call(folder, *command, PYTHONPATH=str(_installed()), **options)


def released_workspace(parent):
    """The sample and a table of the user's own, committed after the release ran power and that table."""
    where = call_release(parent, "python", "-c", "import ferrylab.tasks as t; print(t.__file__)").stdout
    assert Path(where.strip()).is_relative_to(_installed())
    call_release(parent, "ferrylab", "init", "office")
    root = parent / "office"
    commit(root)
    call(root, "git", "tag", "sample")
    write_table(root / "data" / "own.csv")
    own = {"file": "own.csv", "target": "y", "models": ["linear", "stepwise"]}

    def choose(params):
        params.update(quick=True, workers=1, studies={"power": params["studies"]["power"], "own": own})

    edit_params(root, choose)
    call_release(root, "dvc", "repro")
    commit(root)
    return root
