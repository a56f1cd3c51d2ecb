"""The package away from its checkout. New environments borrow the dependencies of this one."""

import shutil
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
from stack import call, copy_checkout, edit_params, environment, runs

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses the POSIX layout of an environment")


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    return copy_checkout(tmp_path_factory.mktemp("source"))


def install(folder, requirement):
    """The bin folder of a new environment that holds ``requirement``."""
    call(folder, sys.executable, "-m", "venv", "--without-pip", "an env")
    [packages] = (folder / "an env").glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = folder / "an env/bin/python"
    options = ("--no-deps", "--no-build-isolation", "--ignore-installed", "--no-index", "--quiet")
    call(folder, python, "-m", "pip", "install", *options, requirement)
    where = call(folder, python, "-c", "import ferrylab.tasks as tasks; print(tasks.__file__)").stdout
    assert Path(where.strip()).is_relative_to(packages)
    return python.parent


def test_a_wheel_runs_without_git(source, tmp_path, joined):
    call(
        source, sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, "."
    )
    [wheel] = tmp_path.glob("*.whl")
    tracked = call(source, "git", "ls-files", "src/ferrylab", "expectations", "flows", "tasks").stdout.split()
    packed = set(zipfile.ZipFile(wheel).namelist())
    assert {f"ferrylab/{name.removeprefix('src/ferrylab/')}" for name in tracked} <= packed
    programs = install(tmp_path, wheel)
    assert shutil.which("git", path=programs) is None
    call(tmp_path, programs / "ferrylab", "init", "my ferries", PATH=str(programs))
    root = tmp_path / "my ferries"
    done = call(
        root, programs / "ferrylab", "run", "--quick", "--study", "power", PATH=str(programs), **joined
    )
    assert "== power ==" in done.stdout
    assert not (root / ".git").exists()
    assert "champions/power" in (root / "dvc.lock").read_text()
    assert "git_commit" not in runs(root, "power")[0].data.params


def test_changed_code_reruns_the_studies_that_use_it(source, tmp_path):
    programs = install(tmp_path, f"git+{source.as_uri()}")
    path = f"{programs}:{environment()['PATH']}"
    call(tmp_path, programs / "ferrylab", "init", "work")
    root = tmp_path / "work"

    def revisions():
        call(root, "dvc", "repro", "snapshot", PATH=path)
        return {path.stem: path.read_text() for path in (root / "build/revisions").rglob("*.json")}

    before = revisions()
    [variation] = programs.parent.glob("lib/*/site-packages/ferrylab/naval/hull/family.py")
    variation.write_text(variation.read_text(encoding="utf-8") + "\nEDITED = True\n", encoding="utf-8")
    assert [name for name, text in revisions().items() if text != before[name]] == ["hull"]


def test_bare_dvc_repro_works_in_a_fresh_clone(source, tmp_path):
    call(tmp_path, "git", "clone", "-q", source, "clone")
    root = tmp_path / "clone"
    assert not (root / "data").exists()
    edit_params(root, lambda params: params.update(quick=True, studies={"power": params["studies"]["power"]}))
    call(root, "dvc", "repro")
    assert (root / "reports/power/leaderboard.csv").is_file()
    assert call(root, "git", "status", "--porcelain").stdout.split() == ["M", "params.yaml", "??", "dvc.lock"]
