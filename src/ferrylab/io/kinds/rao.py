"""Every form of a response table as one: a motion a row, by encounter frequency, with pitch in rad/m."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.catalogue import rao
from ferrylab.io.kinds.rao_headings import HEAD_SEAS_DEG, convert_headings, in_head_seas
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.io.tables.checks import has_problem, problems_at
from ferrylab.io.tables.conversion import require_columns, sheet_to_table
from ferrylab.io.tables.headers import key
from ferrylab.io.tables.matching import match_headers
from ferrylab.io.tables.sheet import Sheet
from ferrylab.io.values import units
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.record.dispersion import closing_speed, frequency_at_depth, wave_number_met

PITCH_UNITS = ("rad/m", "deg/m", "slope", "2pi/L")
PITCH_UNIT_REMEDY = (
    f"Give one of {', '.join(PITCH_UNITS)} in a column amplitude_unit, with --pitch-unit in fit-rao, or "
    "as the constant amplitude_unit (--set, or constants in params.yaml)."
)

_WAVE_NUMBER = "_wave_number_rad_m"  # of each row, while the table is being read
_IMPOSSIBLE = 15.0  # times the wave's amplitude or slope
_FEWEST_PHASES = 6  # to tell radians from degrees
_PER_SLOPE = {"slope", "waveslope", "radrad", "degdeg", "k", "ka", "kζ"}
_PER_LENGTH = {"2pil", "2πl", "2pilpp"}
_WIDE = {
    rao.HEAVE.name: ("heave", "m/m"),
    rao.PITCH.name: ("pitch", None),
    rao.PITCH_OVER_SLOPE.name: ("pitch", "slope"),
    rao.PITCH_OVER_LENGTH.name: ("pitch", "2pi/L"),
}
_LONG = (
    "hull",
    "lpp_m",
    "froude_length",
    "speed_m_s",
    "motion",
    "encounter_frequency_rad_s",
    "amplitude",
    "amplitude_unit",
    "phase_deg",
    "phase_sign",
)
_NO_LENGTH = (
    "the hull's length. Give it with --length in fit-rao, or as the constant lpp_m (--set, or constants in "
    "params.yaml)"
)
_NO_SPEED = (
    "the speed. Add a column or a constant speed_m_s, speed_kn or froude_length (--set, or constants in "
    "params.yaml)"
)


def read(sheet: Sheet, options: ReadOptions) -> Table:
    """Pitch whose unit is undeclared is refused in the wide form. In the long form it keeps its numbers
    and an empty ``amplitude_unit``, and whatever needs the unit refuses it.
    """
    used = sheet.details.get("constants", ())  # by the file's format
    constants = {name: value for name, value in options.constants.items() if name not in used}
    options = options.model_copy(update={"constants": constants})
    table, header_units = _read_as_written(sheet, options)
    is_long = "amplitude" in table.frame
    if is_long:
        require_columns(table, replace(rao.KIND, required=(("motion",),)), sheet.headers)
    table.frame = _with_every_column(table.frame)
    add_speeds(table.frame)
    _add_encounter_frequency(table)
    if "wave_height_m" in table.frame:
        halves = table.frame["wave_height_m"] / 2
        table.frame["wave_amplitude_m"] = table.frame.get("wave_amplitude_m", halves).fillna(halves)
    if not is_long:
        table.frame = _stacked(table, header_units.get(rao.PITCH.name))
    elif unit := header_units.get("amplitude"):
        # A pure number in the header can only speak for heave.
        meant = (table.frame["motion"] == "heave") | (units.factor(unit, "") is None)
        table.frame.loc[meant, "amplitude_unit"] = unit
    _convert_amplitudes(table)
    _refuse_impossible(table)
    _check_phases(table)
    _convert_phases(table.frame)
    rest = table.frame.drop(columns=[*_LONG, "speed_kn", _WAVE_NUMBER])
    frame = pd.concat([table.frame[list(_LONG)], rest], axis=1)
    return replace(table, frame=frame, origins=table.origins | _marked_origins(frame))


def _marked_origins(frame: pd.DataFrame) -> dict[str, str]:
    """A file may call itself computed or synthetic in a column origin, as ``ferrylab motions`` writes it."""
    marks = frame.reindex(columns=["origin"])["origin"].astype("str").str.strip().str.lower()
    unmeasured = marks.isin(["computed", "synthetic"])
    return dict(zip(frame[SOURCE_FILE][unmeasured], marks[unmeasured], strict=True))


def _read_as_written(sheet: Sheet, options: ReadOptions) -> tuple[Table, dict[str, str]]:
    """The table with amplitudes unconverted, and their headers' units: a wave slope is no plain factor."""
    matches = match_headers(sheet, rao.KIND, options)
    if (heading := matches.get("heading_deg")) and sheet.text(heading.header).str.match("[A-Za-z]").all():
        options = options.model_copy(update={"columns": options.columns | {heading.header: "heading_name"}})
    amplitudes = [matches[name] for name in ("amplitude", rao.PITCH.name) if name in matches]
    as_written = {match.header: match.column.unit or "-" for match in amplitudes}
    table = sheet_to_table(sheet, rao.KIND, options.model_copy(update={"units": options.units | as_written}))
    remarks = {m.column.name: sheet.units.get(m.header, "") for m in amplitudes}
    ratios = {name: unit for name, unit in remarks.items() if _plain(unit) in _PER_SLOPE | _PER_LENGTH}
    return table, ratios | {match.column.name: match.unit for match in amplitudes if match.unit}


