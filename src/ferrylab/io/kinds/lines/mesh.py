"""A mesh as offsets: its unit, its axes and its centre plane are found, and it is cut into sections."""

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.formats.trade.mesh import Mesh
from ferrylab.io.kinds.lines.checks import points_downwards
from ferrylab.io.kinds.lines.settings import HullSettings, flag
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.io.values import units
from ferrylab.naval.hull.slicing import slice_mesh

_NAMES = "xyz"
_LONGEST_M = 500.0
_SYMMETRIC = 0.06
# Exact for cubics over a triangle, so that symmetry does not hang on how a face was divided.
_CUBATURE_PLACES = np.vstack([np.full(3, 1 / 3), 0.2 + 0.4 * np.eye(3)])
_CUBATURE_WEIGHTS = np.array([-27, 25, 25, 25]) / 48
_STRIPS, _CRACK, _WIDEST_BRIDGED = 500, 0.01, 0.05  # the last two of the length
_MOST_MEASURED = 200_000  # faces that the symmetry is judged by


def mesh_points(mesh: Mesh, file: str, table: Table, settings: HullSettings) -> float:
    """Fill the table with sections in metres, z upwards. Returns the height of one unit of the file."""
    triangles, up = mesh.triangles, settings.up or mesh.up
    low, high = _bounds(triangles)
    if not (high > low).all():
        raise InputError(f"{file}: the mesh is flat, and encloses no volume. Export the hull's surface.")
    along, across, upward, is_mirrored = _axes(triangles, low, high, up, file)
    is_whole = is_mirrored[across]
    if settings.up and is_mirrored[upward] and not is_whole:
        table.warnings.append(
            f"{file}: the mesh is its own mirror image along {_NAMES[upward]}, which is more likely its "
            f"breadth than its height. Unless it is half a wall-sided hull, leave out --up {settings.up}."
        )
    size = _unit_size(mesh, float(high[along] - low[along]), file, table, settings)
    _check_unbroken(triangles[..., along], _NAMES[along], file, table)
    centre, side = (low[across] + high[across]) / 2, 1.0
    if not is_whole:
        centre, side = _centre_plane(triangles[..., along], triangles[..., across], file)
    turned = triangles[..., [along, across, upward]]
    turned[..., 1] = side * (turned[..., 1] - centre)
    downwards = points_downwards(slice_mesh(turned, rough=True), file, table, up, _NAMES[upward])
    if downwards:
        turned[..., 2] *= -1
    x, z, y = (size * values for values in slice_mesh(turned))
    if not (y > 0).any():
        raise InputError(f"{file}: no section of the mesh has any breadth. Export the hull's surface.")
    columns = {"x_m": x, "z_m": z, "half_breadth_m": y, "section_lines": "traced"}
    table.frame = pd.DataFrame({**columns, SOURCE_FILE: file, SOURCE_ROW: np.arange(1, len(x) + 1)})
    table.notes.append(
        f"{file}: {'a whole' if is_whole else 'half a'} hull of {len(triangles):,} faces, {np.ptp(x):.5g} m "
        f"long, with {'-' * downwards}{_NAMES[upward]} upwards and its centre plane at {_NAMES[across]} = "
        f"{round(size * centre, 2) + 0:g} m. It is cut at {len(np.unique(x))} stations."
    )
    return -size if downwards else size


