"""The hidden layer of a radial basis network, and the cost that it is trained on.

For any hidden layer the output weights follow by ridge regression, so a trainer searches only the
layer and the ridge penalties. The cost is minus the log evidence of that regression (MacKay 1992),
which charges for flexibility as the training error does not, plus weak priors on the layer.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.linalg.lapack import dtrtri
from sklearn.cluster import kmeans_plusplus

from ferrylab.models.rbf.radial import squared_distances
from ferrylab.models.rows import Rows

# Standard deviations of the priors: on the logarithms, and on a centre's travel in standardised inputs.
_LENGTH_SD, _RIDGE_SD, _WIDTH_SD, _CENTRE_SD = 1.0, 5.0, 0.3, 0.3
_USUAL_RIDGE = 0.1
_RIDGE_RANGE = (1e-7, 1e5)  # the least keeps weights small enough for exports to agree to nine digits
_INTERCEPT_RIDGE = 1e-6
_MOST_EXPONENT = 100.0  # avoids slow subnormal numbers


@dataclass(frozen=True)
class Layer:
    """Neuron k gives exp(−‖(x − centres[k])/lengths‖²/widths[k]²).

    ``ridges`` penalise the weights of the linear trend and of the neurons. ``anchors`` are where
    the centres began. All but the centres may have a leading axis of particles.
    """

    lengths: np.ndarray
    ridges: np.ndarray
    widths: np.ndarray
    centres: np.ndarray
    anchors: np.ndarray

    @classmethod
    def clustered(cls, x: np.ndarray, neurons: int, random: np.random.RandomState) -> Layer:
        centres = _cluster_means(x, neurons, random)
        lengths = np.full(x.shape[1], _usual_length(x.shape[1]))
        return cls(lengths, np.full(2, _USUAL_RIDGE), np.ones(len(centres)), centres, centres)

    @cached_property
    def scales(self) -> np.ndarray:
        """The logarithms of the lengths, ridges and widths, end to end."""
        return np.log(np.concatenate([self.lengths, self.ridges, self.widths], axis=-1))

    @property
    def parameters(self) -> np.ndarray:
        """The scales and then the centres. The first ``shared_count`` of them serve all neurons."""
        return np.r_[self.scales, self.centres.ravel()]

    @property
    def shared_count(self) -> int:
        return self.centres.shape[1] + 2

    def with_parameters(self, values: np.ndarray) -> Layer:
        """The layer with its first parameters replaced. Those that ``values`` does not reach stay."""
        shared, scales = self.shared_count, self.shared_count + len(self.widths)
        positive, count = np.exp(values[..., :scales]), values.shape[-1]
        widths = positive[..., shared:] if count > shared else np.tile(self.widths, (*values.shape[:-1], 1))
        centres = values[scales:].reshape(self.centres.shape) if count > scales else self.centres
        return Layer(
            positive[..., : shared - 2], positive[..., shared - 2 : shared], widths, centres, self.anchors
        )

    def with_neurons(self, centres: np.ndarray, widths: np.ndarray) -> Layer:
        more_centres, more_anchors = np.vstack([self.centres, centres]), np.vstack([self.anchors, centres])
        return Layer(self.lengths, self.ridges, np.r_[self.widths, widths], more_centres, more_anchors)

    def only(self, kept: np.ndarray | slice) -> Layer:
        return Layer(self.lengths, self.ridges, self.widths[kept], self.centres[kept], self.anchors[kept])

    def exponents(self, x: np.ndarray) -> np.ndarray:
        """Squared distances in widths, neurons by rows."""
        lengths = self.lengths[..., None, :]
        distances = squared_distances(self.centres / lengths, x / lengths)
        distances *= self.widths[..., None] ** -2.0
        return np.minimum(distances, _MOST_EXPONENT, out=distances)

    def design(self, rows: Rows) -> np.ndarray:
        """A line each for the intercept, the inputs, the neurons and the target, by rows."""
        inputs, stretches = rows.x.shape[1], self.lengths[..., None, :] ** -2.0
        design = np.empty((*stretches.shape[:-2], inputs + len(self.centres) + 2, len(rows.y)))
        powers = np.concatenate([np.ones((1, len(rows.y))), rows.x.T, np.square(rows.x.T)])
        design[..., : inputs + 1, :], design[..., -1, :] = powers[: inputs + 1], rows.y
        # Each exponent is a quadratic in the inputs, so one matrix product gives them all.
        factors = np.empty((*stretches.shape[:-2], len(self.centres), len(powers)))
        factors[..., 0] = -(self.centres**2 * stretches).sum(axis=-1)
        factors[..., 1 : inputs + 1], factors[..., inputs + 1 :] = 2 * self.centres * stretches, -stretches
        factors *= self.widths[..., None] ** -2.0
        neurons = np.matmul(factors, powers, out=design[..., inputs + 1 : -1, :])
        np.exp(np.maximum(neurons, -_MOST_EXPONENT, out=neurons), out=neurons)
        return design

    @cached_property
    def penalties(self) -> np.ndarray:
        """The ridge penalty on each line of the design."""
        ends = np.full((*self.ridges.shape[:-1], 1), _INTERCEPT_RIDGE)
        return np.concatenate(
            [ends, self.ridges.repeat(self.centres.shape[::-1], axis=-1), ends / 1e3], axis=-1
        )

    def prior(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the standard deviation of ``scales``."""
        return _prior(*self.centres.shape)

    def bounds(self) -> np.ndarray:
        neurons, inputs = self.centres.shape
        ranges = np.r_[np.log([(0.1, 300.0), _RIDGE_RANGE, (0.1, 10.0)]), [(-np.inf, np.inf)]]
        return ranges.repeat([inputs, 2, neurons, self.centres.size], axis=0)


