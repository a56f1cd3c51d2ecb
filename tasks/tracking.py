"""Logging to MLflow: one experiment a study, a parent run for each comparison, and a run for each model."""

from __future__ import annotations

import json
import textwrap
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ferrylab.files import write_text
from ferrylab.studies.result import ModelRun, Picture, StudyResult
from ferrylab.tasks.logged.models import MODEL_FILE, ModelLogger
from ferrylab.tasks.tracking_store import experiment_id
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.results import RESULT_FILE, changes_in_words, deciding_metric

if TYPE_CHECKING:
    from mlflow import MlflowClient

COMPARISON = "comparison"  # the role of a parent run

_PARENT = "mlflow.parentRunId"
_NOTE = "mlflow.note.content"
_LONGEST_VALUE = 6000
_MOST_RUNS = 20_000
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
        is_outermost = _PARENT not in tags
        if is_outermost:
            write_text(self._open_run, fingerprint)
        tags |= {"fingerprint": fingerprint, "mlflow.source.name": "ferrylab"}
        run_id = self.client.create_run(self.id, tags=tags, run_name=name).info.run_id
        yield run_id
        self.client.set_terminated(run_id)
        if is_outermost:
            self._open_run.unlink()

    def latest_comparison(self) -> Any:
        """The parent run of the last comparison that was no DVC experiment, if there is one."""
        query = f"tags.role = '{COMPARISON}' and attributes.status = 'FINISHED'"
        found = self.client.search_runs([self.id], query, max_results=50)
        return next((run for run in found if "experiment" not in run.data.params), None)

    def _discard_unfinished(self) -> None:
        if self._open_run.is_file():
            for run in self._search(self._open_run.read_text(encoding="utf-8"), "RUNNING"):
                for child in self.client.search_runs([self.id], f"tags.{_PARENT} = '{run.info.run_id}'"):
                    for model in child.outputs.model_outputs if child.outputs else ():
                        self.client.delete_logged_model(model.model_id)
                    self.client.delete_run(child.info.run_id)
                self.client.delete_run(run.info.run_id)
            self._open_run.unlink()

    def _search(self, fingerprint: str, status: str) -> list[Any]:
        query = f"tags.fingerprint = '{fingerprint}' and attributes.status = '{status}'"
        return self.client.search_runs([self.id], query, max_results=_MOST_RUNS)


def log_study(
    experiment: Experiment,
    result: StudyResult,
    folder: Path,
    fingerprint: str,
    provenance: Mapping[str, Any],
    settings: Mapping[str, Any],
) -> dict[str, str]:
    """Log the comparison unless it is logged, and return the run ids by name.

    The parent run holds the study's own plots and tables. The best model's run comes last, so that it
    tops the list.
    """
    if logged := experiment.finished(fingerprint):
        return logged
    shared = {
        **provenance,
        **{f"study.{key}": value for key, value in settings.items() if key not in provenance},
    }
    changed = _what_changed(experiment.latest_comparison(), shared)
    ranks = {row.get("model"): rank for rank, row in enumerate(result.leaderboard, 1)}
    best = result.candidate.name if result.candidate else None
    ordered = sorted(result.runs, key=lambda run: (run.name != best, ranks.get(run.name, len(ranks) + 1)))
    summary, metric = _summary(result), deciding_metric(result)
    about = {"role": COMPARISON, "changed": changed[:5000], "deciding_metric": metric}
    name = f"{summary} ({textwrap.shorten(changed, 80, placeholder=' …')})"
    with experiment.new_run(name, fingerprint, **about) as parent, ModelLogger(experiment.client) as models:
        _log_model_run(
            experiment, parent, ModelRun(name=name, role="family", metrics=result.metrics), folder, shared
        )
        _log_overview(experiment.client, parent, result, folder, changed)
        for run in reversed(ordered):
            tags = {
                _PARENT: parent,
                "role": run.role,
                **({"rank": str(ranks[run.name])} if run.name in ranks else {}),
            }
            with experiment.new_run(run.name, fingerprint, **tags) as run_id:
                _log_model_run(
                    experiment, run_id, run, folder, {"model": run.name, "role": run.role, **shared}
                )
                if path := next((name for name in run.artifacts if Path(name).name == MODEL_FILE), None):
                    recipe = result.candidate.recipe if result.candidate and run.name == best else {}
                    models.log(experiment.id, run_id, folder / path, recipe)
    experiment.client.set_experiment_tag(experiment.id, _NOTE, _markdown_text(f"Latest: {summary}"))
    return experiment.finished(fingerprint)


def _summary(result: StudyResult) -> str:
    """Such as ``GMDH: rmse 1.15``. A run's name is the one thing that every view of MLflow shows."""
    metric = deciding_metric(result)
    rows = [row for row in result.leaderboard if row.get(metric) is not None and "model" in row]
    best = next((row for row in rows if not result.candidate or row["model"] == result.candidate.name), None)
    return f"{best['model']}: {metric} {best[metric]:.4g}" if best else result.title


def _what_changed(earlier: Any, now: Mapping[str, Any]) -> str:
    """How a comparison's data, settings and code differ from those of the one before."""
    prefix = f"experiment {now['experiment']}: " if now.get("experiment") else ""
    if earlier is None:
        return f"{prefix}first comparison"
    before, after = earlier.data.params, {key: str(value)[:_LONGEST_VALUE] for key, value in now.items()}
    chosen = {
        key: text for key, text in after.items() if key.startswith("study.") or key in ("protocol", "seed")
    }
    changes = [change.removeprefix("study.") for change in changes_in_words(before, chosen)]
    if before.get("data_hash") != after["data_hash"]:
        old, new = (set(run.get("data_files", "").split(", ")) for run in (before, after))
        details = [*(f"+{name}" for name in sorted(new - old)), *(f"-{name}" for name in sorted(old - new))]
        if before.get("data_rows") != after.get("data_rows"):
            details.append(f"{before.get('data_rows')} → {after.get('data_rows')} rows")
        changes.append(f"data: {', '.join(details) or 'other values'}")
    if before.get("code_version") != after.get("code_version"):
        changes.append("code")
    return prefix + ("; ".join(changes) or "the same data, settings and code")


def _log_model_run(
    experiment: Experiment, run_id: str, run: ModelRun, folder: Path, shared: Mapping[str, Any]
) -> None:
    from mlflow.entities import Dataset, DatasetInput, Metric, Param

    client, now = experiment.client, int(time.time() * 1000)
    params = {**shared, **run.params}
    client.log_batch(
        run_id, params=[Param(key, str(value)[:_LONGEST_VALUE]) for key, value in params.items()]
    )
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


def _log_overview(client: MlflowClient, run_id: str, result: StudyResult, folder: Path, changed: str) -> None:
    paragraphs = [result.headline, f"What changed: {changed}.", *result.limits]
    client.set_tag(run_id, _NOTE, _markdown_text("\n\n".join(paragraphs)))
    pictures = [
        block.path for section in result.sections for block in section.blocks if isinstance(block, Picture)
    ]
    for name in {*pictures, *(path.name for path in folder.iterdir() if path.is_file())} - {RESULT_FILE}:
        client.log_artifact(run_id, str(folder / name), (Path("study") / name).parent.as_posix())


def _markdown_text(text: str) -> str:
    """Plain text for a field that MLflow shows as Markdown."""
    return text.translate({ord(mark): f"&#{ord(mark)};" for mark in "\\`*_[]<>&"})[:5000]
