"""Stepwise regression with entry and removal tests."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement
from numbers import Real
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import fdtrc, stdtr
from sklearn.utils._param_validation import Interval, Options
from sklearn.utils.validation import check_is_fitted

from ferrylab.errors import InputError
from ferrylab.formula.expression import Expr
from ferrylab.models.base import FormulaRegressor, chunks, signed, sum_in_words, weighted_sum
from ferrylab.models.rows import Rows, with_ones

_MOST_TERMS = 2000
_COLLINEAR = 1e-14  # of a term's sum of squares, left unexplained by the terms already in
_EXACT = 1e-22  # of the target's sum of squares


class StepwiseRegressor(FormulaRegressor):
    """Least squares on the terms that partial F tests keep (Efroymson's method).

    Parameters
    ----------
    alpha_enter : the best candidate enters if its p-value is at most this.
    alpha_remove : the weakest term leaves if its p-value exceeds this. With both at 1 the model is
        plain multiple linear regression. A term that the others already span never enters.
    degree : 2 also offers the squares and products of the inputs, taken about their means.

    Attributes
    ----------
    intercept_, coef_ : in the data's units. ``coef_`` has one entry for each column of ``X``, zero for
        those left out, followed at degree 2 by one for each square and product that was offered.
    steps_ : ``("enter" or "remove", term, p-value)`` for each step. A term is a tuple of varying columns.
    r_squared_, adjusted_r_squared_, residual_sd_, degrees_of_freedom_ : of the training fit.

    Notes
    -----
    The p-values take the rows as independent and ignore that the terms were selected, so both sister
    ships and selection make them look smaller than they are.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "alpha_enter": [Interval(Real, 0, 1, closed="right")],
        "alpha_remove": [Interval(Real, 0, 1, closed="right")],
        "degree": [Options(int, {1, 2})],
    }
    _binary_places = None

    def __init__(self, alpha_enter: float = 0.05, alpha_remove: float = 0.10, degree: int = 1) -> None:
        self.alpha_enter = alpha_enter
        self.alpha_remove = alpha_remove
        self.degree = degree

    @property
    def intercept_(self) -> float:
        return float(self._in_data_units()[0][0])

    @property
    def coef_(self) -> np.ndarray:
        kept, offered = self._kept(), _terms(self.n_features_in_, self.degree)
        coefficients = np.zeros(len(offered))
        for term, value in zip(kept, self._in_data_units()[0][1:], strict=True):
            coefficients[offered.index(tuple(self.varying_[list(term)]))] = value
        return coefficients

    def statistics(self, names: Sequence[str] | None = None) -> pd.DataFrame:
        """Each kept term's ``coefficient``, ``standard_error``, ``t`` and ``p``, in the data's units."""
        return self._statistics(self._varying_of(self._names(names)))

    def _fit(self, rows: Rows) -> None:
        terms = _terms(rows.x.shape[1], self.degree)
        self._check_settings(len(terms))
        triangle = _triangle(rows, terms)
        kept, steps = _select(triangle, len(rows.y), self.alpha_enter, self.alpha_remove)
        self.terms_ = [terms[index - 1] for index in kept[1:]]
        self.steps_ = [(action, terms[index - 1], p) for action, index, p in steps]
        self.weights_, inverse_gram, squares = _least_squares(triangle, kept)
        self.degrees_of_freedom_ = len(rows.y) - len(kept)
        variance = squares / self.degrees_of_freedom_ if self.degrees_of_freedom_ else np.nan
        self.covariance_ = variance * inverse_gram
        self.residual_sd_ = self.y_scale_ * np.sqrt(variance)
        self.r_squared_ = 1 - squares / len(rows.y)
        self.adjusted_r_squared_ = 1 - variance * (len(rows.y) - 1) / len(rows.y)

    def _check_settings(self, term_count: int) -> None:
        if self.alpha_enter > self.alpha_remove:
            raise InputError(
                f"alpha_enter {self.alpha_enter} exceeds alpha_remove {self.alpha_remove}, so a term could "
                "enter and leave for ever. Raise alpha_remove."
            )
        if term_count > _MOST_TERMS:
            raise InputError(
                f"These inputs offer {term_count:,} terms at degree {self.degree}, and the limit is "
                f"{_MOST_TERMS:,}. Use degree=1 or fewer inputs."
            )

    def _predict(self, x: np.ndarray) -> np.ndarray:
        return _design(x, self.terms_) @ self.weights_

    def _expression(self, x: list[Expr]) -> Expr:
        terms = [x[term[0]] if len(term) == 1 else x[term[0]] * x[term[1]] for term in self.terms_]
        return weighted_sum(self.weights_[0], self.weights_[1:], terms)

    def _describe(self, names: list[str], target: str) -> str:
        table = self._statistics(names)
        values, terms = table["coefficient"].to_numpy(), table["term"].tolist()
        steps = [f"  {action} {self._term_name(term, names)} (p {p:.3g})" for action, term, p in self.steps_]
        return "\n".join(
            [
                f"{target} = {sum_in_words(values[0], values[1:], terms[1:])}",
                "",
                table.to_string(index=False, float_format="{:.5g}".format),
                "",
                f"R² {self.r_squared_:.4f}, adjusted {self.adjusted_r_squared_:.4f}. Residual standard "
                f"deviation {self.residual_sd_:.4g} on {self.degrees_of_freedom_} degrees of freedom.",
                *(["Steps:", *steps] if steps else []),
            ]
        )

    def _kept(self) -> list[tuple[int, ...]]:
        check_is_fitted(self)
        return self.terms_ if self.varying_.size else []

    def _statistics(self, names: list[str]) -> pd.DataFrame:
        values, errors = self._in_data_units()
        with np.errstate(divide="ignore", invalid="ignore"):
            t = values / errors
        return pd.DataFrame(
            {
                "term": ["intercept", *(self._term_name(term, names) for term in self._kept())],
                "coefficient": values,
                "standard_error": errors,
                "t": t,
                "p": 2 * stdtr(getattr(self, "degrees_of_freedom_", 0), -np.abs(t)),
            }
        )

    def _in_data_units(self) -> tuple[np.ndarray, np.ndarray]:
        """Coefficients and standard errors, the intercept's first."""
        terms = self._kept()
        if not self.varying_.size:
            return np.array([self.y_offset_]), np.array([np.nan])
        change = np.diag([1.0, *(1 / self.x_scale_[list(term)].prod() for term in terms)])
        change[0, 1:] = [-self.x_offset_[t[0]] / self.x_scale_[t[0]] if len(t) == 1 else 0 for t in terms]
        values = self.y_scale_ * change @ self.weights_
        values[0] += self.y_offset_
        return values, self.y_scale_ * np.sqrt(np.diag(change @ self.covariance_ @ change.T))

    def _term_name(self, term: tuple[int, ...], names: list[str]) -> str:
        if len(term) == 1:
            return names[term[0]]
        first, second = (f"({names[index]} {signed(-self.x_offset_[index])})" for index in term)
        return f"{first}^2" if term[0] == term[1] else f"{first} * {second}"


