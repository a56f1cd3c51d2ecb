"""Ferry concepts, from a fleet table or a short YAML file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from ferrylab.errors import InputError
from ferrylab.io.catalogue import fleet, squat
from ferrylab.io.catalogue.column import Column, Kind
from ferrylab.io.catalogue.design import WAVE_CLIMATE
from ferrylab.io.formats.cells import Body, Row
from ferrylab.io.formats.yaml_nodes import read_yaml_nodes, refuse_repeated_keys
from ferrylab.io.kinds.wave_climate import read_wave_climate, seas_of
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import SOURCE_ROW, Table
from ferrylab.io.tables.checks import find_problems, set_aside
from ferrylab.io.tables.conversion import sheet_to_table
from ferrylab.io.tables.layout import Layout
from ferrylab.io.tables.loading import Page
from ferrylab.io.tables.matching import candidates
from ferrylab.io.tables.sheet import Sheet, read_sheet

_WATERWAY = ("channel_width_m", "bank_slope", "required_clearance_m")

CONCEPT = replace(
    fleet.KIND,
    name="concept",
    meaning="Ferry concepts, one a row",
    columns=(
        *fleet.KIND.columns,
        # In a fleet table a bare "depth" is the hull's, so it is no alias here.
        Column("water_depth_m", "m", "Water depth", low=0.5, high=11000),
        *(column for column in squat.KIND.columns if column.name in _WATERWAY),
        Column("shallow_speed_kn", "kn", "Speed in that depth", low=0, high=70),
        Column("offsets", "", "File of offsets, to be stretched to the concept", text=True),
        Column("offsets_draught_m", "m", "Waterline of the offsets, at their own size", low=0.001, high=30),
        Column("form_factor", "", "k in (1 + k) C_F", low=0, high=0.99),
        Column("tank_model", "", "A hull in the workspace's tank data", text=True),
        Column("tank_resistance", "", "File of towing tests of this hull or a parent", text=True),
        Column("trials", "", "File of trial points of this ship or a parent", text=True),
    ),
    required=(("lpp_m", "loa_m"), ("beam_m",), ("draught_m",), ("dwt_t",), ("speed_kn",)),
    min_rows=1,
    identity=(),
    distinguishing=(),
    spare=(),
)


def read_concepts(
    path: str | Path, options: ReadOptions | None = None, folders: Sequence[Path] = (), kind: Kind = CONCEPT
) -> Table:
    """Every concept, under the columns of ``kind``. Those that break a rule stay, and have a problem.

    A ``wave_climate`` becomes the list of its seas. Its file lies beside ``path``, or in one of ``folders``.
    """
    table = read_ships(Path(path), options or ReadOptions(), kind)
    _read_climates(table.frame, Path(path), folders)
    return table


def read_ships(path: Path, options: ReadOptions, kind: Kind) -> Table:
    """The rows of a table or the concepts of a YAML file, without the files that they name."""
    if path.suffix.lower() in (".yaml", ".yml"):
        table = _read_yaml(path, options, kind)
    else:
        table = sheet_to_table(read_sheet(path, options), kind, options)
    return replace(table, problems=set_aside(table, find_problems(table, kind)).problems)


def find_file(name: str, folders: Sequence[Path]) -> Path:
    """The file that a concept names, in the first folder that has it."""
    for folder in folders:
        if (path := (folder / name).resolve()).is_file():
            return path
    raise InputError(
        f"there is no file {name} beside the concepts or in the workspace. Correct or remove it."
    )


def _read_climates(frame: pd.DataFrame, path: Path, folders: Sequence[Path]) -> None:
    if "wave_climate" not in frame:
        return
    cells, climates = frame["wave_climate"].tolist(), {}
    for cell, row in zip(cells, frame[SOURCE_ROW], strict=True):
        if isinstance(cell, str) and cell not in climates:
            try:
                climates[cell] = read_wave_climate(find_file(cell, [path.parent, *folders]))
            except InputError as error:
                raise InputError(f"{path.name}, row {row}, wave_climate: {error}") from None
    read = [climates[cell] if isinstance(cell, str) else cell for cell in cells]
    frame["wave_climate"] = pd.Series(read, frame.index, object)


def _read_yaml(path: Path, options: ReadOptions, kind: Kind) -> Table:
    """Each concept goes through the table reader as a row, so spellings and units work as they do there."""
    documents, notes = read_yaml_nodes(path, options.encoding)
    tables, line = [], 0
    for node in _concept_nodes(path.name, documents):
        line = max(line + 1, node.start_mark.line + 1)
        tables.append(_concept(path.name, line, node, options, kind))
    return _joined(tables, notes)


def _joined(tables: list[Table], notes: list[str]) -> Table:
    return replace(
        tables[0],
        frame=pd.concat([table.frame for table in tables], ignore_index=True),
        problems=[problem for table in tables for problem in table.problems],
        notes=[*notes, *dict.fromkeys(note for table in tables for note in table.notes)],
        warnings=list(dict.fromkeys(warning for table in tables for warning in table.warnings)),
    )


def _concept(file: str, line: int, node: yaml.MappingNode, options: ReadOptions, kind: Kind) -> Table:
    listed = [pair for pair in node.value if pair[0].value == "wave_climate" and pair[1].id == "sequence"][:1]
    entries = dict(_entries(file, [pair for pair in node.value if pair not in listed]))
    if listed and "wave_climate" in entries:
        raise InputError(f"{file}, the concept at line {line}: wave_climate is given twice. Keep one.")
    table = _as_table(file, line, entries, options, kind)
    if listed:
        table.frame["wave_climate"] = pd.Series([_listed_seas(file, listed[0][1], options)], dtype=object)
    return table


def _listed_seas(file: str, seas: yaml.SequenceNode, options: ReadOptions) -> list[dict[str, float]]:
    place = f"{file}, line {seas.start_mark.line + 1}"
    if not seas.value or not all(isinstance(sea, yaml.MappingNode) and sea.value for sea in seas.value):
        raise InputError(
            f"{place}: wave_climate takes a file, or a list of seas such as "
            "`- {significant_height_m: 2, peak_period_s: 7, share_pct: 30}`."
        )
    options = ReadOptions(decimal=options.decimal)
    rows = [
        _as_table(file, sea.start_mark.line + 1, dict(_entries(file, sea.value)), options, WAVE_CLIMATE)
        for sea in seas.value
    ]
    return seas_of(_joined(rows, []), place)


def _concept_nodes(file: str, documents: list[yaml.Node]) -> list[yaml.MappingNode]:
    """One concept, a list of them, or a list under ``concepts``, in each document of the file."""
    nodes: list[Any] = []
    for node in documents:
        if isinstance(node, yaml.MappingNode) and [key.value for key, _ in node.value] == ["concepts"]:
            node = node.value[0][1]
        nodes += node.value if isinstance(node, yaml.SequenceNode) else [node]
    if not nodes or not all(isinstance(node, yaml.MappingNode) and node.value for node in nodes):
        raise InputError(
            f"{file}: it needs lines such as `lpp_m: 170`, or a list of such concepts under `concepts:`."
        )
    return nodes


def _entries(file: str, pairs: list[tuple[yaml.Node, yaml.Node]]) -> Iterator[tuple[str, str]]:
    refuse_repeated_keys([key for key, _ in pairs], file, "Start each concept with a dash.")
    for key, value in pairs:
        place = f"{file}, line {key.start_mark.line + 1}"
        if not isinstance(value, yaml.ScalarNode):
            raise InputError(f"{place}: each key of a concept takes one value, as in `lpp_m: 170`.")
        yield key.value, "" if value.tag.endswith(":null") else value.value


def _as_table(file: str, line: int, entries: dict[str, str], options: ReadOptions, kind: Kind) -> Table:
    body = Body(len(entries))
    body.add_rows([Row(line, list(entries.values()))])
    page = Page(file, Layout(list(entries), len(entries), []), body)
    sheet = Sheet(page, options, usual_decimal=".")
    known = {match.header for rivals in candidates(sheet, kind, options).values() for match in rivals}
    for key in sheet.headers:
        if key not in known:
            near = get_close_matches(key, [column.name for column in kind.columns], 1, 0.5)
            remedy = f"Did you mean {near[0]}?" if near else "Remove it, or make it a comment."
            raise InputError(f"{file}, the {kind.name} at line {line}: there is no key {key!r}. {remedy}")
    table = sheet_to_table(sheet, kind, options, require=False)
    for names in kind.required:
        if not any(name in table.frame for name in names):
            raise InputError(f"{file}, the {kind.name} at line {line}: add {' or '.join(names)}.")
    return table
