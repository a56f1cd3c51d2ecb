"""Finding, creating and repairing the MLflow store."""

from __future__ import annotations

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit
from uuid import uuid4

from ferrylab.errors import ServiceError
from ferrylab.files import replacing
from ferrylab.io.writing import read_json, write_json
from ferrylab.tasks.repository.calls import is_experiment_copy
from ferrylab.workspace.environment import silence_telemetry
from ferrylab.workspace.fingerprints import digest
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params
from ferrylab.workspace.results import RESULT_FILE

if TYPE_CHECKING:
    from mlflow import MlflowClient

_MEMO_FILE = "store.json"
_OURS = "ferrylab"
_FOR_TRAINING = {"mlflow.experimentKind": "custom_model_development"}  # or the UI opens its GenAI pages

# Our experiments bear a tag. Those of the first release lie in a folder of their name, and hold our runs.
_OUR_LOCATIONS = f"""
    SELECT artifact_location FROM experiments AS e
    WHERE EXISTS (SELECT 1 FROM experiment_tags WHERE experiment_id = e.experiment_id AND key = '{_OURS}')
    OR artifact_location LIKE '%/mlruns/' || name AND EXISTS (
        SELECT 1 FROM runs JOIN tags USING (run_uuid)
        WHERE experiment_id = e.experiment_id AND key = 'mlflow.source.name' AND value = '{_OURS}'
    )
"""

# Where MLflow keeps absolute paths.
_PATH_COLUMNS = (
    ("experiments", "artifact_location"),
    ("runs", "artifact_uri"),
    ("logged_models", "artifact_location"),
    ("model_versions", "source"),
    ("model_versions", "storage_location"),
)


def shared_uri(params: Params) -> str:
    """The store that params.yaml or ``MLFLOW_TRACKING_URI`` names: empty for the workspace's own."""
    return params.tracking_uri or os.environ.get("MLFLOW_TRACKING_URI", "")


def tracking_uri(workspace: Workspace, params: Params) -> str:
    return shared_uri(params) or _sqlite_uri(workspace.tracking_database)


def keeps_runs(workspace: Workspace, params: Params) -> bool:
    """False in the temporary folder of a queued experiment, whose own store would be thrown away."""
    return shared_uri(params).startswith("http") or not is_experiment_copy(workspace)


def tracking_identity(workspace: Workspace, params: Params) -> str:
    """Tells stores apart without showing an address or a password. Each gets every result."""
    if shared_uri(params):
        return digest(shared_uri(params))
    return _memo(workspace).get("name", "workspace")


def note_lost_store(workspace: Workspace) -> None:
    """If mlflow.db was deleted, count the next one as another store."""
    had_runs = _memo(workspace).get("made", any(workspace.reports.glob(f"*/{RESULT_FILE}")))
    if had_runs and not workspace.tracking_database.is_file():
        write_json(workspace.state / _MEMO_FILE, {"name": uuid4().hex[:8], "made": False})


def open_store(workspace: Workspace, params: Params) -> MlflowClient:
    """A client of a store that answers. Hold the workspace's lock."""
    silence_telemetry()
    from mlflow import MlflowClient
    from mlflow.exceptions import MlflowException

    if not shared_uri(params):
        if not workspace.tracking_database.is_file():
            note_lost_store(workspace)
            _create_database(workspace)
        write_json(workspace.state / _MEMO_FILE, {**_memo(workspace), "made": True})
    repair_moved_store(workspace)
    uri = tracking_uri(workspace, params)
    try:
        client = MlflowClient(uri, uri)
        client.search_experiments(max_results=1)
    except MlflowException as error:
        if not uri.startswith("http"):
            raise ServiceError(f"The MLflow store cannot be opened: {error.message}") from error
        raise ServiceError(
            f"The MLflow server at {urlsplit(uri).netloc.rpartition('@')[2]} does not answer or refuses. "
            "Start it, or clear tracking_uri in params.yaml and MLFLOW_TRACKING_URI to use mlflow.db."
        ) from error
    return client


def experiment_id(client: MlflowClient, workspace: Workspace, name: str) -> str:
    experiment = client.get_experiment_by_name(name)
    if experiment is None:
        on_server = client.tracking_uri.startswith("http")
        location = None if on_server else (workspace.tracking_artifacts / name).as_uri()
        return client.create_experiment(name, location, {_OURS: "true", **_FOR_TRAINING})
    if experiment.lifecycle_stage != "active":
        client.restore_experiment(experiment.experiment_id)
    return experiment.experiment_id


def repair_moved_store(workspace: Workspace) -> None:
    """Point our experiments at mlruns/ again after a move or a copy. MLflow has no call for that."""
    if not workspace.tracking_database.is_file():
        return
    here = workspace.tracking_artifacts
    try:
        with closing(sqlite3.connect(workspace.tracking_database, timeout=60)) as database, database:
            for (old,) in database.execute(_OUR_LOCATIONS).fetchall():
                new = f"{here.as_uri()}/{old.rpartition('/')[2]}"
                if old == new or not old.startswith(("file:", "/")):
                    continue
                for table, column in _PATH_COLUMNS:
                    database.execute(
                        f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                        f"WHERE substr({column} || '/', 1, length(:old) + 1) = :old || '/'",
                        {"old": old, "new": new},
                    )
    except sqlite3.Error as error:
        raise ServiceError(
            f"mlflow.db cannot be used ({error}). Restore it, or move it away to start anew."
        ) from error


def _create_database(workspace: Workspace) -> None:
    """Migrate an empty database elsewhere, so that a half-made one is never in the workspace."""
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        made = Path(folder) / "mlflow.db"
        SqlAlchemyStore(_sqlite_uri(made), workspace.tracking_artifacts.as_uri()).engine.dispose()
        with replacing(workspace.tracking_database) as draft:
            shutil.copyfile(made, draft)


def _sqlite_uri(path: Path) -> str:
    return f"sqlite:///{path.as_posix()}"


def _memo(workspace: Workspace) -> dict[str, Any]:
    return read_json(workspace.state / _MEMO_FILE) or {}
