"""Reading a raw tank record: time and channels, in SI units, with its faults named."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.kinds.record_settings import ColumnMeaning, RecordSettings, guess_meaning
from ferrylab.io.options import ReadOptions
from ferrylab.io.tables.checks import describe
from ferrylab.io.tables.matching import renamed
from ferrylab.io.tables.names import setting_for
from ferrylab.io.tables.sheet import Sheet, read_sheet
from ferrylab.io.values import units
from ferrylab.naval.record.screening import LONGEST_DROPOUT, screened
from ferrylab.naval.record.signals import Channel, Record

_FEWEST_SAMPLES = 32
_MOST_FAULTS = 5  # listed for a channel
_FORCE_NAME = re.compile(r"drag|resistance|force|^rtm?$", re.IGNORECASE)
_AS_WEIGHT = {
    "kg": (1.0, "kgf"),
    "g": (1e-3, "kgf"),
    "gf": (1e-3, "kgf"),
    "lb": (1.0, "lbf"),
    "lbs": (1.0, "lbf"),
}
_TIME_OF_DAY = r"\d{1,2}:\d\d:\d\d(\.\d+)?"
_DAY_S = 86_400


class _Column(NamedTuple):
    """``factor`` takes the column to ``unit``, with the user's sign."""

    header: str
    name: str
    meaning: ColumnMeaning
    unit: str
    factor: float


def read_record(
    path: str | Path | Sheet, options: ReadOptions, name: str | None = None
) -> tuple[Record, list[str]]:
    """The record, and notes on how it was read. ``name`` stands for the file in messages.

    A sheet that was already read gives its cells up to the record.
    """
    sheet = path if isinstance(path, Sheet) else read_sheet(path, options, name)
    file, settings = sheet.file, RecordSettings.of(options.record, sheet.file)
    _check_shape(sheet)
    clock, columns, notes = _interpret(sheet, options, settings)
    _check_cells(sheet, [clock, *columns])
    time_s = _seconds(sheet, clock)
    notes += _check_time(file, time_s, sheet.rows, settings.window_s)
    raw = [sheet.frame[column.header].to_numpy(dtype=float) for column in columns]
    sheet.release()  # with the pop below, a long record is never held twice
    channels = [_channel(column, raw.pop(0), time_s, sheet.rows, notes) for column in columns]
    return Record(file, time_s, tuple(channels)), [n if n.startswith(file) else f"{file}: {n}" for n in notes]


def find_channel(file: str, name: str, names: list[str]) -> str:
    """The channel that a setting names, spelled exactly or else in any case."""
    found = setting_for({known: known for known in names}, name)
    if found is None:
        raise InputError(
            f"{file}: it has no channel {name!r}, which a setting names. It has {', '.join(names)}."
        )
    return found


def _check_shape(sheet: Sheet) -> None:
    if len(sheet) < _FEWEST_SAMPLES:
        raise InputError(
            f"{sheet.file}: it has {len(sheet)} rows, and a record needs {_FEWEST_SAMPLES} samples or more. "
            "Is the file truncated, or a table of results?"
        )
    last_cells = sheet.frame.iloc[-_FEWEST_SAMPLES:, -1].isna().to_numpy()
    last_row = int(sheet.rows[-1])
    if (last_cells[-1] and not last_cells[:-1].any()) or any(p.row == last_row for p in sheet.row_problems):
        raise InputError(
            f"{sheet.file}, row {last_row}: the file is truncated: its last line is incomplete. Copy it "
            "again, or delete that line if the run was over."
        )


def _check_cells(sheet: Sheet, columns: list[_Column]) -> None:
    used = {"", *(column.header for column in columns)}
    if problems := [problem for problem in sheet.problems if problem.column in used]:
        others = f", and likewise {len(problems) - 1} more" * (len(problems) > 1)
        raise InputError(f"{describe(problems[0])}. Correct it or leave it empty{others}.")


