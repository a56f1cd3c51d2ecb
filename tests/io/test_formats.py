"""Workbooks of each format, East Asian text, and the formats that are refused by name."""

import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.workbook import Formatted, formatted
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table
from ferrylab.io.tables.sheet import read_sheet
from ferrylab.sample import SAMPLE_DATA

CASES = Path(__file__).parents[1] / "cases"
FORMS = ("xlsx", "xls", "ods")


def save_ods(path, rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f'<office:body {spaces}><table:table table:name="S">{rows}</table:table></office:body>',
        )
    return path


@pytest.mark.parametrize("form", FORMS)
def test_a_workbook_is_read_as_it_is_seen(form):
    """One synthetic sheet, saved by LibreOffice in each format."""
    table = read_table(CASES / "workbooks" / f"care.{form}", "fleet")
    columns = [
        "lpp_m",
        "beam_m",
        "draught_m",
        "dwt_t",
        "volume_m3",
        "block_coefficient",
        "speed_kn",
        "main_power_kw",
    ]
    ships = table.frame.set_index("name")[columns]
    assert list(ships.index) == ["Formats", "Footnotes", "Sister", "Faults"]
    assert list(ships.loc["Formats"]) == pytest.approx(
        [149.9616, 25, 6.125, 3000, 14000, 0.62, 40 / 1.852, 21600]
    )
    assert (
        list(ships.loc["Footnotes"]) == list(ships.loc["Sister"]) == [150, 25, 6, 3000, 14000, 0.6, 22, 20000]
    )
    assert [(p.row, p.column) for p in table.problems] == [(6, "dwt_t"), (6, "speed_kn")]
    assert "not 'Old'" in table.notes[0] and "merged cell" in table.notes[1] and not table.warnings


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ("General", None),
        ("0.00E+00", None),
        ('"IMO "0', (2500, "", "IMO")),
        ("#,##0.00_);[Red](#,##0.00)", None),
        ('General" kn"', (2500, "kn")),
        ("0.0\\ \\k\\W;\\-0.0", (2500, "kW")),
        ("0\\%", (2500, "%")),
        ("0.0%", (250000, "%")),
        ("#,##0 [$kW-409]", (2500, "kW")),
        ('[>=5000]0.0,"MW";0"kW"', (2500, "kW")),
        ('[>=1000]0.0,"MW";0"kW"', (2.5, "MW")),
    ],
)
def test_what_a_number_format_shows(code, shown):
    assert formatted(2500.0, code) == (Formatted(2500, *shown) if shown else 2500)


def test_a_format_that_names_no_unit_leaves_the_number(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["cost", "crew"])
    book.active.append([2500, 12])
    book.active["A2"].number_format, book.active["B2"].number_format = '0.0,"k€"', '0 "persons"'
    book.save(tmp_path / "a.xlsx")
    assert read_sheet(tmp_path / "a.xlsx").frame.iloc[0].tolist() == [2500, 12]


def test_an_ods_formula_without_its_result_is_not_an_empty_cell(tmp_path):
    row = "<table:table-row><table:table-cell {}</table:table-cell></table:table-row>".format
    cells = (
        "><text:p>power</text:p>",
        'office:value="5">',
        'table:formula="of:=4*8000">',
        'office:value="7">',
    )
    (problem,) = read_sheet(save_ods(tmp_path / "a.ods", "".join(map(row, cells)))).problems
    assert (problem.row, problem.value) == (3, "=4*8000")


def test_repeated_ods_cells_count_against_the_limit_before_they_are_made(tmp_path):
    cell = '<table:table-cell office:value="1" table:number-columns-repeated="1000"/>'
    rows = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    with pytest.raises(InputError, match="more cells than the limit"):
        read_sheet(save_ods(tmp_path / "a.ods", rows))


