from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic_records import PARTICULARS, calm_run, saved, wave_run

from ferrylab.errors import InputError
from ferrylab.io.kinds.record import read_record
from ferrylab.io.options import ReadOptions
from ferrylab.naval.record.screening import screened
from ferrylab.naval.record.signals import Channel
from ferrylab.studies.records.rows import rao_table, squat_table
from ferrylab.studies.records.tables import reduce_file

CASES = Path(__file__).parents[1] / "cases" / "records"
OPTIONS = ReadOptions(constants=PARTICULARS)
AFT, WAVE = "sinkage aft [mm]", "wave [mm]"


def reduced(path):
    reduction = reduce_file(path)
    return reduction.table.set_index("channel"), " ".join(reduction.warnings)


def test_a_clipped_gauge_is_named_and_gives_no_row():
    table, said = reduced(CASES / "clipped_gauge.csv")
    assert "wave is clipped" in said and np.isnan(table.amplitude["wave"]) and table.amplitude["heave"] > 0
    with pytest.raises(InputError, match="wave is clipped"):
        rao_table(reduce_file(CASES / "clipped_gauge.csv"), OPTIONS)


def test_a_no_data_code_is_named_and_bridged():
    table, said = reduced(CASES / "no_data_code.csv")
    assert table["mean"]["sinkage aft"] == pytest.approx(0.01, rel=0.005)
    assert "no-data code -999 in row" in said


def test_pitch_from_0_to_360_is_unwrapped():
    table, said = reduced(CASES / "pitch_0_to_360.csv")
    assert np.degrees(table.amplitude["pitch"]) == pytest.approx(2, rel=0.005) and "unwrapped" in said


def test_a_labview_run_is_reduced():
    assert list(reduced(CASES / "run.lvm")[0]["mean"]) == pytest.approx([1.2, 0.01, 20], rel=0.005)


@pytest.mark.parametrize("wrong", [9999, -32768, 9.9e37, -999.25, 250, 30])
@pytest.mark.parametrize("rows", [[700], [20, 700, 701, 900]])
def test_codes_and_spikes_leave_the_mean_alone(tmp_path, wrong, rows):
    frame = calm_run()
    frame.loc[rows, AFT] = wrong
    table, said = reduced(saved(frame, tmp_path))
    assert table["mean"]["sinkage aft"] == pytest.approx(0.004, rel=0.01) and "row 702" in said


@pytest.mark.parametrize("wrong", [-999, 0, 40, "held"])
def test_a_drop_out_in_the_window_gives_no_row(tmp_path, wrong):
    frame = calm_run()
    frame.loc[700:715, AFT] = frame[AFT][699] if wrong == "held" else wrong
    with pytest.raises(InputError, match=r"channel sinkage aft .* to 35\.75 s"):
        squat_table(reduce_file(saved(frame, tmp_path)), OPTIONS)


@pytest.mark.parametrize(("low", "high", "noise"), [(None, 22, 0), (-5, None, 0), (-8, 18, 0), (-8, 18, 0.2)])
def test_clipping_on_either_side_and_under_noise(tmp_path, low, high, noise):
    frame = wave_run()
    frame[WAVE] = frame[WAVE].clip(low, high) + np.random.default_rng(1).normal(0, noise, len(frame))
    assert "clipped" in reduced(saved(frame, tmp_path))[1]


def test_a_force_that_clips_only_while_starting_keeps_its_mean(tmp_path):
    frame = calm_run()
    frame["Fx [N]"] = frame["Fx [N]"].clip(upper=15)
    assert reduced(saved(frame, tmp_path))[0]["mean"]["Fx"] == pytest.approx(5, rel=0.03)


@given(
    step=st.sampled_from([1e-6, 0.01, 0.1, 0.3, 1, 2, 5]),
    noise=st.sampled_from([0, 0.1, 1, 3]),
    rate_hz=st.sampled_from([10, 20, 200]),
    seed=st.integers(0, 99),
)
def test_coarse_quiet_and_computed_channels_are_sound(step, noise, rate_hz, seed):
    for run in (calm_run, wave_run):
        frame = run(noise=noise, rate_hz=rate_hz, seed=seed)
        for name in frame.columns[1:]:
            values = np.round(frame[name].to_numpy() / step + seed / 100) * step
            raw = Channel(name, "m", "speed" if "speed" in name else "heave", values)
            channel, notes = screened(raw, 1, frame["time [s]"].to_numpy(), np.arange(len(frame)))
            assert not channel.faults and not notes


@pytest.mark.slow
def test_the_duisburg_records_are_sound(realfiles):
    paths = sorted(realfiles.glob("dtc_*.dat"))
    assert paths
    for path in paths:
        record, notes = read_record(path, ReadOptions())
        assert not [fault for channel in record.channels for fault in channel.faults]
        assert not [note for note in notes if ": channel " in note]
        assert "clipped" not in reduced(path)[1]
