"""Gaussian radial basis functions, on arrays and as formulas."""

from collections.abc import Sequence

import numpy as np

from ferrylab.formula.expression import Expr, total
from ferrylab.models.base import chunks

_VALUES_PER_CHUNK = 1_000_000


def squared_distances(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Points by centres. Leading axes, such as a swarm's particles, broadcast."""
    distances = points @ np.swapaxes(-2.0 * centres, -1, -2)
    distances += np.square(points).sum(axis=-1)[..., :, None]
    distances += np.square(centres).sum(axis=-1)[..., None, :]
    return np.maximum(distances, 0.0, out=distances)


def gaussian_sum(
    points: np.ndarray, centres: np.ndarray, widths: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Σ weight·exp(−‖point − centre‖²/width²) at each point."""
    result = np.empty(len(points))
    for rows in chunks(len(points), 1 + _VALUES_PER_CHUNK // max(1, centres.size)):
        # Plain differences round as the exported formula does, which the quicker product form would not.
        distances = np.square(points[rows, None, :] - centres).sum(axis=-1)
        result[rows] = (np.exp(-distances / widths**2) * weights).sum(axis=-1)
    return result


def gaussians(
    x: Sequence[Expr], lengths: np.ndarray, centres: np.ndarray, widths: np.ndarray, label: str
) -> list[Expr]:
    """The basis functions of ``gaussian_sum`` at ``x / lengths``, as steps named after ``label``."""
    point = [(value / lengths[index]).named(f"u{index + 1}") for index, value in enumerate(x)]
    functions = []
    for number, (centre, width) in enumerate(zip(centres, widths, strict=True), start=1):
        distance = total((value - at) ** 2 for value, at in zip(point, centre.tolist(), strict=True))
        functions.append(np.exp(-distance if width == 1 else -distance / width**2).named(f"{label}_{number}"))
    return functions
