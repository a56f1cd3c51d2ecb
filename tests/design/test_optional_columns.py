"""Optional columns cost a fleet table nothing, and `eedi` says which it cannot use."""

import pandas as pd
import pytest

from ferrylab.design.rules.fleet_file import screen_file
from ferrylab.io.reader import read_table
from ferrylab.io.tables.checks import split_good_rows

FERRY = {"lpp_m": 170, "beam_m": 27, "draught_m": 6.5, "dwt_t": 5000, "gt": 30_000, "speed_kn": 22}


@pytest.fixture
def fleet(tmp_path):
    def write(columns):
        path = tmp_path / "fleet.csv"
        pd.DataFrame({"name": ["A", "B"], **FERRY, "main_power_kw": 24_000} | columns).to_csv(
            path, index=False
        )
        return path

    return write


@pytest.mark.parametrize(
    "columns",
    [
        {"LCB": 81.2},
        {"lcf_pct": 47.5},
        {"KG (t)": 4},
        {"LWL": [390, 560]},
        {"Screws": "2 x CPP"},
        {"EEDI phase": 4},
        {"Gas share": "most"},
        {"KG (ft)": 400, "KG (mm)": 12},
    ],
)
def test_a_header_in_another_sense_costs_no_row(fleet, columns):
    table = split_good_rows(read_table(fleet(columns), "fleet"))
    assert (len(table.frame), table.problems) == (2, [])
    assert any("is kept, but not used" in warning for warning in table.warnings)
    assert screen_file(fleet(columns))[1]["eexi_attained"].tolist() == pytest.approx([30.253] * 2, abs=0.001)


def test_a_sound_optional_column_is_read(fleet):
    table = read_table(fleet({"LCB (%)": -2}), "fleet")
    assert (table.frame["lcb_pct"].tolist(), table.warnings) == ([-2, -2], [])


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"main_power_kw": [14_000, 24_000], "fuel": "lng"}, "unlikely to reach: 1 (A)"),
        ({"trial_speed_kn": 23, "trial_power_kw": 18_000}, "Not used here: trial_speed_kn"),
        ({"eedi_phase": [3, 4]}, "'4' is not one of"),
    ],
)
def test_eedi_says_what_it_doubts(cli, fleet, columns, said):
    assert said in cli("eedi", fleet(columns)).err
