"""A record in waves as a time series, on which the seakeeping study tries its functions."""

import numpy as np
import pandas as pd

from ferrylab.io.kinds.record_settings import RecordSettings
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import Table
from ferrylab.naval.record.reduction import Reduction
from ferrylab.naval.record.signals import Blocks, Channel
from ferrylab.studies.records.rows import checked_result, is_upside_down, response_table
from ferrylab.studies.registry import MOTION_RECORD_KIND

COLUMNS = {"wave": "wave_m", "heave": "heave_m", "pitch": "pitch_rad"}

_MOST_SAMPLES = 20_000
_SAMPLES_A_PERIOD = 40
_STIRRED = 5  # times the scatter at rest
_BESIDE_SQUAT = 0.5  # the least scatter of a motion in waves, over its steady change
_SMOOTH = 1.2  # the most that a wave changes between samples, over its scatter; noise has 1.41


def is_in_waves(reduction: Reduction) -> bool:
    """Whether a gauge shows waves, regular or not, and the model heaves or pitches in them."""
    record = reduction.record

    def swings(channel: Channel) -> bool:
        values = channel.values[reduction.window]
        if reduction.rest:
            return bool(values.std() > _STIRRED * channel.values[reduction.rest].std())
        return bool(np.diff(values).std() < _SMOOTH * values.std())

    def outdoes_squat(channel: Channel) -> bool:
        values = channel.values[reduction.window]
        zero = channel.values[reduction.rest].mean() if reduction.rest else values.mean()
        return swings(channel) and bool(values.std() > _BESIDE_SQUAT * abs(values.mean() - zero))

    motions = record.meaning("heave", "pitch")[:1]
    return any(map(swings, record.meaning("wave"))) and any(map(outdoes_squat, motions))


def motion_table(reduction: Reduction, options: ReadOptions) -> Table:
    """The window's wave, heave and pitch, a row a sample, with the run's hull, length and speed."""
    record, window = reduction.record, reduction.window
    settings, warnings = RecordSettings.of(options.record, record.name), list[str]()
    gauge = _gauge(reduction, settings, warnings)
    checked_result(reduction, gauge)
    traces = {"time_s": record.time_s[window], COLUMNS["wave"]: gauge.values[window]}
    for meaning in ("heave", "pitch"):
        for channel in record.meaning(meaning)[:1]:
            is_turned = is_upside_down(reduction, checked_result(reduction, channel), settings, warnings)
            traces[COLUMNS[meaning]] = channel.values[window] * (-1 if is_turned else 1)
    blocks = _thinning(traces[COLUMNS["wave"]])
    frame = pd.DataFrame({name: blocks.mean(values) for name, values in traces.items()})
    frame["gauge_ahead_m"] = np.nan if settings.gauge_ahead_m is None else settings.gauge_ahead_m
    frame["waves"] = "regular" if reduction.waves else "irregular"
    table = response_table(reduction, options, frame)
    # Whether the run is in head seas is for the study to say, once and not for each sample.
    return Table(MOTION_RECORD_KIND, table.frame, warnings=warnings, origins=table.origins)


def _gauge(reduction: Reduction, settings: RecordSettings, warnings: list[str]) -> Channel:
    if reduction.waves:
        return reduction.waves.reference
    record = reduction.record
    if named := [c for c in record.channels if c.name.casefold() == (settings.reference or "").casefold()]:
        return named[0]
    first, *others = record.meaning("wave")
    if others:
        warnings.append(
            f"{record.name}: the wave is taken from {first.name}. Choose with reference under record."
        )
    return first


def _thinning(wave_m: np.ndarray) -> Blocks:
    """Stretches to average a long record over, each short beside the wave's mean period."""
    period = 2 * np.pi * wave_m.std() / np.diff(wave_m).std()
    size = max(1, int(min(len(wave_m) / _MOST_SAMPLES, period / _SAMPLES_A_PERIOD)))
    return Blocks(np.arange(0, len(wave_m) + 1, size))