def _plain(unit: str) -> str:
    return key(unit).removeprefix("per")


def _with_every_column(frame: pd.DataFrame) -> pd.DataFrame:
    absent = [
        c
        for c in rao.KIND.columns
        if c.name in (*_LONG, "speed_kn", "pitch_positive") and c.name not in frame
    ]
    return frame.assign(
        **{c.name: pd.Series(np.nan, frame.index, "str" if c.text else float) for c in absent}
    )


def add_speeds(frame: pd.DataFrame) -> None:
    """Fill speed_m_s and froude_length from each other, or from speed_kn."""
    wave_speed = unit_speed_m_s(frame["lpp_m"].where(frame["lpp_m"] > 0))
    speed = frame["speed_m_s"].fillna(frame["speed_kn"] * KNOT_M_S)
    frame["speed_m_s"] = speed.fillna(frame["froude_length"] * wave_speed)
    frame["froude_length"] = frame["froude_length"].fillna(speed / wave_speed)


def _add_encounter_frequency(table: Table) -> None:
    """And the heading and the wave number, on which it depends."""
    frame = table.frame
    given = frame.reindex(columns=[column.name for column in rao.FREQUENCIES])
    encounter, encounter_period, frequency, period, length, ratio = (
        given[name].where(given[name] > 0) for name in given
    )
    depth = frame.get("water_depth_m", np.nan)
    number = 2 * np.pi / length.fillna(ratio * frame["lpp_m"].where(frame["lpp_m"] > 0))
    frequency = frequency.fillna(2 * np.pi / period).fillna(frequency_at_depth(number, depth))
    convert_headings(table, frequency)
    heading = frame.reindex(columns=["heading_deg"])["heading_deg"].fillna(HEAD_SEAS_DEG)
    closing = closing_speed(frame["speed_m_s"], heading)
    number = pd.Series(wave_number_met(frequency, 0.0, depth), frame.index)
    found = encounter.fillna(2 * np.pi / encounter_period).fillna((frequency + number * closing).abs())
    frame[_WAVE_NUMBER] = pd.Series(wave_number_met(found, closing, depth), frame.index).fillna(number)
    column = str(given.notna().sum().idxmax())
    _demand(table, found.isna() & ratio.notna(), "lpp_m", column)
    _demand(table, found.isna() & frequency.notna(), "speed_m_s", column)
    _report(table, given.isna().all(axis=1), column, "is empty")
    frame["encounter_frequency_rad_s"] = found.fillna(given["encounter_frequency_rad_s"])


def _stacked(table: Table, header_unit: str | None) -> pd.DataFrame:
    """A row for each motion that a wide row has. A row that has neither stays, for the checks to name."""
    frame, parts = table.frame, []
    shared = frame.drop(columns=[*_WIDE, "heave_phase_deg", "pitch_phase_deg"], errors="ignore")
    for name, (motion, unit) in _WIDE.items():
        if name in frame:
            declared = unit or header_unit or frame["amplitude_unit"]
            phase = frame.get(f"{motion}_phase_deg", frame["phase_deg"])
            parts.append(
                shared.assign(motion=motion, amplitude=frame[name], amplitude_unit=declared, phase_deg=phase)
            )
    stacked = pd.concat(parts)
    measured = stacked[stacked["amplitude"].notna()]
    measured = measured[~measured.duplicated([SOURCE_ROW, "motion"])]
    if (undeclared := measured["amplitude_unit"].isna()).any():
        file, row = measured.loc[undeclared, [SOURCE_FILE, SOURCE_ROW]].iloc[0]
        raise InputError(f"{file}, row {row}, column pitch: its unit is not declared. {PITCH_UNIT_REMEDY}")
    empty = parts[0][~frame[SOURCE_ROW].isin(measured[SOURCE_ROW]) & ~has_problem(frame, table.problems)]
    return pd.concat([measured, empty]).sort_index(kind="stable").reset_index(drop=True)


def _convert_amplitudes(table: Table) -> None:
    frame = table.frame
    is_pitch, written = frame["motion"] == "pitch", frame["amplitude_unit"]
    factor = pd.Series(1.0, frame.index)
    for unit in written.dropna().unique():
        rows = written == unit
        pitch_factor = _pitch_factor(table, unit, rows & is_pitch)
        heave_factor = units.factor(unit, "") or (None if pitch_factor is None else 1.0)
        for chosen, size in ((rows & is_pitch, pitch_factor), (rows & ~is_pitch, heave_factor)):
            if size is None and chosen.any():
                file, row = frame.loc[chosen, [SOURCE_FILE, SOURCE_ROW]].iloc[0]
                raise InputError(
                    f"{file}, row {row}, column amplitude_unit: {unit!r} is not a unit of response per wave "
                    f"amplitude. Heave takes m/m, and pitch one of {', '.join(PITCH_UNITS)}."
                )
            factor = factor.mask(chosen, size)
    frame["amplitude"] *= factor.fillna(1.0)  # NaN only in rows that are set aside
    frame["amplitude_unit"] = written.mask(written.notna(), "rad/m").where(is_pitch, "m/m")


