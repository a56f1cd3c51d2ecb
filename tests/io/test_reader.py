"""One fleet, saved in every way that people save it."""

import csv
import io

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ferrylab.errors import InputError
from ferrylab.formula import Input
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import detect_kind, read_inputs, read_own_table, read_table
from ferrylab.sample import SAMPLE_DATA, SAMPLE_FILES

HEADER = ["name", "lpp_m", "beam_m", "draught_m", "dwt_t", "speed_kn", "main_power_kw"]
SHIPS = [
    ["Ærø", 120.5, 20.0, 5.125, 4100.0, 19.5, 12000.0],
    ["Bore, the 2nd", 177.4, 25.6, 6.7, 7000.0, 23.5, 32000.0],
    ["=1+1", 90.0, 16.25, 4.0, 950.0, 16.0, 5400.0],
]
PLAIN = ",".join(HEADER) + "\n"
ROW = "A,120.5,20,5.5,4100,19.5,12000\n"


def as_text(rows, separator=",", number="{:g}".format):
    text = io.StringIO()
    cells = ([number(cell) if isinstance(cell, float) else cell for cell in row] for row in rows)
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(cells)
    return text.getvalue()


def german(number):
    return f"{number:,g}".translate(str.maketrans(",.", ".,"))


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def ships_in(table):
    assert not table.problems
    return table.frame[HEADER].to_numpy().tolist()


@pytest.fixture
def read(tmp_path):
    def run(text, kind="fleet", saved_as="utf-8", **options):
        path = tmp_path / "fleet.csv"
        path.write_bytes(text.encode(saved_as))
        return read_table(path, kind, ReadOptions(**options))

    return run


