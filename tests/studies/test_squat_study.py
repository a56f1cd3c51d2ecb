import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tested_hulls import hull_in

from ferrylab.design.squat import completed, passage_of
from ferrylab.errors import InputError
from ferrylab.formula.program import Formula
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table
from ferrylab.io.table import Table
from ferrylab.models.predictor import Predictor
from ferrylab.models.recipe import Recipe
from ferrylab.naval.shallow_water.limits import METHODS
from ferrylab.naval.shallow_water.tuck import SlenderBody
from ferrylab.sample import SAMPLE_DATA, SAMPLE_FILES
from ferrylab.studies.context import Context
from ferrylab.studies.squat import study as squat
from ferrylab.studies.squat.campaign import synthetic_campaign
from ferrylab.studies.squat.models import features_with, squat_problem
from ferrylab.studies.squat.runs import at_ship_scale, pooled_spread_pct, spread_within, usable_runs
from ferrylab.studies.squat.theory import theory_of

SAMPLE = SAMPLE_DATA / "squat_container_ship.csv"
OFFSETS = "container_ship_offsets.csv"
LENGTHS = ["loa_m", "beam_m", "draught_m", "water_depth_m", "channel_width_m", "lateral_position_m"]
LENGTHS += ["side_bank_toe_m", "side_bank_height_m"]


@pytest.fixture(scope="module")
def sample():
    return read_table(SAMPLE, "squat", ReadOptions(**SAMPLE_FILES[SAMPLE.name]))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("squat")


@pytest.fixture(scope="module")
def offsets():
    return read_table(SAMPLE_DATA / OFFSETS, "offsets", ReadOptions(**SAMPLE_FILES[OFFSETS]))


@pytest.fixture(scope="module")
def result(sample, offsets, folder):
    return squat.run(Context({"squat": sample, "offsets": offsets}, folder, quick=True), squat.Settings())


@pytest.fixture(scope="module")
def champion(result, folder):
    return Predictor.load(folder / result.candidate.path)


def test_the_leaderboard_has_families_formulas_and_references(result):
    roles = {row["model"]: row["role"] for row in result.leaderboard}
    shapes = [f"ANFIS {shape}" for shape in ("triangular", "trapezoidal", "bell", "gaussian")]
    assert {roles[name] for name in [*shapes, "GMDH 2 layers", "GMDH 4 layers", "stepwise", "RBF"]} == {
        "family"
    }
    assert {roles[method.title] for method in METHODS.values()} == {"baseline"}
    assert {roles[f"printed {name}"] for name in ("ANFIS", "GMDH", "regression")} == {"reference"}
    assert not result.failures


def test_a_learned_model_beats_the_formulas_out_of_fold(result):
    assert result.metrics["best_learned_mape_pct"] < result.metrics["best_formula_mape_pct"]


def test_on_few_conditions_only_a_clear_lead_displaces_the_linear_correction(sample):
    runs = usable_runs(sample.frame)[0]
    problem = squat_problem(runs, "sinkage_m", [], group="condition", metric="mape_pct")
    linear, rival = Recipe("linear on Tuck"), Recipe("RBF on Tuck")
    lucky = np.where(runs.condition % 2, 1.05, 1.13)
    options = {linear: 1.1 * problem.measured, rival: lucky * problem.measured}
    assert problem.judge().error(options[rival]) < 10 and problem.choose(options) == [linear.name]
    assert problem.choose(options | {rival: 1.08 * problem.measured}) == [rival.name]


def test_formulas_score_as_they_calculate(result, sample):
    measured = sample.frame[["sinkage_fore_m", "sinkage_aft_m"]].max(axis=1)
    scores = {row["model"]: row["mape_pct"] for row in result.leaderboard}
    for method in METHODS.values():
        errors = method.squat_m(passage_of(completed(sample.frame))) / measured - 1
        assert scores[method.title] == pytest.approx(100 * errors.abs().mean())


def test_the_formula_of_tucks_theory_is_the_theory(result, folder, sample):
    theory = Predictor.load(folder / "models/tuck/model.json").predict(sample.frame).prediction
    runs = pd.read_csv(folder / "tuck.csv")
    assert list(theory) == pytest.approx(list(runs.tuck_squat_m))
    assert (runs.tuck_squat_m / runs.sinkage_m - 1).abs().mean() < 0.15


def test_the_correction_carries_to_the_duisburg_hull(result, folder, realfiles):
    hull = hull_in(realfiles / "hulls/dtc_offsets.csv", 0.163)
    runs = pd.read_csv(realfiles / "dtc_squat.csv").assign(block_coefficient=0.661)
    runs["tuck_squat_m"] = SlenderBody.of(hull).squat_m(passage_of(completed(runs)))
    answers = Predictor.load(folder / "models/linear-on-tuck/model.json").predict(runs)
    assert list(answers.prediction) == pytest.approx(list(runs.sinkage_fore_m), rel=0.12)


