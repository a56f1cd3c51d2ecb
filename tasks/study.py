"""Run one study: fit and compare, publish its folder, then log it and decide on the champion."""

import logging
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from typing import Any

from threadpoolctl import threadpool_limits

from ferrylab import __version__
from ferrylab.errors import InputError, ServiceError
from ferrylab.files import replacing_folder, write_text
from ferrylab.io.writing import read_json, write_csv, write_json
from ferrylab.studies.jobs import Job, Outcome, RunJobs, run_in_turn
from ferrylab.studies.registry import study_spec
from ferrylab.tasks.logged.settling import is_settled, settle, standing_champion
from ferrylab.tasks.outcome import Step, unseen_step
from ferrylab.tasks.repository.calls import experiment_name
from ferrylab.tasks.repository.displaced import keep_additions
from ferrylab.tasks.repository.plots import write_plots
from ferrylab.tasks.revisions import study_revision
from ferrylab.workspace.data_pointer import files_in, pointed_version
from ferrylab.workspace.fingerprints import digest, folder_hash
from ferrylab.workspace.git import git
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params, checked
from ferrylab.workspace.results import (
    REJECTION_FILE,
    RESULT_FILE,
    SavedResult,
    Status,
    load_result,
    save_status,
)

log = logging.getLogger(__name__)

# What a study does before its first fit.
_PREPARATIONS = {"power": "EEXI filter and outliers"}

# Studies may run in threads. Matplotlib and MLflow are not safe there, so a study holds this lock
# except while it waits for its jobs.
_turn = threading.Lock()


def run_study(
    workspace: Workspace,
    params: Params,
    study: str,
    run_jobs: RunJobs = run_in_turn,
    *,
    force: bool = False,
    by_name: bool = False,
    step: Step = unseen_step,
) -> Status:
    """Bring a study up to date, and record how that ended. A failure leaves its last good result in place."""
    saved = None
    try:
        with _turn, threadpool_limits(1):
            saved = _bring_up_to_date(workspace, params, study, run_jobs, force, by_name, step)
        if saved is None:
            status = Status(state="skipped", message=f"data/ holds no {study_spec(study).kinds[0]} table")
        else:
            status = Status(state="done", fingerprint=saved.fingerprint)
    except InputError as error:
        status = Status(state="rejected", message=str(error))
    except Exception as error:
        status = Status(state="failed", message=_explain(workspace, study, error))
    if status.state != "done":
        level = logging.ERROR if status.went_wrong else logging.INFO
        log.log(level, "%s %s: %s", study, status.state, status.message)
    write_outputs(workspace, study, status, saved)
    return status


def write_outputs(workspace: Workspace, study: str, status: Status, saved: SavedResult | None) -> None:
    """Leave every output that the study's DVC stage declares, whatever its outcome."""
    for folder in (workspace.study_folder(study), workspace.champions_folder(study)):
        folder.mkdir(parents=True, exist_ok=True)
    write_plots(workspace, study, saved)
    save_status(workspace, study, status, saved.result.metrics if saved else {})


def study_is_current(workspace: Workspace, params: Params, study: str, by_name: bool = False) -> bool:
    """Whether ``run_study`` would find nothing to fit, log or decide, and no fault."""
    saved = load_result(workspace, study)
    if (workspace.tables_folder(study) / REJECTION_FILE).is_file():
        return False
    if _lacks_data(workspace, study, by_name or saved is not None):
        return True
    return (
        saved is not None
        and saved.fingerprint == _fingerprint(workspace, params, study)
        and is_settled(workspace, params, study, saved)
    )


def _lacks_data(workspace: Workspace, study: str, wanted: bool) -> bool:
    spec = study_spec(study)
    return not any(workspace.tables_folder(study).glob(f"{spec.kinds[0]}.*")) and (
        spec.need_data or not wanted
    )


def _fingerprint(workspace: Workspace, params: Params, study: str) -> str:
    return digest(folder_hash(workspace.tables_folder(study)), study_revision(workspace, params, study))


