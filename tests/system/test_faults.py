"""Real faults, and the run after them."""

import json
import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

import psutil
import pytest
from stack import (
    all_ended,
    background,
    call,
    champion_version,
    comparisons,
    edit_params,
    fetch,
    free_port,
    mlflow_client,
    predict_through_mlflow,
    run_here,
    runs,
    wait_for,
    write_table,
)

from ferrylab.workspace.champions import load_champion, standing
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.results import load_result


@pytest.fixture
def root(copy):
    return copy


@pytest.fixture
def listener():
    """The address of a web hook on loopback, and the texts that it is sent."""
    heard = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            heard.append(json.loads(self.rfile.read(int(self.headers["Content-Length"])))["text"])
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Hook) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/hook", heard
        server.shutdown()


def flow_runs(joined, root):
    """This workspace's runs on the server, oldest first."""
    found = fetch(f"{joined['PREFECT_API_URL']}/flow_runs/filter", {"sort": "START_TIME_DESC"})
    return [run for run in reversed(found) if run["parameters"]["root"] == str(root)]


def recorded(joined, kind, run):
    return fetch(f"{joined['PREFECT_API_URL']}/{kind}/filter", {"flow_runs": {"id": {"any_": [run["id"]]}}})


def need_workers(root):
    """Least squares is fitted on the spot. Another family goes to a worker."""
    edit_params(root, lambda params: params["studies"]["one"].update(models=["stepwise", "GMDH"]))


def has_worker(process):
    children = psutil.Process(process.pid).children()
    with suppress(psutil.NoSuchProcess):
        return any("LokyProcess" in " ".join(child.cmdline()) for child in children)
    return False


def champion(root):
    return load_champion(Workspace(root), "one").to_dict()


def assert_sound(root):
    """The champion loads, the workspace and the registry agree on it, and no run is left open."""
    assert champion(root)["formula"]["name"] == "y"
    assert standing(Workspace(root), "one").version == champion_version(root, "one")
    assert {run.info.status for run in runs(root, "one")} == {"FINISHED"}
    assert not [path for name in ("build", "reports") for path in (root / name).rglob(".draft-*")]


