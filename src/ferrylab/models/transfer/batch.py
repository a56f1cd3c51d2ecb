"""Many rational fits to one curve at once: least squares for the numerators, and a polish of the poles.

A denominator is a product of up to three factors 1 + 2ζs/ω + (s/ω)² and one factor 1 + s/a. Its seven
genes are the logarithms of ω₁, ω₂, ω₃, ζ₁, ζ₂, ζ₃ and a, so whatever they are, it is stable. ζ above 1
gives two real poles. The numerator's constant term is the static gain, which is therefore exact.
Arrays run over fits, then individuals, then points or genes. Frequencies are in units of the highest.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

MOST_POLES = 7
_POWERS = np.arange(1, MOST_POLES + 1)
_POLES_NEEDED = np.array([2, 4, 6, 2, 4, 6, 1])


class Solution(NamedTuple):
    """``numerator`` holds the coefficients of s to s⁷, and ``cost`` the weighted errors and penalty."""

    numerator: np.ndarray
    response: np.ndarray
    cost: np.ndarray


@dataclass(frozen=True)
class Batch:
    """One fit a row: its ``orders`` (m, n), and a complex ``target`` and a ``weight`` for each point.

    Where ``has_phase`` is false only the target's size counts, and its angle is a running guess.
    A gene below its ``soft_floor`` costs ``stiffness`` times the square of the shortfall.
    """

    s: np.ndarray
    has_phase: np.ndarray
    static_gain: float
    orders: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    soft_floor: np.ndarray
    stiffness: np.ndarray

    @cached_property
    def genes_used(self) -> np.ndarray:
        n = self.orders[:, 1:]
        return np.where(_POLES_NEEDED == 1, n % 2 == 1, n >= _POLES_NEEDED)

    @cached_property
    def _terms_used(self) -> np.ndarray:
        return self.orders[:, :1] >= _POWERS

    @cached_property
    def _basis(self) -> np.ndarray:
        return self.s ** _POWERS[:, None]

    def solve(self, genes: np.ndarray, target: np.ndarray | None = None) -> Solution:
        """The best numerator for each individual's denominator."""
        target = (self.target if target is None else target)[:, None]
        inverse = 1 / self._denominator(genes)
        weight = self.weight[:, None]
        rest = target - self.static_gain * inverse
        right = _product(weight * rest * inverse.conj(), self._basis.conj().T).real
        numerator = self._solve_normal_equations(weight * (inverse.real**2 + inverse.imag**2), right)
        response = (self.static_gain + _product(numerator, self._basis)) * inverse
        error = response - self.aligned(response, target)
        penalty = self.stiffness[:, None] * (self._shortfall(genes) ** 2).sum(axis=-1)
        return Solution(numerator, response, np.vecdot(error, weight * error).real + penalty)

    def aligned(self, response: np.ndarray, target: np.ndarray) -> np.ndarray:
        """``target``, turned to the angle of ``response`` where no phase was measured."""
        if self.has_phase.all():
            return target
        return np.where(self.has_phase, target, np.abs(target) * _direction(response))

    def polish(self, genes: np.ndarray, bounds: np.ndarray, steps: int) -> tuple[np.ndarray, Solution]:
        """Levenberg-Marquardt steps on one individual a fit, with its numerator solved anew after each."""
        best = self._solve_one(genes, self.target)
        damping = 0.2 * best.cost
        for _ in range(steps):
            step, expected = self._step(genes, best.response, bounds, damping)
            moved = np.clip(genes + step, *bounds)
            trial = self._solve_one(moved, self.aligned(expected, self.target))
            better = trial.cost < best.cost
            genes = np.where(better[:, None], moved, genes)
            for kept, new in zip(best, trial, strict=True):
                kept[better] = new[better]
            damping = np.where(better, damping / 8, damping * 10)
        return genes, best

    def polynomials(self, row: int, genes: np.ndarray, solution: Solution) -> tuple[np.ndarray, np.ndarray]:
        """One fit's numerator and denominator, highest power first."""
        m, n = self.orders[row]
        square, linear, single = (part[row, 0] for part in self._coefficients(genes[:, None]))
        factors: list[Any] = [[single[0], 1.0], *([a, b, 1.0] for a, b in zip(square, linear, strict=True))]
        denominator = reduce(np.convolve, factors)
        return np.append(solution.numerator[row, :m][::-1], self.static_gain), denominator[-n - 1 :]

    def _shortfall(self, genes: np.ndarray) -> np.ndarray:
        return np.maximum(self.soft_floor - genes, 0) * self.genes_used[:, None]

    def _solve_one(self, genes: np.ndarray, target: np.ndarray) -> Solution:
        return Solution(*(part[:, 0] for part in self.solve(genes[:, None], target)))

    def _coefficients(self, genes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Of s² and of s in the three quadratic factors, and of s in the linear one: 0 where unused."""
        inverse = np.exp(-genes) * self.genes_used[:, None]
        return inverse[..., :3] ** 2, 2 * inverse[..., :3] * np.exp(genes[..., 3:6]), inverse[..., 6:]

    def _denominator(self, genes: np.ndarray) -> np.ndarray:
        square, linear, single = self._coefficients(genes)
        rising = np.zeros((MOST_POLES + 1, *genes.shape[:2]))
        rising[0], rising[1] = 1.0, single[..., 0]
        for pair in range(3):
            earlier = rising[: 2 * pair + 2].copy()
            rising[1 : 2 * pair + 3] += linear[..., pair] * earlier
            rising[2 : 2 * pair + 4] += square[..., pair] * earlier
        return 1 + _product(np.moveaxis(rising[1:], 0, -1), self._basis)

    def _solve_normal_equations(self, weight: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Odd powers of iω are imaginary and even ones real, so each kind has a small system of its own."""
        numerator = np.empty_like(right)
        for kind in (slice(0, None, 2), slice(1, None, 2)):
            basis, used = self._basis[kind], self._terms_used[:, kind].T[..., None]
            gram = np.tensordot((basis[:, None] * basis.conj()).real, weight, axes=(-1, -1))
            solved = _solve_leading_block(gram, np.moveaxis(right[..., kind], -1, 0).copy(), used)
            numerator[..., kind] = np.moveaxis(solved, 0, -1)
        return numerator

    def _jacobian(self, genes: np.ndarray, response: np.ndarray) -> np.ndarray:
        """The response's derivatives by the genes, then by the numerator's coefficients."""
        square, linear, single = (part[:, 0, :, None] for part in self._coefficients(genes[:, None]))
        square, linear, single = square * self.s**2, linear * self.s, single * self.s
        inverse_pairs, inverse_single = 1 / (1 + linear + square), 1 / (1 + single)
        by_genes = [(linear + 2 * square) * inverse_pairs, -linear * inverse_pairs, single * inverse_single]
        inverse = inverse_pairs.prod(axis=1, keepdims=True) * inverse_single
        by_terms = self._basis * inverse * self._terms_used[..., None]
        return np.concatenate([*(part * response[:, None] for part in by_genes), by_terms], axis=1)

    def _step(
        self, genes: np.ndarray, response: np.ndarray, bounds: np.ndarray, damping: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """A damped Gauss-Newton step of the genes, and the response that it expects."""
        jacobian = counted = self._jacobian(genes, response)
        if not self.has_phase.all():
            outward = _direction(response)[:, None]
            counted = np.where(self.has_phase, jacobian, (jacobian * outward.conj()).real * outward)
        root_weight = np.sqrt(self.weight)
        matrix = (counted * root_weight[:, None]).view(float)
        residual = ((self.aligned(response, self.target) - response) * root_weight).view(float)
        normal, descent = matrix @ matrix.mT, np.matvec(matrix, residual)
        shortfall, stiffness = self._shortfall(genes[:, None])[:, 0], self.stiffness[:, None]
        descent[:, :MOST_POLES] += stiffness * shortfall
        pushed_out = np.where(descent[:, :MOST_POLES] < 0, genes <= bounds[0], genes >= bounds[1])
        size = (self.weight * np.abs(self.target) ** 2).sum(axis=1, keepdims=True)
        diagonal = np.einsum("fii->fi", normal)
        diagonal[:, :MOST_POLES] += damping[:, None] + size * (1e-14 + 1e12 * pushed_out) + 1e-200
        diagonal[:, :MOST_POLES] += stiffness * (shortfall > 0)
        slack = 1e-13 if self.has_phase.all() else 1e-13 + 1e-3 * damping[:, None] / (size + 1e-200)
        diagonal[:, MOST_POLES:] += slack * diagonal[:, MOST_POLES:] + ~self._terms_used
        step = np.linalg.solve(normal, descent[..., None])[..., 0]
        return step[:, :MOST_POLES], response + (step[:, None] @ jacobian)[:, 0]


def _direction(values: np.ndarray) -> np.ndarray:
    return values / (np.abs(values) + 1e-300)


def _product(stack: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """``stack @ matrix`` as one large product, which is several times faster than many small ones."""
    return (stack.reshape(-1, stack.shape[-1]) @ matrix).reshape(*stack.shape[:-1], -1)


def _solve_leading_block(gram: np.ndarray, right: np.ndarray, used: np.ndarray) -> np.ndarray:
    """Gaussian elimination on the two leading axes, for the first unknowns only. Overwrites its input.

    ``np.linalg.solve`` spends far longer on each call into LAPACK than so small a system needs.
    """
    floor = 1e-14 * np.einsum("ii...->i...", gram)
    for row in range(len(right)):
        scale = used[row] / np.maximum(gram[row, row], floor[row])
        right[row] *= scale
        right[row + 1 :] -= gram[row + 1 :, row] * right[row]
        gram[row, row + 1 :] *= scale
        gram[row + 1 :, row + 1 :] -= gram[row + 1 :, row, None] * gram[row, row + 1 :]
    for row in reversed(range(1, len(right))):
        right[:row] -= gram[:row, row] * right[row]
    return right