def _interpret(
    sheet: Sheet, options: ReadOptions, settings: RecordSettings
) -> tuple[_Column, list[_Column], list[str]]:
    """The column of time, the channels, and notes on what is left out or assumed."""
    labels = {header: renamed(sheet, header, options) or sheet.labels[header] for header in sheet.headers}
    repeats = Counter(labels.values())
    names = {header: label if repeats[label] == 1 else header for header, label in labels.items()}
    headers = {header: header for header in names} | {name: header for header, name in names.items()}
    named = {
        name: headers[find_channel(sheet.file, name, list(headers))]
        for name in [*settings.meanings, *settings.signs]
    }
    meanings = {named[name]: meaning for name, meaning in settings.meanings.items()}
    signs = {named[name]: sign for name, sign in settings.signs.items()}
    words = [h for h in names if not sheet.is_numeric(h) and sheet.frame[h].notna().any()]
    stamps = [
        _Column(h, names[h], "time", "s", 1.0)
        for h in words
        if (meanings.get(h) or guess_meaning(names[h], None)) == "time"
        and not np.isnan(_stamped_s(sheet.frame[h].head(_FEWEST_SAMPLES))).all()
    ]
    columns = [_column(sheet, h, names[h], meanings.get(h), signs.get(h, 1)) for h in names if h not in words]
    clock = _clock(sheet, [column for column in columns if column.meaning == "time"], stamps, meanings)
    channels = [column for column in columns if column.meaning not in ("time", "ignore")]
    if not channels:
        raise InputError(f"{sheet.file}: it has no channel of numbers beside {clock.name}.")
    notes = [
        *sheet.notes,
        *sheet.warnings,
        *(
            f"column {names[header]} holds text, and is left out."
            for header in words
            if header != clock.header
        ),
    ]
    return (
        clock,
        _with_one_speed(channels, meanings),
        notes + _unit_notes(sheet, [clock] * (clock not in stamps) + channels),
    )


def _column(sheet: Sheet, header: str, name: str, meaning: ColumnMeaning | None, sign: int) -> _Column:
    written = sheet.units.get(header)
    factor, unit = units.to_si(written or "")
    if written in _AS_WEIGHT and (meaning == "resistance" or _FORCE_NAME.search(name)):
        share, force = _AS_WEIGHT[written]  # a dynamometer that is calibrated with weights
        factor, unit = share * units.to_si(force)[0], "N"
    meaning = meaning or guess_meaning(name, None if written is None else unit)
    if written is not None and meaning in ("time", "speed"):
        unit = "s" if meaning == "time" else "m/s"
        factor = units.require_factor(written, unit, f"{sheet.file}, channel {name}")
    elif written is not None and meaning == "pitch" and not unit:
        unit = "rad"  # a trim in mm/m is a small angle
    return _Column(header, name, meaning, unit, factor * sign)


def _clock(
    sheet: Sheet, clocks: list[_Column], stamps: list[_Column], meanings: dict[str, ColumnMeaning]
) -> _Column:
    usable = [clock for clock in clocks if sheet.is_numeric(clock.header)] + stamps
    if not usable:
        raise InputError(
            f"{sheet.file}: it has no column of time as numbers. Its columns are "
            f"{', '.join(sheet.headers[:40])}. It may also be written as 14:30:05.02 or 2024-05-31 "
            "14:30:05.02. Name it with --meaning COLUMN=time (meanings under record in params.yaml)."
        )
    return max(usable, key=lambda clock: clock.header in meanings)


def _seconds(sheet: Sheet, clock: _Column) -> np.ndarray:
    cells = sheet.frame[clock.header]
    return _scaled(cells.to_numpy(), clock.factor) if sheet.is_numeric(clock.header) else _stamped_s(cells)


