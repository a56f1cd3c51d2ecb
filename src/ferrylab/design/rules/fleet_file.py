"""The screen of one file, in which a bad row keeps its place."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ferrylab.design.particulars import NOT_FOR_RULES, faults
from ferrylab.design.rules.eedi import screen_new_ships
from ferrylab.design.rules.eexi import EexiRules, screen_fleet
from ferrylab.errors import InputError
from ferrylab.io.catalogue.fleet import KIND
from ferrylab.io.kinds.concepts import CONCEPT, read_ships
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import SOURCE_ROW, Table

# The regulation can approximate the speed of an existing ship.
_EXISTING = replace(
    KIND,
    columns=tuple(column for column in KIND.columns if column.name not in NOT_FOR_RULES),
    required=tuple(names for names in KIND.required if "speed_kn" not in names),
)
_NEW = replace(
    CONCEPT,
    required=tuple(names for names in KIND.required if "main_power_kw" not in names),
    spare=tuple(NOT_FOR_RULES),
)


def screen_file(
    path: str | Path, options: ReadOptions | None = None, rules: EexiRules | None = None
) -> tuple[Table, pd.DataFrame]:
    """Every row of a fleet table with its problems, and its screen. A row with a bad value is unknown."""
    table = read_ships(Path(path), options or ReadOptions(), _EXISTING)
    return table, _without_bad_rows(screen_fleet(table.frame, rules), table, "eexi_status")


def screen_new_ships_file(
    path: str | Path, options: ReadOptions | None = None, phase: int | None = None
) -> tuple[Table, pd.DataFrame]:
    """As ``screen_file``, by the EEDI."""
    table = read_ships(Path(path), options or ReadOptions(), _NEW)
    if "main_power_kw" not in table.frame:
        raise InputError(
            f"{path}: missing column main_power_kw. Add it or name it with --column 'HEADER=main_power_kw', "
            "or use `ferrylab assess`, which judges a ship at the power that it needs."
        )
    return table, _without_bad_rows(screen_new_ships(table.frame, phase), table, "eedi_status")


def _without_bad_rows(screen: pd.DataFrame, table: Table, status: str) -> pd.DataFrame:
    reasons = faults(table, NOT_FOR_RULES).dropna()
    if len(bad := reasons.index):
        screen.loc[bad, screen.select_dtypes(float).columns] = np.nan
        screen.loc[bad, [status, "high_speed"]] = "unknown", False
        said = {"reason": reasons, "assumptions": "not computed: " + reasons, "warnings": reasons.str[:0]}
        for name, texts in said.items():
            screen[name] = screen[name].cat.add_categories(sorted({*texts} - {*screen[name].cat.categories}))
            screen.loc[bad, name] = texts
    return screen.assign(row=table.frame[SOURCE_ROW])
