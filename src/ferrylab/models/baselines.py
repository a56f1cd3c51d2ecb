"""Outside baselines, gradient boosting and a Gaussian process, that can be served as formulas."""

from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from scipy.linalg import cho_solve, cholesky
from scipy.linalg.blas import dsyr, dsyrk
from scipy.linalg.lapack import dpotri
from scipy.optimize import minimize
from sklearn import config_context
from sklearn.ensemble import GradientBoostingRegressor
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval

from ferrylab.formula.expression import Expr, as_expr, total
from ferrylab.models.base import FormulaRegressor, Rows, weighted_sum
from ferrylab.models.rbf.radial import gaussian_sum, gaussians
from ferrylab.models.rows import with_ones

_LEAF = -1


class BoostingBaseline(FormulaRegressor):
    """scikit-learn's ``GradientBoostingRegressor``, with its default settings up to ``max_rows`` rows.

    A longer table gets twice as many trees, two levels deeper, each grown on a fresh sample of
    ``max_rows`` rows.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "max_rows": [Interval(Integral, 2, None, closed="left")],
        "random_state": ["random_state"],
    }
    _binary_places = None

    def __init__(self, max_rows: int = 4000, random_state: int | None = 0) -> None:
        self.max_rows = max_rows
        self.random_state = random_state

    def _scaling(self, values: np.ndarray) -> tuple[Any, Any]:
        """Powers of two round nothing, yet keep odd units clear of the trees' absolute tolerances."""
        scale = np.ldexp(1.0, np.frexp(values.std(axis=0))[1])
        return 0 * scale, scale

    def _fit(self, rows: Rows) -> None:
        booster = GradientBoostingRegressor(random_state=self.random_state)
        if len(rows.y) > self.max_rows:
            booster.set_params(n_estimators=200, max_depth=5, subsample=self.max_rows / len(rows.y))
        with config_context(assume_finite=True, skip_parameter_validation=True):  # or each tree checks again
            trees = [tree.tree_ for tree in booster.fit(rows.x, rows.y).estimators_[:, 0]]
        self.intercept_ = float(rows.y.mean())
        self.roots_ = np.cumsum([0] + [tree.node_count for tree in trees[:-1]])
        self.children_ = np.vstack([_children(*pair) for pair in zip(trees, self.roots_, strict=True)])
        self.features_ = np.concatenate([tree.feature.clip(0) for tree in trees])
        self.thresholds_ = _in_double_precision(np.concatenate([tree.threshold for tree in trees]))
        self.values_ = np.concatenate([tree.value.ravel() for tree in trees]) * booster.learning_rate
        self.shares_ = booster.feature_importances_
        self.loss_curve_ = booster.train_score_ * self.y_scale_**2

    def _predict(self, x: np.ndarray) -> np.ndarray:
        nodes, rows = np.tile(self.roots_, (len(x), 1)), np.arange(len(x))[:, None]
        while (inner := self.children_[nodes, 0] != _LEAF).any():
            above = x[rows, self.features_[nodes]] > self.thresholds_[nodes]
            nodes = np.where(inner, self.children_[nodes, above.astype(int)], nodes)
        return self.intercept_ + self.values_[nodes].sum(axis=1)

    def _expression(self, x: list[Expr]) -> Expr:
        def branch(node: int) -> Any:
            below, above = self.children_[node]
            if below == _LEAF:
                return as_expr(self.values_[node])
            return np.where(x[self.features_[node]] <= self.thresholds_[node], branch(below), branch(above))

        trees = [branch(root).named(f"tree_{index}") for index, root in enumerate(self.roots_, start=1)]
        return total([self.intercept_, *trees])

    def _describe(self, names: list[str], target: str) -> str:
        lines = [
            f"Gradient boosting: {target} is its mean plus the sum of {len(self.roots_)} regression trees.",
            "Share of the error reduction owed to each input:",
        ]
        shares = sorted(zip(self.shares_, names, strict=True), reverse=True)
        return "\n".join(lines + [f"  {name}: {100 * share:.1f} %" for share, name in shares])


def _children(tree: Any, root: int) -> np.ndarray:
    children = np.column_stack([tree.children_left, tree.children_right])
    return np.where(children == _LEAF, _LEAF, children + root)


def _in_double_precision(thresholds: np.ndarray) -> np.ndarray:
    """Thresholds that split doubles as scikit-learn's split them after rounding to single precision."""
    below = thresholds.astype(np.float32)
    below = np.where(below > thresholds, np.nextafter(below, np.float32(-np.inf)), below)
    halfway = (below.astype(float) + np.nextafter(below, np.float32(np.inf))) / 2
    return np.where(halfway.astype(np.float32) == below, halfway, np.nextafter(halfway, -np.inf))


