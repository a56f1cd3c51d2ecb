from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from studied_workspace import with_power

from ferrylab.design.rules.eexi import screen_fleet
from ferrylab.errors import InputError
from ferrylab.formula.export import formula_text
from ferrylab.io.reader import read_table
from ferrylab.io.tables.checks import split_good_rows
from ferrylab.sample import SAMPLE_DATA
from ferrylab.studies.context import Context
from ferrylab.studies.families import FAMILIES
from ferrylab.studies.power import study as power
from ferrylab.studies.power.accuracy import _from_older_ships
from ferrylab.studies.power.paper import split_rows
from ferrylab.studies.power.preparation import outlier_reasons
from ferrylab.studies.power.recipes import power_recipes
from ferrylab.studies.regression import compare
from ferrylab.workspace.champions import load_champion
from ferrylab.workspace.saved_models import load_study_model

INPUTS = ["lpp_m", "beam_m", "draught_m", "dwt_t", "speed_kn"]
ORDINARY = [
    (170, 27, 6.5, 5000, 22),
    (200, 30, 6.8, 9000, 22),
    (140, 22, 5.5, 2500, 25),
    (100, 19, 4.5, 1200, 16),
]


@pytest.fixture(scope="module")
def table():
    return read_table(SAMPLE_DATA / "ferries.csv", "fleet")


@pytest.fixture(scope="module")
def champion():
    return load_champion(with_power()[0], "power")


def problem_of(table, **settings):
    settings = power.Settings(**settings)
    ships, _ = power.select_ships(table, screen_fleet(table.frame), settings)
    return power.power_problem(ships, settings)


def recipe_named(name, years):
    return next(recipe for recipe in power_recipes(years, 0, False) if recipe.name == name)


def test_every_model_is_scored_on_all_225_ships():
    _, result = with_power()
    board = pd.DataFrame(result.leaderboard).set_index("model")
    assert not result.failures
    assert {*FAMILIES, "Admiralty coefficient", "least squares on logarithms", "paper's MLR recipe"} < {
        *board.index
    }
    assert (board["rows"] == 225).all()
    assert board.loc[board["role"] == "reference", "mape_pct"].to_dict() == pytest.approx(
        {"printed network": 23, "printed ANFIS": 23, "printed MLR": 30}, abs=1
    )
    assert result.metrics["mape_pct"] < board.loc["Admiralty coefficient", "mape_pct"]


def test_the_band_holds_with_the_build_year_and_without():
    metrics = with_power()[1].metrics
    assert 85 <= metrics["coverage_pct"] <= 95
    assert 85 <= metrics["five_inputs_coverage_pct"] <= 95
    assert metrics["five_inputs_mape_pct"] != metrics["mape_pct"]


def test_the_band_is_wider_for_a_small_ferry_and_holds_for_each_size(champion):
    small, large = champion.predict(pd.DataFrame([(60, 14, 3, 400, 12), ORDINARY[1]], columns=INPUTS)).iloc
    assert small["in_domain"]
    assert np.log(small["upper"] / small["lower"]) > 1.4 * np.log(large["upper"] / large["lower"])
    kinds = pd.read_csv(with_power()[0].study_folder("power") / "error_by_kind.csv")
    assert kinds["count"][:3].sum() == 225
    assert np.average(kinds["mape_pct"][:3], weights=kinds["count"][:3]) == pytest.approx(
        with_power()[1].metrics["mape_pct"]
    )
    assert 85 <= np.average(kinds["coverage_pct"][:2], weights=kinds["count"][:2]) <= 95
    assert 85 <= kinds["coverage_pct"][2] <= 95
    assert kinds["ships"].iloc[-1].startswith("built after 20")


def test_a_recent_japanese_ferry_gets_less_power_and_an_old_one_the_same(champion):
    ships = pd.DataFrame([(185, 27, 6.8, 6500, 23)] * 2, columns=INPUTS).assign(year_built=[2018, 1980])
    ratios = champion.formula(ships.assign(flag=" JPN")) / champion.formula(ships.assign(flag="Italy"))
    assert (ratios[0] < 0.85, ratios[1]) == (True, 1)


def test_the_newest_ships_power_cannot_reach_the_error_stated_for_newer_ships(table):
    problem, years = problem_of(table, outlier_alpha=0)
    doubled = problem.measured * np.where(problem.table["year_built"] > 2010, 2, 1)
    problems = problem, replace(problem, table=problem.table.assign(main_power_kw=doubled))
    recipes = [recipe_named("linear", years)]
    before, after = (_from_older_ships(compare(each, recipes, quick=True)[0]) for each in problems)
    assert before[0] <= 2010
    assert np.isfinite(before[1]).sum() == (problem.scored & (problem.table["year_built"] > before[0])).sum()
    np.testing.assert_array_equal(before[1], after[1])


