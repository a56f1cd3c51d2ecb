"""The three networks just as Hou, Jiang and Shi (2017) train them, to set beside their Table 1.

Unlike ``regressor`` and ``flexible``, there is no linear trend and no least-squares solve: the output weights
are learned step by step, by steepest descent (their eq. 7) or by the particle swarm (eq. 9 and 10).
"""

import time
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval

from ferrylab.models.optimisers.swarm import swarm_search
from ferrylab.models.rbf.flexible import ResizingNetwork, activity, mutual_information
from ferrylab.models.rbf.layer import Layer
from ferrylab.models.rbf.radial import squared_distances
from ferrylab.models.rows import Rows

_ROUNDS = 6
_WEAK_LINK = 0.02
_WEIGHT_REACH, _WIDTH_REACH = 5.0, 1.0  # of the swarm in one round; widths by their logarithm
_SCATTER = 0.1  # of that reach, at the start


class PlainRBFRegressor(ResizingNetwork):
    """Gaussian neurons alone, with their output weights trained by descent or by a swarm.

    Parameters
    ----------
    trainer : "gradient" trains weights, centres and widths by steepest descent. With "pso" a swarm trains the
        weights and widths for half of each round, and descent the centres and widths for the other half.
    n_neurons : the size of the hidden layer at the start.
    max_neurons : its greatest size. Above ``n_neurons``, neurons are split and pruned between rounds.
    max_iter : the steps of training, over all rounds.
    n_particles : the size of the swarm.
    random_state : seeds the clustering and the swarm.

    Attributes
    ----------
    training_seconds_ : the processor time of the fit. The others are those of ``RBFRegressor``.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        **ResizingNetwork._parameter_constraints,
        "n_neurons": [Interval(Integral, 1, None, closed="left")],
    }

    def __init__(
        self,
        trainer: str = "gradient",
        n_neurons: int = 6,
        max_neurons: int = 6,
        max_iter: int = 3000,
        n_particles: int = 100,
        random_state: Any = 0,
    ) -> None:
        super().__init__(trainer, n_neurons, max_neurons, max_iter, n_particles, random_state)

    def _fit(self, rows: Rows) -> None:
        start = time.process_time()
        layer, errors = self._train(rows, check_random_state(self.random_state))
        self.lengths_, self.widths_, self.centres_ = layer.lengths, layer.widths, layer.centres
        self.intercept_, self.slopes_ = 0.0, np.zeros(rows.x.shape[1])
        self.loss_curve_, self.n_iter_ = [error * self.y_scale_**2 for error in errors], len(errors)
        self.training_seconds_ = time.process_time() - start

    def _train(self, rows: Rows, random: np.random.RandomState) -> tuple[Layer, list[float]]:
        network = _Network(rows, Layer.clustered(rows.x, min(self.n_neurons, len(rows.y)), random))
        for number, steps in enumerate(map(len, np.array_split(np.arange(self.max_iter), _ROUNDS))):
            if self.max_neurons > self.n_neurons and 0 < number < _ROUNDS - 1:
                network.restructure(self.max_neurons)
            swarmed = (steps + 1) // 2 if self.trainer == "pso" else 0
            if swarmed:
                network.swarm(swarmed, self.n_particles, random)
            network.descend(steps - swarmed, with_weights=self.trainer == "gradient")
        self.weights_ = network.values[:, 0]
        return network.layer, network.errors


class _Network:
    """``values`` has a row a neuron: its weight, the logarithm of its width, and its centre."""

    def __init__(self, rows: Rows, layer: Layer) -> None:
        self.rows, self._start, self._x = rows, layer, rows.x / layer.lengths
        self.values = np.column_stack([np.zeros((len(layer.widths), 2)), layer.centres / layer.lengths])
        self.errors: list[float] = []
        self._rate = 0.1

    @property
    def layer(self) -> Layer:
        centres = self.values[:, 2:] * self._start.lengths
        return Layer(self._start.lengths, self._start.ridges, np.exp(self.values[:, 1]), centres, centres)

    def descend(self, steps: int, with_weights: bool) -> None:
        """The paper gives no learning rate. This one grows while the error falls, and else halves."""
        error, slopes = self._error_and_slopes(self.values)
        for _ in range(steps):
            slopes[:, 0] *= with_weights
            trial = self.values - self._rate * slopes
            found = self._error_and_slopes(trial)
            self._rate = min(self._rate * 1.1, 1e3) if found[0] < error else max(self._rate / 2, 1e-9)
            if found[0] < error:
                self.values, (error, slopes) = trial, found
            self.errors.append(error)

    def swarm(self, steps: int, particles: int, random: np.random.RandomState) -> None:
        """A particle is the output weights and the widths, and its fitness the mean squared error."""
        count, distances = len(self.values), squared_distances(self.values[:, 2:], self._x)

        def errors(positions: np.ndarray) -> np.ndarray:
            outputs = np.exp(-np.minimum(distances * np.exp(-2 * positions[:, count:, None]), 100))
            return np.square((positions[:, None, :count] @ outputs)[:, 0] - self.rows.y).mean(axis=1)

        here, reach = self.values[:, :2].T.ravel(), np.repeat([_WEIGHT_REACH, _WIDTH_REACH], count)
        scatter = _SCATTER * reach * random.standard_normal((particles, 2 * count))
        scatter[0] = 0.0  # one particle holds the network as it stands
        leaders = swarm_search(
            errors, here + scatter, np.column_stack([here - reach, here + reach]), steps, random
        )
        self.values[:, :2] = leaders[-1].reshape(2, count).T
        self.errors += errors(leaders).tolist()

    def restructure(self, limit: int) -> None:
        """Drop the neuron that tells least of the target, if it is weak, and split the two most active."""
        layer = self.layer
        outputs = np.exp(-layer.exponents(self.rows.x))
        misses = self.rows.y - self.values[:, 0] @ outputs
        shares = self.values[:, :1] * outputs
        links = np.array([mutual_information(share, share + misses) for share in shares])
        kept = (links >= _WEAK_LINK) | (links > links.min()) | (links == links.max())
        need = (activity(layer, self.rows.x) * misses**2)[kept]
        self.values = self.values[kept]
        parents = np.argsort(-need.sum(axis=1), kind="stable")[: min(2, limit - len(self.values))]
        twins = self.values[parents]
        twins[:, 0], twins[:, 2:] = 0.0, (twins[:, 2:] + self._x[need[parents].argmax(axis=1)]) / 2
        self.values = np.vstack([self.values, twins])

    def _error_and_slopes(self, values: np.ndarray) -> tuple[float, np.ndarray]:
        weights, narrowness, centres = values[:, :1], np.exp(-2 * values[:, 1:2].clip(-20, 20)), values[:, 2:]
        exponents = np.minimum(squared_distances(centres, self._x) * narrowness, 100)
        outputs = np.exp(-exponents)
        misses = weights[:, 0] @ outputs - self.rows.y
        by_weight = 2 * outputs * misses / len(misses)
        pull = 2 * weights * by_weight
        by_centre = narrowness * (pull @ self._x - pull.sum(axis=1, keepdims=True) * centres)
        slopes = np.column_stack([by_weight.sum(axis=1), (pull * exponents).sum(axis=1), by_centre])
        return float(np.mean(misses**2)), slopes
