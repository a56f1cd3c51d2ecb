"""Making a new workspace from the installed package."""

import shutil
import subprocess
from importlib.resources import files
from pathlib import Path

from ferrylab.errors import InputError
from ferrylab.files import write_text
from ferrylab.io.writing import write_json
from ferrylab.sample import SAMPLE_DATA, SAMPLE_FILES, copy_sample
from ferrylab.workspace.data_pointer import allow_without_git, folder_listing, folder_md5, pointer_text
from ferrylab.workspace.git import MERGE_RULES, append_lines, install_merge_drivers
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params_template import params_text

_TEMPLATES = Path(__file__).parent / "templates"
_COPIED = {
    "dvc.yaml": "dvc_stages",
    ".dvcignore": "dvcignore",
    ".dvc/config": "dvc_config",
    ".dvc/.gitignore": "dvc_gitignore",
}


def workspace_files(empty: bool = False) -> dict[str, str]:
    """The text of each file that sets a workspace up, by relative path."""
    texts = {name: (_TEMPLATES / source).read_text(encoding="utf-8") for name, source in _COPIED.items()}
    for suite in files("ferrylab.expectations").iterdir():
        if suite.name.endswith(".json"):
            texts[f"expectations/{suite.name}"] = suite.read_text(encoding="utf-8")
    return {**texts, "mlruns/.gitkeep": "", "params.yaml": params_text({} if empty else SAMPLE_FILES)}


def workspace_stages() -> str:
    return (_TEMPLATES / _COPIED["dvc.yaml"]).read_text(encoding="utf-8")


def create_workspace(root: Path, empty: bool = False) -> Workspace:
    """Set up ``root``, with the sample data unless ``empty`` or its data/ already holds files."""
    workspace = Workspace(root.resolve())
    if workspace.root.is_file():
        raise InputError(f"{root} is a file. Name a folder.")
    empty = empty or (workspace.data.is_dir() and any(workspace.data.iterdir()))
    texts = workspace_files(empty)
    texts["concept.yaml"] = _example_concepts(empty)
    for example in sorted((SAMPLE_DATA.parent / "examples").iterdir()):
        texts[f"examples/{example.name}"] = example.read_text(encoding="utf-8")
    if not empty:
        texts["data.dvc"] = pointer_text(SAMPLE_DATA)
        texts["CREDITS.md"] = (SAMPLE_DATA.parent / "CREDITS.md").read_text(encoding="utf-8")
    taken = sorted(name for name in texts if (workspace.root / name).exists())
    if taken:
        raise InputError(
            f"{root} already holds {', '.join(taken)}. Nothing was changed: name another folder."
        )
    workspace.data.mkdir(parents=True, exist_ok=True)
    if not empty:
        copy_sample(workspace.data)
        filled = {"version": folder_md5(SAMPLE_DATA), "files": folder_listing(SAMPLE_DATA)}
        write_json(workspace.data_memo, filled)
    for name, text in texts.items():
        write_text(workspace.root / name, text)
    _add_ignore_rules(workspace)
    append_lines(workspace.root / ".gitattributes", MERGE_RULES)
    _start_git(workspace)
    install_merge_drivers(workspace)
    allow_without_git(workspace)
    return workspace


def _example_concepts(empty: bool) -> str:
    """An empty workspace gets none of those that read a file of the sample."""
    concepts = (SAMPLE_DATA.parent / "concept.yaml").read_text(encoding="utf-8").rstrip().split("\n\n")
    return "\n\n".join(text for text in concepts if not (empty and ": data/" in text)) + "\n"


def _add_ignore_rules(workspace: Workspace) -> None:
    path = workspace.root / ".gitignore"
    with path.open("ab") as ignored:
        ignored.write(b"\n" * bool(ignored.tell()) + (_TEMPLATES / "gitignore").read_bytes())


def _start_git(workspace: Workspace) -> None:
    """Join the repository that the folder lies in, or start one."""
    if shutil.which("git") is None:
        return
    not_ignored = 1
    probe = subprocess.run(["git", "check-ignore", "-q", "data.dvc"], cwd=workspace.root, capture_output=True)
    if probe.returncode != not_ignored:
        subprocess.run(["git", "init", "-q"], cwd=workspace.root, capture_output=True)
