"""Dead and stuck gauges."""

from dataclasses import replace

import numpy as np

from ferrylab.naval.record import Channel, Fault, Record, longest_run

_SHORTEST_STUCK_S = 2.0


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
    if end - start < _SHORTEST_STUCK_S:
        return []
    return [Fault(start, end, f"is dead from {start:.4g} to {end:.4g} s: it is stuck at one value")]


def _lively_elsewhere(spread: np.ndarray, level: np.ndarray, frozen: slice) -> bool:
    """A gauge that shows noise all the rest of the time is stuck; a coarse or a computed signal is not."""
    noisy = spread > 1.5 * np.abs(np.gradient(level))
    return bool(np.delete(spread > 0, frozen).mean() > 0.9 and np.delete(noisy, frozen).mean() > 0.25)
