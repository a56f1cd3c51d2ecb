import pytest

from ferrylab.naval import power
from ferrylab.studies.power.printed import PRINTED_MODELS

VOLUME_M3 = 0.6 * 177.4 * 25.6 * 6.7


@pytest.mark.parametrize(
    ("name", "coefficient"), [("printed network", 11.8), ("printed ANFIS", 13.4), ("printed MLR", 10.2)]
)
def test_printed_models_give_independently_computed_values(name, coefficient):
    ratios = power.hull_ratios(177.4, 25.6, 6.7, 7000, 23.5, VOLUME_M3)
    assert PRINTED_MODELS[name](list(ratios.values())) == pytest.approx(coefficient, abs=0.05)


def test_power_coefficient_is_in_kilowatts_and_metres_a_second():
    ten_m_s = 10 * 3600 / 1852
    assert power.power_per_coefficient_kw(1000, ten_m_s) == pytest.approx(98.1)


def test_admiralty_power():
    assert power.admiralty_power_kw(8000, 20, 400) == pytest.approx(8000)
