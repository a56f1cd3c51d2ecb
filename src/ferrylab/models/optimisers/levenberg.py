"""Levenberg-Marquardt least squares, with penalties that MacKay's evidence rule sets as it goes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf, dtrtri

from ferrylab.models.base import chunks
from ferrylab.models.rows import Rows

_MOST_DAMPING = 1e10
_STALLS_TO_STOP = 3
_STEPS_BEFORE_EVIDENCE = 3

_Parts = list[tuple[np.ndarray, np.ndarray, np.ndarray]]  # inputs, targets and roots of the weights


class Differentiable(Protocol):
    """A model of a flat vector of parameters. ``x`` is inputs by rows."""

    def answers(self, parameters: np.ndarray, x: np.ndarray) -> np.ndarray: ...

    def jacobian(self, parameters: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The answers, and their derivatives as parameters by rows."""


class Prior(NamedTuple):
    """Parameters with one number in ``classes`` share a penalty.

    Each class is expected to have ``variance``, as firmly as if ``firmness`` such parameters had been seen.
    That keeps a class that the data say little about from either collapsing or running free.
    """

    classes: np.ndarray
    variance: float
    firmness: float


@dataclass
class Descent:
    """Minimises ``sum(row_weights * misses**2) + sum(penalties * parameters**2)``.

    With a ``prior``, the penalties are re-estimated at each step by maximising the evidence (MacKay 1992,
    in the Gauss-Newton form of Foresee and Hagan 1997).
    """

    model: Differentiable
    parameters: np.ndarray
    penalties: np.ndarray
    prior: Prior | None = None
    damping: float = 1.0
    effective_parameters: float = np.nan

    def steps(self, rows: Rows, row_weights: np.ndarray, most: int, tolerance: float) -> Iterator[float]:
        """Improve the parameters and yield the mean squared miss, until gains stay below ``tolerance``."""
        roots, total = np.sqrt(row_weights), float(row_weights.sum())
        parts = [(rows.x[part].T.copy(), rows.y[part], roots[part]) for part in chunks(len(roots), 1024)]
        stalls = 0
        for step in range(most):
            gram, slope, squares = self._normal_equations(parts)
            if self.prior is not None and step >= _STEPS_BEFORE_EVIDENCE:
                self._update_penalties(self.prior, gram, squares, total)
            before = self._objective(squares, self.parameters)
            squares = self._step(parts, gram, slope, squares)
            yield squares / total
            gain = 1 - self._objective(squares, self.parameters) / (before + 1e-300)
            stalls = stalls + 1 if gain < tolerance else 0
            if stalls == _STALLS_TO_STOP or squares < 1e-14 * total:
                return

    def _objective(self, squares: float, parameters: np.ndarray) -> float:
        return squares + self.penalties @ parameters**2

    def _normal_equations(self, parts: _Parts) -> tuple[np.ndarray, np.ndarray, float]:
        count = len(self.parameters)
        gram, slope, squares = np.zeros((count, count)), np.zeros(count), 0.0
        for x, y, roots in parts:
            answers, jacobian = self.model.jacobian(self.parameters, x)
            jacobian *= roots
            misses = (y - answers) * roots
            gram += jacobian @ jacobian.T
            slope += jacobian @ misses
            squares += misses @ misses
        return gram, slope, squares

    def _step(self, parts: _Parts, gram: np.ndarray, slope: np.ndarray, squares: float) -> float:
        """Raise the damping until a step goes downhill, take it, and return the new sum of squares."""
        before = self._objective(squares, self.parameters)
        slope = slope - self.penalties * self.parameters
        while self.damping < _MOST_DAMPING:
            _, change, failed = dposv(
                _plus_diagonal(gram, self.penalties + self.damping), slope, overwrite_a=1
            )
            if not failed:
                trial = self.parameters + change
                misses = [(y - self.model.answers(trial, x)) * roots for x, y, roots in parts]
                trial_squares = sum(part @ part for part in misses)
                if (gain := before - self._objective(trial_squares, trial)) > 0:
                    # Nielsen's rule: trust the quadratic model as far as it foretold the gain.
                    ratio = gain / (change @ (slope + self.damping * change))
                    self.damping = max(self.damping * max(0.2, 1 - (2 * min(ratio, 1) - 1) ** 3), 1e-12)
                    self.parameters = trial
                    return float(trial_squares)
            self.damping *= 4
        self.damping = 1.0
        return squares

    def _update_penalties(self, prior: Prior, gram: np.ndarray, squares: float, total: float) -> None:
        factor, failed = dpotrf(_plus_diagonal(gram, self.penalties), overwrite_a=1)
        if failed:
            return
        inverse = dtrtri(factor, overwrite_c=1)[0]
        determined = np.maximum(1 - self.penalties * np.einsum("ij,ij->i", inverse, inverse), 0)
        self.effective_parameters = float(determined.sum())
        noise = squares / max(total - self.effective_parameters, 0.5)
        counts = np.bincount(prior.classes, determined) + prior.firmness
        sizes = np.bincount(prior.classes, self.parameters**2) + prior.firmness * prior.variance
        self.penalties = np.maximum(noise * counts / sizes, 1e-10)[prior.classes]


def _plus_diagonal(symmetric: np.ndarray, diagonal: np.ndarray) -> np.ndarray:
    """A new matrix in LAPACK's order."""
    result = symmetric.copy()
    result.ravel()[:: len(result) + 1] += diagonal
    return result.T
