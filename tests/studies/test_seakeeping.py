import runpy
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

from ferrylab.errors import InputError
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import merge_tables, read_table
from ferrylab.models.predictor import Predictor
from ferrylab.models.transfer.fit import Fitting, fit_curve
from ferrylab.models.transfer.response import load_responses
from ferrylab.sample import SAMPLE_DATA, SAMPLE_FILES
from ferrylab.studies.context import Context
from ferrylab.studies.seakeeping import study as seakeeping
from ferrylab.studies.seakeeping.curves import split_curves

FILES = ("delft372_head_waves.csv", "wigley3_head_waves.csv")
VECTOR = {"methods": ["vector"], "max_order": 4, "sea_states": [[2.0, 8.0]]}


@pytest.fixture(scope="module")
def table():
    return merge_tables(
        [read_table(SAMPLE_DATA / name, "rao", ReadOptions(**SAMPLE_FILES[name])) for name in FILES]
    )


@pytest.fixture(scope="module")
def study(table, tmp_path_factory):
    folder = tmp_path_factory.mktemp("seakeeping")
    context = Context(
        {"rao": table}, folder, quick=True, standing_recipe=asdict(Fitting("vector", max_order=2))
    )
    return seakeeping.run(context, seakeeping.Settings()), folder


@pytest.fixture(scope="module")
def champion(study):
    result, folder = study
    return Predictor.load(folder / result.candidate.path)


@pytest.fixture
def one_curve(table):
    return table.frame.query("hull == 'Delft 372' and froude_length == 0.6 and motion == 'heave'")


@pytest.fixture
def run_on(table, tmp_path):
    def run(frame, standing=None, **settings):
        context = Context({"rao": replace(table, frame=frame)}, tmp_path, standing_recipe=standing)
        return seakeeping.run(context, seakeeping.Settings(**VECTOR | settings))

    return run


def test_the_catamaran_is_predicted_better_than_by_the_peer_and_every_function_is_stable(table):
    fits = [fit_curve(measured.curve) for measured in split_curves(table.frame.query("hull == 'Delft 372'"))]
    assert len(fits) == 8
    assert np.mean([fit.loo_error for fit in fits]) < 0.155
    assert all(fit.function.is_stable for fit in fits)
    for fit in fits:  # in waves longer than any measured, nothing resonates unseen
        long_waves = fit.function(np.linspace(0, fit.curve.frequency_rad_s[0]))
        assert np.abs(long_waves).max() < 1.2 * max(fit.curve.amplitude[0], 1)


def test_every_run_has_the_same_metrics_and_its_files(study):
    result, folder = study
    pictures = [
        block.path for section in result.sections for block in section.blocks if block.type == "picture"
    ]
    assert len({tuple(run.metrics) for run in result.runs}) == 1
    assert {"Wigley III pitch Fr 0.3, vector fitting", "printed 30-knot heave"} < {
        run.name for run in result.runs
    }
    assert all(
        (folder / path).is_file() for path in [*pictures, *(a for run in result.runs for a in run.artifacts)]
    )
    assert result.leaderboard[0]["model"] == result.candidate.name == "genetic search"
    assert len(pd.read_csv(folder / "comfort.csv")) == 7 * 3 * 5
    assert any("outside the measured frequencies" in limit for limit in result.limits)


def test_a_different_standing_recipe_is_scored_on_the_same_data(study, table):
    errors = [fit_curve(m.curve, Fitting("vector", max_order=2)).loo_error for m in split_curves(table.frame)]
    assert study[0].candidate.standing_score == pytest.approx(np.mean(errors))


def test_the_champion_gives_each_curve_and_its_interval_holds_the_data(study, champion, table):
    answers = champion.predict(table.frame)
    by_wavelength = champion.predict(table.frame.drop(columns="encounter_frequency_rad_s"))
    assert by_wavelength["prediction"].to_numpy() == pytest.approx(answers["prediction"].to_numpy())
    assert answers["in_domain"].all()
    assert table.frame["amplitude"].between(answers["lower"], answers["upper"]).mean() > 0.88
    for response in load_responses(study[1] / "transfer_functions.json"):
        rows = table.frame.query("hull == @response.condition.hull and motion == @response.motion")
        rows = rows[rows["froude_length"] == response.condition.froude_length]
        expected = np.abs(response(rows["encounter_frequency_rad_s"].to_numpy()))
        assert answers["prediction"][rows.index].to_numpy() == pytest.approx(expected)


