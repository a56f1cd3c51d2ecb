"""Training rows that come in groups, such as sister ships or the runs of one hull."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

_FEWEST_GROUPS = 4


class Rows(NamedTuple):
    """Standardised inputs (rows by varying columns), standardised targets, and group numbers from 0."""

    x: np.ndarray
    y: np.ndarray
    groups: np.ndarray

    def take(self, chosen: np.ndarray | slice) -> Rows:
        return Rows(self.x[chosen], self.y[chosen], np.unique(self.groups[chosen], return_inverse=True)[1])

    def sample(self, most: int, rng: np.random.RandomState) -> Rows:
        """These rows, or ``most`` of them at random if there are more."""
        return self if len(self.y) <= most else self.take(np.sort(rng.permutation(len(self.y))[:most]))

    def folds(self, count: int, rng: np.random.RandomState) -> list[np.ndarray]:
        """Masks that hold out each group once, in ``count`` folds or as many as there are groups."""
        fold_of_row = rng.permutation(self.groups.max() + 1)[self.groups] % count
        return [fold_of_row == fold for fold in np.unique(fold_of_row)]

    def weights(self) -> np.ndarray:
        """What each row is worth as independent evidence: 1 / (1 + (group size - 1) * correlation).

        The correlation is that of a plane's residuals within groups. Five identical sisters weigh as
        one ship, while the speeds of one hull, which tell different things, each count in full.
        """
        sizes = np.bincount(self.groups)
        if sizes.max() == 1:
            return np.ones(len(self.y))
        plane = with_ones(self.x)
        misses = self.y - plane @ np.linalg.lstsq(plane, self.y, rcond=1e-6)[0]
        squares = np.bincount(self.groups, misses**2)
        products = np.bincount(self.groups, misses) ** 2 - squares
        correlation = np.clip(products.sum() / ((sizes - 1) @ squares + 1e-300), 0, 1)
        return 1 / (1 + (sizes[self.groups] - 1) * correlation)


def with_ones(x: np.ndarray) -> np.ndarray:
    """``x`` after a first column of ones."""
    return np.column_stack([np.ones(len(x)), x])


def group_numbers(x: np.ndarray, labels: ArrayLike | None) -> np.ndarray:
    """Groups numbered in order of first appearance. A row with no label is a group of its own.

    Without labels, or with too few groups to validate on, rows with identical inputs form the groups.
    """
    if labels is not None:
        numbers = pd.factorize(np.asarray(labels, dtype=object).ravel())[0]
        unlabelled = numbers < 0
        numbers[unlabelled] = numbers.max() + 1 + np.arange(unlabelled.sum())
        if numbers.max() + 1 >= _FEWEST_GROUPS:
            return numbers
    numbers = np.zeros(len(x), dtype=np.int64)
    for values in x.T:
        numbers = pd.factorize(numbers * len(x) + pd.factorize(values)[0])[0]
        if numbers[-1] == len(x) - 1:  # every row stands alone already
            break
    return numbers
