import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from ferrylab.naval.rules import eexi


@pytest.mark.parametrize(
    ("dwt_t", "expected"),
    [(250, 110.1223), (625, 75.7295), (1000, 61.6899), (5000, 33.4123), (10_000, 25.6575), (14_000, 25.6575)],
)
def test_required_values(dwt_t, expected):
    assert eexi.required_eexi(dwt_t) == pytest.approx(expected, abs=5e-5)


def test_no_value_is_required_below_250_tonnes():
    assert np.isnan(eexi.required_eexi(np.array([0, 249.9, np.nan]))).all()


@pytest.mark.parametrize(
    ("dwt_t", "mcr_kw", "limit_kw", "sfc_main", "sfc_aux", "speed_kn", "published"),
    [
        (150_000, 15_000, np.nan, 165, 220, 14.25, 2.99),
        (150_000, 15_000, 9940, 166.5, 220, 13.2, 2.45),
        (81_200, 9930, np.nan, 165, 210, 14, 3.76),
    ],
)
def test_general_formula_gives_the_imo_samples(
    dwt_t, mcr_kw, limit_kw, sfc_main, sfc_aux, speed_kn, published
):
    carbon = eexi.CARBON_FACTORS["diesel"]
    main = eexi.main_engine_power_kw(mcr_kw, limit_kw) * carbon * sfc_main
    aux = eexi.general_auxiliary_power_kw(mcr_kw) * carbon * sfc_aux
    assert eexi.attained_eexi(main, aux, dwt_t, speed_kn) == pytest.approx(published, abs=0.005)


def test_roro_factor_is_capped_at_one_except_in_the_papers_form():
    slow = (9.0, 170, 27, 6.5, 18_000)
    assert eexi.roro_factor(*slow) == 1
    assert eexi.roro_factor(*slow, capped=False) == pytest.approx(0.32973 * (22 / 9) ** 2.5, rel=1e-4)


def test_capacity_factor_stops_at_its_threshold_and_the_papers_does_not():
    assert eexi.capacity_factor(np.array([5000, 7500, 12_000]), 30_000) == pytest.approx(
        [1.38316, 1, 1], 1e-5
    )
    assert eexi.paper_capacity_factor(12_000, 30_000) == pytest.approx(0.728, abs=5e-4)


def test_a_limit_above_90_per_cent_changes_nothing():
    assert eexi.main_engine_power_kw(24_000, 22_000) == 18_000
    assert eexi.limited_speed_kn(22, 24_000, 22_000) == 22


@given(st.floats(0.95, 3), st.floats(0.06, 0.2))
def test_complying_limit_agrees_with_a_root_search(main, aux):
    def excess(limit_kw):
        power = 0.83 * limit_kw / 7500
        return (main * power + aux) / power ** (1 / 3) - 1

    best_kw = aux / (2 * main) * 7500 / 0.83
    assert eexi.complying_limit_kw(10_000, main, aux) == pytest.approx(brentq(excess, best_kw, 10_000))


def test_there_is_no_limit_for_a_ship_that_complies_or_is_beyond_help():
    assert np.isnan(eexi.complying_limit_kw(10_000, np.array([0.7, 0.9]), np.array([0.1, 0.6]))).all()
