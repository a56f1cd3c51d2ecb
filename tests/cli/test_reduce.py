import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic_records import calm_run, saved, wave_run

from ferrylab.studies.records.tables import reduce_file

FORE = "sinkage fore [mm]"


@pytest.fixture
def reduce(cli, tmp_path):
    def run(source, *flags):
        path = saved(source, tmp_path) if isinstance(source, pd.DataFrame) else source
        answer = cli("reduce", path, "--format", "json", *flags)
        if answer.code == 0:
            answer.of = {row["channel"]: row for row in answer.rows}
        return answer

    return run


@pytest.mark.parametrize(
    ("name", "speed", "sinkages_mm", "force"),
    [("C1", 0.327, [0.734, 0.883, 0.585], -0.793), ("C2", 0.872, [6.665, 8.329, 5.002], -5.533)],
)
def test_duisburg_in_calm_water(reduce, realfiles, name, speed, sinkages_mm, force):
    answer = reduce(realfiles / f"dtc_{name}.dat")
    assert [1000 * answer.of[c]["mean"] for c in ("heave", "z_VF", "z_VA")] == pytest.approx(
        sinkages_mm, rel=0.03
    )
    assert answer.of["X"]["mean"] == pytest.approx(force, rel=0.06)
    assert answer.of["u"]["mean"] == pytest.approx(speed, abs=0.001)
    assert answer.of["heave"]["amplitude"] is None and "warning" not in answer.err


@pytest.mark.parametrize(
    ("name", "period", "amplitudes"), [("CW1", 1.381, [26.9, 4.95, 5.28]), ("CW3", 0.891, [28.2, 5.63, 4.07])]
)
def test_duisburg_in_waves(reduce, realfiles, name, period, amplitudes):
    answer = reduce(realfiles / f"dtc_{name}.dat")
    assert [1000 * answer.of[c]["amplitude"] for c in ("WG4", "heave", "trim")] == pytest.approx(
        amplitudes, rel=0.06
    )
    assert answer.of["heave"]["period_s"] == pytest.approx(period, abs=0.002)
    assert answer.of["heave"]["reference"] == "WG4" and "warning" not in answer.err
    assert answer.of["WG1"]["period_s"] == pytest.approx(1.38, abs=0.005)  # fixed in the tank


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize("dropped", [[], ["speed [m/s]"]])
def test_means_are_zeroed_and_in_si(reduce, dropped, noise):
    rows = reduce(calm_run(noise=noise).drop(columns=dropped)).of
    assert [rows[c]["mean"] for c in ("sinkage fore", "sinkage aft", "Fx")] == pytest.approx(
        [0.006, 0.004, 5], rel=0.015
    )
    assert (rows["sinkage fore"]["unit"], rows["sinkage fore"]["zero"]) == (
        "m",
        pytest.approx(0.012, abs=3e-5),
    )
    assert 20 <= rows["Fx"]["window_start_s"] < rows["Fx"]["window_end_s"] <= 64


def test_a_long_wait_after_the_run_is_not_the_window(reduce):
    run = calm_run().drop(columns="speed [m/s]")
    wait = calm_run(0, 0, 0, seconds=120)[run.columns].assign(
        **{"time [s]": lambda f: f["time [s]"] + 80, "Fx [N]": 1.5}
    )
    assert reduce(pd.concat([run, wait])).of["sinkage fore"]["mean"] == pytest.approx(0.006, rel=0.01)


def test_uncertainty_matches_white_noise(tmp_path):
    found = [reduce_file(saved(calm_run(seed=seed), tmp_path)) for seed in range(12)]
    counts = np.array([found[0].window.stop - found[0].window.start, found[0].rest.stop])
    expected = 2.365 * 1e-4 * np.sqrt(np.sum(1 / counts))
    assert np.mean([r.table.mean_uncertainty[1] for r in found]) == pytest.approx(expected, rel=0.2)


