"""What loggers and their users do to a record, beyond its gauges' faults."""

import numpy as np
import pandas as pd
import pytest

from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import detect_kind
from ferrylab.studies.records.tables import reduce_file, reduce_to_tables

TIME = np.arange(0, 60, 0.02)
RAMP = np.clip((TIME - 8) / 5, 0, 1) * np.clip((58 - TIME) / 4, 0, 1)


def run(**signals):
    rng = np.random.default_rng(0)
    noisy = {
        name: values + rng.normal(0, np.ptp(values) / 300, len(TIME)) for name, values in signals.items()
    }
    return pd.DataFrame({"time [s]": TIME, **noisy})


def calm():
    return run(**{"speed [m/s]": 1.2 * RAMP, "sinkage [mm]": 10 * RAMP**2, "drag [N]": 20 * RAMP**2})


def waves():
    return run(**{"wave [mm]": 20 * RAMP * np.sin(5 * TIME), "pitch [deg]": 2 * RAMP * np.sin(5 * TIME - 1)})


@pytest.fixture
def reduced(tmp_path):
    def reduce(frame, **record):
        frame.to_csv(tmp_path / "run.csv", index=False)
        reduction = reduce_file(tmp_path / "run.csv", ReadOptions(record=record))
        return reduction.table.set_index("channel"), " ".join(reduction.warnings)

    return reduce


@pytest.mark.parametrize("every", [5, 20, 500])
def test_samples_lost_as_zero_leave_the_mean_alone(reduced, every):
    frame = calm()
    frame.loc[800:2500:every, ["drag [N]", "sinkage [mm]"]] = 0
    table, said = reduced(frame)
    assert list(table["mean"]) == pytest.approx([1.2, 0.01, 20], rel=0.003) and "exactly 0 in row 802" in said


def test_true_zeros_of_a_coarse_gauge_pass(reduced):
    assert reduced(waves().round({"wave [mm]": 0, "pitch [deg]": 1}))[1] == ""


def test_a_slow_gauge_is_no_drop_out_but_can_have_one(reduced):
    frame = waves()
    frame["wave [mm]"] = np.repeat(frame["wave [mm]"].to_numpy()[::5], 5)
    table, said = reduced(frame)
    assert table.amplitude["wave"] == pytest.approx(0.02, rel=0.02) and "lag by 0.04 s" in said
    frame = calm()
    frame["sinkage [mm]"] = np.repeat(frame["sinkage [mm]"].to_numpy()[::5], 5)
    assert reduced(frame)[1] == ""
    frame.loc[1500:1549, "sinkage [mm]"] = 0
    assert reduced(frame)[0].problem["sinkage"]


def test_a_gap_at_rest_costs_no_result(reduced):
    frame = calm()
    frame.loc[60:90, "sinkage [mm]"] = -9999
    assert reduced(frame)[0]["mean"]["sinkage"] == pytest.approx(0.01, rel=0.005)


def test_a_counter_that_overflows_is_named(reduced):
    frame = calm()
    frame["drag [N]"] = (frame["drag [N]"] + 16) % 32 - 16
    assert "overflows" in reduced(frame)[1]


@pytest.mark.parametrize("form", ["%H:%M:%S.%f", "%Y-%m-%d %H:%M:%S.%f", "%Y-%m-%dT%H:%M:%S.%fZ"])
def test_time_stamps_over_midnight(reduced, tmp_path, form):
    stamps = (pd.Timestamp("2024-01-01 23:59:30") + pd.to_timedelta(TIME, "s")).strftime(form)
    table, said = reduced(calm().drop(columns="time [s]").assign(Time=stamps))
    assert table["mean"]["drag"] == pytest.approx(20, rel=0.003) and said == ""
    assert detect_kind(tmp_path / "run.csv") == "record"


def test_a_force_in_grams_is_a_weight(reduced):
    table, _ = reduced(calm().rename(columns={"drag [N]": "drag [g]"}))
    assert table["mean"]["drag"] == pytest.approx(0.196, rel=0.005) and table.unit["drag"] == "N"


def test_sizes_that_no_model_has(reduced):
    assert "cannot cause" in reduced(calm().rename(columns={"sinkage [mm]": "sinkage [m]"}))[1]
    assert "no ship does" in reduced(waves().rename(columns={"pitch [deg]": "pitch [rad]"}))[1]


@pytest.mark.parametrize(
    ("record", "words"),
    [
        ({"rest_s": (30, 40)}, "part of the run"),
        ({"window_s": (0, 59)}, "no one speed"),
        ({"rest_s": (0, 5), "zero": False}, "gives no zero"),
        ({"reference": "drag"}, "gives no phases"),
    ],
)
def test_settings_that_mislead_or_do_nothing(reduced, record, words):
    assert words in reduced(calm(), **record)[1]
    assert reduced(calm(), rest_s=(0, 5), window_s=(20, 50))[1] == ""


@pytest.mark.slow
def test_a_run_gets_doubts_as_warnings(tmp_path):
    frame = calm()
    frame.loc[1500, "sinkage [mm]"] = -999
    frame.to_csv(tmp_path / "run.csv", index=False)
    hull = {"lpp_m": 4, "beam_m": 0.6, "draught_m": 0.2, "block_coefficient": 0.6, "water_depth_m": 0.4}
    table = reduce_to_tables(tmp_path / "run.csv", "run.csv", ReadOptions(constants=hull), tmp_path)["squat"]
    assert "no-data code" in table.warnings[0] and "may lie deeper" in table.warnings[-1]
    assert len(table.notes) == 1


def test_noise_in_a_short_record_is_no_start_of_a_run(reduced):
    for seed in range(12):
        noise = np.random.default_rng(seed).normal(0, 0.01, 200)
        table, _ = reduced(pd.DataFrame({"time [s]": TIME[:200], "pressure [Pa]": 1.8 + noise}))
        assert table["mean"]["pressure"] == pytest.approx(1.8, abs=0.005)
