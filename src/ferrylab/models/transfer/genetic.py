"""The genetic search of de Andrés Toro and others for transfer functions of every order.

Genes are the poles, parents are drawn by roulette on J, offspring replace the worst individuals, and
each epoch ends with a polish of the best. Every order and every training set has a population of its
own, and all evolve in the same array operations.
"""

from dataclasses import dataclass, replace

import numpy as np

from ferrylab.models.transfer.batch import MOST_POLES, Batch
from ferrylab.models.transfer.curve import Curve, OrderFits
from ferrylab.models.transfer.function import TransferFunction

ORDERS = np.array([(m, n) for n in range(2, MOST_POLES + 1) for m in range(2, n + 1)])

# Anchors are made-up points that guide a fit outside the data: in long waves, as fractions of the lowest
# frequency, and in short ones, as a multiple of the highest. Spreads are in units of the curve's RMS.
_LONG_WAVES = np.array([0.15, 0.3, 0.45, 0.6, 0.75])
_SHORT_WAVE = 1.1
_ANCHOR_SPREADS = np.append(0.4 * _LONG_WAVES, 0.5)
_FLOOR_SPREAD = 0.5  # the standard deviation of a gene below its soft floor
_VALUES_AT_ONCE = 120_000  # arrays of this size stay in the processor's cache


@dataclass(frozen=True)
class Search:
    """How long to search. ``offspring`` individuals are replaced in each generation.

    ``guided`` adds two weak priors, weighted by the curve's own scatter so that they vanish on exact
    data: calm behaviour outside the measured frequencies, and few poles that are sharp or below the data.
    """

    population: int = 12
    offspring: int = 6
    epochs: int = 4
    generations: int = 3
    polish_steps: int = 4
    crossover: float = 0.8
    mutation: float = 0.15
    guided: bool = True


PAPER_SEARCH = Search(
    population=10, offspring=4, epochs=40, generations=3, polish_steps=2, mutation=0.008, guided=False
)


