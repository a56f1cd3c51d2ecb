from io import StringIO

import numpy as np
import pandas as pd
import pytest
from tested_hulls import hull_in

from ferrylab.design.ride import Ride
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.motions.strip import StripTheory
from ferrylab.naval.motions.waves import SEA_STATES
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


@pytest.mark.parametrize("command", ["motions", "resistance"])
def test_a_ships_spacing_with_a_models_lines_is_doubted(cli, command):
    model, ship = (
        cli(command, *WIGLEY, "--froude", 0.5, "--spacing", spacing).err for spacing in (0.7, 17.5)
    )
    assert "more than their length" in ship and "more than their length" not in model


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


@pytest.mark.parametrize("heading", [180, 120, 270])
def test_a_tanker_at_rest_heaves_as_wamit_has_it(cli, realfiles, heading):
    wamit = np.loadtxt(realfiles / "responses/tanker.4")
    period, *_, heave = wamit[(wamit[:, 1] == min(heading, 360 - heading)) & (wamit[:, 2] == 3), :4].T
    ratios = 9.81 * period**2 / (2 * np.pi) / 256.86
    kept = (ratios > 0.4) & (ratios < 5)
    waves = ("--heading", heading, "--wavelengths", ",".join(map(str, ratios[kept])))
    found = pd.DataFrame(cli("motions", realfiles / "hulls/tanker.gdf", "--froude", 0, *waves, *JSON).rows)
    assert np.linalg.norm(found.heave_over_wave_amplitude - heave[kept]) < 0.06 * np.linalg.norm(heave[kept])


@pytest.mark.slow
def test_fitted_responses_give_the_comfort_of_the_theory_where_the_centre_is_far_aft(cli, tmp_path):
    along, up = (grid.ravel() for grid in np.meshgrid(np.linspace(-1, 1, 21), np.linspace(0, 1, 7)))
    breadths = 11 * (1 - np.abs(along) ** np.where(along > 0, 1.5, 8)) * (1 - (1 - up) ** 4)
    lines, table = tmp_path / "lines.csv", tmp_path / "theory.csv"
    pd.DataFrame({"x_m": 75 * along, "z_m": 6 * up, "half_breadth_m": breadths}).to_csv(lines, index=False)
    table.write_text(cli("motions", lines, "--draught", 6, "--knots", 20, "--format", "csv").out)
    # The centroid of the curve of areas, 1 - |u|^p in each half.
    centre = (1 / 2 - 1 / 3.5 - (1 / 2 - 1 / 10)) / (1.5 / 2.5 + 8 / 9)
    assert pd.read_csv(table).lcg_pct[0] == pytest.approx(50 * centre, abs=0.1)
    fitted = cli("fit-rao", table, "--sea-states", 5, *JSON).rows
    direct = Ride(StripTheory.of(hull_in(lines, 6)), 150).comfort(20 * KNOT_M_S, {5: SEA_STATES[5]})
    felt = [[row["rms_acceleration_m_s2"] for row in rows] for rows in (fitted, direct)]
    assert felt[0] == pytest.approx(felt[1], rel=0.03)
    pd.read_csv(table).assign(lcg_pct=46).to_csv(table, index=False)
    assert "column lcg_pct: 46" in cli("fit-rao", table, "--method", "vector").err


def squat_of(cli, folder, settings, *flags):
    """Of CASE and a second case with further columns."""
    cases = pd.read_csv(StringIO(CASE))
    pd.concat([cases, cases.assign(**settings)]).to_csv(folder / "cases.csv", index=False)
    return cli("squat", folder / "cases.csv", *flags, *JSON)


@pytest.mark.parametrize(
    ("settings", "is_afloat"),
    [
        ({"channel_width_m": 80, "lateral_position_m": -34}, True),
        ({"channel_width_m": 80, "lateral_position_m": -36}, False),
        ({"channel_width_m": 80, "lateral_position_m": 36, "bank_slope": 3}, True),
        ({"channel_width_m": 80, "lateral_position_m": 60}, False),
        ({"side_bank_toe_m": 4}, False),
        ({"side_bank_toe_m": 4, "side_bank_height_m": 1}, True),
    ],
)
def test_a_ship_in_a_bank_has_no_squat(cli, tmp_path, settings, is_afloat):
    row = squat_of(cli, tmp_path, settings, "--method", "tuck").rows[1]
    assert (row["squat_m"] is not None) == is_afloat == ("lateral_position_m" not in row["note"])


@pytest.mark.parametrize(
    ("settings", "flags", "message"),
    [
        ({"bank_slope": 3}, (), "without channel_width_m: 1 case(s), first in row 3"),
        ({"lateral_position_m": 9}, (), "no effect in open water"),
        ({"side_bank_height_m": 2}, (), "without side_bank_toe_m"),
        ({"side_bank_toe_m": 90, "channel_width_m": 100}, (), "beyond the canal's edge"),
        ({"side_bank_toe_m": 20}, (), "only --method tuck sees"),
        ({}, ("--offsets", *WIGLEY, "--closed-transom"), "--closed-transom had no effect"),
        ({}, ("--offsets", *WIGLEY, "--scale-to", 50), "--scale-to had no effect"),
        (
            {},
            ("--offsets", WIGLEY[0], "--draught", 0.1875, "--scale-to", "100,10,7"),
            "7 m had no effect",
        ),
    ],
)
def test_squat_names_what_changes_no_answer(cli, tmp_path, settings, flags, message):
    assert message in squat_of(cli, tmp_path, settings, *flags).err
