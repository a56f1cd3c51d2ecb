"""Figures that disagree, columns that would go unused, and advice that must not mislead."""

import openpyxl
import pytest

from ferrylab.errors import InputError
from ferrylab.io.formats.ods import _as_shown
from ferrylab.io.formats.yaml_nodes import PlainValues, read_yaml_nodes
from ferrylab.io.kinds.concepts import read_concepts
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table

SHIP = {"lpp_m": 150, "beam_m": 25, "draught_m": 6, "dwt_t": 3000, "speed_kn": 22, "main_power_kw": 30000}
CASE = {"lpp_m": 150, "beam_m": 25, "draught_m": 6, "cb": 0.6, "water_depth_m": 30, "speed_kn": 10}


@pytest.fixture
def read(tmp_path):
    def run(kind, changes):
        row = {k: v for k, v in ({"fleet": SHIP, "squat": CASE}[kind] | changes).items() if v is not None}
        (tmp_path / "a.csv").write_text(f"{','.join(row)}\n{','.join(map(str, row.values()))}\n")
        return read_table(tmp_path / "a.csv", kind)

    return run


@pytest.mark.parametrize(
    ("kind", "changes", "words"),
    [
        ("squat", {"speed_m_s": 3}, "speed_m_s is used"),
        ("squat", {"beam_m": 6, "draught_m": 25}, "over 0.7 of beam_m"),
        ("squat", {"draught_m": 19.7}, "over 0.7 of beam_m"),
        ("squat", {"lpp_m": 3}, "over 0.45 of the length"),
        ("squat", {"bank_slope": 3}, "open water"),
        ("squat", {"Tide (m)": -1}, "must include the tide"),
        ("fleet", {"block_coefficient": 0.18}, "only a multihull"),
        ("squat", {"Trim (m)": 1.5}, "that of the deeper end"),
        ("squat", {"Draft fwd": 5, "Draft aft": 7}, "draft_aft is not used"),
        ("squat", {"Fairway breadth (m)": 100}, "=channel_width_m"),
        ("squat", {"channel_width_m": 100, "Bank gradient": 0.25}, "write 25 %"),
        ("fleet", {"mcr_limit_kw": 40000}, "limits nothing"),
        ("fleet", {"EPL (kW)": 20000}, "=mcr_limit_kw"),
        ("fleet", {"SFOC (g/kWh)": 170}, "=sfc_main_g_kwh"),
        ("fleet", {"Aux SFOC": 200}, "=sfc_aux_g_kwh"),
        ("fleet", {"Antrieb": "dieselelektrisch"}, "=propulsion"),
        ("fleet", {"Delivered": 2005}, "=year_built"),
        ("fleet", {"GRT": 9000}, "gt_kind=GRT"),
    ],
)
def test_one_warning(read, kind, changes, words):
    (warning,) = read(kind, changes).warnings
    assert words in warning


def test_figures_that_agree_pass(read):
    assert not read("squat", {"speed_m_s": 5.1, "Tide": 0, "Draft aft": 6, "Draft fwd": 5.5}).warnings
    assert not read("fleet", {"mcr_limit_kw": 30000, "Fuel capacity": 800, "Main fuel": "hfo"}).warnings


def test_no_advice_turns_another_quantity_into_the_column(read):
    with pytest.raises(InputError, match="no unit helps"):
        read("fleet", {"main_power_kw": None, "MCR (kW at NCR)": 15000})
    with pytest.raises(InputError, match="Name one with"):
        read("fleet", {"main_power_kw": None, "Power (75% MCR) [kW]": 22500})
    with pytest.raises(InputError, match="Name one with"):
        read("squat", {"speed_kn": None, "Speed over ground (kn)": 10})


@pytest.mark.parametrize(
    ("number", "code"),
    [
        *((15000, code) for code in ('"2 x "0" kW"', '"2×"#,##0', '0" kW x 2"')),
        *((40789, code) for code in ('"PS "0', "[$PS] #,##0", '0"馬力"')),
        *((30000, code) for code in ('"ca. "0', '"T"0', "[$-407]0", "_(* #,##0_)")),
    ],
)
def test_text_in_a_format_counts_on_either_side(tmp_path, number, code):
    book = openpyxl.Workbook()
    book.active.append(list(SHIP))
    book.active.append(list((SHIP | {"main_power_kw": number}).values()))
    book.active["F2"].number_format = code
    book.save(tmp_path / "a.xlsx")
    assert read_table(tmp_path / "a.xlsx", "fleet").frame.main_power_kw[0] == pytest.approx(30000, abs=1)


def test_ods_shows_the_same():
    assert _as_shown(15000, "2 x 15.000 kW") == (15000, 15000, "kW", "2 x")
    assert _as_shown(4000, "PS 4000") == (4000, 4000, "", "PS") and _as_shown(4000, "4,000") == 4000


def test_thousands_in_a_concept(tmp_path):
    path = tmp_path / "a.yaml"
    path.write_text(
        "lpp_m: 150.125\nbeam_m: 25\ndraught_m: 6.250\ndwt_t: 3.000\ngt: 20.000\nspeed_kn: 22\n"
        "water_depth_m: 8.500\n"
    )
    table = read_concepts(path)
    read = table.frame.loc[0, ["lpp_m", "draught_m", "dwt_t", "gt", "water_depth_m"]]
    assert list(read) == [150.125, 6.25, 3000, 20000, 8.5] and not table.problems
    assert read_concepts(path, ReadOptions(decimal=".")).problems


@pytest.mark.parametrize(
    ("text", "name"), [('[{"a": 1}]', "JSON"), ("{\\rtf1 a}", "RTF"), ("ID;P\nC;Y1\n", "SYLK")]
)
def test_refused_by_name(tmp_path, text, name):
    (tmp_path / "a.txt").write_text(text)
    with pytest.raises(InputError, match=name):
        read_table(tmp_path / "a.txt", "fleet")


def test_a_flag_given_twice(cli, read, tmp_path):
    read("fleet", {})
    assert "gt=9 had no effect" in cli("eexi", tmp_path / "a.csv", "--set", "gt=9", "--set", "gt=20000").err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("decimal: ,", "comma in quotes"),
        ("files:\n  *.csv: {}", "starts with"),
        ("files:\n\ta: 1", "not tabs"),
        ("constants: {lpp_m: 3,2}", "decimal point"),
        ("constants: {lpp_m:3}", "space after each colon"),
    ],
)
def test_a_slip_in_yaml_gets_its_remedy(tmp_path, text, words):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=words):
        PlainValues("a.yaml", lambda *_: False).of(read_yaml_nodes(tmp_path / "a.yaml")[0][0])
