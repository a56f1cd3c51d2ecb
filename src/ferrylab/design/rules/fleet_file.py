"""The EEXI screen of one file, in which a bad row keeps its place."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ferrylab.design.particulars import faults
from ferrylab.design.rules.eexi import EexiRules, screen_fleet
from ferrylab.io.catalogue.fleet import KIND
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import SOURCE_ROW, Table
from ferrylab.io.tables.checks import find_problems, set_aside
from ferrylab.io.tables.conversion import sheet_to_table
from ferrylab.io.tables.sheet import read_sheet

# The regulation can approximate a speed.
_KIND = replace(KIND, required=tuple(names for names in KIND.required if "speed_kn" not in names))


def screen_file(
    path: str | Path, options: ReadOptions | None = None, rules: EexiRules | None = None
) -> tuple[Table, pd.DataFrame]:
    """Every row of a fleet table with its problems, and its screen. A row with a bad value is unknown."""
    options = options or ReadOptions()
    table = sheet_to_table(read_sheet(path, options), _KIND, options)
    table.problems = set_aside(table, find_problems(table)).problems
    screen, reasons = screen_fleet(table.frame, rules), faults(table).dropna()
    if len(reasons):
        _withhold(screen, reasons)
    return table, screen.assign(row=table.frame[SOURCE_ROW])


def _withhold(screen: pd.DataFrame, reasons: pd.Series) -> None:
    bad = reasons.index
    screen.loc[bad, screen.select_dtypes(float).columns] = np.nan
    screen.loc[bad, ["eexi_status", "high_speed"]] = "unknown", False
    for name, texts in (("reason", reasons), ("assumptions", "not computed: " + reasons)):
        screen[name] = screen[name].cat.add_categories(texts.unique())
        screen.loc[bad, name] = texts
