"""A table of responses as curves, one for each hull, speed and motion, checked and ready to fit."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.comfort import ShipResponses, ships_of
from ferrylab.errors import InputError
from ferrylab.io.kinds.rao import PITCH_UNIT_REMEDY, add_speeds
from ferrylab.io.kinds.rao_headings import in_head_seas
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW
from ferrylab.models.transfer.curve import Curve
from ferrylab.models.transfer.fit import CurveFit, prefers_opposite_phase
from ferrylab.models.transfer.function import roots_text
from ferrylab.models.transfer.response import Condition, Response
from ferrylab.studies.seakeeping.conditions import named_by_condition, repeat_warnings
from ferrylab.studies.seakeeping.plausibility import plausibility_warnings

METHOD_NAMES = {"genetic": "genetic search", "vector": "vector fitting"}

_POOR_FIT = 0.3  # leave-one-out error
_SAME_SPEED = 0.02
_STILL = 0.02  # of the peak response
_FEWEST_STILL = 4  # frequencies
_FURTHEST_LCG_PCT = 25
_TEXT = ("hull", "amplitude_unit", "phase_sign", "pitch_positive", "note")
_NUMBERS = ("lpp_m", "froude_length", "speed_m_s", "speed_kn", "phase_deg", "water_depth_m", "lcg_pct")


@dataclass(frozen=True)
class Measured:
    """A curve with lags negative, the rows that it came from, and what a user should know about it."""

    condition: Condition
    curve: Curve
    unit: str
    rows: pd.DataFrame
    warnings: tuple[str, ...] = ()
    origin: str = "measured"

    @property
    def name(self) -> str:
        return self.condition.name(self.curve.motion)

    @property
    def files(self) -> str:
        return ", ".join(self.rows[SOURCE_FILE].unique()[:3])

    @property
    def lcg_pct(self) -> float:
        """The centre of gravity, in per cent of the length forward of amidships: 0 unless the rows say."""
        stated = self.rows.dropna(subset="lcg_pct")
        values = pd.to_numeric(stated["lcg_pct"], errors="coerce")
        if len(wrong := stated[~(values.abs() <= _FURTHEST_LCG_PCT)]):
            file, row, value = wrong[[SOURCE_FILE, SOURCE_ROW, "lcg_pct"]].iloc[0]
            raise InputError(
                f"{file}, row {row}, column lcg_pct: {value} is not from -{_FURTHEST_LCG_PCT} to "
                f"{_FURTHEST_LCG_PCT}. Give per cent of the length, forward of amidships."
            )
        return float(values.median()) if len(values) else 0.0

    def require_unit(self) -> None:
        if not self.unit:
            file, row = self.rows.loc[self.rows["amplitude_unit"].isna(), [SOURCE_FILE, SOURCE_ROW]].iloc[0]
            raise InputError(
                f"{file}, row {row}, column amplitude: the unit of pitch is not declared. {PITCH_UNIT_REMEDY}"
            )


@dataclass(frozen=True)
class Fitted:
    """A measured curve with its function."""

    measured: Measured
    fit: CurveFit

    @cached_property
    def response(self) -> Response:
        curve = self.fit.curve
        frequency, phased = curve.frequency_rad_s, curve.conditions[curve.has_phase]
        has_phase = len(set(phased)) >= max(3, (curve.conditions[-1] + 1) // 4)
        band = float(frequency[0]), float(frequency[-1])
        return Response(
            self.measured.condition,
            self.fit.function,
            band,
            self.measured.unit,
            has_phase,
            self.fit.loo_error,
        )

    @property
    def unseen(self) -> np.ndarray:
        """The most honest predictions that there are of the measured points."""
        return self.fit.held_out if self.fit.nested is None else self.fit.nested

    @property
    def warnings(self) -> list[str]:
        fit, curve, found = self.fit, self.fit.curve, [*self.measured.warnings]
        if not self.response.has_phase:
            found.append("too few phases were measured, so only the function's amplitude is to be trusted.")
        if fit.loo_error > _POOR_FIT:
            found.append(
                f"the leave-one-out error {fit.loo_error:.2g} is above {_POOR_FIT}. Look for a wrong value, "
                "or add runs where the curve turns sharply."
            )
        long_waves = np.linspace(0, curve.frequency_rad_s[0], 200)
        if np.abs(fit.function(long_waves)).max() > 2 * max(curve.amplitude.max(), curve.static_gain):
            found.append(
                "in waves longer than those measured the function peaks at over twice the largest "
                "measurement. Use the recommended genetic search for sea states."
            )
        return found

    def row(self, lpp_m: float | None = None) -> dict[str, Any]:
        """The function and its errors, as a row of results, at the tested length or scaled to ``lpp_m``."""
        response = self.response.scaled_to(lpp_m) if lpp_m else self.response
        fit, function = self.fit, response.function
        return {
            "hull": response.condition.hull,
            "motion": response.motion,
            **vars(response.condition),
            "unit": response.unit or "undeclared",
            "m": function.order[0],
            "n": function.order[1],
            "numerator": [*function.numerator],
            "denominator": [*function.denominator],
            "j": fit.j,
            "fit_error": fit.fit_error,
            "loo_error": fit.loo_error,
            "nested_error": fit.nested_error,
            "stable": function.is_stable,
            "poles": roots_text(function.poles),
            "zeros": roots_text(function.zeros),
            "points": len(fit.curve.amplitude),
            "lowest_frequency_rad_s": response.band_rad_s[0],
            "highest_frequency_rad_s": response.band_rad_s[1],
            "origin": self.measured.origin,
        }


def split_curves(frame: pd.DataFrame, origins: Mapping[str, str] | None = None) -> list[Measured]:
    """The curves in head seas of a ``rao`` table's good rows. Speeds within 2 % count as one.

    Tests of one hull that differ in a condition, or in the ``origins`` of their files, are named apart.
    """
    frame, origins = frame[in_head_seas(frame)].reset_index(drop=True), origins or {}
    if frame.empty:
        return []
    frame, curves = _completed(frame), []
    for condition, rows in _conditions(frame.assign(hull=named_by_condition(frame, origins))):
        origin = origins.get(rows[SOURCE_FILE].iloc[0], "measured")
        for motion, points in rows.groupby("motion"):
            curves.append(_measured(condition, str(motion), points, origin))
    return curves


def fitted_ships(curves: Sequence[Fitted]) -> list[ShipResponses]:
    """Heave and pitch paired by hull and speed, with the centre of gravity that their rows give."""
    centres = {fitted.measured.condition: fitted.measured.lcg_pct for fitted in curves}
    ships = ships_of(fitted.response for fitted in curves)
    return [replace(ship, lcg_pct=centres[ship.condition]) for ship in ships]


def origin_warnings(curves: Iterable[Measured]) -> list[str]:
    """Which hulls' responses were not measured."""
    said = "the responses are {}, not measured, and so is all that follows from them."
    return grouped_warnings(
        {c.condition.hull: [said.format(c.origin)] for c in curves if c.origin != "measured"}
    )