FORMS = {
    "plain": as_text([HEADER, *SHIPS]),
    "tabs": as_text([HEADER, *SHIPS], "\t"),
    "bars": as_text([HEADER, *SHIPS], "|"),
    "spaces": as_text([HEADER, *SHIPS], " "),
    "aligned": "\n".join("".join(f"{cell:<16}" for cell in row) for row in [HEADER, *SHIPS]),
    "german": as_text([HEADER, *SHIPS], ";", german),
    "german with commas": as_text([HEADER, *SHIPS], ",", german),
    "thousands commas": as_text([HEADER, *SHIPS], ",", "{:,g}".format),
    "stated separator": "sep=;\n" + as_text([HEADER, *SHIPS], ";"),
    "windows": as_text([HEADER, *SHIPS]).replace("\n", "\r\n"),
    "old mac": as_text([HEADER, *SHIPS]).replace("\n", "\r"),
    "title": as_text(
        [
            ["Our fleet, 2024"],
            ["Printed", 2024.0],
            [],
            HEADER,
            SHIPS[0],
            [""] * 7,
            *SHIPS[1:],
            [],
            ["Source: us"],
        ]
    ),
    "indented": as_text([["", *row, ""] for row in [HEADER, *SHIPS]]),
    "comments": "# made by hand\n" + as_text([HEADER, SHIPS[0], ["# refitted"], *SHIPS[1:]]),
    "header twice": as_text([HEADER, SHIPS[0], HEADER, *SHIPS[1:]]),
    "upper case": as_text([[name.upper() for name in HEADER], *SHIPS]),
    "usual headers": as_text([["Ship", "L.B.P.", "Breadth", "Draft", "DWT", "Speed", "MCR"], *SHIPS]),
    "remarks": as_text(
        [
            [
                "Ship (name)",
                "Lpp in m",
                "Beam, m",
                "Draft (design) [m]",
                "DWT / t",
                "Speed (service)",
                "Power (MCR)",
            ],
            *SHIPS,
        ]
    ),
    "symbols": as_text(
        [
            [
                "Name",
                "Length (LBP) [m]",
                "Breadth mld",
                "Max draft",
                "Capacity (DWT)",
                "Speed kts",
                "Power (total, kW)",
            ],
            *SHIPS,
        ]
    ),
    "units row": as_text(
        [["Name", "Lpp", "B", "T", "DWT", "V", "MCR"], ["", "m", "[m]", "(m)", "t", "kn", "kW"], *SHIPS]
    ),
    "group row": as_text([["", "Hull", "", "", "", "Machinery", ""], HEADER, *SHIPS]),
    "in columns": as_text(zip(HEADER, *SHIPS, strict=True)),
    "in columns with a title": "Fleet\n\n" + as_text(zip(HEADER, *SHIPS, strict=True), ";", german),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_text_form_gives_the_same_ships(read, form):
    assert ships_in(read(FORMS[form])) == SHIPS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    assert ships_in(read(FORMS["german"], saved_as=encoding)) == SHIPS


def test_a_guessed_code_page_is_said_and_an_unlikely_one_is_refused(read):
    assert "'Ærø' was read as Windows-1252" in read(FORMS["plain"], saved_as="cp1252").notes[0]
    russian = PLAIN + ROW.replace("A", "Балтийск")
    with pytest.raises(InputError, match=r"row 2.*--encoding"):
        read(russian, saved_as="cp1251")
    assert read(russian, saved_as="cp1251", encoding="cp1251").frame["name"][0] == "Балтийск"


def test_a_stray_byte_in_utf8_is_named(tmp_path):
    (tmp_path / "a.csv").write_bytes(FORMS["plain"].encode() + ROW.replace("A", "é").encode("cp1252"))
    with pytest.raises(InputError, match=r"row 5.*not UTF-8"):
        read_table(tmp_path / "a.csv", "fleet")


def test_workbook_and_parquet(tmp_path):
    book = save_workbook(tmp_path / "a.xlsx", Notes=[["Read me"]], Fleet=[["Title"], [], HEADER, *SHIPS])
    table = read_table(book, "fleet")
    assert ships_in(table) == SHIPS
    assert table.frame["source_row"].tolist() == [4, 5, 6]
    pd.DataFrame(SHIPS, columns=HEADER).astype({"lpp_m": "float32", "name": "category"}).to_parquet(
        tmp_path / "a"
    )
    assert ships_in(read_table(tmp_path / "a", "fleet")) == SHIPS


def test_the_whole_sample_is_the_same_in_every_format(tmp_path):
    source = pd.read_csv(SAMPLE_DATA / "ferries.csv")
    source.to_excel(tmp_path / "a.xlsx", index=False)
    source.to_parquet(tmp_path / "a.parquet")
    source.to_csv(tmp_path / "a.txt", sep=";", decimal=",", encoding="utf-16", index=False)
    expected = read_table(SAMPLE_DATA / "ferries.csv", "fleet").frame.drop(columns="source_file")
    pd.testing.assert_series_equal(expected["main_power_kw"], source["main_power_kw"])
    for path in tmp_path.iterdir():
        pd.testing.assert_frame_equal(read_table(path, "fleet").frame.drop(columns="source_file"), expected)


def test_two_sheets_with_tables_need_a_choice(tmp_path):
    book = save_workbook(tmp_path / "a.xlsx", Old=[HEADER, *SHIPS[:1]], New=[HEADER, *SHIPS])
    with pytest.raises(InputError, match=r"'Old', 'New'.*--sheet"):
        read_table(book, "fleet")
    assert ships_in(read_table(book, "fleet", ReadOptions(sheet="new"))) == SHIPS


def test_a_formula_without_its_result_is_not_an_empty_cell(tmp_path):
    book = save_workbook(tmp_path / "a.xlsx", Fleet=[HEADER, SHIPS[0], [*SHIPS[1][:-1], "=4*8000"]])
    (problem,) = read_table(book, "fleet").problems
    assert (problem.row, problem.column, problem.value) == (3, "main_power_kw", "=4*8000")


def test_units_in_headers_cells_and_settings(read):
    table = read(
        "Name;LBP [ft];beam_ft;Draft;DWT;Speed (km/h);Power (PS)\n"
        "A;400;50;5500;2000 t;37,04;10000\nB;120 m;50;5 m;-;n/a;4 x 8 MW\n",
        units={"Draft": "mm"},
    )
    assert table.frame.loc[0, HEADER[1:]].tolist() == pytest.approx([121.92, 15.24, 5.5, 2000, 20, 7354.9875])
    assert table.frame.loc[1, ["lpp_m", "draught_m", "main_power_kw"]].tolist() == [120, 5, 32000]
    assert table.frame.loc[1, ["dwt_t", "speed_kn"]].isna().all() and not table.problems


@pytest.mark.parametrize("header", ["Lpp (cubits)", "Lpp [kW]"])
def test_a_wrong_unit_is_refused(read, header):
    with pytest.raises(InputError, match="cannot be converted to m"):
        read(PLAIN.replace("lpp_m", header) + ROW)


@pytest.mark.parametrize("separator", [";", ",", "\t"])
def test_a_lone_ambiguous_number_names_its_cell_and_setting(read, separator):
    text = (PLAIN + "A,120,20,5,2480,19,12000\nB,120,20,,4.100,19,12000\n").replace(",", separator)
    with pytest.raises(InputError, match=r"row 3, column 'dwt_t': '4.100' is ambiguous.*--decimal"):
        read(text)
    assert read(text, decimal=",").frame["dwt_t"][1] == 4100
    assert read(text, decimal=".").frame["dwt_t"][1] == 4.1


def test_the_rest_of_the_file_or_the_bounds_settle_a_mark(read):
    header = PLAIN.replace(",", ";")
    assert read(header + "A;120;20;5,5;4.100;19;12000\n").frame["dwt_t"][0] == 4100
    assert read(header + "A;120;20;4.100;2000;19;12000\n").frame["draught_m"][0] == 4.1
    assert read(PLAIN + 'A,120,20,5,2000,19,"12,500"\n').frame["main_power_kw"][0] == 12500
    with pytest.raises(InputError, match="ambiguous"):
        read(header + "A;120.5;;5,5;4.100;19;12000\n")


def test_thousands_points_in_a_file_of_decimal_points_are_not_swallowed(read):
    text = PLAIN + ROW + "B,120.125,20,5.5,12.500,19.5,12000\nC,120,20,5.5,4100,19.5,9.600 kW\n"
    table = read(text)
    assert [(p.row, p.value) for p in table.problems] == [
        (3, "12.500")
    ]  # too much for the hull, or too little
    assert table.frame["main_power_kw"][2] == 9600
    assert "--decimal" in table.problems[0].problem and table.frame["lpp_m"][1] == 120.125


def test_words_in_a_units_row_over_a_count_are_no_unit(read):
    table = read(
        "Name,Lpp,B,T,DWT,V,MCR,GT,Passengers\ntext,m,m,m,t,kn,kW,tons,persons\n"
        + ROW.replace("\n", ",9000,800\n")
    )
    assert table.frame.loc[0, ["gt", "passengers"]].tolist() == [9000, 800]


def test_a_workbooks_numbers_say_nothing_about_its_text(tmp_path):
    book = save_workbook(
        tmp_path / "a.xlsx", Fleet=[HEADER, SHIPS[0], ["B", 120.5, 20, None, "4.100", 19, 9000]]
    )
    with pytest.raises(InputError, match="ambiguous"):
        read_table(book, "fleet")


def test_rows_that_cannot_be_trusted_keep_their_line_numbers(read):
    rows = [
        '"Two\nlines",120.5,20,5.5,4100,19.5,12000\n\n',
        "B,120,5,20,5.5,4100,19.5,12000\n",
        ROW.replace("5.5", "deep"),
    ]
    table = read(PLAIN + "".join(rows) + ROW.replace("A", "Total") + "C,120.5,20,5.")
    assert table.frame["source_row"].tolist() == [2, 5, 6, 7, 8]
    assert [(p.row, p.column) for p in table.problems] == [(5, ""), (6, "draught_m"), (7, ""), (8, "")]
    assert table.frame["draught_m"].notna().tolist() == [True, False, False, False, False]


def test_empty_cells_may_be_left_off_the_end_of_rows(read):
    table = read(PLAIN + ROW + "B,120.5,20,5.5,4100,19.5\nC,120.5,20,5.5\n")
    assert not table.problems and table.frame["speed_kn"].isna().tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (PLAIN, "no rows"),
        (PLAIN.replace("beam_m", "girth") + ROW, r"missing column beam_m.*girth.*--column"),
        (PLAIN.replace("name", "beam_m") + ROW.replace("A", "21"), "could be beam_m"),
        (PLAIN + '"' + ROW * 3, "row 2: the quotation mark"),
        (PLAIN + ROW + PLAIN.replace("_m,", "_ft,") + ROW, "row 3: a second, different header"),
        (PLAIN + "\0" + ROW, "row 2: it holds a NUL"),
        ("PK\x03\x04 broken", "not a readable xlsx"),
        ("PAR1 broken", "not a readable Parquet"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_speed_that_may_be_knots_or_metres_a_second_needs_its_unit(read):
    text = "lpp_m,beam_m,draught_m,cb,water_depth_m,Speed\n150,25,6.5,0.6,10,8\n"
    with pytest.raises(InputError, match=r"'Speed'.*m/s or kn"):
        read(text, "squat")
    assert read(text, "squat", units={"speed": "kn"}).frame["speed_kn"][0] == 8
    assert read(text, "squat", columns={"Speed": "speed_m_s"}).frame["speed_m_s"][0] == 8


def test_settings_name_columns_and_fill_gaps(read):
    text = "name,Length (ft),beam_m,dwt_t,speed_kn,main_power_kw\n"
    text += "A,400,,4100,19.5,12000\nB,400,wide,4100,19.5,12000\n"
    table = read(
        text, columns={"length": "lpp_m"}, constants={"Draft": "10 ft", "beam_m": 20, "flag": "Malta"}
    )
    assert table.frame.loc[0, ["lpp_m", "draught_m", "beam_m"]].tolist() == pytest.approx([121.92, 3.048, 20])
    assert pd.isna(table.frame["beam_m"][1]) and table.frame["flag"][1] == "Malta"


def test_unknown_columns_are_kept_and_set_no_row_aside(read):
    table = read(
        PLAIN.replace("\n", ",Stern Ramp (m),Paint\n")
        + ROW.replace("\n", ",12.5,red\n") * 2
        + ROW.replace("\n", ",big,\n")
    )
    assert table.frame["stern_ramp_m"][0] == 12.5 and table.frame["paint"][0] == "red"
    assert not table.problems and "'big' in row 4" in table.notes[0] and "'Paint'" in table.notes[1]


def test_results_hold_no_absolute_path(read):
    table = read(PLAIN + ROW, origin="synthetic")
    assert table.frame["source_file"].tolist() == ["fleet.csv"] and table.origins == {
        "fleet.csv": "synthetic"
    }


@given(
    st.lists(st.lists(st.integers(10, 10**7), min_size=6, max_size=6), min_size=1, max_size=5),
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from([",.", ".,", " ,"]),
)
def test_any_figures_come_back_exactly(tmp_path_factory, cents, separator, style):
    ships = [[f"Ship {i}", *(cent / 100 for cent in row)] for i, row in enumerate(cents)]
    path = tmp_path_factory.mktemp("any") / "a.csv"
    text = as_text([HEADER, *ships], separator, lambda x: f"{x:,.2f}".translate(str.maketrans(",.", style)))
    path.write_text(text, encoding="utf-8")
    assert ships_in(read_table(path, "fleet")) == ships


@pytest.mark.parametrize(
    ("file", "kind"),
    [
        ("ferries.csv", "fleet"),
        ("squat_container_ship.csv", "squat"),
        ("delft372_head_waves.csv", "rao"),
        ("wigley3_head_waves.csv", "rao"),
        ("delft372_demihull_offsets.csv", "offsets"),
        ("delft372_resistance.csv", "resistance"),
    ],
)
def test_the_samples_are_recognised_and_read_cleanly(file, kind):
    assert detect_kind(SAMPLE_DATA / file) == kind
    assert not read_table(SAMPLE_DATA / file, kind, ReadOptions(**SAMPLE_FILES.get(file, {}))).problems


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("name,lpp_m,beam_m,dwt_t,speed_kn\nA,120,20,4000,20\n", "fleet"),
        ("lpp_m,beam_m,draught_m,water_depth_m\n120,20,5,9\n", "squat"),
        ("Time (s),heave\n" + "".join(f"{i / 10},{i % 3}\n" for i in range(20)), "record"),
        ("price,height,speed\n1,2,3\n", None),
        ("name,year\nA,1990\n", None),
    ],
)
def test_kinds_are_told_from_columns_even_when_one_is_missing(tmp_path, text, kind):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    assert detect_kind(tmp_path / "a.csv") == kind


