"""From a measured curve to one transfer function: search every order, choose one, and state its error."""

from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.models.transfer.curve import Curve, OrderFits
from ferrylab.models.transfer.function import TransferFunction
from ferrylab.models.transfer.genetic import ORDERS, PAPER_SEARCH, Search, genetic_fits
from ferrylab.models.transfer.vector_fitting import vector_fits

Method = Literal["genetic", "vector"]

_PARSIMONY = 0.01  # each further coefficient must cut the leave-one-out error by this fraction
_EXACT = 1e-6  # relative errors below this are all as good as each other
_MOST_NESTED_FOLDS = 14


@dataclass(frozen=True)
class Fitting:
    """How to fit a curve. ``criterion`` chooses the order: leave-one-out error, or the paper's J."""

    method: Method = "genetic"
    criterion: Literal["loo", "j"] = "loo"
    search: Search = field(default_factory=Search)
    max_order: int = 7

    @classmethod
    def of_protocol(cls, protocol: str, method: Method = "genetic", max_order: int = 7) -> "Fitting":
        """The ``recommended`` recipe, or the ``paper``'s: its operators' rates, no priors, and order by J."""
        if protocol == "paper":
            return cls(method, "j", PAPER_SEARCH, max_order)
        return cls(method, max_order=max_order)


@dataclass(frozen=True)
class CurveFit:
    """``orders`` has a row for each order tried. ``held_out`` is each point as predicted without it.

    ``loo_error`` is a little hopeful, since it also chose the order. ``nested`` holds predictions for
    which the order was chosen without the point too.
    """

    curve: Curve
    function: TransferFunction
    orders: pd.DataFrame
    held_out: np.ndarray
    nested: np.ndarray | None = None

    @property
    def j(self) -> float:
        return self.curve.j(self.function(self.curve.frequency_rad_s))

    @property
    def fit_error(self) -> float:
        return self.curve.relative_error(self.function(self.curve.frequency_rad_s))

    @property
    def loo_error(self) -> float:
        return self.curve.relative_error(self.held_out)

    @property
    def nested_error(self) -> float | None:
        return None if self.nested is None else self.curve.relative_error(self.nested)


def fit_curve(
    curve: Curve, fitting: Fitting | None = None, *, seed: int = 0, nested: bool = False
) -> CurveFit:
    """Fit every order that the points can determine. ``nested`` takes about five times as long."""
    fitting = fitting or Fitting()
    orders = usable_orders(curve, fitting)
    points = np.arange(len(curve.amplitude))
    # Folds only rank the orders. The one search on all the points can afford to go further.
    held_out = _fits(curve, curve.training_sets, orders, fitting, seed).response[curve.folds, :, points].T
    whole = _fits(curve, points[None] >= 0, orders, _thorough(fitting), seed)
    table = pd.DataFrame(orders, columns=["m", "n"]).assign(
        j=[curve.j(response) for response in whole.response[0]],
        fit_error=[curve.relative_error(response) for response in whole.response[0]],
        loo_error=[curve.relative_error(response) for response in held_out],
    )
    best = _choose(
        table["fit_error" if fitting.criterion == "j" else "loo_error"].to_numpy(), orders, fitting
    )
    unseen = _nested_predictions(curve, orders, fitting, seed) if nested else None
    return CurveFit(
        curve, whole.functions[best], table.assign(chosen=table.index == best), held_out[best], unseen
    )


def usable_orders(curve: Curve, fitting: Fitting) -> np.ndarray:
    """The orders (m, n) whose m + n coefficients are fewer than the numbers left in any fold."""
    if not curve.amplitude.any():
        raise InputError("every amplitude is zero, so there is nothing to fit")
    m, n = ORDERS.T
    usable = (m + n < curve.equations(curve.training_sets).min()) & (n <= fitting.max_order)
    if not usable.any():
        raise InputError(
            f"too few frequencies ({curve.conditions[-1] + 1}): a transfer function needs 4 with phases, "
            "or 6 without. Add runs at other frequencies"
        )
    return ORDERS[usable & ((m == n) | (fitting.method == "genetic"))]


def prefers_opposite_phase(curve: Curve) -> bool:
    """Whether a stable function fits far better with every phase negated.

    A stable system lags through a resonance. Only low orders are tried, since high ones can mimic a lead.
    """
    if curve.has_phase.sum() < 3:
        return False
    everything = np.ones((1, len(curve.amplitude)), dtype=bool)
    orders = ORDERS[(ORDERS[:, 1] <= 4) & (ORDERS.sum(axis=1) <= max(4, curve.equations(everything)[0] // 2))]
    errors = []
    for trial in (curve, curve.with_opposite_phase()):
        fits = genetic_fits(trial, everything, orders, Search(population=24, offspring=12), seed=0)
        errors.append(min(map(trial.relative_error, fits.response[0])))
    return errors[1] < 0.7 * errors[0]


def _fits(curve: Curve, training: np.ndarray, orders: np.ndarray, fitting: Fitting, seed: int) -> OrderFits:
    if fitting.method == "vector":
        return vector_fits(curve, training, orders)
    return genetic_fits(curve, training, orders, fitting.search, seed)


def _thorough(fitting: Fitting) -> Fitting:
    search = fitting.search
    longer = replace(
        search,
        epochs=2 * search.epochs,
        generations=3 * search.generations,
        polish_steps=4 * search.polish_steps,
    )
    return replace(fitting, search=longer)


def _choose(errors: np.ndarray, orders: np.ndarray, fitting: Fitting) -> int:
    if fitting.criterion == "j":
        return int(errors.argmin())
    return int((np.maximum(errors, _EXACT) * (1 + _PARSIMONY) ** orders.sum(axis=1)).argmin())


def _nested_predictions(curve: Curve, orders: np.ndarray, fitting: Fitting, seed: int) -> np.ndarray:
    """Each fold as predicted by the order that the other folds choose, from fits that never saw it."""
    folds = curve.folds % _MOST_NESTED_FOLDS
    count, points = folds.max() + 1, np.arange(len(folds))
    pairs = [(a, a) for a in range(count)] + list(combinations(range(count), 2)) * (
        fitting.criterion == "loo"
    )
    response = _fits(
        curve, np.array([~np.isin(folds, pair) for pair in pairs]), orders, fitting, seed
    ).response
    lacking = np.tile(np.arange(count)[:, None], count)  # J judges a fold's own fit: it needs no pairs
    for index, (a, b) in enumerate(pairs):
        lacking[a, b] = lacking[b, a] = index
    predictions = np.empty(len(folds), dtype=complex)
    for fold in range(count):
        inner = curve.squared_errors(response[lacking[fold, folds], :, points].T)[:, folds != fold]
        errors = np.sqrt(inner.sum(axis=1) / ((curve.amplitude[folds != fold] ** 2).sum() + 1e-200))
        predictions[folds == fold] = response[fold, _choose(errors, orders, fitting), folds == fold]
    return predictions
