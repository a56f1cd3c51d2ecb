"""Write reports/index.html, and log it to MLflow when it has changed."""

import logging
from pathlib import Path

from ferrylab.errors import ServiceError
from ferrylab.files import write_text
from ferrylab.io.writing import read_json, write_json
from ferrylab.models.predictor import Predictor
from ferrylab.tasks.tracking import Experiment
from ferrylab.tasks.tracking_store import keeps_runs, open_store, tracking_identity
from ferrylab.workspace import champions
from ferrylab.workspace.fingerprints import digest, file_hash
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.office_report import StudyView, office_report
from ferrylab.workspace.params import Params
from ferrylab.workspace.results import load_intake, load_result, load_status

log = logging.getLogger(__name__)


def write_report(workspace: Workspace, params: Params) -> Path:
    path = workspace.reports / "index.html"
    views = [view for study in params.studies if (view := _study_view(workspace, study))]
    page = office_report(views, load_intake(workspace), workspace.reports / "data")
    if not path.is_file() or path.read_bytes() != page.encode():
        write_text(path, page)
    if any(view.saved for view in views) and keeps_runs(workspace, params):
        try:
            _log_once(workspace, params, path)
        except ServiceError as error:
            log.warning("the report is written, but not logged. %s", error)
    return path


def _study_view(workspace: Workspace, study: str) -> StudyView | None:
    status, saved = load_status(workspace, study), load_result(workspace, study)
    if status is None and saved is None:
        return None
    standing = champions.standing_with_copy(workspace, study)
    champion = (
        Predictor.load(champions.model_path(workspace, study, standing.model_hash)) if standing else None
    )
    decisions = champions.decisions(workspace, study)
    return StudyView(study, workspace.study_folder(study), status, saved, champion, decisions)


def _log_once(workspace: Workspace, params: Params, path: Path) -> None:
    memo = workspace.state / "report.json"
    fingerprint = digest(file_hash(path), tracking_identity(workspace, params))
    if read_json(memo) == fingerprint:
        return
    experiment = Experiment(open_store(workspace, params), workspace, "reports")
    if not experiment.finished(fingerprint):
        with experiment.new_run("report", fingerprint) as run_id:
            experiment.client.log_artifact(run_id, str(path))
    write_json(memo, fingerprint)
