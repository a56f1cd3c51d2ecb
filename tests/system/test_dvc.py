"""Bare DVC commands, between two analysts. The tests tell one story, and each leaves Anna up to date."""

import json
import re
import shutil

import pytest
from stack import (
    call,
    champion_version,
    commit,
    comparisons,
    edit_params,
    git,
    metrics,
    run_here,
    runs,
    share,
    small_workspace,
    write_table,
)

from ferrylab.workspace.champions import load_champion
from ferrylab.workspace.layout import Workspace


def stages_run(root, *command):
    return re.findall(r"Running stage '(.+?)'", call(root, "dvc", *(command or ["repro"])).stdout)


def results(root, study="one"):
    """What must travel: the champion, the metrics, the study's result and the report."""
    texts = [(root / "reports" / name).read_bytes() for name in (f"{study}/result.json", "index.html")]
    return load_champion(Workspace(root), study).to_dict(), metrics(root, study), *texts


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """Anna's workspace after a run's steps. One study has no data, and params.yaml has no seed."""
    root = small_workspace(tmp_path_factory.mktemp("dvc") / "my work", ("one", "two")).root
    edit_params(root, lambda params: params["studies"].update(squat=None))
    edit_params(root, lambda params: [params.pop("seed"), params.pop("quick")])
    assert run_here(root) == {"one": "done", "two": "done", "squat": "skipped"}
    share(root, root.parent)
    return root


def test_a_colleague_pulls_the_results_and_fits_nothing(root):
    call(root, "dvc", "push")
    git(root.parent, "clone", "-q", "origin", "ben")
    ben = root.parent / "ben"
    call(ben, "dvc", "pull")
    assert results(ben) == results(root)
    assert stages_run(ben) == ["snapshot"]
    assert (results(ben), git(ben, "status", "--porcelain")) == (results(root), "")
    assert (len(runs(ben, "one")), champion_version(ben, "one")) == (2, 1)


def test_new_data_reruns_its_study_alone_and_an_old_commit_brings_back_its_results(root):
    before, table = results(root), (root / "data/one.csv").read_text()
    write_table(root / "data" / "one.csv", seed=7)
    assert stages_run(root) == ["snapshot", "ingest", "study@one", "report"]
    assert (len(runs(root, "one")), len(runs(root, "two"))) == (4, 2)
    diff = json.loads(call(root, "dvc", "metrics", "diff", "--json").stdout)["build/metrics/one.json"]["rmse"]
    assert (diff["old"], diff["new"]) == (before[1]["rmse"], metrics(root, "one")["rmse"])
    plots = json.loads(call(root, "dvc", "plots", "diff", "--json").stdout)
    [bars] = plots["data"]["build/plots/one/leaderboard.json"]
    shown = {(row["rev"], row["model"]) for row in bars["content"]["data"]["values"]}
    assert (len(shown), plots.get("errors")) == (4, None)
    commit(root)

    git(root, "revert", "--no-edit", "HEAD")
    call(root, "dvc", "checkout")
    assert ((root / "data/one.csv").read_text(), results(root)) == (table, before)
    run_here(root)
    assert (results(root), champion_version(root, "one")) == (before, 1)
    assert git(root, "status", "--porcelain") == ""


def test_an_experiment_never_promotes(root):
    before = results(root, "two")
    ran = stages_run(root, "exp", "run", "-n", "trial", "-S", "studies.two.models=[linear]")
    assert ran == ["snapshot", "study@two", "report"]
    assert metrics(root, "two")["rmse"] > 5 * before[1]["rmse"]
    assert (results(root, "two")[0], champion_version(root, "two")) == (before[0], 1)
    assert comparisons(root, "two")[0].data.tags["changed"].startswith("experiment trial: models: ")
    git(root, "reset", "-q", "--hard")
    call(root, "dvc", "checkout")
    assert results(root, "two") == before


def test_a_queued_experiment_keeps_its_results_and_is_taken_over_without_losing_a_file(root):
    from ferrylab.tasks.versioning import apply_experiment

    before = results(root, "two")
    call(root, "dvc", "exp", "run", "--temp", "-n", "aside", "-S", "studies.two.target=b")
    assert results(root, "two") == before
    (root / "data/notes.txt").write_text("dropped in since the last run")
    apply_experiment(Workspace(root), "aside")
    saved = json.loads((root / "reports/two/result.json").read_text())
    assert saved["provenance"]["experiment"] == "aside"
    run_here(root)
    assert (root / "data/notes.txt").read_text() == "dropped in since the last run"
    assert json.loads((root / "reports/two/result.json").read_text())["finished"] == saved["finished"]
    assert results(root, "two")[0]["formula"]["name"] == "b"
    commit(root)


def test_another_seed_reruns_the_studies(root):
    before = metrics(root, "one")["rmse"]
    edit_params(root, lambda params: params.update(seed=5))
    assert "study@one" in stages_run(root)
    assert metrics(root, "one")["rmse"] != before
    commit(root)


def test_a_failing_study_fails_each_repro_and_absent_data_comes_back(root):
    table = (root / "data/two.csv").read_text()
    shutil.rmtree(root / "data")
    edit_params(root, lambda params: params["studies"]["one"].update(target="nowhere"))
    assert run_here(root) == {"one": "rejected", "two": "done", "squat": "skipped"}
    assert ((root / "data/two.csv").read_text(), metrics(root, "one")) == (table, {})
    done = call(root, "dvc", "repro", expect=None)
    assert done.returncode != 0
    assert "one rejected: one.csv: there is no column 'nowhere'" in done.stderr
    assert "Run FAILED: one rejected; two done; squat skipped" in done.stderr
    assert "last good result" in (root / "reports/index.html").read_text(encoding="utf-8")