def test_an_own_table_keeps_its_headers_and_units(tmp_path):
    (tmp_path / "a.csv").write_text("Hull;Rr (kN);B/T\nx;1,5;3\ny;oops;4\nz;2500 N;5\n", encoding="utf-8")
    table = read_own_table(tmp_path / "a.csv")
    assert list(table.frame)[:3] == ["Hull", "Rr (kN)", "B/T"]
    assert table.frame["Rr (kN)"].dropna().tolist() == [1.5, 2.5]
    assert [(p.row, p.column, p.value) for p in table.problems] == [(3, "Rr (kN)", "oops")]


def test_inputs_keep_every_row_and_need_no_other_column(tmp_path):
    (tmp_path / "a.csv").write_text("LBP (ft),STERN RAMP M\n400,5\nlong,6\n,7\n", encoding="utf-8")
    table = read_inputs(tmp_path / "a.csv", [Input("lpp_m", "m"), Input("stern_ramp_m")], "fleet")
    assert table.frame["lpp_m"].fillna(0).tolist() == pytest.approx([121.92, 0, 0])
    assert table.frame["stern_ramp_m"].tolist() == [5, 6, 7] and len(table.problems) == 1


def test_inputs_of_an_own_table_match_in_any_case_and_unit(tmp_path):
    (tmp_path / "a.csv").write_text("b/t,thrust [N],B,b,hull\n3,2500,1,2,x\n", encoding="utf-8")
    inputs = [Input("B/T"), Input("Thrust (kN)"), Input("B"), Input("b"), Input("Hull")]
    frame = read_inputs(tmp_path / "a.csv", inputs, None).frame
    assert frame.loc[0, [item.name for item in inputs]].tolist() == [3, 2.5, 1, 2, "x"]


def test_an_input_fitted_without_a_unit_takes_the_numbers_as_they_stand(tmp_path):
    (tmp_path / "a.csv").write_text("thrust,rate\nkN,rpm\n2,60\n", encoding="utf-8")
    frame = read_inputs(tmp_path / "a.csv", [Input("thrust"), Input("rate", "Hz")], "table").frame
    assert frame.loc[0, ["thrust", "rate"]].tolist() == pytest.approx([2, 1])
