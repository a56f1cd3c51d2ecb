"""Which model is champion, and what MLflow holds of each comparison."""

import json
import shutil

import pandas as pd
import pytest
from stack import (
    CHECKOUT,
    champion_version,
    comparisons,
    edit_params,
    metrics,
    mlflow_client,
    run_here,
    runs,
    write_table,
)

from ferrylab.workspace.champions import load_champion, standing
from ferrylab.workspace.layout import Workspace


def champion(root):
    return load_champion(Workspace(root), "one").to_dict()


def decision(root):
    return standing(Workspace(root), "one")


def change(root, **settings):
    edit_params(root, lambda params: params["studies"]["one"].update(settings))


def test_a_changed_target_or_a_removed_feature_replaces_the_champion(copy, cli, monkeypatch):
    def predict_at_two():
        answer = cli("predict", "one", "case.csv", "--format", "json")
        return answer.rows[0]["prediction"], answer.err

    monkeypatch.chdir(copy)
    shutil.copy(CHECKOUT / "tests/cases/studies/tow.csv", copy / "data/one.csv")
    (copy / "case.csv").write_text("v\n2\n")
    change(copy, target="power", features=["v"], models=["linear"])
    run_here(copy)
    assert predict_at_two()[0] == pytest.approx(64, rel=0.02)

    change(copy, target="drag", features=["v", "power"])
    assert "still answers for power" in predict_at_two()[1]
    run_here(copy)
    assert "predicts power, and the target is now drag" in decision(copy).reason

    change(copy, features=["v"])
    run_here(copy, quick=True)  # even a quick one, as the full model answers another question
    assert "reads power, which the study no longer uses" in decision(copy).reason
    prediction, remarks = predict_at_two()
    assert (prediction, "predates" in remarks) == (pytest.approx(32, rel=0.02), False)


def test_a_quick_run_leaves_a_full_champion_and_a_full_run_follows_the_settings(copy):
    full = champion(copy)
    change(copy, models=["linear"])
    run_here(copy, quick=True)
    assert (champion(copy), decision(copy).reason) == (full, "a quick run does not displace a full one")
    run_here(copy)
    assert (champion(copy)["name"], champion_version(copy, "one")) == ("linear", 2)


def test_a_promotion_can_be_undone_and_the_alias_followed(copy, cli, monkeypatch):
    def log(*flags):
        return cli("champion", "one", "--format", "json", *flags).rows

    monkeypatch.chdir(copy)
    first = champion(copy)
    write_table(copy / "data/more.csv", seed=4)
    change(copy, file="*.csv")
    run_here(copy)
    second = champion(copy)
    assert (second != first, champion_version(copy, "one")) == (True, 2)
    latest = comparisons(copy, "one")[0]
    assert latest.data.tags["changed"] == "file: one.csv → *.csv; data: +more.csv, 40 → 80 rows"

    recorded = (copy / "dvc.lock").read_text()
    assert log("--undo")[-1]["version"] == champion_version(copy, "one") == 1
    assert (copy / "dvc.lock").read_text() != recorded
    run_here(copy)
    assert champion(copy) == first

    mlflow_client(copy).set_registered_model_alias("ferrylab-one", "champion", "2")
    assert log("--sync")[-1]["action"] == "adopted"
    history = log()
    shutil.rmtree(copy / "champions")
    run_here(copy)
    assert log() == history
    for folder in ("champions", ".ferrylab/champions"):
        shutil.rmtree(copy / folder)
    run_here(copy)
    assert champion(copy) == second


def test_a_comparison_is_a_parent_run_whose_models_load(finished):
    import mlflow

    [parent], children = comparisons(finished, "one"), runs(finished, "one")
    best = pd.read_csv(finished / "reports/one/leaderboard.csv").iloc[0]
    assert parent.info.run_name == f"stepwise: rmse {best['rmse']:.4g} (first comparison)"
    assert parent.data.metrics["rmse"] == metrics(finished, "one")["rmse"]
    assert [(run.info.run_name, run.data.tags["rank"]) for run in children] == [
        ("stepwise", "1"),
        ("linear", "2"),
    ]
    for run in children:
        assert run.data.tags["mlflow.parentRunId"] == parent.info.run_id
        logged = mlflow_client(finished).get_logged_model(run.outputs.model_outputs[0].model_id)
        model = mlflow.pyfunc.load_model(logged.artifact_location)
        assert model.metadata.signature.inputs.input_names() == list(model.input_example) == ["a", "b"]
        assert run.info.run_name in model.metadata.metadata["title"]
        assert model.predict(model.input_example)["in_domain"].all()


def test_a_deleted_store_is_filled_again_without_a_fit(copy):
    before = champion(copy), (copy / "reports/one/result.json").read_text()
    (copy / "mlflow.db").unlink()
    run_here(copy)
    assert (champion(copy), (copy / "reports/one/result.json").read_text()) == before
    assert [run.info.run_name for run in runs(copy, "one")] == ["stepwise", "linear"]
    assert champion_version(copy, "one") == 1


def test_a_move_repairs_our_experiments_and_no_others(copy, tmp_path):
    client = mlflow_client(copy)
    places = {"theirs": (tmp_path / "mlruns/theirs").as_uri(), "other": f"{tmp_path}/mlruns/one"}
    foreign = {
        name: client.create_run(client.create_experiment(name, place)) for name, place in places.items()
    }
    run_here(copy)
    for name, place in places.items():
        assert client.get_experiment_by_name(name).artifact_location == place
        assert client.get_run(foreign[name].info.run_id).info.artifact_uri.startswith(place)
    version = client.get_model_version_by_alias("ferrylab-one", "champion")
    ours = [
        version.source,
        client.get_logged_model(runs(copy, "one")[0].outputs.model_outputs[0].model_id).artifact_location,
    ]
    assert all(place.startswith(copy.as_uri()) for place in [*ours, runs(copy, "one")[0].info.artifact_uri])


def test_warnings_on_the_data_come_before_the_results_and_apart_from_notes(copy, monkeypatch, capsys):
    from ferrylab.tasks import data_files

    def read_with_doubt(*arguments):
        table = read(*arguments)
        table.warnings.append("one.csv: <b> may be in feet")
        return table

    read = data_files.read_own_table
    monkeypatch.setattr(data_files, "read_own_table", read_with_doubt)
    (copy / "reports/data/intake.json").unlink()
    run_here(copy)
    capsys.readouterr()
    run_here(copy)
    assert "warning: one.csv: <b> may be in feet" in capsys.readouterr().err
    intake = json.loads((copy / "reports/data/intake.json").read_text())
    assert (intake["warnings"], "feet" in str(intake["notes"])) == (["one.csv: <b> may be in feet"], False)
    page = (copy / "reports/index.html").read_text(encoding="utf-8")
    assert page.index('<p class="warning">one.csv: &lt;b&gt; may') < page.index('class="cards"')