def _bring_up_to_date(
    workspace: Workspace,
    params: Params,
    study: str,
    run_jobs: RunJobs,
    force: bool,
    by_name: bool,
    step: Step,
) -> SavedResult | None:
    if (rejection := workspace.tables_folder(study) / REJECTION_FILE).is_file():
        raise InputError(rejection.read_text(encoding="utf-8"))
    saved = load_result(workspace, study)
    if _lacks_data(workspace, study, by_name or saved is not None):
        return None
    if force or saved is None or saved.fingerprint != _fingerprint(workspace, params, study):
        saved = _fit_and_publish(workspace, params, study, run_jobs, step)
    else:
        log.info("%s: up to date", study)
    if is_settled(workspace, params, study, saved):
        return saved
    with step(f"{study}: track"):
        return settle(workspace, params, study, saved)


def _fit_and_publish(
    workspace: Workspace, params: Params, study: str, run_jobs: RunJobs, step: Step
) -> SavedResult:
    import pandas as pd

    from ferrylab.io.store import load_tables
    from ferrylab.studies.context import Context

    module, tables = study_spec(study).load(), load_tables(workspace.tables_folder(study))
    settings = checked(module.Settings, params.studies[study], "studies", study)
    standing = standing_champion(workspace, params, study)
    chosen = settings.model_dump(mode="json")
    recipe = standing.recipe if standing and standing.settings == {**chosen, "seed": params.seed} else None
    origins = {name: kind for table in tables.values() for name, kind in table.origins.items()}
    provenance = {
        "data_hash": folder_hash(workspace.tables_folder(study), ".parquet"),
        "data_origin": ", ".join(sorted(set(origins.values()))),
        "code_version": f"{__version__}+{study_revision(workspace, params, study)['code'][:8]}",
        "protocol": settings.protocol + (", quick" if params.quick else ""),
        "seed": params.seed,
    }
    log.info("%s: fitting", study)
    with replacing_folder(workspace.study_folder(study)) as folder:
        with ExitStack() as preparing:
            preparing.enter_context(step(f"{study}: {_PREPARATIONS.get(study, 'prepare')}"))
            jobs = _yielding_turn(run_jobs, preparing.close)
            result = module.run(
                Context(tables, folder, params.seed, params.quick, recipe, jobs, provenance), settings
            )
        for model, reason in result.failures.items():
            log.warning("%s: %s could not be fitted and is left out. %s", study, model, reason)
        write_csv(folder / "leaderboard.csv", pd.DataFrame(result.leaderboard))
        facts = {
            "data_origin": result.data_origin or provenance["data_origin"],
            "data_files": ", ".join(sorted(origins)),
            "data_rows": sum(len(table.frame) for table in tables.values()),
            "data_version": pointed_version(workspace),
            **_circumstances(workspace),
        }
        saved = SavedResult(
            fingerprint=_fingerprint(workspace, params, study),
            finished=datetime.now(UTC).isoformat(timespec="seconds"),
            provenance={**provenance, **facts, "settings": chosen},
            decision="An experiment puts up no champion." if experiment_name() else "",
            result=result,
            files=list(files_in(folder)),
            judged=False,
        )
        write_json(folder / RESULT_FILE, saved.model_dump())
        earlier = read_json(workspace.study_folder(study) / RESULT_FILE) or {}
        keep_additions(workspace, workspace.study_folder(study), {RESULT_FILE, *earlier.get("files", ())})
    return saved


def _yielding_turn(run_jobs: RunJobs, before: Callable[[], None]) -> RunJobs:
    def run(jobs: Sequence[Job]) -> list[Outcome]:
        before()
        _turn.release()
        try:
            return run_jobs(jobs)
        finally:
            _turn.acquire()

    return run


def _circumstances(workspace: Workspace) -> dict[str, Any]:
    commit = git(workspace, "describe", "--always", "--dirty", "--exclude=*")
    return {key: value for key, value in (("git_commit", commit), ("experiment", experiment_name())) if value}


def _explain(workspace: Workspace, study: str, error: Exception) -> str:
    """A one-line reason. The traceback of an unforeseen error goes to a file."""
    if isinstance(error, ServiceError | OSError):
        return str(error)
    reason = f"{type(error).__name__}: {error}".splitlines()[0]
    path = workspace.state / f"{study}-error.txt"
    with suppress(OSError):
        write_text(path, "".join(traceback.format_exception(error)))
        reason += f" (traceback in {path.relative_to(workspace.root).as_posix()})"
    return reason
