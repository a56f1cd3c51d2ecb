"""A reduced record as canonical rows: a squat run in calm water, heave and pitch responses in waves."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ferrylab.design.squat import completed
from ferrylab.errors import InputError
from ferrylab.io.catalogue import get_kind
from ferrylab.io.kinds.rao_headings import convert_headings
from ferrylab.io.kinds.record_settings import RecordSettings
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.io.tables.conversion import fill_constants
from ferrylab.io.tables.names import setting_for
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.record.dispersion import wave_number_met
from ferrylab.naval.record.reduction import Reduction
from ferrylab.naval.record.signals import SINKAGES, STANDSTILL_M_S, Channel

_Rows: TypeAlias = list[dict[str, Any]] | pd.DataFrame

_SPEED = ("speed_m_s", "speed_kn")
_LENGTH = ("lpp_m", "loa_m")
_SQUAT_PARTICULARS = (
    _LENGTH,
    ("beam_m",),
    ("draught_m",),
    ("block_coefficient",),
    ("water_depth_m",),
    _SPEED,
)
_UNITS = {"speed": "m/s", "pitch": "rad"}  # the others are in metres
_CLEAR_CORRELATION = 0.8


def squat_table(reduction: Reduction, options: ReadOptions) -> Table:
    """One run, from the gauges at the ends, or else from the mean sinkage and the trim."""
    file, table = reduction.record.name, _new_table("squat", reduction, options, [{}], _SQUAT_PARTICULARS)
    if completed(table.frame).speed_m_s[0] < STANDSTILL_M_S:
        raise InputError(
            f"{file}: the model neither moves nor meets regular waves, so it adds nothing to a study. If "
            "its speed channel is dead, give it the meaning ignore under record, and speed_m_s under "
            "constants in params.yaml."
        )
    gauges, sinkages = _sinkages(reduction, completed(table.frame).lpp_m[0], table)
    deepest = max(sinkages.values())
    if deepest <= 0:
        raise InputError(
            f"{file}: the model rises by {-deepest:.3g} m. Sinkage counts positive down and heave positive "
            f"up: if a gauge reads the other way, put signs: {{{gauges[0].name}: -1}} under record in "
            "params.yaml."
        )
    if max(gauge["std"] for gauge in gauges) > deepest:
        raise InputError(
            f"{file}: {gauges[0].name} swings by more than the sinkage, so it is no run in calm water."
        )
    uncertainty = max(gauge.mean_uncertainty for gauge in gauges)
    table.frame = table.frame.assign(**sinkages, sinkage_uncertainty_m=uncertainty)
    return table


def _sinkages(reduction: Reduction, lpp_m: float, table: Table) -> tuple[list[pd.Series], dict[str, float]]:
    ends = [end for meaning in SINKAGES[1:] if (end := _result(reduction, meaning)) is not None]
    if len(ends) == 2:
        return ends, {f"{end.meaning}_m": end["mean"] for end in ends}
    middle = _result(reduction, "sinkage", "heave")
    if middle is None and not ends:
        raise _no_channel(reduction, "sinkage", "sinkage_fore, sinkage_aft, sinkage or heave")
    pitch = None if middle is None else _result(reduction, "pitch")
    gauge = ends[0] if ends and pitch is None else middle
    assert gauge is not None
    sinkage = -gauge["mean"] if gauge.meaning == "heave" else gauge["mean"]
    if pitch is None:
        table.warnings.append(
            f"{reduction.record.name}: only {gauge.name} gives the sinkage, and an end may lie deeper."
        )
        return [gauge], {"sinkage_m": sinkage}
    table.notes.append(
        f"{reduction.record.name}: the deeper end's sinkage is from {gauge.name}, amidships, and "
        f"{pitch.name}."
    )
    return [gauge], {"sinkage_m": sinkage + abs(pitch["mean"]) * lpp_m / 2}


def rao_table(reduction: Reduction, options: ReadOptions) -> Table:
    """Heave and pitch for each metre of wave amplitude, in head seas."""
    assert reduction.waves is not None
    file, settings = reduction.record.name, RecordSettings.of(options.record, reduction.record.name)
    if reduction.waves.reference.meaning != "wave":
        for gauge in reduction.record.meaning("wave"):
            if gauge.faults:
                raise InputError(
                    f"{file}: channel {gauge.name} {gauge.faults[0].problem}. Repeat the run, or set a "
                    "window clear of that with window_s under record in params.yaml."
                )
        raise _no_channel(reduction, "wave gauge at the model's period", "wave")
    wave = checked_result(reduction, reduction.waves.reference)
    motions = [
        motion for meaning in ("heave", "pitch") if (motion := _result(reduction, meaning)) is not None
    ]
    if not motions:
        raise _no_channel(reduction, "heave or pitch", "heave or pitch")
    rows = [
        {
            "motion": motion.meaning,
            "encounter_frequency_rad_s": 2 * np.pi / wave.period_s,
            "amplitude": motion.amplitude / wave.amplitude,
            "amplitude_unit": f"{motion.unit}/m",
            "phase_deg": np.nan,
            "wave_amplitude_m": wave.amplitude,
        }
        for motion in motions
    ]
    table = response_table(reduction, options, rows)
    if settings.gauge_ahead_m is None:
        table.warnings.append(
            f"{file}: phases are left out, since it is not known how far {wave.name} stands ahead of the "
            "centre of gravity. Give gauge_ahead_m under record in params.yaml: 0 if it is abreast."
        )
    else:
        phases = [m.phase_deg + 180 * is_upside_down(reduction, m, settings, table.warnings) for m in motions]
        lead = _gauge_lead_deg(table.frame.iloc[0], settings.gauge_ahead_m)
        table.frame["phase_deg"] = (np.array(phases) + lead + 180) % 360 - 180
    return table


def response_table(reduction: Reduction, options: ReadOptions, rows: _Rows) -> Table:
    """``rows`` with what a run in waves needs: the model's length, its speed and any heading."""
    table = _new_table("rao", reduction, options, rows, (("lpp_m",), (*_SPEED, "froude_length")))
    convert_headings(table, pd.Series(np.nan, table.frame.index))
    return table


