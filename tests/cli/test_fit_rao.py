import numpy as np
import pandas as pd
import pytest

from ferrylab.models.transfer.printed import PRINTED
from ferrylab.models.transfer.response import load_responses
from ferrylab.sample import SAMPLE_DATA

DELFT = SAMPLE_DATA / "delft372_head_waves.csv"
ONE_SPEED = (DELFT, "--length", 3, "--at-froude", 0.6)
BRIEF = (*ONE_SPEED, "--method", "vector")
JSON = ("--format", "json")


def response(row, frequency):
    return np.polyval(row["numerator"], 1j * frequency) / np.polyval(row["denominator"], 1j * frequency)


@pytest.fixture
def printed(tmp_path):
    frequency = np.linspace(0.3, 2.5, 12)
    rows = [
        {
            "motion": motion,
            "encounter_frequency_rad_s": w,
            "amplitude": abs(f(w)),
            "phase_deg": np.angle(f(w), deg=True),
        }
        for motion, f in PRINTED.items()
        for w in frequency
    ]
    pd.DataFrame(rows).to_csv(tmp_path / "printed.csv", index=False)
    return tmp_path / "printed.csv"


def test_the_long_form_gives_polynomials_in_its_own_numbers(cli, printed):
    answer = cli("fit-rao", printed, *JSON)
    for row, function in zip(answer.rows, PRINTED.values(), strict=True):
        assert row["motion"] == function.motion
        assert response(row, 1.234) == pytest.approx(function(1.234), rel=2e-3)
        assert row["j"] > 1e4 and row["loo_error"] < 0.05
    assert "unit of pitch is not declared" in answer.err


def test_pitch_without_a_unit_is_not_scaled(cli, printed):
    answer = cli("fit-rao", printed, "--length", 110, "--ship-length", 90)
    assert answer.code == 2
    assert "printed.csv, row 14, column amplitude" in answer.err and "--pitch-unit" in answer.err


def test_another_form_of_the_same_curves_gives_the_same_functions(cli, tmp_path):
    runs = pd.read_csv(DELFT).query("froude_length == 0.6")[::-1]
    k = 2 * np.pi / (3 * runs["wavelength_over_length"])
    other = {
        "Wave frequency (rad/s)": np.sqrt(9.81 * k),
        "Speed (m/s)": 0.6 * np.sqrt(9.81 * 3),
        "Heave": runs["heave_over_wave_amplitude"],
        "Heave phase (deg)": -runs["heave_phase_deg"],
        "Pitch (deg/m)": np.degrees(k * runs["pitch_over_wave_slope"]),
        "Pitch phase (rad)": -np.radians(runs["pitch_phase_deg"]),
    }
    pd.DataFrame(other).round(6).to_csv(tmp_path / "other.csv", index=False)
    first, second = cli("fit-rao", *ONE_SPEED, *JSON), cli("fit-rao", tmp_path / "other.csv", *JSON)
    assert first.err == ""
    assert second.err.count("only with the opposite phase sign") == 1
    for one, two in zip(first.rows, second.rows, strict=True):
        assert two["denominator"] == pytest.approx(one["denominator"], rel=1e-3)
        assert two["numerator"] == pytest.approx(one["numerator"], rel=1e-3)


def test_a_declared_phase_sign_stands_but_is_questioned(cli):
    answer = cli("fit-rao", *BRIEF, "--phase-sign", "lag-positive", *JSON)
    assert "far better with the opposite phase sign" in answer.err
    assert answer.rows[0]["loo_error"] > 0.3


def test_functions_are_scaled_saved_and_drawn(cli, tmp_path):
    model = cli("fit-rao", *BRIEF, *JSON).rows[1]
    files = ("--save", tmp_path / "ship.json", "--plot", tmp_path / "bode.png")
    ship = cli("fit-rao", *BRIEF, "--ship-length", 75, *files, *JSON).rows[1]
    assert response(ship, 1.6) == pytest.approx(response(model, 8.0) / 25)
    assert load_responses(tmp_path / "ship.json")[1](1.6) == pytest.approx(response(ship, 1.6))
    assert (tmp_path / "bode.png").read_bytes().startswith(b"\x89PNG")


def test_every_order_can_be_listed(cli):
    rows = pd.DataFrame(cli("fit-rao", *BRIEF, "--orders", *JSON).rows)
    assert rows["n"].tolist() == [2, 3, 4, 5, 6, 7] * 2
    assert rows.groupby("motion")["chosen"].sum().tolist() == [1, 1]


def test_sea_states_agree_with_the_simulation(cli):
    ship = (DELFT, "--length", 3, "--method", "vector", "--ship-length", 100, "--ship-speed", 36)
    comfort = pd.DataFrame(cli("fit-rao", *ship, "--sea-states", "4,2.5:7", *JSON).rows)
    series = pd.DataFrame(cli("fit-rao", *ship, "--simulate", 4, *JSON).rows)
    assert comfort["froude_length"].tolist() == [0.6] * 10
    bow = comfort.query("position == 'bow'")["rms_acceleration_m_s2"].iloc[0]
    assert series["acceleration_bow_m_s2"].std() == pytest.approx(bow, rel=0.01)


def test_a_record_made_from_one_measured_run_is_matched(cli, tmp_path):
    k, time_s = 2 * np.pi / (3 * 1.49), np.arange(0, 30, 0.02)
    angle = (np.sqrt(9.81 * k) + k * 0.6 * np.sqrt(9.81 * 3)) * time_s
    record = {
        "time (s)": time_s,
        "wave (mm)": 19 * np.cos(angle),
        "heave (mm)": -19 * 2.370 * np.cos(angle - np.radians(46.973)),
        "pitch (deg)": np.degrees(0.019 * k * 1.071) * np.cos(angle + np.radians(172.611)),
    }
    pd.DataFrame(record).to_csv(tmp_path / "run.csv", index=False)
    flags = ("--record", tmp_path / "run.csv", "--turn-over", "heave", "--series", tmp_path / "series.csv")
    rows = cli("fit-rao", *BRIEF, *flags, *JSON).rows
    assert [row["relative_error"] < 0.1 for row in rows] == [True, True]
    assert "pitch_predicted_rad" in pd.read_csv(tmp_path / "series.csv")


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        ((DELFT,), "--length"),
        ((*BRIEF, "--sea-states", 4), "--ship-length"),
        ((DELFT, "--length", 3, "--regular", "0.1:2"), "--at-froude"),
        ((*BRIEF, "--hull", "barge"), "It has delft372_head_waves"),
        ((*BRIEF, "--simulate", "1:0.01"), "Check the period"),
    ],
)
def test_a_request_that_cannot_be_met_names_its_remedy(cli, flags, remedy):
    answer = cli("fit-rao", *flags)
    assert answer.code == 2
    assert remedy in answer.err
