"""The order of a section's points along its girth, from the centre plane at the keel to the top.

A point is the complex number half-breadth + i·height. Most sections are in order when sorted by height.
A flat bottom that is not quite level, a tunnel or a skeg off the centre line then folds back on itself,
and the order is that of the shortest line through the points.
"""

import numpy as np

_FOLD = np.cos(np.radians(150))  # a sharper turn than this is no part of a hull
_NOISE = 2e-3  # of the section's size
_MOST_SEARCHED = 800  # points; the search holds a square matrix


def girth_order(points: np.ndarray) -> np.ndarray:
    """One section's points in order and without repeats. The given order counts if it draws a section."""
    given = points[np.sort(np.unique(points, return_index=True)[1])]
    rising = _by_height(given)
    if (np.diff(rising.real) >= 0).all():
        return rising
    given = anticlockwise(given)
    if _length(given) < _length(rising) and not _folds(given):
        return given
    if not _folds(rising):
        return rising
    outwards = rising[np.argsort(rising.real + rising.imag, kind="stable")]
    best = min(rising, outwards, given, key=_length)
    if _folds(best):
        best = min(_shortened(best), _shortened(_by_nearest(rising)), key=_length)
    return best if _folds(best) < _folds(rising) else rising


def enclosed_area(line: np.ndarray) -> float:
    """Between a line and the centre plane: above zero where the line runs upwards."""
    return float(np.trapezoid(line.real, line.imag))


def anticlockwise(line: np.ndarray) -> np.ndarray:
    """The line in the direction that has the hull on its left."""
    return line[::-1] if enclosed_area(line) < 0 else line


def _by_height(points: np.ndarray) -> np.ndarray:
    """A level step runs the way that the section goes on."""
    points = points[np.lexsort((points.real, points.imag))]
    edges = np.flatnonzero(np.diff(points.imag, prepend=-np.inf, append=np.inf))
    for step in np.flatnonzero(np.diff(edges) > 1):
        low, high = edges[step], edges[step + 1]
        below = points[low - 1].real if low else 0
        above = points[high].real if high < len(points) else 0
        inner, outer = points[low].real, points[high - 1].real
        goes_in = below > above if high < len(points) else below > (inner + outer) / 2
        if goes_in:
            points[low:high] = points[low:high][::-1]
    return points


def _length(line: np.ndarray) -> float:
    """With the way out from the centre plane, and twice the way from its end to the top."""
    return float(line[0].real + np.abs(np.diff(line)).sum() + 2 * (line.imag.max() - line[-1].imag))


def _folds(line: np.ndarray) -> int:
    steps = np.diff(line, prepend=1j * line[0].imag)
    steps = steps[np.abs(steps) > _NOISE * max(line.real.max(), np.ptp(line.imag))]
    turns = steps[1:] / steps[:-1]
    return int((turns.real < _FOLD * np.abs(turns)).sum())


def _by_nearest(points: np.ndarray) -> np.ndarray:
    """Each point is followed by the nearest one left, from the lowest that is close to the centre plane."""
    inner = np.flatnonzero(points.real <= points.real.min() + 10 * _NOISE * points.real.max())
    order, taken = [int(inner[0])], np.zeros(len(points))
    for _ in range(len(points) - 1):
        taken[order[-1]] = np.inf
        order.append(int((np.abs(points - points[order[-1]]) + taken).argmin()))
    return points[order]


def _shortened(line: np.ndarray) -> np.ndarray:
    """Reverse stretches (2-opt) and move single points while that lessens ``_length``."""
    count = len(line)
    if count > _MOST_SEARCHED:
        return line
    cost = np.zeros((count + 2, count + 2))
    cost[1:-1, 1:-1] = np.abs(line[:, None] - line)
    cost[0, 1:-1] = cost[1:-1, 0] = line.real
    cost[-1, 1:-1] = cost[1:-1, -1] = 2 * (line.imag.max() - line.imag)
    order, least = np.arange(count + 2), 1e-9 * cost.max()
    for _ in range(4 * count):
        between = cost[np.ix_(order, order)]
        links = between.diagonal(1)
        reversals = np.triu(links[:, None] + links - between[:-1, :-1] - between[1:, 1:], 2)
        freed = links[:-1] + links[1:] - between.diagonal(2)
        moves = freed[:, None] + links - between[1:-1, :-1] - between[1:-1, 1:]
        moves = np.triu(moves, 2) + np.tril(moves, -1)
        if max(reversals.max(), moves.max()) <= least:
            break
        if reversals.max() >= moves.max():
            first, last = divmod(int(reversals.argmax()), count + 1)
            order[first + 1 : last + 1] = order[first + 1 : last + 1][::-1]
        else:
            point, link = divmod(int(moves.argmax()), count + 1)
            order = np.insert(np.delete(order, point + 1), link + (link < point), order[point + 1])
    return line[order[1:-1] - 1]
