"""Checking, merging and storing tables."""

import pandas as pd
import pytest

from ferrylab.errors import InputError
from ferrylab.io.reader import merge_tables, read_table
from ferrylab.io.store import load_tables, save_table
from ferrylab.io.tables.checks import split_good_rows
from ferrylab.sample import SAMPLE_DATA


@pytest.fixture
def table(tmp_path):
    def read(name, text, kind="fleet"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_table(tmp_path / name, kind, require=False)

    return read


def test_each_row_is_kept_or_listed(table):
    rows = "name,loa_m,lpp_m,gt_kind\ngood,130,120,gt\nincomplete,,,\n"
    rows += "long,100,120,\nnegative,,-1,\nodd,,x,tons\n"
    good = split_good_rows(table("a.csv", rows))
    assert good.frame["name"].tolist() == ["good", "incomplete"] and good.frame["gt_kind"][0] == "GT"
    assert [(p.row, p.column, p.value) for p in good.problems] == [
        (4, "lpp_m", "120"),
        (5, "lpp_m", "-1"),
        (6, "gt_kind", "tons"),
        (6, "lpp_m", "x"),
    ]
    assert split_good_rows(good).problems == good.problems


def test_a_ship_listed_twice_is_reported_and_counted_once(table):
    first = table("a.csv", "imo,name,lpp_m\n9364722,Star,170\n,Nordica,150\n7000001,Viking,100\n")
    second = table(
        "b.csv", 'IMO,Ship,LBP (ft)\n"9,364,722",Oscar Wilde,558\n,NORDICA,492\n7000002,Viking,400\n'
    )
    good = split_good_rows(merge_tables([first, second]))
    assert good.frame["name"].tolist() == ["Star", "Nordica", "Viking", "Viking"]
    assert [(p.file, p.row, p.column) for p in good.problems] == [("b.csv", 2, "imo"), ("b.csv", 3, "name")]
    assert "a.csv, row 3" in good.problems[1].problem


def test_a_name_used_again_years_later_is_another_ship(table):
    merged = merge_tables([table("a.csv", "name,year_built\nStar,1970\nStar,2007\nStar,2007\n")])
    assert [problem.row for problem in merged.problems] == [4]


def test_a_bad_row_does_not_push_out_its_correction(table):
    good = split_good_rows(merge_tables([table("a.csv", "name,lpp_m\nStar,-170\nStar,170\n")]))
    assert good.frame["lpp_m"].tolist() == [170]


def test_repeated_runs_stay_but_a_copied_file_is_reported(table):
    runs = "speed_m_s,total_resistance_n\n1.5,10\n1.5,10\n"
    files = [("a.csv", runs), ("b.csv", runs + "2,20\n"), ("copy.csv", runs)]
    good = split_good_rows(merge_tables([table(name, text, "resistance") for name, text in files]))
    assert good.frame["source_file"].tolist() == ["a.csv"] * 2 + ["b.csv"] * 3
    assert "duplicate of a.csv" in good.problems[0].problem


def test_own_tables_merge_in_the_first_files_units(table):
    files = [("a.csv", "thrust,rate\nkN,rpm\n2,60\n"), ("b.csv", "thrust,rate\n500 N,2 Hz\n")]
    merged = merge_tables([table(name, text, "table") for name, text in files])
    assert merged.units == {"thrust": "kN", "rate": "rpm"}
    assert merged.frame[["thrust", "rate"]].to_numpy().tolist() == [[2, 60], [0.5, pytest.approx(120)]]


def test_kinds_do_not_mix(table):
    with pytest.raises(InputError, match="one kind"):
        merge_tables([table("a.csv", "lpp_m,beam_m\n1,2\n"), table("b.csv", "lpp_m,beam_m\n1,2\n", "squat")])


def test_stored_tables_come_back_and_repeat_byte_for_byte(table, tmp_path):
    tables = [
        read_table(SAMPLE_DATA / "ferries.csv", "fleet"),
        table("a.csv", "name,lpp_m,paint\nÆrø,x,red\n"),
    ]
    merged = merge_tables([*tables, table("b.csv", "name,lpp_m,paint\nB,100,7\n")])
    save_table(merged, tmp_path / "first")
    loaded = load_tables(tmp_path / "first")["fleet"]
    pd.testing.assert_frame_equal(loaded.frame, merged.frame)
    assert (loaded.problems, loaded.notes, loaded.origins) == (merged.problems, merged.notes, merged.origins)
    save_table(loaded, tmp_path / "second")
    for name in ("fleet.parquet", "fleet.json"):
        assert (tmp_path / "first" / name).read_bytes() == (tmp_path / "second" / name).read_bytes()
