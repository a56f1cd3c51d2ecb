"""After a fit: log the result, and decide on the champion. Both work from the study's files alone.

So a result that came with `dvc pull`, from an experiment, or before mlflow.db was lost, needs no fit.
"""

import logging

from ferrylab.io.writing import read_json, write_json
from ferrylab.tasks.registry import Registry
from ferrylab.tasks.repository.calls import experiment_name
from ferrylab.tasks.tracking import Experiment, log_study
from ferrylab.tasks.tracking_store import keeps_runs, note_lost_store, open_store, tracking_identity
from ferrylab.workspace.champions import Decision, champion_is_lost, standing_with_copy
from ferrylab.workspace.fingerprints import digest
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params
from ferrylab.workspace.results import RESULT_FILE, SavedResult, load_result

log = logging.getLogger(__name__)


def standing_champion(workspace: Workspace, params: Params, study: str) -> Decision | None:
    """The champion before a fit. A store that is down is thus known before the work, not after it."""
    if experiment_name():
        return standing_with_copy(workspace, study)
    experiment = Experiment(open_store(workspace, params), workspace, study)
    return Registry(experiment, workspace).synchronise(follow_shared=False)


def awaits_decision(workspace: Workspace, study: str, saved: SavedResult) -> bool:
    return not experiment_name() and (not saved.judged or champion_is_lost(workspace, study))


def is_settled(workspace: Workspace, params: Params, study: str, saved: SavedResult) -> bool:
    return not awaits_decision(workspace, study, saved) and _is_logged(workspace, params, study, saved)


def settle(workspace: Workspace, params: Params, study: str, saved: SavedResult) -> SavedResult:
    experiment = Experiment(open_store(workspace, params), workspace, study)
    result, folder, provenance = saved.result, workspace.study_folder(study), dict(saved.provenance)
    settings = provenance.pop("settings")
    run_ids = log_study(experiment, result, folder, saved.fingerprint, provenance, settings)
    decided = f"Decided when it was fitted: {saved.decision}" if saved.judged else saved.decision
    if not experiment_name():
        registry = Registry(experiment, workspace)
        registry.synchronise(follow_shared=False)
        if awaits_decision(workspace, study, saved):
            run_id = run_ids.get(result.candidate.name) if result.candidate else None
            decision = registry.consider(result, folder, run_id, {**settings, "seed": provenance["seed"]})
            decided = _in_words(decision)
            saved = saved.model_copy(update={"decision": decided, "judged": True})
            write_json(folder / RESULT_FILE, saved.model_dump())
    write_json(workspace.state / "logged" / f"{study}.json", _mark(workspace, params, study, saved))
    log.info("%s: %d runs in MLflow. %s", study, len(run_ids), decided)
    return saved


def catch_up(workspace: Workspace, params: Params) -> None:
    """Log the finished results that this store lacks. Hold the workspace's lock."""
    note_lost_store(workspace)
    for study in params.studies:
        saved = load_result(workspace, study)
        is_final = saved is not None and not awaits_decision(workspace, study, saved)
        if saved is not None and is_final and not _is_logged(workspace, params, study, saved):
            settle(workspace, params, study, saved)


def _is_logged(workspace: Workspace, params: Params, study: str, saved: SavedResult) -> bool:
    noted = read_json(workspace.state / "logged" / f"{study}.json")
    return not keeps_runs(workspace, params) or noted == _mark(workspace, params, study, saved)


def _mark(workspace: Workspace, params: Params, study: str, saved: SavedResult) -> str:
    champion = standing_with_copy(workspace, study)
    return digest(saved.fingerprint, champion and champion.model_hash, tracking_identity(workspace, params))


def _in_words(decision: Decision | None) -> str:
    if decision is None:
        return "No model was put up for champion."
    return f"Champion: {decision.model}, version {decision.version}, {decision.action} ({decision.reason})."
