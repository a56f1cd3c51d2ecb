import numpy as np
import pytest

from ferrylab.models.optimisers.annealing import anneal

LOW, HIGH = np.full(4, -5.12), np.full(4, 5.12)


def rastrigin(x):
    return float(np.sum(x**2 + 10 - 10 * np.cos(2 * np.pi * x)))


@pytest.mark.parametrize("seed", range(3))
def test_it_leaves_a_local_minimum_for_the_global_one(seed):
    found = anneal(rastrigin, np.full(4, 4.0), LOW, HIGH, steps=10_000, temperatures=(20, 1e-3), seed=seed)
    np.testing.assert_allclose(found.point, 0, atol=0.01)
    assert found.cost == rastrigin(found.point) == found.best_costs[-1]
    assert (np.diff(found.current_costs) > 0).any()


def test_it_keeps_to_the_bounds_and_repeats_from_a_seed():
    low, high = np.array([1.0, 2.0]), np.array([3.0, 2.0])
    first, second = (anneal(np.sum, np.array([9.0, 9.0]), low, high, steps=200, seed=1) for _ in range(2))
    assert first.point.tolist() == [1, 2]
    assert np.array_equal(first.current_costs, second.current_costs)
