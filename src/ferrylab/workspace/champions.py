"""The workspace's copy of its champions, so that answers need neither MLflow nor a server.

``champions/<study>/`` holds each champion's model as ``v<version>.json``, under its number in MLflow's
registry, and ``log.json``: the decisions, oldest first. The last one names the standing champion.
"""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ferrylab.errors import InputError
from ferrylab.io.writing import write_json
from ferrylab.models.predictor import Predictor
from ferrylab.workspace.layout import Workspace

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Decision:
    """``action`` is promoted, kept or restored. ``version`` and ``model`` stand as champion after it."""

    time: str
    action: str
    version: int
    model: str
    reason: str
    recipe: dict[str, Any]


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


def record(workspace: Workspace, study: str, decision: Decision) -> None:
    log = [asdict(entry) for entry in [*decisions(workspace, study), decision]]
    saved = {"format_version": FORMAT_VERSION, "decisions": log}
    write_json(workspace.champions_folder(study) / "log.json", saved)


def model_path(workspace: Workspace, study: str, version: int) -> Path:
    return workspace.champions_folder(study) / f"v{version}.json"


def load_champion(workspace: Workspace, study: str) -> Predictor:
    decision = standing(workspace, study)
    if decision is None:
        known = sorted(path.parent.name for path in workspace.root.glob("champions/*/log.json"))
        others = f" Studies with one: {', '.join(known)}." if known else ""
        raise InputError(f"The study {study!r} has no champion: `ferrylab run` trains one.{others}")
    return Predictor.load(model_path(workspace, study, decision.version))
