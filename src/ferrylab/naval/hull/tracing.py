"""The outside of a section, from the loose segments that a plane cuts out of a mesh.

A point is half-breadth + i·height, on one side of the hull. Meshes have gaps, faces wound either way, inner
decks and parts that pierce each other. So the segments make a graph, and its outside is followed round.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

# Each is a share of the hull's size across.
_SAME_POINT, _STRAIGHT, _CRACK, _GAP = 1e-7, 1e-4, 2e-3, 0.05
_MOST_CROSSED = 1500  # segments; looking for crossings holds a square matrix

Links = dict[int, list[int]]


def trace_section(segments: np.ndarray, size: float) -> np.ndarray:
    """The girth from the centre plane at the keel to the top. ``segments`` has a row of two points each."""
    points, links = _graph(segments, size)
    _close_gaps(points, links, _CRACK * size)
    chains = [_simplified(chain, _STRAIGHT * size) for chain in _chains(points, links)]
    if not chains:
        return np.array([], dtype=complex)
    if len(chains) == 1 and (ends := [end for end in (0, -1) if chains[0][end].real == 0]):
        return _to_the_top(chains[0][::-1] if min(ends, key=lambda end: chains[0][end].imag) else chains[0])
    pieces = np.concatenate([np.column_stack([chain[:-1], chain[1:]]) for chain in chains])
    points, links = _graph(_cut_at_crossings(pieces, _STRAIGHT * size), size)
    _close_gaps(points, links, _GAP * size)
    centre = sorted((node for node in links if points[node].real == 0), key=lambda node: points[node].imag)
    for lower, upper in pairwise(centre):
        _link(links, lower, upper)
    line = _to_the_top(points[_to_the_sheer(points, links, centre[0])]) if centre else None
    for loop in sorted(_loops(points, links, centre), key=lambda loop: -np.ptp(loop.imag)):
        line = _attached(loop, line)
    return np.array([], dtype=complex) if line is None else line


def _graph(segments: np.ndarray, size: float) -> tuple[np.ndarray, Links]:
    points, node = np.unique(segments.ravel(), return_inverse=True)
    near = _pairs_within(points, _SAME_POINT * size)
    if len(near):
        group = connected_components(coo_array((np.ones(len(near)), near.T), (len(points),) * 2))[1]
        node = np.unique(group, return_index=True)[1][group][node]
    links: Links = defaultdict(list)
    for a, b in node.reshape(-1, 2).tolist():
        _link(links, a, b)
    return points, {key: others for key, others in links.items() if others}


def _pairs_within(points: np.ndarray, distance: float) -> np.ndarray:
    return KDTree(np.column_stack([points.real, points.imag])).query_pairs(distance, output_type="ndarray")


def _link(links: Links, a: int, b: int) -> None:
    if a != b and b not in links[a]:
        links[a].append(b)
        links[b].append(a)


def _chains(points: np.ndarray, links: Links) -> list[np.ndarray]:
    """The runs between ends, junctions and the centre plane, and then the closed loops."""
    on_centre = set(np.flatnonzero(points.real == 0).tolist())
    stops = {node for node, others in links.items() if len(others) != 2 or node in on_centre}
    chains = []
    used: set[tuple[int, int]] = set()
    for start in (*stops, *links):
        for node in links[start]:
            if (start, node) in used:
                continue
            chain = [start, node]
            while node not in stops and node != start:
                node = sum(links[node]) - chain[-2]
                chain.append(node)
            used.update(pairwise(chain), pairwise(chain[::-1]))
            chains.append(points[chain])
    return chains


def _simplified(line: np.ndarray, tolerance: float) -> np.ndarray:
    """Douglas and Peucker (1973), splitting every span that needs it at once."""
    index, kept = np.arange(len(line)), np.array([0, len(line) - 1])
    while True:
        span = np.minimum(np.searchsorted(kept, index, "right") - 1, len(kept) - 2)
        distance = _distance(line, line[kept[span]], line[kept[span + 1]])[0]
        worst = (distance > tolerance) & (distance == np.maximum.reduceat(distance, kept[:-1])[span])
        if not worst.any():
            return line[kept]
        kept = np.union1d(kept, index[worst][np.unique(span[worst], return_index=True)[1]])


def _distance(point: np.ndarray, start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From points to segments, and how far along each the nearest place lies."""
    step = end - start
    share = np.clip(((point - start) * step.conj()).real / np.maximum(np.abs(step) ** 2, 1e-300), 0, 1)
    return np.abs(start + share * step - point), share


