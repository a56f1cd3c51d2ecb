"""Cells and headers that could pass for something else, and settings that do nothing."""

from pathlib import Path

import pytest

from ferrylab.errors import InputError
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_own_table, read_table
from ferrylab.io.values.quantity import without_footnote
from ferrylab.io.values.slope import run_of
from ferrylab.studies.own_table import Settings, prepare
from ferrylab.studies.squat.runs import usable_runs

CASES = Path(__file__).parents[1] / "cases"
TABLES = CASES / "tables"
JSON = ("--format", "json")
SHIP = "lpp_m,beam_m,draught_m,dwt_t,speed_kn,main_power_kw\n150,25,6,3000,22,26000\n"
CASE = "lpp_m,beam_m,draught_m,cb,speed_kn,{}\n150,25,6,0.62,8,{}\n".format


@pytest.fixture
def read(tmp_path):
    def run(text, kind="fleet", **options):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "a.csv", kind, ReadOptions(**options))

    return run


def test_the_hulls_depth_is_not_the_waters(cli):
    question = ("squat", TABLES / "moulded_depth.csv", "--method", "huuska", *JSON)
    assert cli(*question, "--set", "water_depth_m=7").rows[0]["clearance_m"] == pytest.approx(0.05, abs=0.005)
    refused = cli(*question)
    assert refused.code == 2 and "moulded depth" in refused.err
    named = cli(*question, "--column", "Depth (m)=water_depth_m")
    assert named.rows[0]["clearance_m"] == pytest.approx(1.88, abs=0.005) and "moulded" not in named.err


def test_a_depth_elsewhere_is_the_waters_with_a_warning_unless_the_table_proves_it(read):
    assert "may be the hull's moulded depth" in read(CASE("Depth", 9), "squat").warnings[0]
    for text in (
        CASE("Depth", 9) + "150,25,6,0.62,8,12\n",
        CASE("Depth,sinkage_m", "9,0.4"),
        CASE("Depth,Water depth", "8.6,9"),
        CASE("h", 9),
    ):
        table = read(text, "squat")
        assert table.frame["water_depth_m"][0] == 9 and not table.warnings


@pytest.mark.parametrize(
    "header", ["Depth (moulded)", "Depth (mld) [m]", "Moulded depth", "Depth to main deck"]
)
def test_a_depth_that_says_it_is_the_hulls_is_neither_read_nor_offered(read, header):
    with pytest.raises(InputError, match=r"missing column water_depth_m.*'HEADER=water_depth_m'"):
        read(CASE(header, 9), "squat")


def test_a_second_width_may_be_the_channels(read):
    assert "'Width=channel_width_m'" in read(CASE("water_depth_m,Width", "9,120"), "squat").warnings[-1]


def test_a_footnote_is_no_digit(cli):
    rows = cli("eexi", TABLES / "footnote.xlsx", *JSON).rows
    assert [row["eexi_status"] for row in rows] == ["fails"] * 4
    for row in rows:
        assert (row["eexi_attained"], row["eexi_required"]) == pytest.approx((43.10, 40.59), rel=1e-3)


@pytest.mark.parametrize(
    "mark", ["¹", "²", "¹⁾", "*", "**", " *", "†", "[1]", " [12]", "[a]", "[1][2]", "[note 3]"]
)
def test_footnote_marks_on_cells_and_headers(read, mark):
    table = read(SHIP.replace("3000", f"3000{mark}").replace("26000", f"26 MW{mark}"))
    assert table.frame.loc[0, ["dwt_t", "main_power_kw"]].tolist() == [3000, 26000] and not table.problems
    table = read(SHIP.replace("dwt_t", f"DWT{mark}").replace("speed_kn", f"Speed (km/h){mark}"))
    assert table.frame.loc[0, ["dwt_t", "speed_kn"]].tolist() == pytest.approx([3000, 22 / 1.852])


@pytest.mark.parametrize(
    "text", ["120 m²", "9000 m³", "10³", "2.5×10⁴", "4 s⁻¹", "9.8 m/s²", "4*8000", "6 [m]"]
)
def test_powers_and_units_are_no_footnotes(text):
    assert without_footnote(text) == text


def test_a_clearance_shown_in_per_cent_is_not_metres(cli):
    answer = cli("squat", TABLES / "clearance_in_per_cent.xlsx")
    assert answer.code == 2 and "row 2, required_clearance_m: '15 %' is in %" in answer.err