def _gauge_lead_deg(run: pd.Series, ahead_m: float) -> float:
    """By how much head waves reach the gauge before the centre of gravity: k·x, at the run's depth."""
    by_froude = run.get("froude_length", np.nan) * unit_speed_m_s(run.lpp_m)
    speed = np.nan_to_num(completed(run.to_frame().T).speed_m_s.iloc[0], nan=by_froude)
    number = wave_number_met(run.encounter_frequency_rad_s, speed, run.get("water_depth_m", np.nan))
    return float(np.degrees(number * ahead_m))


def is_upside_down(
    reduction: Reduction, motion: pd.Series, settings: RecordSettings, warnings: list[str]
) -> bool:
    """Whether the sinkage gauges show heave to be positive down, or pitch bow up. A user's sign stands."""
    record, window = reduction.record, reduction.window
    ends = [end for meaning in SINKAGES[1:] for end in record.meaning(meaning)[:1] if not end.faults]
    if len(ends) < 2:
        return False
    fore, aft = (end.values[window] for end in ends)
    implied = -(fore + aft) if motion.meaning == "heave" else fore - aft
    if np.corrcoef(implied, record.meaning(motion.meaning)[0].values[window])[0, 1] > -_CLEAR_CORRELATION:
        return False
    stated = setting_for(dict.fromkeys(settings.signs, "stated"), str(motion.name)) is not None
    way = "down" if motion.meaning == "heave" else "bow up"
    outcome = "but its sign is kept as set: check it" if stated else "so it is turned over"
    warnings.append(
        f"{record.name}: by {ends[0].name} and {ends[1].name}, {motion.name} is positive {way}, {outcome}."
    )
    return not stated


def _new_table(
    kind: str,
    reduction: Reduction,
    options: ReadOptions,
    rows: _Rows,
    needed: Sequence[Sequence[str]],
) -> Table:
    """``rows`` with the measured speed, the model's particulars and the link to the record."""
    file, frame = reduction.record.name, pd.DataFrame(rows, index=range(len(rows)))
    if (speed := _result(reduction, "speed")) is not None:
        frame["speed_m_s"] = abs(speed["mean"]) if abs(speed["mean"]) >= STANDSTILL_M_S else 0.0
    note = "reduced over {:.4g} to {:.4g} s".format(*reduction.record.limits_s(reduction.window))
    frame = frame.assign(note=note, **{SOURCE_FILE: file, SOURCE_ROW: np.arange(1, len(rows) + 1)})
    table = Table(kind, frame, origins={file: options.origin})
    fill_constants(table, get_kind(kind), options)
    if missing := [names[0] for names in needed if not any(name in table.frame for name in names)]:
        entry = ", ".join(f"{name}: ..." for name in missing)
        raise InputError(
            f"{file}: to join the {kind} table it needs the model's {', '.join(missing)}. In params.yaml, "
            f"put under files:  '{file}': {{constants: {{{entry}}}}}. A pattern such as '*.dat' serves "
            "several records."
        )
    return table


def _result(reduction: Reduction, *meanings: str) -> pd.Series | None:
    """The results of the first channel with one of the meanings, if there is one."""
    return next((checked_result(reduction, channel) for channel in reduction.record.meaning(*meanings)), None)


def checked_result(reduction: Reduction, channel: Channel) -> pd.Series:
    file, result = reduction.record.name, reduction.table.set_index("channel").loc[channel.name]
    if result.problem:
        raise InputError(
            f"{file}: channel {channel.name} {result.problem}. Repeat the run, or do without the channel by "
            f"putting meanings: {{{channel.name}: ignore}} under record in params.yaml."
        )
    if channel.unit != (unit := _UNITS.get(channel.meaning, "m")):
        raise InputError(
            f"{file}: channel {channel.name} has "
            f"{f'the unit {channel.unit}' if channel.unit else 'no unit'}, and needs one that converts to "
            f"{unit}. Give it under units in params.yaml."
        )
    return result


def _no_channel(reduction: Reduction, what: str, meanings: str) -> InputError:
    channels = ", ".join(f"{channel.name} ({channel.meaning})" for channel in reduction.record.channels)
    return InputError(
        f"{reduction.record.name}: it has no {what}. Its channels are {channels}. Under record in "
        f"params.yaml, put meanings: {{CHANNEL: MEANING}}, where MEANING is {meanings}."
    )
