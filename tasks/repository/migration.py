"""Giving an earlier workspace today's stages, around whatever its user has changed in dvc.yaml."""

import io
import logging
from typing import Any

import yaml

from ferrylab.errors import InputError
from ferrylab.files import write_text
from ferrylab.workspace.create import workspace_stages
from ferrylab.workspace.git import MERGE_RULES, append_lines, git
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import load_params

log = logging.getLogger(__name__)

_MARK = "ferrylab_stages"
_OUTPUTS = ("outs", "metrics", "plots")
_OPTIONAL_PARAMS = ("seed", "quick")  # DVC fails on one that params.yaml omits; the revisions cover both

# The first release's stages. Their outputs stayed out of DVC's cache or remote.
_EARLIER_PATHS = {
    *("build/revisions", "build/revisions/ingest.json", "build/tables", "reports/data"),
    *("build/revisions/studies/${key}.json", "build/tables/${key}", "reports/${key}"),
    *("build/status/${key}.json", "build/metrics/${key}.json"),
    *("build/revisions/report.json", "build/status", "reports/index.html"),
}


def has_earlier_stages(workspace: Workspace) -> bool:
    try:
        written = yaml.safe_load(workspace.stages.read_bytes())
    except yaml.YAMLError as error:
        raise InputError(f"dvc.yaml is not valid YAML: {' '.join(str(error).split())}") from None
    stages = written.get("stages") if isinstance(written, dict) else None
    snapshot = stages.get("snapshot") if isinstance(stages, dict) else None
    if not isinstance(snapshot, dict):
        return False
    meta = snapshot.get("meta") or {}
    return isinstance(meta, dict) and _MARK not in meta


def migrate_stages(workspace: Workspace) -> None:
    """Make the results outputs that DVC carries, and add the champions and plots to them."""
    from ruamel.yaml import YAML

    editor = YAML()
    editor.preserve_quotes, editor.width = True, 1000
    editor.indent(mapping=2, sequence=4, offset=2)
    written = editor.load(workspace.stages.read_text(encoding="utf-8"))
    for name, today in editor.load(workspace_stages())["stages"].items():
        if isinstance(stage := written["stages"].get(name), dict):
            _update(workspace, stage.get("do", stage), today.get("do", today))
    editor.dump(written, text := io.StringIO())
    append_lines(workspace.root / ".gitattributes", MERGE_RULES)
    write_text(workspace.stages, text.getvalue())
    log.info("dvc.yaml now has models, reports and plots as outputs. Commit it, with .gitattributes")


def _update(workspace: Workspace, stage: Any, today: Any) -> None:
    present = {_path(entry): entry for key in ("deps", *_OUTPUTS) for entry in stage.get(key) or ()}
    for key in ("deps", *_OUTPUTS):
        for entry in today.get(key, ()):
            path = _path(entry)
            if key != "deps" and _is_kept_otherwise(workspace, path):
                continue
            if path not in present and path not in _EARLIER_PATHS:
                stage.setdefault(key, []).append(entry)
            elif key != "deps" and isinstance(present.get(path), dict):
                options = present[path][path]
                for option in [name for name in ("cache", "push") if options.get(name) is False]:
                    del options[option]
    for name in _OPTIONAL_PARAMS:
        if "params" in today and name in (stage.get("params") or ()):
            stage["params"].remove(name)
    if "meta" in today:
        stage["meta"] = {**stage["meta"], **today["meta"]} if stage.get("meta") else today["meta"]


def _path(entry: Any) -> str:
    return next(iter(entry)) if isinstance(entry, dict) else entry


def _is_kept_otherwise(workspace: Workspace, path: str) -> bool:
    """Whether the user has put it in git, or under a pointer of its own. DVC would refuse it as an output."""
    paths = {path.replace("${key}", study) for study in load_params(workspace).studies} or {path}
    pointers = [f"{name}.dvc" for name in (*paths, path.partition("/")[0])]
    return bool(git(workspace, "ls-files", "--", *paths)) or any(
        (workspace.root / x).is_file() for x in pointers
    )
