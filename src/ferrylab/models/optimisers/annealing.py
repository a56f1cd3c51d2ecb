"""Simulated annealing within bounds."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

_SWEEPS_PER_ADJUSTMENT = 8
_TARGET_ACCEPTANCE = 0.4


@dataclass(frozen=True)
class Annealed:
    """The best point met and its cost, with the current and the best cost after each step."""

    point: np.ndarray
    cost: float
    current_costs: np.ndarray
    best_costs: np.ndarray


def anneal(
    cost: Callable[[np.ndarray], float],
    start: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    *,
    steps: int = 5000,
    temperatures: tuple[float, float] = (0.03, 1e-5),
    seed: int = 0,
) -> Annealed:
    """Minimise ``cost`` by Metropolis moves of one variable at a time.

    The temperature, in the units of the cost, falls geometrically between ``temperatures``. Each
    variable's step adapts to keep about 40 % of its moves accepted, after Corana and others (1987).
    One move in five is drawn from the whole range, so a cold search can still change valley.
    A variable whose bounds are equal stays fixed.
    """
    random, free = np.random.default_rng(seed), np.flatnonzero(high > low)
    best = point = np.clip(start, low, high).astype(float)
    least = current = cost(point)
    costs = [current]
    reach, accepted = (high - low) / 2, np.zeros(len(point))
    for step, temperature in enumerate(np.geomspace(*temperatures, steps if len(free) else 0)):
        index, trial = free[step % len(free)], point.copy()
        if random.random() < 0.2:
            trial[index] = random.uniform(low[index], high[index])
        else:
            trial[index] = min(
                max(point[index] + reach[index] * random.uniform(-1, 1), low[index]), high[index]
            )
        value = current if trial[index] == point[index] else cost(trial)
        if value - current <= temperature * random.exponential():
            point, current = trial, value
            accepted[index] += 1
        if current < least:
            best, least = point, current
        costs.append(current)
        if (step + 1) % (_SWEEPS_PER_ADJUSTMENT * len(free)) == 0:
            reach = np.minimum(
                reach * 4 ** (accepted / _SWEEPS_PER_ADJUSTMENT - _TARGET_ACCEPTANCE), high - low
            )
            accepted[:] = 0
    return Annealed(best, least, np.array(costs), np.minimum.accumulate(costs))