def test_without_offsets_the_form_comes_from_the_particulars_and_the_study_says_so(sample, offsets):
    runs = usable_runs(sample.frame)[0]
    assumed, known = theory_of(runs), theory_of(runs, offsets)
    assert "add its offsets" in assumed.remarks[0] and not known.remarks
    assert list(assumed.runs.tuck_squat_m) == pytest.approx(list(known.runs.tuck_squat_m), rel=0.3)


def test_each_tested_hull_is_predicted_on_its_own_form():
    runs = pd.DataFrame(
        {"hull": ["A", "A", "B", "C"], "beam_m": [0.66, 0.66, 0.6, 0.66], "lcf_pct": [-7, -7, 2, 2]}
    ).assign(lpp_m=4, draught_m=0.16, block_coefficient=0.6, lcb_pct=-2, water_depth_m=0.24, speed_m_s=0.6)
    theory = theory_of(runs)
    cases = completed(runs).clip(upper=1e9).assign(tuck_squat_m=0.0)
    found, own = Formula.of(theory.expression)(cases), theory.runs.tuck_squat_m
    assert list(found[:3]) == pytest.approx(list(own[:3]), rel=1e-3)
    # C has the proportions of A, and another form.
    assert [remark[:11] for remark in theory.remarks if "do not tell" in remark] == ["For C give "]


def test_the_report_draws_the_papers_figures(result, folder):
    shown = {block.path for part in result.sections for block in part.blocks if block.type == "picture"}
    assert {"gmdh_networks.png", "anfis_network.png", "convergence.png", "squat_by_run.png"} <= shown
    assert all((folder / path).stat().st_size > 5000 for path in shown)


def test_limits_and_warnings_are_said(result):
    assert "does not carry to other hulls" in result.limits[0] and "Lpp = 0.918 LOA" in result.limits[2]
    assert "Never use them for clearance" in result.model_dump_json()


def test_a_condition_stays_in_one_fold(result, folder, sample):
    folds = pd.read_csv(folder / "held_out_predictions.csv").fold
    by_condition = folds.groupby([sample.frame.water_depth_m, sample.frame.speed_m_s.round(2)])
    assert by_condition.nunique().max() == 1 and by_condition.size().max() == 5


@given(st.floats(0.5, 90))
def test_the_champion_follows_froudes_law(champion, sample, scale):
    model = sample.frame
    ship = (model[LENGTHS] * scale).assign(
        block_coefficient=model.block_coefficient,
        side_bank_slope=model.side_bank_slope,
        speed_kn=model.speed_m_s * scale**0.5 * 3600 / 1852,
        propeller_rate_1_s=model.propeller_rate_1_s / scale**0.5,
    )
    small, large = champion.predict(model), champion.predict(ship)
    assert large[["prediction", "upper"]].to_numpy() == pytest.approx(
        scale * small[["prediction", "upper"]].to_numpy()
    )
    assert list(large.in_domain) == list(small.in_domain) and small.in_domain.all()


def test_the_domain_flags_other_forms_canals_and_speeds(champion):
    ship = {
        "lpp_m": 331,
        "beam_m": 42.8,
        "draught_m": 14.5,
        "block_coefficient": 0.66,
        "water_depth_m": 19.6,
        "speed_kn": 11,
    }
    changes = [{}, {"block_coefficient": 0.8}, {"lpp_m": 230}, {"channel_width_m": 200}, {"speed_kn": 19}]
    answers = champion.predict(pd.DataFrame([ship | change for change in changes]))
    assert list(answers.in_domain) == [True, False, False, False, False]
    assert [reason.split()[0] for reason in answers.reason[1:]] == ["C_B", "L/B", "width", "Fn_h"]
    # Tuck and Hooft's 1.46·(∇/L²)·F²/β, for a towed hull that hardly trims.
    assert answers.prediction[0] == pytest.approx(0.33, rel=0.2) and "open water" in answers.assumptions[0]


def test_the_original_table_works_with_constants(tmp_path):
    particulars = {"loa_m": 4.332, "beam_m": 0.53, "block_coefficient": 0.66, "channel_width_m": 7.0}
    pd.read_csv(SAMPLE).drop(columns=list(particulars)).to_csv(tmp_path / "runs.csv", index=False)
    with pytest.raises(InputError, match="constants"):
        read_table(tmp_path / "runs.csv", "squat")
    runs, set_aside = usable_runs(
        read_table(tmp_path / "runs.csv", "squat", ReadOptions(constants=particulars)).frame
    )
    assert (len(runs), len(set_aside), runs.condition.nunique()) == (25, 0, 12)


def test_the_published_workbook_gives_the_samples_runs(realfiles, sample):
    options = ReadOptions(constants={"loa_m": 4.332, "beam_m": 0.53, "block_coefficient": 0.66})
    runs, _ = usable_runs(read_table(realfiles / "bank_effects_subset2.xlsx", "squat", options).frame)
    assert list(runs.s_star) == pytest.approx(list(usable_runs(sample.frame)[0].s_star[15:]), rel=0.005)