def _bounds(triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    ends = np.array(
        [(triangles[..., axis].min(), triangles[..., axis].max()) for axis in range(3)], dtype=float
    )
    return ends[:, 0], ends[:, 1]


def _check_unbroken(x: np.ndarray, axis: str, file: str, table: Table) -> None:
    """A stretch of the length without any face would be bridged by straight lines."""
    low, step = float(x.min()), float(np.ptp(x)) / _STRIPS
    begun, ended = (
        np.bincount(((pick.reduce(list(x.T)) - low) / step).astype(int), minlength=_STRIPS + 1)
        for pick in (np.minimum, np.maximum)
    )
    covered = np.flatnonzero(np.cumsum(begun - ended) + ended)
    widest = int(np.diff(covered).argmax())
    start, end = covered[widest] + 1, covered[widest + 1]
    message = (
        f"{file}: the mesh has no face from about {axis} = {low + start * step:.4g} to "
        f"{low + end * step:.4g}. Export the whole hull, and nothing that lies apart from it."
    )
    if end - start > _WIDEST_BRIDGED * _STRIPS:
        raise InputError(message)
    if end - start > _CRACK * _STRIPS:
        table.warnings.append(f"{message} The gap is bridged.")


def _unit_size(mesh: Mesh, length: float, file: str, table: Table, settings: HullSettings) -> float:
    unit = settings.mesh_unit or mesh.unit
    if unit is None and length > _LONGEST_M:
        raise InputError(
            f"{file}: a mesh does not say its unit, and this one is {length:,.0f} long: too long for metres. "
            f"Name the unit with {flag('mesh_unit', 'UNIT')}: mm, cm, in or ft."
        )
    if unit is None:
        table.notes.append(f"{file}: the mesh is taken in metres. Say otherwise with --mesh-unit.")
    return units.require_factor(unit or "m", "m", f"{file}, mesh unit")


def _axes(
    triangles: np.ndarray, low: np.ndarray, high: np.ndarray, up: str | None, file: str
) -> tuple[int, int, int, np.ndarray]:
    """The axes along, across and upwards, and for each axis whether the mesh has both sides."""
    along = int((high - low).argmax())
    others = [axis for axis in range(3) if axis != along]
    lean = _asymmetry(triangles, low, high)
    is_centred = np.abs(low + high) < 0.02 * (high - low)
    is_whole = lean < np.where(is_centred, 3 * _SYMMETRIC, _SYMMETRIC)
    if up is not None and _NAMES.index(up[-1]) == along:
        raise InputError(f"{file}: the mesh is longest along {up[-1]}, so that is not upwards. Check --up.")
    if up is not None:
        across = 3 - along - _NAMES.index(up[-1])
    elif is_whole[others].any():
        across = others[int(not is_whole[others[0]] or lean[others[1]] < lean[others[0]] - _SYMMETRIC)]
    else:
        first, second = (_end_spread(triangles, along, axis) for axis in others)
        across = others[int(first - second > 0.15)]
    return along, across, 3 - along - across, is_whole


def _asymmetry(triangles: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """For each axis, the surface's moments that are zero if it is its own mirror image along that axis."""
    if len(triangles) > _MOST_MEASURED:
        triangles = triangles[np.random.default_rng(0).integers(len(triangles), size=_MOST_MEASURED)]
    corners = (2 * triangles - low - high) / (high - low)
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
    places = np.einsum("pc,fci->pfi", _CUBATURE_PLACES, corners).reshape(-1, 3)
    weights = np.outer(_CUBATURE_WEIGHTS, areas / max(areas.sum(), np.finfo(float).tiny)).ravel()
    weighted = weights * places.T
    products = weighted @ places
    odd = [weighted.sum(axis=1), products - np.diag(products.diagonal()), weighted @ places**2]
    return np.abs(np.column_stack(odd)).sum(axis=1)


def _end_spread(triangles: np.ndarray, along: int, axis: int) -> float:
    """The share of its extent that the finer end still has. A bow loses breadth and keeps height."""
    x, values = triangles[..., along], triangles[..., axis]
    ends = (x < x.min() + 0.08 * np.ptp(x), x > x.max() - 0.08 * np.ptp(x))
    return float(min(np.ptp(values[end]) for end in ends) / np.ptp(values))


def _centre_plane(x: np.ndarray, y: np.ndarray, file: str) -> tuple[float, float]:
    """Where half a hull was cut, and the side that it lies on: the edge that runs from end to end."""
    edges = {(float(y.min()), 1.0), (float(y.max()), -1.0)}
    reach = {edge: np.ptp(x[np.abs(y - edge[0]) < 2e-3 * np.ptp(y)]) / np.ptp(x) for edge in edges}
    best = max(edges, key=lambda edge: (round(reach[edge], 2), -abs(edge[0])))
    if reach[best] < (0.4 if best[0] == 0 else 0.9):  # a catamaran's bridge is shorter
        raise InputError(
            f"{file}: the mesh is neither symmetric nor half a hull cut along its centre plane. Export the "
            "hull alone, upright and along an axis, or name its upward axis with --up."
        )
    return best
