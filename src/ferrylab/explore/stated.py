"""Concepts that are held in memory, through the reader that takes those of a file."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import yaml

from ferrylab.errors import InputError
from ferrylab.io.kinds.concepts import read_concepts
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.io.writing import plain, records

_ORIGIN = "concepts"
_ONE_LINE: dict[str, Any] = {"width": 10**9, "sort_keys": False}


def read_mappings(concepts: Sequence[Mapping[str, Any]], folders: Sequence[Path] = ()) -> Table:
    """As the concepts of a YAML file: an unknown key is refused. The nth is called row n."""
    rows = [{str(key): _as_yaml(key, value) for key, value in concept.items()} for concept in concepts]
    lines = (yaml.safe_dump(row, default_flow_style=True, default_style='"', **_ONE_LINE) for row in rows)
    with _passing_file("yaml") as path:
        path.write_text("".join(f"- {line}" for line in lines), encoding="utf-8")
        return _from_memory(read_concepts(path, ReadOptions(encoding="utf-8"), folders))


def read_frame(concepts: pd.DataFrame, folders: Sequence[Path] = ()) -> Table:
    """As a fleet table, which may have columns of its own. A named index is a column too."""
    concepts = concepts.reset_index(drop=not any(concepts.index.names))
    if concepts.map(lambda cell: isinstance(cell, list | tuple | pd.DataFrame)).any(axis=None):
        return read_mappings(concepts.to_dict("records"), folders)
    with _passing_file("csv") as path:
        concepts.to_csv(path, index=False, encoding="utf-8")
        return _from_memory(read_concepts(path, ReadOptions(decimal=".", encoding="utf-8"), folders))


def stated_in(concept: pd.DataFrame) -> dict[str, Any]:
    """What the one row of a table of concepts states."""
    (row,) = records(concept.drop(columns=[SOURCE_FILE, SOURCE_ROW]))
    return {
        name: int(value) if isinstance(value, float) and value.is_integer() else value
        for name, value in row.items()
        if value is not None
    }


def _as_yaml(key: str, value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return records(value)
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    value = fspath(value) if isinstance(value, PathLike) else plain(value)
    if not isinstance(value, str | int | float | list | None):
        raise InputError(f"{key} is a {type(value).__name__}. Give a number, or a text such as '88 ft'.")
    return value


@contextmanager
def _passing_file(suffix: str) -> Iterator[Path]:
    with TemporaryDirectory(prefix="ferrylab-") as folder:
        path = Path(folder) / f"{_ORIGIN}.{suffix}"
        try:
            yield path
        except InputError as error:
            message = str(error).replace(f"{path.name}, the concept at line", "concept")
            raise InputError(message.replace(path.name, _ORIGIN)) from None


def _from_memory(table: Table) -> Table:
    """Without the name of a file that the user never saw."""
    if table.frame.empty:
        raise InputError("There is no concept to assess.")
    file = table.frame[SOURCE_FILE].iloc[0]
    table.frame[SOURCE_FILE] = _ORIGIN
    table.problems = [replace(problem, file=_ORIGIN) for problem in table.problems]
    table.notes, table.warnings = (
        [text.replace(file, _ORIGIN) for text in texts] for texts in (table.notes, table.warnings)
    )
    return table
