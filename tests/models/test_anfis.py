import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime
from sklearn.datasets import make_friedman1

from ferrylab.errors import InputError
from ferrylab.models import ANFISRegressor
from ferrylab.models.anfis.consequents import Consequents
from ferrylab.models.anfis.fuzzy_rules import grid, shares, subtractive_centres
from ferrylab.models.anfis.membership import SHAPES
from ferrylab.models.anfis.training import StepRule, gradients
from ferrylab.models.rows import Rows, with_ones
from ferrylab.report.fuzzy_sets import plot_fuzzy_sets

every_shape = pytest.mark.parametrize("shape", SHAPES)


def law(x):
    return np.sin(2.5 * x[:, 0]) * np.exp(x[:, 1])


def wavy(count, noise=0.0, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-1, 1, size=(count, 2))
    return x, law(x) + rng.normal(0, noise, count)


def ridge_by_definition(rows, share, weights, shrinkage):
    """Every rule's plane from one stacked least-squares problem."""
    plane = with_ones(rows.x)
    design = np.hstack([plane, *(plane * rule[:, None] for rule in share)]) * np.sqrt(weights)[:, None]
    penalty = np.sqrt(shrinkage) * np.eye(design.shape[1])[3:]
    targets = np.concatenate([rows.y * np.sqrt(weights), np.zeros(len(penalty))])
    planes = np.linalg.lstsq(np.vstack([design, penalty]), targets)[0].reshape(-1, 3)
    return planes[0] + planes[1:]


@pytest.mark.parametrize(
    ("shape", "parameters", "grades"),
    [
        ("gaussian", (2, 1), np.exp([-2, -0.5, 0, -0.5, -4.5])),
        ("bell", (2, 1, 2), [1 / 17, 0.5, 1, 0.5, 1 / 82]),
        ("triangular", (0, 2, 6), [0, 0.5, 1, 0.75, 0.25]),
        ("trapezoidal", (0.5, 1.5, 3, 4), [0, 0.5, 1, 1, 0]),
    ],
)
def test_sets_have_their_textbook_shapes(shape, parameters, grades):
    np.testing.assert_allclose(SHAPES[shape].grade(np.array([0.0, 1, 2, 3, 5]), *parameters), grades)