def test_the_simplest_formula_is_printed_and_answers_near_the_champion(champion):
    workspace, result = with_power()
    simplest, ships = load_study_model(workspace, "power", "simplest"), pd.DataFrame(ORDINARY, columns=INPUTS)
    assert result.formula.splitlines()[1].startswith("  main_power_kw = ")
    assert "volume^(2/3) * speed_kn^3" in result.formula and "main_power_kw" not in result.headline
    assert f"{result.metrics['simplest_mape_pct']:.3g} %" in simplest.error
    assert len(formula_text(simplest.formula)) < 1500
    assert simplest.formula(ships) == pytest.approx(champion.formula(ships), rel=0.25)


def test_the_funnel_accounts_for_every_row(table):
    folder = with_power()[0].study_folder("power")
    counts, ships = (pd.read_csv(folder / name) for name in ("funnel.csv", "funnel_ships.csv"))
    counts = counts.set_index("step")
    assert counts.loc[["rows read", "incomplete"], "ships"].tolist() == [421, 225]
    moved = (counts["removed"] + counts["added"]).drop(["rows read", "validation"])
    assert ships["step"].value_counts().to_dict() == moved[moved > 0].to_dict()
    assert ships["reason"].notna().all()
    problem, _ = problem_of(table)
    assert counts["ships"].iloc[-1] == len(problem.preparations["filtered"](problem.table))
    assert len(pd.read_csv(folder / "fleet.csv")) == 225


def test_rows_that_fail_validation_head_the_funnel(table):
    spoiled = split_good_rows(
        replace(table, frame=table.frame.assign(beam_m=table.frame["beam_m"].replace(12.6, -1)))
    )
    _, funnel = power.select_ships(spoiled, screen_fleet(spoiled.frame), power.Settings())
    assert funnel.counts()["ships"][0] == 421
    assert funnel.counts()["removed"][1] == (table.frame["beam_m"] == 12.6).sum()
    assert funnel.ships()["reason"][0].startswith("beam_m -1 is outside")


def test_a_held_out_ships_power_cannot_reach_its_own_prediction(table):
    problem, years = problem_of(table)
    recipes = [recipe_named("linear", years)]
    before, _ = compare(problem, recipes)
    held_out = before.splits.folds == 0
    changed = problem.table.assign(main_power_kw=problem.measured * np.where(held_out, 5, 1))
    after, _ = compare(replace(problem, table=changed), recipes)
    first, second = before.trials[0].held_out, after.trials[0].held_out
    assert first[held_out & problem.scored] == pytest.approx(second[held_out & problem.scored], rel=1e-12)
    assert not np.allclose(first[~held_out & problem.scored], second[~held_out & problem.scored])
    assert (pd.Series(before.splits.folds).groupby(problem.table["ship_class"]).nunique() == 1).all()


def test_a_plain_table_of_six_columns_is_enough(table):
    plain = table.frame[["loa_m", *INPUTS[1:], "main_power_kw"]]
    problem, years = problem_of(replace(table, frame=plain))
    comparison, failures = compare(problem, [recipe_named("linear", years)])
    assert (years, failures) == (None, {})
    assert comparison.verdict.metrics["mape_pct"] < 20


def test_too_few_ships_stop_the_study(table):
    with pytest.raises(InputError, match=r"only \d ships have length"):
        problem_of(replace(table, frame=table.frame.head(12)))


@pytest.mark.parametrize(
    ("ship", "reason"),
    [
        ((150, 24, 6, 4000, 40), "froude_number"),
        ((200, 16, 6.5, 6000, 23), "length_over_beam"),
        ((170, 27, 6.5, 5e6, 22), "deadweight_ratio"),
        ((200, 26, 6.8, 6000, 35), "speed_kn"),
        ((75, 10, 2.8, 500, 15), "no case in the data is near"),
    ],
)
def test_odd_ships_are_flagged_with_the_reason(champion, ship, reason):
    answer = champion.predict(pd.DataFrame([ship], columns=INPUTS)).iloc[0]
    assert not answer["in_domain"]
    assert reason in answer["reason"]


