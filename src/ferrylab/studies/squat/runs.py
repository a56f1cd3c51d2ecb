"""Tank runs made ready for the squat study: which can be used, and which repeat one another."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ferrylab.design.squat import completed, passage_of, why_impossible
from ferrylab.errors import InputError
from ferrylab.io.catalogue.conditions import further_conditions
from ferrylab.io.catalogue.squat import KIND
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.shallow_water.squat import critical_speed

SINKAGE = "sinkage_m"
_MEASURED = [SINKAGE, "sinkage_fore_m", "sinkage_aft_m"]
_SIZES = ("lpp_m", "loa_m", "beam_m", "draught_m", "block_coefficient", "channel_width_m")
_SET_UP = ("bank_slope", "bank", "lateral_position_m", "sway_speed_m_s", "propeller_rate_1_s")
_SAME_DEPTH, _SAME_SPEED, _SAME_SIZE, _SAME_SET_UP, _SAME_HEADING_DEG = 0.01, 0.02, 0.01, 0.02, 0.5


def usable_runs(frame: pd.DataFrame, extra_inputs: Sequence[str] = ()) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The runs to learn from, with their dimensionless numbers and groups; and the rest, with the reason."""
    _check_extra_inputs(frame, extra_inputs)
    frame = frame.reset_index(drop=True)
    frame = frame.assign(**{SINKAGE: frame.reindex(columns=_MEASURED).astype(float).max(axis=1)})
    reasons = _why_unusable(frame, extra_inputs)
    set_aside = frame.reindex(columns=[SOURCE_FILE, SOURCE_ROW]).assign(reason=reasons)[reasons != ""]
    runs = frame[reasons == ""].reset_index(drop=True)
    if runs.empty:
        raise InputError(f"No squat run can be used. {describe_first(set_aside)}")
    set_up = [*_SET_UP, *extra_inputs, *further_conditions(runs, KIND)]
    return _with_groups(_with_numbers(runs), set_up), set_aside


def describe_first(set_aside: pd.DataFrame) -> str:
    file, row, reason = set_aside.iloc[0]
    remedy = " Add the column, or give it under constants for that file in params.yaml." * (
        "missing" in reason
    )
    return f"{file}{f', row {row:.0f}' if pd.notna(row) else ''}: {reason}.{remedy}"


def _check_extra_inputs(frame: pd.DataFrame, names: Sequence[str]) -> None:
    taken = [*_MEASURED, "sinkage_uncertainty_m", SOURCE_ROW]
    offered = [name for name in frame.select_dtypes("number") if name not in taken]
    for name in names:
        if name not in offered:
            raise InputError(
                f"params.yaml: extra_inputs of the squat study names {name!r}, which is not a numeric input "
                f"column of the runs. Choose from {', '.join(offered)}."
            )


def _why_unusable(frame: pd.DataFrame, extra_inputs: Sequence[str]) -> pd.Series:
    filled = completed(frame)
    with np.errstate(invalid="ignore"):
        supercritical = filled.speed_m_s >= critical_speed(passage_of(filled))
    reasons = why_impossible(filled)
    for reason, rows in {
        "the measured sinkage_fore_m, sinkage_aft_m or sinkage_m is missing": frame[SINKAGE].isna(),
        **{f"{name} is missing": frame[name].isna() for name in extra_inputs},
        "the model is at rest": filled.speed_m_s <= 0,
        "the model does not sink, though sinkage counts positive down": frame[SINKAGE] <= 0,
        "the run is at or past the critical speed": supercritical,
    }.items():
        reasons[rows & (reasons == "")] = reason
    return reasons


def _with_numbers(runs: pd.DataFrame) -> pd.DataFrame:
    passage = passage_of(completed(runs))
    unnamed = [
        f"L {length:.4g} m, B {beam:.4g} m"
        for length, beam in zip(passage.lpp_m, passage.beam_m, strict=True)
    ]
    named = runs.reindex(columns=["hull"]).hull.astype(object)
    return runs.assign(
        hull=named.where(named.notna() & (named != ""), pd.Series(unnamed, dtype=object)),
        speed_m_s=passage.speed_m_s,
        depth_ratio=passage.depth_ratio,
        depth_froude=passage.depth_froude,
        s_star=runs[SINKAGE] / passage.water_depth_m,
    )


