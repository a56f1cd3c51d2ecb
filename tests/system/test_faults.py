"""Real faults, and the run after them."""

import json
import os
import shutil
import signal
import subprocess

import psutil
import pytest
from stack import (
    all_ended,
    background,
    call,
    champion_version,
    edit_params,
    free_port,
    metrics,
    mlflow_client,
    predict_through_mlflow,
    runs,
    small_workspace,
    wait_for,
    write_table,
)

from ferrylab.workspace.champions import load_champion, standing
from ferrylab.workspace.layout import Workspace


@pytest.fixture(scope="module")
def finished(tmp_path_factory, joined):
    root = small_workspace(tmp_path_factory.mktemp("faults") / "original").root
    call(root, "ferrylab", "run", **joined)
    return root


@pytest.fixture
def root(finished, tmp_path):
    """A copy of a workspace that has a champion."""
    return shutil.copytree(finished, tmp_path / "a copy")


def champion(root):
    return load_champion(Workspace(root), "one").to_dict()


def assert_sound(root):
    """The champion loads, the workspace and the registry agree on it, and no run is left open."""
    assert champion(root)["name"] == "stepwise"
    assert standing(Workspace(root), "one").version == champion_version(root, "one")
    assert {run.info.status for run in runs(root, "one")} == {"FINISHED"}
    assert not [path for name in ("build", "reports") for path in (root / name).rglob(".draft-*")]


def test_a_run_killed_at_each_stage_leaves_data_and_champion_whole(root, joined, tmp_path):
    before, log = champion(root), tmp_path / "log"
    write_table(root / "data/one.csv", seed=1, rows=60)
    table, pointer = (root / "data/one.csv").read_bytes(), (root / "data.dvc").read_bytes()
    moments = {
        "snapshot": lambda: (root / "data.dvc").read_bytes() != pointer,
        "ingest": lambda: (root / "build/.draft-tables").exists(),
        "fitting": lambda: len(psutil.Process(process.pid).children()) > 1,
        "tracking": lambda: (root / ".ferrylab/open-run-one").exists(),
        "promotion": lambda: len(list((root / "champions/one").glob("[!.]*.json"))) > 2,
    }
    for stage, has_come in moments.items():
        with background(root, "ferrylab", "run", log=log, **joined) as process:
            wait_for(lambda: has_come() or process.poll() is not None, stage, 0.002)  # noqa: B023
            assert process.poll() is None, f"the run ended before {stage}: {log.read_text()}"
            children = psutil.Process(process.pid).children(recursive=True)
            process.kill()
            wait_for(lambda: all_ended(children), "the workers to end by themselves")  # noqa: B023
        assert (root / "data/one.csv").read_bytes() == table
        assert champion(root) == before
    call(root, "ferrylab", "run", **joined)
    assert_sound(root)
    assert champion(root) != before
    assert len(runs(root, "one")) == 4


def test_a_stopped_run_ends_without_a_traceback(root, joined, tmp_path):
    before, log = champion(root), tmp_path / "log"
    with background(root, "ferrylab", "run", "--force", log=log, **joined) as process:
        wait_for(lambda: len(psutil.Process(process.pid).children()) > 1, "a worker", 0.01)
        process.terminate()
        assert process.wait(120) == 130
    assert "Traceback" not in log.read_text()
    assert champion(root) == before


def test_a_flow_and_dvc_at_once_do_the_work_once(root, joined, tmp_path):
    write_table(root / "data/one.csv", seed=2)
    with (
        background(root, "ferrylab", "run", log=tmp_path / "flow", **joined) as flow,
        background(root, "dvc", "repro", log=tmp_path / "dvc") as dvc,
    ):
        codes = flow.wait(300), dvc.wait(300)
    assert codes == (0, 0), (tmp_path / "flow").read_text() + (tmp_path / "dvc").read_text()
    assert_sound(root)
    assert len(runs(root, "one")) == 4


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", disk]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("a full disk needs the right to mount a small one")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_full_disk_is_named_and_the_next_run_recovers(finished, small_disk, joined):
    root = shutil.copytree(finished, small_disk / "work")
    before = champion(root)
    write_table(root / "data/one.csv", seed=3)
    table = (root / "data/one.csv").read_bytes()
    for spare_bytes in (0, 120_000):  # fails at the first write, then in the middle of the study
        (small_disk / "filler").unlink(missing_ok=True)
        (small_disk / "filler").write_bytes(bytes(shutil.disk_usage(small_disk).free - spare_bytes))
        done = call(root, "ferrylab", "run", expect=1, **joined)
        assert "No space left" in done.stderr or "disk is full" in done.stderr
        assert "Traceback" not in done.stderr
        assert (champion(root), (root / "data/one.csv").read_bytes()) == (before, table)
    (small_disk / "filler").unlink()
    call(root, "ferrylab", "run", **joined)
    assert_sound(root)
    assert champion(root) != before


