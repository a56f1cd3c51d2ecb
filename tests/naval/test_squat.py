from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.shallow_water import printed, squat
from ferrylab.naval.shallow_water.limits import METHODS

# The case of Serban and Panaitescu (2016).
CANAL = squat.Passage(118.0, 17.1, 7.76, 0.667, 10.0, 8 * KNOT_M_S, 123.0)
OPEN = replace(CANAL, channel_width_m=np.inf)

methods = st.sampled_from(list(METHODS.values()))
passages = st.builds(
    lambda block, ratio, width, slope: squat.Passage(150.0, 24.0, 6.0, block, 6.0 * ratio, 3.0, width, slope),
    st.floats(0.5, 0.85),
    st.floats(1.1, 3.0),
    st.floats(80, 2000) | st.just(np.inf),
    st.floats(0, 4),
)


def test_published_case():
    as_published = replace(CANAL, speed_m_s=0.415606 * np.sqrt(98.1))
    assert squat.icorels(as_published) == pytest.approx(0.34186, abs=1e-5)
    assert squat.huuska(as_published) == pytest.approx(0.52909, abs=1e-5)


@pytest.mark.parametrize(
    ("formula", "in_canal", "in_open_water"),
    [
        (squat.barrass, 0.44422, 0.42688),
        (squat.icorels, 0.34171, 0.34171),
        (squat.huuska, 0.52885, 0.34171),
        (squat.eryuzlu, 0.37406, 0.32362),
        (squat.romisch_bow, 0.29828, 0.18959),
        (squat.romisch_stern, 0.31926, 0.20293),
        (squat.romisch, 0.31926, 0.20293),
        (squat.romisch_critical_speed, 6.0668, 7.5490),
        (squat.yoshimura, 0.41168, 0.32923),
    ],
)
def test_the_same_ship_by_an_independent_calculation(formula, in_canal, in_open_water):
    assert [formula(CANAL), formula(OPEN)] == pytest.approx([in_canal, in_open_water], rel=3e-5)


def test_a_full_hull_is_deepest_at_the_bow():
    full = replace(OPEN, block_coefficient=0.85)
    assert squat.romisch(full) == pytest.approx(squat.romisch_bow(full))
    assert squat.romisch(full) > squat.romisch_stern(full)


@given(st.floats(0.001, 0.9))
def test_schijf_froude_solves_his_equation(blockage):
    froude = squat.schijf_froude(blockage)
    assert froude < 1
    assert 1 - blockage + froude**2 / 2 - 1.5 * froude ** (2 / 3) == pytest.approx(0, abs=1e-12)


def test_sloping_banks_add_area_and_lower_the_mean_depth():
    sloped, area = replace(CANAL, bank_slope=3.0), 123 * 10 + 3 * 100
    assert sloped.blockage == pytest.approx(0.98 * 17.1 * 7.76 / area)
    assert squat.critical_speed(sloped) == pytest.approx(
        squat.schijf_froude(sloped.blockage) * np.sqrt(9.81 * area / 183)
    )


@given(methods, passages)
def test_a_canal_never_lessens_squat(method, passage):
    assert method.formula(passage) >= method.formula(replace(passage, channel_width_m=np.inf)) - 1e-12


@given(passages, st.floats(0.01, 2))
def test_froudes_law_holds(passage, scale):
    lengths = ("lpp_m", "beam_m", "draught_m", "water_depth_m", "channel_width_m")
    scaled = replace(passage, speed_m_s=3.0 * scale**0.5, **{n: getattr(passage, n) * scale for n in lengths})
    for method in METHODS.values():
        assert method.formula(scaled) == pytest.approx(scale * method.formula(passage))


@given(methods, passages, st.floats(0, 0.5))
def test_the_speed_limit_is_the_last_speed_with_that_clearance(method, passage, clearance):
    limit, allowed = method.speed_limit_m_s(passage, clearance), passage.water_depth_m - 6 - clearance
    assert method.formula(replace(passage, speed_m_s=limit)) <= allowed
    faster = method.squat_m(replace(passage, speed_m_s=limit * 1.0001))
    assert np.isnan(faster) or faster > allowed


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_no_number_at_or_past_the_critical_speed(method):
    assert np.isnan(method.squat_m(replace(OPEN, speed_m_s=np.sqrt(98.1))))
    assert np.isnan(method.squat_m(replace(CANAL, speed_m_s=6.07)))
    assert method.squat_m(replace(CANAL, speed_m_s=6.06)) > 0


def test_range_checks_give_value_and_limit():
    assert METHODS["eryuzlu"].breaches(CANAL) == [["not meant for canals", "C_B 0.667 is below 0.8"]]
    assert METHODS["barrass"].breaches(replace(OPEN, water_depth_m=15.52)) == [["h/T 2 is above 1.4"]]
    assert METHODS["huuska"].breaches(replace(OPEN, draught_m=0.18, water_depth_m=0.198, speed_m_s=0.3)) == [
        []
    ]


@pytest.mark.parametrize(
    ("point", "expected"),
    [((0.7, 0.1667, 0.45), [0.1573, 0.1575, 0.1793]), ((0.75, 0.13, 0.3), [0.1124, 0.1150, 0.1227])],
)
def test_printed_models(point, expected):
    found = [model(*point) for model in (printed.gmdh, printed.anfis, printed.regression)]
    assert found == pytest.approx(expected, abs=5e-5)


def test_the_corrected_gmdh_agrees_with_the_printed_regression():
    assert printed.gmdh(0.7, 0.091, 0.3) == pytest.approx(0.1052, abs=5e-5)
    assert printed.regression(0.7, 0.091, 0.3) == pytest.approx(0.1059, abs=5e-5)


def test_the_printed_models_are_far_above_icorels():
    model = squat.Passage(2.5, 0.31, 0.09, 0.7, 0.108, 0.45 * np.sqrt(9.81 * 0.108))
    assert squat.icorels(model) / 0.108 == pytest.approx(0.039, abs=5e-4)
    assert printed.anfis(0.7, 0.1667, 0.45) > 4 * 0.039


def test_printed_anfis_answers_where_no_set_reaches():
    assert np.isfinite(printed.anfis(0.6, 0.5, 0.3))
