"""Particle swarm optimisation with S-curve learning factors (Hou, Jiang and Shi 2017, eq. 9)."""

from collections.abc import Callable

import numpy as np
from scipy.special import expit

_STEEPNESS = 10.0
_INERTIA = (0.7, 0.3)  # at the first iteration and the last
_TOP_SPEED = 0.1  # of the distance between the bounds, in one iteration


def learning_factors(progress: float, steepness: float = _STEEPNESS) -> tuple[float, float]:
    """The pulls towards a particle's own best and the swarm's best, as ``progress`` goes from 0 to 1.

    They add up to 4. Particles first explore on their own, and then gather.
    """
    cognitive = 4 * float(expit(-steepness * (progress - 0.5)))
    return cognitive, 4 - cognitive


def swarm_search(
    costs: Callable[[np.ndarray], np.ndarray],
    positions: np.ndarray,
    bounds: np.ndarray,
    iterations: int,
    random: np.random.RandomState,
) -> np.ndarray:
    """Minimise ``costs``, which takes all particles at once, from ``positions`` (particles by variables).

    The swarm gathers quickly, so ``positions`` should straddle the region where the minimum may lie.
    ``bounds`` holds each variable's least and greatest value. Returns the best position found so far
    after each iteration, so the answer is the last row.
    """
    low, high = bounds.T
    positions = np.clip(positions, low, high)
    velocities, top_speed = np.zeros_like(positions), _TOP_SPEED * (high - low)
    bests, best_costs = positions.copy(), costs(positions)
    leaders = np.empty((iterations, len(bounds)))
    for iteration, progress in enumerate(np.linspace(0, 1, iterations)):
        cognitive, social = learning_factors(progress)
        own, shared = random.random_sample((2, *positions.shape))
        velocities *= np.interp(progress, (0, 1), _INERTIA)
        velocities += cognitive * own * (bests - positions)
        velocities += social * shared * (bests[best_costs.argmin()] - positions)
        velocities = np.clip(velocities, -top_speed, top_speed)
        positions = np.clip(positions + velocities, low, high)
        found = costs(positions)
        better = found < best_costs
        bests[better], best_costs[better] = positions[better], found[better]
        leaders[iteration] = bests[best_costs.argmin()]
    return leaders
