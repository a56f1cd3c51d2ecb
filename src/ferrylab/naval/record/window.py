"""Finding a record's rest period and its steady window.

Each search condenses the channels that matter to one value a block, and takes the longest stretch in
which they all stay within a band. A band is a share of the signal's size, or its noise if that is more.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from ferrylab.errors import InputError
from ferrylab.naval.record.signals import STANDSTILL_M_S, VERTICAL, Blocks, Channel, Record

_SPEED_BAND = 0.01
_LEVEL_BAND = 0.08
_WAVE_BAND, _MOTION_BAND = 0.12, 0.25  # of the amplitude: motions beat with waves off the tank's walls
_FREQUENCY_BAND = 0.015
_NOISE_BAND = 6.0  # standard deviations, from least to greatest
_SHORTEST_SHARE = 0.15  # of the time that the run lasts
_FEWEST_BLOCKS = 5
_NOISE_SAMPLES = 48
_SETTLING_SHARE, _BRAKING_SHARE = 0.1, 0.05  # of a steady stretch, left off its start and its end


class _Trace(NamedTuple):
    """A channel's value in each block, and how far it may wander in a steady window."""

    name: str
    values: np.ndarray
    tolerance: float
    noise: float

    @property
    def band(self) -> float:
        return max(self.tolerance, _NOISE_BAND * self.noise)

    @classmethod
    def of(cls, name: str, values: np.ndarray, tolerance: float, smoothing: int = 1) -> "_Trace":
        smooth = uniform_filter1d(values, smoothing, mode="nearest")
        bends = smooth[2 * smoothing :] - 2 * smooth[smoothing:-smoothing] + smooth[: -2 * smoothing]
        noise = 1.4826 * np.median(np.abs(bends - np.median(bends))) / np.sqrt(6) if len(bends) else 0.0
        return cls(name, smooth, tolerance, float(noise))


