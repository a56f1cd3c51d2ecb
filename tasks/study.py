"""Run one study: fit and compare, log to MLflow, decide on the champion, and publish its folder."""

import logging
import subprocess
import threading
import traceback
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from threadpoolctl import threadpool_limits

from ferrylab import __version__
from ferrylab.errors import InputError, ServiceError
from ferrylab.files import replacing_folder, write_text
from ferrylab.io.writing import write_csv, write_json
from ferrylab.studies.jobs import Job, Outcome, RunJobs, run_in_turn
from ferrylab.studies.registry import study_spec
from ferrylab.tasks.registry import Registry
from ferrylab.tasks.revisions import study_revision
from ferrylab.tasks.tracking import Experiment, log_study
from ferrylab.tasks.tracking_store import open_store
from ferrylab.workspace.champions import Decision, champion_is_lost
from ferrylab.workspace.data_pointer import files_in, pointed_version
from ferrylab.workspace.fingerprints import digest, folder_hash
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
) -> Status:
    """Bring a study up to date, and record how that ended. A failure leaves its last good result in place."""
    metrics: dict[str, Any] = {}
    try:
        with _turn, threadpool_limits(1):
            saved = _bring_up_to_date(workspace, params, study, _yielding_turn(run_jobs), force, by_name)
        if saved is None:
            status = Status(state="skipped", message=f"data/ holds no {study_spec(study).kinds[0]} table")
        else:
            status, metrics = Status(state="done", fingerprint=saved.fingerprint), saved.result.metrics
    except InputError as error:
        status = Status(state="rejected", message=str(error))
    except Exception as error:
        status = Status(state="failed", message=_explain(workspace, study, error))
    if status.state != "done":
        log.log(
            logging.ERROR if status.went_wrong else logging.INFO,
            "%s %s: %s",
            study,
            status.state,
            status.message,
        )
    workspace.study_folder(study).mkdir(parents=True, exist_ok=True)
    save_status(workspace, study, status, metrics)
    return status


def _bring_up_to_date(
    workspace: Workspace, params: Params, study: str, run_jobs: RunJobs, force: bool, by_name: bool
) -> SavedResult | None:
    tables = workspace.tables_folder(study)
    if (tables / REJECTION_FILE).is_file():
        raise InputError((tables / REJECTION_FILE).read_text(encoding="utf-8"))
    spec, saved = study_spec(study), load_result(workspace, study)
    if not any(tables.glob(f"{spec.kinds[0]}.*")) and (spec.need_data or not (by_name or saved)):
        return None
    settings = [params.seed, params.quick, params.studies[study]]
    fingerprint = digest(folder_hash(tables), settings, study_revision(workspace, params, study))
    if (
        saved is not None
        and saved.fingerprint == fingerprint
        and not force
        and not champion_is_lost(workspace, study)
    ):
        log.info("%s: up to date", study)
        return saved
    return _fit_and_publish(workspace, params, study, run_jobs, fingerprint)


def _fit_and_publish(
    workspace: Workspace, params: Params, study: str, run_jobs: RunJobs, fingerprint: str
) -> SavedResult:
    import pandas as pd

    from ferrylab.io.store import load_tables
    from ferrylab.studies.context import Context

    module, tables = study_spec(study).load(), load_tables(workspace.tables_folder(study))
    settings = checked(module.Settings, params.studies[study], "studies", study)
    experiment = Experiment(open_store(workspace, params), workspace, study)
    registry = Registry(experiment, workspace)
    standing = registry.synchronise()
    provenance = {
        "data_hash": folder_hash(workspace.tables_folder(study), ".parquet"),
        "data_origin": ", ".join(
            sorted({kind for table in tables.values() for kind in table.origins.values()})
        ),
        "code_version": f"{__version__}+{study_revision(workspace, params, study)['code'][:8]}",
        "protocol": settings.protocol + (", quick" if params.quick else ""),
        "seed": params.seed,
    }
    log.info("%s: fitting", study)
    with replacing_folder(workspace.study_folder(study)) as folder:
        recipe = standing.recipe if standing else None
        result = module.run(
            Context(tables, folder, params.seed, params.quick, recipe, run_jobs, provenance), settings
        )
        for model, reason in result.failures.items():
            log.warning("%s: %s could not be fitted and is left out. %s", study, model, reason)
        write_csv(folder / "leaderboard.csv", pd.DataFrame(result.leaderboard))
        provenance = {**provenance, "data_version": pointed_version(workspace), **_git_commit(workspace)}
        provenance["data_origin"] = result.data_origin or provenance["data_origin"]
        run_ids = log_study(
            experiment, result, folder, fingerprint, provenance, settings.model_dump(mode="json")
        )
        decision = registry.consider(
            result, folder, run_ids.get(result.candidate.name) if result.candidate else None
        )
        saved = SavedResult(
            fingerprint=fingerprint,
            finished=datetime.now(UTC).isoformat(timespec="seconds"),
            provenance={**provenance, "settings": settings.model_dump(mode="json")},
            decision=_in_words(decision),
            result=result,
            files=list(files_in(folder)),
        )
        write_json(folder / RESULT_FILE, saved.model_dump())
    log.info("%s: %d runs in MLflow. %s", study, len(run_ids), saved.decision)
    return saved


def _yielding_turn(run_jobs: RunJobs) -> RunJobs:
    def run(jobs: Sequence[Job]) -> list[Outcome]:
        _turn.release()
        try:
            return run_jobs(jobs)
        finally:
            _turn.acquire()

    return run


def _in_words(decision: Decision | None) -> str:
    if decision is None:
        return "No model was put up for champion."
    return f"Champion: {decision.model}, version {decision.version}, {decision.action} ({decision.reason})."


def _git_commit(workspace: Workspace) -> dict[str, str]:
    with suppress(OSError, subprocess.CalledProcessError):
        command = ["git", "describe", "--always", "--dirty", "--exclude=*"]
        answer = subprocess.run(command, cwd=workspace.root, capture_output=True, text=True, check=True)
        return {"git_commit": answer.stdout.strip()}
    return {}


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