def test_servers_that_are_down_are_named_and_the_next_run_restores_a_deleted_file(root, joined):
    before, nobody = champion(root), f"http://127.0.0.1:{free_port()}"
    done = call(root, "ferrylab", "run", expect=1, PREFECT_API_URL=f"{nobody}/api")
    assert f"Prefect server at {nobody}/api does not answer" in done.stderr
    done = call(root, "ferrylab", "run", expect=1, MLFLOW_TRACKING_URI=nobody, **joined)
    assert "MLflow server at 127.0.0.1" in done.stderr
    assert "Traceback" not in done.stderr
    assert champion(root) == before
    (root / "reports/one/leaderboard.png").unlink()
    call(root, "ferrylab", "run", **joined)
    assert (root / "reports/one/leaderboard.png").is_file()
    assert len(runs(root, "one")) == 2


def test_a_failing_family_and_a_failing_study_leave_the_rest(root, joined):
    def change(params):
        grid_that_explodes = {"ANFIS": {"partition": "grid", "n_sets": 500}}
        params["studies"]["one"] |= {"models": ["ANFIS", "stepwise"], "model_settings": grid_that_explodes}
        params["studies"]["power"] = {}

    edit_params(root, change)
    (root / "data/fleet.csv").write_text(
        "name,lpp_m,beam_m,draught_m,dwt_t,gt,speed_kn\nA,170,27,6.5,5000,30000,22\n"
    )
    done = call(root, "ferrylab", "run", expect=2, **joined)
    assert "ANFIS could not be fitted" in done.stderr
    assert "power rejected: fleet.csv" in done.stderr
    assert "main_power_kw" in done.stderr
    assert "Traceback" not in done.stderr
    assert "== one ==" in done.stdout
    assert_sound(root)


def test_a_moved_workspace_keeps_its_runs_and_models(joined, tmp_path):
    old = small_workspace(tmp_path / "old name").root
    call(old, "ferrylab", "run", **joined)
    new = old.rename(tmp_path / "new näme")
    done = call(new, "ferrylab", "run", **joined)
    assert "one: up to date" in done.stderr
    assert not old.exists()
    assert all(mlflow_client(new).list_artifacts(run.info.run_id) for run in runs(new, "one"))
    assert predict_through_mlflow(new, "one", {"a": 1, "b": 1}, tmp_path) == pytest.approx(1, abs=0.1)


def test_a_worse_model_is_not_promoted_and_a_promotion_can_be_undone(root, joined):
    def log(*flags):
        return json.loads(call(root, "ferrylab", "champion", "one", "--format", "json", *flags).stdout)

    first = champion(root)
    edit_params(root, lambda params: params["studies"]["one"].update(models=["linear"]))
    call(root, "ferrylab", "run", **joined)
    assert log()[-1]["action"] == "kept"
    assert "on the same folds" in log()[-1]["reason"]
    assert (champion(root), champion_version(root, "one")) == (first, 1)

    edit_params(root, lambda params: params["studies"]["one"].update(models=["stepwise"]))
    write_table(root / "data/one.csv", seed=4)
    call(root, "ferrylab", "run", **joined)
    second = champion(root)
    assert (second != first, champion_version(root, "one")) == (True, 2)
    assert log("--undo")[-1]["version"] == champion_version(root, "one") == 1
    assert champion(root) == first

    mlflow_client(root).set_registered_model_alias("ferrylab-one", "champion", "2")
    shutil.rmtree(root / "champions")
    assert log("--sync")[-1]["action"] == "adopted"
    assert champion(root) == second


def test_a_deleted_store_is_filled_again(root, joined):
    before = champion(root), metrics(root, "one")
    (root / "mlflow.db").unlink()
    call(root, "ferrylab", "run", **joined)
    assert (champion(root), metrics(root, "one")) == before
    assert {"linear", "stepwise"} <= {run.info.run_name for run in runs(root, "one")}
    assert_sound(root)


def test_a_killed_first_run_takes_its_server_with_it(tmp_path):
    root = small_workspace(tmp_path / "work").root
    with background(root, "ferrylab", "run", log=tmp_path / "log") as process:
        wait_for((root / ".ferrylab/prefect/prefect.db").exists, "the server's first migration")
        children = psutil.Process(process.pid).children()
        os.kill(process.pid, signal.SIGKILL)
        wait_for(lambda: all_ended(children), "the server to end by itself")
    assert children
    call(root, "ferrylab", "run")
    assert_sound(root)