@every_shape
def test_gradients_equal_finite_differences(shape):
    rng, rows = np.random.default_rng(0), Rows(*wavy(40), np.arange(40) // 2)
    premises = grid(SHAPES[shape], rows.x, 3, overlap=1.3)
    premises = premises.moved(rng.normal(0, 0.02, premises.sets.shape))
    planes, solver = rng.normal(size=(9, 3)), Consequents(rows)

    def at(sets, planes):
        trial = replace(premises, sets=sets.reshape(premises.sets.shape))
        return gradients(trial, planes.reshape(9, 3), 0.1, solver, trial.firing(rows.x))

    *_, by_sets, by_planes = at(premises.sets, planes)
    numeric = approx_fprime(premises.sets.ravel(), lambda sets: at(sets, planes)[1], 1e-7)
    np.testing.assert_allclose(by_sets.ravel(), numeric, atol=1e-3)
    numeric = approx_fprime(planes.ravel(), lambda planes: at(premises.sets, planes)[1], 1e-7)
    np.testing.assert_allclose(by_planes.ravel(), numeric, atol=1e-3)


@pytest.mark.parametrize(("count", "size"), [(10, 1), (10, 2), (61, 3), (100, 20)])
def test_planes_and_left_out_error_equal_refitting_by_definition(count, size):
    rows = Rows(*wavy(count, noise=0.2), np.arange(count) // size)
    share, weights = shares(grid(SHAPES["gaussian"], rows.x, 2, 1).firing(rows.x)), rows.weights()
    shrinkage, error = Consequents(rows).cross_validate(share)
    planes = Consequents(rows).solve(share, shrinkage)
    np.testing.assert_allclose(planes, ridge_by_definition(rows, share, weights, shrinkage), atol=1e-6)
    misses = np.empty(count)
    for group in np.unique(rows.groups):
        held = rows.groups == group
        planes = ridge_by_definition(rows, share, weights * ~held, shrinkage)
        misses[held] = ((share * (planes @ with_ones(rows.x).T)).sum(axis=0) - rows.y)[held]
    assert error == pytest.approx(np.average(misses**2, weights=weights), rel=1e-5)


@pytest.mark.parametrize(
    ("errors", "factor"), [([5, 4, 3, 2, 1], 1.1), ([5, 6, 4, 5, 3], 0.9), ([5, 4, 3, 4, 3], 1.0)]
)
def test_jangs_step_rule(errors, factor):
    rule = StepRule(1.0)
    assert [rule.after(error) for error in errors] == [1, 1, 1, 1, factor]


@every_shape
@pytest.mark.parametrize("learning", ["hybrid", "backprop"])
def test_training_lowers_the_error(shape, learning):
    x, y = wavy(150)
    model = ANFISRegressor(shape, learning=learning, shrinkage=0, overlap=1, epochs=100).fit(x, y)
    assert np.mean((model.predict(x) - y) ** 2) == pytest.approx(min(model.loss_curve_), rel=1e-3)
    assert min(model.loss_curve_) < 0.5 * model.loss_curve_[0]


def test_shrinkage_follows_the_noise_and_beats_none():
    clean, noisy = (ANFISRegressor(n_sets=3, epochs=0).fit(*wavy(50, noise)) for noise in (0.01, 0.4))
    plain = ANFISRegressor(n_sets=3, epochs=0, shrinkage=0).fit(*wavy(50, 0.4))
    assert noisy.shrinkage_ > clean.shrinkage_
    assert noisy.score(*wavy(500, seed=1)) > max(0.85, plain.score(*wavy(500, seed=1)))


def test_the_surface_carries_on_smoothly_just_past_the_data():
    outside = wavy(500, seed=1)[0] * 1.2
    misses = ANFISRegressor().fit(*wavy(80, 0.02)).predict(outside) - law(outside)
    assert np.sqrt(np.mean(misses**2)) < 0.1


def test_great_shrinkage_leaves_the_least_squares_plane():
    x, y = wavy(50)
    expected = with_ones(x) @ np.linalg.lstsq(with_ones(x), y)[0]
    np.testing.assert_allclose(ANFISRegressor(shrinkage=1e9).fit(x, y).predict(x), expected, atol=1e-6)


def test_subtractive_clustering_finds_each_blob_once():
    blobs = np.repeat([[0.1, 0.1], [0.9, 0.2], [0.5, 0.9]], 30, axis=0)
    centres = subtractive_centres(blobs + np.random.default_rng(0).normal(0, 0.03, blobs.shape), 0.5, 10)
    assert sorted(row // 30 for row in centres) == [0, 1, 2]


def test_many_inputs_are_clustered_and_a_grid_of_them_is_refused():
    X, y = make_friedman1(300, 12, random_state=0)
    model = ANFISRegressor().fit(X, y)
    assert (model.partition_, len(model.rules_) <= 16) == ("cluster", True)
    with pytest.raises(InputError, match=r'4,096 rules.*partition="cluster"'):
        ANFISRegressor(partition="grid").fit(X, y)


def test_where_no_rule_fires_it_warns_and_gives_the_mean_of_the_rules():
    x = np.concatenate([np.linspace(0, 1, 20), np.linspace(9, 10, 20)])[:, None]
    y = np.where(x[:, 0] < 5, 10 + x[:, 0], 40 - 2 * x[:, 0])
    model = ANFISRegressor("triangular", overlap=0.3, epochs=0, shrinkage=0).fit(x, y)
    with pytest.warns(UserWarning, match="No fuzzy rule fires for 1 of 2 rows"):
        assert model.predict([[5.0], [0.5]]) == pytest.approx([(15 + 30) / 2, 10.5], rel=1e-4)
    assert model.formula()(pd.DataFrame({"x1": [5.0]})) == pytest.approx(22.5, rel=1e-4)


@every_shape
def test_the_rules_in_words_and_the_sets_reproduce_the_model(shape):
    x, y = wavy(80)
    table = pd.DataFrame(x * [50, 4] + [150, 20], columns=["length", "speed"])
    model = ANFISRegressor(shape, n_sets=3, shrinkage=0.01, overlap=1.5, epochs=5).fit(table, y)
    asked = table * 1.1
    grades = {f"{s.input} is {s.label}": s.grade(asked[s.input]) for sets in model.fuzzy_sets() for s in sets}
    rules = re.findall(r"if (.*) and (.*)\n  then y = (.*)", model.describe())
    firing = [grades[first] * grades[second] for first, second, _ in rules]
    answers = np.average([asked.eval(plane) for *_, plane in rules], weights=firing, axis=0)
    np.testing.assert_allclose(answers, model.predict(asked), atol=1e-5)


def test_a_long_table_is_fitted_on_every_row():
    x, y = wavy(9000, noise=1.0)
    assert abs(np.mean(ANFISRegressor(epochs=2).fit(x, y).predict(x) - y)) < 1e-6


def test_the_plot_has_a_panel_for_each_varying_input_in_its_own_units():
    x, y = wavy(40)
    X = np.column_stack([150 + 50 * x[:, 0], np.ones(40), x[:, 1]])
    figure = plot_fuzzy_sets(ANFISRegressor(n_sets=3, epochs=0).fit(X, y), ["lpp_m", "hulls", "$a$"])
    assert [panel.get_xlabel() for panel in figure.axes] == ["lpp_m", r"\$a\$"]
    low = figure.axes[0].lines[0]
    assert (low.get_label(), *low.get_xydata()[0]) == ("low", pytest.approx(X[:, 0].min()), pytest.approx(1))


def test_long_tailed_inputs_still_get_several_rules_which_beat_a_plane():
    ratios = []
    for seed in range(5):
        x = np.random.default_rng(seed).standard_t(5, (800, 7))
        y = x[:, 0] + np.tanh(x[:, 1]) * x[:, 2]
        plane = with_ones(x[300:]) @ np.linalg.lstsq(with_ones(x[:300]), y[:300])[0]
        model = ANFISRegressor().fit(x[:300], y[:300])
        assert len(model.rules_) > 1
        ratios.append(np.std(model.predict(x[300:]) - y[300:]) / np.std(plane - y[300:]))
    assert max(ratios) < 1
    assert np.mean(ratios) < 0.7
