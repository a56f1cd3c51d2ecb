import csv
import io

import pytest

from ferrylab.sample import SAMPLE_DATA

HEADER = "name,lpp_m,beam_m,draught_m,volume_m3,dwt_t,gt,main_power_kw,v_ref_kn,passengers\n"
CASE_A = "A,170,27,6.5,18000,5000,30000,24000,22,900\n"


@pytest.fixture
def eexi(cli, tmp_path):
    def run(text, *flags):
        path = tmp_path / "fleet.csv"
        path.write_text(text, encoding="utf-8")
        return cli("eexi", path, *flags)

    return run


def test_the_sample_is_answered_row_for_row(cli):
    answer = cli("eexi", SAMPLE_DATA / "ferries.csv", "--format", "json")
    with (SAMPLE_DATA / "ferries.csv").open(encoding="utf-8") as file:
        assert [row["name"] for row in answer.rows] == [row["name"] for row in csv.DictReader(file)]
    assert {row["eexi_status"] for row in answer.rows} == {"complies", "fails", "exempt", "unknown"}
    assert answer.err.count("High-speed craft") == 1
    assert "eexi_reported" in answer.err


@pytest.mark.parametrize(
    ("flags", "attained"),
    [
        ([], 30.2957),
        (["--form", "paper"], 28.558),
        (["--auxiliary", "general"], 26.8206),
        (["--set", "mcr_limit_kw=16000"], 26.8300),
    ],
)
def test_flags(eexi, flags, attained):
    (row,) = eexi(HEADER + CASE_A, "--format", "json", *flags).rows
    assert row["eexi_attained"] == pytest.approx(attained, abs=5e-4)


def test_case_c_needs_no_speed_column_and_takes_an_offices_headers(eexi):
    text = "Ship;LBP;Breadth;Draft;Volume (m3);DWT;GT;MCR\nC;170;27;6,5;18000;5000;30000;4 x 6 MW\n"
    (row,) = eexi(text, "--format", "json").rows
    assert row["eexi_attained"] == pytest.approx(29.6795, abs=5e-5)


def test_a_bad_row_keeps_its_place_and_gets_no_figure(eexi):
    rows = [
        CASE_A.replace("5000", "5000000"),
        CASE_A.replace(",22,", ",fast,"),
        CASE_A.replace("900", "many"),
    ]
    answers = eexi(HEADER + "".join(rows) + CASE_A, "--format", "json").rows
    assert [row["eexi_status"] for row in answers] == ["unknown", "unknown", "complies", "complies"]
    assert [row["eexi_attained"] for row in answers[:2]] == [None, None]
    assert "dwt_t 5000000" in answers[0]["reason"]
    assert "v_ref_kn fast" in answers[1]["reason"]


def test_the_table_spells_its_assumptions_out_once(eexi):
    assert eexi(HEADER + CASE_A * 3).out.count("P_AE = 0.866 GT^0.732") == 1


def test_a_name_stays_text_in_csv(eexi):
    (row,) = csv.DictReader(io.StringIO(eexi(HEADER + "=1+1" + CASE_A[1:], "--format", "csv").out))
    assert row["name"] == "'=1+1"


def test_a_missing_column_is_named(eexi):
    answer = eexi("name,lpp_m,beam_m,dwt_t,gt,main_power_kw\nA,170,27,5000,30000,24000\n")
    assert answer.code == 2
    assert "draught_m" in answer.err
