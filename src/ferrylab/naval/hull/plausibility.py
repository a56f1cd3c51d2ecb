"""Whether offsets can be a hull: which way up they are, and which points stand out from their neighbours."""

import numpy as np

from ferrylab.naval.hull.stations import Points, station_positions

_DECK_SLOPE = 0.15  # a flatter piece may be a deck as well as a bottom
_WILD = 0.15  # of the greatest half-breadth, beyond every neighbour
_WINDOW = 0.02  # of the depth: points this close in height are neighbours, however many they are
_OFF_CENTRE = 0.25  # of the greatest half-breadth
_MOST_COMPARED = 1500  # points of one station


def uprightness(points: Points) -> float:
    """From 1 if every sloping side widens upwards to −1 if every one narrows; 0 for a box.

    The points are in stations. Decks, deckhouses and flat bottoms are level or plumb, and do not count.
    """
    x, z, y = points
    stations, station = np.unique(x, return_inverse=True)
    if len(stations) < 2:
        return 0.0
    gain, rise = np.diff(y), np.diff(z)
    if ((y[1:] + y[:-1]) * rise)[np.diff(x) == 0].sum() < 0:
        return -1.0  # an open shell whose girth runs down from the centre plane
    sloping = (np.diff(x) == 0) & (np.abs(rise) > _DECK_SLOPE * np.abs(gain))
    # On the inner side of a skeg the girth runs down and outwards, which is also a face turned downwards.
    areas = (gain * np.gradient(stations)[station[1:]])[sloping]
    return float(areas.sum() / max(np.abs(areas).sum(), 0.02 * y.max() * np.ptp(x), np.finfo(float).tiny))


def tapers_in_height_only(points: Points) -> bool:
    """Whether the top falls away at both ends while breadth and bottom stay, as with y and z exchanged."""
    x, z, y = points
    ends = [x <= x.min() + 0.02 * np.ptp(x), x >= x.max() - 0.02 * np.ptp(x)]
    wide = all(y[end].max() > 0.8 * y.max() for end in ends)
    keel_level = min(z[end].min() for end in ends) < z.min() + 0.05 * np.ptp(z)
    tops = sorted((z[end].max() - z.min()) / np.ptp(z) for end in ends)
    return bool(wide and keel_level and tops[0] < 0.35 and tops[1] < 0.9)


def lies_off_centre(points: Points) -> bool:
    """Whether no point comes near the centre plane, though the form is no box."""
    y = points[2]
    return bool(_OFF_CENTRE * y.max() < y.min() < 0.9 * y.max())


def has_two_sides(points: Points) -> bool:
    """Whether the widest section starts at a keel that has points well to each side of it, higher up."""
    x, z, y = points
    own = x == x[y.argmax()]
    z, y = z[own], y[own]
    keel, margin = y[z <= z.min() + _WINDOW * np.ptp(z)], 0.1 * np.ptp(y)
    from_keel = z[0] < z.min() + 0.5 * np.ptp(z)
    return bool(from_keel and y.min() + margin < keel.min() and keel.max() < y.max() - margin)


def wild_breadths(x: np.ndarray, z: np.ndarray, y: np.ndarray) -> dict[int, tuple[float, float]]:
    """For each point far outside all those round it, the least and greatest half-breadth of those.

    A half-breadth that is too small is only told in a grid. Elsewhere it may belong to a tunnel.
    """
    x = station_positions(x)
    order = np.lexsort((z, x))
    sections = np.split(order, np.flatnonzero(np.diff(x[order])) + 1)
    if len(sections) < 5:
        return {}
    limit, window = _WILD * np.sort([y[s].max() for s in sections])[-2], _WINDOW * np.ptp(z)
    is_grid = len(np.unique(x + 1j * z)) == len(x) >= 0.6 * len(sections) * len(np.unique(z))
    found = {}
    for number, own in enumerate(sections):
        if not 3 <= len(own) <= _MOST_COMPARED:
            continue
        beside = [sections[n] for n in (number - 1, number + 1) if 0 <= n < len(sections)]
        low, high = _own_range(z[own], y[own], window)
        for other in beside:
            level = np.interp(z[own], z[other], y[other], left=0)
            near = np.abs(z[own, None] - z[other]) <= window
            low, high = (
                np.minimum(low, level),
                np.maximum(high, np.maximum(level, (near * y[other]).max(axis=1))),
            )
        dips = (y[own] < low - limit) & (np.arange(len(own)) > 0) & is_grid & (len(beside) == 2)
        for index in np.flatnonzero((y[own] > high + limit) | dips):
            found[int(own[index])] = (float(max(low[index], 0)), float(high[index]))
    return found | (_wild_lines(x, z, y) if is_grid else {})


def _wild_lines(x: np.ndarray, z: np.ndarray, y: np.ndarray) -> dict[int, tuple[float, float]]:
    """A whole station or waterline of a grid can be wild, and then its points back each other."""
    places = tuple(np.unique(axis, return_inverse=True)[1] for axis in (x, z))
    points = np.full([place.max() + 1 for place in places], -1)
    points[places] = np.arange(len(y))
    found: dict[int, tuple[float, float]] = {}
    for lines in (points, points.T):
        breadths = np.where(lines >= 0, y[lines], np.nan)
        own, before, after = breadths[1:-1], breadths[:-2], breadths[2:]
        low, high = np.minimum(before, after), np.maximum(before, after)
        limit = _WILD * np.sort(np.nanmax(breadths, axis=1))[-2:][0]
        is_wild = (own < np.minimum(low / 2, low - limit)) | (own > np.maximum(1.8 * high, high + limit))
        is_wild &= is_wild.mean(axis=1, keepdims=True) > 1 / 3
        ranges = zip(low[is_wild].tolist(), high[is_wild].tolist(), strict=True)
        found |= dict(zip(lines[1:-1][is_wild].tolist(), ranges, strict=True))
    return found


def strays(x: np.ndarray, z: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The points alone at an x where a whole section should be, and any one far below all the others."""
    stations, station, counts = np.unique(station_positions(x), return_inverse=True, return_counts=True)
    if len(stations) < 5 or np.median(counts) < 4:
        return np.array([], int), np.array([], int)
    whole = stations[counts > 1]
    beyond = np.maximum(whole.min() - x, x - whole.max()) / np.ptp(whole)
    alone = (counts[station] == 1) & ((beyond > 0.25) | ((beyond < 0) & (y > 0.05 * y.max())))
    lowest = np.argsort(z)[:2]
    return np.flatnonzero(alone), lowest[: int(np.diff(z[lowest])[0] > 0.4 * (z.max() - z[lowest[1]]))]


def _own_range(z: np.ndarray, y: np.ndarray, window: float) -> tuple[np.ndarray, np.ndarray]:
    """What a section's other points make likely at each point. At the top, it may go on as it came."""
    index = np.arange(len(z))
    below, above = np.searchsorted(z, z - window) - 1, np.searchsorted(z, z + window, "right")
    near = (below[:, None] <= index) & (index <= above[:, None])
    np.fill_diagonal(near, False)
    low, high = np.where(near, y, np.inf).min(axis=1), np.where(near, y, 0).max(axis=1)
    step = z[-2] - z[-3]
    onward = y[-2] + (y[-2] - y[-3]) * ((z[-1] - z[-2]) / step if step > window else 1)
    low[-1], high[-1] = min(low[-1], onward), max(high[-1], onward)
    return low, high
