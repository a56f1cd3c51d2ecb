"""The two trainers of a radial basis layer: gradient descent and a particle swarm."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.optimize import minimize

from ferrylab.models.base import chunks
from ferrylab.models.optimisers.swarm import swarm_search
from ferrylab.models.rbf.layer import Layer, Output, cost, cost_gradient
from ferrylab.models.rows import Rows

_SCATTER = 0.5  # of the particles at the start, in standard deviations of the prior
_VALUES_PER_BATCH = 100_000


class Trainer(ABC):
    """Lowers a layer's cost on ``rows``. ``errors`` gathers the mean squared error at each iteration."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.errors: list[float] = []

    def tune(self, layer: Layer, iterations: int) -> Layer:
        """Train what all neurons share: the length of each input and the ridge penalties."""
        return self._search(layer, layer.shared_count, iterations)

    def release(self, layer: Layer, iterations: int) -> Layer:
        """Train each neuron's own parameters too, and keep them if they gain more than noise would give."""
        count, done = self._released_count(layer), len(self.errors)
        freed = count - layer.shared_count
        if not iterations or freed >= len(self.rows.y):
            return layer
        released = self._search(layer, count, iterations)
        if _beats_chance(released, layer, freed, self.rows):
            return released
        del self.errors[done:]
        return layer

    def unless_needless(self, layer: Layer) -> Layer:
        """The layer, or the linear trend alone if the neurons explain no more than noise would let them."""
        plain = GradientTrainer(self.rows)
        trend = plain.tune(layer.only(slice(0)), iterations=20)
        if _beats_chance(layer, trend, len(layer.lengths) + len(layer.widths), self.rows):
            return layer
        self.errors = plain.errors[-len(self.errors) :]
        return trend

    @abstractmethod
    def _released_count(self, layer: Layer) -> int: ...

    @abstractmethod
    def _search(self, layer: Layer, count: int, iterations: int) -> Layer:
        """The layer with its first ``count`` parameters trained."""


def _beats_chance(richer: Layer, plainer: Layer, freed: int, rows: Rows) -> bool:
    """On noise alone each of ``freed`` parameters gains half a nat, and more when rows are few."""
    return bool(cost(plainer, rows) - cost(richer, rows) > 0.5 * freed * (1 + freed / len(rows.y)))


class GradientTrainer(Trainer):
    """L-BFGS with the analytic gradient. It releases widths and centres."""

    def _released_count(self, layer: Layer) -> int:
        return len(layer.parameters)

    def _search(self, layer: Layer, count: int, iterations: int) -> Layer:
        latest = 0.0

        def objective(values: np.ndarray) -> tuple[float, np.ndarray]:
            nonlocal latest
            trial = layer.with_parameters(values)
            output = Output(trial, self.rows)
            latest = output.error
            return output.cost, cost_gradient(trial, self.rows, output)[:count]

        best = minimize(
            objective,
            layer.parameters[:count],
            jac=True,
            method="L-BFGS-B",
            bounds=layer.bounds()[:count],
            callback=lambda _: self.errors.append(latest),
            options={"maxiter": iterations, "ftol": 1e-6},
        )
        if not best.nit:
            self.errors.append(latest)
        return layer.with_parameters(best.x)


class SwarmTrainer(Trainer):
    """A particle swarm, with no gradient. It releases the widths, and centres move only by splitting."""

    def __init__(self, rows: Rows, particles: int, random: np.random.RandomState) -> None:
        super().__init__(rows)
        self.particles, self.random = particles, random

    def _released_count(self, layer: Layer) -> int:
        return layer.shared_count + len(layer.widths)

    def _search(self, layer: Layer, count: int, iterations: int) -> Layer:
        batches = chunks(self.particles, 1 + _VALUES_PER_BATCH // (len(self.rows.y) * len(layer.widths)))

        def costs(positions: np.ndarray) -> np.ndarray:
            return np.concatenate(
                [cost(layer.with_parameters(positions[part]), self.rows) for part in batches]
            )

        scatter = _SCATTER * layer.prior()[1][:count] * self.random.standard_normal((self.particles, count))
        scatter[0] = 0.0  # one particle holds the layer as it stands, so the search cannot lose ground
        start = layer.parameters[:count] + scatter
        leaders = swarm_search(costs, start, layer.bounds()[:count], iterations, self.random)
        distinct, order = np.unique(leaders, axis=0, return_inverse=True)
        errors = [Output(layer.with_parameters(leader), self.rows).error for leader in distinct]
        self.errors += [errors[index] for index in order]
        return layer.with_parameters(leaders[-1])
