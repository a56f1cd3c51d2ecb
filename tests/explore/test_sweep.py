import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import ferrylab
from ferrylab.design.assessment import motions, shallow_water
from ferrylab.design.forms import Form
from ferrylab.design.ship import Ship
from ferrylab.design.sweep.space import unbeaten
from ferrylab.sample import SAMPLE_DATA
from ferrylab.workspace.sources import Sources

FERRY = {"name": "A", "lpp_m": 170, "beam_m": 27, "draught_m": 6.5, "dwt_t": 5000, "speed_kn": 22}
FERRY |= {"gt": 30000, "water_depth_m": 9, "shallow_speed_kn": 10}
VOLUME = 0.6 * 170 * 27 * 6.5


@pytest.fixture
def assess(cli, tmp_path):
    def run(concepts, *flags):
        (tmp_path / "c.yaml").write_text(yaml.safe_dump(concepts), encoding="utf-8")
        return cli("assess", "c.yaml", *flags)

    return run


@pytest.mark.slow
def test_a_variant_has_the_figures_of_that_concept_alone(assess):
    flags = ("--vary", "lpp_m=170:210:2", "--vary", "speed_kn=22:25:2", "--constant-displacement")
    rows = assess(FERRY | {"loa_m": 187}, *flags, "--format", "json").rows
    assert [(row["lpp_m"], row["speed_kn"]) for row in rows] == [(170, 22), (170, 25), (210, 22), (210, 25)]
    assert [row["compliance"] for row in rows[::3]] == ["fails", "complies"]
    assert [row["unbeaten"] for row in rows] == [False, False, True, False]
    last = FERRY | {"lpp_m": 210, "loa_m": 231, "speed_kn": 25, "volume_m3": VOLUME}
    (alone,) = assess(last, "--format", "json").rows
    for name, value in alone.items():
        if isinstance(value, list):
            pd.testing.assert_frame_equal(pd.DataFrame(rows[3][name]), pd.DataFrame(value), rtol=1e-9)
        else:
            assert rows[3][name] == pytest.approx(value), name


@pytest.mark.slow
def test_with_lines_the_draught_keeps_the_displacement(tmp_path):
    shutil.copy(SAMPLE_DATA / "wigley3_offsets.csv", tmp_path)
    concept = FERRY | {"offsets": "wigley3_offsets.csv", "offsets_draught_m": 0.1875}
    answer = ferrylab.assess(concept, vary={"lpp_m": (170, 200, 2)}, constant_displacement=True)
    assert answer["draught_m"].tolist() == pytest.approx([6.5, 6.5 * 170 / 200])
    assert answer[1].lines.volume_m3 == pytest.approx(answer[0].lines.volume_m3)


@pytest.mark.slow
def test_no_axis_is_without_effect_in_silence(assess):
    concept = FERRY | {"displacement_t": 18000, "water_depth_m": None, "v_ref_kn": 22}
    answer = assess(concept, "--vary", "block_coefficient=0.55:0.65:2", "--vary", "channel_width_m=200:300:2")
    text = " ".join(answer.out.split())
    assert "block coefficient takes the place of the stated displacement" in text
    assert "canal width changes no figure" in text
    assert "block coefficient changes no figure" not in text
    assert "keeps the stated v_ref_kn, which may hold for the concept alone" in text


def test_a_variant_that_can_be_no_ship_keeps_its_row():
    answer = ferrylab.assess(FERRY, vary={"beam_m": (7, 27, 2)})
    assert answer["compliance"].tolist() == ["unknown", "fails"]
    assert "B/L" in answer["reason"][0]
    assert answer.squat["variant"].unique().tolist() == [2]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--vary lpp_m=150:200", "NAME=FROM:TO:COUNT"),
        ("--vary length=150:200:3", "Did you mean lpp_m"),
        ("--vary fuel=1:2:3", "no number"),
        ("--vary lpp_m=150:900:3", "within 10 to 400 m"),
        ("--vary lpp_m=150:nan:3", "within 10 to 400 m"),
        ("--vary lpp_m=150:200:1", "count of 2 or more"),
        ("--vary lpp_m=150:200:3 --vary lpp_m=1e2:2e2:3", "varied twice"),
        ("--vary lpp_m=150:200:1000000000 --vary beam_m=20:30:2", "up to 1,000"),
        ("--vary block_coefficient=0.5:0.6:2 --constant-displacement", "Vary a main dimension"),
        ("--constant-displacement", "say which particular"),
    ],
)
def test_a_bad_sweep_is_refused(assess, flags, message):
    answer = assess(FERRY, *flags.split())
    assert answer.code == 2
    assert message in answer.err


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1, max_size=12))
def test_the_unbeaten_are_the_lower_left_staircase(points):
    staircase = []
    for point in sorted(set(points)):
        if not staircase or point[1] < staircase[-1][1]:
            staircase.append(point)
    found = unbeaten(*np.array([*points, (np.nan, -1)]).T)
    assert found.tolist() == [*(point in staircase for point in points), False]


@pytest.mark.parametrize(("block", "beam"), [(0.53, 25), (0.61, 27.7), (0.669, 30)])
def test_a_spread_from_a_rounded_neighbour_is_nearly_that_of_the_hull_itself(block, beam, monkeypatch):
    ship = Ship.of(FERRY | {"block_coefficient": block, "beam_m": beam})

    def figures():
        return motions.motions_of(ship, Sources(None)).figures | shallow_water.squat_of(ship, None).figures

    shared = figures()
    monkeypatch.setattr(Form, "neighbours", lambda form, assumed: [form, *form.alternatives(assumed)])
    own = figures()
    for end in ("lower", "upper"):
        assert shared[f"msi_sea_state_6_{end}_pct"] == pytest.approx(own[f"msi_sea_state_6_{end}_pct"], abs=1)
        assert shared[f"tuck_squat_{end}_m"] == pytest.approx(own[f"tuck_squat_{end}_m"], abs=0.02)


def test_a_speed_under_one_power_limit_is_not_carried_to_others_in_silence():
    old = FERRY | {"year_built": 2005, "main_power_kw": 30000, "mcr_limit_kw": 15000, "v_ref_limited_kn": 19}
    (space,) = ferrylab.assess(old, vary={"mcr_limit_kw": (10000, 20000, 2)}).spaces
    assert "keeps the stated v_ref_limited_kn" in space.warnings[0]
