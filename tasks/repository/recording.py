"""Recording in dvc.lock and DVC's cache what a run made without DVC, so that `dvc push` carries it."""

import logging
from typing import Any

from ferrylab.errors import ServiceError, warn
from ferrylab.io.writing import read_json, write_json
from ferrylab.tasks.repository.calls import DvcIsBusy, with_dvc
from ferrylab.tasks.study import study_is_current, write_outputs
from ferrylab.workspace.data_pointer import files_in
from ferrylab.workspace.fingerprints import digest, folder_hash
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params
from ferrylab.workspace.results import Status, load_result, load_status, update_json

log = logging.getLogger(__name__)

_PATIENCE_S = 5


def record_results(workspace: Workspace, params: Params, only_study: str = "") -> None:
    """`dvc commit` our stages, or only a study's and the report. A user's own stages are left alone."""
    studies = [only_study] if only_study else list(params.studies)
    for study in studies:
        _mark_if_pending(workspace, params, study)
    names = [f"study@{only_study}", "report"] if only_study else ["snapshot", "ingest", "study", "report"]
    stages = [f"{workspace.stages}:{name}" for name in names]
    memo = workspace.state / "recorded.json"
    if read_json(memo) == _state(workspace):
        return
    try:
        with_dvc(workspace, lambda repo: _commit(repo, stages), _PATIENCE_S)
        if params.push_data:
            with_dvc(workspace, lambda repo: repo.push(stages), _PATIENCE_S)
    except DvcIsBusy:
        log.info("Another DVC command is at work: it, or the next run, records the results")
    except ServiceError as error:
        warn(f"The results are in reports/, but DVC has not recorded or not pushed them. {error}")
    else:
        if not only_study:
            write_json(memo, _state(workspace))


def _commit(repo: Any, stages: list[str]) -> None:
    for stage in stages:
        repo.commit(stage, force=True, relink=False)


def _mark_if_pending(workspace: Workspace, params: Params, study: str) -> None:
    """A study that this run left out is recorded as it stands, for `dvc pull` wants every output.

    The mark, which the next snapshot removes, tells `dvc repro` that the study is still to do.
    """
    status = load_status(workspace, study)
    if status is None or not (workspace.build / "plots" / study).is_dir():
        saved = load_result(workspace, study) if status and status.state == "done" else None
        write_outputs(
            workspace, study, status or Status(state="skipped", message="it has not run yet"), saved
        )
    if not study_is_current(workspace, params, study):
        path = workspace.build / "revisions" / "studies" / f"{study}.json"
        update_json(path, {**(read_json(path) or {}), "pending": True})


def _state(workspace: Workspace) -> str:
    """Changes whenever an output does, or a file that tells DVC about them."""
    paths = [workspace.stages, workspace.params, workspace.root / "dvc.lock"]
    built = [workspace.build / name for name in ("tables", "status", "metrics", "plots")]
    for folder in (*built, workspace.reports, workspace.root / "champions"):
        paths += files_in(folder).values()
    stats = {str(path): (path.stat().st_size, path.stat().st_mtime_ns) for path in paths if path.is_file()}
    return digest(stats, folder_hash(workspace.build / "revisions"), (workspace.root / ".dvc/cache").is_dir())
