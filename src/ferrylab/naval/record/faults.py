"""Dead and stuck gauges, and other signs that a result needs a second look."""

from dataclasses import replace

import numpy as np

from ferrylab.naval.constants import GRAVITY_M_S2
from ferrylab.naval.record.signals import (
    STANDSTILL_M_S,
    VERTICAL,
    Blocks,
    Channel,
    Fault,
    Record,
    longest_run,
)

_SHORTEST_STUCK_S = 2.0
_MOST_SAMPLES, _FEWEST_LEVELS = 100_000, 40
_DRIFT_LIMIT = 0.1
_DRIFT_PARTS = 12
_UNSTEADY = 0.1  # of the speed
_STEEPEST_RAD = 0.6
# The most time spent in the top and in the bottom twentieth of the range. A sinusoid spends 14 % in each,
# and a steep wave has flat troughs.
_FLAT_CREST, _FLAT_TROUGH = 0.25, 0.36


def with_faults_marked(record: Record) -> Record:
    """The record with a ``Fault`` on each channel that never moves, or that freezes for a while."""
    channels = [
        replace(channel, faults=(*channel.faults, *_faults(record, channel))) for channel in record.channels
    ]
    return replace(record, channels=tuple(channels))


def _faults(record: Record, channel: Channel) -> list[Fault]:
    if channel.meaning in ("speed", "absolute"):  # commanded values are rightly constant
        return []
    if np.ptp(channel.values) == 0:
        return [] if channel.faults else [Fault(-np.inf, np.inf, "is dead: it reads one value throughout")]
    spread = record.blocks.spread(channel.values)
    frozen = longest_run(spread == 0)
    if frozen.start == 0 or not _lively_elsewhere(spread, record.blocks.mean(channel.values), frozen):
        return []
    start, end = record.limits_s(record.blocks.samples(frozen))
    if end - start < _SHORTEST_STUCK_S or record.fault_in(channel, record.blocks.samples(frozen)):
        return []
    return [Fault(start, end, f"is dead from {start:.4g} to {end:.4g} s: it is stuck at one value")]


def _lively_elsewhere(spread: np.ndarray, level: np.ndarray, frozen: slice) -> bool:
    """A gauge that shows noise all the rest of the time is stuck; a coarse or a computed signal is not."""
    noisy = spread > 1.5 * np.abs(np.gradient(level))
    return bool(np.delete(spread > 0, frozen).mean() > 0.9 and np.delete(noisy, frozen).mean() > 0.25)


def fault_warnings(record: Record, unusable: set[str]) -> list[str]:
    return [
        f"channel {channel.name} {fault.problem}. "
        + ("It has no result: check the gauge." if channel.name in unusable else "The window avoids it.")
        for channel in record.channels
        for fault in channel.faults
    ]


def run_warnings(record: Record, rest: slice | None, window: slice, in_waves: bool) -> list[str]:
    found = []
    for speed in record.meaning("speed")[:1]:
        running, last = abs(speed.values[window].mean()), abs(record.blocks.mean(speed.values)[-1])
        if rest and last > max(0.9 * running, STANDSTILL_M_S):
            found.append(f"it ends at full speed at {record.time_s[-1]:.4g} s. Is the file truncated?")
        if running < STANDSTILL_M_S and not in_waves:
            found.append(f"channel {speed.name} reads no speed in calm water. Check that it is not dead.")
    found += _size_warnings(record, rest, window, in_waves)
    if in_waves:
        return found + flat_crest_warnings(record, window)
    for gauge in record.meaning("wave") if rest else []:
        if gauge.values[window].std() > 10 * gauge.values[rest].std() > 0:
            found.append(f"channel {gauge.name} shows waves that are not regular: it has no amplitude.")
    return found + _drift_warnings(record, rest, window)


