"""What a whole surface needs before it is one Hull: a catamaran parted, and a raked transom squared."""

import numpy as np

from ferrylab.naval.hull.body import Hull

_TRANSOM_RAKE = 0.01  # of the length
_TRANSOM_CORNER = 5.0  # the curve of areas is this many times steeper over a transom than before it


def demihull(hull: Hull) -> tuple[Hull, float] | None:
    """If the centre plane is in the water: a symmetric hull as thick as one side, and the spacing [m]."""
    contours = hull.contours()
    largest = contours[int(hull.section_areas_m2.argmax())]
    sides = np.concatenate([c[1:, 0][np.diff(c[:, 1]) != 0] for c in contours if len(c)])
    if largest[0, 1] > 0 or sides.min() < 0.01 * hull.beam_m:
        return None
    keel = hull.girth_mesh(1)[1][:, 0]
    lines = [
        _thickness(c) if len(c) else np.array([[0], [depth]]) for c, depth in zip(contours, keel, strict=True)
    ]
    y, depth = np.hstack(lines)
    x = np.repeat(hull.stations_m, [line.shape[1] for line in lines])
    moments = [-np.trapezoid(c[:, 0] ** 2, c[:, 1]) if len(c) else 0.0 for c in contours]
    spacing = 2 * float(hull.length_weights @ moments) / hull.volume_m3
    return hull.through(x, hull.draught_m - depth, y, hull.draught_m), spacing


def separate_bodies(hull: Hull) -> bool:
    """Whether more than one body cuts the waterplane over a fifth of the length, as in a trimaran."""
    sections = hull.sections
    cuts = (sections.depth == 0) & (np.abs(sections.coefficients[0]) > 1e-3 * hull.beam_m)
    several = np.bincount(sections.station, cuts, sections.count) > 1
    return bool(np.gradient(hull.stations_m) @ several > 0.2 * hull.length_m)


def with_square_transom(hull: Hull) -> Hull:
    """The hull ending at its transom's edge. Sections through a raked transom would close the stern."""
    forwards = 1 if hull.hydrostatics.bow_at_high_x else -1
    x, areas = hull.stations_m[::forwards], hull.section_areas_m2[::forwards]
    along = np.abs(x - x[0]) / hull.length_m
    ahead = (np.interp(along + _TRANSOM_RAKE / 2, along, areas) - areas) / (_TRANSOM_RAKE / 2)
    step = areas - areas[0] - _TRANSOM_CORNER * np.abs(ahead) * along
    is_edge = (step > 0) & (along <= _TRANSOM_RAKE)
    is_edge &= areas > max(2 * areas[0], 2e-3 * areas.max())
    if not is_edge.any():
        return hull
    edge = np.where(is_edge, step / areas.max() - along, -np.inf).argmax()
    kept = forwards * (hull.x_m - x[edge]) >= 0
    return hull.through(hull.x_m[kept], hull.z_m[kept], hull.half_breadth_m[kept], hull.draught_m)


def _thickness(contour: np.ndarray) -> np.ndarray:
    """Half the thickness, and the depths, from the keel up. Each band has a point at both its edges."""
    y, depth = contour.T
    levels = np.unique(depth)[::-1]
    edges = np.column_stack([levels[:-1], levels[1:]])
    rise = depth[:-1] - depth[1:]
    middle = edges.mean(axis=1)[:, None, None]
    spans = (middle - depth[:-1]) * (middle - depth[1:]) < 0
    across = y[:-1] + np.diff(y) * (depth[:-1] - edges[..., None]) / np.where(rise == 0, 1, rise)
    half = (across * spans * np.sign(rise)).sum(axis=2) / 2
    return np.array([half.ravel().round(9), edges.ravel()])
