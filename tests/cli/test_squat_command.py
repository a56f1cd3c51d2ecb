import pytest

from ferrylab.sample import SAMPLE_DATA

HEADER = "name,lpp_m,beam_m,draught_m,block_coefficient,water_depth_m,speed_kn,channel_width_m"
CANAL = "canal,118,17.1,7.76,0.667,10,8,123"


@pytest.fixture
def squat(cli, tmp_path):
    def run(*lines, header=HEADER, flags=()):
        (tmp_path / "cases.csv").write_text("\n".join([header, *lines]), encoding="utf-8")
        return cli("squat", tmp_path / "cases.csv", "--format", "json", *flags)

    return run


def test_a_row_for_each_case_and_method(squat):
    rows = squat(CANAL, "sea,118,17.1,7.76,0.667,10,8,").rows
    assert [row["method"] for row in rows] == [
        "barrass",
        "icorels",
        "huuska",
        "eryuzlu",
        "romisch",
        "yoshimura",
    ] * 2
    assert [row["in_range"] for row in rows[:6]] == [True, False, True, False, True, True]
    assert [rows[2]["squat_m"], rows[8]["squat_m"]] == pytest.approx([0.52885, 0.34171], abs=1e-5)
    assert rows[2]["clearance_m"] == pytest.approx(10 - 7.76 - 0.52885, abs=1e-5)
    assert "open water" in rows[8]["assumptions"] and "open water" not in rows[2]["assumptions"]


def test_speed_limit_inverts_barrass_in_open_water(squat):
    (row,) = squat("sea,118,17.1,7.76,0.667,10,8,", flags=("--clearance", 1.24, "--method", "barrass")).rows
    assert row["speed_limit_kn"] == pytest.approx((100 / 0.667) ** 0.5)
    assert row["speed_limited_by"] == "clearance"


def test_a_rows_own_clearance_wins_and_may_be_out_of_reach(squat):
    row = squat(CANAL + ",3", header=HEADER + ",required_clearance_m", flags=("--clearance", 1)).rows[0]
    assert (row["speed_limit_kn"], row["speed_limited_by"]) == (None, "too little clearance at rest")


def test_critical_speed_is_said_instead_of_a_number(squat):
    answer = squat("fast,118,17.1,7.76,0.667,10,20,")
    assert all(row["squat_m"] is None and not row["in_range"] for row in answer.rows)
    assert "critical speed of 19.3 kn" in answer.rows[0]["note"] and "critical speed" in answer.err


def test_touching_the_bottom_is_said(squat):
    row = squat("low,118,17.1,7.76,0.667,8,10,").rows[0]
    assert row["clearance_m"] < 0 and "touches the bottom" in row["note"]


def test_bad_rows_keep_their_place(squat):
    answer = squat("dry,118,17.1,7.76,0.667,7,8,", CANAL, "blank,118,,7.76,0.667,10,8,")
    assert [row["squat_m"] is None for row in answer.rows[::6]] == [True, False, True]
    assert "water_depth_m" in answer.rows[0]["note"] and answer.rows[12]["note"] == "beam_m is missing"
    assert "row 2" in answer.err and "row 4" in answer.err


def test_a_file_with_no_good_case_is_bad_input(squat):
    answer = squat("dry,118,17.1,7.76,0.667,7,8,")
    assert answer.code == 2 and "row 2" in answer.err


def test_a_negative_clearance_is_refused(squat):
    assert squat(CANAL, flags=("--clearance=-1",)).code == 2


def test_an_estimated_length_is_listed(cli):
    rows = cli("squat", SAMPLE_DATA / "squat_container_ship.csv", "--format", "json").rows
    assert len(rows) == 150 and all("Lpp = 0.918 LOA" in row["assumptions"] for row in rows)