def _size_warnings(record: Record, rest: slice | None, window: slice, in_waves: bool) -> list[str]:
    """No hull pitches by a right angle, or sinks by twice the head of its speed, V²/2g."""
    found = [
        f"channel {pitch.name} swings by {np.degrees(swing):.0f}°, which no ship does. Check its unit."
        for pitch in record.meaning("pitch")
        if pitch.unit == "rad" and (swing := np.sqrt(2) * pitch.values[window].std()) > _STEEPEST_RAD
    ]
    for speed in record.meaning("speed")[:1] if rest and not in_waves else []:
        running = abs(speed.values[window].mean())
        for gauge in record.meaning(*VERTICAL):
            change = abs(gauge.values[window].mean() - gauge.values[rest].mean())
            if gauge.unit == "m" and running > STANDSTILL_M_S and change > 0.01 + running**2 / GRAVITY_M_S2:
                found.append(
                    f"channel {gauge.name} moves by {change:.3g} m, which {running:.3g} m/s cannot cause. "
                    "Check the units of both."
                )
    return found


def setting_warnings(record: Record, rest: slice | None, window: slice, is_window_set: bool) -> list[str]:
    """Whether a ``rest`` that the user set is at rest, and a window that the user set is steady."""
    found, moves = [], False
    for speed in record.meaning("speed")[:1]:
        speeds = np.abs(record.blocks.mean(speed.values))
        band = max(_UNSTEADY * speeds.max(), STANDSTILL_M_S)
        moves = rest is not None and abs(speed.values[rest].mean()) > speeds.min() + band
        parts = Blocks(np.linspace(window.start, window.stop, _DRIFT_PARTS + 1).astype(int)).mean(
            speed.values
        )
        if is_window_set and np.ptp(parts) > band:
            found.append(
                f"the speed goes from {parts.min():.3g} to {parts.max():.3g} m/s within the window, so the "
                "means are of no one speed. Set a steadier window, or none."
            )
    if rest and (moves or (rest.start < window.stop and window.start < rest.stop)):
        found.append(
            "the rest period is part of the run, so every mean is zeroed on a wrong value. Set one in which "
            "the model lies still, or none."
        )
    return found


def flat_crest_warnings(record: Record, window: slice) -> list[str]:
    """A gauge that saturates before noise is added leaves no one value to find."""
    found = []
    for channel in record.meaning("wave", "pitch", *VERTICAL):
        values = channel.values[window][:_MOST_SAMPLES]
        if channel.faults or len(np.unique(values)) < _FEWEST_LEVELS:
            continue
        low, high = np.quantile(values, [0.02, 0.98])
        crests, troughs = (np.mean(np.abs(values - end) < (high - low) / 20) for end in (high, low))
        if crests > _FLAT_CREST or troughs > (_FLAT_TROUGH if channel.meaning == "wave" else _FLAT_CREST):
            found.append(
                f"channel {channel.name} has flat {'crests' if crests > _FLAT_CREST else 'troughs'}, as if "
                "clipped, so its amplitude may be too small. Look at the plot."
            )
    return found


def _drift_warnings(record: Record, rest: slice | None, window: slice) -> list[str]:
    channels = [channel for channel in record.meaning("speed", *VERTICAL, "resistance") if not channel.faults]
    sizes = {c: abs(c.values[window].mean() - (c.values[rest].mean() if rest else 0.0)) for c in channels}
    found = []
    for channel in channels:
        size = max(sizes[other] for other in channels if other.unit == channel.unit)
        if size > 0 and (drift := _drift(channel.values, window) / size) > _DRIFT_LIMIT:
            found.append(
                f"channel {channel.name} changes by {drift:.0%} across the window, more than "
                f"{_DRIFT_LIMIT:.0%}. Look at the plot, and set a steadier window."
            )
    return found


def _drift(values: np.ndarray, window: slice) -> float:
    """The change across the window by a straight line, or 0 if scatter explains it."""
    parts = Blocks(np.linspace(window.start, window.stop, _DRIFT_PARTS + 1).astype(int))
    line, covariance = np.polyfit(np.arange(_DRIFT_PARTS) / _DRIFT_PARTS, parts.mean(values), 1, cov=True)
    return float(abs(line[0])) if line[0] ** 2 > 9 * covariance[0, 0] else 0.0
