"""Regular waves in a record: their frequency, and each channel's first harmonic.

A harmonic is a complex amplitude z, for the signal Re(z·e^(iωt)), so a lag is a negative phase.
"""

from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len, rfft, rfftfreq

from ferrylab.naval.record.signals import Blocks, Channel, Record

FEWEST_CYCLES = 3

_SHORTEST_PERIOD_S = 0.2  # anything faster is vibration or mains hum
_SPECTRUM_RATE_HZ = 25.0
_MOST_SPECTRUM_POINTS = 2**19
_PEAK_WIDTH = 0.03  # to each side, as a share of the frequency
_SAMPLES_A_CHUNK = 500_000


class Harmonics(NamedTuple):
    """For each block, the level and the harmonic that fit it best by least squares."""

    level: np.ndarray
    harmonic: np.ndarray


def regular_frequency(record: Record, channel: Channel, samples: slice) -> float | None:
    """The frequency in Hz of the one sinusoid that dominates ``channel``, or None if there is none."""
    rough = _spectral_peak(record, channel.values, samples)
    if rough is None:
        return None
    cycles = whole_cycles(record, samples, rough)
    if len(cycles) < FEWEST_CYCLES:
        return None
    fit = fit_harmonics(record, channel.values, cycles, rough)
    power = np.abs(fit.harmonic) ** 2 / 2
    unexplained = channel.values[samples].var() - fit.level.var() - power.mean()
    # A step or a ramp fits a sinusoid too, but only in a cycle or two, and it moves the level far more.
    is_step = len(_high_cycles(fit.harmonic)) < FEWEST_CYCLES or power.mean() < 0.1 * fit.level.var()
    return None if is_step or power.mean() <= unexplained else _refined(rough, fit.harmonic)


def same_frequency(first_hz: float | None, second_hz: float | None) -> bool:
    return first_hz is not None and second_hz is not None and abs(first_hz / second_hz - 1) < 0.02


def whole_cycles(record: Record, samples: slice, frequency_hz: float) -> Blocks:
    start, end = record.limits_s(samples)
    count = int((end - start + record.step_s) * frequency_hz)
    edges = np.searchsorted(record.time_s, start - record.step_s / 2 + np.arange(count + 1) / frequency_hz)
    return Blocks(np.unique(edges))


def fit_harmonics(record: Record, values: np.ndarray, blocks: Blocks, frequency_hz: float) -> Harmonics:
    """Fit a constant and a sinusoid to each block, at the samples' own times."""
    per_chunk = max(1, int(_SAMPLES_A_CHUNK / np.diff(blocks.edges).max()))
    fits = []
    for first in range(0, len(blocks), per_chunk):
        edges = blocks.edges[first : first + per_chunk + 1]
        samples = slice(edges[0], edges[-1])
        angle = 2 * np.pi * frequency_hz * (record.time_s[samples] - record.time_s[0])
        fits.append(_least_squares(Blocks(edges - edges[0]), np.cos(angle), np.sin(angle), values[samples]))
    return Harmonics(*map(np.concatenate, zip(*fits, strict=True)))


def _least_squares(blocks: Blocks, cos: np.ndarray, sin: np.ndarray, values: np.ndarray) -> Harmonics:
    c, s, y = blocks.mean(cos), blocks.mean(sin), blocks.mean(values)
    cos_squared = blocks.mean(cos * cos)
    cc, ss, cs = cos_squared - c * c, 1 - cos_squared - s * s, blocks.mean(cos * sin) - c * s
    cy, sy = blocks.mean(cos * values) - c * y, blocks.mean(sin * values) - s * y
    determinant = np.maximum(cc * ss - cs * cs, 1e-12)
    a, b = (cy * ss - sy * cs) / determinant, (sy * cc - cy * cs) / determinant
    return Harmonics(y - a * c - b * s, a - 1j * b)


def _spectral_peak(record: Record, values: np.ndarray, samples: slice) -> float | None:
    """The strongest peak, if it holds most of the power from half to 1.8 times its frequency."""
    frequency, power = _spectrum(record, values, samples)
    resolution = 1 / record.duration_s(samples)
    highest = min(1 / _SHORTEST_PERIOD_S, 0.25 / record.step_s)
    allowed = (frequency >= FEWEST_CYCLES * resolution) & (frequency <= highest)
    if not allowed.any():
        return None
    peak = frequency[np.argmax(np.where(allowed, power * frequency, 0))]  # the weight plays down drift
    in_peak = np.abs(frequency - peak) <= max(_PEAK_WIDTH * peak, 2 * resolution)
    around = (frequency > 0.5 * peak) & (frequency < 1.8 * peak)
    return float(peak) if peak > 0 and power[in_peak].sum() > 0.75 * power[around].sum() else None


def _spectrum(record: Record, values: np.ndarray, samples: slice) -> tuple[np.ndarray, np.ndarray]:
    size = max(1, int(1 / (_SPECTRUM_RATE_HZ * record.step_s)))
    edges = np.arange(samples.start, samples.stop + 1, size)
    spare = max(len(edges) - _MOST_SPECTRUM_POINTS, 0) // 2
    thinned = Blocks(edges[spare : len(edges) - spare]).mean(values)
    padded = next_fast_len(4 * len(thinned), real=True)
    power = np.abs(rfft((thinned - thinned.mean()) * np.hanning(len(thinned)), padded)) ** 2
    step = record.duration_s(samples) / (samples.stop - samples.start - 1)
    return rfftfreq(padded, size * step), power


def _high_cycles(harmonic: np.ndarray) -> np.ndarray:
    amplitude = np.abs(harmonic)
    return np.flatnonzero(amplitude >= 0.5 * np.quantile(amplitude, 0.9))


def _refined(frequency_hz: float, harmonic: np.ndarray) -> float:
    """Correct the frequency by the drift in phase from cycle to cycle, where the waves are high."""
    high = _high_cycles(harmonic)
    drift = np.polyfit(high, np.unwrap(np.angle(harmonic[high])), 1, w=np.abs(harmonic[high]))[0]
    return float(frequency_hz * (1 + drift / (2 * np.pi)))
