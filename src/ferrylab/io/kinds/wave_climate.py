"""The seas of a route: how much of the time each height and period holds."""

from pathlib import Path

import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.catalogue.design import WAVE_CLIMATE
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import Problem, Table
from ferrylab.io.tables.checks import describe, find_problems, problems_at
from ferrylab.io.tables.conversion import sheet_to_table
from ferrylab.io.tables.sheet import read_sheet
from ferrylab.io.writing import records
from ferrylab.naval.constants import GRAVITY_M_S2

COLUMNS = [column.name for column in WAVE_CLIMATE.columns]
_ROUNDING_PCT = 2.0
# Height over g·Tp², at a significant steepness of 1/7. Real seas stay below half of it.
_STEEPEST = 1 / 44


def read_wave_climate(path: Path) -> list[dict[str, float]]:
    options = ReadOptions()
    return seas_of(sheet_to_table(read_sheet(path, options), WAVE_CLIMATE, options), path.name)


def seas_of(table: Table, place: str) -> list[dict[str, float]]:
    """The checked rows, with shares that add up to 100. A bad row is refused: the rest is another climate."""
    frame = table.frame
    if problems := [*table.problems, *find_problems(table, WAVE_CLIMATE), *_impossible(frame)]:
        raise InputError(f"{describe(problems[0])}. Correct this sea of the wave climate.")
    total = frame["share_pct"].sum()
    if abs(total - 100) > _ROUNDING_PCT:
        raise InputError(
            f"{place}: the shares of the wave climate add up to {total:.4g} %, not 100. "
            "Give per cent of the time, and list calm water as a sea of height 0."
        )
    return records(frame[COLUMNS].assign(share_pct=100 * frame["share_pct"] / total))


def _impossible(frame: pd.DataFrame) -> list[Problem]:
    empty = [
        p for name in COLUMNS for p in problems_at(frame, frame.index[frame[name].isna()], name, "is empty")
    ]
    steep = frame["significant_height_m"] > _STEEPEST * GRAVITY_M_S2 * frame["peak_period_s"] ** 2
    reason = "is too high for its period: such waves break"
    return empty + problems_at(frame, frame.index[steep], "significant_height_m", reason)