def test_ordinary_ferries_pass(champion):
    answers = champion.predict(pd.DataFrame(ORDINARY, columns=INPUTS))
    assert answers["in_domain"].all()
    assert (answers["assumptions"] == "built in 2019 or later; not under the Japanese flag").all()
    fleet = pd.read_csv(with_power()[0].study_folder("power") / "fleet.csv")
    assert champion.predict(fleet)["in_domain"].mean() > 0.98


def test_a_new_ships_power_rises_with_speed_and_a_future_year_is_not_extrapolated(champion):
    fleet = pd.read_csv(with_power()[0].study_folder("power") / "fleet.csv").drop(columns="year_built")
    speeds = [fleet["speed_kn"] * factor for factor in np.linspace(0.7, 1.3, 13)]
    assert (np.diff([champion.formula(fleet.assign(speed_kn=speed)) for speed in speeds], axis=0) > 0).all()
    assert champion.formula(fleet.assign(year_built=2040)) == pytest.approx(champion.formula(fleet))


@given(st.lists(st.floats(0.01, 1e6), min_size=5, max_size=5))
def test_power_is_never_negative(champion, ship):
    answer = champion.predict(pd.DataFrame([ship], columns=INPUTS)).iloc[0]
    assert 0 <= answer["lower"] <= answer["prediction"] <= answer["upper"]


def test_outliers_are_those_that_a_fit_without_them_rejects(table):
    ships = table.frame.dropna(subset=["dwt_t", "speed_kn", "main_power_kw"])
    design, measured = (
        np.c_[np.ones(len(ships)), ships[["dwt_t", "speed_kn"]]],
        ships["main_power_kw"].to_numpy(),
    )
    expected = []
    for row in range(len(ships)):
        x, y = np.delete(design, row, 0), np.delete(measured, row)
        weights, squares = np.linalg.lstsq(x, y)[:2]
        variance = squares[0] / (len(y) - 3) * (1 + design[row] @ np.linalg.solve(x.T @ x, design[row]))
        expected.append(
            2 * stats.t.sf(abs(measured[row] - design[row] @ weights) / variance**0.5, len(y) - 3) < 0.05
        )
    assert any(expected)
    assert outlier_reasons(ships, 0.05, as_paper=True).str.contains("deadweight").tolist() == expected
    assert (outlier_reasons(ships, 0, as_paper=True) == "").all()


def test_a_slip_in_power_is_an_outlier_but_an_odd_deadweight_only_in_the_paper(table):
    ships = table.frame.dropna(subset=["loa_m", *INPUTS[1:], "main_power_kw"])
    ferry = ships[ships["name"] == "Armorique (2009)"]
    odd = [
        ferry.assign(main_power_kw=2400),
        ferry.assign(main_power_kw=2400, dwt_t=np.nan),
        ferry.assign(dwt_t=42_000),
    ]
    ships = pd.concat([ships, *odd], ignore_index=True)
    assert outlier_reasons(ships, 0.05, as_paper=False).str.startswith("low power").tail(3).tolist() == [
        True,
        True,
        False,
    ]
    assert outlier_reasons(ships, 0.05, as_paper=True).iloc[-1] == "low power for its deadweight and speed"


def test_the_papers_split():
    parts = split_rows(100, 3)
    assert [len(part) for part in parts] == [70, 15, 15]
    assert sorted(np.concatenate(parts)) == list(range(100))


def test_the_paper_protocol_keeps_only_complying_ships_and_stands_beside_the_papers_tables(table, tmp_path):
    result = power.run(Context({"fleet": table}, tmp_path, quick=True), power.Settings(protocol="paper"))
    assert (result.candidate, result.failures) == (None, {})
    funnel = pd.read_csv(tmp_path / "funnel.csv").set_index("step")["ships"]
    screen = pd.read_csv(tmp_path / "eexi.csv")
    assert (
        funnel["EEXI filter"]
        == ((screen["eexi_status"] == "complies") & table.frame["speed_kn"].notna()).sum()
    )
    section = next(section for section in result.sections if "paper's tables" in section.title)
    best, mean = (pd.DataFrame(block.rows).set_index("model") for block in section.blocks[1:])
    assert (best.loc["network", "paper_mae_test"], mean.loc["MLR", "paper_r_test"]) == (0.03181, 0.923214)
    assert (best["mae_test"] < mean["mae_test"][best.index]).all()
    pictures = {block.path for part in result.sections for block in part.blocks if block.type == "picture"}
    assert {"histograms", "compliance", "outliers", "best_network", "anfis_surfaces", "test_ships"} < {
        path.stem for path in tmp_path.glob("*.png") if path.name in pictures
    }
    assert all((tmp_path / name).is_file() for run in result.runs for name in run.artifacts)
