"""Folds that keep each group of rows together."""

import heapq

import numpy as np

NEVER_HELD_OUT = -1


def assign_folds(groups: np.ndarray, counted: np.ndarray, n_folds: int, seed: int) -> np.ndarray:
    """A fold for each row, balanced by the ``counted`` rows. ``groups`` are integers from 0.

    Groups are dealt in random order, each to the fold that is smallest so far. A group with no counted
    row is ``NEVER_HELD_OUT``.
    """
    sizes = np.bincount(groups, weights=counted)
    fold_of_group = np.full(len(sizes), NEVER_HELD_OUT)
    loads = [(0.0, fold) for fold in range(n_folds)]
    for group in np.random.default_rng(seed).permutation(np.flatnonzero(sizes)):
        load, fold = loads[0]
        fold_of_group[group] = fold
        heapq.heapreplace(loads, (load + float(sizes[group]), fold))
    return fold_of_group[groups]
