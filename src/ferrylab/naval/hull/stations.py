"""Loose offsets gathered into stations, and the baseline that they stand on."""

import numpy as np

from ferrylab.naval.hull.girth import girth_order

_SAME_STATION = 1e-4  # of the length
_SAME_MEASURED_STATION = 2e-3  # where nearly every point has an x of its own
_ON_CENTRE_PLANE = 5e-4  # of the greatest half-breadth
_LEVEL = 5e-3  # of the draught
_LEVEL_KEEL_SHARE, _APPENDAGE_SHARE = 0.3, 0.3  # of the length

Points = tuple[np.ndarray, np.ndarray, np.ndarray]  # x, height and half-breadth


def in_stations(x: np.ndarray, z: np.ndarray, y: np.ndarray) -> Points:
    """The points by station and then along the girth, without repeats."""
    x, y = station_positions(x), np.where(y > _ON_CENTRE_PLANE * y.max(), y, 0)
    stations, counts = np.unique(x, return_counts=True)
    rising = np.lexsort((z, x))
    has_one_at_each_height = np.diff([x[rising], z[rising]]).any(axis=0).all()
    if has_one_at_each_height and len(stations) > 2 and len(x) >= 0.6 * len(stations) * len(np.unique(z)):
        return x[rising], z[rising], y[rising]  # a grid, whose order is that of its waterlines
    sections = np.split((y + 1j * z)[np.argsort(x, kind="stable")], np.cumsum(counts)[:-1])
    lines = [girth_order(section) for section in sections]
    points = np.concatenate(lines)
    return np.repeat(stations, [len(line) for line in lines]), points.imag, points.real


def as_drawn(x: np.ndarray, z: np.ndarray, y: np.ndarray) -> Points:
    """The points by station, each section in the order given."""
    points = np.array([x, z, np.maximum(y, 0)])[:, np.argsort(x, kind="stable")]
    x, z, y = points[:, np.diff(points, prepend=np.inf).any(axis=0)]
    return x, z, y


def station_positions(x: np.ndarray) -> np.ndarray:
    """Give points whose x differ only by rounding, or by the scatter of measurement, the same station."""
    values, index = np.unique(x, return_inverse=True)
    for tolerance in (_SAME_MEASURED_STATION, _SAME_STATION)[2 * len(values) <= len(x) :]:
        starts = np.flatnonzero(np.diff(values, prepend=-np.inf) > tolerance * np.ptp(values))
        counts = np.diff(starts, append=len(values))
        if (values[starts + counts - 1] - values[starts]).max() <= 3 * tolerance * np.ptp(values):
            break
    return np.repeat(values[starts + (counts - 1) // 2], counts)[index]


def keel_line(station: np.ndarray, z: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Height at which each section starts. A lone point marks the profile; a column of zeros gives NaN."""
    lone = np.bincount(station)[station] == 1
    opens = (np.diff(station, append=-1) == 0) & (np.roll(y, -1) > 0)
    keel = np.full(station[-1] + 1, np.nan)
    marks = lone | opens | (y > 0)
    np.fmin.at(keel, station[marks], z[marks])
    return keel


def baseline_above_appendage(x: np.ndarray, z: np.ndarray, y: np.ndarray, draught_m: float) -> float | None:
    """The height of the keel, if a dome, skeg or rudder hangs below it. The points are in stations.

    That is a long level keel with little below it, or else a keel that lies at z = 0 amidships.
    """
    stations, station = np.unique(x, return_inverse=True)
    keel, tolerance = keel_line(station, z, y), _LEVEL * draught_m
    known = ~np.isnan(keel)
    if known.sum() < 4:
        return None
    stations = stations[known]
    keel = np.interp(np.linspace(float(stations[0]), float(stations[-1]), 201), stations, keel[known])
    level = np.abs(keel[:, None] - keel) <= tolerance
    run = level[level.sum(axis=1).argmax()]
    height = float(np.median(keel[run]))
    if abs(keel[100]) <= tolerance / 5 and keel.min() < -tolerance / 5:
        return 0.0
    below = np.mean(keel < height - tolerance)
    hangs = keel.min() < height - 4 * tolerance and below < _APPENDAGE_SHARE
    return height if hangs and run.mean() >= _LEVEL_KEEL_SHARE else None