def with_origins(results: pd.DataFrame, curves: Iterable[Fitted]) -> pd.DataFrame:
    """Rows that name a hull, each with the origin of that hull's responses."""
    return results.assign(
        origin=results["hull"].map({f.measured.condition.hull: f.measured.origin for f in curves})
    )


def grouped_warnings(warnings: dict[str, list[str]]) -> list[str]:
    """Each warning once, after the names of the curves that it is about."""
    names: dict[str, list[str]] = {}
    for name, messages in warnings.items():
        for message in messages:
            names.setdefault(message, []).append(name)
    return [f"{', '.join(curves)}: {message}" for message, curves in names.items()]


def _completed(frame: pd.DataFrame) -> pd.DataFrame:
    """With every optional column, and each form of the speed that follows from another."""
    absent = {
        name: pd.Series(np.nan, frame.index, "str" if name in _TEXT else float)
        for name in (*_TEXT, *_NUMBERS)
        if name not in frame
    }
    frame = frame.assign(**absent)
    add_speeds(frame)
    return frame.assign(hull=_hull_names(frame))


def _hull_names(frame: pd.DataFrame) -> pd.Series:
    """Without a name a table takes its file's, but single runs go together. Lengths part namesakes."""
    runs = frame.groupby(SOURCE_FILE)["encounter_frequency_rad_s"].transform("nunique")
    stems = frame[SOURCE_FILE].map(lambda file: PurePosixPath(file).stem).where(runs > 1, "unnamed hull")
    names = frame["hull"].fillna(stems).astype("str").str.strip()
    names = names.groupby(names.str.lower()).transform("first")
    lengths = frame["lpp_m"].map(lambda length: "" if np.isnan(length) else f" ({length:.4g} m)")
    return names.where(lengths.groupby(names).transform("nunique") == 1, names + lengths)


