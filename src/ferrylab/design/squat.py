"""A table of cases through the empirical formulas and Tuck's theory: what ``squat`` and ``assess`` answer."""

from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np
import pandas as pd

from ferrylab.design.particulars import LPP_ASSUMPTION, LPP_OVER_LOA, first_known, n_hulls, numbers
from ferrylab.errors import InputError
from ferrylab.io.remarks import join_remarks, problem_in_words
from ferrylab.io.table import SOURCE_ROW, Table
from ferrylab.io.tables.checks import describe, has_problem, problems_at, set_aside, split_good_rows
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.shallow_water.limits import METHODS, TUCK, Method, tuck_method
from ferrylab.naval.shallow_water.squat import Passage, romisch_bow, romisch_stern
from ferrylab.naval.shallow_water.tuck import SlenderBody

_DEFAULT_CLEARANCE = 0.05  # of the draught
_PASSAGE_COLUMNS = [field.name for field in fields(Passage)]

Bodies = Callable[[pd.DataFrame], SlenderBody]  # the form of each case's hull


def squat_by_formula(
    cases: pd.DataFrame, clearance_m: float | None = None, *, bodies: Bodies | None = None
) -> pd.DataFrame:
    """A row for each case and method, under the case's index label.

    ``cases`` has the ``squat`` kind's columns. The clearance to keep is the row's ``required_clearance_m``,
    else ``clearance_m``, else 5 % of the draught. Where there is no answer, ``note`` says why. With
    ``bodies`` there is also a row by Tuck's theory, and the columns ``sinkage_fore_m`` and ``sinkage_aft_m``.
    """
    filled = completed(cases).reset_index(drop=True)
    required = pd.Series(numbers(cases, "required_clearance_m"))
    required = required.fillna(_DEFAULT_CLEARANCE * filled.draught_m if clearance_m is None else clearance_m)
    obstacles = why_impossible(filled)
    passage = passage_of(filled.mask(obstacles != "", np.nan))
    methods, ends = dict(METHODS), {}
    if bodies is not None:
        body = bodies(cases.reset_index(drop=True).mask(obstacles != ""))
        methods[TUCK], ends[TUCK] = tuck_method(body), body.sinkages_m(passage)
    several = n_hulls(cases) > 1
    answers = pd.concat(
        _answers(name, method, passage, required.to_numpy(), obstacles, several, ends.get(name))
        for name, method in methods.items()
    )
    if bodies is not None:
        answers = answers.assign(sinkage_fore_m=answers.squat_bow_m, sinkage_aft_m=answers.squat_stern_m)
    answers = answers.sort_index(kind="stable")
    return answers.set_axis(cases.index[answers.index])


def squat_of_table(
    table: Table, clearance_m: float | None = None, *, bodies: Bodies | None = None
) -> tuple[pd.DataFrame, Table]:
    """``squat_by_formula`` for every row of a file, with its name and assumptions; and the checked table.

    A row that fails the checks keeps its place, with the problem as its ``note``.
    """
    frame, checked = table.frame, split_good_rows(table)
    obstacles = why_impossible(completed(frame))[~has_problem(frame, checked.problems)]
    for obstacle, rows in obstacles[obstacles != ""].groupby(obstacles).groups.items():
        found = problems_at(frame, rows, SOURCE_ROW, obstacle)
        checked = set_aside(checked, (replace(problem, column="", value="") for problem in found))
    if checked.frame.empty:
        raise InputError(f"No case can be answered. {describe(checked.problems[0])}.")
    sound = frame[~has_problem(frame, checked.problems)].reindex(frame.index)
    answers = squat_by_formula(sound, clearance_m, bodies=bodies)
    identity = frame[[name for name in ("name", "hull", "test", SOURCE_ROW) if name in frame]]
    answers = (
        identity.join(answers).assign(assumptions=_assumptions(frame, clearance_m)).reset_index(drop=True)
    )
    problems = {problem.row: problem_in_words(problem) for problem in reversed(checked.problems)}
    notes = answers[SOURCE_ROW].map(problems).astype("str").fillna(answers.note)
    return answers.assign(note=notes), checked


