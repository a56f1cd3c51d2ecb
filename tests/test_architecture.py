"""Imports point one way, and the light layers stay light."""

import ast
import subprocess
import sys
import tomllib

import pytest
from stack import CHECKOUT

from ferrylab.cli.main import COMMANDS
from ferrylab.workspace.fingerprints import imported_sources, package_folder

HEAVY = {"prefect", "mlflow", "dvc", "great_expectations", "distributed"}
FORBIDDEN = {
    "naval": {"models", "io", "report", "studies", "workspace", "tasks", "flows", "cli"},
    "formula": {"models", "report", "studies", "workspace", "tasks", "flows", "cli"},
    "io": {"models", "report", "studies", "workspace", "tasks", "flows", "cli"},
    "models": {"report", "studies", "workspace", "tasks", "flows", "cli"},
    "report": {"tasks", "flows", "cli"},
    "studies": {"tasks", "flows", "cli"},
    "workspace": {"tasks", "flows", "cli"},
    "tasks": {"flows", "cli"},
    "flows": {"cli"},
}


def imports_of(layer):
    for path in package_folder(layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path.name}: fingerprints follow only absolute imports"
                yield path.name, node.module.split(".")
            elif isinstance(node, ast.Import):
                for alias in node.names:
                    assert not alias.name.startswith("ferrylab"), (
                        f"{path.name}: write `from ferrylab... import`"
                    )
                    yield path.name, alias.name.split(".")


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_imports_point_one_way(layer):
    imports = list(imports_of(layer))
    assert imports
    assert not [
        (file, name) for file, name in imports if name[0] == "ferrylab" and FORBIDDEN[layer] & set(name[1:2])
    ]
    if layer not in ("tasks", "flows"):
        assert not [(file, name) for file, name in imports if name[0] in HEAVY]


def loaded_by(*commands):
    script = "import sys\nfrom ferrylab.cli.main import build_parser\n"
    script += f"for name in {commands!r}: build_parser(name)\nprint(*sys.modules)"
    return set(
        subprocess.run(
            [sys.executable, "-c", script], capture_output=True, text=True, check=True
        ).stdout.split()
    )


def test_no_command_loads_the_heavy_stack_before_it_needs_it():
    assert not loaded_by(*COMMANDS) & HEAVY


def test_quick_commands_load_neither_scikit_learn_nor_matplotlib():
    assert not loaded_by("eexi", "predict", "export") & {"sklearn", "matplotlib", "scipy"}


def test_a_study_depends_on_its_own_code_and_not_on_anothers():
    power, hull = (set(imported_sources(f"ferrylab.studies.{name}.study")) for name in ("power", "hull"))
    assert {"ferrylab.naval.eexi", "ferrylab.models.anfis", "ferrylab.models.comparison"} <= power
    assert "ferrylab.naval.michell" in hull - power
    assert "ferrylab.naval.eexi" not in hull


def test_every_package_is_installed():
    listed = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    source = CHECKOUT / "src"
    assert {".".join(path.parent.relative_to(source).parts) for path in source.rglob("__init__.py")} <= set(
        listed
    )
