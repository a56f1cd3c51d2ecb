from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ferrylab.errors import InputError
from ferrylab.models.transfer.curve import Curve
from ferrylab.models.transfer.fit import Fitting, fit_curve, prefers_opposite_phase
from ferrylab.models.transfer.function import TransferFunction
from ferrylab.models.transfer.genetic import Search
from ferrylab.models.transfer.printed import PRINTED

FREQUENCY = np.linspace(0.3, 2.5, 25)
BETWEEN = np.linspace(0.3, 2.5, 200)
METHODS = ("genetic", "vector")
BRIEF = Search(epochs=2, generations=1)


def samples(motion, frequency=FREQUENCY, noise=0.0):
    exact = PRINTED[motion](frequency)
    scatter = np.random.default_rng(0).normal(size=(len(frequency), 2)) @ [1, 1j] / np.sqrt(2)
    return Curve.of(motion, frequency, exact + noise * np.abs(exact).max() * scatter)


def miss(function, part=np.asarray):
    found, true = (part(f(BETWEEN)) for f in (function, PRINTED[function.motion]))
    return np.linalg.norm(found - true) / np.linalg.norm(true)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("motion", PRINTED)
def test_exact_samples_give_the_printed_function_back(motion, method):
    assert miss(fit_curve(samples(motion), Fitting(method)).function) < 1e-3


@pytest.mark.parametrize("motion", PRINTED)
def test_the_function_lies_nearer_the_truth_than_noisy_samples_do(motion):
    curve = samples(motion, noise=0.02)
    fit = fit_curve(curve)
    assert miss(fit.function) < 0.8 * curve.relative_error(PRINTED[motion](FREQUENCY))
    assert fit.j == pytest.approx(100 / (np.abs(fit.function(FREQUENCY) - curve.response) ** 2).sum())
    assert set(zip(fit.orders["m"], fit.orders["n"], strict=True)) == {
        (m, n) for n in range(2, 8) for m in range(2, n + 1)
    }


def test_the_priors_do_not_blunt_a_sharp_resonance_that_the_data_show():
    sharp = TransferFunction("heave", (0.2, 0.1, 1.0), (1.0, 0.04, 1.0))
    frequency = np.linspace(0.5, 1.6, 12)
    assert fit_curve(Curve.of("heave", frequency, sharp(frequency))).function.poles == pytest.approx(
        sharp.poles, abs=1e-4
    )


@settings(max_examples=12)
@given(
    st.sampled_from(["heave", "pitch"]),
    st.sampled_from(METHODS),
    st.integers(4, 9),
    st.floats(-2, 2),
    st.integers(0, 99),
)
def test_any_data_give_a_stable_function_with_the_exact_static_gain(motion, method, points, scale, seed):
    rng = np.random.default_rng(seed)
    frequency = 10**scale * np.cumsum(rng.uniform(0.1, 1, points))
    curve = Curve(motion, frequency, rng.uniform(0, 3, points), rng.uniform(-180, 180, points))
    function = fit_curve(curve, Fitting(method, search=BRIEF)).function
    assert function.is_stable
    assert function(0) == (motion == "heave")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("condition", [0, 3, 7])
def test_a_held_out_frequency_and_its_repeat_do_not_shape_their_own_prediction(method, condition):
    frequency = np.linspace(0.4, 2.2, 8)
    curve = samples("heave", np.append(frequency, 1.001 * frequency[condition]), noise=0.02)
    held = curve.conditions == condition
    spoilt = replace(curve, amplitude=curve.amplitude + 5 * held, phase_deg=curve.phase_deg + 70 * held)
    before, after = (
        fit_curve(c, Fitting(method, search=BRIEF, max_order=4), nested=True) for c in (curve, spoilt)
    )
    assert held.sum() == 2
    assert after.nested[held] == pytest.approx(before.nested[held], rel=1e-9)
    assert after.nested[~held] != pytest.approx(before.nested[~held], rel=1e-2)
    only_order = Fitting(method, search=BRIEF, max_order=2)
    before, after = (fit_curve(c, only_order) for c in (curve, spoilt))
    assert after.held_out[held] == pytest.approx(before.held_out[held], rel=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_missing_phases_are_recovered_from_the_others(method):
    curve = samples("heave")
    gappy = replace(curve, phase_deg=np.where(np.arange(25) % 3 == 1, np.nan, curve.phase_deg))
    assert miss(fit_curve(gappy, Fitting(method)).function) < 5e-3


@pytest.mark.parametrize("motion", PRINTED)
def test_amplitudes_alone_can_be_fitted(motion):
    curve = replace(samples(motion), phase_deg=np.full(25, np.nan))
    assert miss(fit_curve(curve).function, np.abs) < 0.02


def test_a_dense_curve_is_held_out_in_ten_parts():
    curve = samples("pitch", np.linspace(0.3, 2.5, 60))
    assert len(curve.training_sets) == 10
    assert fit_curve(curve, Fitting("vector")).loo_error < 1e-4


def test_the_paper_protocol_takes_the_order_with_the_highest_j():
    fit = fit_curve(samples("heave", FREQUENCY[::3], noise=0.02), Fitting.of_protocol("paper", max_order=4))
    assert fit.j == pytest.approx(fit.orders["j"].max())


@pytest.mark.parametrize("motion", PRINTED)
def test_the_wrong_phase_sign_is_told_from_the_right_one(motion):
    curve = samples(motion, FREQUENCY[::2], noise=0.05)
    assert prefers_opposite_phase(curve.with_opposite_phase())
    assert not prefers_opposite_phase(curve)


def test_repeats_do_not_make_up_for_too_few_frequencies():
    with pytest.raises(InputError, match=r"too few frequencies \(3\)"):
        fit_curve(samples("heave", np.repeat([0.5, 1.0, 1.5], 4)))
