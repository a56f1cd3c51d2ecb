import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ferrylab.models.rows import Rows, group_numbers


@given(st.lists(st.integers(0, 9), min_size=1, max_size=40), st.integers(2, 6))
def test_folds_hold_out_each_group_whole_and_once(labels, count):
    groups = np.unique(labels, return_inverse=True)[1]
    folds = Rows(np.zeros((len(labels), 1)), np.zeros(len(labels)), groups).folds(
        count, np.random.RandomState(0)
    )
    assert (np.sum(folds, axis=0) == 1).all()
    assert all(set(groups[held]).isdisjoint(groups[~held]) for held in folds)


def test_identical_inputs_are_the_groups_when_labels_are_absent_or_too_few():
    x = np.array([[3.0], [1.0], [3.0], [2.0], [5.0]])
    assert group_numbers(x, None).tolist() == group_numbers(x, ["one hull"] * 5).tolist() == [0, 1, 0, 2, 3]
    assert group_numbers(x, ["b", "b", None, "a", np.nan]).tolist() == [0, 0, 2, 1, 3]


@pytest.mark.parametrize("correlation", [0.0, 0.5, 1.0])
def test_weights_follow_the_correlation_within_groups(correlation):
    rng, groups = np.random.default_rng(0), np.arange(8000) // 4
    y = np.sqrt(correlation) * rng.normal(size=2000)[groups] + np.sqrt(1 - correlation) * rng.normal(
        size=8000
    )
    weights = Rows(rng.normal(size=(8000, 2)), y, groups).weights()
    np.testing.assert_allclose(weights, 1 / (1 + 3 * correlation), rtol=0.07)
