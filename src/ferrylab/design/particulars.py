"""What a fleet table leaves unsaid, and what stands in for it."""

from typing import Any

import numpy as np
import pandas as pd

from ferrylab.io.remarks import problems_by_row
from ferrylab.io.table import SOURCE_ROW, Table
from ferrylab.naval.constants import SEA_WATER

# The sample fleet has Lpp/LOA = 0.918 ± 0.026 and C_B = 0.58 ± 0.07.
LPP_OVER_LOA = 0.918
BLOCK_COEFFICIENT = 0.6
LPP_ASSUMPTION = f"Lpp = {LPP_OVER_LOA} LOA"
BLOCK_ASSUMPTION = f"block coefficient {BLOCK_COEFFICIENT}"

_ONLY_DESCRIPTIVE = ("year_built", "n_main_engines", "passengers", "eexi_reported")


def numbers(fleet: pd.DataFrame, name: str) -> np.ndarray:
    """A column as floats. NaN where a cell is empty, or the table has no such column."""
    if name not in fleet:
        return np.full(len(fleet), np.nan)
    return fleet[name].to_numpy(dtype=float, na_value=np.nan)


def first_known(*candidates: Any) -> np.ndarray:
    """Row by row, the first of ``candidates`` that is not NaN."""
    known = np.asarray(candidates[0], dtype=float)
    for candidate in candidates[1:]:
        known = np.where(np.isnan(known), candidate, known)
    return known


def length_m(fleet: pd.DataFrame) -> np.ndarray:
    """Length between perpendiculars, estimated from the overall length where it is not given."""
    return first_known(numbers(fleet, "lpp_m"), LPP_OVER_LOA * numbers(fleet, "loa_m"))


def box_m3(fleet: pd.DataFrame) -> np.ndarray:
    """Length by beam by draught."""
    return length_m(fleet) * numbers(fleet, "beam_m") * numbers(fleet, "draught_m")


def stated_volume_m3(fleet: pd.DataFrame) -> np.ndarray:
    """Displacement volume as given, or from the displacement in sea water, or from the block coefficient."""
    return first_known(
        numbers(fleet, "volume_m3"),
        numbers(fleet, "displacement_t") * 1000 / SEA_WATER.density_kg_m3,
        numbers(fleet, "block_coefficient") * box_m3(fleet),
    )


def volume_m3(fleet: pd.DataFrame) -> np.ndarray:
    """The stated displacement volume, or else that of a hull with the usual block coefficient."""
    return first_known(stated_volume_m3(fleet), BLOCK_COEFFICIENT * box_m3(fleet))


def power_law(fleet: pd.DataFrame, name: str, ships: pd.DataFrame) -> np.ndarray:
    """The column ``name`` for ``ships``, as a power law of length and beam fitted where ``fleet`` has it."""

    def design(rows: pd.DataFrame) -> np.ndarray:
        return np.column_stack([np.ones(len(rows)), np.log(length_m(rows)), np.log(numbers(rows, "beam_m"))])

    values = numbers(fleet, name)
    known = ~np.isnan(values)
    return np.exp(design(ships) @ np.linalg.lstsq(design(fleet)[known], np.log(values[known]))[0])


def faults(table: Table) -> pd.Series:
    """For each row of one file, its problems in words: NaN if it has none in a column that counts."""
    problems = problems_by_row(item for item in table.problems if item.column not in _ONLY_DESCRIPTIVE)
    return table.frame[SOURCE_ROW].map({row: why for (_, row), why in problems.items()}).astype("str")
