"""Towing tests and trial points, with what their files say of the hull that was tested."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.catalogue import design, fleet, offsets, rao, resistance
from ferrylab.io.catalogue.column import Kind
from ferrylab.io.catalogue.conditions import differing_conditions
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import Table
from ferrylab.io.tables.checks import describe, find_problems
from ferrylab.io.tables.conversion import sheet_to_table
from ferrylab.io.tables.derived.resistance import run_speeds_m_s
from ferrylab.io.tables.sheet import read_sheet
from ferrylab.naval.froude import unit_speed_m_s

_SIZE = ("loa_m", "beam_m", "draught_m", "displacement_t", "volume_m3", "block_coefficient")
_HULL = (
    *(column for column in fleet.KIND.columns if column.name in _SIZE),
    *design.FORM,
    *(column for column in rao.KIND.columns if column.name == "water_depth_m"),
)
_TRIAL_ALIASES = {"trial_speed_kn": ("speed", "v"), "trial_power_kw": ("brake power", "power", "pb")}

_TOWED = replace(
    resistance.KIND,
    columns=(
        *resistance.KIND.columns,
        # A model may have any size.
        *(
            column if column.unit in ("", "%") else replace(column, low=0)
            for column in _HULL
            if not resistance.KIND.column(column.name)
        ),
        *(column for column in offsets.KIND.columns if column.name == "water"),
    ),
)
_TRIALS = Kind(
    "trials",
    "Calm-water trial points, one a row",
    (
        *(column for column in fleet.KIND.columns if column.name in ("name", "lpp_m")),
        *_HULL,
        *(
            replace(column, aliases=_TRIAL_ALIASES.get(column.name, column.aliases))
            for column in design.PROPULSION
        ),
    ),
    required=(("trial_speed_kn",), ("trial_power_kw",)),
)


def read_trials(path: Path, options: ReadOptions) -> tuple[pd.DataFrame, list[str]]:
    """The points, and the reader's warnings."""
    table = _read(path, options, _TRIALS)
    points = table.frame.filter([column.name for column in _TRIALS.columns if column.name != "name"])
    if points[list(_TRIAL_ALIASES)].isna().any(axis=None):
        raise InputError(f"{path.name}: a trial point lacks its speed or its power. Complete or remove it.")
    return points, table.warnings


def read_towing_tests(path: Path, options: ReadOptions) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """The runs of one hull as ``speed_m_s, total_resistance_n``, its particulars as one row, and warnings."""
    table = _read(path, options, _TOWED)
    frame = table.frame
    described = frame.filter(["hull", "lpp_m", "water", *(column.name for column in _HULL)]).dropna(
        axis=1, how="all"
    )
    several = [name for name in described if described[name].nunique() > 1]
    if several := several or differing_conditions(frame, _TOWED):
        raise InputError(
            f"{path.name}: the runs differ in {several[0]}. Give those of one hull in one condition, "
            "or remove the column if it is none."
        )
    particulars = described.bfill().head(1).drop(columns="hull", errors="ignore")
    if "lpp_m" not in particulars:
        froude = frame.reindex(columns=["froude_length"])["froude_length"].astype(float)
        lengths = (run_speeds_m_s(frame) / (froude * unit_speed_m_s(1.0))) ** 2
        if not np.isfinite(lengths).any():
            raise InputError(f"{path.name}: the tested hull's length is not given. Add a column lpp_m.")
        particulars["lpp_m"] = lengths[np.isfinite(lengths)].median()
    speed = run_speeds_m_s(frame, particulars["lpp_m"].item())
    runs = frame[["total_resistance_n"]].assign(speed_m_s=speed)[speed != 0]
    if runs.empty or not (runs > 0).all(axis=None):
        raise InputError(f"{path.name}: a run lacks its speed or its resistance. Complete or remove it.")
    return runs, particulars, table.warnings


def _read(path: Path, options: ReadOptions, kind: Kind) -> Table:
    table = sheet_to_table(read_sheet(path, options), kind, options)
    if problems := [*table.problems, *find_problems(table, kind)]:
        raise InputError(f"{describe(problems[0])}. Correct it.")
    return table
