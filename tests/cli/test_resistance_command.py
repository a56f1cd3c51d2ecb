import numpy as np
import pandas as pd
import pytest

from ferrylab.design.craft import resistance_of_file
from ferrylab.io.reader import detect_kind
from ferrylab.naval.hull.wigley import wigley_half_breadth_m
from ferrylab.sample import SAMPLE_DATA

DEMIHULL = SAMPLE_DATA / "delft372_demihull_offsets.csv"
X, Z = np.linspace(0, 30, 11), np.linspace(0, 1.875, 6)
GRID = pd.DataFrame(wigley_half_breadth_m(X[:, None] - 15, Z, 30, 3, 1.875), X, Z)
POINTS = GRID.stack().rename_axis(["x_m", "z_m"]).rename("half_breadth_m").reset_index()
FRACTIONS = (GRID / 1.5).set_axis(range(11)).set_axis(Z / 1.875, axis=1)
AT_FR_03 = ("--draught", 1.875, "--froude", 0.3, "--format", "json")

FORMS = {
    "points": (POINTS.to_csv(index=False), ()),
    "points in mm": (
        (1000 * POINTS).to_csv(index=False, header=["X (mm)", "Z (mm)", "Half breadth (mm)"]),
        (),
    ),
    "grid": (GRID.to_csv(index_label="x_m"), ()),
    "grid with an empty corner": (GRID.to_csv(), ()),
    "grid with decimal commas": (
        GRID.rename(columns=lambda z: f"{z:.4f}".replace(".", ",")).to_csv(sep=";", decimal=","),
        (),
    ),
    "grid with named waterlines": (GRID.rename(columns="WL {}".format).to_csv(index_label="Station"), ()),
    "grid in mm": (
        (1000 * GRID)
        .rename(index=lambda x: 1000 * x, columns=lambda z: 1000 * z)
        .to_csv(index_label="x (mm)"),
        (),
    ),
    "x beside station names": (
        GRID.rename(columns={0: "Keel"})
        .reset_index(names="x (m)")
        .set_axis([*"0123456789", "FP"])
        .to_csv(index_label="Station"),
        (),
    ),
    "stations across": (GRID.T.to_csv(index_label="z_m"), ()),
    "stations across, unlabelled": (GRID.T.to_csv(), ()),
    "numbered stations": (GRID.set_axis(range(11)).to_csv(index_label="Station"), ("--length", 30)),
    "fractions": (FRACTIONS.to_csv(), ("--length", 30, "--beam", 3)),
}


def saved(tmp_path, text):
    path = tmp_path / "lines.csv"
    path.write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(("text", "flags"), FORMS.values(), ids=FORMS)
def test_every_form_of_one_hull_gives_one_answer(cli, tmp_path, text, flags):
    path = saved(tmp_path, text)
    (row,) = cli("resistance", path, *AT_FR_03, *flags).rows
    assert (row["froude"], row["length_m"], row["volume_m3"]) == pytest.approx((0.3, 30, 75))
    assert row["cw"] == pytest.approx(2.14167e-3, rel=3e-4)
    assert detect_kind(path) == "offsets"


def test_the_catamaran_has_its_published_size_and_the_tanks_resistance_from_fr_045(cli):
    tank = pd.read_csv(SAMPLE_DATA / "delft372_resistance.csv").query("froude_length >= 0.45")
    flags = ("--draught", 0.15, "--spacing", 0.7, "--water", "fresh", "--format", "json")
    answer = cli("resistance", DEMIHULL, "--froude", ",".join(map(str, tank.froude_length)), *flags)
    table = pd.DataFrame(answer.rows)
    np.testing.assert_allclose(table.total_resistance_n, tank.total_resistance_n, rtol=0.08)
    assert (table.volume_m3[0] * 999.1, table.wetted_area_m2[0]) == pytest.approx((87.07, 1.95), rel=5e-3)
    assert "dry transom" in answer.err


def test_series_60_has_its_block_coefficient_and_is_too_full(cli, realfiles):
    flags = ("--length", 140, "--beam", 20, "--draught", 8, "--froude", 0.2, "--format", "json")
    answer = cli("resistance", realfiles / "series60_cb070.csv", *flags)
    assert answer.rows[0]["volume_m3"] / (140 * 20 * 8) == pytest.approx(0.70, abs=0.003)
    assert "too full for thin-ship theory" in answer.err


def test_a_model_scales_to_a_ship_at_the_same_cw(cli):
    flags = ("resistance", DEMIHULL, "--draught", 0.15, "--froude", 0.5, "--format", "json")
    (model,), (ship,) = cli(*flags).rows, cli(*flags, "--scale-to", 90).rows
    assert (ship["length_m"], ship["cw"]) == pytest.approx((90, model["cw"]))


@pytest.mark.parametrize("form", ["points", "fractions"])
def test_a_file_stretches_to_a_concepts_dimensions(tmp_path, form):
    curve = resistance_of_file(saved(tmp_path, FORMS[form][0]), [8.0], scale_to=(100, 12, 4))
    assert curve.table.volume_m3[0] == pytest.approx(4 / 9 * 100 * 12 * 4)


def test_one_of_several_hulls_is_chosen_by_name(cli, tmp_path):
    wide = POINTS.assign(half_breadth_m=2 * POINTS.half_breadth_m, hull="Wide")
    path = saved(tmp_path, pd.concat([POINTS.assign(hull="Slim"), wide]).to_csv(index=False))
    assert "Slim, Wide" in cli("resistance", path, *AT_FR_03).err
    assert cli("resistance", path, *AT_FR_03, "--hull", "wide").rows[0]["volume_m3"] == pytest.approx(150)


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        (FORMS["fractions"][0], (), "--length and --beam"),
        (FORMS["numbered stations"][0], (), "--length"),
        (FORMS["points"][0] + "3,1,-0.2\n", (), "row 68, half_breadth_m"),
        (FORMS["grid"][0].replace("\n15.0,0.0", "\n15.0,oops"), (), "row 7"),
        (FORMS["grid"][0].replace("x_m,0.0", "x_m,about 0"), (), "column 'about 0'"),
        ("x_m,z_m\n0,0\n", (), "half_breadth_m"),
        (FORMS["points"][0], ("--draught", 3), "lines.csv: the offsets reach 1.875 m"),
        (FORMS["points"][0], ("--spacing", 2), "centre spacing"),
        (FORMS["points"][0], ("--form-factor", 1.2), "not 1 + k"),
        (FORMS["points"][0], ("--froude", 0), "Froude number"),
        (FORMS["fractions"][0], ("--length", -30, "--beam", 3), "lpp_m"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_bad_input_is_named(cli, tmp_path, text, flags, words):
    answer = cli("resistance", saved(tmp_path, text), *AT_FR_03, *flags)
    assert (answer.code, answer.out) == (2, "")
    assert words in answer.err


def test_holtrops_method_gives_the_released_columns_and_the_tanks_resistance(cli, realfiles):
    """DTMB 5415 at 5.72 m: C_T 4.193e-3 at Fr 0.28, which is 44.4 N, in ITTC 7.5-02-02-02.1."""
    flags = ("--draught", 6.15, "--scale-to", 5.72, "--water", "fresh", "--froude", 0.28, "--format", "json")
    mesh = realfiles / "hulls" / "dtmb5415.stl"
    (row,), (default,) = (
        cli("resistance", mesh, *flags, *more).rows for more in (("--method", "holtrop"), ())
    )
    assert list(row) == list(default)
    assert row["total_resistance_n"] == pytest.approx(44.4, rel=0.1)
