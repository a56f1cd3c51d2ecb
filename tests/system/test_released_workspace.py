"""A workspace that the release made and ran, opened by the present code."""

import json

import pandas as pd
import pytest
import yaml
from release import call_release, released_text, released_workspace
from stack import call, git, mlflow_client, predict_through_mlflow, run_here, runs, share

from ferrylab.files import write_text
from ferrylab.tasks.repository.migration import has_earlier_stages, migrate_stages
from ferrylab.workspace.champions import decisions
from ferrylab.workspace.create import create_workspace, workspace_stages
from ferrylab.workspace.data_pointer import folder_md5, pointed_version
from ferrylab.workspace.layout import Workspace

FERRY = {"lpp_m": 170, "beam_m": 27, "draught_m": 6.5, "dwt_t": 5000, "speed_kn": 22}
PREDICT = ("ferrylab", "predict", "power", "../ferry.csv", "--format", "json")


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = released_workspace(tmp_path_factory.mktemp("released"))
    pd.DataFrame([FERRY, {**FERRY, "lpp_m": 60}]).to_csv(root.parent / "ferry.csv", index=False)
    return root


@pytest.fixture(scope="module")
def released_answers(root):
    return json.loads(call_release(root, *PREDICT).stdout)


def test_it_predicts_the_same_numbers(root, released_answers):
    for now, released in zip(json.loads(call(root, *PREDICT).stdout), released_answers, strict=True):
        assert {name: now[name] for name in released} == released


def test_its_champion_loads_from_mlflow(root, released_answers, tmp_path):
    served = predict_through_mlflow(root, "power", FERRY, tmp_path)
    assert served == pytest.approx(released_answers[0]["prediction"], rel=1e-12)


def test_it_assesses_and_exports_before_any_new_run(root, released_answers, cli, monkeypatch, tmp_path):
    monkeypatch.chdir(root)
    assessed = cli("assess", "../ferry.csv", "--format", "json").rows
    assert assessed[0]["power_kw"] == pytest.approx(released_answers[0]["prediction"], rel=1e-12)
    assert cli("export", "own", "--to", "python", "--model", "linear", "--out", tmp_path / "a.py").code == 0


def test_a_clone_gets_the_sample_of_its_own_day(root, tmp_path):
    call(tmp_path, "git", "clone", "-q", "--branch", "sample", root, "clone")
    clone = Workspace(tmp_path / "clone")
    named = pointed_version(clone)
    call(clone.root, "dvc", "repro", "snapshot")
    assert folder_md5(clone.data) == pointed_version(clone) == named
    assert len(pd.read_csv(clone.data / "ferries.csv")) == 333


def test_it_runs_again_with_todays_stages_and_keeps_its_history(root, released_answers):
    history = {study: decisions(Workspace(root), study) for study in ("power", "own")}
    logged = {run.info.run_id for run in runs(root, "own")}
    assert "run `dvc repro` once more" in call(root, "dvc", "repro").stderr
    assert yaml.safe_load((root / "dvc.yaml").read_text()) == yaml.safe_load(workspace_stages())
    call(root, "dvc", "checkout", "--force", expect=None)  # as an experiment begins
    run_here(root)
    for study, earlier in history.items():
        assert decisions(Workspace(root), study)[: len(earlier)] == earlier
    assert logged < {run.info.run_id for run in runs(root, "own")}
    answer = json.loads(call(root, *PREDICT).stdout)[0]
    assert released_answers[0]["lower"] < answer["prediction"] < released_answers[0]["upper"]


def test_its_results_then_travel_and_its_first_champion_can_come_back(
    root, released_answers, cli, monkeypatch
):
    monkeypatch.chdir(root)
    mlflow_client(root).set_registered_model_alias("ferrylab-power", "champion", "1")
    assert cli("champion", "power", "--sync").code == 0
    share(root, root.parent)
    call(root, "dvc", "push")
    git(root.parent, "clone", "-q", "origin", "colleague")
    call(root.parent / "colleague", "dvc", "pull")
    monkeypatch.chdir(root.parent / "colleague")
    assert cli(*PREDICT[1:]).rows[0]["prediction"] == released_answers[0]["prediction"]


def test_the_migration_keeps_the_users_edits(tmp_path):
    workspace = create_workspace(tmp_path / "work", empty=True)
    own_stage = "  # Ours\n  publish:\n    cmd: 'cp reports/index.html out.html'\n"
    own_stage += "    outs:\n      - out.html: {cache: false}\n"
    edited = (
        released_text("dvc.yaml").replace("tasks ingest", "tasks ingest && echo read  # loud") + own_stage
    )
    workspace.stages.write_text(edited)
    write_text(workspace.reports / "index.html", "kept in git")
    git(workspace.root, "add", "-f", "reports/index.html")
    assert has_earlier_stages(workspace)
    migrate_stages(workspace)
    text = workspace.stages.read_text()
    assert text.endswith("- reports/index.html: {cache: false, persist: true}\n" + own_stage)
    assert "tasks ingest && echo read  # loud" in text
    assert yaml.safe_load(text)["stages"]["study"] == yaml.safe_load(workspace_stages())["stages"]["study"]
    assert not has_earlier_stages(workspace)