def _with_groups(runs: pd.DataFrame, set_up: Sequence[str]) -> pd.DataFrame:
    """A series is a hull at one h/T, a condition is a series at one speed, and repeats share all else."""
    series = _refined(runs.hull, np.log(runs.depth_ratio), _SAME_DEPTH)
    condition = repeat = _refined(series, np.log(runs.depth_froude), _SAME_SPEED)
    for name in sorted({*_SIZES} & set(runs)):
        repeat = _refined(repeat, np.log(runs[name].astype(float)), _SAME_SIZE)
    if "heading_deg" in runs:  # the cut lies at an odd angle, so that 359.9 and 0.1 stay together
        repeat = _refined(repeat, (runs.heading_deg + 101.3) % 360, _SAME_HEADING_DEG)
    for name in sorted({*set_up} & set(runs)):
        values = runs[name]
        if pd.api.types.is_numeric_dtype(values):
            largest = values.abs().groupby(runs.hull).transform("max")
            repeat = _refined(repeat, values / largest.where(largest > 0, 1), _SAME_SET_UP)
        else:
            repeat = values.groupby([repeat, values], dropna=False).ngroup()
    return runs.assign(series=series, condition=condition, repeat=repeat)


def _refined(groups: pd.Series, values: pd.Series, tolerance: float) -> pd.Series:
    """Each group split into sets of nearly equal values."""
    levels = values.dropna().groupby(groups).transform(lambda part: _levels(part.to_numpy(), tolerance))
    return groups.groupby([groups, levels.reindex(groups.index)], dropna=False).ngroup()


def _levels(values: np.ndarray, tolerance: float) -> np.ndarray:
    """The least value of each one's set. A set that is too wide parts at its widest gap, so repeats hold."""
    ordered = np.unique(values)
    starts, pending = [], [ordered]
    while pending:
        part = pending.pop()
        gaps = np.diff(part)
        if len(part) > 1 and (gaps.max() > tolerance or np.ptp(part) > 2.5 * tolerance):
            pending += np.split(part, [int(np.argmax(gaps)) + 1])
        else:
            starts.append(part[0])
    starts.sort()
    return np.array(starts)[np.searchsorted(starts, values, "right") - 1]


def spread_within(runs: pd.DataFrame, group: str) -> pd.DataFrame:
    """For each ``group`` of two runs or more: the mean sinkage, and its standard deviation in per cent."""
    spread = runs.groupby(group).agg(
        hull=("hull", "first"),
        depth_ratio=("depth_ratio", "mean"),
        depth_froude=("depth_froude", "mean"),
        runs=(SINKAGE, "size"),
        mean_sinkage_m=(SINKAGE, "mean"),
        mean_s_star=("s_star", "mean"),
        sd_pct=("s_star", lambda values: 100 * values.std() / values.mean()),
        files=(SOURCE_FILE, lambda names: ", ".join(dict.fromkeys(names))),
    )
    return spread[spread.runs > 1].reset_index(drop=True)


def pooled_spread_pct(spread: pd.DataFrame) -> float:
    return float(np.sqrt(np.average(spread.sd_pct**2, weights=spread.runs - 1)))


def at_ship_scale(runs: pd.DataFrame, ship_lpp_m: float) -> pd.DataFrame:
    """By Froude's law: lengths and sinkage grow with the scale, and speed with its square root."""
    scale = ship_lpp_m / completed(runs).lpp_m
    return pd.DataFrame(
        {
            "hull": runs.hull,
            "scale": scale,
            "draught_m": runs.draught_m * scale,
            "water_depth_m": runs.water_depth_m * scale,
            "speed_kn": runs.speed_m_s * np.sqrt(scale) / KNOT_M_S,
            "squat_m": runs[SINKAGE] * scale,
            "clearance_m": (runs.water_depth_m - runs.draught_m - runs[SINKAGE]) * scale,
        }
    )