def genetic_fits(
    curve: Curve, training: np.ndarray, orders: np.ndarray, search: Search, seed: int
) -> OrderFits:
    """The best function of each order for each training set, which sees no other set's points."""
    size = len(orders) * search.offspring * (len(curve.amplitude) + len(_ANCHOR_SPREADS))
    parts = np.array_split(training, min(len(training), 1 + len(training) * size // _VALUES_AT_ONCE))
    rng = np.random.default_rng(seed)
    fits = [_evolve(curve, part, orders, search, rng) for part in parts]
    return OrderFits(np.concatenate([fit.response for fit in fits]), fits[-1].functions)


def _evolve(
    curve: Curve, training: np.ndarray, orders: np.ndarray, search: Search, rng: np.random.Generator
) -> OrderFits:
    lowest = curve.frequency_rad_s[0] / curve.frequency_rad_s[-1]
    bounds = np.array([_genes(0.3 * lowest, 0.005, 0.3 * lowest), _genes(6, 4, 6)])
    likely = np.array([_genes(0.7 * lowest, 0.05, 0.3 * lowest), _genes(1.5, 1, 5)])
    batch = _batch(curve, training, orders, soft_floor=_genes(0.8 * lowest, 0.2, 0.8 * lowest))
    genes = rng.uniform(likely[0], likely[1], (len(batch.orders), search.population, MOST_POLES))
    fits, scatter = np.arange(len(genes)), 0.005 * _mean_square(curve, training)
    for _ in range(search.epochs):
        batch = _with_priors(batch, curve, training, scatter * search.guided)
        cost = batch.solve(genes).cost
        for _ in range(search.generations):
            offspring = np.clip(_breed(genes, cost, search, likely, rng), *bounds)
            worst = fits[:, None], np.argsort(cost, axis=1)[:, -search.offspring :]
            genes[worst], cost[worst] = offspring, batch.solve(offspring).cost
        best = fits, cost.argmin(axis=1)
        elite, solution = batch.polish(genes[best], bounds, search.polish_steps)
        genes[best] = elite
        genes[fits, np.argsort(cost, axis=1)[:, -1]] = _neighbours(elite, orders, rng)
        batch = replace(batch, target=batch.aligned(solution.response, batch.target))
        response = solution.response[:, : len(curve.amplitude)].reshape(len(training), len(orders), -1)
        scatter = _scatter(curve, training, orders, response)
    last = [batch.polynomials(row, elite, solution) for row in fits[-len(orders) :]]
    unit = curve.frequency_rad_s[-1]
    return OrderFits(response, [TransferFunction.monic(curve.motion, *pair, unit) for pair in last])


def _genes(pair_frequency: float, damping: float, real_pole: float) -> np.ndarray:
    return np.log([pair_frequency] * 3 + [damping] * 3 + [real_pole])


def _breed(
    genes: np.ndarray, cost: np.ndarray, search: Search, likely: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Roulette on J, blend crossover, and mutation to a fresh value."""
    wheel = np.cumsum(1 / (cost + 1e-200), axis=1)[:, None]
    spins = rng.random((2, len(genes), search.offspring, 1)) * wheel[..., -1:]
    mother, father = genes[np.arange(len(genes))[:, None], (spins > wheel).sum(axis=-1)]
    crossed = rng.random((len(genes), search.offspring, 1)) < search.crossover
    children = mother + crossed * rng.uniform(-0.25, 1.25, mother.shape) * (father - mother)
    fresh = likely[0] + (likely[1] - likely[0]) * rng.random(children.shape)
    return np.where(rng.random(children.shape) < search.mutation, fresh, children)


def _neighbours(elite: np.ndarray, orders: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each population, a migrant: the elite of a nearby order of the same training set."""
    distance = np.abs(orders[:, None] - orders).sum(axis=-1) + 99 * np.eye(len(orders))
    donors = (distance + 2 * rng.random(distance.shape)).argmin(axis=1)
    return elite.reshape(-1, len(orders), MOST_POLES)[:, donors].reshape(elite.shape)


def _batch(curve: Curve, training: np.ndarray, orders: np.ndarray, soft_floor: np.ndarray) -> Batch:
    """The measured points followed by the anchors, for each training set and order. No weights yet."""
    anchors = np.append(_LONG_WAVES * curve.frequency_rad_s[0], _SHORT_WAVE * curve.frequency_rad_s[-1])
    targets = np.array([curve.completed(points) for points in training])
    first = training.argmax(axis=1)
    nearest = targets[np.arange(len(training)), first, None]
    guides = _long_wave_guess(curve.motion, anchors[:-1] / curve.frequency_rad_s[first, None], nearest)
    return Batch(
        s=1j * np.append(curve.frequency_rad_s, anchors) / curve.frequency_rad_s[-1],
        has_phase=np.append(curve.has_phase, [curve.has_phase.any()] * len(anchors)),
        static_gain=curve.static_gain,
        orders=np.tile(orders, (len(training), 1)),
        target=np.repeat(np.hstack([targets, guides, np.zeros_like(nearest)]), len(orders), axis=0),
        weight=np.empty(0),
        soft_floor=soft_floor,
        stiffness=np.empty(0),
    )


def _long_wave_guess(motion: str, fraction: np.ndarray, nearest: np.ndarray) -> np.ndarray:
    """The response at a ``fraction`` of the frequency of the ``nearest`` measurement.

    Heave soon settles at 1. Pitch falls with the wave slope, between ω_e and ω_e² according to the
    speed, and its phase settles at -90°.
    """
    if motion == "heave":
        return 1 + (nearest - 1) * fraction**4
    return -1j * np.abs(nearest) * fraction**1.5 * np.exp(1j * np.angle(1j * nearest) * fraction**3)


def _with_priors(batch: Batch, curve: Curve, training: np.ndarray, scatter: np.ndarray) -> Batch:
    """A prior's weight is the variance of the measurements over its own."""
    anchors = (scatter / _mean_square(curve, training))[:, None] / _ANCHOR_SPREADS**2
    count = len(batch.orders) // len(training)
    weight = np.repeat(np.hstack([training, anchors]), count, axis=0)
    return replace(batch, weight=weight, stiffness=np.repeat(scatter / _FLOOR_SPREAD**2, count))


def _mean_square(curve: Curve, training: np.ndarray) -> np.ndarray:
    return training @ curve.amplitude**2 / training.sum(axis=1) + 1e-200


def _scatter(curve: Curve, training: np.ndarray, orders: np.ndarray, response: np.ndarray) -> np.ndarray:
    """Each set's variance about its closest fit, of the orders that leave enough points to tell."""
    spare = (training @ (1 + curve.has_phase))[:, None] - orders.sum(axis=1)
    variance = (curve.squared_errors(response) * training[:, None]).sum(axis=-1) / np.maximum(spare, 1)
    return 2 * np.where(spare >= np.minimum(3, spare.max(axis=1, keepdims=True)), variance, np.inf).min(
        axis=1
    )
