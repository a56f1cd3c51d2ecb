"""The sample workspace as a quick run leaves it, made once and without the pipeline's servers."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from ferrylab.io.reader import merge_tables, read_table
from ferrylab.io.store import save_table
from ferrylab.io.tables.checks import split_good_rows
from ferrylab.sample import SAMPLE_DATA, copy_sample
from ferrylab.studies.context import Context
from ferrylab.studies.hull.tank import compare_with_tank
from ferrylab.studies.power import study as power
from ferrylab.studies.seakeeping import study as seakeeping
from ferrylab.workspace import champions
from ferrylab.workspace.create import workspace_files
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import load_params


@cache
def with_power():
    """The workspace with a power champion, and that study's result."""
    workspace = Workspace(Path(tempfile.mkdtemp(prefix="ferrylab-test-")).resolve())
    atexit.register(shutil.rmtree, workspace.root, ignore_errors=True)
    for name in ("params.yaml", "dvc.yaml"):
        (workspace.root / name).write_text(workspace_files()[name], encoding="utf-8")
    shutil.copy(SAMPLE_DATA.parent / "concept.yaml", workspace.root)
    workspace.data.mkdir()
    copy_sample(workspace.data)
    folder = workspace.study_folder("power")
    context = Context({"fleet": _read(workspace, "ferries.csv", "fleet")}, folder, quick=True)
    result = power.run(context, power.Settings())
    champions.record(
        workspace, "power", champions.Decision("", "promoted", 1, result.candidate.name, "first", "", {})
    )
    shutil.copy(folder / result.candidate.path, champions.model_path(workspace, "power", "first"))
    return workspace, result


@cache
def with_tank_models():
    """The same workspace, with transfer functions and the hull study's tank comparison."""
    workspace, _ = with_power()
    waves = _read(workspace, "delft372_head_waves.csv", "rao")
    wigley = _read(workspace, "wigley3_head_waves.csv", "rao")
    lines = [_read(workspace, f"{name}_offsets.csv", "offsets") for name in ("delft372_demihull", "wigley3")]
    tables = {"rao": merge_tables([waves, wigley]), "offsets": merge_tables(lines)}
    context = Context(tables, workspace.study_folder("seakeeping"), quick=True)
    seakeeping.run(context, seakeeping.Settings())
    tables = {
        "offsets": _read(workspace, "delft372_demihull_offsets.csv", "offsets"),
        "resistance": _read(workspace, "delft372_resistance.csv", "resistance"),
    }
    save_table(tables["offsets"], workspace.tables_folder("hull"))
    compare_with_tank(tables, workspace.study_folder("hull"), 0.0, {})
    return workspace


def _read(workspace, name, kind):
    return split_good_rows(read_table(workspace.data / name, kind, load_params(workspace).read_options(name)))
