import numpy as np
import pytest

from ferrylab.models.selection.conformal import Interval
from ferrylab.report.regression_plots import plot_parity
from ferrylab.studies.labels import axis_label


@pytest.mark.parametrize(
    ("name", "unit", "label"),
    [
        ("main_power_kw", "kW", "installed power, kW"),
        ("dwt_t", "t", "deadweight, t"),
        ("year_built", "", "year built"),
        ("speed_m_s", "m/s", "speed, m/s"),
        ("cw", "", "wave resistance coefficient"),
        ("power_kw", "kW", "power, kW"),
        ("Drag (kN)", "kN", "Drag, kN"),
        ("Rt/Δ", "", "Rt/Δ"),
    ],
)
def test_an_axis_has_words_and_a_unit(name, unit, label):
    assert axis_label(name, unit) == label


def test_a_models_squat_is_plotted_in_millimetres():
    squat = np.array([0.002, 0.01])
    [axes] = plot_parity(squat, squat, Interval(0.001), axis_label("sinkage_m", "m")).axes
    assert (axes.get_xlabel(), axes.xaxis.get_major_formatter()(0.004, 0)) == ("actual squat, mm", "4")
