"""Several tables of one kind as one, with each ship counted once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.catalogue import KINDS, get_kind
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Problem, Table
from ferrylab.io.tables.checks import find_problems, has_problem
from ferrylab.io.values import units


def merge_tables(tables: Sequence[Table]) -> Table:
    """All rows in the order given. A ship's second listing gets a problem that names the first."""
    kinds = sorted({table.kind for table in tables})
    if len(kinds) != 1:
        raise InputError(
            f"Only tables of one kind can be merged, but these are: {', '.join(kinds) or 'none'}."
        )
    common = {name: unit for table in reversed(tables) for name, unit in table.units.items()}
    merged = Table(
        kinds[0],
        _stack([_in_units(table, common) for table in tables]),
        [problem for table in tables for problem in table.problems],
        [note for table in tables for note in table.notes],
        {file: origin for table in tables for file, origin in table.origins.items()},
        common,
        warnings=[warning for table in tables for warning in table.warnings],
    )
    if merged.kind in KINDS and any(name in merged.frame for name in get_kind(merged.kind).identity):
        merged.problems += _repeated_rows(merged)
    elif len(tables) > 1:
        merged.problems += _copied_rows(merged)
    return merged


def _repeated_rows(table: Table) -> list[Problem]:
    """Rows that list a ship again. A row that is bad anyway does not count as the first listing."""
    kind = get_kind(table.kind)
    names = [name for name in kind.identity if name in table.frame]
    telling = [name for name in kind.distinguishing if name in table.frame]
    frame = table.frame[[SOURCE_FILE, SOURCE_ROW, *names, *telling]]
    frame = frame[~has_problem(frame, [*table.problems, *find_problems(table)])]
    problems: list[Problem] = []
    for rank, name in enumerate(names):
        first = _first_listings(frame, name, [*names[:rank], *telling] if name != kind.identity[0] else [])
        again = first != np.arange(len(frame))
        problems += _listed_twice(frame[again], frame.iloc[first[again]], name)
        frame = frame[~again]
    return problems


def _copied_rows(table: Table) -> list[Problem]:
    """Every row of a file that only repeats another, such as a CSV saved from a workbook beside it."""
    frame, problems = table.frame, []
    hashes = pd.util.hash_pandas_object(frame.drop(columns=[SOURCE_FILE, SOURCE_ROW]).round(9), index=False)
    seen: dict[bytes, str] = {}
    for file, rows in hashes.groupby(frame[SOURCE_FILE], sort=False):
        original = seen.setdefault(np.sort(rows.to_numpy()).tobytes(), file)
        if original != file:
            reason = f"is listed twice: the whole file is a duplicate of {original}"
            problems += [
                Problem(file, row, "", "", reason) for row in frame[SOURCE_ROW][rows.index].unique().tolist()
            ]
    return problems


def _codes(cells: pd.Series) -> np.ndarray:
    """Equal numbers for cells that differ only in case, spacing or an "IMO" prefix; -1 for empty ones."""
    plain = cells.astype("str").str.lower().str.removeprefix("imo ").str.replace(" ", "")
    return pd.factorize(plain)[0]


def _first_listings(frame: pd.DataFrame, name: str, telling: list[str]) -> np.ndarray:
    """For each row, the position of the first of its ``name`` that no ``telling`` column sets apart."""
    codes, own = _codes(frame[name]), np.arange(len(frame))
    first = np.where(codes >= 0, pd.Series(own).groupby(codes).transform("first"), own)
    for other in telling:
        values = pd.factorize(frame[other])[0]
        differs = (values >= 0) & (values[first] >= 0) & (values != values[first])
        namesakes = pd.Series(own[differs]).groupby([codes[differs], values[differs]])
        first[differs] = namesakes.transform("first")
    return first


def _listed_twice(again: pd.DataFrame, first: pd.DataFrame, name: str) -> list[Problem]:
    cells = (again[SOURCE_FILE], again[SOURCE_ROW], again[name], first[SOURCE_FILE], first[SOURCE_ROW])
    return [
        Problem(file, row, name, str(value), f"is listed twice; the duplicate of {kept_file}, row {kept_row}")
        for file, row, value, kept_file, kept_row in zip(*(column.tolist() for column in cells), strict=True)
    ]


def _in_units(table: Table, common: dict[str, str]) -> pd.DataFrame:
    """Own tables may give one column in different units; the first file's counts."""
    converted = {
        name: table.frame[name]
        * units.require_factor(unit, common[name], f"{', '.join(table.origins)}, {name}")
        for name, unit in table.units.items()
        if unit != common[name]
    }
    return table.frame.assign(**converted)


def _stack(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """A column that is text in any file is text in all."""
    text = {name for frame in frames for name in frame.select_dtypes(include=["object", "str"])}
    stacked = pd.concat(
        [f.astype({name: "str" for name in text if name in f}) for f in frames], ignore_index=True
    )
    sources = [SOURCE_FILE, SOURCE_ROW]
    return stacked[[*(name for name in stacked if name not in sources), *sources]]