def _assumptions(cases: pd.DataFrame, clearance_m: float | None) -> pd.Series:
    empty = cases.reindex(columns=["lpp_m", "loa_m", "channel_width_m", "required_clearance_m"]).isna()
    remarks = {
        LPP_ASSUMPTION: empty.lpp_m & ~empty.loa_m,
        "open water": empty.channel_width_m,
        f"a clearance of {100 * _DEFAULT_CLEARANCE:g} % of the draught for the speed limit": (
            empty.required_clearance_m & (clearance_m is None)
        ),
    }
    return pd.Series(
        join_remarks({text: rows.to_numpy() for text, rows in remarks.items()}), cases.index, "str"
    )


def idle_columns(cases: pd.DataFrame, by_theory: bool) -> list[str]:
    """Why values that describe the fairway change no answer: a remark for each cause, with its first row."""
    at = completed(cases)
    in_canal, has_bank = np.isfinite(at.channel_width_m), np.isfinite(at.side_bank_toe_m)
    off_centre, shaped = (
        at.lateral_position_m != 0,
        (at.side_bank_slope > 0) | (at.side_bank_height_m < np.inf),
    )
    causes = {
        "bank_slope has no effect without channel_width_m": (at.bank_slope > 0) & ~in_canal,
        "lateral_position_m has no effect in open water": off_centre & ~in_canal & ~has_bank,
        "the side bank's slope and height have no effect without side_bank_toe_m": shaped & ~has_bank,
        "side_bank_toe_m has no effect beyond the canal's edge": has_bank
        & (at.side_bank_toe_m >= passage_of(at).mean_width_m / 2),
        "a side bank or a position off the centre line adds squat, which only --method tuck sees": (
            (has_bank | off_centre & in_canal) & (not by_theory)
        ),
    }
    return [
        f"{cause}: {rows.sum()} case(s), first in row {cases[SOURCE_ROW][rows].iloc[0]}."
        for cause, rows in causes.items()
        if rows.any()
    ]


def completed(cases: pd.DataFrame) -> pd.DataFrame:
    """The columns of a ``Passage``, from either speed column, with Lpp from LOA where it is missing."""
    given = {name: _numbers(cases, name) for name in (*_PASSAGE_COLUMNS, "speed_kn", "loa_m")}
    defaults = {
        "lpp_m": LPP_OVER_LOA * given["loa_m"],
        "speed_m_s": KNOT_M_S * given["speed_kn"],
        "channel_width_m": np.inf,
        "bank_slope": 0.0,
        "lateral_position_m": 0.0,
        "side_bank_toe_m": np.inf,
        "side_bank_slope": 0.0,
        "side_bank_height_m": np.inf,
    }
    filled = {name: first_known(given[name], defaults.get(name, np.nan)) for name in _PASSAGE_COLUMNS}
    return pd.DataFrame(filled, cases.index)


def _numbers(cases: pd.DataFrame, name: str) -> np.ndarray:
    try:
        return numbers(cases, name)
    except ValueError as error:
        raise InputError(f"column {name}: {error}. Give plain numbers, in the unit of its name.") from None


def passage_of(filled: pd.DataFrame) -> Passage:
    return Passage(**{name: filled[name].to_numpy() for name in _PASSAGE_COLUMNS})


