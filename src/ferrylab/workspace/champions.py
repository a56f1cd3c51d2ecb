"""The workspace's copy of its champions, so that answers need neither MLflow nor a server.

``champions/<study>/`` holds each champion's model, named by the hash of its content, and ``log.json``:
the decisions, oldest first. The last one names the standing champion.
"""

import json
import shutil
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ferrylab.errors import InputError, warn
from ferrylab.files import replacing
from ferrylab.io.writing import write_json
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import load_params
from ferrylab.workspace.results import changes_in_words, load_result, load_status

if TYPE_CHECKING:
    from ferrylab.models.predictor import Predictor

FORMAT_VERSION = 2


@dataclass(frozen=True)
class Decision:
    """``action`` is promoted, kept, undone, restored or adopted. The rest describes the champion after it.

    ``version`` is its number, as in the registry that first held it. ``settings`` are those that gave it.
    """

    time: str
    action: str
    version: int
    model: str
    model_hash: str
    reason: str
    recipe: dict[str, Any]
    settings: dict[str, Any] = field(default_factory=dict)


def decisions(workspace: Workspace, study: str) -> list[Decision]:
    path = workspace.champions_folder(study) / "log.json"
    if not path.is_file():
        return []
    try:
        saved = json.loads(path.read_text(encoding="utf-8"))
        if saved["format_version"] > FORMAT_VERSION:
            raise ValueError("a newer ferrylab wrote it")
        return [Decision(**entry) for entry in saved["decisions"]]
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path}: cannot be read ({error}). Upgrade ferrylab, or restore the file."
        ) from None


def standing(workspace: Workspace, study: str) -> Decision | None:
    log = decisions(workspace, study)
    return log[-1] if log else None


def standing_with_copy(workspace: Workspace, study: str) -> Decision | None:
    """The standing champion, unless the workspace has lost its model."""
    decision = standing(workspace, study)
    return decision if decision and model_path(workspace, study, decision.model_hash).is_file() else None


def predecessor(log: list[Decision]) -> Decision | None:
    """The champion that an undo brings back. Each undo goes one step further."""
    line: list[Decision] = []
    for entry in log:
        if entry.action == "undone":
            del line[-1:]
        if not line or line[-1].model_hash != entry.model_hash:
            line.append(entry)
    return line[-2] if len(line) > 1 else None


def champion_is_lost(workspace: Workspace, study: str) -> bool:
    """Whether the study's last result named a champion that the workspace has no copy of."""
    saved, decision = load_result(workspace, study), standing_with_copy(workspace, study)
    return saved is not None and saved.result.candidate is not None and decision is None


def record(workspace: Workspace, study: str, decision: Decision) -> None:
    log = [asdict(entry) for entry in [*decisions(workspace, study), decision]]
    saved = {"format_version": FORMAT_VERSION, "decisions": log}
    write_json(workspace.champions_folder(study) / "log.json", saved)
    safeguard(workspace, study)


def safeguard(workspace: Workspace, study: str) -> None:
    """Keep a spare of the study's champions, or bring it back if they are gone.

    A forced checkout, as each DVC experiment begins with, deletes any output that dvc.lock lacks.
    """
    source, target = workspace.champions_folder(study), workspace.state / "champions" / study
    if not (source / "log.json").is_file():
        source, target = target, source
    for path in sorted(source.glob("[!.]*.json")):  # the log comes after the models, whose names are hashes
        copy = target / path.name
        if not copy.is_file() or (path.name == "log.json" and copy.read_bytes() != path.read_bytes()):
            with replacing(copy) as draft:
                shutil.copyfile(path, draft)


def model_path(workspace: Workspace, study: str, model_hash: str) -> Path:
    return workspace.champions_folder(study) / f"{model_hash}.json"


def load_champion(workspace: Workspace, study: str) -> "Predictor":
    from ferrylab.models.predictor import Predictor  # brings in pandas, which the log does not need

    decision = standing(workspace, study)
    if decision is None:
        known = sorted(path.parent.name for path in workspace.root.glob("champions/*/log.json"))
        others = f" Studies with one: {', '.join(known)}." if known else ""
        raise InputError(f"The study {study!r} has no champion: `ferrylab run` trains one.{others}")
    _warn_of_other_question(workspace, study, decision)
    if (status := load_status(workspace, study)) and status.went_wrong:
        warn(f"The champion of {study!r} predates the last run, which gave no result: {status.message}")
    return Predictor.load(model_path(workspace, study, decision.model_hash))


def _warn_of_other_question(workspace: Workspace, study: str, champion: Decision) -> None:
    """Between a change of params.yaml and the next run, the champion answers the earlier question."""
    if "target" not in champion.settings:
        return
    with suppress(InputError, OSError):
        block = load_params(workspace).studies.get(study, champion.settings)
        asked = {"target": block.get("target"), "features": block.get("features", [])}
        if changes := changes_in_words(champion.settings, asked):
            warn(
                f"The champion of {study!r} predates a change in params.yaml ({'; '.join(changes)}), and "
                f"still answers for {champion.settings['target']}. `ferrylab run` brings it up to date."
            )
