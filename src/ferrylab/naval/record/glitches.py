"""Samples that cannot be what a gauge measured: no-data codes, wrapped angles, spikes, drop-outs, clipping.

Each function takes one channel's samples, and judges them by that channel's own steps and resolution, so that
a coarse, quiet or computed signal passes. Stretches are rows of a start and one past the end.
"""

import re
from functools import cached_property

import numpy as np

from ferrylab.naval.record.signals import runs_of

_CODE = re.compile(r"-?(9{2,}(\.9+)?|999\.25|8{4,}|7{4,}|6999|3276[78]|65535|214748364[78]|4294967295)")
_OVERFLOW = 1e9  # in any unit that a tank uses
_JUMP = 8  # times the usual step between samples
_NEIGHBOURS = 20  # samples on each side that show what is usual
_SHORTEST_HOLD = 9  # equal samples that noise cannot explain
_FEWEST_VISITS = 4  # to the rail
_MOST_CANDIDATES = 2000
_SAMPLE = 20_000


def no_data_codes(raw: np.ndarray) -> list[float]:
    """The values, such as −999, that loggers write for no reading and that lie far from all the others."""
    codes: list[float] = []
    while len(raw):
        ends = {float(np.fmin.reduce(raw)), float(np.fmax.reduce(raw))}
        if not (suspects := [end for end in ends if abs(end) >= _OVERFLOW or _CODE.fullmatch(_written(end))]):
            break
        raw = raw[~np.isin(raw, suspects) & ~np.isnan(raw)]
        # The rest may hold a second code, so its bulk is the measure.
        low, high = np.quantile(raw, [0.02, 0.98]) if len(raw) else (0, 0)
        found = [end for end in suspects if max(low - end, end - high) > 2 * (high - low) > 0]
        if not found or len(codes) > 4:
            break
        codes += found
    return codes


def _written(value: float) -> str:
    return f"{value:.0f}" if value.is_integer() else f"{value:.7g}"


def lost_as_zero(values: np.ndarray, longest: int) -> np.ndarray:
    """Where a logger wrote 0 for a sample or a few, far from the line through the samples on each side."""
    lost, runs = np.zeros(len(values), bool), runs_of(values == 0)
    runs = runs[(runs[:, 1] - runs[:, 0] <= longest) & (runs[:, 0] > 0) & (runs[:, 1] < len(values))]
    if not len(runs):
        return lost
    others = np.where(values == 0, np.nan, values)
    bends, steps = np.abs(np.diff(others, 2)), np.abs(np.diff(others))
    if len(bends := bends[~np.isnan(bends)]) < _NEIGHBOURS:
        return lost
    least = max(_JUMP / 2 * np.quantile(bends, 0.95), _JUMP * steps.min(where=steps > 0, initial=np.inf))
    before, after = values[runs[:, 0] - 1], values[runs[:, 1]]
    for start, stop in runs[(before * after > 0) & (np.abs(before + after) / 2 > least)].tolist():
        lost[start:stop] = True
    return lost


def unwrapped(values: np.ndarray, turn: float) -> np.ndarray | None:
    """An angle made continuous about its usual value; None unless it jumps by whole turns, and only so."""
    if not 0.75 * turn < np.ptp(values) <= 1.01 * turn:
        return None
    jumps = np.abs(np.diff(values))
    jumps = jumps[jumps > turn / 2]
    if not len(jumps) or jumps.min() < 0.75 * turn:
        return None
    whole = np.unwrap(values, period=turn)
    return whole - turn * np.round(np.median(whole) / turn - 0.25)