def _conditions(frame: pd.DataFrame) -> Iterator[tuple[Condition, pd.DataFrame]]:
    for hull, runs in frame.groupby("hull", sort=False):
        by = "froude_length" if runs["froude_length"].count() >= runs["speed_m_s"].count() else "speed_m_s"
        for _, rows in runs.groupby(_speed_groups(runs[by])):
            medians = (rows[name].dropna().median() for name in ("lpp_m", "froude_length", "speed_m_s"))
            yield (
                Condition(str(hull), *(None if np.isnan(value) else float(value) for value in medians)),
                rows,
            )


def _speed_groups(speeds: pd.Series) -> pd.Series:
    """For each row, the lowest speed of its group; infinity where the speed is unknown."""
    starts: dict[float, float] = {}
    start = -np.inf
    for speed in np.unique(speeds.dropna()):
        start = speed if speed > start * (1 + _SAME_SPEED) + 0.003 else start
        starts[speed] = start
    return speeds.map(starts).fillna(np.inf)


def _curve(motion: str, rows: pd.DataFrame) -> Curve:
    return Curve(
        motion, *(rows[name].to_numpy() for name in ("encounter_frequency_rad_s", "amplitude", "phase_deg"))
    )


def _measured(condition: Condition, motion: str, rows: pd.DataFrame, origin: str) -> Measured:
    rows, warnings = _with_lags_negative(motion, rows)
    if origin == "computed":
        rows = _without_still_tail(rows, warnings)
    curve = _curve(motion, rows)
    unit = "m/m" if motion == "heave" else "rad/m" if rows["amplitude_unit"].notna().all() else ""
    warnings += repeat_warnings(rows)
    if unit:
        warnings += plausibility_warnings(curve, condition, rows["water_depth_m"].dropna().median())
    if motion == "pitch" and rows["pitch_positive"].isna().all() and abs(curve.phase_deg[0] % 360 - 90) < 40:
        warnings.append(
            "in the longest wave the phase is near +90°, where bow-down pitch has -90°. If pitch is positive "
            "bow up, set the constant pitch_positive to bow-up, or the bow and the stern will change places."
        )
    return Measured(condition, curve, unit, rows, tuple(warnings), origin)


def _without_still_tail(rows: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """Programs go on to waves so short that the hull lies still. Fitting their ripples spoils the rest."""
    frequency = rows["encounter_frequency_rad_s"]
    highest = frequency[rows["amplitude"] >= _STILL * rows["amplitude"].max()].max()
    tail = frequency > highest
    if min(frequency[tail].nunique(), frequency[~tail].nunique() / 2) < _FEWEST_STILL:
        return rows
    warnings.append(f"the shortest waves, with under {_STILL:.0%} of the peak response, are not fitted.")
    return rows[~tail]


def _with_lags_negative(motion: str, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Negate a file's phases if only that fits, unless it declares their sign. Single runs go together."""
    rows, warnings = rows.copy(), []
    runs = rows.groupby(SOURCE_FILE)["encounter_frequency_rad_s"].transform("nunique")
    for _, part in rows.groupby(rows[SOURCE_FILE].where(runs >= 4, "")):
        if not prefers_opposite_phase(_curve(motion, part)):
            continue
        if part["phase_sign"].notna().any():
            warnings.append(
                "a stable function fits far better with the opposite phase sign. Check phase_sign."
            )
        else:
            rows.loc[part.index, "phase_deg"] *= -1
            warnings.append(
                f"a stable function fits {part[SOURCE_FILE].iloc[0]} only with the opposite phase sign, so "
                "its lags are taken as positive. Declare that with --phase-sign lag-positive, or the "
                "constant phase_sign."
            )
    return rows, warnings