class GaussianProcessBaseline(FormulaRegressor):
    """A Gaussian process with a squared-exponential kernel, a linear trend and noise.

    Each input has its own length scale. These, the trend and the noise maximise the marginal
    likelihood (Rasmussen and Williams 2006, chapter 5) under weak priors. Its cost is cubic in
    rows, so it learns from a seeded sample of ``max_rows`` when there are more.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "max_rows": [Interval(Integral, 2, None, closed="left")],
        "random_state": ["random_state"],
    }

    def __init__(self, max_rows: int = 600, random_state: int | None = 0) -> None:
        self.max_rows = max_rows
        self.random_state = random_state

    def _fit(self, rows: Rows) -> None:
        if len(rows.y) > self.max_rows:
            rows = rows.take(check_random_state(self.random_state).permutation(len(rows.y))[: self.max_rows])
        settings = _most_likely_settings(rows.x, rows.y)
        self.lengths_, (trend, noise) = np.exp(settings[:-2]), np.exp(settings[-2:])
        self.centres_ = rows.x / self.lengths_
        self.weights_ = cho_solve((cholesky(_covariance(settings, rows.x)[0]), False), rows.y)
        self.slopes_ = trend * (self.weights_ @ rows.x)
        self.intercept_ = float(trend * self.weights_.sum())
        self.noise_ = float(np.sqrt(noise * (rows.y @ self.weights_) / len(rows.y))) * self.y_scale_

    def _predict(self, x: np.ndarray) -> np.ndarray:
        bumps = gaussian_sum(x / self.lengths_, self.centres_, np.ones_like(self.weights_), self.weights_)
        return self.intercept_ + x @ self.slopes_ + bumps

    def _expression(self, x: list[Expr]) -> Expr:
        kernels = gaussians(x, self.lengths_, self.centres_, np.ones_like(self.weights_), "kernel")
        return weighted_sum(self.intercept_, [*self.slopes_, *self.weights_], [*x, *kernels])

    def _describe(self, names: list[str], target: str) -> str:
        lengths, slopes = self.lengths_ * self.x_scale_, self.slopes_ * self.y_scale_ / self.x_scale_
        lines = [
            f"Gaussian process for {target} on {len(self.weights_)} rows.",
            f"Standard deviation of the noise: {self.noise_:.4g}",
            "Length scale and linear trend of each input, in its own unit:",
        ]
        for name, length, slope in zip(names, lengths, slopes, strict=True):
            lines.append(f"  {name}: length {length:.4g}, slope {slope:.4g}")
        return "\n".join(lines)


def _covariance(settings: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The whole covariance, as an upper triangle, and its smooth part. Both are in LAPACK's order.

    ``settings`` are the logarithms of the length scales, the trend and the noise.
    """
    scaled, ones = points / np.exp(settings[:-2]), np.ones(len(points))
    squares = np.square(scaled).sum(axis=1)
    exponents = (np.column_stack([2 * scaled, -squares, -ones]) @ np.vstack([scaled.T, ones, squares])).T
    smooth = np.exp(np.maximum(exponents, -100.0, out=exponents), out=exponents)
    covariance = dsyrk(np.exp(settings[-2]), with_ones(points), 1.0, smooth)
    np.einsum("ii->i", covariance)[:] += np.exp(settings[-1])
    return covariance, smooth


def _misfit(settings: np.ndarray, points: np.ndarray, target: np.ndarray) -> tuple[float, np.ndarray]:
    """Minus the log marginal likelihood, at the best overall variance, and its gradient.

    scikit-learn builds a rows × rows × inputs array for this gradient. Two matrix products suffice.
    """
    covariance, smooth = _covariance(settings, points)
    factor = cholesky(covariance, overwrite_a=True, check_finite=False)
    weights = cho_solve((factor, False), target, check_finite=False)
    variance = target @ weights / len(target)
    misfit = 0.5 * len(target) * np.log(variance) + np.log(np.diag(factor)).sum()
    # Twice the derivative by the covariance. It is symmetric, and only its upper triangle is filled.
    slope = dsyr(-1 / variance, weights, a=dpotri(factor, overwrite_c=1)[0], overwrite_a=1)
    plane, diagonal = with_ones(points), np.diag(slope)
    trend = ((slope @ plane) * plane).sum() - 0.5 * diagonal @ np.square(plane).sum(axis=1)
    by_variances = np.exp(settings[-2:]) * [trend, 0.5 * diagonal.sum()]
    pull = np.multiply(slope, smooth, out=smooth)
    moments = pull @ plane
    spread = (moments[:, 0] + pull.sum(axis=0)) @ points**2 - 2 * (moments[:, 1:] * points).sum(axis=0)
    return misfit, np.concatenate([2 * spread * np.exp(-2 * settings[:-2]), by_variances])


def _most_likely_settings(points: np.ndarray, target: np.ndarray) -> np.ndarray:
    inputs = points.shape[1]
    prior = np.log([2 * np.sqrt(inputs)] * inputs + [0.1, 0.05])
    precision = 1 / np.array([1.5] * inputs + [3.0, 5.0]) ** 2

    def objective(settings: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = _misfit(settings, points, target)
        offset = settings - prior
        return (value + 0.5 * precision @ offset**2) / len(target), (gradient + precision * offset) / len(
            target
        )

    # The least noise keeps the weights small enough for exported formulas to agree to nine digits.
    bounds = np.log([(0.05, 1e3)] * inputs + [(1e-6, 1e3), (1e-8, 1e3)])
    options = {"maxiter": 60, "ftol": 1e-5}
    return minimize(objective, prior, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
