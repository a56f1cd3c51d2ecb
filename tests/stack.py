"""Helpers for the tests that run the real commands and servers, all on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import Request, urlopen

import numpy as np
import pandas as pd
import psutil
import yaml

from ferrylab.tasks.ingest import ingest
from ferrylab.tasks.report import write_report
from ferrylab.tasks.repository.recording import record_results
from ferrylab.tasks.snapshot import snapshot
from ferrylab.tasks.study import run_study
from ferrylab.workspace.create import create_workspace
from ferrylab.workspace.environment import silence_telemetry
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.lock import locked
from ferrylab.workspace.params import load_params

CHECKOUT = Path(__file__).parents[1]
PATIENCE_S = 600


def environment(**extra):
    """This environment as a user has it after activating it, with no server named."""
    silence_telemetry()
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PREFECT_API", "PREFECT_HOME", "MLFLOW_TRACKING", "FERRYLAB_WORKSPACE"))
    }
    identity = {
        f"GIT_{role}_{key}": value
        for role in ("AUTHOR", "COMMITTER")
        for key, value in (("NAME", "test"), ("EMAIL", "test@example.invalid"))
    }
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return {**inherited, **identity, "PATH": path, **extra}


def call(folder, *command, expect=0, **env):
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env=environment(**env),
        capture_output=True,
        text=True,
        timeout=PATIENCE_S,
    )
    assert expect is None or done.returncode == expect, (
        f"{command}: exit {done.returncode}\n{done.stdout}{done.stderr}"
    )
    return done


@contextmanager
def background(folder, *command, log, **env):
    """A process that is stopped, with all that it started, when the block ends."""
    with log.open("wb") as output:
        process = subprocess.Popen(
            list(map(str, command)),
            cwd=folder,
            env=environment(**env),
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_for(condition, what, interval=0.1):
    deadline = time.monotonic() + PATIENCE_S / 2
    while time.monotonic() < deadline:
        with suppress(OSError):
            if value := condition():
                return value
        time.sleep(interval)
    raise AssertionError(f"gave up waiting for {what}")


def all_ended(processes):
    def has_ended(process):
        with suppress(psutil.NoSuchProcess):
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        return True

    return all(map(has_ended, processes))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def fetch(url, body=None):
    data = None if body is None else json.dumps(body).encode()
    with urlopen(Request(url, data, {"Content-Type": "application/json"}), timeout=30) as answer:
        text = answer.read().decode()
    return text if body is None else json.loads(text)


def write_table(path, seed=0, rows=40):
    """A synthetic table that is curved in ``a``, so that stepwise beats the linear baseline."""
    rng = np.random.default_rng(seed)
    a, b = rng.uniform(-2, 2, (2, rows))
    pd.DataFrame({"a": a, "b": b, "y": a**2 + b - 1 + rng.normal(0, 0.1, rows)}).round(4).to_csv(
        path, index=False
    )


def small_workspace(root, studies=("one",), **params):
    """A workspace of small synthetic studies, which take the same path as the large ones."""
    workspace = create_workspace(root, empty=True)
    for seed, name in enumerate(studies):
        write_table(workspace.data / f"{name}.csv", seed)
    blocks = {
        name: {"file": f"{name}.csv", "target": "y", "models": ["linear", "stepwise"]} for name in studies
    }
    settings = {"workers": 1, "files": {"*": {"origin": "synthetic"}}, "studies": blocks, **params}
    edit_params(workspace.root, lambda written: written.update(settings))
    return workspace


def edit_params(root, change):
    written = yaml.safe_load((root / "params.yaml").read_text(encoding="utf-8"))
    change(written)
    (root / "params.yaml").write_text(yaml.safe_dump(written, sort_keys=False), encoding="utf-8")


def metrics(root, study):
    return json.loads((root / "build" / "metrics" / f"{study}.json").read_text(encoding="utf-8"))


def mlflow_client(store):
    silence_telemetry()
    from mlflow import MlflowClient

    uri = store if isinstance(store, str) else f"sqlite:///{store / 'mlflow.db'}"
    return MlflowClient(uri, uri)


def all_runs(store, study):
    client = mlflow_client(store)
    return client.search_runs([client.get_experiment_by_name(study).experiment_id])


def runs(store, study):
    """The models' runs, without the parent of each comparison."""
    return [run for run in all_runs(store, study) if run.data.tags.get("role") != "comparison"]


def comparisons(store, study):
    return [run for run in all_runs(store, study) if run.data.tags.get("role") == "comparison"]


def run_here(root, quick=False):
    """The steps of a run in this process, which saves loading the stack again. Returns each study's state."""
    workspace = Workspace(root)
    with locked(workspace):
        params = load_params(workspace).overridden(quick=quick)
        snapshot(workspace, params)
        ingest(workspace, params)
        states = {study: run_study(workspace, params, study) for study in params.studies}
        write_report(workspace, params)
        record_results(workspace, params)
    assert not [status for status in states.values() if status.state == "failed"]
    return {study: status.state for study, status in states.items()}


def git(root, *words, **options):
    return call(root, "git", *words, **options).stdout.strip()


def share(root, parent):
    """Give a workspace a git remote and a DVC remote, and push to the first."""
    git(parent, "init", "-q", "--bare", "--initial-branch", git(root, "branch", "--show-current"), "origin")
    git(root, "remote", "add", "origin", parent / "origin")
    with (root / ".dvc/config").open("a") as config:
        config.write(f"    remote = team\n['remote \"team\"']\n    url = {parent / 'storage'}\n")
    commit(root)
    git(root, "push", "-qu", "origin", "HEAD")


def champion_version(store, study):
    return int(mlflow_client(store).get_model_version_by_alias(f"ferrylab-{study}", "champion").version)


def predict_through_mlflow(store, study, case, folder):
    """The registered champion's answer, from a new process in another folder."""
    script = (
        "import json, sys, mlflow, pandas\n"
        "model = mlflow.pyfunc.load_model(sys.argv[1])\n"
        "print(model.predict(pandas.DataFrame([json.loads(sys.argv[2])]))['prediction'][0])"
    )
    uri = store if isinstance(store, str) else f"sqlite:///{store / 'mlflow.db'}"
    model = f"models:/ferrylab-{study}@champion"
    return float(
        call(folder, "python", "-c", script, model, json.dumps(case), MLFLOW_TRACKING_URI=uri).stdout
    )


def copy_checkout(folder):
    """A repository of the files that a clone would have, uncommitted edits included."""
    names = call(CHECKOUT, "git", "ls-files", "-z", "--cached").stdout.split("\0")
    for name in names:
        if (CHECKOUT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes((CHECKOUT / name).read_bytes())
    call(folder, "git", "init", "-q")
    commit(folder)
    return folder


def commit(folder):
    call(folder, "git", "add", "-A")
    call(folder, "git", "commit", "-qm", "State")