def _cut_at_crossings(segments: np.ndarray, tolerance: float) -> np.ndarray:
    """Put a node wherever two segments cross, or one ends on another."""
    if len(segments) > _MOST_CROSSED:
        return segments
    start, end = segments.T
    step, cuts = end - start, defaultdict(list)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = ((start - start[:, None]).conj() * step).imag / (step[:, None].conj() * step).imag
    inside = (share > 1e-9) & (share < 1 - 1e-9)
    for a, b in np.argwhere(np.triu(inside & inside.T)).tolist():
        for own in (a, b):
            cuts[own].append(start[a] + share[a, b] * step[a])
    ends = np.unique(segments)
    distance, along = _distance(ends[:, None], start, end)
    for point, own in np.argwhere((distance < 2 * tolerance) & (along > 1e-6) & (along < 1 - 1e-6)).tolist():
        cuts[own].append(ends[point])
    lines = ([a, *sorted(cuts[own], key=lambda p: abs(p - a)), b] for own, (a, b) in enumerate(segments))
    return np.array([pair for line in lines for pair in pairwise(line)])


def _close_gaps(points: np.ndarray, links: Links, widest: float) -> None:
    """Join loose ends in pairs, the nearest first. An end that is nearer the centre plane goes there."""
    loose = np.array(
        [node for node, others in links.items() if len(others) == 1 and points[node].real > 0], int
    )
    near = _pairs_within(points[loose], widest)
    pairs = loose[np.concatenate([near, np.tile(np.flatnonzero(points[loose].real < widest / 2), (2, 1)).T])]
    first, second = points[pairs.T]
    joined: set[int] = set()
    for a, b in pairs[np.argsort(np.where(first == second, 2 * first.real, np.abs(first - second)))].tolist():
        if not {a, b} & joined and b not in links[a]:
            joined |= {a, b}
            _link(links, a, b)
            points[a] -= points[a].real * (a == b)


def _walk(points: np.ndarray, links: Links, start: int) -> list[int]:
    """Once round the outside, anticlockwise, from a node that can be reached from below."""
    path, back, seen = [start], -1j, set()
    while True:
        here = path[-1]
        turns = np.angle((points[links[here]] - points[here]) / back) % (2 * np.pi)
        onward = links[here][int(np.where(turns < 1e-9, 2 * np.pi, turns).argmin())]
        if (here, onward) in seen:
            return path
        seen.add((here, onward))
        back = points[here] - points[onward] or back
        path.append(onward)


def _to_the_sheer(points: np.ndarray, links: Links, start: int) -> list[int]:
    """The walk, as far as the free edge of a hull without a deck. A bilge keel or a crack is no such edge."""
    path = _walk(points, links, start)
    heights = points[path].imag
    is_free = np.array([len(links[node]) == 1 and points[node].real > 0 for node in path])
    highest_free = heights[is_free].max(initial=-np.inf)
    at_sheer = is_free & (heights >= np.maximum(np.maximum.accumulate(heights), highest_free - 1e-9))
    return path[: at_sheer.argmax() + 1] if at_sheer.any() else path


def _to_the_top(line: np.ndarray) -> np.ndarray:
    """Up to the highest point and along a level deck. What follows is the inside of an open boat."""
    at_top = line.imag >= line.imag.max() - 1e-6 * np.ptp(line.imag)
    at_top[0] = False
    if not at_top.any():
        return line
    first = int(at_top.argmax())
    return line[: first + int(np.append(at_top[first:], False).argmin())]


def _loops(points: np.ndarray, links: Links, centre: list[int]) -> list[np.ndarray]:
    """The outline of each part off the centre plane, from its highest point. An open top is closed."""
    pairs = np.array([(a, b) for a, others in links.items() for b in others]).T
    part = connected_components(coo_array((np.ones(pairs.shape[1]), pairs), (len(points),) * 2))[1]
    loops = []
    for number in set(part[list(links)].tolist()) - set(part[centre].tolist()):
        nodes = sorted(np.flatnonzero(part == number).tolist(), key=lambda node: points[node].imag)
        if len(loose := [node for node in nodes if len(links[node]) == 1]) > 1:
            _link(links, *loose[-2:])
        loop = points[_walk(points, links, nodes[0])[:-1]]
        loop = np.roll(loop, -int((loop.imag - 1e-9 * loop.real).argmax()))
        loops.append(np.append(loop, loop[0]))
    return loops


def _attached(loop: np.ndarray, line: np.ndarray | None) -> np.ndarray:
    """The girth with a detour round a separate part, unless that lies inside it."""
    if line is None:
        return np.concatenate([1j * loop[:1].imag, loop, 1j * loop[:1].imag])
    outline = np.concatenate([line, 1j * line[[-1, 0]].imag, line[:1]]) - loop[:-1].mean() - 1e-12j
    if abs(np.angle(outline[1:] / outline[:-1]).sum()) > np.pi:
        return line
    nearest = int((np.abs(line - loop[0]) + 10 * np.maximum(loop[0].imag - line.imag, 0)).argmin())
    return np.concatenate([line[: nearest + 1], loop, line[nearest:]])
