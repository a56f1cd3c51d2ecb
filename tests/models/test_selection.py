"""The race, the average, the stated error's uncertainty, the band's width and the simplest formula."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ferrylab.formula import Formula, Input, column
from ferrylab.models.recipe import Recipe
from ferrylab.models.selection.choice import Judge
from ferrylab.models.selection.comparison import Comparison
from ferrylab.models.selection.domain import Domain
from ferrylab.models.selection.problem import Problem
from ferrylab.models.selection.simplest import simplest_formula
from ferrylab.models.selection.splits import Splits
from ferrylab.released.models import try_recipe
from ferrylab.studies.families import make_estimator
from ferrylab.studies.jobs import run_in_turn
from ferrylab.studies.regression import compare
from ferrylab.studies.statements import stated_error

NAMES = [f"x{k}" for k in range(8)]


def gauges(rows=120, seed=0):
    """Synthetic: x0 to x2 each read y with the same noise, and the others read nothing."""
    rng = np.random.default_rng(seed)
    y = rng.normal(size=rows)
    table = pd.DataFrame(rng.normal(size=(rows, 8)), columns=NAMES)
    table[NAMES[:3]] = y[:, None] + 0.3 * table[NAMES[:3]]
    return table.assign(y=y, hull=np.arange(rows) // 3)


def problem_of(table, **options):
    return Problem(table, "y", [Input(name) for name in NAMES if name in table], group="hull", **options)


def on_each(family="linear", **settings):
    return [Recipe(name, make_estimator(family, **settings), {name: column(name)}) for name in NAMES]


def judge_of(measured, metric="mae"):
    return Judge(measured, np.arange(len(measured)), metric, np.ones(len(measured), dtype=bool))


def test_equals_are_averaged_into_one_formula_that_beats_each():
    table = gauges()
    comparison, _ = compare(problem_of(table), on_each())
    board, champion = comparison.leaderboard.set_index("model"), comparison.champion
    assert board.index[0] == champion.recipe.name == "average of 3"
    assert board.loc[NAMES, "standing"].tolist() == ["in the average"] * 3 + ["worse"] * 5
    assert comparison.verdict.metrics["rmse"] < board.loc[NAMES, "rmse"].min()
    expected = np.mean([np.polyval(np.polyfit(table[x], table["y"], 1), table[x]) for x in NAMES[:3]], axis=0)
    np.testing.assert_allclose(champion.fitted.formula("y")(table), expected, atol=1e-9)
    again = Recipe.from_dict(json.loads(json.dumps(champion.recipe.to_dict())))
    np.testing.assert_allclose(again.fit(table, "y").predict(table), expected, atol=1e-9)


def test_neither_the_groups_labels_nor_the_order_of_rows_changes_the_stated_error():
    table = gauges()
    other = table.sample(frac=1, random_state=1).assign(hull=lambda rows: (rows["hull"] * 7 % 40).astype(str))
    first, second = (compare(problem_of(rows), on_each()[:4])[0] for rows in (table, other))
    assert len(first.unseen) == 2
    assert first.verdict.metrics == pytest.approx(second.verdict.metrics, rel=1e-12)


@pytest.mark.slow
def test_hopeless_recipes_stop_early_but_no_row_bears_on_what_is_dropped_for_it():
    table, fits = gauges(60), {}

    def counting(jobs):
        fits.update({job.name: fits.get(job.name, 0) + len(job.args[2]) for job in jobs})
        return run_in_turn(jobs)

    recipes = on_each("Gaussian process")
    before, _ = compare(problem_of(table), recipes, 0, counting, quick=True, keep_models=False)
    assert [fits[name] for name in NAMES[3:]] == [3] * 5
    assert (before.leaderboard.set_index("model").loc[NAMES[3:], "standing"] == "dropped early").all()
    assert np.isfinite(before.trials[-1].fitted.predict(table)).all()
    for block in (0, 3):
        rows = before.splits.blocks == block
        changed = table.assign(y=table["y"].mask(rows, 50 * table["x7"]))
        after, _ = compare(problem_of(changed), recipes, quick=True, keep_models=False)
        for old, new in zip(before.trials, after.trials, strict=True):
            np.testing.assert_array_equal(old.inner[block], new.inner[block])
        np.testing.assert_array_equal(after.unseen[0, rows], before.unseen[0, rows])


def test_trials_made_one_by_one_give_the_first_deals_verdict():
    problem, recipes = problem_of(gauges()), on_each()[:4]
    splits = Splits.of(problem, 0)
    by_hand = Comparison(problem, splits, [try_recipe(problem, splits, recipe) for recipe in recipes])
    np.testing.assert_allclose(by_hand.verdict.predicted, compare(problem, recipes)[0].verdict.predicted)


@pytest.mark.parametrize("metric", ["rmse", "mae"])
def test_the_standard_error_is_the_scatter_between_samples_of_groups(metric):
    rng, groups = np.random.default_rng(0), np.arange(400) // 4
    judge = replace(judge_of(np.zeros(400), metric), groups=groups)
    samples = rng.normal(size=(400, 100))[:, groups] + 0.3 * rng.normal(size=(400, 400))
    stated = np.mean([judge.standard_error([sample]) for sample in samples])
    assert stated == pytest.approx(np.std([judge.error(sample) for sample in samples]), rel=0.1)


def test_a_gap_is_real_where_scipys_signed_rank_test_finds_it():
    rng, judge, found = np.random.default_rng(0), judge_of(np.zeros(40)), []
    for _ in range(40):
        own, rival = np.abs(rng.normal(size=(2, 40)) * [[1.4], [1]])
        test = stats.wilcoxon(own, rival, alternative="greater", method="approx")
        found.append((judge.clearly_worse(own, rival), test.pvalue < 0.025))
    assert all(ours == theirs for ours, theirs in found)
    assert 5 < sum(ours for ours, _ in found) < 35


def test_the_band_follows_a_scatter_that_falls_with_size():
    rng = np.random.default_rng(0)
    size = rng.uniform(40, 200, 3000)
    table = pd.DataFrame({"x0": size, "y": size**2 * rng.lognormal(0, 15 / size), "hull": np.arange(3000)})
    recipe = Recipe("square", scale=column("x0") ** 2)
    comparison, _ = compare(problem_of(table, metric="mape_pct", scatter=column("x0")), [recipe])
    interval, spread = comparison.band(comparison.champion)
    reach = interval.radius * spread(pd.DataFrame({"x0": [60.0, 180.0]}))
    assert reach == pytest.approx(1.645 * 15 / np.array([60, 180]), rel=0.1)
    for rows in (size < 80, size > 160):
        assert comparison.verdict.covered[rows].mean() == pytest.approx(0.9, abs=0.04)


def test_the_simplest_formula_is_the_power_law_without_the_idle_inputs():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.uniform(1, 9, (150, 4)), columns=NAMES[:4]).assign(hull=np.arange(150))
    table["y"] = 2.5 * table["x0"] ** 3 / table["x2"] ** 0.5 * rng.lognormal(0, 0.02, 150)
    features = {name: np.log(column(name)) for name in NAMES[:4]}
    recipe = Recipe("all", make_estimator("stepwise"), features, transform="log")
    simplest = simplest_formula(compare(problem_of(table, metric="mape_pct"), [recipe])[0])
    assert [item.name for item in simplest.formula.inputs] == ["x0", "x2"]
    assert simplest.formula(pd.DataFrame({"x0": [2.0], "x2": [4.0]})) == pytest.approx([10], rel=0.01)
    assert simplest.metrics["mape_pct"] == pytest.approx(2 * np.sqrt(2 / np.pi), rel=0.15)
    assert "exp" not in json.dumps(simplest.formula.to_dict())


@pytest.mark.parametrize("transform", ["identity", "log", "sqrt"])
def test_the_printed_formula_has_the_error_that_is_stated(transform):
    table = gauges(300).assign(y=lambda rows: 1 + (rows["x3"] * rows["x4"]) ** 2 / 9 + abs(rows["x0"] + 5))
    features, scale = {name: column(name) for name in NAMES[:5]}, 2 + np.tanh(column("x5")) / 9
    recipe = Recipe("all", make_estimator("stepwise"), features, scale, transform)
    simplest = simplest_formula(compare(problem_of(table, metric="mae"), [recipe], quick=True)[0])
    formula = Formula.from_dict(simplest.formula.to_dict())
    assert np.abs(formula(table) - table["y"]).mean() == pytest.approx(simplest.metrics["mae"], rel=0.25)


def test_the_stated_error_says_when_the_inputs_tell_nothing():
    told, idle = (
        stated_error(compare(problem_of(gauges()), recipes, quick=True)[0])
        for recipes in (on_each()[:2], on_each()[3:])
    )
    assert told.endswith("of those rows.")
    assert "A constant does about as well" in idle


def test_the_stated_error_says_when_it_rests_on_few_groups_or_one_wild_one():
    table = gauges()
    few = compare(problem_of(table.assign(hull=np.arange(120) % 4)), on_each()[:1])[0]
    assert "With only 4 groups" in stated_error(few)
    table.loc[0, "x0"] = 30
    assert "One group makes" in stated_error(compare(problem_of(table), on_each()[:1], quick=True)[0])


def test_a_text_that_training_never_saw_is_outside_the_domain():
    problem = problem_of(gauges(), categories={"drive": ["twin", "pod"]}, domain={"x0": column("x0")})
    domain = Domain.from_dict(problem.fit_domain().to_dict())
    reasons = domain.reasons(pd.DataFrame({"x0": 0.0, "drive": [" Pod", "waterjet", None]}))
    assert reasons == ["", *['drive is none of "twin", "pod", and is taken as the first'] * 2]
    assert domain.describe().endswith('drive one of "twin", "pod"')
