"""A record reduced to one row a channel: its mean and, in regular waves, its first harmonic.

Uncertainties are half-widths of 95 % intervals by batch means: the window is cut into eight parts, and
their scatter gives the standard error. This allows for noise that is correlated in time. It does not
cover calibration, nor the scatter between repeated runs.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ferrylab.errors import InputError
from ferrylab.naval.record.faults import fault_warnings, run_warnings, setting_warnings, with_faults_marked
from ferrylab.naval.record.reference import Waves, find_waves
from ferrylab.naval.record.signals import Blocks, Channel, Record, longest_run
from ferrylab.naval.record.waves import (
    FEWEST_CYCLES,
    fit_harmonics,
    regular_frequency,
    same_frequency,
    whole_cycles,
)
from ferrylab.naval.record.window import (
    find_calm_window,
    find_constant_speed,
    find_rest,
    find_wave_window,
)

_BATCHES = 8
_FEWEST_SAMPLES = 2 * _BATCHES
_COLUMNS = [
    *("channel", "unit", "meaning", "mean", "mean_uncertainty", "std", "zero", "amplitude"),
    *("amplitude_uncertainty", "period_s", "phase_deg", "phase_uncertainty_deg", "reference"),
    *("window_start_s", "window_end_s", "problem"),
]


@dataclass(frozen=True, eq=False)
class Reduction:
    """``table`` has a row a channel. ``rest`` and ``window`` are stretches of the record's samples."""

    record: Record
    rest: slice | None
    window: slice
    waves: Waves | None
    table: pd.DataFrame
    warnings: list[str]
    notes: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        """What was done, in a sentence."""
        zero = f"zeroed on {self._span(self.rest)}" if self.rest else "not zeroed"
        water = "no regular waves"
        if self.waves:
            period, reference = 1 / self.waves.frequency_hz, self.waves.reference.name
            water = f"regular waves of {period:.4g} s, phases against {reference}"
        return f"{self.record.name}: window {self._span(self.window)}; {zero}; {water}."

    def _span(self, samples: slice) -> str:
        """A clock may count from midnight, or from 1970."""
        start, end = (f"{t:.4g}" if abs(t) < 1000 else f"{t:.1f}" for t in self.record.limits_s(samples))
        return f"{start} to {end} s"


def reduce_record(
    record: Record,
    window_s: tuple[float, float] | None = None,
    rest_s: tuple[float, float] | None = None,
    reference: str | None = None,
    zero: bool = True,
) -> Reduction:
    """Reduce over ``window_s``, less the means over ``rest_s``. What is not given is found."""
    record = with_faults_marked(record)
    rest = _given(record, rest_s, "rest period") if rest_s else find_rest(record)
    chosen = next((channel for channel in record.channels if channel.name == reference), None)
    warnings: list[str] = []
    if window_s:
        window = _given(record, window_s, "window")
        rest = None if rest and not rest_s and rest.stop > window.start else rest
        waves = find_waves(record, window, rest, chosen)
    else:
        window, waves, warnings = _find_window(record, rest, chosen)
    rest = rest if zero else None
    rows = [_row(record, channel, rest, window, waves) for channel in record.channels]
    table = pd.DataFrame(rows).reindex(columns=_COLUMNS)
    if (table.problem != "").all():
        raise InputError(f"{record.name}: no channel can be used. {table.channel[0]} {table.problem[0]}.")
    warnings += fault_warnings(record, set(table.channel[table.problem != ""]))
    warnings += run_warnings(record, rest, window, in_waves=waves is not None)
    warnings += setting_warnings(record, rest if rest_s else None, window, bool(window_s))
    if rest_s and not zero:
        warnings.append("zeroing is turned off, so the rest period that is set gives no zero.")
    if reference and not waves:
        warnings.append(f"the reference {reference} gives no phases, since there are no regular waves.")
    if zero and not rest:
        warnings.append("no rest period at the start, so nothing is zeroed. Set one with --rest (rest_s).")
    return Reduction(record, rest, window, waves, table, [f"{record.name}: {text}" for text in warnings])


def _given(record: Record, limits_s: tuple[float, float], what: str) -> slice:
    samples, (first, last) = record.between(*limits_s), record.time_s[[0, -1]]
    slack = max(1.5 * record.step_s, 0.01 * (last - first))
    outside = limits_s[0] < first - slack or limits_s[1] > last + slack
    if outside or samples.stop - samples.start < _FEWEST_SAMPLES:
        raise InputError(
            f"{record.name}: the {what} {limits_s[0]:g} to {limits_s[1]:g} s must lie within the record, "
            f"which runs from {first:g} to {last:g} s, and hold at least {_FEWEST_SAMPLES} samples."
        )
    return samples


