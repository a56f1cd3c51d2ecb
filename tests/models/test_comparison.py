import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import PredefinedSplit, cross_val_predict

from ferrylab.errors import InputError
from ferrylab.formula import Input, column
from ferrylab.models.recipe import Recipe
from ferrylab.models.selection.conformal import Interval
from ferrylab.models.selection.folds import NEVER_HELD_OUT, assign_folds
from ferrylab.models.selection.metrics import error_metrics
from ferrylab.models.selection.problem import Problem
from ferrylab.studies.families import make_estimator
from ferrylab.studies.regression import compare


def noise_table(rows=60, columns=30, seed=0):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(size=(rows, columns)), columns=[f"x{k}" for k in range(columns)])
    return table.assign(y=rng.normal(size=rows), hull=np.arange(rows) // 3)


def problem_of(table, **options):
    return Problem(
        table, "y", [Input(name) for name in table if name.startswith("x")], group="hull", **options
    )


def line_on(name, **options):
    return Recipe(name, make_estimator("linear"), {name: column(name)}, **options)


@given(st.lists(st.integers(0, 11), min_size=30, max_size=80), st.integers(2, 6), st.integers(0, 99))
def test_a_group_is_never_split_and_folds_are_balanced(labels, n_folds, seed):
    groups = np.array(labels)
    folds = assign_folds(groups, groups != 0, n_folds, seed)
    assert all(len(set(folds[groups == group])) == 1 for group in set(labels))
    assert np.array_equal(folds == NEVER_HELD_OUT, groups == 0)
    assert np.ptp(np.bincount(folds[groups != 0], minlength=n_folds)) <= np.bincount(groups).max()


@pytest.mark.parametrize("folds", [2, 5, 8])
def test_held_out_predictions_equal_scikit_learns(folds):
    table = noise_table()
    comparison, _ = compare(problem_of(table, folds=folds), [line_on("x0")])
    split = PredefinedSplit(comparison.splits.folds)
    assert split.get_n_splits() == folds
    expected = cross_val_predict(LinearRegression(), table[["x0"]], table["y"], cv=split)
    np.testing.assert_allclose(comparison.champion.held_out, expected, atol=1e-9)


def test_a_blocks_own_targets_shape_neither_its_choice_nor_its_predictions():
    table, recipes = noise_table(), [line_on(f"x{k}") for k in range(8)]
    before, _ = compare(problem_of(table), recipes)
    block = before.splits.blocks == 0
    table.loc[block, "y"] = 50 * table.loc[block, "x3"]
    after, _ = compare(problem_of(table), recipes)
    assert after.verdict.choices[0] == before.verdict.choices[0]
    np.testing.assert_array_equal(after.verdict.predicted[block], before.verdict.predicted[block])
    assert not np.allclose(after.verdict.predicted[~block], before.verdict.predicted[~block])


def test_the_best_of_many_guesses_is_not_credited_with_its_luck():
    comparison, _ = compare(problem_of(noise_table()), [line_on(f"x{k}") for k in range(30)])
    assert comparison.verdict.metrics["rmse"] > comparison.leaderboard["rmse"].min()


def test_a_preparation_sees_no_held_out_group_and_extra_rows_are_not_scored():
    table, seen = noise_table(), []
    extra = np.arange(len(table)) % 3 == 0
    problem = problem_of(
        table, extra_rows=extra, preparations={"all": lambda rows: seen.append(rows) or rows}
    )
    comparison, _ = compare(problem, [line_on("x0", preparation="all")])
    assert comparison.leaderboard["rows"].tolist() == [40]
    fits = len(seen)
    for fold in range(5):
        rows = problem.training_rows("all", comparison.splits.folds == fold)
        assert any(rows is prepared for prepared in seen[:fits])
        assert set(rows["hull"]).isdisjoint(table["hull"][comparison.splits.folds == fold])
        assert extra[rows.index].any()


def test_test_rows_reach_neither_fit_nor_choice():
    table, test = noise_table(), np.arange(60) >= 30
    recipes = [line_on(f"x{k}") for k in range(5)]
    before, _ = compare(problem_of(table, test_rows=test), recipes)
    table.loc[test, "y"] = table.loc[test, "x4"]
    after, _ = compare(problem_of(table, test_rows=test), recipes)
    np.testing.assert_array_equal(after.verdict.predicted, before.verdict.predicted)


def test_a_baseline_may_win_but_a_reference_or_a_model_with_gaps_may_not():
    table = noise_table().assign(y=lambda rows: rows["x0"])
    recipes = [
        Recipe("exact reference", scale=column("x0"), role="reference"),
        Recipe("exact with gaps", scale=np.sqrt(column("x0")) ** 2, role="baseline"),
        Recipe("nearly", scale=1.1 * column("x0"), role="baseline"),
        line_on("x1"),
        line_on("x2", transform="log"),
    ]
    comparison, failures = compare(problem_of(table), recipes)
    assert comparison.champion.recipe.name == "nearly"
    assert list(failures) == ["x2"]


def test_too_few_groups_are_refused():
    with pytest.raises(InputError, match="2 groups"):
        compare(problem_of(noise_table(rows=6)), [line_on("x0")])


@pytest.mark.parametrize("transform", ["identity", "log", "sqrt"])
def test_a_recipes_formula_equals_its_prediction_and_is_never_negative(transform):
    table = noise_table().assign(y=lambda rows: np.exp(rows["x0"]))
    recipe = line_on("x0", transform=transform, scale=2 + np.tanh(column("x1")))
    fitted = Recipe.from_dict(json.loads(json.dumps(recipe.to_dict()))).fit(table, "y")
    far = table * 20
    np.testing.assert_allclose(fitted.formula("y")(far), recipe.fit(table, "y").predict(far), rtol=1e-11)
    assert fitted.predict(far).min() >= 0
    assert fitted.recipe.to_dict() == recipe.to_dict()


def test_a_saved_recipe_can_name_only_our_estimators():
    saved = {**line_on("x0").to_dict(), "estimator": {"class": "pathlib.Path", "params": {}}}
    with pytest.raises(ValueError, match="not one of"):
        Recipe.from_dict(saved)


def test_metrics_by_hand():
    metrics = error_metrics(np.array([1.0, 2, 4, 9]), np.array([2.0, 2, 2, np.nan]))
    assert (metrics["rmse"], metrics["mae"], metrics["mape_pct"]) == pytest.approx(((5 / 3) ** 0.5, 1, 50))
    assert np.isnan(metrics["r"])


def test_the_interval_takes_the_conformal_rank():
    assert Interval.fit(np.zeros(19), np.arange(1.0, 20)).radius == 18  # ⌈20 × 0.9⌉


def test_intervals_cover_nine_in_ten_new_cases_and_scale_with_the_target():
    rng = np.random.default_rng(0)
    predicted = rng.lognormal(0, 2, 6000)
    measured = predicted * rng.lognormal(0, 0.2, 6000)
    interval = Interval.fit(measured[:3000], predicted[:3000])
    assert interval.relative
    assert interval.radius == pytest.approx(1.645 * 0.2, rel=0.05)
    assert interval.covers(measured[3000:], predicted[3000:]).mean() == pytest.approx(0.9, abs=0.02)
