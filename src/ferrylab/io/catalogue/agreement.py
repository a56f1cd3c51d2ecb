"""Figures of a row that are each possible, but disagree or go unused. The row is kept, with a warning."""

import re
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
import pandas as pd

from ferrylab.io.catalogue.column import Kind
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW
from ferrylab.naval.constants import KNOT_M_S

_Numbers: TypeAlias = Callable[[str], np.ndarray]
_Doubts: TypeAlias = Iterator[tuple[np.ndarray, str]]

_FINEST_MONOHULL = 0.25
_SWAPPED = "Check these values, their units and their columns."
_END_DRAUGHT = re.compile(r"(drau?[gf]h?t|t)_?(fwd|fore|forward|aft|bow|stern|[fa]p?)(_m)?")
_NOT_APPLIED = {
    r"(height_of_)?tid(e|al)(_height|_level)?(_m|_ft|_cm)?": "water_depth_m must include the tide",
    r"(tidal_)?current(_speed)?(_kn|_kts?|_knots|_m_s)?": "the speed must be that through the water",
    r"(static_|initial_)?trim(_m|_cm|_ft|_deg)?": "draught_m must be that of the deeper end",
}


def disagreements(frame: pd.DataFrame, kind: Kind) -> Iterator[str]:
    def of(name: str) -> np.ndarray:
        is_there = name in frame and pd.api.types.is_numeric_dtype(frame[name])
        return frame[name].to_numpy(float) if is_there else np.full(len(frame), np.nan)

    if kind.name != "squat" and not kind.column("gt"):
        return
    doubts = _of_cases(of, list(frame)) if kind.name == "squat" else _of_ships(of)
    for is_doubted, text in (*doubts, _too_fine(of, frame)):
        if len(rows := np.flatnonzero(is_doubted)):
            first, more = frame.iloc[rows[0]], f" and {len(rows) - 1} more" * (len(rows) > 1)
            yield f"{first[SOURCE_FILE]}, row {first[SOURCE_ROW]}{more}: {text}"


def _too_fine(of: _Numbers, frame: pd.DataFrame) -> tuple[np.ndarray, str]:
    is_fine = (of("block_coefficient") < _FINEST_MONOHULL) & np.isnan(of("demihull_beam_m"))
    if is_fine.any() and "hull_type" in frame:
        is_fine &= ~frame["hull_type"].astype("str").str.contains("cat|tri|swath", case=False).to_numpy()
    return is_fine, "only a multihull has so small a block_coefficient. Check it, or state hull_type."


def _of_cases(of: _Numbers, names: list[str]) -> _Doubts:
    speed, beam, draught = of("speed_m_s"), of("beam_m"), of("draught_m")
    yield (
        np.abs(speed - KNOT_M_S * of("speed_kn")) > 0.05 + 0.03 * speed,
        "speed_m_s and speed_kn are different speeds, and speed_m_s is used. Keep the one that goes with the "
        "hull's sizes.",
    )
    length = np.fmin(of("lpp_m"), of("loa_m"))
    yield beam > 0.45 * length, f"beam_m is over 0.45 of the length, unlike a ship's. {_SWAPPED}"
    yield draught > 0.7 * beam, f"draught_m is over 0.7 of beam_m, unlike a ship's. {_SWAPPED}"
    is_open = np.isnan(of("channel_width_m"))
    if is_open.all():
        yield of("bank_slope") > 0, "bank_slope has no effect without channel_width_m: this is open water."
    if any(name.startswith("sinkage") for name in names):
        return  # tank runs, whose other columns only describe them
    for name in names:
        if _END_DRAUGHT.fullmatch(name):
            yield of(name) > 1.005 * draught, f"{name} is not used, and leaves less clearance than draught_m."
        for pattern, remedy in _NOT_APPLIED.items():
            if re.fullmatch(pattern, name):
                yield np.abs(of(name)) > 0, f"{name} is not used, so {remedy}."


def _of_ships(of: _Numbers) -> _Doubts:
    limit, installed = of("mcr_limit_kw"), of("main_power_kw")
    yield limit > installed, f"mcr_limit_kw is above main_power_kw, so it limits nothing. {_SWAPPED}"
    yield (
        np.isnan(limit) & (of("v_ref_limited_kn") > 0) & (of("v_ref_kn") > 0),
        "v_ref_limited_kn has no effect without mcr_limit_kw.",
    )
