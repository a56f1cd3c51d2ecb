"""Several tables of one kind as one, with each ship counted once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.catalogue import KINDS, get_kind
from ferrylab.io.checks import find_problems, has_problem
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Problem, Table


def merge_tables(tables: Sequence[Table]) -> Table:
    """All rows in the order given. A ship's second listing gets a problem that names the first."""
    kinds = sorted({table.kind for table in tables})
    if len(kinds) != 1:
        raise InputError(
            f"Only tables of one kind can be merged, but these are: {', '.join(kinds) or 'none'}."
        )
    merged = Table(
        kinds[0],
        _stack([table.frame for table in tables]),
        [problem for table in tables for problem in table.problems],
        [note for table in tables for note in table.notes],
        {file: origin for table in tables for file, origin in table.origins.items()},
    )
    return replace(merged, problems=merged.problems + repeated_rows(merged))


def repeated_rows(table: Table) -> list[Problem]:
    """Rows that list a ship again. A row that is bad anyway does not count as the first listing.

    The first column of the kind's ``identity`` decides where both rows have it, so two ships may share a name.
    """
    identity = get_kind(table.kind).identity if table.kind in KINDS else ()
    names = [name for name in identity if name in table.frame]
    if not names:
        return []
    frame = table.frame[[SOURCE_FILE, SOURCE_ROW, *names]]
    frame = frame[~has_problem(frame, [*table.problems, *find_problems(table)])]
    problems: list[Problem] = []
    for rank, name in enumerate(names):
        first = _first_listings(frame, name, names[:rank])
        again = first != np.arange(len(frame))
        problems += _listed_twice(frame[again], frame.iloc[first[again]], name)
        frame = frame[~again]
    return problems


def _codes(cells: pd.Series) -> np.ndarray:
    """Equal numbers for cells that differ only in case, spacing or an "IMO" prefix; -1 for empty ones."""
    plain = cells.astype("str").str.lower().str.replace(r"^imo\s*|\s+", "", regex=True)
    return pd.factorize(plain)[0]


def _first_listings(frame: pd.DataFrame, name: str, better: list[str]) -> np.ndarray:
    """For each row, the position of the first row that is the same ship by ``name``."""
    codes, own = _codes(frame[name]), np.arange(len(frame))
    first = pd.Series(own).groupby(codes).transform("first").to_numpy()
    is_same = codes >= 0
    for other in better:
        known = frame[other].notna().to_numpy()
        is_same &= ~(known & known[first])
    return np.where(is_same, first, own)


def _listed_twice(again: pd.DataFrame, first: pd.DataFrame, name: str) -> list[Problem]:
    cells = (again[SOURCE_FILE], again[SOURCE_ROW], again[name], first[SOURCE_FILE], first[SOURCE_ROW])
    return [
        Problem(file, row, name, str(value), f"is listed twice; the duplicate of {kept_file}, row {kept_row}")
        for file, row, value, kept_file, kept_row in zip(*(column.tolist() for column in cells), strict=True)
    ]


def _stack(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """A column that is text in any file is text in all."""
    text = {name for frame in frames for name in frame.select_dtypes(include=["object", "str"])}
    stacked = pd.concat(
        [f.astype({name: "str" for name in text if name in f}) for f in frames], ignore_index=True
    )
    sources = [SOURCE_FILE, SOURCE_ROW]
    return stacked[[*(name for name in stacked if name not in sources), *sources]]