@given(st.floats(0.5, 3.5), st.floats(-170, 170), st.sampled_from([0.0, 0.8]), st.sampled_from([0, 1]))
def test_period_amplitude_and_phase_are_recovered(tmp_path_factory, period, phase, speed, noise):
    run = wave_run(period, phase, speed, noise=noise)
    table = reduce_file(saved(run, tmp_path_factory.mktemp("waves"))).table.iloc[1:]
    assert list(table.period_s) == pytest.approx([period] * 3, rel=0.002)
    assert list(table.amplitude) == pytest.approx([0.02, 0.008, np.radians(0.5)], rel=0.015)
    assert list(table.phase_deg) == pytest.approx([0, phase, 70], abs=0.7)
    assert table["mean"].iloc[1] == pytest.approx(-0.002, abs=6e-5)


def test_window_reference_meaning_and_sign_can_be_set(reduce):
    run = wave_run().rename(columns={"time [s]": "clock [s]", "heave [mm]": "LVDT [mm]"})
    flags = ("--window", 30, 50, "--meaning", "clock=time", "--meaning", "lvdt=heave", "--sign", "LVDT=-1")
    row = reduce(run, *flags, "--reference", "pitch").of["LVDT"]
    assert (row["window_start_s"], row["window_end_s"], row["meaning"]) == (30, 50, "heave")
    assert row["phase_deg"] == pytest.approx(-40 + 180 - 70, abs=1)
    assert row["mean"] == pytest.approx(0.002, rel=0.02)


def test_channels_without_known_names_still_reduce(reduce):
    waves = reduce(wave_run().iloc[:, [0, 2, 3]].set_axis(["t [s]", "a [mm]", "b [mm]"], axis=1)).of
    assert (waves["b"]["amplitude"], waves["b"]["phase_deg"]) == pytest.approx((0.008, -40), rel=0.02)
    calm = reduce(calm_run().iloc[:, [0, 2]].set_axis(["t [s]", "a [mm]"], axis=1)).of
    assert calm["a"]["mean"] == pytest.approx(0.006, rel=0.01)


@pytest.mark.parametrize("dropped", [[], ["speed [m/s]"]])
def test_without_a_rest_period_nothing_is_zeroed(reduce, dropped):
    calm, waves = (reduce(run.iloc[500:1200].drop(columns=dropped)) for run in (calm_run(), wave_run()))
    assert calm.of["sinkage fore"]["mean"] == pytest.approx(0.018, rel=0.01) and "no rest period" in calm.err
    assert waves.of["wave"]["mean"] == pytest.approx(0.005, rel=0.02) and "no rest period" in waves.err


def test_zeroing_can_be_moved_or_turned_off(reduce):
    assert reduce(calm_run(), "--no-zero").of["sinkage fore"]["mean"] == pytest.approx(0.018, rel=0.01)
    late_rest = reduce(calm_run().iloc[500:], "--rest", 75, 80)
    assert late_rest.of["sinkage fore"]["mean"] == pytest.approx(0.006, rel=0.01)


def test_vibration_and_spikes_do_not_make_waves(reduce):
    run = calm_run()
    run[FORE] += 0.4 * np.sin(9 * run["time [s]"]) * run["speed [m/s]"]
    run.loc[[40, 800], FORE] += 5
    row = reduce(run).of["sinkage fore"]
    assert row["amplitude"] is None and row["mean"] == pytest.approx(0.006, rel=0.015)


def test_irregular_waves_get_no_amplitude(reduce):
    run, random = wave_run(seconds=200), np.random.default_rng(1)
    sea = np.cos(np.outer(run["time [s]"], random.uniform(3, 8, 80)) + random.uniform(0, 7, 80)).sum(axis=1)
    run.iloc[:, 2:] = np.outer(sea * run["speed [m/s]"], [3, 1, 0.05]) + random.normal(0, 0.02, (len(run), 3))
    answer = reduce(run)
    assert answer.of["heave"]["amplitude"] is None and "not regular" in answer.err


def test_a_second_speed_is_not_lost_in_silence(reduce):
    first, second = calm_run(), calm_run(0.5, 2, 1, seconds=60)
    answer = reduce(pd.concat([first, second.assign(**{"time [s]": second["time [s]"] + 80})]))
    assert (
        answer.of["speed"]["mean"] == pytest.approx(0.8, abs=0.001) and "another steady speed" in answer.err
    )


