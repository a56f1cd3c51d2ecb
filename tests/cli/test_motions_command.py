import pandas as pd
import pytest

from ferrylab.sample import SAMPLE_DATA

WIGLEY = (SAMPLE_DATA / "wigley3_offsets.csv", "--draught", 0.1875)
CONTAINER_SHIP = SAMPLE_DATA / "container_ship_offsets.csv"
CASE = "lpp_m,beam_m,draught_m,block_coefficient,water_depth_m,speed_kn\n100,10,6.25,0.4622,8,8\n"
JSON = ("--format", "json")


@pytest.mark.parametrize(("size", "kg"), [((), 0.17), (("--scale-to", 120), 6.8)])
def test_wigley_iii_at_any_size(cli, size, kg):
    rows = cli("motions", *WIGLEY, *size, "--kg", kg, "--froude", 0.3, "--wavelengths", "1,2", *JSON).rows
    table = pd.DataFrame(rows)
    assert list(table.heave_over_wave_amplitude) == pytest.approx([1.213, 1.021], rel=0.01)
    assert list(table.pitch_over_wave_slope) == pytest.approx([1.116, 1.228], rel=0.01)
    assert list(table.pitch_phase_deg) == pytest.approx([158, -103], abs=1)


@pytest.mark.slow
def test_the_result_is_a_response_table_marked_computed(cli, tmp_path):
    path = tmp_path / "theory.csv"
    path.write_text(cli("motions", *WIGLEY, "--froude", 0.3, "--format", "csv").out, encoding="utf-8")
    answer = cli("fit-rao", path, "--method", "vector", *JSON)
    assert [(row["motion"], row["origin"]) for row in answer.rows] == [
        ("heave", "computed"),
        ("pitch", "computed"),
    ]
    assert max(row["fit_error"] for row in answer.rows) < 0.1


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--heading", 30), "abaft the beam"),
        (("--spacing", 0.2), "do not fit"),
        (("--gyradius", 0.75, "--scale-to", 120), "after any --scale-to"),
        (("--kg", "nan"), "--kg is nan"),
        (("--wavelengths", "0,1"), "wavelength over the length of 0"),
        (("--froude", 22), "Froude number of 22"),
    ],
)
def test_bad_flags_are_named(cli, flags, message):
    answer = cli("motions", *WIGLEY, "--froude", 0.3, *flags)
    assert answer.code == 2 and message in answer.err


def test_only_a_speed_beyond_the_theory_is_warned_of(cli):
    usual, fast = (cli("motions", *WIGLEY, "--froude", froude) for froude in ("0,0.4", 0.6))
    assert "warning" not in usual.err and "Fr 0.60 is above" in fast.err


def test_squat_by_tuck_stretches_the_hull_to_the_case(cli, tmp_path):
    (tmp_path / "case.csv").write_text(CASE)
    (row,) = cli("squat", tmp_path / "case.csv", "--method", "tuck", "--offsets", *WIGLEY, *JSON).rows
    froude = row["depth_froude"]
    expected = 1.389 * 0.4622 * 10 * 6.25 / 100 * froude**2 / (1 - froude**2) ** 0.5
    assert [row["sinkage_fore_m"], row["sinkage_aft_m"], row["squat_m"]] == pytest.approx(
        [expected] * 3, rel=3e-3
    )


def test_squat_cuts_a_hull_of_the_cases_size_at_each_draught(cli):
    runs = pd.read_csv(file := SAMPLE_DATA / "squat_container_ship.csv")
    answer = cli("squat", file, "--method", "tuck", "--offsets", CONTAINER_SHIP, *JSON)
    found = pd.DataFrame(answer.rows)
    assert list(found.sinkage_aft_m > found.sinkage_fore_m) == list(runs.draught_m < 0.16)
    assert (found.squat_m / runs[["sinkage_fore_m", "sinkage_aft_m"]].max(axis=1) - 1).abs().mean() < 0.15


def test_cases_without_a_block_coefficient_take_the_hulls(cli, realfiles):
    runs, hull = realfiles / "dtc_squat.csv", realfiles / "hulls/dtc_offsets.csv"
    found = pd.DataFrame(cli("squat", runs, "--method", "tuck", "--offsets", hull, *JSON).rows)
    assert list(found.squat_m) == pytest.approx(list(pd.read_csv(runs).sinkage_fore_m), rel=0.15)


def test_squat_from_particulars_goes_by_the_centres_and_keeps_a_bad_row(cli, tmp_path):
    header, case = CASE.replace("0.4622", "0.6").split()
    (tmp_path / "cases.csv").write_text(
        f"{header},lcb_pct,lcf_pct\n{case},-2,-8\n{case},-2,0\n100,10,9,0.6,8,8,,\n"
    )
    bow, stern, aground = cli("squat", tmp_path / "cases.csv", "--method", "tuck", *JSON).rows
    assert bow["squat_m"] == bow["sinkage_fore_m"] and stern["squat_m"] == stern["sinkage_aft_m"]
    assert aground["squat_m"] is None and aground["note"]


def test_a_hull_that_no_method_reads_is_reported(cli, tmp_path):
    (tmp_path / "case.csv").write_text(CASE)
    answer = cli("squat", tmp_path / "case.csv", "--method", "barrass", "--offsets", *WIGLEY)
    assert "--offsets, --draught had no effect" in answer.err
