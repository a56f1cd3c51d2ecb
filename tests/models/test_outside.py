"""The outside baselines against scikit-learn's own estimators."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from sklearn.datasets import make_friedman1
from sklearn.ensemble import GradientBoostingRegressor
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, DotProduct

from ferrylab.models.baselines import (
    BoostingBaseline,
    GaussianProcessBaseline,
    _in_double_precision,
    _misfit,
    _most_likely_settings,
)


def test_boosting_equals_scikit_learns_default_also_halfway_between_levels():
    random = np.random.default_rng(0)
    x, new = random.integers(0, 9, (200, 3)) * 0.2, random.integers(0, 18, (500, 3)) * 0.1
    y = x.prod(axis=1) + random.normal(0, 0.1, 200)
    peer = GradientBoostingRegressor(random_state=0).fit(x, y)
    np.testing.assert_allclose(BoostingBaseline().fit(x, y).predict(new), peer.predict(new), atol=1e-12)


@given(st.floats(-1e6, 1e6))
def test_a_threshold_is_the_last_double_that_single_precision_sends_left(threshold):
    last = _in_double_precision(np.array([threshold]))[0]
    assert float(np.float32(last)) <= threshold < float(np.float32(np.nextafter(last, np.inf)))


def test_the_gaussian_process_equals_scikit_learns_at_the_same_settings():
    x, y = make_friedman1(120, 5, noise=1.0, random_state=0)
    z, target = (x - x[:80].mean(axis=0)) / x[:80].std(axis=0), (y[:80] - y[:80].mean()) / y[:80].std()
    *lengths, trend, noise = np.exp(_most_likely_settings(z[:80], target))
    kernel = RBF(np.array(lengths) / np.sqrt(2)) + trend * DotProduct(1.0)
    peer = GaussianProcessRegressor(kernel, alpha=noise, optimizer=None, normalize_y=True).fit(z[:80], y[:80])
    ours = GaussianProcessBaseline().fit(x[:80], y[:80])
    np.testing.assert_allclose(ours.predict(x[80:]), peer.predict(z[80:]), rtol=1e-4)


@given(st.integers(0, 1000))
def test_the_likelihood_gradient_agrees_with_finite_differences(seed):
    random = np.random.default_rng(seed)
    x, y, settings = random.normal(size=(20, 3)), random.normal(size=20), random.normal(size=5)
    differences = approx_fprime(settings, lambda values: _misfit(values, x, y)[0], 1e-7)
    np.testing.assert_allclose(_misfit(settings, x, y)[1], differences, atol=1e-4)


def test_the_gaussian_process_finds_the_noise_and_the_idle_inputs():
    model = GaussianProcessBaseline().fit(*make_friedman1(300, 7, noise=0.5, random_state=0))
    assert model.noise_ == pytest.approx(0.5, rel=0.15)
    assert model.lengths_[5:].min() > 5 * model.lengths_[:3].max()


@pytest.mark.parametrize("family", [BoostingBaseline, GaussianProcessBaseline])
def test_a_long_table_is_learnt_from_samples(family):
    x, y = make_friedman1(2000, 5, random_state=0)
    assert family(max_rows=200).fit(x[:1500], y[:1500]).score(x[1500:], y[1500:]) > 0.93