def test_a_killed_run_ends_as_crashed_and_leaves_data_and_champion_whole(root, joined, listener, tmp_path):
    edit_params(root, lambda params: params.update(notify=listener[0]))
    before, log = champion(root), tmp_path / "log"
    need_workers(root)
    write_table(root / "data/one.csv", seed=1, rows=60)
    table, pointer = (root / "data/one.csv").read_bytes(), (root / "data.dvc").read_bytes()
    moments = {
        "snapshot": lambda: (root / "data.dvc").read_bytes() != pointer,
        "ingest": lambda: (root / "build/.draft-tables").exists(),
        "fitting": lambda: has_worker(process),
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
        assert flow_runs(joined, root)[-1]["state_type"] == "CRASHED"
    assert len(listener[1]) == len(moments)
    assert "killed before it could finish" in listener[1][0]
    run_here(root)
    assert_sound(root)
    assert champion(root) != before
    assert len(comparisons(root, "one")) == 2
    assert len(runs(root, "one")) == 2 + len(load_result(Workspace(root), "one").result.runs)


def main_thread(process):
    return process.pid


def another_thread(process):
    """Linux hands a signal to the thread whose number it was sent to."""
    if sys.platform != "linux":
        pytest.skip("only Linux lets a test choose the thread that takes a signal")
    return min(thread.id for thread in psutil.Process(process.pid).threads() if thread.id != process.pid)


@pytest.mark.parametrize("receiver", [main_thread, another_thread])
def test_a_stopped_run_ends_without_a_traceback(root, joined, tmp_path, receiver):
    before, log = champion(root), tmp_path / "log"
    need_workers(root)
    with background(root, "ferrylab", "run", log=log, **joined) as process:
        wait_for(lambda: has_worker(process), "a worker", 0.01)
        os.kill(receiver(process), signal.SIGTERM)
        assert process.wait(120) == 130
    assert "Traceback" not in log.read_text()
    assert log.read_text().splitlines()[-1] == "Run FAILED: stopped before its end."
    assert (champion(root), flow_runs(joined, root)[-1]["state_type"]) == (before, "CRASHED")


def test_a_run_is_stopped_at_its_time_limit_and_a_saved_block_is_told(root, joined, listener):
    [kind] = fetch(
        f"{joined['PREFECT_API_URL']}/block_types/filter",
        {"block_types": {"slug": {"any_": ["custom-webhook"]}}},
    )
    [schema] = fetch(
        f"{joined['PREFECT_API_URL']}/block_schemas/filter",
        {"block_schemas": {"block_type_id": {"any_": [kind["id"]]}}},
    )
    block = {"name": "office", "url": listener[0], "json_data": {"text": "{{body}}"}}
    saved = {"name": "office", "data": block, "block_type_id": kind["id"], "block_schema_id": schema["id"]}
    fetch(f"{joined['PREFECT_API_URL']}/block_documents/", saved)
    edit_params(root, lambda params: params.update(time_limit_minutes=0.005, notify="custom-webhook/office"))
    done = call(root, "ferrylab", "run", "--force", expect=1, **joined)
    assert done.stderr.splitlines()[-1].startswith("Run FAILED: The run passed its limit of 0.005 minutes")
    assert ("Traceback" in done.stderr, flow_runs(joined, root)[-1]["state_type"]) == (False, "FAILED")
    assert ["passed its limit" in text for text in listener[1]] == [True]


def test_an_unreadable_file_fails_its_task_on_every_run(root, joined, listener):
    (root / "data/broken.xlsx").write_bytes(b"PK\x03\x04 cut short")
    edit_params(root, lambda params: params.update(notify=listener[0]))
    run_here(root)
    done = call(root, "ferrylab", "run", expect=2, **joined)
    assert "ingest: up to date" in done.stderr
    assert done.stderr.splitlines()[-1] == "Run FAILED: broken.xlsx unreadable; one done."
    [run] = flow_runs(joined, root)
    failed = [
        task["name"] for task in recorded(joined, "task_runs", run) if task["state_type"] != "COMPLETED"
    ]
    assert (run["state_type"], failed) == ("FAILED", ["read"])
    assert {item["key"] for item in recorded(joined, "artifacts", run)} >= {
        "one-leaderboard",
        "data-warnings",
    }
    assert ["broken.xlsx" in text for text in listener[1]] == [True]


def test_with_nothing_to_do_neither_the_stack_nor_a_server_is_loaded(root):
    run_here(root)
    done = call(root, "python", "-X", "importtime", "-m", "ferrylab", "run")
    loaded = set(re.findall(r"\| +(\w+)$", done.stderr, re.MULTILINE))
    assert "pandas" in loaded
    assert not loaded & {"prefect", "mlflow", "dvc", "great_expectations", "sklearn", "matplotlib"}
    assert ("== one ==" in done.stdout, done.stderr.splitlines()[-1]) == (True, "Run succeeded: one done.")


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
    run_here(root)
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
    run_here(root)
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
    tasks = recorded(joined, "task_runs", flow_runs(joined, root)[-1])
    failed = {task["name"] for task in tasks if task["state_type"] == "FAILED"}
    assert failed >= {"power", "one: ANFIS"} and failed & {"read", "validate"}
    assert_sound(root)


def test_a_users_files_among_the_results_are_kept_and_named(root, capsys):
    mine = {"one/notes.txt": "a", "one/models/linear/mine.py": "b", "data/checked.txt": "c"}
    for name, text in mine.items():
        (root / "reports" / name).write_text(text)
    write_table(root / "data/one.csv", seed=4)
    run_here(root)
    kept = {path.name: path.read_text() for path in root.glob("displaced/*/**/*") if path.is_file()}
    assert kept == {"notes.txt": "a", "mine.py": "b", "checked.txt": "c"}
    assert "reports/one/ anew: models/linear/mine.py, notes.txt." in capsys.readouterr().err


def test_a_champion_that_the_last_run_could_not_renew_says_so(root, capsys):
    (root / "data/one.csv").write_text("a,b\n1,2\n")
    assert run_here(root) == {"one": "rejected"}
    champion(root)
    assert "The champion of 'one' predates the last run" in capsys.readouterr().err


def test_a_moved_workspace_keeps_its_runs_and_models(root, tmp_path):
    run_here(root)
    new = root.rename(tmp_path / "new näme")
    run_here(new)
    assert not root.exists()
    assert all(mlflow_client(new).list_artifacts(run.info.run_id) for run in runs(new, "one"))
    assert predict_through_mlflow(new, "one", {"a": 1, "b": 1}, tmp_path) == pytest.approx(1, abs=0.1)


def test_a_killed_run_takes_its_own_server_with_it_and_is_recorded_there(root, tmp_path):
    with background(root, "ferrylab", "run", log=tmp_path / "log") as process:
        wait_for((root / ".ferrylab/prefect/prefect.db").exists, "the server's first migration")
        children = psutil.Process(process.pid).children()
        os.kill(process.pid, signal.SIGKILL)
        wait_for(lambda: all_ended(children), "the server to end by itself")
    assert children
    need_workers(root)
    with background(root, "ferrylab", "run", log=tmp_path / "log") as process:
        wait_for(lambda: has_worker(process), "a worker")
        children = psutil.Process(process.pid).children()
        os.kill(process.pid, signal.SIGKILL)
        wait_for(lambda: all_ended(children), "the server to end by itself")
    with closing(sqlite3.connect(root / ".ferrylab/prefect/prefect.db")) as database:
        assert database.execute("SELECT state_type FROM flow_run").fetchall() == [("CRASHED",)]
    run_here(root)
    assert_sound(root)
