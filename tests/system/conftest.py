import shutil

import pytest
from stack import background, fetch, free_port, run_here, small_workspace, wait_for


@pytest.fixture(scope="session")
def prefect_url(tmp_path_factory):
    """A Prefect server that the test started, as a team would run one."""
    home, port = tmp_path_factory.mktemp("prefect"), free_port()
    url = f"http://127.0.0.1:{port}/api"
    command = ("prefect", "server", "start", "--host", "127.0.0.1", "--port", port, "--no-ui")
    with background(home, *command, log=home / "log", PREFECT_HOME=str(home), PREFECT_API_URL=url):
        wait_for(lambda: fetch(f"{url}/health"), "the Prefect server", 0.5)
        yield url


@pytest.fixture(scope="session")
def joined(prefect_url, tmp_path_factory):
    """The environment of a user who joins that server."""
    return {"PREFECT_API_URL": prefect_url, "PREFECT_HOME": str(tmp_path_factory.mktemp("client"))}


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A small workspace after its first run. Tests take a copy."""
    root = small_workspace(tmp_path_factory.mktemp("finished") / "original").root
    run_here(root)
    return root


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "a copy")