def test_a_drifting_window_is_warned_of(reduce):
    assert "channel speed changes by" in reduce(calm_run(), "--window", 14, 30).err


@pytest.mark.parametrize("cut", [1, 9, 20])
def test_a_truncated_file(reduce, tmp_path, cut):
    path = saved(calm_run().iloc[:900], tmp_path)
    text = path.read_text(encoding="utf-8")
    path.write_text(text[: text.rindex(",") + 2 - cut], encoding="utf-8")
    answer = reduce(path)
    assert answer.code == 2 and "run.csv, row 901: the file is truncated" in answer.err


def test_a_file_that_ends_under_way(reduce):
    assert "truncated" in reduce(calm_run().iloc[:900]).err


def test_a_gap_is_refused_unless_the_window_avoids_it(reduce):
    run = calm_run().drop(index=range(1000, 1040))
    answer = reduce(run)
    assert answer.code == 2 and "row 1002: there is a gap in time from 49.95 to 52 s" in answer.err
    assert reduce(run, "--window", 25, 45).of["sinkage fore"]["mean"] == pytest.approx(0.006, rel=0.01)


def test_time_running_backwards(reduce):
    run = calm_run()
    run.loc[700:, "time [s]"] -= 5
    answer = reduce(run)
    assert answer.code == 2 and "row 702: time runs backwards" in answer.err


@pytest.mark.parametrize(
    ("rows", "value", "problem"),
    [
        (slice(None), 0.0, "is dead"),
        (slice(None), np.nan, "is dead"),
        (slice(700, None), 0.0, "is dead from 35.2"),
        (slice(700, 760), np.nan, "has a gap from 35 to 38 s"),
    ],
)
def test_a_faulty_channel_is_named_and_the_others_reduce(reduce, rows, value, problem):
    run = calm_run()
    run.loc[rows, FORE] = value
    answer = reduce(run)
    assert f"channel sinkage fore {problem}" in answer.err and answer.of["sinkage fore"]["mean"] is None
    assert answer.of["sinkage aft"]["mean"] == pytest.approx(0.004, rel=0.01)


def test_a_lost_sample_is_bridged(reduce):
    run = calm_run()
    run.loc[700, FORE] = np.nan
    answer = reduce(run)
    assert "bridged" in answer.err and answer.of["sinkage fore"]["mean"] == pytest.approx(0.006, rel=0.01)


@pytest.mark.parametrize(
    ("channel", "shape", "dropped"),
    [
        ("speed [m/s]", lambda t: t / 80, []),
        ("speed [m/s]", lambda t: np.sin(np.pi * t / 80), []),
        (FORE, lambda t: t / 8, []),
        (FORE, lambda t: t / 8, ["speed [m/s]"]),
    ],
)
def test_no_steady_window(reduce, channel, shape, dropped):
    run = calm_run().drop(columns=dropped)
    answer = reduce(run.assign(**{channel: shape(run["time [s]"])}))
    assert answer.code == 2 and f"no steady window. Channel {channel.split(' [')[0]}" in answer.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--window", 50, 200), "must lie within the record"),
        (("--window", 50, 40), "the start must come before the end"),
        (("--reference", "WG9"), "no channel 'WG9'"),
        (("--meaning", "Fx=thrust"), "meanings.Fx"),
        (("--sign", "Fx=2"), "signs.Fx"),
        (("--sign", "Fx"), "CHANNEL=VALUE"),
        (("--meaning", "time=ignore"), "no column of time"),
    ],
)
def test_bad_settings(reduce, flags, message):
    answer = reduce(calm_run(), *flags)
    assert answer.code == 2 and message in answer.err


def test_plot_keeps_names_as_text(reduce, tmp_path):
    reduce(wave_run().rename(columns={"pitch [deg]": r"$\bad{$ [deg]"}), "--plot", tmp_path / "run.png")
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")
