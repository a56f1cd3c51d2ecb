"""Single cells, headers and units."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ferrylab.io.formats.cells import Piece
from ferrylab.io.tables.headers import snake_case, split_unit
from ferrylab.io.values import units
from ferrylab.io.values.number_column import marks_for, parse_column
from ferrylab.io.values.quantity import decimal_mark


def read(cell, unit="", mark="."):
    parsed = parse_column([Piece.of([cell])], marks_for(mark), unit)
    return parsed.faults[0][1] if parsed.faults else parsed.values[0]


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        ("ft", "m", 0.3048),
        ("hp", "kW", 0.745699872),
        ("PS", "kW", 0.73549875),
        ("mw", "kW", 1000),
        ("km/h", "kn", 1 / 1.852),
        ("KN", "m/s", 0.514444444),
        ("kn", "N", 1000),
        ("long tons", "t", 1.0160469088),
        ("m³", "m3", 1),
        ("rpm", "1/s", 1 / 60),
        ("Hz", "rad/s", 2 * math.pi),
        ("°", "rad", math.pi / 180),
        ("%", "", 0.01),
        ("N·m", "Nm", 1),
    ],
)
def test_factors_match_the_definitions(source, target, expected):
    assert units.factor(source, target) == pytest.approx(expected, rel=1e-8)


def test_units_of_different_things_do_not_convert():
    assert units.factor("kW", "m") is None
    assert units.factor("furlong", "m") is None
    assert units.to_si("mm") == (0.001, "m")
    assert units.to_si("counts") == (1, "counts")


@pytest.mark.parametrize(
    ("cell", "unit", "expected"),
    [
        ("1,234.5", "", 1234.5),
        ("1.234,5", "", 1234.5),
        ("1\u00a0234,5", "", 1234.5),
        ("1'234.5", "", 1234.5),
        ("1.234.567", "", 1234567),
        ("12,34,567", "", 1234567),
        ("−0,5", "", -0.5),
        ("1,5E+03", "", 1500),
        ("1.5D-2", "", 0.015),
        ("60 %", "", 0.6),
        ("12MW", "kW", 12000),
        ("4 x 8000 kW", "kW", 32000),
        ("4×8,000kW", "kW", 32000),
        ("8000 kW x 4", "kW", 32000),
        ("2 x 8 MW + 2 x 6000 kW", "kW", 28000),
        ("2 x 8 + 2 x 6 MW", "kW", 28000),
        ("20' 6\"", "m", 6.2484),
        ("120 m (394 ft)", "m", 120),
        ("22 knots (41 km/h; 25 mph)", "kn", 22),
        ("5000 m³", "m3", 5000),
    ],
)
def test_numbers_as_people_write_them(cell, unit, expected):
    assert read(cell, unit) == pytest.approx(expected)


@pytest.mark.parametrize(
    "cell",
    [
        "20-22",
        "ca. 20",
        ">5",
        "1.2.3",
        "12 34",
        "5²",
        "1/2",
        "inf",
        "1e999",
        "0x10",
        "120 x 20",
        "12 kW",
        "#DIV/0!",
        "(5)",
        "120 m (135 m)",
        "=1+1",
        "2020-01-02",
    ],
)
def test_what_is_not_one_length_is_a_fault(cell):
    assert isinstance(read(cell, "m"), str)


@pytest.mark.parametrize("cell", ["", "-", "–", "n/a", "N/A", "NA", "#N/A", "NaN", "?", "unknown"])
def test_missing_marks(cell):
    assert np.isnan(read(cell))


@pytest.mark.parametrize(
    ("cell", "mark"),
    [("4.5", "."), ("0,125", ","), ("1234.500", "."), ("1.200.000", ","), ("4.100", None), ("41", None)],
)
def test_what_a_cell_proves(cell, mark):
    assert decimal_mark(cell) == mark


@given(st.integers(-(10**11), 10**11), st.sampled_from([",.", ".,", " ,", " .", "'."]))
def test_any_grouping_reads_back(cents, style):
    written = f"{cents / 100:,.2f}".translate(str.maketrans(",.", style))
    assert read(written, mark=".") == read(written, mark=",") == cents / 100


@given(st.text(alphabet="0123456789.,+-x eEkWm'()²", max_size=12))
def test_any_cell_gives_a_number_or_a_reason(cell):
    result = read(cell.strip(), "kW")
    assert isinstance(result, str) or not math.isinf(result)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Lpp (m)", ("Lpp", "m")),
        ("trim [mm/m]", ("trim", "mm/m")),
        ("speed_m_s", ("speed", "m/s")),
        ("Power in kW", ("Power", "kW")),
        ("B/T", ("B/T", None)),
        ("gauge 1", ("gauge 1", None)),
        ("z_VF", ("z_VF", None)),
    ],
)
def test_units_in_headers(header, expected):
    assert split_unit(header) == expected


def test_snake_case():
    assert snake_case(" Côte / Bow  thrust (%) ") == "cote_bow_thrust_pct"
