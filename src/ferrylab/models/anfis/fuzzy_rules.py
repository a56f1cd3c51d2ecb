"""The if-parts of fuzzy rules: how they start, how strongly they fire, and their gradient."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ferrylab.models.anfis.membership import Shape

# Every rule fires at least this much, so where none fires the answer is the mean of them all.
FLOOR = 1e-12
_RADIUS_SHARES = (1.0, 0.7, 0.5, 0.35, 0.25, 0.18)
_CLUSTERED_ROWS = 1000


@dataclass(frozen=True)
class Premises:
    """``sets`` is inputs by sets by parameters. ``rules`` is rules by inputs, and holds set numbers."""

    shape: Shape
    sets: np.ndarray
    rules: np.ndarray

    def firing(self, x: np.ndarray) -> np.ndarray:
        """The product of each rule's grades, as rules by rows."""
        grades = self.shape.grade(*self._arguments(x))
        firing = grades[0][self.rules[:, 0]]
        for index in range(1, len(grades)):
            firing *= grades[index][self.rules[:, index]]
        return firing

    def gradient(self, x: np.ndarray, by_log_firing: np.ndarray) -> np.ndarray:
        """A loss's gradient by ``sets``, from its gradient by the logarithm of ``firing``."""
        uses = self.rules.T[:, None, :] == np.arange(self.sets.shape[1])[:, None]
        by_log_grade = uses.astype(float) @ by_log_firing
        slopes = self.shape.log_slopes(*self._arguments(x))
        return np.stack([np.einsum("isn,isn->is", by_log_grade, slope) for slope in slopes], axis=-1)

    def moved(self, change: np.ndarray) -> Premises:
        return replace(self, sets=self.shape.repaired(self.sets + change))

    def _arguments(self, x: np.ndarray) -> list[Any]:
        return [np.ascontiguousarray(x.T)[:, None, :], *self.sets.transpose(2, 0, 1)[..., None]]


def shares(firing: np.ndarray) -> np.ndarray:
    """Each rule's share of the answer, as rules by rows."""
    floored = firing + FLOOR
    return floored / floored.sum(axis=0)


def grid(shape: Shape, x: np.ndarray, count: int, overlap: float) -> Premises:
    """``count`` even sets across each input, and a rule for each combination, the last input fastest."""
    centres = np.linspace(x.min(axis=0), x.max(axis=0), count).T
    reach = np.broadcast_to(overlap * np.ptp(x, axis=0)[:, None] / (2 * (count - 1)), centres.shape)
    rules = np.array(list(product(range(count), repeat=x.shape[1])))
    return Premises(shape, shape.repaired(np.stack(shape.around(centres, reach), axis=-1)), rules)


def clusters(
    shape: Shape, x: np.ndarray, y: np.ndarray, radius: float, most: int, overlap: float
) -> Premises:
    """A rule with sets of its own at each cluster of the inputs and the target.

    One rule would be a mere plane, and long tails crowd the rows into one cluster. A smaller radius then
    places the centres, and the sets keep their width.
    """
    every = -(-len(x) // _CLUSTERED_ROWS)
    points = np.column_stack([x, y])[::every]
    spans = np.maximum(np.ptp(points, axis=0), 1e-6)
    # Distances grow with the root of the dimension. The radius keeps its usual meaning at three.
    radius *= np.sqrt(points.shape[1] / 3)
    for share in _RADIUS_SHARES:
        found = subtractive_centres(points / spans, share * radius, most)
        if len(found) >= min(most, 2):
            break
    centres = points[found, :-1].T
    reach = np.broadcast_to(overlap * radius * spans[:-1, None] / 2, centres.shape)
    rules = np.repeat(np.arange(centres.shape[1])[:, None], x.shape[1], axis=1)
    return Premises(shape, shape.repaired(np.stack(shape.around(centres, reach), axis=-1)), rules)


def subtractive_centres(points: np.ndarray, radius: float, most: int) -> list[int]:
    """The rows that are cluster centres, by Chiu's method with its usual ratios 1.25, 0.5 and 0.15."""
    distances = cdist(points, points) / radius
    potential = np.exp(-4 * distances**2).sum(axis=1)
    highest, centres = potential.max(), list[int]()
    while len(centres) < most and potential.max() > 0.15 * highest:
        best = int(potential.argmax())
        share = potential[best] / highest
        if share > 0.5 or share + distances[best, centres].min() >= 1:
            centres.append(best)
            potential -= potential[best] * np.exp(-4 * (distances[best] / 1.25) ** 2)
        else:
            potential[best] = 0
    return centres
