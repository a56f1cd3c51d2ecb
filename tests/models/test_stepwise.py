import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ferrylab.errors import InputError
from ferrylab.models import StepwiseRegressor

# Hald's cement data (Woods, Steinour and Starke 1932): four ingredients and the heat evolved.
CEMENT = pd.DataFrame(
    {
        "x1": [7, 1, 11, 11, 7, 11, 3, 1, 2, 21, 1, 11, 10],
        "x2": [26, 29, 56, 31, 52, 55, 71, 31, 54, 47, 40, 66, 68],
        "x3": [6, 15, 8, 8, 6, 9, 17, 22, 18, 4, 23, 9, 8],
        "x4": [60, 52, 20, 47, 33, 22, 6, 44, 22, 26, 34, 12, 12],
    }
)
HEAT = [78.5, 74.3, 104.3, 87.6, 95.9, 109.2, 102.7, 72.5, 93.1, 115.9, 83.8, 113.3, 109.4]


def test_takes_the_textbook_path_through_halds_cement_data():
    model = StepwiseRegressor(0.10, 0.10).fit(CEMENT, HEAT)
    assert [step[:2] for step in model.steps_] == [
        ("enter", (3,)),
        ("enter", (0,)),
        ("enter", (1,)),
        ("remove", (3,)),
    ]
    table = model.statistics().set_index("term")
    assert table.coefficient.to_dict() == pytest.approx(
        {"intercept": 52.5773, "x1": 1.4683, "x2": 0.66225}, 1e-4
    )
    assert table.standard_error.tolist() == pytest.approx([2.2862, 0.1213, 0.04585], 1e-3)
    assert model.r_squared_ == pytest.approx(0.9787, abs=1e-4)
    assert model.describe(target="heat").startswith("heat = 52.577349 + 1.4683057 * x1 + 0.66225049 * x2")


def test_statistics_equal_scipys_for_one_input():
    peer = stats.linregress(CEMENT.x3, HEAT)
    model = StepwiseRegressor(1, 1).fit(CEMENT[["x3"]], HEAT)
    table = model.statistics()
    np.testing.assert_allclose(table.coefficient, [peer.intercept, peer.slope])
    np.testing.assert_allclose(table.standard_error, [peer.intercept_stderr, peer.stderr])
    np.testing.assert_allclose([table.p[1], model.steps_[0][2]], peer.pvalue)


def test_alphas_of_one_give_least_squares_on_a_table_longer_than_a_chunk():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(9000, 4)) * [1, 100, 0.01, 5] + [0, 500, 1, -3]
    y = X[:, 0] + rng.normal(size=9000)
    model = StepwiseRegressor(1, 1).fit(X, y)
    expected = np.linalg.lstsq(np.column_stack([np.ones(9000), X]), y)[0]
    np.testing.assert_allclose([model.intercept_, *model.coef_], expected, rtol=1e-8)


def test_degree_two_finds_exactly_the_true_terms():
    X = np.random.default_rng(0).uniform(1, 3, size=(40, 4))
    centred = X - X.mean(axis=0)
    model = StepwiseRegressor(degree=2).fit(X, 4 + 2 * X[:, 0] - 3 * centred[:, 1] * centred[:, 3])
    assert model.terms_ == [(0,), (1, 3)]
    assert [model.intercept_, *model.coef_[model.coef_ != 0]] == pytest.approx([4, 2, -3])


def test_a_column_that_the_others_span_never_enters():
    model = StepwiseRegressor(1, 1).fit(CEMENT.assign(both=CEMENT.x1 + CEMENT.x2), HEAT)
    assert np.count_nonzero(model.coef_) == 4
    assert np.isfinite(model.statistics().standard_error).all()


def test_noise_enters_about_as_often_as_alpha_says():
    rng = np.random.default_rng(0)
    entered = [
        bool(StepwiseRegressor(0.2, 0.2).fit(rng.random((12, 1)), rng.random(12)).terms_) for _ in range(400)
    ]
    assert np.mean(entered) == pytest.approx(0.2, abs=0.05)


def test_settings_that_could_cycle_or_explode_are_refused():
    with pytest.raises(InputError, match="Raise alpha_remove"):
        StepwiseRegressor(0.2, 0.1).fit(CEMENT, HEAT)
    with pytest.raises(InputError, match=r"5,150 terms.*degree=1"):
        StepwiseRegressor(degree=2).fit(np.random.default_rng(0).random((13, 100)), HEAT)
