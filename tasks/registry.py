"""The champion: registered in MLflow as ``ferrylab-<study>@champion``, with a copy in the workspace.

The alias decides. It is moved before the workspace's log is written, so if a run dies in between, or
someone moves it in the MLflow UI, ``synchronise`` follows it.
"""

from __future__ import annotations

import json
import shutil
import tempfile
import warnings
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version as installed_version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ferrylab.errors import InputError
from ferrylab.files import replacing
from ferrylab.io.writing import write_json
from ferrylab.studies.result import Candidate, StudyResult
from ferrylab.tasks.tracking import Experiment
from ferrylab.workspace import champions
from ferrylab.workspace.champions import Decision
from ferrylab.workspace.fingerprints import file_hash
from ferrylab.workspace.layout import Workspace

if TYPE_CHECKING:
    from mlflow.entities.model_registry import ModelVersion

ALIAS = "champion"
_TIE = 1e-9  # relative


class Registry:
    """One study's champions. Hold the workspace's lock."""

    def __init__(self, experiment: Experiment, workspace: Workspace) -> None:
        self._experiment, self._client, self._workspace = experiment, experiment.client, workspace
        self._study = experiment.name
        self.name = f"ferrylab-{self._study}"

    def synchronise(self) -> Decision | None:
        """Bring the workspace and the registry into step, and return the standing champion."""
        standing, aliased = champions.standing_with_copy(self._workspace, self._study), self._aliased()
        if aliased is None or "model_hash" not in aliased.tags:
            if standing is None:
                return None
            return self._crown(replace(standing, action="restored", reason="the registry had no champion"))
        if standing and standing.model_hash == aliased.tags["model_hash"]:
            return standing
        return self._adopt(aliased)

    def consider(self, result: StudyResult, folder: Path, run_id: str | None) -> Decision | None:
        """Promote the study's candidate if it is no worse than the standing champion's recipe."""
        candidate, standing = result.candidate, champions.standing_with_copy(self._workspace, self._study)
        if candidate is None:
            return None
        model_hash = file_hash(folder / candidate.path)
        if standing is not None and standing.model_hash == model_hash:
            return standing
        promote, reason = _judge(candidate, standing, result.failures)
        if run_id is not None:
            self._client.set_tag(run_id, "decision", f"{'promoted' if promote else 'not promoted'}: {reason}")
        if standing is not None and not promote:
            return self._record(replace(standing, action="kept", reason=reason))
        decision = Decision("", "promoted", 0, candidate.name, model_hash, reason, candidate.recipe)
        self._keep_copy(folder / candidate.path, decision)
        return self._crown(decision, run_id)

    def restore(self, version: int | None = None) -> Decision:
        """Go back to a registered version, or with None undo the latest change of champion."""
        self.synchronise()
        log = champions.decisions(self._workspace, self._study)
        if version is None:
            earlier = champions.predecessor(log)
            if earlier is None:
                raise InputError(f"The study {self._study!r} has no earlier champion to go back to.")
            return self._crown(
                replace(earlier, action="undone", reason=f"version {log[-1].version} was withdrawn")
            )
        for entry in reversed(log):
            if entry.version == version:
                return self._crown(replace(entry, action="restored", reason="chosen by the user"))
        known = ", ".join(map(str, sorted({entry.version for entry in log}))) or "none"
        raise InputError(f"The study {self._study!r} has no version {version}. It has: {known}.")

    def _crown(self, decision: Decision, run_id: str | None = None) -> Decision:
        version = self._registered(decision.model_hash) or self._register(decision, run_id)
        self._client.set_model_version_tag(
            self.name, version, "decision", f"{decision.action}: {decision.reason}"
        )
        self._client.set_registered_model_alias(self.name, ALIAS, version)
        return self._record(replace(decision, version=int(version)))

    def _adopt(self, aliased: ModelVersion) -> Decision:
        assert aliased.run_id is not None
        with tempfile.TemporaryDirectory() as scratch:
            files = Path(self._client.download_artifacts(aliased.run_id, "model/artifacts", scratch))
            recipe = json.loads((files / "recipe.json").read_text(encoding="utf-8"))
            tags, reason = aliased.tags, "the champion alias in MLflow points to it"
            decision = Decision(
                "", "adopted", int(aliased.version), tags["model"], tags["model_hash"], reason, recipe
            )
            self._keep_copy(files / "model.json", decision)
        return self._record(decision)

    def _register(self, decision: Decision, run_id: str | None) -> str:
        if run_id is None:
            with self._experiment.new_run(f"champion ({decision.model})", decision.model_hash) as run_id:
                self._log_model(decision, run_id)
        else:
            self._log_model(decision, run_id)
        if not self._client.search_registered_models(f"name = '{self.name}'"):
            self._client.create_registered_model(self.name)
        source = f"{self._client.get_run(run_id).info.artifact_uri}/model"
        tags = {"model": decision.model, "model_hash": decision.model_hash}
        return str(self._client.create_model_version(self.name, source, run_id, tags).version)

    def _log_model(self, decision: Decision, run_id: str) -> None:
        import mlflow.pyfunc

        with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
            folder = Path(scratch)
            shutil.copyfile(self._copy_of(decision), folder / "model.json")
            write_json(folder / "recipe.json", decision.recipe)
            mlflow.pyfunc.save_model(
                str(folder / "model"),
                python_model=str(Path(__file__).with_name("served_model.py")),
                artifacts={name: str(folder / f"{name}.json") for name in ("model", "recipe")},
                # ferrylab is on no package index, so naming it here would fetch someone else's package.
                pip_requirements=[
                    f"{name}=={installed_version(name)}" for name in ("mlflow", "numpy", "pandas")
                ],
                metadata={"requires": f"ferrylab {installed_version('ferrylab')} or later"},
            )
            self._client.log_artifacts(run_id, str(folder / "model"), "model")

    def _aliased(self) -> ModelVersion | None:
        found = self._client.search_registered_models(f"name = '{self.name}'")
        version = self._client.get_registered_model(self.name).aliases.get(ALIAS) if found else None
        return None if version is None else self._client.get_model_version(self.name, str(version))

    def _registered(self, model_hash: str) -> str | None:
        found = self._client.search_model_versions(
            f"name = '{self.name}' and tags.model_hash = '{model_hash}'"
        )
        return str(found[0].version) if found else None

    def _copy_of(self, decision: Decision) -> Path:
        return champions.model_path(self._workspace, self._study, decision.model_hash)

    def _keep_copy(self, source: Path, decision: Decision) -> None:
        with replacing(self._copy_of(decision)) as draft:
            shutil.copyfile(source, draft)

    def _record(self, decision: Decision) -> Decision:
        decision = replace(decision, time=datetime.now(UTC).isoformat(timespec="seconds"))
        champions.record(self._workspace, self._study, decision)
        return decision


def _judge(candidate: Candidate, standing: Decision | None, failures: dict[str, Any]) -> tuple[bool, str]:
    if standing is None:
        return True, "the first champion"
    rival = candidate.standing_score
    if rival is None:
        if standing.model in failures:
            return (
                False,
                f"{standing.model} could not be fitted, so {candidate.name} cannot be judged against it",
            )
        return True, f"the recipe of version {standing.version} does not apply to this data"
    scores = (
        f"{candidate.name} has {candidate.metric} {candidate.score:.4g}, against {rival:.4g} "
        f"for the recipe of version {standing.version} on the same folds"
    )
    return candidate.score <= rival * (1 + _TIE), scores
