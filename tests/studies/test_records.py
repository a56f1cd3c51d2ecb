import numpy as np
import pytest
from synthetic_records import PARTICULARS, calm_run, saved, wave_run

from ferrylab.errors import InputError
from ferrylab.io.options import ReadOptions
from ferrylab.io.tables.checks import split_good_rows
from ferrylab.studies.records.rows import rao_table, squat_table
from ferrylab.studies.records.tables import reduce_file, reduce_to_tables


@pytest.fixture
def rows(tmp_path):
    def run(frame, constants=PARTICULARS, **record):
        options = ReadOptions(constants=constants, record=record)
        reduction = reduce_file(saved(frame, tmp_path), options)
        return (rao_table if reduction.waves else squat_table)(reduction, options)

    return run


def test_a_calm_run_joins_the_squat_table_with_its_files(tmp_path):
    options = ReadOptions(constants=PARTICULARS, origin="synthetic")
    table = reduce_to_tables(saved(calm_run(), tmp_path), "tank/7.csv", options, tmp_path / "out")["squat"]
    (row,) = split_good_rows(table).frame.to_dict("records")
    assert [row["speed_m_s"], row["sinkage_fore_m"], row["sinkage_aft_m"]] == pytest.approx(
        [0.8, 6e-3, 4e-3], rel=0.01
    )
    assert (row["source_file"], row["lpp_m"], table.origins) == (
        "tank/7.csv",
        4.0,
        {"tank/7.csv": "synthetic"},
    )
    assert sorted(path.name for path in (tmp_path / "out" / "tank").iterdir()) == ["7.csv.csv", "7.csv.png"]


def test_missing_particulars_are_asked_for(rows):
    with pytest.raises(InputError, match=r"params\.yaml.*beam_m: \.\.\., draught_m"):
        rows(calm_run(), {"lpp_m": 4})


def test_the_deeper_end_comes_from_heave_and_trim(rows):
    run = calm_run()
    fore, aft = run.pop("sinkage fore [mm]"), run.pop("sinkage aft [mm]")
    run = run.assign(**{"heave [mm]": (fore + aft) / 2, "trim [mm/m]": (aft - fore) / 4})
    with pytest.raises(InputError, match=r"signs: \{heave: -1\}"):
        rows(run)
    assert rows(run, signs={"heave": -1}).frame.sinkage_m[0] == pytest.approx(0.006, rel=0.01)


def test_a_dead_or_unitless_gauge_stops_the_row(rows):
    dead = calm_run().assign(**{"sinkage aft [mm]": 0.0})
    with pytest.raises(InputError, match="sinkage aft is dead"):
        rows(dead)
    assert rows(dead, meanings={"sinkage aft": "ignore"}).frame.sinkage_m[0] == pytest.approx(0.006, rel=0.01)
    with pytest.raises(InputError, match="sinkage aft has no unit"):
        rows(calm_run().rename(columns={"sinkage aft [mm]": "sinkage aft"}))


def test_an_unknown_setting_lists_the_known_ones(rows):
    with pytest.raises(InputError, match=r"window: .*window_s"):
        rows(calm_run(), window=[1, 2])


def test_a_wave_run_joins_the_response_table(rows):
    frame = split_good_rows(rows(wave_run(), gauge_ahead_m=0)).frame
    assert list(frame.motion) == ["heave", "pitch"] and list(frame.amplitude_unit) == ["m/m", "rad/m"]
    assert list(frame.amplitude) == pytest.approx([0.4, np.radians(0.5) / 0.02], rel=0.01)
    assert list(frame.phase_deg) == pytest.approx([-40, 70], abs=0.5)
    assert frame.encounter_frequency_rad_s[0] == pytest.approx(2 * np.pi / 1.3, rel=0.001)


def test_phases_need_the_gauges_position(rows):
    table = rows(wave_run())
    assert table.frame.phase_deg.isna().all() and "gauge_ahead_m" in table.warnings[-1]


@pytest.mark.parametrize("depth", [0.32, None])
def test_a_gauge_a_quarter_wave_ahead_leads_by_ninety_degrees(rows, depth):
    number = 2 * np.pi / 3.0
    encounter = np.sqrt(9.81 * number * np.tanh(number * (depth or 1e3))) + 0.8 * number
    constants = {"lpp_m": 4.0} | ({"water_depth_m": depth} if depth else {})
    table = rows(wave_run(2 * np.pi / encounter), constants, gauge_ahead_m=0.75)
    assert list(table.frame.phase_deg) == pytest.approx([50, 160], abs=0.5)


def test_duisburg_heave_and_trim_are_turned_over_by_the_sinkage_gauges(realfiles):
    def table(**record):
        options = ReadOptions(constants=PARTICULARS, record={"gauge_ahead_m": 0, **record})
        return rao_table(reduce_file(realfiles / "dtc_CW3.dat", options), options)

    found, stated = table(), table(signs={"heave": -1, "trim": -1})
    assert list(found.frame.phase_deg) == pytest.approx(list(stated.frame.phase_deg))
    turned = [[note for note in table.warnings if "is positive" in note] for table in (found, stated)]
    assert len(turned[0]) == 2 and "heave is positive down" in turned[0][0] and not turned[1]
    assert found.frame.amplitude[0] == pytest.approx(5.63 / 28.2, rel=0.06)
