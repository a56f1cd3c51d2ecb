"""Towing tests that give a coefficient of resistance in place of the force."""

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.catalogue.column import Kind
from ferrylab.io.catalogue.resistance import COEFFICIENT, LONGEST_MODEL_M
from ferrylab.io.table import Table
from ferrylab.io.tables.checks import problems_at
from ferrylab.naval.constants import FRESH_WATER, KNOT_M_S, SEA_WATER
from ferrylab.naval.froude import unit_speed_m_s

_FORCE = "total_resistance_n"
_NEEDED = ("wetted_area_m2", "lpp_m")
_POSSIBLE = (0.001, 0.03)  # narrow enough to tell C_T from 1000 C_T
_FEWEST_THOUSANDTHS = 0.2


def run_speeds_m_s(runs: pd.DataFrame, length_m: float | np.ndarray | pd.Series = np.nan) -> pd.Series:
    """Each run's stated speed, or else that of its Froude number, if the length is known."""
    given = runs.reindex(columns=["speed_m_s", "speed_kn", "froude_length"]).astype(float)
    stated = given["speed_m_s"].fillna(given["speed_kn"] * KNOT_M_S)
    return stated.fillna(given["froude_length"] * unit_speed_m_s(length_m))


def settle_resistance(file: str, kind: Kind, table: Table) -> None:
    """R = C_T·½ρSV², for the runs that state no force."""
    frame = table.frame
    if COEFFICIENT not in frame or not kind.column(COEFFICIENT):
        return
    force, written, area, length = frame.reindex(columns=[_FORCE, COEFFICIENT, *_NEEDED]).to_numpy(float).T
    is_needed = np.isnan(force) & ~np.isnan(written)
    if _FORCE not in frame and (absent := [name for name in _NEEDED if name not in frame]):
        raise InputError(
            f"{file}: a coefficient of resistance needs {' and '.join(absent)} of the tested hull. Add a "
            f"column, or use --set {absent[0]}=VALUE (constants in params.yaml)."
        )
    if not is_needed.any():
        return
    in_thousandths = np.nanmedian(written) > _FEWEST_THOUSANDTHS
    coefficient = written / 1000 if in_thousandths else written
    speed = run_speeds_m_s(frame, np.abs(length)).to_numpy()
    is_sea = length > LONGEST_MODEL_M
    if kind.column("water") and "water" in frame:
        is_sea = np.where(frame["water"].isna(), is_sea, frame["water"].eq("sea").fillna(False))
    density = np.where(is_sea, SEA_WATER.density_kg_m3, FRESH_WATER.density_kg_m3)
    derived = coefficient * density * area * speed**2 / 2
    is_wild = is_needed & ((coefficient < _POSSIBLE[0]) | (coefficient > _POSSIBLE[1]))
    for rows, fault in (
        (is_wild, f"is no hull's C_T, which lies from {_POSSIBLE[0]} to {_POSSIBLE[1]}"),
        (is_needed & ~is_wild & np.isnan(derived), f"needs a speed, {' and '.join(_NEEDED)} beside it"),
    ):
        table.problems += problems_at(frame, np.flatnonzero(rows), COEFFICIENT, fault)
    frame[_FORCE] = np.where(is_needed & ~is_wild, derived, force)
    table.notes.append(
        f"{file}: {_FORCE} is from the coefficient{', read in thousandths,' * int(in_thousandths)} and the "
        f"wetted area, in {'sea' if is_sea.any() else 'fresh'} water."
    )
