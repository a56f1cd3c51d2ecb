import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from sklearn.datasets import make_friedman1
from sklearn.linear_model import BayesianRidge

from ferrylab.errors import InputError
from ferrylab.models import LMNetworkRegressor
from ferrylab.models.lm_network.perceptron import Perceptron
from ferrylab.models.optimisers.levenberg import Descent, Prior
from ferrylab.models.rows import Rows

GRID = np.linspace(-1, 1, 200)[:, None]


def noisy_sine(count, seed=0):
    rng = np.random.default_rng(seed)
    x = np.linspace(-1, 1, count)[:, None]
    return x, np.sin(3 * x[:, 0]) + rng.normal(0, 0.2, count)


def miss_from_sine(model):
    return np.sqrt(np.mean((model.predict(GRID) - np.sin(3 * GRID[:, 0])) ** 2))


@given(
    st.lists(st.integers(1, 4), min_size=1, max_size=3),
    st.sampled_from(["tanh", "sigmoid"]),
    st.sampled_from(["linear", "sigmoid"]),
)
def test_the_jacobian_equals_finite_differences(hidden, activation, output):
    rng, network = np.random.default_rng(0), Perceptron(3, hidden, activation, output)
    x, parameters = rng.normal(size=(3, 7)), rng.normal(size=network.size)
    numeric = approx_fprime(parameters, network.answers, 1e-7, x)
    np.testing.assert_allclose(network.jacobian(parameters, x)[1].T, numeric, atol=1e-5)


def test_on_a_linear_model_the_evidence_rule_is_bayesian_ridge():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(30, 8))
    y = x @ rng.normal(0, 0.3, 8) + rng.normal(size=30)

    class Linear:
        def answers(self, parameters, x):
            return parameters @ x

        def jacobian(self, parameters, x):
            return parameters @ x, x.copy()

    descent = Descent(Linear(), np.zeros(8), np.ones(8), Prior(np.zeros(8, dtype=int), 0, 0))
    list(descent.steps(Rows(x, y, np.arange(30)), np.ones(30), 200, 0))
    peer = BayesianRidge(fit_intercept=False, tol=1e-10).fit(x, y)
    np.testing.assert_allclose(descent.parameters, peer.coef_, rtol=1e-3)


def test_without_regularisation_it_recovers_a_network_exactly():
    x = np.random.default_rng(0).normal(size=(100, 2))
    y = 2 * np.tanh(x @ [0.7, -0.4] + 0.2) - np.tanh(x @ [0.3, 0.9])
    model = LMNetworkRegressor(2, regularisation="none").fit(x, y)
    np.testing.assert_allclose(model.predict(x), y, atol=1e-5)
    assert (np.diff(model.loss_curve_) <= 0).all()


@pytest.mark.parametrize("regularisation", ["bayesian", "early_stopping"])
def test_regularisation_tames_an_oversized_network(regularisation):
    free, tamed = (
        LMNetworkRegressor(15, regularisation=choice, max_iter=500).fit(*noisy_sine(40))
        for choice in ("none", regularisation)
    )
    assert miss_from_sine(tamed) < 0.7 * miss_from_sine(free)


def test_few_of_an_oversized_networks_weights_are_effective():
    assert 3 < LMNetworkRegressor(15).fit(*noisy_sine(40)).effective_parameters_ < 12


def test_validation_rows_stop_training_and_the_best_weights_return():
    x_val, y_val = noisy_sine(15, seed=1)
    model = LMNetworkRegressor((5, 7, 5), "sigmoid", "sigmoid", "early_stopping", n_restarts=1, max_iter=1000)
    curve = model.fit(*noisy_sine(40), X_val=x_val, y_val=y_val).validation_curve_
    assert len(curve) == np.argmin(curve) + 1 + model.patience
    assert np.mean((model.predict(x_val) - y_val) ** 2) == pytest.approx(min(curve), rel=1e-5)


def test_a_sigmoid_output_scales_the_data_to_005_095():
    x, y = noisy_sine(40)
    model = LMNetworkRegressor(output_activation="sigmoid", max_iter=1).fit(x, y)
    assert (np.array([y.min(), y.max()]) - model.y_offset_) / model.y_scale_ == pytest.approx([0.05, 0.95])


def test_restarts_are_averaged():
    x, y = noisy_sine(40)
    rng = np.random.RandomState(0)
    singles = [LMNetworkRegressor(n_restarts=1, random_state=rng).fit(x, y).predict(GRID) for _ in range(3)]
    assert np.ptp(singles, axis=0).max() > 1e-6
    np.testing.assert_allclose(LMNetworkRegressor().fit(x, y).predict(GRID), np.mean(singles, axis=0))


def test_sister_ships_are_not_taken_for_more_evidence():
    x, y = noisy_sine(20)
    once = LMNetworkRegressor(8).fit(x, y)
    fivefold = LMNetworkRegressor(8).fit(np.repeat(x, 5, axis=0), np.repeat(y, 5))
    np.testing.assert_allclose(fivefold.predict(GRID), once.predict(GRID), atol=1e-4)


def test_a_long_table_is_finished_on_every_row():
    X, y = make_friedman1(6000, 5, random_state=0)
    model = LMNetworkRegressor(n_restarts=1, max_iter=40).fit(X, y)
    assert model.score(X, y) > 0.999
    assert model.loss_curve_[-1] == pytest.approx(np.mean((model.predict(X) - y) ** 2), rel=1e-3)


@pytest.mark.parametrize(
    ("sizes", "extra", "message"),
    [
        ((100, 100), {}, "10,401 weights"),
        ((5, 0), {}, "counts of units"),
        (3, {"X_val": GRID}, "both X_val and y_val"),
    ],
)
def test_bad_settings_are_refused(sizes, extra, message):
    with pytest.raises(InputError, match=message):
        LMNetworkRegressor(sizes).fit(*noisy_sine(20), **extra)
