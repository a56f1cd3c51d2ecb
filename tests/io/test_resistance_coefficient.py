"""Towing tests that state C_T. The forces are C_T·½ρSV², worked out by hand."""

import pytest

from ferrylab.errors import InputError
from ferrylab.io import read_table, split_good_rows
from ferrylab.io.kinds.measurements import read_towing_tests
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import detect_kind


def written(tmp_path, text):
    path = tmp_path / "runs.csv"
    path.write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("header", "value"),
    [("Ct", 0.004), ("Ct", 4), ("C_T x 10^3", 4), ("10³ CT", 4), ("CTM (x1000)", 4), ("Ct*1e3", 4)],
)
def test_a_coefficient_gives_the_force_at_either_scale(tmp_path, header, value):
    path = written(tmp_path, f"V (m/s),{header},Lpp (m),Wetted area (m²)\n2,{value},5,5\n")
    assert detect_kind(path) == "resistance"
    assert read_table(path, "resistance").frame["total_resistance_n"].item() == pytest.approx(
        39.964, abs=1e-3
    )


def test_a_ship_is_in_sea_water_and_a_model_in_the_water_that_it_states(tmp_path):
    ship = written(tmp_path, "V (m/s),Ct,lpp_m,wetted_area_m2\n10,2,150,4000\n")
    assert read_towing_tests(ship, ReadOptions())[0]["total_resistance_n"].item() == pytest.approx(
        410_408, 1e-5
    )
    model = written(tmp_path, "V (m/s),Ct,lpp_m,wetted_area_m2,water\n2,4,5,5,sea\n")
    assert read_towing_tests(model, ReadOptions())[0]["total_resistance_n"].item() == pytest.approx(
        41.041, 1e-4
    )


def test_a_stated_force_stands(tmp_path):
    path = written(tmp_path, "Fn,Ct,Rt (N)\n0.2,4,17\n0.3,tbd,41\n")
    assert split_good_rows(read_table(path, "resistance")).frame["total_resistance_n"].tolist() == [17, 41]


def test_a_coefficient_of_another_scale_is_set_aside(tmp_path):
    path = written(tmp_path, "Fn,Ct,lpp_m,wetted_area_m2\n0.2,4,5,5\n0.25,0.0042,5,5\n0.3,4.5,5,5\n")
    table = split_good_rows(read_table(path, "resistance"))
    assert table.frame["source_row"].tolist() == [2, 4]
    assert (table.problems[0].row, table.problems[0].column) == (3, "total_resistance_coefficient")


def test_without_the_wetted_area_the_file_is_refused(tmp_path):
    path = written(tmp_path, "Fn,Ct,lpp_m\n0.2,4,5\n")
    with pytest.raises(InputError, match="--set wetted_area_m2=VALUE"):
        read_table(path, "resistance")
    given = ReadOptions(constants={"wetted_area_m2": 5})
    assert read_table(path, "resistance", given).frame["total_resistance_n"].item() == pytest.approx(
        19.602, 1e-4
    )


def test_a_hulls_particulars_beside_its_runs_make_no_fleet(realfiles):
    path = realfiles / "dtmb5415_resistance.csv"
    assert detect_kind(path) == "resistance"
    assert read_table(path, "resistance").frame["total_resistance_n"][1] == pytest.approx(44.45, 1e-3)
