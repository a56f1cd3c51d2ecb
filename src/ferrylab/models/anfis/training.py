"""Hybrid learning and back-propagation for ANFIS, with Jang's (1993) rule for the step length."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ferrylab.models.anfis.consequents import Consequents
from ferrylab.models.anfis.fuzzy_rules import FLOOR, Premises, shares

_EPOCHS_BETWEEN_CHECKS = 10
_CHECKS_WITHOUT_GAIN = 2
_WORTHWHILE = 0.98


class Epoch(NamedTuple):
    premises: Premises
    planes: np.ndarray
    shrinkage: float
    loss: float
    score: float  # what the best epoch has least of; infinite on epochs that were not scored


@dataclass
class StepRule:
    """Lengthen the step by 10 % after four falls of the error, and shorten it after two rises and falls."""

    length: float
    _last: float = np.nan
    _moves: str = ""

    def after(self, error: float) -> float:
        if not np.isnan(self._last):
            self._moves += "-" if error < self._last else "+"
        self._last = error
        if self._moves.endswith(("----", "+-+-")):
            self.length *= 1.1 if self._moves.endswith("----") else 0.9
            self._moves = ""
        return self.length


def hybrid(
    premises: Premises, solver: Consequents, shrinkage: float | None, epochs: int, step: StepRule
) -> Iterator[Epoch]:
    """Each epoch solves for the planes by least squares, then moves the sets down the gradient.

    Without a given ``shrinkage``, it is chosen afresh every few epochs by leaving groups out, and
    training ends when that error stops falling.
    """
    current, best, waited = shrinkage or 0.0, np.inf, 0
    for number in range(epochs + 1):
        firing, score = premises.firing(solver.rows.x), np.inf
        share = shares(firing)
        if shrinkage is None and (number % _EPOCHS_BETWEEN_CHECKS == 0 or number == epochs):
            current, error = solver.cross_validate(share)
            # The sets have seen the rows left out, so once trained they bear Akaike's charge.
            error *= 1 + bool(number) * 2 * premises.sets.size / (solver.roots @ solver.roots)
            waited += 1
            if error < _WORTHWHILE * best:
                best, score, waited = error, error, 0
        planes = solver.solve(share, current)
        loss, objective, by_sets, _ = gradients(premises, planes, current, solver, firing)
        yield Epoch(premises, planes, current, loss, score if shrinkage is None else objective)
        if waited == _CHECKS_WITHOUT_GAIN:
            return
        premises = premises.moved(-step.after(objective) * by_sets / _length(by_sets))


def backprop(
    premises: Premises, solver: Consequents, shrinkage: float, epochs: int, step: StepRule
) -> Iterator[Epoch]:
    """Each epoch moves sets and planes together down the gradient. Every rule starts at the common plane."""
    planes = np.tile(solver.common_plane(), (len(premises.rules), 1))
    for _ in range(epochs + 1):
        firing = premises.firing(solver.rows.x)
        loss, objective, by_sets, by_planes = gradients(premises, planes, shrinkage, solver, firing)
        yield Epoch(premises, planes, shrinkage, loss, objective)
        rate = step.after(objective) / _length(by_sets, by_planes)
        premises, planes = premises.moved(-rate * by_sets), planes - rate * by_planes


def gradients(
    premises: Premises, planes: np.ndarray, shrinkage: float, solver: Consequents, firing: np.ndarray
) -> tuple[float, float, np.ndarray, np.ndarray]:
    """The mean squared error, the penalised sum of squares, and its gradients by the sets and the planes."""
    share, outputs = shares(firing), planes @ solver.plane.T
    answers = np.einsum("rn,rn->n", share, outputs)
    misses, departures = answers - solver.rows.y, planes - planes.mean(axis=0)
    weighted = misses * solver.roots**2
    by_outputs = 2 * weighted * share
    by_sets = premises.gradient(solver.rows.x, by_outputs * (outputs - answers) * (firing / (firing + FLOOR)))
    by_planes = by_outputs @ solver.plane + 2 * shrinkage * departures
    objective = weighted @ misses + shrinkage * np.sum(departures**2)
    return float(np.mean(misses**2)), float(objective), by_sets, by_planes


def _length(*parts: np.ndarray) -> float:
    return float(np.sqrt(sum(np.sum(part**2) for part in parts))) + 1e-12