def _terms(inputs: int, degree: int) -> list[tuple[int, ...]]:
    return [
        term for order in range(degree) for term in combinations_with_replacement(range(inputs), order + 1)
    ]


def _design(x: np.ndarray, terms: list[tuple[int, ...]]) -> np.ndarray:
    """A column of ones, then one for each term."""
    padded = with_ones(x)
    first = [0, *(term[0] + 1 for term in terms)]
    second = [0, *(term[1] + 1 if len(term) > 1 else 0 for term in terms)]
    return padded[:, first] * padded[:, second]


def _triangle(rows: Rows, terms: list[tuple[int, ...]]) -> np.ndarray:
    """R of the QR factors of [1, terms, y]. Every subset's regression follows from it, without the rows."""
    triangle: Any = np.empty((0, len(terms) + 2))
    for part in chunks(len(rows.y)):
        block = np.column_stack([_design(rows.x[part], terms), rows.y[part]])
        triangle = np.linalg.qr(np.vstack([triangle, block]), mode="r")
    return triangle


def _least_squares(triangle: np.ndarray, kept: list[int]) -> tuple[np.ndarray, np.ndarray, float]:
    """The weights of the kept columns, the inverse of their Gram matrix, and the residual sum of squares."""
    basis, factor = np.linalg.qr(triangle[:, kept])
    inverse = np.linalg.inv(factor)
    projection = basis.T @ triangle[:, -1]
    misses = triangle[:, -1] - basis @ projection
    return inverse @ projection, inverse @ inverse.T, float(misses @ misses)


def _select(
    triangle: np.ndarray, count: int, alpha_enter: float, alpha_remove: float
) -> tuple[list[int], list[tuple[str, int, float]]]:
    """The kept columns in order, the intercept first, and the steps that led to them."""
    kept, steps, seen = {0}, [], set()
    while (state := tuple(sorted(kept))) not in seen:
        seen.add(state)
        if alpha_remove < 1 and (weakest := _weakest(triangle, list(state), count))[1] > alpha_remove:
            kept.remove(weakest[0])
            steps.append(("remove", *weakest))
        elif (best := _best_candidate(triangle, list(state), count))[1] <= alpha_enter:
            kept.add(best[0])
            steps.append(("enter", *best))
    return sorted(kept), steps


def _best_candidate(triangle: np.ndarray, kept: list[int], count: int) -> tuple[int, float]:
    """The column that explains most of what is left, and its p-value: infinite if none can enter."""
    basis = np.linalg.qr(triangle[:, kept])[0]
    left = triangle - basis @ (basis.T @ triangle)
    squares = (left**2).sum(axis=0)
    free = np.flatnonzero(squares[:-1] > _COLLINEAR * np.maximum((triangle[:, :-1] ** 2).sum(axis=0), count))
    if not free.size:
        return 0, np.inf
    if squares[-1] <= _EXACT * count:
        return int(free[0]), 1.0
    gains = (left[:, -1] @ left[:, free]) ** 2 / squares[free]
    best = np.argmax(gains >= gains.max() * (1 - 1e-9))  # of equals, the first, whatever the rounding
    return int(free[best]), _p_value(gains[best], squares[-1] - gains[best], count - len(kept) - 1, count)


def _weakest(triangle: np.ndarray, kept: list[int], count: int) -> tuple[int, float]:
    """The kept term whose removal costs least, and its p-value."""
    if len(kept) == 1:
        return 0, 0.0
    weights, inverse_gram, squares = _least_squares(triangle, kept)
    losses = (weights**2 / np.diag(inverse_gram))[1:]
    return kept[1 + np.argmin(losses)], _p_value(losses.min(), squares, count - len(kept), count)


def _p_value(explained: float, unexplained: float, freedom: int, count: int) -> float:
    """The partial F test of one term."""
    if freedom < 1:
        return 1.0
    return float(fdtrc(1, freedom, explained * freedom / max(unexplained, _EXACT * count)))
