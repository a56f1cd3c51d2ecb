"""The package away from its checkout. New environments borrow the dependencies of this one."""

import re
import shlex
import shutil
import sys
import sysconfig
import zipfile
from pathlib import Path
from urllib.parse import urljoin

import pytest
from stack import (
    CHECKOUT,
    background,
    call,
    copy_checkout,
    edit_params,
    environment,
    fetch,
    free_port,
    runs,
    wait_for,
)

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


@pytest.fixture(scope="module")
def programs(source, tmp_path_factory):
    """The bin folder of an environment with the wheel."""
    folder = tmp_path_factory.mktemp("wheel")
    call(source, sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "-w", folder, ".")
    [wheel] = folder.glob("*.whl")
    tracked = call(source, "git", "ls-files", "src/ferrylab", "expectations", "flows", "tasks").stdout.split()
    packed = set(zipfile.ZipFile(wheel).namelist())
    assert {f"ferrylab/{name.removeprefix('src/ferrylab/')}" for name in tracked} <= packed
    return install(folder, wheel)


def test_the_walk_through_holds_for_a_wheel_without_git(programs, tmp_path, joined):
    assert shutil.which("git", path=programs) is None
    page = (CHECKOUT / "docs/walkthrough.md").read_text(encoding="utf-8")
    steps = re.findall(r"```sh\n(.*?)```\s*```text\n(.*?)```", page, re.DOTALL)
    assert len(steps) == page.count("```sh") > 3
    root = tmp_path
    for commands, quoted in steps:
        for program, *words in map(shlex.split, commands.splitlines()):
            if program == "cd":
                root /= words[0]
                continue
            words += ["--quick"] * (words[0] == "run")
            done = call(root, programs / program, *words, PATH=str(programs), **joined)
        assert_quoted(quoted, done.stdout + done.stderr)
    assert all((root / name).is_file() for name in ("lines.png", "space.html", "reports/index.html"))
    assert not (root / ".git").exists()
    assert "champions/power" in (root / "dvc.lock").read_text()
    assert "git_commit" not in runs(root, "power")[0].data.params


def test_the_readmes_result_is_what_a_wheel_prints_without_a_workspace(programs, tmp_path):
    page = (CHECKOUT / "README.md").read_text(encoding="utf-8")
    concept, quoted = re.search(r"```yaml\n(.*?)```.*?```text\n(.*?)```", page, re.DOTALL).groups()
    (tmp_path / "ferry.yaml").write_text(concept, encoding="utf-8")
    assert_quoted(quoted, call(tmp_path, programs / "ferrylab", "assess", "ferry.yaml").stdout)


def assert_quoted(quoted, printed):
    """A page may leave lines out, and wrap them differently."""
    for line in quoted.splitlines():
        assert " ".join(line.removeprefix("...").split()) in " ".join(printed.split())


def test_a_wheel_serves_the_explorer(programs, tmp_path):
    address = f"http://127.0.0.1:{(port := free_port())}/"
    with background(
        tmp_path, programs / "ferrylab", "explore", "--port", port, "--no-browser", log=tmp_path / "log"
    ):
        page = wait_for(lambda: fetch(address), "the explorer")
        files = re.findall(r'<(?:script|link)[^>]* (?:src|href)="(?!data:)([^"]+)"', page)
        assert files
        assert all(fetch(urljoin(address, name)) for name in [*files, "plotly.min.js"])
        assert fetch(f"{address}api/assess", {})["figures"]["rule"] == "EEDI phase 3"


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