def test_the_champion_scales_to_a_ship_and_says_where_it_does_not_hold(champion):
    model = {"hull": "delft 372", "motion": "pitch", "froude_length": 0.45, "encounter_frequency_rad_s": 8.0}
    ship = {**model, "lpp_m": 75, "encounter_frequency_rad_s": 1.6, "froude_length": None, "speed_m_s": 12.2}
    odd = [
        {"hull": "barge"},
        {"froude_length": 0.52},
        {"encounter_frequency_rad_s": 1},
        {"encounter_frequency_rad_s": 30},
    ]
    answers = champion.predict(pd.DataFrame([model, ship, *(model | change for change in odd)]))
    assert answers["prediction"][1] == pytest.approx(answers["prediction"][0] / 25)
    assert answers["upper"][1] == pytest.approx(answers["upper"][0] / 25)
    assert np.isnan(answers["prediction"][2])
    assert answers["in_domain"].tolist() == [True, True, False, False, False, False]
    for reason, word in zip(answers["reason"][2:], ["hull", "froude_length", "below", "above"], strict=True):
        assert word in reason


def test_exported_python_gives_amplitude_and_phase(study):
    folder = study[1]
    response = next(
        r for r in load_responses(folder / "transfer_functions.json") if r.name == "Delft 372 heave Fr 0.6"
    )
    whole, amplitude, phase = (
        runpy.run_path(folder / "models" / name / "formula.py")["predict"](
            hull="Delft 372", motion="heave", froude_length=0.6, encounter_frequency_rad_s=9.0
        )
        for name in ("genetic-search", "delft-372-heave-fr-0-6", "delft-372-heave-fr-0-6-phase")
    )
    assert amplitude * np.exp(1j * np.radians(phase)) == pytest.approx(response(9.0))
    assert whole == pytest.approx(amplitude)


def test_a_short_curve_is_listed_and_the_rest_go_on_with_a_nested_error(run_on, one_curve):
    frame = pd.concat([one_curve, one_curve[:2].assign(hull="new")], ignore_index=True)
    result = run_on(frame, standing=asdict(Fitting("vector", max_order=4)))
    assert "too few frequencies (2)" in result.failures["new heave Fr 0.6"]
    assert 0 < result.metrics["fit_error"] < result.metrics["nested_error"] < 0.2
    assert result.candidate.standing_score == result.candidate.score


def test_the_first_runs_of_a_campaign_are_no_fault(run_on, one_curve):
    result = run_on(one_curve[:3])
    assert result.candidate is None
    assert "No curve has enough" in result.headline


def test_the_paper_protocol_puts_up_no_candidate(run_on, one_curve):
    assert run_on(one_curve, protocol="paper").candidate is None


def test_a_curve_without_length_or_speed_is_fitted_but_not_taken_to_sea(run_on, one_curve, tmp_path):
    result = run_on(one_curve.drop(columns=["hull", "lpp_m", "froude_length", "speed_m_s"]))
    assert any("has no sea states" in limit for limit in result.limits)
    answers = Predictor.load(tmp_path / result.candidate.path).predict(
        one_curve[["motion", "encounter_frequency_rad_s"]]
    )
    assert answers["prediction"].to_numpy() == pytest.approx(one_curve["amplitude"].to_numpy(), abs=0.3)


def test_pitch_without_a_unit_is_refused(run_on, one_curve):
    with pytest.raises(InputError, match="row 26, column amplitude: the unit of pitch is not declared"):
        run_on(one_curve.assign(motion="pitch", amplitude_unit=None))


def test_runs_at_nearly_one_speed_make_one_curve(one_curve):
    wobble = np.linspace(0.995, 1.005, len(one_curve))
    runs = one_curve.assign(
        speed_m_s=one_curve["speed_m_s"] * wobble, source_file=[f"run{n}.dat" for n in wobble]
    )
    (measured,) = split_curves(runs.drop(columns=["hull", "froude_length"]))
    assert measured.name == "unnamed hull heave Fr 0.6"


def test_pitch_that_looks_bow_up_or_too_steep_is_warned_of(table):
    pitch = table.frame.query("froude_length == 0.2 and motion == 'pitch'")
    assert "bow up" in split_curves(pitch.assign(phase_deg=pitch["phase_deg"] + 180))[0].warnings[0]
    assert (
        "Check its unit"
        in split_curves(pitch.assign(amplitude=np.degrees(pitch["amplitude"])))[0].warnings[0]
    )