def test_slopes_in_every_notation_give_one_critical_speed(cli):
    rows = cli("squat", TABLES / "bank_slopes.csv", "--method", "romisch", *JSON).rows
    assert [row["critical_speed_kn"] for row in rows] == pytest.approx([7.73] * 4, abs=0.005)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("Bank slope", cell) for cell in ("1 in 2", "1 : 2", "2H:1V", "1V:2H", "V1:H2", "50%", "26.565°")),
        *(("Bank slope (%)", 50), ("bank_slope_deg", 26.565), ("Bank slope (H:V)", "2:1")),
        *(("Bank slope (V:H)", 0.5), ("Bank slope (1:n)", 2)),
    ],
)
def test_a_run_of_two(read, header, cell):
    table = read(CASE(f"water_depth_m,{header}", f"9,{cell}"), "squat")
    assert table.frame["bank_slope"][0] == pytest.approx(2, rel=1e-4)


def test_slopes_that_are_in_doubt_or_upright_or_constants(read):
    assert "3H:1V or 3V:1H" in read(CASE("water_depth_m,bank_slope", "9,3:1"), "squat").problems[0].problem
    assert run_of("vertical") == run_of("90°") == run_of("0") == 0
    assert (
        read(CASE("water_depth_m", 9), "squat", constants={"bank_slope": "1:4"}).frame["bank_slope"][0] == 4
    )


def test_the_advice_for_an_unknown_power_header_works(cli):
    refused = cli("eexi", TABLES / "service_speed.csv")
    assert refused.code == 2 and "--column 'P_I=main_power_kw'" in refused.err and "--unit" not in refused.err
    table = read_table(TABLES / "service_speed.csv", "fleet", ReadOptions(columns={"P_I": "main_power_kw"}))
    assert table.frame.loc[0, ["speed_kn", "main_power_kw"]].tolist() == [23.2, 23830] and not table.warnings


def test_a_speed_that_the_rules_could_do_without_is_still_offered(cli, tmp_path):
    (tmp_path / "a.csv").write_text(SHIP.replace("speed_kn", "Fart (knop)"), encoding="utf-8")
    assert (
        "warning: a.csv: no column is read as speed_kn. If 'Fart (knop)'"
        in cli("eexi", tmp_path / "a.csv").err
    )


def test_only_what_may_be_the_column_is_offered(read):
    text = SHIP.replace("main_power_kw", "Bow thruster (kW),Aux power (kW),P_B (kW)").replace(
        "26000", "900,2000,26000"
    )
    with pytest.raises(InputError, match=r"If 'P_B \(kW\)' is"):
        read(text)
    assert not read(
        SHIP.replace("\n", ",Net tonnage,Lane length (m)\n", 1).replace("26000", "26000,9000,300")
    ).warnings


def test_other_formats_of_the_cases(cli):
    ship = read_table(TABLES / "fleet.ods", "fleet").frame.iloc[0]
    assert ship[["name", "lpp_m", "main_power_kw"]].tolist() == ["Alpha Star", 170.2, 21600]
    answer = cli("squat", TABLES / "shift_jis.csv", *JSON)
    assert answer.rows[0]["name"] == "胸協表ウウウジ" and "cp932" in answer.err


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"constants": {"draught_m": 7}}, "draught_m=7 had no effect, since every row has its own"),
        ({"constants": {"blok_coefficient": 0.6}}, "Did you mean block_coefficient?"),
        ({"columns": {"Tonnage": "gt"}}, "no column 'Tonnage'"),
        ({"units": {"Draft": "ft"}}, "unit Draft=ft had no effect"),
    ],
)
def test_a_setting_without_effect_is_a_warning(read, options, warning):
    (found,) = read(SHIP, **options).warnings
    assert warning in found


def test_a_constant_that_fills_a_gap_or_agrees_is_no_warning(read):
    assert not read(SHIP + "150,25,,3000,22,26000\n", constants={"draught_m": 7, "beam_m": 25}).warnings


def test_a_clearance_flag_without_effect_is_a_warning(cli, tmp_path):
    (tmp_path / "a.csv").write_text(CASE("water_depth_m,Min UKC (m)", "9,1"), encoding="utf-8")
    assert "--clearance 0.5 had no effect" in cli("squat", tmp_path / "a.csv", "--clearance", 0.5).err


def test_a_choice_between_two_speeds_is_a_warning(read):
    text = SHIP.replace("speed_kn", "Max speed,Service speed").replace(",22,", ",25,22,")
    assert "read from 'Service speed', not 'Max speed'" in read(text).warnings[0]
    assert not read(text, columns={"Max speed": "speed_kn"}).warnings


@pytest.mark.parametrize(
    ("header", "is_input"),
    [("", False), ("Unnamed: 0", False), ("No.", False), ("Run no", False), ("decks", True)],
)
def test_a_row_index_is_no_input(tmp_path, header, is_input):
    text = (CASES / "studies" / "saved_index.csv").read_text(encoding="utf-8")
    (tmp_path / "a.csv").write_text(header + text, encoding="utf-8")
    prepared = prepare(read_own_table(tmp_path / "a.csv"), Settings(target="cost", models=["linear"]))
    assert [item.name for item in prepared.problem.inputs] == [header] * is_input + ["lpp_m"]


