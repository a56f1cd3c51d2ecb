"""Fits on a real Dask scheduler, with a shared MLflow server and a DVC remote."""

import shutil
from contextlib import ExitStack

import pytest
from distributed import Client
from stack import (
    background,
    call,
    champion_version,
    commit,
    edit_params,
    fetch,
    free_port,
    predict_through_mlflow,
    run_here,
    runs,
    small_workspace,
    wait_for,
)

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def results(root):
    return [
        (root / "reports/one" / name).read_text() for name in ("leaderboard.csv", "held_out_predictions.csv")
    ]


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    root = small_workspace(tmp_path_factory.mktemp("cluster") / "local").root
    families = ["GMDH", "LM network", "ANFIS", "RBF", "linear"]
    edit_params(root, lambda params: params["studies"]["one"].update(models=families))
    edit_params(root, lambda params: params.update(quick=True))
    unrun = shutil.copytree(root, root.with_name("unrun"))
    run_here(root)
    return unrun, results(root)


def test_a_cluster_gives_the_local_results_although_a_worker_is_killed(local, joined, tmp_path):
    unrun, expected = local
    root = shutil.copytree(unrun, tmp_path / "work")
    scheduler_port, mlflow_port = free_port(), free_port()
    address, store = f"tcp://127.0.0.1:{scheduler_port}", f"http://127.0.0.1:{mlflow_port}"
    edit_params(root, lambda params: params.update(cluster=address, tracking_uri=store, push_data=True))
    call(root, "dvc", "remote", "add", "--default", "shared", tmp_path / "remote")

    with ExitStack() as running:

        def start(name, *command, **env):
            (tmp_path / name).mkdir()
            return running.enter_context(
                background(tmp_path / name, *command, log=tmp_path / f"{name}.log", **env)
            )

        server = ("mlflow", "server", "--host", "127.0.0.1", "--port", mlflow_port, "--workers", 1)
        start("mlflow", *server, MLFLOW_SERVER_ENABLE_JOB_EXECUTION="false")
        start("scheduler", "dask", "scheduler", "--port", scheduler_port, *LOOPBACK)
        worker = ("dask", "worker", address, "--nthreads", 1, "--no-nanny", *LOOPBACK)
        workers = {name: start(name, *worker, "--name", name) for name in ("first", "second")}
        client = running.enter_context(Client(address, timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        [first] = [key for key, info in client.scheduler_info()["workers"].items() if info["name"] == "first"]
        wait_for(lambda: fetch(f"{store}/health"), "the MLflow server", 0.5)

        flow = running.enter_context(background(root, "ferrylab", "run", log=tmp_path / "flow.log", **joined))
        wait_for(lambda: client.processing()[first] or flow.poll() is not None, "a fit on the first worker")
        assert flow.poll() is None, (tmp_path / "flow.log").read_text()
        workers["first"].kill()
        assert flow.wait(300) == 0, (tmp_path / "flow.log").read_text()

        assert results(root) == expected
        n_models = len(expected[0].splitlines()) - 1
        assert (len(runs(store, "one")), champion_version(store, "one")) == (n_models, 1)
        assert predict_through_mlflow(store, "one", {"a": 1, "b": 1}, tmp_path) == pytest.approx(1, abs=0.2)
    assert not (root / "mlflow.db").exists()
    assert not any((tmp_path / "second").iterdir())

    commit(root)
    call(tmp_path, "git", "clone", "-q", root, "colleague")
    call(tmp_path / "colleague", "dvc", "pull")
    assert results(tmp_path / "colleague") == expected
    assert (tmp_path / "colleague/data/one.csv").read_bytes() == (root / "data/one.csv").read_bytes()


def test_a_local_cluster_gives_the_local_results_under_dvc(local, tmp_path):
    unrun, expected = local
    root = shutil.copytree(unrun, tmp_path / "work")
    edit_params(root, lambda params: params.update(cluster="local"))
    call(root, "dvc", "repro")
    assert results(root) == expected