def _pitch_factor(table: Table, unit: str, rows: pd.Series) -> pd.Series | float | None:
    """What turns pitch in ``unit`` into rad/m. None if it is no unit of pitch."""
    frame, plain = table.frame, _plain(unit)
    if plain in _PER_SLOPE:
        _demand(table, rows, "speed_m_s", "pitch per wave slope")
        astern = rows & frame[_WAVE_NUMBER].isna() & ~in_head_seas(frame)
        _report(table, astern, "heading_deg", "is from astern, so pitch per slope needs the wave's frequency")
        return frame[_WAVE_NUMBER]
    if plain in _PER_LENGTH:
        _demand(table, rows, "lpp_m", "pitch per 2π/L")
        return 2 * np.pi / frame["lpp_m"]
    return units.factor(unit, "rad/m")


def _refuse_impossible(table: Table) -> None:
    """Most of a motion's values far beyond any ship's mean a wrong unit, and a few mean wrong cells."""
    frame = table.frame
    wave = frame[_WAVE_NUMBER].where(frame["motion"] == "pitch", 1.0).where(frame["amplitude_unit"].notna())
    ratios = (frame["amplitude"] / wave).where(in_head_seas(frame) & ~has_problem(frame, table.problems))
    for motion, own in ratios.dropna().groupby(frame["motion"]):
        measure = "slope" if motion == "pitch" else "amplitude"
        if (own > _IMPOSSIBLE).mean() > 1 / 3 and (own > _IMPOSSIBLE).sum() > 1:
            file, row = frame.loc[own.idxmax(), [SOURCE_FILE, SOURCE_ROW]]
            remedy = (
                PITCH_UNIT_REMEDY if motion == "pitch" else "Give heave over the wave's amplitude, in m/m."
            )
            raise InputError(
                f"{file}, row {row}: {motion} is {own.max():.3g} times the wave {measure}, where ships reach "
                f"about 2. Check its unit, and the frequency's. {remedy}"
            )
        wild = (ratios > _IMPOSSIBLE) & (frame["motion"] == motion)
        _report(table, wild, "amplitude", f"is {motion} of over {_IMPOSSIBLE:g} times the wave {measure}")


def _check_phases(table: Table) -> None:
    """A response whose amplitude halves turns its phase by far more than 2π degrees."""
    frame = table.frame
    _report(table, frame["phase_deg"].abs().between(999, 999.999), "phase_deg", "is a code for no data")
    rows = frame[frame["phase_deg"].notna() & in_head_seas(frame) & ~has_problem(frame, table.problems)]
    phases, amplitudes = rows["phase_deg"], rows["amplitude"].groupby(rows["motion"])
    is_narrow = len(rows) >= _FEWEST_PHASES and np.ptp(phases) > 1 and phases.abs().max() < 2.01 * np.pi
    if is_narrow and (amplitudes.min() < amplitudes.max() / 2).any():
        raise InputError(
            f"{rows[SOURCE_FILE].iloc[0]}: every phase lies within ±2π, so they are in radians and not in "
            "degrees. Say so with --unit 'HEADER=rad' for each column of phases (units in params.yaml)."
        )


def _convert_phases(frame: pd.DataFrame) -> None:
    """To lags negative and bow down, from -180° to 180°. What was declared stays marked."""
    is_opposite = frame["phase_sign"] == rao.LAG_POSITIVE
    is_bow_up = (frame["pitch_positive"] == "bow-up") & (frame["motion"] == "pitch")
    phase = frame["phase_deg"].mask(is_opposite, -frame["phase_deg"]) + 180 * is_bow_up
    frame["phase_deg"] = phase - 360 * np.round(phase / 360)
    frame["phase_sign"] = frame["phase_sign"].mask(is_opposite, rao.LAG_NEGATIVE)
    frame["pitch_positive"] = frame["pitch_positive"].mask(frame["pitch_positive"] == "bow-up", "bow-down")


def _demand(table: Table, rows: pd.Series, column: str, purpose: str) -> None:
    """Refuse a file that lacks a column which ``rows`` need. If only their cells are empty, report them."""
    frame = table.frame
    if not (lacking := rows & frame[column].isna()).any():
        return
    if frame[column].isna().all():
        needs_length = column == "lpp_m" or frame["froude_length"].notna().any()
        file = frame[SOURCE_FILE].iloc[0]
        raise InputError(f"{file}: {purpose} needs {_NO_LENGTH if needs_length else _NO_SPEED}.")
    _report(table, lacking, column, f"is empty, and {purpose} needs it")


def _report(table: Table, rows: pd.Series, column: str, reason: str) -> None:
    if not rows.any():
        return
    new = rows & ~has_problem(table.frame, table.problems)
    table.problems += problems_at(table.frame, np.flatnonzero(new), column, reason)