@pytest.mark.slow
def test_noise_with_a_saved_index_scores_as_noise(cli):
    answer = cli(
        "compare", CASES / "studies" / "saved_index.csv", "--target", "cost", "--model", "linear", *JSON
    )
    assert min(row["rmse"] for row in answer.rows) == pytest.approx(21.7, rel=0.05)


@pytest.mark.parametrize(
    ("column", "values", "sets"),
    [
        ("heading_deg", (180, 178), 2),
        ("heading_deg", (359.9, 0.1), 1),
        ("loa_m", (4, 4.4), 2),
        ("mud_thickness_m", (0, 0.02), 2),
        ("rudder", ("fitted", "none"), 2),
        ("repeat_no", (1, 2), 1),
        ("water_temperature", (15, 17), 1),
    ],
)
def test_squat_runs_that_differ_in_a_condition_are_no_repeats(read, column, values, sets):
    rows = [f"M,3.8,0.5,0.18,0.65,0.25,0.6,0.004{i},{values[i % 2]},{i * 1.7}\n" for i in range(4)]
    header = f"hull,lpp_m,beam_m,draught_m,cb,water_depth_m,speed_m_s,sinkage_m,{column},force_n\n"
    runs, _ = usable_runs(read(header + "".join(rows), "squat").frame)
    assert (runs.repeat.nunique(), runs.condition.nunique()) == (sets, 1)


@pytest.mark.parametrize(
    ("column", "cell", "is_mixed"),
    [
        ("draught_m", lambda series, speed: 0.15 + 0.02 * series, True),
        ("static_trim_deg", lambda series, speed: series, True),
        ("water_depth_m", lambda series, speed: 1 + series, True),
        ("draught_m", lambda series, speed: 0.15, False),
        ("reynolds", lambda series, speed: 3e6 * speed, False),
    ],
)
def test_resistance_runs_that_differ_in_a_condition_are_not_one_curve(read, column, cell, is_mixed):
    rows = [f"{v},{9 * v * v + series},{cell(series, v)}\n" for series in (0, 1) for v in (1, 2, 3)]
    warnings = read(f"speed_m_s,total_resistance_n,{column}\n" + "".join(rows), "resistance").warnings
    assert [f"differ in {column}" in warning for warning in warnings] == [True] * is_mixed


ENGINES = "lpp_m,beam_m,draught_m,dwt_t,speed_kn,{},Number of engines\n170,27,6.5,5000,22,{},{}\n".format


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Power per engine (MW)", "7"),
        ("MCR each", "4 x 7000 kW"),
        ("Power (MW each)", 7),
        ("MCR (kW/engine)", 7000),
        ("Engine power (kW) (each)", 7000),
    ],
)
def test_the_power_of_each_engine_is_multiplied_once(read, header, cell):
    table = read(ENGINES(header, cell, 4))
    assert (table.frame["main_power_kw"].tolist(), table.warnings) == ([28_000], [])


def test_a_power_per_engine_needs_their_number(read):
    text = ENGINES("Power per engine (kW)", 7000, "")
    with pytest.raises(InputError, match="--set n_main_engines"):
        read(text)
    assert read(text, constants={"n_main_engines": 3}).frame["main_power_kw"].tolist() == [21_000]
    [problem] = read(text + "170,27,6.5,5000,22,7000,4\n").problems
    assert (problem.row, problem.column) == (2, "power_per_engine_kw")


def test_a_total_that_looks_like_one_engine_is_doubted_and_the_advice_works(read):
    text = ENGINES("Engine power (kW)", 9000, 4)
    assert "power_per_engine_kw" in read(text).warnings[0]
    for meant, power in (("power_per_engine_kw", 36_000), ("main_power_kw", 9000)):
        table = read(text, columns={"Engine power (kW)": meant})
        assert (table.frame["main_power_kw"].tolist(), table.warnings) == ([power], [])
    assert not read(ENGINES("Engine power (kW)", 24_000, 4)).warnings


@pytest.mark.parametrize(
    "cell",
    ["2021-05-01 00:00:00", "2021/5", "1.5.2021", "05/2021", "May 2021", "1 May 2021", '"May 1, 2021"'],
)
def test_a_date_gives_its_year(read, cell):
    table = read(SHIP.replace("\n", ",Built\n", 1).rstrip() + f",{cell}\n")
    assert (table.frame["year_built"].tolist(), table.problems) == ([2021], [])


@pytest.mark.parametrize("cell", ["1998-99", "1998 (2015)", "rebuilt 2015", "1998/2015"])
def test_two_years_or_a_remark_are_no_date(read, cell):
    assert read(SHIP.replace("\n", ",Built\n", 1).rstrip() + f",{cell}\n").problems[0].column == "year_built"
