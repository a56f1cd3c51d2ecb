"""The EEXI screen of one file, in which a bad row keeps its place."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ferrylab.io.catalogue.fleet import KIND
from ferrylab.io.checks import find_problems, has_problem, set_aside
from ferrylab.io.conversion import sheet_to_table
from ferrylab.io.options import ReadOptions
from ferrylab.io.sheet import read_sheet
from ferrylab.io.table import SOURCE_ROW, Problem, Table
from ferrylab.studies.power_screen import EexiRules, screen_fleet

# The regulation can approximate a speed.
_KIND = replace(KIND, required=tuple(names for names in KIND.required if "speed_kn" not in names))
_NOT_IN_THE_INDEX = ("year_built", "n_main_engines", "passengers", "eexi_reported")


def screen_file(
    path: str | Path, options: ReadOptions | None = None, rules: EexiRules | None = None
) -> tuple[Table, pd.DataFrame]:
    """Every row of a fleet table with its problems, and its screen. A row with a bad value is unknown."""
    options = options or ReadOptions()
    table = sheet_to_table(read_sheet(path, options), _KIND, options)
    table.problems = set_aside(table, find_problems(table)).problems
    faults = [problem for problem in table.problems if problem.column not in _NOT_IN_THE_INDEX]
    screen = screen_fleet(table.frame, rules)
    if faults:
        _withhold(screen, has_problem(table.frame, faults), table.frame[SOURCE_ROW].map(_by_row(faults)))
    return table, screen.assign(row=table.frame[SOURCE_ROW])


def _by_row(faults: list[Problem]) -> dict[int | None, str]:
    texts: dict[int | None, list[str]] = {}
    for fault in faults:
        texts.setdefault(fault.row, []).append(
            " ".join(filter(None, [fault.column, fault.value, fault.problem]))
        )
    return {row: "; ".join(found) for row, found in texts.items()}


def _withhold(screen: pd.DataFrame, bad: np.ndarray, reasons: pd.Series) -> None:
    screen.loc[bad, screen.select_dtypes(float).columns] = np.nan
    screen.loc[bad, ["eexi_status", "high_speed"]] = "unknown", False
    for name, texts in (
        ("reason", reasons[bad]),
        ("assumptions", "not computed: " + reasons[bad].astype("str")),
    ):
        screen[name] = screen[name].cat.add_categories(sorted(set(texts) - set(screen[name].cat.categories)))
        screen.loc[bad, name] = texts
