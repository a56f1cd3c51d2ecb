"""The champion: registered in MLflow as ``ferrylab-<study>@champion``, with a copy in the workspace.

The workspace's log travels with DVC, and the registry follows it. But if someone has moved the alias, or
a run died just after moving it, ``synchronise`` follows the alias.
"""

from __future__ import annotations

import json
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ferrylab.errors import InputError
from ferrylab.files import replacing
from ferrylab.studies.result import StudyResult
from ferrylab.tasks.logged.gate import judge
from ferrylab.tasks.logged.models import MODEL_FILE, RECIPE_FILE, ModelLogger
from ferrylab.tasks.tracking import Experiment
from ferrylab.workspace import champions
from ferrylab.workspace.champions import Decision
from ferrylab.workspace.fingerprints import file_hash
from ferrylab.workspace.layout import Workspace

if TYPE_CHECKING:
    from mlflow.entities.model_registry import ModelVersion

ALIAS = "champion"

_CROWNED = "crowned"
_SAME = "the present settings give the same model"


class Registry:
    """One study's champions. Hold the workspace's lock."""

    def __init__(self, experiment: Experiment, workspace: Workspace) -> None:
        self._experiment, self._client, self._workspace = experiment, experiment.client, workspace
        self._study = experiment.name
        self.name = f"ferrylab-{self._study}"

    def synchronise(self, follow_shared: bool = True) -> Decision | None:
        """Bring the workspace and the registry into step, and return the standing champion.

        On a shared server, a colleague's run may have crowned another model. That one is taken over only
        with ``follow_shared``.
        """
        standing = champions.standing_with_copy(self._workspace, self._study)
        aliased, crowned = self._aliased()
        if aliased is not None and (standing is None or standing.model_hash != aliased.tags["model_hash"]):
            is_shared = self._client.tracking_uri.startswith("http")
            if standing is None or aliased.tags["model_hash"] != crowned or (is_shared and follow_shared):
                return self._adopt(aliased)
            if is_shared:
                return standing
        if standing is not None and (aliased is None or crowned != standing.model_hash):
            self._mirror(standing)
        return standing

    def consider(
        self, result: StudyResult, folder: Path, run_id: str | None, settings: Mapping[str, Any] | None = None
    ) -> Decision | None:
        """Promote the study's candidate, which ``settings`` gave, unless the gate keeps the standing one."""
        candidate, standing = result.candidate, champions.standing_with_copy(self._workspace, self._study)
        if candidate is None:
            return None
        path, chosen = folder / candidate.path, dict(settings or {})
        decision = Decision("", "promoted", 0, candidate.name, file_hash(path), "", candidate.recipe, chosen)
        if standing is None:
            promote, reason = True, "the first champion"
        elif standing.model_hash == decision.model_hash:
            if standing.settings == chosen:
                return standing
            return self._record(replace(standing, action="kept", reason=_SAME, settings=chosen))
        else:
            promote, reason = judge(result, chosen, path, standing, self._copy_of(standing))
        if run_id is not None:
            self._client.set_tag(run_id, "decision", f"{'promoted' if promote else 'not promoted'}: {reason}")
        if standing is not None and not promote:
            return self._record(replace(standing, action="kept", reason=reason))
        self._keep_copy(path, decision)
        return self._crown(replace(decision, reason=reason), run_id)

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
        version = self._point_alias(decision, run_id)
        return self._stand(replace(decision, version=self._number(decision.model_hash, version)))

    def _mirror(self, standing: Decision) -> None:
        """Register the log's champions in their order, so that a new registry gives them the same numbers."""
        for entry in champions.decisions(self._workspace, self._study):
            if self._copy_of(entry).is_file() and not self._registered(entry.model_hash):
                self._register(entry, None)
        self._point_alias(standing, None)
        self._client.set_registered_model_tag(self.name, _CROWNED, standing.model_hash)

    def _point_alias(self, decision: Decision, run_id: str | None) -> str:
        version = self._registered(decision.model_hash) or self._register(decision, run_id)
        self._client.set_model_version_tag(
            self.name, version, "decision", f"{decision.action}: {decision.reason}"
        )
        self._client.set_registered_model_alias(self.name, ALIAS, version)
        return version

    def _stand(self, decision: Decision) -> Decision:
        decision = self._record(decision)
        self._client.set_registered_model_tag(self.name, _CROWNED, decision.model_hash)
        return decision

    def _number(self, model_hash: str, registered: str) -> int:
        """The registry's number, unless a colleague's registry gave that to another model of the log."""
        numbers = {x.model_hash: x.version for x in champions.decisions(self._workspace, self._study)}
        free = int(registered) if int(registered) not in numbers.values() else max(numbers.values()) + 1
        return numbers.get(model_hash, free)

    def _adopt(self, aliased: ModelVersion) -> Decision:
        from mlflow.artifacts import download_artifacts

        model_hash, log = aliased.tags["model_hash"], champions.decisions(self._workspace, self._study)
        settings = next((entry.settings for entry in reversed(log) if entry.model_hash == model_hash), {})
        with tempfile.TemporaryDirectory() as scratch:
            source, store = f"{aliased.source}/artifacts", self._client.tracking_uri
            files = Path(download_artifacts(source, dst_path=scratch, tracking_uri=store))
            recipe = json.loads((files / RECIPE_FILE).read_text(encoding="utf-8"))
            version, reason = (
                self._number(model_hash, aliased.version),
                "the champion alias in MLflow points to it",
            )
            decision = Decision(
                "", "adopted", version, aliased.tags["model"], model_hash, reason, recipe, settings
            )
            self._keep_copy(files / MODEL_FILE, decision)
        return self._stand(decision)

    def _register(self, decision: Decision, run_id: str | None) -> str:
        """Register the model that a comparison logged, or log the workspace's copy first."""
        query = f"tags.model_hash = '{decision.model_hash}' and tags.candidate = 'true' and status = 'READY'"
        if found := self._client.search_logged_models([self._experiment.id], query):
            model = found[0]
        else:
            with (
                self._experiment.new_run(f"champion ({decision.model})", decision.model_hash) as own_run,
                ModelLogger(self._client) as models,
            ):
                model = models.log(self._experiment.id, own_run, self._copy_of(decision), decision.recipe)
        if not self._client.search_registered_models(f"name = '{self.name}'"):
            self._client.create_registered_model(self.name)
        tags = {"model": decision.model, "model_hash": decision.model_hash}
        source, run_id = model.artifact_location, run_id or model.source_run_id
        return str(
            self._client.create_model_version(
                self.name, source, run_id, tags, model_id=model.model_id
            ).version
        )

    def _aliased(self) -> tuple[ModelVersion | None, str]:
        """The version of ours that has the alias, and the hash of the model that we last gave it to."""
        if not self._client.search_registered_models(f"name = '{self.name}'"):
            return None, ""
        model = self._client.get_registered_model(self.name)
        version = model.aliases.get(ALIAS)
        aliased = None if version is None else self._client.get_model_version(self.name, str(version))
        return aliased if aliased and "model_hash" in aliased.tags else None, model.tags.get(_CROWNED, "")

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
