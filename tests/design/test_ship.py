"""A ship's defaults, and its wave climate."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ferrylab.design.ship import Sea, Ship, ships_in
from ferrylab.errors import InputError
from ferrylab.io.kinds.concepts import read_concepts

BASE = {"lpp_m": 170, "beam_m": 27, "draught_m": 6.5, "dwt_t": 5000, "speed_kn": 22}
YAML = "".join(f"{name}: {value}\n" for name, value in BASE.items())


def test_a_stated_value_comes_before_a_measured_one_and_that_before_a_default():
    table = pd.DataFrame([BASE | {"lcb_pct": -1.0, "block_coefficient": 0.62}])
    measured = pd.DataFrame([{"lcb_pct": -4.0, "midship_coefficient": 0.9, "volume_m3": 1.0}])
    (ship,) = ships_in(table, measured)
    assert (ship.lcb_pct, ship.lcf_pct, ship.block_coefficient) == pytest.approx((-1, -4, 0.62))
    assert ship.measured == {"midship_coefficient": 0.9}
    assert "lcf_pct" in ship.assumed
    assert not {"lcb_pct", "midship_coefficient"} & set(ship.assumed)


@pytest.mark.parametrize("said", [{"hull_type": "Wave-piercing catamaran"}, {"demihull_beam_m": 5.4}])
def test_a_catamaran_displaces_what_its_two_hulls_do(said):
    ship = Ship.of(BASE | said)
    assert ship.is_catamaran
    assert (ship.spacing_m, ship.hull_volume_m3) == pytest.approx((21.6, 0.5 * 170 * 5.4 * 6.5))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(0.3, 0.9))
def test_the_default_coefficients_are_those_of_a_possible_hull(block):
    ship = Ship.of(BASE | {"block_coefficient": block})
    assert 0.519 < ship.prismatic_coefficient < ship.waterplane_coefficient <= 1
    assert ship.midship_coefficient < 1


def climate_of(tmp_path, text):
    (tmp_path / "c.yaml").write_text(YAML + text)
    return ships_in(read_concepts(tmp_path / "c.yaml").frame)[0].wave_climate


def test_a_wave_climate_is_a_file_or_a_list(tmp_path):
    (tmp_path / "route.csv").write_text("Hs (m),Tp (s),share (%)\n1,6,70\n3,8,30\n")
    listed = "\n- {hs: 100 cm, tp: 6, share_pct: 70}\n- {hs: 3, tp: 8, share_pct: 30}"
    for text in ("route.csv", listed):
        assert climate_of(tmp_path, f"wave_climate: {text}") == (Sea(1, 6, 70), Sea(3, 8, 30))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nowhere.csv", "no file nowhere.csv"),
        ("[{hs: 1, tp: 6, share_pct: 0.7}, {hs: 3, tp: 8, share_pct: 0.3}]", "add up to 1 %"),
        ("[{hs: 8, tp: 3, share_pct: 100}]", "such waves break"),
        ("[{hs: 1, share_pct: 100}]", "add peak_period_s"),
        ("[1, 2]", "a list of seas"),
    ],
)
def test_a_bad_wave_climate_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        climate_of(tmp_path, f"wave_climate: {text}")
