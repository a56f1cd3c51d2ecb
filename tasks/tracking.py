"""Logging to MLflow: one experiment a study, and one run a model."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ferrylab.files import write_text
from ferrylab.studies.result import ModelRun, Picture, StudyResult
from ferrylab.tasks.tracking_store import experiment_id
from ferrylab.workspace.layout import Workspace

if TYPE_CHECKING:
    from mlflow import MlflowClient

_MOST_CURVE_POINTS = 200
_MOST_METRICS_A_CALL = 900


class Experiment:
    """One of the workspace's experiments. A run's ``fingerprint`` tag tells what produced it."""

    def __init__(self, client: MlflowClient, workspace: Workspace, name: str) -> None:
        self.client, self.name = client, name
        self.id = experiment_id(client, workspace, name)
        self._open_run = workspace.state / f"open-run-{name}"
        self._discard_unfinished()

    def finished(self, fingerprint: str) -> dict[str, str]:
        """The ids, by name, of the whole runs that ``fingerprint`` gave."""
        return {run.info.run_name: run.info.run_id for run in self._search(fingerprint, "FINISHED")}

    @contextmanager
    def new_run(self, name: str, fingerprint: str, **tags: str) -> Iterator[str]:
        """Yield a new run's id. A run that is cut short is deleted when the experiment is next opened."""
        write_text(self._open_run, fingerprint)
        tags |= {"fingerprint": fingerprint, "mlflow.source.name": "ferrylab"}
        run_id = self.client.create_run(self.id, tags=tags, run_name=name).info.run_id
        yield run_id
        self.client.set_terminated(run_id)
        self._open_run.unlink()

    def _discard_unfinished(self) -> None:
        if self._open_run.is_file():
            for run in self._search(self._open_run.read_text(encoding="utf-8"), "RUNNING"):
                self.client.delete_run(run.info.run_id)
            self._open_run.unlink()

    def _search(self, fingerprint: str, status: str) -> list[Any]:
        query = f"tags.fingerprint = '{fingerprint}' and attributes.status = '{status}'"
        return self.client.search_runs([self.id], query)


def log_study(
    experiment: Experiment,
    result: StudyResult,
    folder: Path,
    fingerprint: str,
    provenance: Mapping[str, Any],
    settings: Mapping[str, Any],
) -> dict[str, str]:
    """Log each model that is not logged yet, and return the run ids by name.

    The best model's run comes last, so that it tops the list, and holds the study's own plots and tables.
    """
    run_ids = experiment.finished(fingerprint)
    ranks = {row.get("model"): rank for rank, row in enumerate(result.leaderboard)}
    best = result.candidate.name if result.candidate else None
    ordered = sorted(result.runs, key=lambda run: (run.name != best, ranks.get(run.name, len(ranks))))
    shared = {
        **provenance,
        **{f"study.{key}": value for key, value in settings.items() if key not in provenance},
    }
    for run in reversed(ordered):
        if run.name not in run_ids:
            with experiment.new_run(run.name, fingerprint, role=run.role) as run_id:
                _log_model_run(experiment, run_id, run, folder, shared)
                if run is ordered[0]:
                    _log_overview(experiment.client, run_id, result, folder)
            run_ids[run.name] = run_id
    return run_ids


def _log_model_run(
    experiment: Experiment, run_id: str, run: ModelRun, folder: Path, shared: Mapping[str, Any]
) -> None:
    from mlflow.entities import Dataset, DatasetInput, Metric, Param

    client, now = experiment.client, int(time.time() * 1000)
    params = {"model": run.name, "role": run.role, **shared, **run.params}
    client.log_batch(run_id, params=[Param(key, str(value)[:6000]) for key, value in params.items()])
    metrics = [Metric(name, value, now, 0) for name, value in run.metrics.items() if value is not None]
    for name, curve in run.curves.items():
        stride = -(-len(curve) // _MOST_CURVE_POINTS) or 1
        steps = sorted(range(len(curve) - 1, -1, -stride))
        metrics += [Metric(name, curve[step], now, step) for step in steps]
    for start in range(0, len(metrics), _MOST_METRICS_A_CALL):
        client.log_batch(run_id, metrics=metrics[start : start + _MOST_METRICS_A_CALL])
    source = json.dumps({"uri": "data"})
    client.log_inputs(run_id, [DatasetInput(Dataset(experiment.name, shared["data_hash"], "local", source))])
    for artifact in run.artifacts:
        client.log_artifact(run_id, str(folder / artifact))


def _log_overview(client: MlflowClient, run_id: str, result: StudyResult, folder: Path) -> None:
    client.set_tag(
        run_id, "mlflow.note.content", _markdown_text("\n\n".join([result.headline, *result.limits]))
    )
    pictures = [
        block.path for section in result.sections for block in section.blocks if isinstance(block, Picture)
    ]
    for name in {*pictures, *(path.name for path in folder.iterdir() if path.is_file())}:
        client.log_artifact(run_id, str(folder / name), (Path("study") / name).parent.as_posix())


def _markdown_text(text: str) -> str:
    """Plain text for a field that MLflow shows as Markdown."""
    return text.translate({ord(mark): f"&#{ord(mark)};" for mark in "\\`*_[]<>&"})[:5000]
