from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from sklearn.datasets import make_friedman1

from ferrylab.models import GMDHRegressor
from ferrylab.models.gmdh.network import NeuronFitter, Wired, output_limits, wiring
from ferrylab.models.gmdh.search import Search

X, Y = make_friedman1(300, 5, random_state=0)
NEW, NEW_Y = make_friedman1(1000, 5, random_state=1)
strings = st.sampled_from([2, 4, 8, 16]).flatmap(
    lambda n: st.lists(st.integers(0, 4), min_size=n, max_size=n)
)


def search(solver="ridge", rows=60):
    x, y = (X[:rows] - 0.5) * 3, (Y[:rows] - Y.mean()) / Y.std()
    fitter = NeuronFitter(y, np.ones(rows), output_limits(y), solver)
    return Search(x, fitter, 50, 0.7, 0.07, np.random.RandomState(0))


@pytest.mark.parametrize(
    ("string", "links"),
    [
        ("abcd", [[0, 1], [2, 3], [4, 5]]),
        ("abcc", [[0, 1], [2, 4]]),
        ("abba", [[0, 1]]),
        ("abbcdddd", [[0, 1], [1, 2], [4, 5], [3, 6]]),
        ("cccc", [[2, 2]]),
    ],
)
def test_equal_halves_of_a_string_skip_a_layer(string, links):
    assert wiring(np.array(["abcd".index(symbol) for symbol in string]), 4).tolist() == links


@given(st.data(), st.sampled_from(["ridge", "svd"]))
def test_a_population_scores_as_its_networks_do_one_by_one(data, solver):
    first, scorer = data.draw(strings), search(solver)
    population = np.array([first, first[::-1], sorted(first)])
    for string, error in zip(population, scorer.errors(population)[0], strict=True):
        links = wiring(string, 5)
        answers = Wired(links, scorer.fitter.limits).answers(
            scorer.fitter.network(scorer.x, links), scorer.x.T
        )
        assert error == pytest.approx(np.mean((answers - scorer.fitter.y) ** 2), rel=1e-5)


@given(strings)
def test_the_jacobian_equals_finite_differences(string):
    rng, network = np.random.default_rng(0), Wired(wiring(np.array(string), 5), (-1.0, 1.0))
    x, parameters = rng.normal(size=(5, 9)), rng.normal(0, 0.4, 6 * len(network.links))
    numeric = approx_fprime(parameters, network.answers, 1e-7, x)
    np.testing.assert_allclose(network.jacobian(parameters, x)[1].T, numeric, atol=1e-4)


def test_the_genetic_algorithm_finds_what_trying_every_string_finds():
    searcher = search()
    best = searcher.errors(np.array(list(product(range(5), repeat=4))))[1].min()
    evolved = searcher.evolve(np.zeros((50, 4), dtype=int), 160)[0]
    assert searcher.errors(evolved[:1])[1][0] == pytest.approx(best)


@pytest.mark.parametrize("solver", ["ridge", "svd"])
def test_one_quadratic_is_recovered_by_one_neuron(solver):
    def law(x):
        return 1 + 2 * x[:, 1] - x[:, 3] + 3 * x[:, 1] * x[:, 3] - x[:, 3] ** 2

    model = GMDHRegressor(solver=solver).fit(X, law(X))
    assert (model.n_layers_, model.links_.tolist()) == (0, [[1, 3]])
    np.testing.assert_allclose(model.predict(NEW), law(NEW), atol=1e-5)


def test_refining_beats_fitting_neuron_by_neuron():
    classical, refined = (GMDHRegressor(refine=refine).fit(X, Y) for refine in (False, True))
    assert (classical.refined_, refined.refined_) == (False, True)
    assert refined.score(NEW, NEW_Y) > classical.score(NEW, NEW_Y) > 0.9


def test_validation_rows_choose_the_depth():
    deep = GMDHRegressor(refine=False).fit(X, Y, X_val=NEW, y_val=NEW_Y)
    assert deep.n_layers_ >= 2
    assert deep.validation_errors_[deep.n_layers_] == pytest.approx(np.mean((deep.predict(NEW) - NEW_Y) ** 2))
    one_neuron = GMDHRegressor(0, refine=False).fit(X, Y).predict(NEW)
    assert GMDHRegressor(refine=False).fit(X, Y, X_val=NEW, y_val=one_neuron).n_layers_ == 0


def test_a_given_depth_is_kept():
    model = GMDHRegressor(n_layers=2, generations=2).fit(X, Y)
    assert (model.n_layers_, len(model.string_)) == (2, 8)


def test_it_cannot_blow_up_between_correlated_inputs():
    rng = np.random.default_rng(0)
    x = rng.random((40, 1)) + rng.normal(0, 0.02, (40, 5))
    y = x[:, 0] ** 2 + rng.normal(0, 0.1, 40)
    model = GMDHRegressor(4, solver="svd", refine=False, generations=3).fit(x, y)
    answers = model.predict(rng.uniform(x.min(axis=0), x.max(axis=0), (5000, 5)))
    assert np.abs(answers - (y.min() + y.max()) / 2).max() <= 0.7501 * np.ptp(y)


def test_the_printed_polynomials_reproduce_the_model():
    model = GMDHRegressor(n_layers=2).fit(X, Y)
    values = {f"x{number + 1}": column for number, column in enumerate(NEW.T)}
    for name, _, polynomial in (line.partition(" = ") for line in model.describe().splitlines()):
        if polynomial:
            value = eval(polynomial.replace("^", "**"), values)
            values[name] = np.clip(value, *model.limits_) if name.startswith("n") else value
    np.testing.assert_allclose(values["y"], model.predict(NEW), atol=1e-4)
