"""Sections of a mesh, at stations that close up wherever the form changes."""

import heapq
from itertools import pairwise

import numpy as np

from ferrylab.naval.hull.stations import Points
from ferrylab.naval.hull.tracing import trace_section

_ROUGH_INTERVALS, _FIRST_INTERVALS, _MOST_STATIONS = 12, 40, 200
_FINEST = 2e-4  # of the length
_INSIDE = 1e-6  # of the length: the end stations cut the mesh this far in
_ON_CENTRE_PLANE = 3e-4  # of the greatest half-breadth
_LEVELS = 16
_CLOSE_ENOUGH = 1e-6  # of the volume, for one interval


def slice_mesh(triangles: np.ndarray, rough: bool = False) -> Points:
    """Offsets in girth order of the side with y above zero. ``rough`` takes only a few stations.

    Triangles are (face, corner, xyz), with z upwards.
    """
    cutter = _Cutter(triangles[triangles[:, :, 1].max(axis=1) > 0])
    low, length = cutter.low.min(), float(cutter.high.max() - cutter.low.min())
    even = np.linspace(-1, 1, (_ROUGH_INTERVALS if rough else _FIRST_INTERVALS) + 1)
    shares = np.clip((2 + even + np.sin(np.pi / 2 * even)) / 4, _INSIDE, 1 - _INSIDE)
    stations = (low + length * shares).tolist()
    volumes = np.trapezoid([cutter.areas(x) for x in stations], stations, axis=0)
    scale = np.maximum(np.abs(volumes), 0.05 * np.abs(volumes).max()) + np.finfo(float).tiny
    queue = [(-np.inf, a, b) for a, b in pairwise(stations) if not rough]
    while queue and len(cutter.lines) < _MOST_STATIONS:
        _, a, b = heapq.heappop(queue)
        middle = (a + b) / 2
        miss = np.abs(cutter.areas(middle) - (cutter.areas(a) + cutter.areas(b)) / 2)
        error = float((miss / scale).max()) * (b - a)
        if error > _CLOSE_ENOUGH and b - a > 4 * _FINEST * length:
            heapq.heappush(queue, (-error, a, middle))
            heapq.heappush(queue, (-error, middle, b))
    stations = _without_cracks(cutter.lines)
    points = np.concatenate([cutter.lines[x] for x in stations])
    return np.repeat(stations, [len(cutter.lines[x]) for x in stations]), points.imag, points.real


def _without_cracks(lines: dict[float, np.ndarray]) -> list[float]:
    """The stations in order, but for any that fell in a crack: its girth is unlike both neighbours'."""
    x = np.array(sorted(lines))
    girth = np.array([np.abs(np.diff(lines[station])).sum() for station in x])
    before, own, after = girth[:-2], girth[1:-1], girth[2:]
    odd = (np.abs(before - after) < 0.03 * before) & (np.abs(own - before) > 0.1 * before)
    return np.delete(x, 1 + np.flatnonzero(odd & (x[2:] - x[:-2] < 0.02 * np.ptp(x)))).tolist()


class _Cutter:
    def __init__(self, triangles: np.ndarray) -> None:
        self.triangles = triangles
        self.low, self.high = (
            ends.astype(float) for ends in (triangles[..., 0].min(1), triangles[..., 0].max(1))
        )
        self.half_beam = float(triangles[..., 1].max())
        self.levels = np.linspace(float(triangles[..., 2].min()), float(triangles[..., 2].max()), _LEVELS + 1)
        self.size = min(2 * self.half_beam, float(np.ptp(self.levels)))
        self.lines: dict[float, np.ndarray] = {}

    def areas(self, x: float) -> np.ndarray:
        """The section's area below each of several heights."""
        if x not in self.lines:
            self.lines[x] = self._section(x)
        line = self.lines[x]
        z = np.minimum(line.imag, self.levels[1:, None])
        rise = np.diff(line.imag)
        slope = np.diff(line.real) / np.where(rise == 0, np.inf, rise)
        middle = line.real[:-1] + slope * ((z[:, 1:] + z[:, :-1]) / 2 - line.imag[:-1])
        return (middle * np.diff(z)).sum(axis=1)

    def _section(self, x: float) -> np.ndarray:
        segments = self._segments(x)
        if not len(segments):
            return np.array([], dtype=complex)
        lowest = segments.imag.min()
        # Cut what crosses the centre plane there, and leave out what lies in it or beyond it.
        segments = np.take_along_axis(segments, np.argsort(segments.real, axis=1), axis=1)
        inner, outer = segments[segments[:, 1].real > _ON_CENTRE_PLANE * self.half_beam].T
        share = np.maximum(-inner.real, 0) / np.maximum(outer.real - inner.real, np.finfo(float).tiny)
        inner = inner + share * (outer - inner)
        inner = np.where(inner.real > _ON_CENTRE_PLANE * self.half_beam, inner, 1j * inner.imag)
        line = trace_section(np.column_stack([inner, outer]), self.size) if len(inner) else inner
        return line if len(line) else np.array([1j * lowest])

    def _segments(self, x: float) -> np.ndarray:
        """Each edge is cut from its lower x, so that the two faces on it give the very same point."""
        corners = self.triangles[(self.low <= x) & (self.high > x)].astype(float)
        ordered: np.ndarray = np.take_along_axis(corners, corners[..., :1].argsort(axis=1), axis=1)
        first, middle, last = ordered[:, 0], ordered[:, 1], ordered[:, 2]
        behind = middle[:, :1] <= x
        start, end = np.where(behind, middle, first), np.where(behind, last, middle)
        edges = ((first, last), (start, end))
        cuts = [a + (x - a[:, :1]) / (b[:, :1] - a[:, :1]) * (b - a) for a, b in edges]
        return np.column_stack([cut[:, 1] + 1j * cut[:, 2] for cut in cuts])
