import pytest


@pytest.fixture(autouse=True)
def no_workspace(tmp_path, monkeypatch):
    """As straight after installing."""
    monkeypatch.delenv("FERRYLAB_WORKSPACE", raising=False)
    monkeypatch.chdir(tmp_path)
