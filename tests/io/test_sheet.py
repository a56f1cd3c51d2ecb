"""Tables as they stand: other people's files, long files and the size limits."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats import decoding
from ferrylab.io.reader import detect_kind, read_table
from ferrylab.io.tables.sheet import read_sheet
from ferrylab.sample import SAMPLE_DATA


def sheet_of(tmp_path, text):
    (tmp_path / "a.txt").write_text(text, encoding="utf-8")
    return read_sheet(tmp_path / "a.txt")


def test_the_yacht_series_has_no_header(realfiles):
    sheet = read_sheet(realfiles / "yacht_hydrodynamics.data")
    assert sheet.headers == [f"column_{i}" for i in range(1, 8)] and not sheet.problems
    np.testing.assert_array_equal(sheet.frame, np.loadtxt(realfiles / "yacht_hydrodynamics.data"))


def test_a_header_in_a_comment(realfiles):
    sheet = read_sheet(realfiles / "wigley_cw_fixed.csv")
    assert sheet.headers == ["Fn", "Cw"] and not sheet.problems
    np.testing.assert_array_equal(sheet.frame, np.loadtxt(realfiles / "wigley_cw_fixed.csv", delimiter=","))


def test_a_duisburg_record(realfiles):
    sheet = read_sheet(realfiles / "dtc_C2.dat")
    assert detect_kind(sheet) == "record" and not sheet.problems and not sheet.notes
    assert [sheet.units[name] for name in ("time", "psi", "trim")] == ["s", "°", "mm/m"]
    np.testing.assert_array_equal(
        sheet.frame, np.loadtxt(realfiles / "dtc_C2.dat", skiprows=2, encoding="latin-1")
    )


def test_runs_in_columns_equal_the_sample(realfiles):
    runs = read_table(realfiles / "bank_effects_subset2.xlsx", "squat", require=False).frame
    sample = pd.read_csv(SAMPLE_DATA / "squat_container_ship.csv").query("subset == 2")
    assert runs[["test", "bank"]].to_numpy().tolist() == sample[["test", "bank"]].to_numpy().tolist()
    for name in (
        "draught_m",
        "water_depth_m",
        "speed_m_s",
        "sway_speed_m_s",
        "heading_deg",
        "propeller_rate_1_s",
    ):
        np.testing.assert_allclose(runs[name], sample[name], atol=5.1e-4)
    for name in ("sinkage_fore_m", "sinkage_aft_m"):
        np.testing.assert_allclose(runs[name], sample[name], atol=5.1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "time (s) heave (mm)\n0.5 1\n1.0 2\n",
        "time heave\n[s] [mm]\n0.5 1\n1.0 2\n",
        "# run 7, 12 May\n# time heave\n# s mm\n0.5 1\n1.0 2\n",
        "Run: 7\nRate: 2 Hz\n\ntime\theave\ns\tmm\n0,5\t1\n1,0\t2\n",
        "Run,7\nRate,2\n\ntime,heave\ns,mm\n0.5,1\n1.0,2\n",
        "  time[s]   heave[mm]\n  -------   ---------\n     0.5       1\n     1.0       2\n",
        "time,heave\nsince start,at midship\ns,mm\n0.5,1\n1.0,2\n",
        "time_s;heave_mm;\n0,5;1;\n1;2;\n",
    ],
)
def test_forms_of_a_record(tmp_path, text):
    sheet = sheet_of(tmp_path, text)
    assert {sheet.labels[header]: unit for header, unit in sheet.units.items()} == {
        "time": "s",
        "heave": "mm",
    }
    assert sheet.frame.to_numpy().tolist() == [[0.5, 1], [1, 2]] and not sheet.problems


def test_a_header_in_two_rows(tmp_path):
    sheet = sheet_of(tmp_path, "Draught,Sinkage,\n,fore,aft\nm,mm,mm\n0.18,2.5,3\n")
    assert sheet.units == {"Draught": "m", "Sinkage fore": "mm", "Sinkage aft": "mm"}


def test_a_grid_keeps_its_numeric_header(tmp_path):
    sheet = sheet_of(tmp_path, "x\\z;0;0,5;1\n0;0;0,1;0,2\n5;1;2;3\n")
    np.testing.assert_array_equal(sheet.header_numbers(), [np.nan, 0, 0.5, 1])
    assert len(sheet) == 2


def test_a_title_and_trailing_separators_without_a_header(tmp_path):
    sheet = sheet_of(tmp_path, "Series 4\n\n1.5;2;3;\n4.5;5;6;\n")
    assert sheet.title == ["Series 4"] and sheet.frame.to_numpy().tolist() == [[1.5, 2, 3], [4.5, 5, 6]]


def test_a_sparse_first_row_is_data(tmp_path):
    sheet = sheet_of(tmp_path, "id,p,q,r,w\nfirst,,n/a,,\nsecond,1,,,\nthird,1,2,3,4\n")
    assert sheet.text("id").tolist() == ["first", "second", "third"]


def test_decimal_commas_between_commas_are_not_read_as_columns(tmp_path):
    sheet = sheet_of(tmp_path, "p,q,r\n1,5,2,5,3,5\n2,5,3,5,4,5\n")
    assert [problem.row for problem in sheet.problems] == [2, 3]


@pytest.mark.parametrize(
    ("separator", "mark", "label"), [(",", ".", ""), (";", ",", ""), ("   ", ".", ""), (",", ".", "x")]
)
def test_long_files_give_the_same_as_short_ones(tmp_path, monkeypatch, separator, mark, label):
    lines = [f"{label}{i}{separator}{i / 8}{separator}{-i}".replace(".", mark) for i in range(900)]
    lines[300], lines[500], lines[700] = "", f"500{separator}oops{separator}1", "# pause"
    lines[800], lines[899] = f"800{separator}1{separator}2{separator}3", f"899{separator}1"
    text = "\n".join([separator.join("pqr"), *lines])
    whole = sheet_of(tmp_path, text)
    monkeypatch.setattr(decoding, "_BLOCK_CHARACTERS", 500)
    blocks = sheet_of(tmp_path, text)
    pd.testing.assert_frame_equal(blocks.frame, whole.frame)
    assert blocks.rows.tolist() == whole.rows.tolist() and blocks.problems == whole.problems
    assert [problem.row for problem in blocks.problems] == [502, 802, 901]


def test_a_file_over_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 2_000_000)
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(3_000_000)
    with pytest.raises(InputError, match="3 MB, over the limit of 2 MB"):
        read_sheet(tmp_path / "a.csv")


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_UNPACKED_BYTES", 2_000_000)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 5_000_000)
    with pytest.raises(InputError, match="unpacked size is 5 MB"):
        read_sheet(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    ("text", "message"),
    [("a," * 20_000, "more columns"), ("a" * 4_000_000, "characters in a line")],
    ids=["wide", "long"],
)
def test_what_is_no_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        sheet_of(tmp_path, text)