def test_repeats_are_found_and_their_spread_is_measured(sample):
    once = sample.frame.iloc[:4]
    factors = ((0.997, 0.98), (1, 1), (1.003, 1.02))
    repeated = [once.assign(speed_m_s=once.speed_m_s * v, sinkage_aft_m=0.02 * s) for v, s in factors]
    runs, _ = usable_runs(pd.concat([*repeated, sample.frame.iloc[4:8]]))
    spread = spread_within(runs, "repeat")
    assert list(spread.runs) == [3] * 4 and pooled_spread_pct(spread) == pytest.approx(2.0)
    assert runs.condition.nunique() == 4


def test_a_fine_sweep_of_speeds_is_not_one_condition(sample):
    sweep = sample.frame.iloc[[0] * 100].assign(speed_m_s=np.linspace(0.4, 0.8, 100))
    assert usable_runs(sweep)[0].groupby("condition").speed_m_s.agg(np.ptp).max() < 0.05 * 0.8


def test_unusable_runs_are_listed(sample):
    frame = sample.frame.copy()
    frame.loc[0, "speed_m_s"], frame.loc[1, "speed_m_s"] = 0.0, 1.6
    frame.loc[2, ["sinkage_fore_m", "sinkage_aft_m"]] = -0.002
    frame.loc[3, ["sinkage_fore_m", "sinkage_aft_m"]] = np.nan
    runs, set_aside = usable_runs(frame)
    assert len(runs) == 21 and list(set_aside.source_row) == [2, 3, 4, 5]
    for reason, word in zip(set_aside.reason, ("rest", "critical", "positive down", "missing"), strict=True):
        assert word in reason


def test_too_few_conditions_stop_the_study(sample, tmp_path):
    with pytest.raises(InputError, match="5 conditions"):
        squat.run(Context({"squat": Table("squat", sample.frame.iloc[:8])}, tmp_path), squat.Settings())


def test_named_columns_become_inputs(sample):
    runs, _ = usable_runs(sample.frame, ["heading_deg"])
    assert list(features_with(["heading_deg"])) == ["C_B", "delta", "Fn_h", "heading_deg"]
    domain = squat_problem(runs, "sinkage_m", ["heading_deg"]).fit_domain()
    assert "heading_deg" in domain.reasons(runs.assign(heading_deg=-90.0))[0]
    with pytest.raises(InputError, match=r"'sinkage_aft_m'.*heading_deg"):
        usable_runs(sample.frame, ["sinkage_aft_m"])


def test_ship_scale(sample):
    ship = at_ship_scale(usable_runs(sample.frame.assign(lpp_m=4.0))[0], 256.0).iloc[0]
    assert [ship.squat_m, ship.speed_kn] == pytest.approx([64 * 0.00239, 8 * 0.458 * 3600 / 1852])


def test_the_campaign_covers_the_papers_matrix():
    runs, _ = usable_runs(synthetic_campaign().frame)
    assert len(runs) == 82 and runs.series.nunique() == 8 and runs.depth_froude.max() <= 0.6 + 1e-9
    assert set(runs.depth_ratio.round(2)) == {1.05, 1.1, 1.15, 1.2}
    assert (runs.sinkage_m < runs.water_depth_m - runs.draught_m).all()


def test_the_papers_protocol_on_the_synthetic_campaign(tmp_path):
    result = squat.run(Context({}, tmp_path, quick=True), squat.Settings(protocol="paper", synthetic=True))
    errors = pd.DataFrame(result.leaderboard).set_index("model")
    assert result.headline.startswith("Synthetic data.") and result.candidate is None and not result.failures
    assert "60 training runs" in result.headline and "22 test runs" in result.headline
    assert errors.train_mse["ANFIS gaussian"] < errors.train_mse["stepwise"] / 5
    held_out = pd.read_csv(tmp_path / "held_out_predictions.csv")
    assert errors.test_mse["stepwise"] == pytest.approx(((held_out.stepwise - held_out.actual) ** 2).mean())


def test_three_hulls_are_folded_by_hull(tmp_path):
    runs = synthetic_campaign().frame.iloc[::3]
    third = runs[runs.block_coefficient == 0.7].assign(hull="third", block_coefficient=0.6)
    frame = pd.concat([runs, third.assign(sinkage_m=third.sinkage_m * 6 / 7)], ignore_index=True)
    result = squat.run(Context({"squat": Table("squat", frame)}, tmp_path, quick=True), squat.Settings())
    folds = pd.read_csv(tmp_path / "held_out_predictions.csv").fold
    assert list(folds.groupby(frame.hull).nunique()) == [1, 1, 1] and folds.nunique() == 3
    assert not any("other hulls" in limit for limit in result.limits)
