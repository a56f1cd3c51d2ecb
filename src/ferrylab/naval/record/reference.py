"""Whether a record was made in regular waves, and which channel shows them best."""

from typing import NamedTuple

import numpy as np

from ferrylab.naval.record.signals import VERTICAL, Channel, Record
from ferrylab.naval.record.waves import fit_harmonics, regular_frequency, same_frequency, whole_cycles


class Waves(NamedTuple):
    """``frequency_hz`` is that of encounter. ``followers`` are the model's motions at that frequency."""

    reference: Channel
    frequency_hz: float
    followers: list[Channel]


def find_waves(record: Record, search: slice, rest: slice | None, reference: Channel | None) -> Waves | None:
    """The model's motions give the frequency. Unless one is given, the reference is a gauge that shares it.

    Gauges fixed in the tank see another frequency than a moving model, and are passed over.
    """
    motions = record.meaning(*VERTICAL, "pitch") or record.meaning("resistance") or record.meaning("other")
    moving = _oscillating(record, motions, search, rest)
    gauges = _oscillating(record, [reference] if reference else record.meaning("wave"), search, rest)
    if not gauges:
        # With no wave in sight, a ripple on a steady level is the carriage or the tank sloshing.
        moving = {
            c: hz for c, hz in moving.items() if c.values[search].std() > 0.15 * _offset(c, search, rest)
        }
        if not moving or (
            not reference and any(not record.fault_in(gauge, search) for gauge in record.meaning("wave"))
        ):
            return None
    leader = next(iter(gauges if reference and gauges else moving or gauges))
    frequency = {**moving, **gauges}[leader]
    followers = [channel for channel, hz in moving.items() if same_frequency(hz, frequency)]
    if reference is None:
        matching = [gauge for gauge, hz in gauges.items() if same_frequency(hz, frequency)]
        reference = _most_alike(record, matching, leader, frequency) if matching else leader
    return Waves(reference, frequency, followers)


def _oscillating(
    record: Record, channels: list[Channel], search: slice, rest: slice | None
) -> dict[Channel, float]:
    """The frequency of each sound channel that swings regularly, and more than it did at rest."""
    found = {
        channel: regular_frequency(record, channel, search)
        for channel in channels
        if not record.fault_in(channel, search)
        and (rest is None or channel.values[search].std() > 2 * channel.values[rest].std())
    }
    return {channel: hz for channel, hz in found.items() if hz is not None}


def _offset(channel: Channel, search: slice, rest: slice | None) -> float:
    return float(abs(channel.values[search].mean() - (channel.values[rest].mean() if rest else 0.0)))


def _most_alike(record: Record, gauges: list[Channel], motion: Channel, frequency_hz: float) -> Channel:
    """The gauge whose waves come and go most nearly with the model's motion: the nearest one, as a rule."""
    if len(gauges) == 1:
        return gauges[0]
    cycles = whole_cycles(record, slice(0, len(record.time_s)), frequency_hz)
    response = fit_harmonics(record, motion.values, cycles, frequency_hz).harmonic

    def coherence(gauge: Channel) -> float:
        wave = fit_harmonics(record, gauge.values, cycles, frequency_hz).harmonic
        return float(abs(np.vdot(wave, response)) / np.linalg.norm(wave))

    return max(gauges, key=coherence)
