"""Motions in time: simulated in regular or irregular seas, or set beside a measured record."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ferrylab.design.comfort import MOST_OUTSIDE_PCT, POSITIONS, ShipResponses, sea_state
from ferrylab.errors import InputError
from ferrylab.models.transfer.response import Response
from ferrylab.naval.motions import seaway
from ferrylab.naval.motions.waves import SeaState, encounter_frequency
from ferrylab.naval.record.faults import flat_crest_warnings, with_faults_marked
from ferrylab.naval.record.signals import Channel, Record

_UNITS = {"wave": "m", "heave": "m", "pitch": "rad"}
_SAMPLES_A_PERIOD = 20  # of the shortest wave that matters
_MOST_SAMPLES = 2_000_000
_EDGE_PERIODS = 2  # of the longest measured wave, left out at each end of a record


def simulate_sea(
    ship: ShipResponses, sea: int | SeaState, duration_s: float = 1800, seed: int = 0
) -> pd.DataFrame:
    """The wave at the centre of gravity, the motions and the accelerations in a JONSWAP sea."""
    spectrum = sea_state(sea)[1]
    peak = encounter_frequency(2 * np.pi / spectrum.peak_period_s, ship.speed_m_s)
    step_s = 2 * np.pi / max(ship.band_rad_s[1], peak) / _SAMPLES_A_PERIOD
    if duration_s > _MOST_SAMPLES * step_s:
        raise InputError(
            f"{duration_s:g} s of a sea with a period of {spectrum.peak_period_s:g} s would take more than "
            f"{_MOST_SAMPLES} samples. Check the period and the ship's length."
        )
    wave = seaway.irregular_wave(spectrum, ship.speed_m_s, max(round(duration_s / step_s), 2), step_s, seed)
    return _motions(ship, wave, step_s)


def simulate_regular(ship: ShipResponses, height_m: float, period_s: float, cycles: int = 10) -> pd.DataFrame:
    """The same in a regular wave: ``height_m`` from crest to trough, ``period_s`` at a fixed point."""
    samples = 5 * _SAMPLES_A_PERIOD
    step_s = 2 * np.pi / encounter_frequency(2 * np.pi / period_s, ship.speed_m_s) / samples
    return _motions(ship, height_m / 2 * np.cos(2 * np.pi * np.arange(cycles * samples) / samples), step_s)


def _motions(ship: ShipResponses, wave_m: np.ndarray, step_s: float) -> pd.DataFrame:
    respond = partial(seaway.respond, wave_m=wave_m, step_s=step_s, repeats=True)
    series = {"time_s": step_s * np.arange(len(wave_m)), "wave_m": wave_m}
    series |= {
        f"{response.motion}_{_UNITS[response.motion]}": respond(response) for response in ship.responses
    }
    if ship.heave and ship.pitch and ship.has_phases and ship.condition.lpp_m:
        for position, fraction in POSITIONS.items():
            acceleration = partial(_acceleration, ship, ship.arm_m(fraction))
            series[f"acceleration_{position.replace(' ', '_')}_m_s2"] = respond(acceleration)
    return pd.DataFrame(series)


def _acceleration(ship: ShipResponses, x_m: float, frequency_rad_s: np.ndarray) -> np.ndarray:
    return -(frequency_rad_s**2) * ship.displacement(x_m, frequency_rad_s)


@dataclass(frozen=True)
class RecordComparison:
    """``table`` has a row a motion. ``series`` has the wave, and each motion measured and predicted."""

    table: pd.DataFrame
    series: pd.DataFrame
    warnings: list[str]


def compare_with_record(
    ship: ShipResponses,
    record: Record,
    window_s: tuple[float, float] | None = None,
    gauge: str | None = None,
    gauge_ahead_m: float | None = 0.0,
) -> RecordComparison:
    """Drive the functions with a record's wave, and set their motions beside its heave and pitch.

    The gauge moves with the ship, ``gauge_ahead_m`` in front of its centre of gravity. Means are removed.
    If that distance is None, so are the phases, and only the RMS values compare.
    """
    record = with_faults_marked(record)
    wave, warnings = _gauge(record, gauge)
    time_s = np.linspace(record.time_s[0], record.time_s[-1], len(record.time_s))
    inside, step_s = _window(ship, record, time_s, window_s), time_s[1] - time_s[0]
    motions = _motion_channels(ship, record)
    for channel in (wave, *(channel for _, channel in motions)):
        warnings += _require_sound(record, channel, record.between(*time_s[inside][[0, -1]]))
    warnings += flat_crest_warnings(record, record.between(*time_s[inside][[0, -1]]))
    elevation = _evenly(record, wave, time_s, inside)
    if gauge_ahead_m:
        travel = partial(seaway.travel, speed_m_s=ship.speed_m_s, ahead_m=gauge_ahead_m)
        elevation = seaway.respond(travel, elevation, step_s)
    series, rows = {"time_s": time_s[inside], "wave_m": elevation[inside]}, []
    for response, channel in motions:
        measured = _evenly(record, channel, time_s, inside)[inside]
        predicted = seaway.respond(response, elevation, step_s)[inside]
        name = f"{response.motion}_{{}}_{channel.unit}"
        series |= {name.format("measured"): measured, name.format("predicted"): predicted - predicted.mean()}
        rows.append(_agreement(channel, measured, predicted - predicted.mean()))
    table = pd.DataFrame(rows).assign(window_start_s=time_s[inside][0], window_end_s=time_s[inside][-1])
    if gauge_ahead_m is None:
        table[["relative_error", "r"]] = np.nan
        warnings.append("only RMS values compare, since gauge_ahead_m is not given under record.")
    warnings += _record_warnings(ship, record, table, series)
    return RecordComparison(table, pd.DataFrame(series), [f"{record.name}: {text}" for text in warnings])


def _gauge(record: Record, name: str | None) -> tuple[Channel, list[str]]:
    gauges = (
        record.meaning("wave")
        if name is None
        else [c for c in record.channels if c.name.casefold() == name.casefold()]
    )
    if not gauges:
        raise InputError(
            f"{record.name}: it has no wave channel {name or ''}".rstrip()
            + f". Name one of {_names(record)} with --gauge."
        )
    choice = (
        f"the wave is taken from {gauges[0].name}, the first of {len(gauges)} gauges. Choose with --gauge."
    )
    return _checked(record, gauges[0], "m"), [choice] * (len(gauges) > 1)


def _motion_channels(ship: ShipResponses, record: Record) -> list[tuple[Response, Channel]]:
    pairs = [
        (r, _checked(record, channel, _UNITS[r.motion]))
        for r in ship.responses
        for channel in record.meaning(r.motion)[:1]
    ]
    if not pairs:
        motions = " or ".join(response.motion for response in ship.responses)
        raise InputError(
            f"{record.name}: it has no channel called {motions}. It has {_names(record)}: rename one."
        )
    return pairs


def _names(record: Record) -> str:
    return ", ".join(channel.name for channel in record.channels)


def _checked(record: Record, channel: Channel, unit: str) -> Channel:
    if channel.unit != unit:
        raise InputError(
            f"{record.name}, channel {channel.name}: it needs a unit, such as '{channel.name} ({unit})'."
        )
    if np.ptp(channel.values) == 0:
        raise InputError(f"{record.name}, channel {channel.name}: it is dead, since it never changes.")
    return channel


def _require_sound(record: Record, channel: Channel, window: slice) -> list[str]:
    """Refuse a fault within the window, and name those outside."""
    if fault := record.fault_in(channel, window):
        raise InputError(
            f"{record.name}: channel {channel.name} {fault.problem}. Repeat the run, or set a window clear "
            "of that with --window START END (window_s under record in params.yaml)."
        )
    return [f"channel {channel.name} {fault.problem}. The window avoids it." for fault in channel.faults]


def _window(
    ship: ShipResponses, record: Record, time_s: np.ndarray, window_s: tuple[float, float] | None
) -> np.ndarray:
    """By default all but the ends, where the motion depends on waves that were not recorded."""
    edge = min(_EDGE_PERIODS * 2 * np.pi / ship.band_rad_s[0], np.ptp(time_s) / 4)
    start, end = window_s or (time_s[0] + edge, time_s[-1] - edge)
    inside = (time_s >= start) & (time_s <= end)
    if inside.sum() < _SAMPLES_A_PERIOD:
        raise InputError(
            f"{record.name}: the window {start:g} to {end:g} s holds too few samples. The record runs from "
            f"{time_s[0]:g} to {time_s[-1]:g} s."
        )
    return inside


def _evenly(record: Record, channel: Channel, time_s: np.ndarray, inside: np.ndarray) -> np.ndarray:
    values = np.interp(time_s, record.time_s, channel.values)
    return values - values[inside].mean()


def _agreement(channel: Channel, measured: np.ndarray, predicted: np.ndarray) -> dict[str, float | str]:
    with np.errstate(all="ignore"):
        return {
            "motion": channel.meaning,
            "channel": channel.name,
            "unit": channel.unit,
            "measured_rms": measured.std(),
            "predicted_rms": predicted.std(),
            "relative_error": (predicted - measured).std() / measured.std(),
            "r": np.corrcoef(measured, predicted)[0, 1],
        }


def _record_warnings(
    ship: ShipResponses, record: Record, table: pd.DataFrame, series: dict[str, np.ndarray]
) -> list[str]:
    time_s, wave = series["time_s"], series["wave_m"]
    met = seaway.EncounteredSea(
        2 * np.pi * np.fft.rfftfreq(len(wave), time_s[1] - time_s[0]),
        np.abs(np.fft.rfft(wave * np.hanning(len(wave)))) ** 2,
    )
    found = [
        f"{name} runs against the prediction. Check its sign (heave up, pitch bow down) and the gauge's "
        "position."
        for name in table.loc[table["r"] < 0, "channel"]
    ]
    if (outside := 100 * met.share_outside(*ship.band_rad_s)) > MOST_OUTSIDE_PCT:
        found.append(
            f"{outside:.0f} % of the wave's energy, more than {MOST_OUTSIDE_PCT} %, lies outside the "
            "measured frequencies. Is the record at the same scale as the functions?"
        )
    for channel in record.meaning("speed")[:1]:
        speed = np.average(
            np.interp(time_s, record.time_s, channel.values), weights=wave**2
        )  # while in waves
        tested = ship.condition.speed_m_s
        if tested is not None and abs(speed - tested) > 0.05 * tested + 0.01:
            found.append(f"its speed is {speed:.3g} m/s, but the functions are for {tested:.3g} m/s.")
    if not ship.has_phases:
        found.append("too few phases were fitted, so compare the RMS values only.")
    return found