def why_impossible(filled: pd.DataFrame) -> pd.Series:
    """For each completed case, what rules it out, or an empty text."""
    at = dict(zip(_PASSAGE_COLUMNS, filled[_PASSAGE_COLUMNS].to_numpy(dtype=float).T, strict=True))
    under_keel, half_beam = at["water_depth_m"] - at["draught_m"], at["beam_m"] / 2
    keel_width = at["channel_width_m"] + 2 * at["bank_slope"] * under_keel
    bank_at_keel = at["side_bank_toe_m"] + at["side_bank_slope"] * under_keel
    reasons = {
        **{f"{name} is missing": np.isnan(at[name]) for name in _PASSAGE_COLUMNS},
        "aground at rest: the depth is not above the draught": at["water_depth_m"] <= at["draught_m"],
        "the canal is no wider than the ship": keel_width <= at["beam_m"],
        "the side bank's slope or height is negative": (at["side_bank_slope"] < 0)
        | (at["side_bank_height_m"] < 0),
        "the ship's side is in the bank: lateral_position_m counts from the canal's centre line": (
            np.abs(at["lateral_position_m"]) + half_beam > keel_width / 2
        ),
        "the ship lies on the side bank: check side_bank_toe_m and lateral_position_m": (
            (at["lateral_position_m"] + half_beam > bank_at_keel) & (at["side_bank_height_m"] > under_keel)
        ),
    }
    first = np.select(list(reasons.values()), range(len(reasons)), len(reasons))
    return pd.Series(np.array([*reasons, ""], dtype=object)[first], filled.index, dtype=object)


def _answers(
    name: str,
    method: Method,
    passage: Passage,
    required: np.ndarray,
    obstacles: pd.Series,
    multihull: np.ndarray,
    ends: np.ndarray | None,
) -> pd.DataFrame:
    squat, critical = method.squat_m(passage), method.critical_speed(passage)
    clearance = passage.water_depth_m - passage.draught_m - squat
    unmeant = "not checked for a multihull" if name == TUCK else "meant for monohulls"
    breaches = [
        [unmeant] if several else found
        for several, found in zip(multihull, method.breaches(passage), strict=True)
    ]
    limit = _speed_limit(method, passage, required)
    limit["speed_limit_in_range"] &= ~multihull
    notes = map(_note, clearance, critical, breaches)
    return pd.DataFrame(
        {
            "method": name,
            "squat_m": squat,
            "clearance_m": clearance,
            "in_range": np.isfinite(squat) & np.array([not found for found in breaches], dtype=bool),
            **_at_each_end(name, passage, squat, ends),
            "depth_froude": passage.depth_froude,
            "critical_speed_kn": critical / KNOT_M_S,
            "required_clearance_m": required,
            **limit,
            "note": [obstacle or note for obstacle, note in zip(obstacles, notes, strict=True)],
        }
    )


def _note(clearance: float, critical: float, breaches: list[str]) -> str:
    if np.isnan(clearance):
        return f"at or past the critical speed of {critical / KNOT_M_S:.3g} kn: the formula does not hold"
    return "; ".join(["touches the bottom"] * bool(clearance <= 0) + breaches)


def _at_each_end(
    name: str, passage: Passage, squat: np.ndarray, ends: np.ndarray | None
) -> dict[str, np.ndarray]:
    """Squat at the bow and the stern, as far as the formula tells."""
    bow, stern = squat, np.full_like(squat, np.nan)
    if ends is not None:
        bow, stern = np.where(np.isnan(squat), np.nan, ends)
    elif name == "barrass":
        bow = np.where(passage.block_coefficient >= 0.7, squat, np.nan)
        stern = np.where(passage.block_coefficient <= 0.7, squat, np.nan)
    elif name == "romisch":
        bow, stern = (np.where(np.isnan(squat), np.nan, end(passage)) for end in (romisch_bow, romisch_stern))
    return {"squat_bow_m": bow, "squat_stern_m": stern}


def _speed_limit(method: Method, passage: Passage, required: np.ndarray) -> dict[str, np.ndarray]:
    limit = method.speed_limit_m_s(passage, required)
    by_critical = np.isclose(limit, method.critical_speed(passage), rtol=1e-9)
    inside = np.array([not found for found in method.breaches(replace(passage, speed_m_s=limit))], dtype=bool)
    return {
        "speed_limit_kn": limit / KNOT_M_S,
        "speed_limit_in_range": inside & np.isfinite(limit) & ~by_critical,
        "speed_limited_by": np.select(
            [np.isnan(passage.draught_m), np.isnan(limit), by_critical],
            ["", "too little clearance at rest", "critical speed"],
            "clearance",
        ),
    }
