"""Tables of offsets as people write them: each gives its hull, or is refused by its cause."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ferrylab.design.craft import craft_of, read_craft
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import detect_kind, read_table
from ferrylab.naval.hull.wigley import wigley_half_breadth_m

CASES = Path(__file__).parents[1] / "cases" / "hulls"
X, Z = np.linspace(0, 100, 21), np.linspace(0, 6.25, 6)
GRID = pd.DataFrame(wigley_half_breadth_m(X[:, None] - 50, Z, 100, 10, 6.25), X, Z).round(4)
POINTS = GRID.stack().rename_axis(["x_m", "z_m"]).rename("half_breadth_m").reset_index()
HALVES = [f"{n // 2 or ''}½" if n % 2 else str(n // 2) for n in range(21)]
PORT = POINTS.assign(half_breadth_m=-POINTS.half_breadth_m)
NUMBERED = GRID.set_axis(np.arange(21) / 2)


def resistance(cli, path, flags):
    return cli("resistance", path, "--froude", 0.3, "--format", "json", *flags.split())


def saved(tmp_path, text):
    (path := tmp_path / "lines.csv").write_text(text, encoding="utf-8")
    return path


def with_cell(frame, row, column, value):
    frame = frame.astype(object)
    frame.iloc[row, column] = value
    return frame


def in_eighths(metres):
    eighths = round(metres / 0.3048 * 96)
    return f"{eighths // 96}-{eighths % 96 // 8}-{eighths % 8}"


@pytest.mark.parametrize(
    ("file", "flags", "volume", "wave_kn"),
    [
        ("waterlines_with_hyphens", "--draught 5 --length 100 --waterline-spacing 1", 2222.2, 106.7),
        ("diagonal_corner", "--draught 5 --length 100", 2222.2, 106.7),
        ("numbered_waterlines", "--draught 6.25 --length 100 --waterline-spacing 0.625", 2777.8, 144.3),
        ("numbered_waterlines", "--waterline 10 --length 100 --waterline-spacing 0.625", 2777.8, 144.3),
        ("z_downwards", "--draught 6.25", 2777.8, 144.3),
        ("z_downwards", "--waterline 0 --up -z", 2777.8, 144.3),
        ("dash_for_zero", "--draught 6.25", 2777.8, 144.3),
        ("stations_ap_fp", "--draught 6.25 --length 100", 2777.8, 144.3),
        ("half_stations", "--draught 6.25 --length 100", 2777.8, 144.3),
        ("feet_inches_eighths", "--draught 6.25 --length 100", 2777.8, 144.3),
    ],
)
def test_the_cases_give_wigleys_hull(cli, file, flags, volume, wave_kn):
    (row,) = resistance(cli, CASES / f"{file}.csv", flags).rows
    assert row["volume_m3"] == pytest.approx(volume, rel=2e-4)
    assert row["wave_resistance_n"] == pytest.approx(1000 * wave_kn, rel=2e-3)
    assert detect_kind(CASES / f"{file}.csv") == "offsets"


@pytest.mark.parametrize("file", ["flat_bottom", "flat_bottom_1mm_off"])
def test_a_millimetre_on_a_flat_bottom_changes_nothing(file):
    assert read_craft(CASES / f"{file}.csv", 5).hull.wetted_area_m2 == pytest.approx(2132, abs=1)


@pytest.mark.parametrize("file", ["numbered_waterlines", "waterlines_with_hyphens"])
def test_numbered_waterlines_ask_for_their_spacing(cli, file):
    answer = resistance(cli, CASES / f"{file}.csv", "--draught 5 --length 100")
    assert answer.code == 2
    assert "--waterline-spacing" in answer.err


EIGHTHS = GRID.map(in_eighths).rename(columns=lambda z: f"WL {in_eighths(z)}")
FORMS = {
    "blanks for zero": (GRID.replace(0, np.nan).to_csv(index_label="x (m)"), ""),
    "long dashes, stations across": (GRID.T.replace(0, np.nan).to_csv(index_label="z (m)", na_rep="—"), ""),
    "a blank on the hull": (with_cell(GRID, 9, 3, "").to_csv(index_label="x (m)"), ""),
    "vulgar halves": (GRID.set_axis(HALVES).to_csv(index_label="Station"), "--length 100"),
    "bow first": (
        GRID.set_axis(["F.P.", *HALVES[-2:0:-1], "A.P."]).to_csv(index_label="Stn"),
        "--length 100",
    ),
    "AP and FP across": (GRID.set_axis(["AP", *HALVES[1:-1], "FP"]).T.to_csv(), "--length 100"),
    "AP and FP in metres": (GRID.set_axis(["AP", *X[1:-1], "FP"]).to_csv(index_label="x (m)"), ""),
    "worded stations": (GRID.set_axis([f"St. {n}" for n in range(1, 22)]).to_csv(), "--length 100"),
    "waterlines in mm": (
        GRID.rename(columns=lambda z: f"{1000 * z:.0f} mm WL").to_csv(index_label="x (m)"),
        "--unit half_breadth_m=m",
    ),
    "eighths throughout": (EIGHTHS.set_axis(HALVES).to_csv(index_label="Station"), "--length 100"),
    "eighths, all quoted": (
        EIGHTHS.set_axis(range(21))
        .rename(columns=lambda text: text[3:])
        .to_csv(index_label="Station", quoting=csv.QUOTE_ALL),
        "--length 100",
    ),
    "waterlines in decimal feet": (
        EIGHTHS.set_axis([f"WL {z / 0.3048:.3f}'" for z in Z], axis=1).to_csv(index_label="x (m)"),
        "",
    ),
    "waterlines in inches": (
        EIGHTHS.set_axis([f'WL {z / 0.0254:.2f}"' for z in Z], axis=1).to_csv(index_label="x (m)"),
        "",
    ),
    "an overhang at each end": (
        pd.DataFrame(
            wigley_half_breadth_m(np.linspace(-50, 50, 13)[:, None], Z, 100, 10, 6.25), range(-1, 12), Z
        )
        .round(4)
        .to_csv(index_label="Station"),
        "--length 83.333",
    ),
    "eighths from AP": (
        EIGHTHS.set_axis(["AP", *HALVES[1:-1], "FP"]).to_csv(index_label="Station"),
        "--length 100",
    ),
    "a row of totals": (GRID.to_csv(index_label="x (m)") + "Total,0,24,43,56,64,67\n", ""),
    "zero in the corner": (GRID.to_csv(index_label="0"), ""),
    "a diagonal corner, turned": (NUMBERED.T.to_csv(index_label="WL \\ Station"), "--length 100"),
    "numbered points": (
        POINTS.assign(x_m=POINTS.x_m / 5).to_csv(index=False, header=[*"xzy"]),
        "--length 100",
    ),
    "station numbers beside x": (
        pd.concat([pd.Series(range(21), X, name="Station"), GRID], axis=1).to_csv(index_label="x (m)"),
        "",
    ),
    "both sides": (pd.concat([POINTS, PORT]).to_csv(index=False), ""),
    "depths, as told": (GRID.set_axis(6.25 - Z, axis=1).to_csv(index_label="x (m)"), "--up -z"),
}


@pytest.mark.parametrize(("text", "flags"), FORMS.values(), ids=FORMS)
def test_each_notation_gives_the_same_hull_and_no_warning(cli, tmp_path, text, flags):
    answer = resistance(cli, saved(tmp_path, text), f"--draught 6.25 {flags}")
    assert "warning" not in answer.err
    assert answer.rows[0]["volume_m3"] == pytest.approx(2777.8, rel=1e-3)
    assert answer.rows[0]["wave_resistance_n"] == pytest.approx(144_330, rel=4e-3)


FAULTS = {
    "a slipped point": (with_cell(GRID, 3, 2, 16.32).to_csv(), "row 5, 2.5: '16.32'"),
    "a lost digit": (with_cell(GRID, 10, 3, 0.2).to_csv(), "row 12, 3.75: '0.2'"),
    "a waterline of zeros": (with_cell(GRID, slice(None), 3, 0).to_csv(), "3.75: '0'"),
    "a station of zeros": (with_cell(GRID, 8, slice(None), 0).to_csv(), "row 10"),
    "a station in feet": (with_cell(GRID, 8, slice(None), GRID.iloc[8] / 0.3048).to_csv(), "row 10"),
    "a wild point": (with_cell(POINTS, 40, 2, 40).to_csv(index=False), "row 42, half_breadth_m"),
    "a wild x": (with_cell(POINTS, 40, 0, 300).to_csv(index=False), "row 42, x_m"),
    "a wild height": (with_cell(POINTS, 42, 1, -12).to_csv(index=False), "row 44, z_m"),
    "a wild station": (GRID.rename(index={35.0: 350.0}).to_csv(), "row 9"),
    "a station without a place": (GRID.rename(index={0.0: "Transom"}).replace(0, 0.1).to_csv(), "Transom"),
    "thirteen inches": (with_cell(EIGHTHS, 4, 2, "6-13-2").to_csv(index_label="x (m)"), "'6-13-2'"),
    "y and z exchanged": (POINTS.to_csv(index=False, header=[*"xyz"]), "transposed"),
    "depths for y": (POINTS.assign(z_m=POINTS.z_m - 6.25).to_csv(index=False, header=[*"xyz"]), "transposed"),
    "x and z exchanged": (POINTS.to_csv(index=False, header=[*"zxy"]), "exchanged"),
    "mislabelled axes": (GRID.T.to_csv(index_label="x (m)"), "transposed"),
    "heights in mm": (GRID.set_axis(1000 * Z, axis=1).to_csv(), "unit"),
    "all in mm": ((1000 * POINTS).to_csv(index=False), "--unit half_breadth_m=UNIT"),
    "both sides of a demihull": (
        pd.concat(
            [POINTS.assign(half_breadth_m=15 + side * POINTS.half_breadth_m) for side in (1, -1)]
        ).to_csv(index=False),
        "--spacing",
    ),
    "stations from one": (GRID.set_axis(range(1, 22)).to_csv(index_label="Station"), "--length"),
    "frames": (GRID.set_axis(range(0, 168, 8)).to_csv(index_label="Frame"), "--length"),
}


@pytest.mark.parametrize(("text", "words"), FAULTS.values(), ids=FAULTS)
def test_each_fault_is_named_without_advice_to_drop_offsets(cli, tmp_path, text, words):
    answer = resistance(cli, saved(tmp_path, text), "--draught 6.25")
    assert (answer.code, answer.out) == (2, "")
    assert words in answer.err
    assert "remove" not in answer.err.lower()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--up z", "upside down"),
        ("--mesh-unit mm", "mesh_unit is not used"),
        ("--beam 9", "beam_m is not used"),
    ],
)
def test_a_flag_that_does_not_fit_is_warned_of(cli, flags, words):
    answer = resistance(cli, CASES / "z_downwards.csv", f"--draught 6.25 {flags}")
    assert any(words in line for line in answer.err.splitlines() if line.startswith("warning"))


CHINES = pd.DataFrame(np.outer(1 - (X / 100) ** 2, [0, 6, 7]), X, [0, 1.5, 8]).round(4)
DOUBTS = {
    "hard chines": (CHINES.to_csv(index_label="x (m)"), "", "--straight"),
    "no keel": (GRID.iloc[:, 1:].to_csv(index_label="x (m)"), "", "starts at z = 1.25 m"),
    "from the craft's middle": ((GRID + 15).to_csv(index_label="x (m)"), "", "--spacing"),
    "whole breadths": (
        POINTS.to_csv(index=False, header=["x", "z", "Breadth"]),
        "--column Breadth=half_breadth_m",
        "halve them",
    ),
}


@pytest.mark.parametrize(("text", "flags", "words"), DOUBTS.values(), ids=DOUBTS)
def test_a_table_that_may_mean_another_hull_is_warned_of(cli, tmp_path, text, flags, words):
    answer = resistance(cli, saved(tmp_path, text), f"--draught 5 {flags}")
    assert any(words in line for line in answer.err.splitlines() if line.startswith("warning"))


def test_the_negative_side_alone_is_the_same_hull(cli, tmp_path):
    answer = resistance(cli, saved(tmp_path, PORT.to_csv(index=False)), "--draught 6.25")
    assert answer.rows[0]["volume_m3"] == pytest.approx(2777.8, rel=1e-3)
    assert "other side" in answer.err


def test_points_under_station_numbers_ask_for_the_length(cli, tmp_path):
    path = saved(tmp_path, POINTS.assign(x_m=POINTS.x_m / 5).to_csv(index=False, header=["Station", *"zy"]))
    flags = "--draught 6.25 --column Station=x_m"
    assert "--length" in resistance(cli, path, flags).err
    for remedy, length in (("--length 100", 100), ("--unit x_m=m", 20)):
        assert resistance(cli, path, f"{flags} {remedy}").rows[0]["length_m"] == pytest.approx(length)


def test_noise_on_the_corners_of_a_raked_barge_is_no_wild_offset(tmp_path):
    keels = 4 * np.maximum(np.abs(X - 50) - 35, 0) / 15
    corners = [(x, z, y) for x, k in zip(X, keels, strict=True) for y, z in ((0, k), (10, k - 1e-3), (10, 8))]
    craft = read_craft(saved(tmp_path, pd.DataFrame(corners, columns=[*"xzy"]).to_csv(index=False)), 5)
    assert (craft.hull.volume_m3, craft.warnings) == (pytest.approx(8800, rel=2e-3), ())


def test_the_settings_of_a_file_travel_with_its_rows():
    settings = {"waterline_spacing": 0.625, "waterline": 10, "scale_to": [50, 8, 2], "bow": "-x"}
    options = ReadOptions(constants={"lpp_m": 100}, hull=settings)
    hull = craft_of("A", read_table(CASES / "numbered_waterlines.csv", "offsets", options).frame).hull
    assert (hull.volume_m3, hull.hydrostatics.bow_at_high_x) == (pytest.approx(4 / 9 * 800, rel=1e-4), False)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "flags", "expected"),
    [
        ("dtmb5415.stl", "--draught 6.15", (8_386, 2_985, 19.06)),
        ("kcs.stl", "--draught 10.8", (52_002, 9_547, 32.24)),
        ("ropax.stl", "--waterline 0", (13_620, 4_140, 27.60)),
        ("tanker.gdf", "", (92_312, 14_122, 46)),
        ("kcs_sections.csv", "--draught 10.8", (52_002, 9_547, 32.24)),
        ("ropax_sections.csv", "--draught 5.933", (13_620, 4_140, 27.60)),
        ("secline_points.csv", "--draught 6", (8_656, 2_600, 17.62)),
        ("SecLine.dat", "--draught 6", (8_656, 2_600, 17.62)),
        ("kcs_offsets.csv", "--draught 10.8", (51_700,)),
        ("dtc_offsets.csv", "--draught 0.163", (0.2451,)),
        ("OffsetTable.txt", "--draught 9 --length 146 --waterline-spacing 1.5", (24_569,)),
        ("OffsetTable.txt", "--draught 6 --length 146 --waterline-spacing 1.5", (15_685,)),
    ],
)
def test_real_hulls(cli, realfiles, file, flags, expected):
    (row,) = resistance(cli, realfiles / "hulls" / file, flags).rows
    for name, value, within in zip(
        ("volume_m3", "wetted_area_m2", "beam_m"), expected, (4, 15, 1), strict=False
    ):
        assert row[name] == pytest.approx(value, rel=within / 1000)


def test_real_grids_are_read_the_right_way_round_or_name_their_fault(cli, realfiles):
    hulls = realfiles / "hulls"
    (row,) = resistance(
        cli, hulls / "sharif_offsets.xlsx", "--draught 4 --length 60 --waterline-spacing 1"
    ).rows
    assert (row["length_m"], row["beam_m"]) == pytest.approx((60, 9.9))
    (row,) = resistance(cli, hulls / "Cotas.xlsx", "--draught 3").rows
    assert (row["length_m"], row["beam_m"]) == pytest.approx((15.5, 4.8), rel=1e-3)
    typo = resistance(cli, hulls / "s60_cb0p6.csv", "--draught 6 --length 120 --beam 16")
    assert "row 2, 0.25: '10'" in typo.err


@pytest.mark.slow
def test_the_body_plan_is_drawn(cli, tmp_path):
    resistance(cli, CASES / "flat_bottom.csv", f"--draught 5 --plot {tmp_path / 'plan.svg'}")
    assert "volume 6,089" in (tmp_path / "plan.svg").read_text()
