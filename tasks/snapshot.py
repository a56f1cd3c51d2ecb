"""The first step: give data/ a DVC version, and write down what the later steps depend on."""

from uuid import uuid4

from ferrylab.io.writing import read_json, write_json
from ferrylab.tasks.revisions import ingest_revision, report_revision, study_revision
from ferrylab.tasks.tracking_store import note_lost_store, repair_moved_store
from ferrylab.tasks.versioning import version_data
from ferrylab.workspace.champions import champion_is_lost
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params
from ferrylab.workspace.results import load_status


def snapshot(workspace: Workspace, params: Params) -> str:
    """Returns the data's version."""
    data_version = version_data(workspace, push=params.push_data)
    note_lost_store(workspace)
    repair_moved_store(workspace)
    folder = workspace.build / "revisions"
    write_json(folder / "ingest.json", ingest_revision(workspace, params, data_version))
    write_json(folder / "report.json", report_revision(params))
    for study in params.studies:
        path = folder / "studies" / f"{study}.json"
        # A new attempt makes DVC run the stage again although its inputs are the same.
        attempt = (
            uuid4().hex if _needs_repeating(workspace, study) else (read_json(path) or {}).get("attempt")
        )
        write_json(path, {**study_revision(workspace, params, study), "attempt": attempt})
    return data_version


def _needs_repeating(workspace: Workspace, study: str) -> bool:
    status = load_status(workspace, study)
    if status is None or status.state == "skipped":
        return False
    return status.went_wrong or champion_is_lost(workspace, study)
