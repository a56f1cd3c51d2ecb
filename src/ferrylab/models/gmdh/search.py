"""The genetic algorithm that designs GMDH networks, a whole population at a time."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ferrylab.models.gmdh.network import NeuronFitter

_COST_OF_A_NEURON = 4.0
_NEWCOMERS_PER_PLACE = 3
_MOST_VALUES_KEPT = 2_000_000
_PAIR_BASE = np.int64(2**31)  # above any signal's number


@dataclass
class Search:
    """Populations are arrays with a string in each row. ``x`` is rows by inputs."""

    x: np.ndarray
    fitter: NeuronFitter
    size: int
    crossover_probability: float
    mutation_probability: float
    rng: np.random.RandomState
    # Children share most of their parents' neurons, so those are kept: the outputs, and each one's number.
    _signals: list[np.ndarray] = field(default_factory=list, init=False)
    _neurons: dict[int, int] = field(default_factory=dict, init=False)

    def deepen(self, population: np.ndarray) -> np.ndarray:
        """Strings twice as long, from a population that is sorted best first.

        Each joins a good network to another, to a bare input, or to itself, which leaves it as it was.
        """
        count, length = _NEWCOMERS_PER_PLACE * self.size, population.shape[1]
        first, second = population[(len(population) * self.rng.rand(2, count) ** 2).astype(int)]
        second[::3] = self.rng.randint(self.x.shape[1], size=(len(second[::3]), 1))
        bare = np.repeat(np.arange(self.x.shape[1])[:, None], length, axis=1)
        partners = np.vstack([population[:1], bare])
        around_best = np.hstack([np.tile(population[0], (len(partners), 1)), partners])
        strings = np.unique(np.vstack([around_best, np.hstack([first, second])]), axis=0)
        return np.resize(strings[np.argsort(self.errors(strings)[1], kind="stable")], (self.size, 2 * length))

    def evolve(self, population: np.ndarray, generations: int) -> tuple[np.ndarray, list[float]]:
        """The best distinct strings seen, best first, and the leader's mean squared error by generation."""
        seen, costs_seen, curve = [], [], []
        for _ in range(generations + 1):
            errors, costs = self.errors(population)
            seen.append(population)
            costs_seen.append(costs)
            curve.append(float(errors[costs.argmin()]))
            children = self._mutate(self._cross(population[self._roulette(1 / costs)]))
            population = np.vstack([population[costs.argmin()], children[1:]])
        distinct = np.unique(np.concatenate(costs_seen).astype(np.float32), return_index=True)[1]
        return np.vstack(seen)[distinct[: self.size]], curve

    def errors(self, population: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each string's mean squared error, and the same with a charge for its neurons, like Akaike's."""
        self._forget_if_full()
        signals, inputs, made = population, self.x.shape[1], [population]
        while signals.shape[1] > 1:
            signals = self._joined(signals[:, ::2], signals[:, 1::2])
            made.append(signals)
        ordered = np.sort(np.hstack(made), axis=1)
        neurons = ((ordered[:, 1:] >= inputs) & (ordered[:, 1:] > ordered[:, :-1])).sum(axis=1)
        answers, lone = self._outputs(signals[:, 0].tolist()), neurons == 0
        if lone.any():
            answers[lone] = self.fitter.fit(answers[lone], answers[lone])[1]
        total = self.fitter.weights.sum()
        errors = (answers - self.fitter.y) ** 2 @ self.fitter.weights / total
        charge = np.minimum(_COST_OF_A_NEURON * np.maximum(neurons, 1) / total, 50)
        return errors, (errors + 1e-12) * np.exp(charge)

    def _joined(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """The number of the signal that each pair makes. Only neurons that are new are fitted."""
        pairs = np.minimum(left, right) * _PAIR_BASE + np.maximum(left, right)
        real = pairs[left != right].tolist()
        if new := [pair for pair in dict.fromkeys(real) if pair not in self._neurons]:
            first, second = (self._outputs(side.tolist()) for side in np.divmod(new, _PAIR_BASE))
            self._neurons.update((pair, number) for number, pair in enumerate(new, len(self._signals)))
            self._signals.extend(self.fitter.fit(first, second)[1])
        signals = left.copy()
        signals[left != right] = [self._neurons[pair] for pair in real]
        return signals

    def _outputs(self, signals: list[int]) -> np.ndarray:
        return np.array([self._signals[signal] for signal in signals])

    def _forget_if_full(self) -> None:
        if not self._signals or len(self._signals) * len(self.x) > _MOST_VALUES_KEPT:
            self._signals, self._neurons = list(self.x.T), {}

    def _roulette(self, fitness: np.ndarray) -> np.ndarray:
        """Parents, drawn by their fitness above the median: raw values differ too little to select on."""
        slots = np.maximum(fitness - np.median(fitness), 0) + 1e-3 * fitness
        return self.rng.choice(len(fitness), len(fitness), p=slots / slots.sum())

    def _cross(self, parents: np.ndarray) -> np.ndarray:
        """Neighbouring parents swap the tails of their strings."""
        pairs, length = len(parents) // 2, parents.shape[1]
        crossing = self.rng.rand(pairs, 1) < self.crossover_probability
        tails = crossing & (np.arange(length) >= self.rng.randint(1, length, size=(pairs, 1)))
        mothers, fathers = parents[:pairs], parents[pairs : 2 * pairs]
        return np.vstack(
            [np.where(tails, fathers, mothers), np.where(tails, mothers, fathers), parents[2 * pairs :]]
        )

    def _mutate(self, strings: np.ndarray) -> np.ndarray:
        """Redraw single symbols. Now and then fill a whole branch with one, which makes a skipping link."""
        count, length = strings.shape
        drawn = self.rng.randint(self.x.shape[1], size=strings.shape)
        strings = np.where(self.rng.rand(count, length) < self.mutation_probability, drawn, strings)
        widths = 2 ** self.rng.randint(max(1, length.bit_length() - 1), size=(count, 1))
        branch = np.arange(length) // widths == self.rng.randint(length, size=(count, 1)) // widths
        return np.where(branch & (self.rng.rand(count, 1) < self.mutation_probability), drawn[:, :1], strings)