def _find_window(
    record: Record, rest: slice | None, reference: Channel | None
) -> tuple[slice, Waves | None, list[str]]:
    under_way, warnings = find_constant_speed(record)
    after_rest = rest.stop if rest and rest.stop < len(record.time_s) / 1.1 else 0
    search = under_way or slice(after_rest, len(record.time_s))
    waves = find_waves(record, search, rest, reference)
    if waves is None:
        zeros = (
            {channel.name: float(channel.values[rest].mean()) for channel in record.channels} if rest else {}
        )
        return find_calm_window(record, search, zeros, under_way is not None), None, warnings
    cycles = whole_cycles(record, search, waves.frequency_hz)
    harmonics = {
        channel.name: fit_harmonics(record, channel.values, cycles, waves.frequency_hz).harmonic
        for channel in dict.fromkeys([waves.reference, *waves.followers])
    }
    window = find_wave_window(record, cycles, harmonics)
    frequency = regular_frequency(record, waves.reference, window)
    return window, waves._replace(frequency_hz=frequency or waves.frequency_hz), warnings


def _row(
    record: Record, channel: Channel, rest: slice | None, window: slice, waves: Waves | None
) -> dict[str, Any]:
    start, end = record.limits_s(window)
    row: dict[str, Any] = {"channel": channel.name, "unit": channel.unit, "meaning": channel.meaning}
    row |= {"window_start_s": start, "window_end_s": end, "reference": waves.reference.name if waves else ""}
    rest = rest and _sound_part(record, channel, rest)
    if fault := record.fault_in(channel, window) or record.fault_in(channel, rest or window):
        return {**row, "problem": fault.problem}
    zero, zero_uncertainty = 0.0, 0.0
    if rest and channel.meaning != "absolute":
        zero, zero_uncertainty = _mean_of(channel.values, rest)
    mean, uncertainty = _mean_of(channel.values, window)
    found = {"mean": mean, "mean_uncertainty": uncertainty}
    if waves and channel.meaning not in ("speed", "absolute"):
        found |= _oscillation(record, channel, window, waves)
    found |= {
        "mean": found["mean"] - zero,
        "mean_uncertainty": np.hypot(found["mean_uncertainty"], zero_uncertainty),
    }
    return {**row, **found, "std": channel.values[window].std(), "zero": zero, "problem": ""}


def _sound_part(record: Record, channel: Channel, rest: slice) -> slice:
    """The longest stretch of the rest period without a fault, if that is a third of it."""
    time_s = record.time_s[rest]
    is_sound = np.ones(len(time_s), bool)
    for fault in channel.faults:
        is_sound &= (time_s < fault.start_s) | (time_s > fault.end_s)
    part = longest_run(is_sound)
    is_enough = part.stop - part.start >= max(_FEWEST_SAMPLES, len(time_s) / 3)
    return slice(rest.start + part.start, rest.start + part.stop) if is_enough else rest


def _mean_of(values: np.ndarray, samples: slice) -> tuple[float, float]:
    batches = Blocks(np.unique(np.linspace(samples.start, samples.stop, _BATCHES + 1).astype(int)))
    return float(values[samples].mean()), _uncertainty(batches.mean(values))


def _uncertainty(batch_values: np.ndarray) -> float:
    count = len(batch_values)
    return float(stdtrit(count - 1, 0.975) * batch_values.std(ddof=1) / np.sqrt(count))


def _oscillation(record: Record, channel: Channel, window: slice, waves: Waves) -> dict[str, float]:
    """The first harmonic over whole cycles. A wave gauge that sees another period has no phase."""
    reference, frequency = waves.reference, waves.frequency_hz
    if channel.meaning == "wave" and channel is not reference:
        own = regular_frequency(record, channel, window)
        if own is not None and not same_frequency(own, frequency):
            reference, frequency = channel, own
    edges = whole_cycles(record, window, frequency).edges
    if len(edges) <= FEWEST_CYCLES:
        raise InputError(
            f"{record.name}: the window holds under {FEWEST_CYCLES} wave periods. Set a longer one."
        )
    batches = Blocks(edges[np.unique(np.linspace(0, len(edges) - 1, _BATCHES + 1).round().astype(int))])
    fit = fit_harmonics(record, channel.values, batches, frequency)
    leading = fit if channel is reference else fit_harmonics(record, reference.values, batches, frequency)
    # Turning each batch by the reference's phase takes out any wander of the wave maker.
    relative, weights = fit.harmonic * np.exp(-1j * np.angle(leading.harmonic)), np.diff(batches.edges)
    harmonic = np.average(relative, weights=weights)
    aligned = relative * np.exp(-1j * np.angle(harmonic))
    found = {
        "mean": float(np.average(fit.level, weights=weights)),
        "mean_uncertainty": _uncertainty(fit.level),
        "amplitude": abs(harmonic),
        "amplitude_uncertainty": _uncertainty(aligned.real),
        "period_s": 1 / frequency,
    }
    if reference is waves.reference:
        found["phase_deg"] = round(np.angle(harmonic, deg=True), 9) + 0.0
        found["phase_uncertainty_deg"] = round(
            np.degrees(np.arctan2(_uncertainty(aligned.imag), abs(harmonic))), 9
        )
    return found
