"""Transfer functions: held-out error beside scikit-rf, recovery of the printed functions, and speed."""

import logging
import warnings

import numpy as np
import skrf
from measure import cpu_seconds, show
from skrf.vectorFitting import VectorFitting
from threadpoolctl import threadpool_limits

from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import read_table
from ferrylab.models.transfer.curve import Curve
from ferrylab.models.transfer.fit import Fitting, fit_curve
from ferrylab.models.transfer.printed import PRINTED
from ferrylab.sample import SAMPLE_DATA, SAMPLE_FILES
from ferrylab.studies.seakeeping.curves import split_curves

DELFT = "delft372_head_waves.csv"
FREQUENCY_RAD_S = np.linspace(0.3, 2.5, 25)
NOISE_TARGETS_PCT = {"heave": 1.8, "pitch": 2.5}
DRAWS = 25


def peer_prediction(curve: Curve, training: np.ndarray, poles: int) -> np.ndarray:
    hertz = curve.frequency_rad_s / (2 * np.pi)
    network = skrf.Network(
        frequency=skrf.Frequency.from_f(hertz[training], unit="Hz"), s=curve.response[training]
    )
    fitting = VectorFitting(network)
    fitting.vector_fit(n_poles_real=poles % 2, n_poles_cmplx=poles // 2)
    return fitting.get_model_response(0, 0, hertz[~training])


def peer_error(curve: Curve) -> float:
    """Leave-one-out error on our folds, at the peer's best order from 2 to 6."""
    errors = []
    for poles in range(2, 7):
        predicted = np.empty_like(curve.response)
        for training in curve.training_sets:
            predicted[~training] = peer_prediction(curve, training, poles)
        errors.append(curve.relative_error(predicted))
    return min(errors)


def catamaran() -> None:
    table = read_table(SAMPLE_DATA / DELFT, "rao", ReadOptions(**SAMPLE_FILES[DELFT]))
    curves = [measured.curve for measured in split_curves(table.frame)]
    times, fits = zip(*(cpu_seconds(lambda curve=curve: fit_curve(curve)) for curve in curves), strict=True)
    peer_time, peer = cpu_seconds(lambda: np.mean([peer_error(curve) for curve in curves]))
    ours = np.mean([fit.loo_error for fit in fits])
    show("Delft 372, mean leave-one-out error", ours, at_most=0.155)
    show("  scikit-rf at its best order, in this run", peer)
    show("  ratio to scikit-rf", ours / peer, at_most=1)
    show(
        "  with the order chosen without the held-out frequency",
        np.mean([fit_curve(c, nested=True).nested_error for c in curves]),
    )
    show(
        "  the worst of seeds 1 to 4",
        max(np.mean([fit_curve(c, seed=seed).loo_error for c in curves]) for seed in range(1, 5)),
    )
    show("  our vector fitting", np.mean([fit_curve(c, Fitting("vector")).loo_error for c in curves]))
    show("Unstable functions", sum(not fit.function.is_stable for fit in fits), at_most=0)
    show("Search of 21 orders with leave-one-out, slowest curve, s", max(times), at_most=5)
    show("  ratio to the time of scikit-rf's 5 orders", sum(times) / peer_time)


def recovery_pct(motion: str, noise: np.ndarray | float) -> float:
    """Relative L2 distance from the true curve, between the samples as well as at them."""
    true, dense = PRINTED[motion], np.linspace(FREQUENCY_RAD_S[0], FREQUENCY_RAD_S[-1], 241)
    exact = true(FREQUENCY_RAD_S)
    found = fit_curve(Curve.of(motion, FREQUENCY_RAD_S, exact + np.abs(exact).max() * noise)).function
    return 100 * np.linalg.norm(found(dense) - true(dense)) / np.linalg.norm(true(dense))


def printed_functions() -> None:
    draws = 0.02 * np.random.default_rng(0).normal(size=(DRAWS, len(FREQUENCY_RAD_S), 2)) @ [1, 1j]
    for motion, target in NOISE_TARGETS_PCT.items():
        seconds, exact = cpu_seconds(lambda motion=motion: recovery_pct(motion, 0.0))
        show(f"Printed {motion} from 25 exact samples, error in %", exact, at_most=0.1)
        show("  search, s", seconds, at_most=5)
        for reading, size in (("in all", 0.5**0.5), ("on each of its two parts", 1.0)):
            median = np.median([recovery_pct(motion, size * noise) for noise in draws])
            show(f"  noise of 2 % of the peak {reading}, median %", median, at_most=target)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    warnings.filterwarnings("ignore", message=".*(passive|iteration|converge).*")
    with threadpool_limits(1):
        catamaran()
        printed_functions()