def find_rest(record: Record) -> slice | None:
    """The quiet lead-in, before the carriage starts or a wave arrives. None if the record has none."""
    blocks = record.blocks
    opening = int(np.clip(1.0 / (blocks.edges[1] * record.step_s), 1, max(len(blocks) // 40, 1)))
    baseline = blocks.samples(slice(0, opening))
    if any(abs(speed.values[baseline].mean()) > STANDSTILL_M_S for speed in record.meaning("speed")):
        return None
    watched = [*record.meaning("speed", "wave", "pitch", "resistance"), *_telling_channels(record)]
    first_stir = min((_first_stir(blocks, channel.values, baseline) for channel in watched), default=0)
    if not 2 * opening <= first_stir < len(blocks):
        return None
    return blocks.samples(slice(0, int(0.8 * first_stir)))


def _first_stir(blocks: Blocks, values: np.ndarray, baseline: slice) -> int:
    """The first of two blocks running that stray from the baseline by more than its noise."""
    squares = values - values[baseline].mean()
    straying = np.sqrt(blocks.mean(np.square(squares, out=squares)))
    # A baseline of a few samples can be quiet by chance.
    jitter = 1.4826 * np.median(np.abs(np.diff(values[:_NOISE_SAMPLES], 2))) / np.sqrt(6)
    stirred = straying > 3 * max(values[baseline].std(), jitter) + 0.01 * straying.max()
    found = np.flatnonzero(stirred[:-1] & stirred[1:])
    return int(found[0]) if len(found) else len(blocks)


def find_constant_speed(record: Record) -> tuple[slice | None, list[str]]:
    """The longest stretch under way at one speed, with warnings. None if the carriage is not seen to move."""
    for channel in record.meaning("speed")[:1]:
        speed = np.abs(record.blocks.mean(channel.values))
        moving = speed > max(STANDSTILL_M_S, 0.1 * speed.max())
        if moving.sum() >= _FEWEST_BLOCKS:
            traces = [_Trace.of(channel.name, speed, _SPEED_BAND * speed.max())]
            plateau = _steady_stretch(record, traces, moving)
            others = moving & (np.abs(speed - speed[plateau].mean()) > 2 * traces[0].band)
            return record.blocks.samples(plateau), _second_speed(
                record, _longest_within(traces, others), plateau
            )
    return None, []


def _second_speed(record: Record, second: slice, first: slice) -> list[str]:
    if _length(second) < _length(first) / 3:
        return []
    start, end = record.limits_s(record.blocks.samples(second))
    return [
        f"another steady speed, from {start:.4g} to {end:.4g} s, is left out. Set the window to reduce it."
    ]


def find_calm_window(record: Record, search: slice, zeros: dict[str, float], under_way: bool) -> slice:
    """Where the model's level is steady. Unless it is known to be ``under_way``, it must differ from rest."""
    blocks, channels = record.blocks.within(search), _telling_channels(record)
    if not channels:
        return _trimmed(search)
    smoothing = max(len(blocks) // (12 if under_way else 40), 1)
    levels = [blocks.mean(channel.values) - zeros.get(channel.name, 0.0) for channel in channels]
    sizes = [float(np.quantile(np.abs(level), 0.95)) for level in levels]
    size_of_unit = {
        c.unit: max(s for o, s in zip(channels, sizes, strict=True) if o.unit == c.unit) for c in channels
    }
    traces = [
        _Trace.of(channel.name, level, _LEVEL_BAND * size_of_unit[channel.unit], smoothing)
        for channel, level in zip(channels, levels, strict=True)
    ]
    active = np.ones(len(blocks), dtype=bool)
    if zeros and not under_way:
        active = np.any([np.abs(t.values) > max(t.tolerance, 3 * t.noise) for t in traces], axis=0)
    return _trimmed(blocks.samples(_steady_stretch(record, traces, active)))


def find_wave_window(record: Record, cycles: Blocks, harmonics: dict[str, np.ndarray]) -> slice:
    """Where the waves have arrived and each cycle's ``harmonics`` are steady. The reference is first."""
    name, leading = next(iter(harmonics.items()))
    traces = []
    for channel, harmonic in harmonics.items():
        band = _WAVE_BAND if channel == name and len(harmonics) > 1 else _MOTION_BAND
        traces.append(_Trace.of(channel, np.abs(harmonic), band * np.quantile(np.abs(harmonic), 0.95), 3))
    detuning = np.gradient(np.unwrap(np.angle(leading))) / (2 * np.pi)
    traces.append(_Trace.of(name, detuning, _FREQUENCY_BAND, 3))
    arrived = traces[0].values > 0.4 * np.quantile(traces[0].values, 0.95)
    return _trimmed(cycles.samples(_steady_stretch(record, traces, arrived)))


def _telling_channels(record: Record) -> list[Channel]:
    """The sound channels that best tell whether the model is steady."""
    for meanings in (VERTICAL, ("resistance",), ("pitch",), ("other",)):
        if found := [channel for channel in record.meaning(*meanings) if not channel.faults]:
            return found
    return []


def _steady_stretch(record: Record, traces: Sequence[_Trace], active: np.ndarray) -> slice:
    stretch = _longest_within(traces, active)
    if _length(stretch) >= max(_FEWEST_BLOCKS, _SHORTEST_SHARE * active.sum()):
        return stretch
    worst = min(traces, key=lambda trace: _length(_longest_within([trace], active)))
    raise InputError(
        f"{record.name}: no steady window. Channel {worst.name} keeps changing: the longest steady stretch "
        f"is {_length(stretch) / max(active.sum(), 1):.0%} of the run, and it takes {_SHORTEST_SHARE:.0%} "
        f"and at least {_FEWEST_BLOCKS} cycles or blocks. Repeat the run, or set the window yourself with "
        "--window START END (window_s under record in params.yaml)."
    )


def _longest_within(traces: Sequence[_Trace], active: np.ndarray) -> slice:
    """By bisection on the length, since any part of a steady stretch is steady."""
    best, low, high = slice(0, 0), 0, len(active)
    while low < high:
        length = (low + high + 1) // 2
        ahead = {"size": length, "origin": -(length // 2)}
        steady = minimum_filter1d(active.astype(np.uint8), mode="constant", **ahead) > 0
        for trace in traces:
            steady &= (
                maximum_filter1d(trace.values, **ahead) - minimum_filter1d(trace.values, **ahead)
                <= trace.band
            )
        if steady.any():
            start = int(np.argmax(steady))
            best, low = slice(start, start + length), length
        else:
            high = length - 1
    return best


def _trimmed(stretch: slice) -> slice:
    count = _length(stretch)
    return slice(stretch.start + int(_SETTLING_SHARE * count), stretch.stop - int(_BRAKING_SHARE * count))


def _length(stretch: slice) -> int:
    return int(stretch.stop - stretch.start)
