"""Imports point one way, and the light layers stay light."""

import ast
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter

from ferrylab.cli.main import COMMANDS
from ferrylab.released.moves import MOVES
from ferrylab.workspace.fingerprints import imported_sources, package_folder

HEAVY = {"prefect", "mlflow", "dvc", "great_expectations", "distributed"}


# Each may import only those before it.
LAYERS = (
    *("errors", "files", "naval", "formula", "io", "models", "report", "design", "studies", "sample"),
    *("workspace", "expectations", "tasks", "flows", "explore", "cli", "released", "__main__"),
)
IO_STAGES = (
    *("limits", "options", "table", "writing", "store", "remarks", "catalogue"),
    *("formats", "values", "tables", "kinds", "reader", "dictionary"),
)
MOST_MODULES = 15


def modules():
    """Each module's path, by its name under ``ferrylab``."""
    roots = {(): package_folder()} | {
        (name,): package_folder(name) for name in ("expectations", "tasks", "flows")
    }
    return {
        tuple(
            part for part in (*prefix, *path.relative_to(root).with_suffix("").parts) if part != "__init__"
        ): path
        for prefix, root in roots.items()
        for path in root.rglob("*.py")
    }


MODULES = modules()


def imports_of(path):
    """Every import of a file, also those in functions and those for the type checker."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path}: fingerprints follow only absolute imports"
            parent = tuple(node.module.split("."))
            for alias in node.names:
                is_module = parent[0] == "ferrylab" and (*parent[1:], alias.name) in MODULES
                yield (*parent, alias.name) if is_module else parent
        elif isinstance(node, ast.Import):
            for alias in node.names:
                assert not alias.name.startswith("ferrylab"), f"{path}: write `from ferrylab... import`"
                yield tuple(alias.name.split("."))


IMPORTS = {module: set(imports_of(path)) for module, path in MODULES.items() if module}
OWN_IMPORTS = {
    module: {name[1:] for name in names if name[0] == "ferrylab" and name[1:]}
    for module, names in IMPORTS.items()
}
EDGES = [(module, name) for module, names in OWN_IMPORTS.items() for name in names]


def test_no_import_runs_upwards():
    assert len(EDGES) > 500
    assert not [(module, name) for module, name in EDGES if LAYERS.index(name[0]) > LAYERS.index(module[0])]


def test_reading_and_formulas_do_not_know_each_other():
    assert not [(module, name) for module, name in EDGES if {module[0], name[0]} == {"io", "formula"}]


def test_the_stages_of_reading_depend_one_way():
    within = [(module, name) for module, name in EDGES if module[0] == name[0] == "io"]
    assert not [(a, b) for a, b in within if IO_STAGES.index(b[1]) > IO_STAGES.index(a[1])]


def test_no_import_runs_in_a_circle():
    assert len(list(TopologicalSorter(OWN_IMPORTS).static_order())) == len(OWN_IMPORTS)


def test_names_come_from_the_module_that_defines_them():
    """Fingerprints follow neither an old path nor a package's lazy names."""
    assert not [(module, name) for module, name in EDGES if name not in MODULES]
    packages = {name for name, path in MODULES.items() if path.with_suffix(".pyi").exists()}
    moved = {name for name in MODULES if ".".join(name) in MOVES and MODULES[name].stem == "__init__"}
    assert not [(module, name) for module, name in EDGES if name in packages | moved]


def test_only_tasks_and_flows_use_the_heavy_stack():
    users = {module[0] for module, names in IMPORTS.items() if HEAVY & {name[0] for name in names}}
    assert users == {"tasks", "flows"}


def test_a_folder_shows_its_parts_at_a_glance():
    sizes = Counter(path.parent.as_posix() for path in MODULES.values() if not path.stem.startswith("__"))
    assert not [
        folder for folder, size in sizes.items() if size > MOST_MODULES and not folder.endswith("/cli")
    ]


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
    assert {
        "ferrylab.naval.rules.eexi",
        "ferrylab.models.anfis.regressor",
        "ferrylab.models.selection.comparison",
    } <= power
    assert "ferrylab.naval.resistance.michell" in hull - power
    assert "ferrylab.naval.rules.eexi" not in hull
