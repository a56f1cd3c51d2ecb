"""The radial basis networks and their swarm. The promises of all families are in test_every_family."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from scipy.special import gammaln
from scipy.stats import multivariate_t
from sklearn.datasets import make_friedman1
from sklearn.linear_model import LinearRegression

from ferrylab.models import FlexibleRBFRegressor, RBFRegressor
from ferrylab.models.optimisers.swarm import learning_factors, swarm_search
from ferrylab.models.rbf.flexible import _link_strengths, _prune, _split, activity, mutual_information
from ferrylab.models.rbf.layer import Layer, Output, cost, cost_gradient
from ferrylab.models.rbf.training import SwarmTrainer
from ferrylab.models.rows import Rows

NETWORKS = [RBFRegressor(), FlexibleRBFRegressor("gradient"), FlexibleRBFRegressor("pso")]
every_network = pytest.mark.parametrize("network", NETWORKS, ids=["rbf", "frbf", "pso-frbf"])


def rows_of(x, y):
    return Rows(x, y, np.arange(len(y)))


def random_problem(seed):
    random = np.random.RandomState(seed)
    rows = rows_of(random.normal(size=(30, 3)), random.normal(size=30))
    layer = Layer.clustered(rows.x, 4, random)
    return layer.with_parameters(layer.parameters + random.normal(0, 0.3, len(layer.parameters))), rows


def on_a_line(*centres):
    centres = np.array(centres)[:, None]
    return Layer(np.array([0.5]), np.array([1.0, 1e-3]), np.ones(len(centres)), centres, centres)


def bumps(*centres):
    x = np.linspace(-4, 4, 400)
    noise = np.random.default_rng(0).normal(0, 0.02, len(x))
    return rows_of(x[:, None], sum(np.exp(-(((x - centre) / 0.5) ** 2)) for centre in centres) + noise)


@given(st.integers(0, 1000))
def test_the_gradient_agrees_with_finite_differences(seed):
    layer, rows = random_problem(seed)
    differences = approx_fprime(
        layer.parameters, lambda values: cost(layer.with_parameters(values), rows), 1e-7
    )
    np.testing.assert_allclose(cost_gradient(layer, rows, Output(layer, rows)), differences, atol=1e-4)


def test_the_cost_is_minus_the_log_evidence_of_the_regression():
    """With the noise level integrated out, the target has a Student density with next to no freedom."""
    gaps = []
    for seed in range(3):
        layer, _ = random_problem(seed)
        _, rows = random_problem(seed + 10)
        features = layer.design(rows)[:-1]
        covariance = np.eye(30) + features.T @ (features / layer.penalties[:-1, None])
        mean, deviation = layer.prior()
        priors = np.sum(((layer.scales - mean) / deviation) ** 2) + np.sum(
            ((layer.centres - layer.anchors) / 0.3) ** 2
        )
        gaps.append(cost(layer, rows) - priors / 2 + multivariate_t(shape=covariance, df=1e-9).logpdf(rows.y))
    constant = gammaln(15) - gammaln(0.5e-9) - 15 * np.log(np.pi)
    np.testing.assert_allclose(gaps, constant, atol=1e-5)


def test_a_swarm_is_costed_as_its_particles_are_one_by_one():
    layer, rows = random_problem(0)
    for count in (layer.shared_count, len(layer.scales)):
        particles = layer.parameters[:count] + np.random.default_rng(0).normal(size=(5, count))
        singly = [cost(layer.with_parameters(particle), rows) for particle in particles]
        np.testing.assert_allclose(cost(layer.with_parameters(particles), rows), singly)


def test_learning_factors_follow_the_s_curve():
    assert learning_factors(0.5) == (2, 2)
    assert learning_factors(0.0, steepness=10) == pytest.approx((3.973229, 0.026771), abs=1e-6)
    assert learning_factors(1.0, steepness=10) == pytest.approx((0.026771, 3.973229), abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_swarm_finds_the_least_of_rastrigins_many_minima(seed):
    def rastrigin(x):
        return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)

    random, bounds = np.random.RandomState(seed), np.array([(-5.12, 5.12)] * 2)
    leaders = swarm_search(rastrigin, random.uniform(-5.12, 5.12, (40, 2)), bounds, 200, random)
    np.testing.assert_allclose(leaders[-1], 0, atol=1e-4)
    assert (np.diff(rastrigin(leaders)) <= 0).all()


def test_the_swarm_stays_within_its_bounds():
    random, bounds = np.random.RandomState(0), np.array([(1.0, 2.0), (-3.0, 0.5)])
    leaders = swarm_search(lambda x: x[:, 0] - x[:, 1], random.normal(size=(10, 2)), bounds, 50, random)
    assert leaders[-1].tolist() == [1.0, 0.5]


def test_the_swarm_learns_which_input_matters():
    random = np.random.RandomState(0)
    x = random.normal(size=(150, 3))
    rows = rows_of(x, np.sin(2 * x[:, 0]))
    start = Layer.clustered(x, 12, random)
    tuned = SwarmTrainer(rows, 20, random).tune(start, 40)
    assert tuned.lengths[1:].min() > 10 * tuned.lengths[0]
    assert Output(tuned, rows).error < Output(start, rows).error / 100


def test_activity_is_a_neurons_share_over_its_distance():
    # At x = 0 the distances are 0 and 1 lengths, so the outputs are 1 and 1/e.
    share = 1 / (1 + np.exp(-1))
    found = activity(on_a_line(0.0, 0.5), np.zeros((1, 1)))
    np.testing.assert_allclose(found[:, 0], [share / 0.1, (1 - share) / 1.1])


def test_mutual_information_sees_any_dependence():
    x, unrelated = np.random.default_rng(0).normal(size=(2, 1000))
    assert mutual_information(x, -np.exp(x)) == pytest.approx(1)
    assert mutual_information(x, x**2) > 0.5
    assert mutual_information(x, unrelated) < 0.03
    assert mutual_information(x, np.ones(1000)) == 0


def test_the_neuron_beside_the_error_splits_towards_it():
    grown = _split(on_a_line(-2.0, 1.0), bumps(-2.0, 2.0), limit=3)
    assert grown.centres[:, 0] == pytest.approx([-2.0, 1.0, 1.5], abs=0.1)


def test_only_the_idle_neuron_is_pruned():
    layer, rows = on_a_line(-2.0, 0.0, 2.0), bumps(-2.0, 2.0)
    assert _link_strengths(layer, rows).argmin() == 1
    assert _prune(layer, rows, most=2).centres[:, 0].tolist() == [-2.0, 2.0]


@pytest.mark.parametrize("trainer", ["gradient", "pso"])
def test_the_flexible_network_finds_its_size(trainer):
    random = np.random.default_rng(0)
    x = random.uniform(-1, 1, (200, 2))
    waves = FlexibleRBFRegressor(trainer, n_neurons=3).fit(x, np.sin(4 * x[:, 0]) * np.cos(3 * x[:, 1]))
    plane = FlexibleRBFRegressor(trainer, n_neurons=12).fit(x, x.sum(axis=1) + random.normal(0, 0.1, 200))
    assert len(waves.weights_) > 10
    assert len(plane.weights_) <= 4


@every_network
def test_small_noisy_tables_are_not_overfitted(network):
    ratios = []
    for seed in range(8):
        random = np.random.default_rng(100 + seed)
        x = random.normal(size=(525, 5))
        y = x[:, 0] + 0.5 * x[:, 1] + random.normal(size=525)
        ours, plane = (
            model.fit(x[:25], y[:25]).predict(x[25:]) - y[25:] for model in (network, LinearRegression())
        )
        ratios.append(np.linalg.norm(ours) / np.linalg.norm(plane))
    assert np.mean(ratios) < 1.15


@every_network
def test_the_loss_curve_falls_to_the_training_error(network):
    x, y = make_friedman1(200, 5, noise=0.5, random_state=0)
    curve = network.fit(x, y).loss_curve_
    assert curve[-1] == pytest.approx(np.mean((network.predict(x) - y) ** 2), rel=0.3)
    assert curve[-1] < curve[0] / 2
    assert len(curve) == network.n_iter_ <= network.max_iter


def test_a_long_table_sets_the_weights_from_every_row():
    x, y = make_friedman1(9000, 5, noise=1.0, random_state=0)
    network = RBFRegressor(n_neurons=15, max_iter=30).fit(x, y)
    assert np.mean(network.predict(x) - y) == pytest.approx(0, abs=1e-5)


def test_the_description_holds_the_bump_in_the_tables_units():
    speed = np.linspace(10, 30, 200)[:, None]
    network = RBFRegressor(n_neurons=1).fit(speed, 500 * np.exp(-(((speed[:, 0] - 22) / 3) ** 2)))
    words = network.describe(["speed_kn"]).splitlines()[-1].replace(",", "").split()
    assert (float(words[3]), float(words[-1])) == pytest.approx((500, 22), rel=1e-3)