class Output:
    """The ridge regression of the target on a layer. ``weights`` run: intercept, inputs, neurons."""

    def __init__(self, layer: Layer, rows: Rows) -> None:
        design = layer.design(rows)
        self.features, self.factor = design[:-1], _factor(layer, design)
        root = dtrtri(self.factor[:-1, :-1].T)[0].T
        self.inverse = root.T @ root
        self.weights = self.factor[-1, :-1] @ root
        self.residuals = design[-1] - self.weights @ self.features
        self.cost = float(_cost(layer, self.factor, len(rows.y)))
        self.error = float(self.residuals @ self.residuals / len(rows.y))


def cost(layer: Layer, rows: Rows) -> np.ndarray:
    """The cost in nats, for each particle if there are several."""
    return _cost(layer, _factor(layer, layer.design(rows)), len(rows.y))


def subset_costs(layer: Layer, rows: Rows) -> Callable[[np.ndarray], float]:
    """A function that gives ``cost(layer.only(kept), rows)`` without going through the rows again."""
    gram, first = _gram(layer, layer.design(rows)), rows.x.shape[1] + 1

    def cost_of(kept: np.ndarray) -> float:
        lines = np.concatenate([np.arange(first), first + np.flatnonzero(kept), [-1]])
        factor = np.linalg.cholesky(gram.take(lines, axis=0).take(lines, axis=1))
        return float(_cost(layer.only(kept), factor, len(rows.y)))

    return cost_of


def _factor(layer: Layer, design: np.ndarray) -> np.ndarray:
    """The Cholesky factor of the penalised normal equations. Its last entry is the root of the misfit."""
    return np.linalg.cholesky(_gram(layer, design))


def _gram(layer: Layer, design: np.ndarray) -> np.ndarray:
    gram = design @ np.swapaxes(design, -1, -2)
    np.einsum("...ii->...i", gram)[...] += layer.penalties
    return gram


def _cost(layer: Layer, factor: np.ndarray, count: int) -> np.ndarray:
    logs = np.log(np.diagonal(factor, axis1=-2, axis2=-1))
    flexibility = (logs - 0.5 * np.log(layer.penalties))[..., :-1].sum(axis=-1)
    mean, deviation = layer.prior()
    strain = np.square((layer.scales - mean) / deviation).sum(axis=-1)
    travel = np.square((layer.centres - layer.anchors) / _CENTRE_SD).sum()
    return count * logs[..., -1] + flexibility + 0.5 * (strain + travel)


def cost_gradient(layer: Layer, rows: Rows, output: Output) -> np.ndarray:
    """The derivatives of ``cost`` by the layer's parameters."""
    first, precision = rows.x.shape[1] + 1, len(rows.y) / output.factor[-1, -1] ** 2
    by_neuron = output.inverse[first:] @ output.features
    by_neuron -= np.outer(precision * output.weights[first:], output.residuals)
    pull = 2 * by_neuron * output.features[first:] / layer.widths[:, None] ** 2
    x, centres = rows.x / layer.lengths, layer.centres / layer.lengths
    totals, moments = pull.sum(axis=1, keepdims=True), pull @ x
    spreads = pull @ x**2 - 2 * centres * moments + totals * centres**2
    ridges = 0.5 * (layer.penalties[:-1] * (precision * output.weights**2 + np.diag(output.inverse)) - 1)
    scales = np.concatenate(
        [spreads.sum(axis=0), [ridges[1:first].sum(), ridges[first:].sum()], spreads.sum(axis=1)]
    )
    mean, deviation = layer.prior()
    by_centre = (moments - totals * centres) / layer.lengths + (layer.centres - layer.anchors) / _CENTRE_SD**2
    return np.concatenate([scales + (layer.scales - mean) / deviation**2, by_centre.ravel()])


@cache
def _prior(neurons: int, inputs: int) -> tuple[np.ndarray, np.ndarray]:
    means, counts = np.log([_usual_length(inputs), _USUAL_RIDGE, 1.0]), [inputs, 2, neurons]
    return means.repeat(counts), np.repeat([_LENGTH_SD, _RIDGE_SD, _WIDTH_SD], counts)


def _usual_length(inputs: int) -> float:
    return 2.0 * np.sqrt(inputs)


def _cluster_means(x: np.ndarray, count: int, random: np.random.RandomState) -> np.ndarray:
    """k-means centres. scikit-learn's own loop sums in threads, so its last bits would not repeat."""
    distinct = np.unique(x, axis=0)
    centres = kmeans_plusplus(distinct, min(count, len(distinct)), random_state=random)[0]
    for _ in range(10):
        members = squared_distances(centres, x).argmin(axis=0) == np.arange(len(centres))[:, None]
        members = members[members.any(axis=1)]
        centres = members @ x / members.sum(axis=1, keepdims=True)
    return centres
