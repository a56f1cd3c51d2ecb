"""The first step: give data/ a DVC version, and write down what the later steps depend on."""

from pathlib import Path
from typing import Any
from uuid import uuid4

from ferrylab.io.writing import read_json
from ferrylab.tasks.logged.settling import awaits_decision
from ferrylab.tasks.outcome import has_failures
from ferrylab.tasks.repository.calls import experiment_name, mend_stage_record
from ferrylab.tasks.repository.migration import has_earlier_stages, migrate_stages
from ferrylab.tasks.revisions import ingest_revision, report_revision, study_revision
from ferrylab.tasks.tracking_store import note_lost_store, repair_moved_store
from ferrylab.tasks.versioning import version_data
from ferrylab.workspace.champions import safeguard
from ferrylab.workspace.git import install_merge_drivers
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params
from ferrylab.workspace.results import load_intake, load_result, load_status, update_json


def snapshot(workspace: Workspace, params: Params, *, unattended: bool = False, reread: bool = False) -> str:
    """Returns the data's version. The options are those of ``version_data``."""
    mend_stage_record(workspace)
    for study in params.studies:
        safeguard(workspace, study)
    if not experiment_name():
        install_merge_drivers(workspace)
        if has_earlier_stages(workspace):
            migrate_stages(workspace)
    data_version = version_data(workspace, params.push_data, unattended=unattended, reread=reread)
    note_lost_store(workspace)
    repair_moved_store(workspace)
    folder = workspace.build / "revisions"
    update_json(workspace.ingest_revision, ingest_revision(workspace, params, data_version))
    has_failed = load_intake(workspace) is not None and has_failures(workspace, params)
    _write_revision(folder / "report.json", report_revision(params), has_failed)
    for study in params.studies:
        path = folder / "studies" / f"{study}.json"
        _write_revision(path, study_revision(workspace, params, study), _needs_repeating(workspace, study))
    return data_version


def _write_revision(path: Path, revision: dict[str, Any], repeat: bool) -> None:
    """A new attempt makes DVC run the stage again although its inputs are the same."""
    attempt = uuid4().hex if repeat else (read_json(path) or {}).get("attempt")
    update_json(path, {**revision, "attempt": attempt})


def _needs_repeating(workspace: Workspace, study: str) -> bool:
    status, saved = load_status(workspace, study), load_result(workspace, study)
    if status is None or status.state == "skipped":
        return False
    return status.went_wrong or (saved is not None and awaits_decision(workspace, study, saved))
