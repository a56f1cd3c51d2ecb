"""The then-parts of fuzzy rules: a plane for each rule, shrunk towards one plane that all share.

With ``plane`` the rows after a column of ones and ``shares`` the rules' shares (rules by rows), the fit
minimises ``|y - plane @ common - sum(shares * (departures @ plane.T))|² + shrinkage * |departures|²``.
The departures then sum to zero, so the common plane is the mean of the rules' planes.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ferrylab.models.base import chunks
from ferrylab.models.rows import Rows, with_ones

_SHRINKAGES = 10.0 ** np.arange(3, -8.1, -0.5)
_AS_GOOD = 1.01  # times the least error: the greatest such shrinkage wins
_LEAST_SHRINKAGE = 1e-11  # for each row: keeps the equations solvable in double precision


class Consequents:
    """Solves for the planes on one set of rows, again and again as the shares change."""

    def __init__(self, rows: Rows) -> None:
        self.rows, self.plane = rows, with_ones(rows.x)
        self.roots = np.sqrt(rows.weights())
        self.weighted = self.plane * self.roots[:, None]
        basis, sizes, directions = np.linalg.svd(self.weighted, full_matrices=False)
        spanned = sizes > 1e-6 * sizes[0]
        self.basis, self.unmix = basis[:, spanned], directions[spanned].T / sizes[spanned]
        self.left = self._off_plane(rows.y * self.roots)

    def common_plane(self) -> np.ndarray:
        """The least-squares plane, which every rule has under infinite shrinkage."""
        return self.unmix @ (self.basis.T @ (self.rows.y * self.roots))

    def solve(self, shares: np.ndarray, shrinkage: float) -> np.ndarray:
        """Each rule's plane, as rules by (1 + inputs)."""
        shrinkage = max(shrinkage, _LEAST_SHRINKAGE * len(self.plane))
        if self._is_wide(shares):
            multipliers = self._off_plane(_ridge(self._kernel(shares), self.left, shrinkage))
            departures = (shares * multipliers) @ self.weighted
        else:
            departures = _ridge(*self._normal_equations(shares), shrinkage).reshape(len(shares), -1)
        explained = np.einsum("rn,rn->n", shares, departures @ self.weighted.T)
        return departures + self.common_plane() - self.unmix @ (self.basis.T @ explained)

    def cross_validate(self, shares: np.ndarray) -> tuple[float, float]:
        """The shrinkage that does best with each group left out in turn, and that mean squared error."""
        candidates = np.maximum(_SHRINKAGES, _LEAST_SHRINKAGE * len(self.plane))
        strengths, directions = self._spectrum(shares)
        kept = strengths / (strengths + candidates[:, None])
        # Just under 1, so that a group which alone fixes a slope does not divide by zero.
        kept = np.hstack([np.full((len(kept), self.basis.shape[1]), 1 - 1e-12), kept])
        directions = np.hstack([self.basis, directions])
        misses = self.left - (kept * (self.left @ directions)) @ directions.T
        errors = sum(
            _left_out_squares(directions[members], kept, misses[:, members])
            for members in _members_by_size(self.rows.groups)
        ) / (self.roots @ self.roots)
        best = int(np.argmax(errors <= _AS_GOOD * errors.min()))
        return float(candidates[best]), float(errors[best])

    def _is_wide(self, shares: np.ndarray) -> bool:
        return len(shares) * self.plane.shape[1] > len(self.plane)

    def _off_plane(self, values: np.ndarray) -> np.ndarray:
        return values - self.basis @ (self.basis.T @ values)

    def _kernel(self, shares: np.ndarray) -> np.ndarray:
        kernel = (shares.T @ shares) * (self.weighted @ self.weighted.T)
        return self._off_plane(self._off_plane(kernel).T)

    def _design(self, shares: np.ndarray, part: slice) -> np.ndarray:
        """Coefficients by rows."""
        block = shares[:, None, part] * np.ascontiguousarray(self.weighted[part].T)
        return block.reshape(-1, block.shape[-1])

    def _normal_equations(self, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        count = len(shares) * self.plane.shape[1]
        gram, slope, overlap = (
            np.zeros((count, count)),
            np.zeros(count),
            np.zeros((count, self.basis.shape[1])),
        )
        for part in chunks(len(self.plane), 2048):
            design = self._design(shares, part)
            gram += design @ design.T
            slope += design @ self.left[part]
            overlap += design @ self.basis[part]
        return gram - overlap @ overlap.T, slope

    def _spectrum(self, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Eigenvalues and eigenvectors, over the rows, of what the departures can add to the plane."""
        wide = self._is_wide(shares)
        strengths, vectors = np.linalg.eigh(
            self._kernel(shares) if wide else self._normal_equations(shares)[0]
        )
        real = strengths > 0.01 * _LEAST_SHRINKAGE * len(self.plane)
        strengths, vectors = strengths[real], vectors[:, real]
        if not wide:
            vectors = self._design(shares, slice(None)).T @ (vectors / np.sqrt(strengths))
        return strengths, self._off_plane(vectors)


def _ridge(matrix: np.ndarray, right: np.ndarray, shrinkage: float) -> np.ndarray:
    matrix[np.diag_indices_from(matrix)] += shrinkage
    return cho_solve(cho_factor(matrix.T, overwrite_a=True, check_finite=False), right, check_finite=False)


def _members_by_size(groups: np.ndarray) -> Iterable[np.ndarray]:
    """For each size of group, the row numbers as groups by members."""
    order = np.argsort(groups, kind="stable")
    sizes = np.bincount(groups)[groups[order]]
    return [order[sizes == size].reshape(-1, size) for size in np.unique(sizes)]


def _left_out_squares(directions: np.ndarray, kept: np.ndarray, misses: np.ndarray) -> np.ndarray:
    """For each shrinkage, the sum of squares of ``inverse(I - H) @ misses`` over groups of one size.

    H is a group's block of the hat matrix, ``directions @ diag(kept) @ directions.T``.
    """
    _, size, rank = directions.shape
    if size == 1:
        return ((misses[..., 0] / (1 - kept @ directions[:, 0].T ** 2)) ** 2).sum(axis=1)
    if size > rank:  # H acts only within the span of the directions, so work there
        span, directions = np.linalg.qr(directions)
        inside = np.einsum("sgm,gmk->sgk", misses, span)
        outside = (misses**2).sum(axis=(1, 2)) - (inside**2).sum(axis=(1, 2))
        return outside + _left_out_squares(directions, kept, inside)
    squares = []
    for share, miss in zip(kept, misses, strict=True):
        hat = (directions * share) @ directions.transpose(0, 2, 1)
        squares.append((np.linalg.solve(np.eye(size) - hat, miss[..., None]) ** 2).sum())
    return np.array(squares)
