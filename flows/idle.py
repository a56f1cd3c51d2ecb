"""A run that finds nothing to do, which needs neither Prefect nor a server."""

from ferrylab.flows.watcher import open_run_note
from ferrylab.tasks.ingest import ingest, ingest_is_current
from ferrylab.tasks.outcome import has_failures
from ferrylab.tasks.report import write_report
from ferrylab.tasks.repository.recording import record_results
from ferrylab.tasks.snapshot import snapshot
from ferrylab.tasks.study import run_study, study_is_current
from ferrylab.tasks.tracking_store import note_lost_store
from ferrylab.tasks.versioning import data_is_settled
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params


def finish_if_idle(workspace: Workspace, params: Params, studies: list[str] | None) -> bool:
    """If nothing has changed and nothing is at fault, pass through the steps without a flow."""
    chosen = params.chosen(studies)
    note_lost_store(workspace)
    if not (
        not open_run_note(workspace).exists()
        and data_is_settled(workspace, params.push_data)
        and ingest_is_current(workspace, params)
        and all(study_is_current(workspace, params, study, bool(studies)) for study in chosen)
        and not has_failures(workspace, params, studies)
    ):
        return False
    snapshot(workspace, params)
    ingest(workspace, params)
    for study in chosen:
        run_study(workspace, params, study, by_name=bool(studies))
    write_report(workspace, params)
    record_results(workspace, params)
    return True
