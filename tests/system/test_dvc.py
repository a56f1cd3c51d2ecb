"""Bare DVC commands in a workspace."""

import json
import re
import shutil

import pytest
from stack import call, commit, edit_params, metrics, runs, small_workspace, write_table


def stages_run(root, **options):
    return re.findall(r"Running stage '(.+?)'", call(root, "dvc", "repro", **options).stdout)


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """The tests of this file tell one story, and each leaves the workspace up to date."""
    root = small_workspace(tmp_path_factory.mktemp("dvc") / "my work", ("one", "two")).root
    assert stages_run(root) == ["snapshot", "ingest", "study@one", "study@two", "report"]
    commit(root)
    return root


def test_with_nothing_changed_nothing_runs(root):
    assert stages_run(root) == ["snapshot"]
    assert call(root, "git", "status", "--porcelain").stdout == ""


def test_new_data_reruns_its_study_alone_and_an_earlier_version_brings_back_its_metrics(root):
    before, pointer, table = (
        metrics(root, "one"),
        (root / "data.dvc").read_text(),
        (root / "data/one.csv").read_text(),
    )
    write_table(root / "data" / "one.csv", seed=7)
    assert stages_run(root) == ["snapshot", "ingest", "study@one", "report"]
    assert (root / "data.dvc").read_text() != pointer
    assert (len(runs(root, "one")), len(runs(root, "two"))) == (4, 2)
    diff = json.loads(call(root, "dvc", "metrics", "diff", "--json").stdout)["build/metrics/one.json"]["rmse"]
    assert (diff["old"], diff["new"]) == (before["rmse"], metrics(root, "one")["rmse"])
    assert diff["diff"] != 0

    call(root, "git", "checkout", "data.dvc")
    call(root, "dvc", "repro")
    assert (root / "data/one.csv").read_text() == table
    assert metrics(root, "one") == before
    commit(root)


def test_an_experiment_changes_one_parameter(root):
    before = metrics(root, "two")
    output = call(root, "dvc", "exp", "run", "-S", "studies.two.target=b").stdout
    assert re.findall(r"Running stage '(.+?)'", output) == ["snapshot", "study@two", "report"]
    assert metrics(root, "two") != before


def test_absent_data_comes_back_from_the_cache(root):
    table = (root / "data/two.csv").read_text()
    shutil.rmtree(root / "data")
    assert stages_run(root) == ["snapshot"]
    assert (root / "data/two.csv").read_text() == table


def test_a_failing_study_fails_the_repro_but_not_the_other_study(root):
    def change(params):
        params["studies"]["one"]["target"] = "nowhere"
        params["studies"]["two"]["target"] = "y"
        params["studies"]["two"]["folds"] = 4

    before = metrics(root, "two")
    edit_params(root, change)
    done = call(root, "dvc", "repro", expect=None)
    assert done.returncode != 0
    assert "one rejected: one.csv: there is no column 'nowhere'" in done.stderr
    assert metrics(root, "one") == {}
    assert metrics(root, "two") != before
    assert "last good result" in (root / "reports/index.html").read_text(encoding="utf-8")