class Steps:
    """A channel's finite samples, and the steps between them."""

    def __init__(self, values: np.ndarray) -> None:
        self.values, self.sizes = values, np.diff(values)
        np.abs(self.sizes, out=self.sizes)

    @cached_property
    def resolution(self) -> float:
        return float(self.sizes.min(where=self.sizes > 0, initial=np.inf))

    def samples_a_reading(self) -> int:
        """More than 1 where a slow gauge's each reading is repeated until the next."""
        changes = np.flatnonzero(self.sizes[: 10 * _SAMPLE])
        if len(changes) < 2 * _NEIGHBOURS or (usual := np.median(gaps := np.diff(changes))) < 2:
            return 1
        is_regular = np.abs(gaps - usual) <= 1
        if is_regular.mean() < 0.8 or np.median(self.sizes[changes]) < 2.5 * self.resolution:
            return 1
        return int(np.ceil(gaps[is_regular].mean() - 0.05))

    def overflows(self) -> np.ndarray:
        """The samples that leap from one end of the range to the other, in a signal that starts between."""
        span, low = np.ptp(self.values), self.values.min()
        leaps = np.flatnonzero(self.sizes > 0.97 * span) + 1
        if len(leaps) < 2 or not 0.2 < (self.values[0] - low) / span < 0.8:
            return leaps[:0]
        is_gentle = span > 20 * max(self.resolution, np.median(self.sizes[: leaps[0]]))
        return leaps if is_gentle else leaps[:0]

    def excursions(self, longest: int) -> np.ndarray:
        """Stretches that the signal jumps to and comes back from, while its neighbours move gently."""
        values, sizes, found = self.values, self.sizes, []
        common, large = np.quantile(sizes[:: max(1, len(sizes) // _SAMPLE) | 1], [0.75, 0.9])
        usual = min(large, 3 * common)  # spikes may be a tenth of the steps
        if sizes.max() <= _JUMP * usual:
            return np.empty((0, 2), int)
        jumps = np.flatnonzero(sizes > _JUMP * max(usual, self.resolution))[: 10 * _MOST_CANDIDATES]
        done = -1
        for index, out in enumerate(jumps.tolist()):
            if out <= done or sizes[out] < _JUMP * np.quantile(
                np.concatenate(self._around(out, out + 1)), 0.75
            ):
                continue
            for back in jumps[index + 1 : index + 6].tolist():
                if back - out <= longest and abs(values[back + 1] - values[out]) < sizes[out] / 2:
                    found.append((out + 1, back + 1))
                    done = back
                    break
            else:
                found += [(0, 1)] * (out == 0) + [(out + 1, out + 2)] * (out == len(sizes) - 1)
        return np.array(found, int).reshape(-1, 2)

    def holds(self) -> np.ndarray:
        """Stretches of one value in a signal that is lively on both sides."""
        flats = runs_of(self.sizes == 0)
        lengths = flats[:, 1] - flats[:, 0]
        inner = (lengths >= 2) & (flats[:, 0] > _NEIGHBOURS) & (flats[:, 1] < len(self.sizes) - _NEIGHBOURS)
        flats = flats[inner]
        if len(flats):
            edges = np.maximum(self.sizes[flats[:, 0] - 1], self.sizes[flats[:, 1]])
            flats = flats[edges > 3.5 * self.resolution]
            flats = flats[np.sort(np.argsort(flats[:, 0] - flats[:, 1])[:_MOST_CANDIDATES])]
        held = [(start, stop + 1) for start, stop in flats.tolist() if self._is_held(start, stop)]
        return np.array(held, int).reshape(-1, 2)

    def clipped(self, rail: float) -> np.ndarray:
        """The stretches at an extreme value, if samples pile up there as the signal comes again and again."""
        values, none = self.values, np.empty((0, 2), int)
        at_rail = values == rail
        if (pile := np.count_nonzero(at_rail)) < 3 * _FEWEST_VISITS or pile == len(values):
            return none
        runs, depth = runs_of(at_rail), np.abs(values - rail)
        near = np.count_nonzero(depth <= 3.5 * max(self.resolution, 0.001 * depth.max())) - pile
        long = runs[runs[:, 1] - runs[:, 0] >= 3]
        if (
            pile <= 2 * near
            or len(long) < _FEWEST_VISITS
            or len(np.unique(values[:: 1 + len(values) // _SAMPLE])) < 8
        ):
            return none
        departures = np.maximum.reduceat(depth, long[:, 0])[:-1] > 5.5 * self.resolution
        return runs if departures.sum() >= _FEWEST_VISITS - 1 else none

    def _around(self, first: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        return self.sizes[max(first - _NEIGHBOURS, 0) : first], self.sizes[stop : stop + _NEIGHBOURS]

    def _is_held(self, start: int, stop: int) -> bool:
        """A computed signal may level off, but then it has no noise and does not jump."""
        sides = self._around(start - 1, stop + 1)
        if min(np.median(side) for side in sides) < 2.5 * self.resolution:
            return False
        if max(self.sizes[start - 1], self.sizes[stop]) > 3 * max(side.max() for side in sides):
            return True
        before, after = self.values[start - _NEIGHBOURS : start], self.values[stop + 1 : stop + _NEIGHBOURS]
        turns = [np.count_nonzero(np.diff(np.diff(side) > 0)) for side in (before, after)]
        return bool(stop + 1 - start >= _SHORTEST_HOLD and min(turns) >= 1 and sum(turns) >= 3)