@pytest.mark.parametrize("form", FORMS)
def test_a_workbook_that_is_too_large_or_cut_short_is_refused(form, tmp_path, monkeypatch):
    path = CASES / "workbooks" / f"care.{form}"
    (tmp_path / path.name).write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match=f"not a readable {form}"):
        read_sheet(tmp_path / path.name)
    for limit in ("XLS_BYTES", "WORKBOOK_UNPACKED_BYTES"):
        monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(InputError, match="over the limit"):
        read_sheet(path)


def test_the_old_workbook_of_bank_effects_holds_the_samples_sinkages(realfiles):
    cells = read_sheet(realfiles / "bank_effects_subset1.xls").frame.iloc[2:, 1:5].stack().dropna()
    runs = pd.read_csv(SAMPLE_DATA / "squat_container_ship.csv").query("subset == 1")
    sinkages_mm = 1000 * runs[["sinkage_fore_m", "sinkage_aft_m"]].stack()
    assert sorted(cells) == pytest.approx(sorted(sinkages_mm), abs=0.006)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("さんふらわあ", "cp932"),
        ("第八大和丸", "cp932"),
        ("フェリーきょうと", "euc_jp"),
        ("실버 클라우드", "cp949"),
        ("渤海翠珠", "gbk"),
        ("中华复兴", "gbk"),
        ("臺馬之星", "cp950"),
        *((name, "cp1252") for name in ("Åland", "Šibenik", "L’Île d’Yeu", "Æðey", "Väinö Ääni", "São João")),
    ],
)
def test_a_code_page_is_told_from_the_text_and_shown(tmp_path, name, encoding):
    (tmp_path / "a.csv").write_bytes(f"name,lpp_m\n{name},120\nOther,130\n".encode(encoding))
    sheet = read_sheet(tmp_path / "a.csv")
    assert sheet.frame["name"][0] == name and "was read as" in sheet.notes[0]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("hull.igs", b"Hull".ljust(72) + b"S      1\n", "IGES.*STL"),
        ("hull.txt", b"ISO-10303-21;\nHEADER;\n", "STEP.*STL"),
        ("hull.3dm", b"3D Geometry File Format       70\1\0\0", "Rhino.*STL"),
        ("hull.dat", b"2 1\n1 0.0 0.0 -1.0\n2 1.0 0.0 -1.0\n3 1.0 1.0 0.0\n", "Nemoh mesh"),
        ("run.mat", b"MATLAB 5.0 MAT-file, Platform", "MATLAB.*writetable"),
        ("run.bin", b"\x94\x13\x10\x02\0\0\0\0", "Catman.*CSV"),
        ("rao.nc", b"CDF\1\0\0\0\0", "netCDF"),
        ("fleet.xls", b"<html><table><tr><td>1", "web page"),
    ],
)
def test_a_format_of_the_trade_is_refused_by_name(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_sheet(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("hulls/hull_30fr.gf", "GHS"),
        ("responses/nemoh_RAO.dat", "Nemoh"),
        ("responses/capytaine.nc", "netCDF"),
    ],
)
def test_real_files_are_refused_by_name(realfiles, name, message):
    with pytest.raises(InputError, match=f"{message}.*Export"):
        read_sheet(realfiles / name)


@pytest.mark.parametrize("name", ["table.mat", "table.bin", "table.igs"])
def test_a_text_table_is_read_whatever_its_suffix(tmp_path, name):
    (tmp_path / name).write_text("a,b\n1,2\n", encoding="utf-8")
    assert read_sheet(tmp_path / name).headers == ["a", "b"]


def test_a_setting_that_the_format_has_no_use_for_is_reported():
    assert (
        "sheet 'Two' had no effect"
        in read_sheet(SAMPLE_DATA / "ferries.csv", ReadOptions(sheet="Two")).warnings[0]
    )
    notes = read_sheet(CASES / "tables" / "footnote.xlsx", ReadOptions(encoding="cp1251", decimal=",")).notes
    assert sum("had no effect" in note for note in notes) == 2