def _stamped_s(cells: pd.Series) -> np.ndarray:
    """Times of day or ISO dates as seconds from the first; NaN for other text."""
    cells = cells.str.replace(",", ".")
    if (is_time_of_day := cells.str.fullmatch(_TIME_OF_DAY)).any():
        seconds = pd.to_timedelta(cells.where(is_time_of_day), errors="coerce").dt.total_seconds().to_numpy()
        seconds = seconds + _DAY_S * np.cumsum(np.diff(seconds, prepend=seconds[0]) < -0.9 * _DAY_S)
        return seconds - seconds[0]
    dates = pd.to_datetime(cells, format="ISO8601", errors="coerce", utc=True)
    return (dates - dates.min()).dt.total_seconds().to_numpy()


def _with_one_speed(channels: list[_Column], meanings: dict[str, ColumnMeaning]) -> list[_Column]:
    """The carriage's speed is the one set, else the first by its name, else the only one in m/s."""
    named = [channel for channel in channels if channel.meaning == "speed"]
    by_unit = [channel for channel in channels if channel.unit == "m/s" and channel.header not in meanings]
    speed = max(named or by_unit[: len(by_unit) == 1], key=lambda c: c.header in meanings, default=None)
    return [
        c._replace(meaning="speed") if c is speed else c._replace(meaning="other") if c in named else c
        for c in channels
    ]


def _unit_notes(sheet: Sheet, columns: list[_Column]) -> list[str]:
    bare = [column.name for column in columns if column.header not in sheet.units]
    strange = [f"{c.name} ({c.unit})" for c in columns if c.header in sheet.units and not units.find(c.unit)]
    remedy = "Give units with --unit CHANNEL=UNIT (units in params.yaml)."
    notes = (
        [f"no unit is given for {', '.join(bare)}, so the numbers are taken as SI. {remedy}"] if bare else []
    )
    return notes + (
        [f"not converted to SI, since the unit is not known: {', '.join(strange)}."] if strange else []
    )


def _check_time(
    file: str, time_s: np.ndarray, rows: np.ndarray, window_s: tuple[float, float] | None
) -> list[str]:
    if np.isnan(time_s).any():
        raise InputError(
            f"{file}, row {rows[np.argmax(np.isnan(time_s))]}: the time is missing. Fill it in or delete "
            "the row."
        )
    steps = np.diff(time_s)
    if (steps <= 0).any():
        at = int(np.argmax(steps <= 0))
        fault = "runs backwards" if steps[at] < 0 else "stands still"
        raise InputError(
            f"{file}, row {rows[at + 1]}: time {fault}, from {time_s[at]:.10g} to {time_s[at + 1]:.10g} s. "
            "Keep one run a file, with its rows in order and enough decimals in the time."
        )
    usual = float(np.median(steps[:: max(1, len(steps) // 100_000)]))
    gaps = np.flatnonzero(steps > (LONGEST_DROPOUT + 1.5) * usual)
    for at in gaps.tolist():
        if window_s is None or (time_s[at] < window_s[1] and time_s[at + 1] > window_s[0]):
            raise InputError(
                f"{file}, row {rows[at + 1]}: there is a gap in time from {time_s[at]:.10g} to "
                f"{time_s[at + 1]:.10g} s, where samples are {usual:.3g} s apart. Repeat the run, or set a "
                "window clear of the gap with --window START END (window_s under record in params.yaml)."
            )
    notes = [f"the gap in time at {time_s[at]:.10g} s lies outside the window." for at in gaps[:_MOST_FAULTS]]
    dropouts = int(np.count_nonzero(steps > 1.75 * usual)) - len(gaps)
    return notes + [f"a gap of a sample or two, in {dropouts} place(s), is too short to matter."] * bool(
        dropouts
    )


def _scaled(values: np.ndarray, factor: float) -> np.ndarray:
    return values if factor == 1 else values * factor


def _channel(
    column: _Column, raw: np.ndarray, time_s: np.ndarray, rows: np.ndarray, notes: list[str]
) -> Channel:
    assert column.meaning not in ("time", "ignore")
    channel, found = screened(
        Channel(column.name, column.unit, column.meaning, raw), column.factor, time_s, rows
    )
    notes += found
    return channel
