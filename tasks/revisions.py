"""What each step depends on. A step runs again when its revision changes, and only then."""

from typing import Any

from ferrylab.studies.registry import study_spec
from ferrylab.workspace.fingerprints import code_hash, digest, folder_hash, package_folder
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params


def reading_code() -> str:
    return code_hash("ferrylab.tasks.ingest", "ferrylab.io.*")


def ingest_revision(workspace: Workspace, params: Params, data_version: str) -> dict[str, Any]:
    return {
        "data": data_version,
        "files": [
            [pattern, options.model_dump(exclude_unset=True)] for pattern, options in params.files.items()
        ],
        "studies": list(params.studies),
        "own_tables": params.own_tables(),
        "suites": [folder_hash(f, ".json") for f in (workspace.expectations, package_folder("expectations"))],
        "code": reading_code(),
    }


def study_revision(workspace: Workspace, params: Params, study: str) -> dict[str, Any]:
    """A study also depends on its tables. The settings are those in force, with any flags applied."""
    return {
        "code": code_hash(study_spec(study).module, "ferrylab.tasks.study"),
        "settings": digest(params.seed, params.quick, params.studies[study]),
    }


def report_revision(params: Params) -> dict[str, Any]:
    return {
        "code": code_hash("ferrylab.tasks.report"),
        "templates": folder_hash(package_folder("report", "templates")),
        "studies": list(params.studies),
    }
