"""The group method of data handling (GMDH), with the network designed by a genetic algorithm."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval, StrOptions

from ferrylab.formula import Expr
from ferrylab.models.base import FormulaRegressor, signed, sum_in_words, weighted_sum
from ferrylab.models.gmdh_network import NeuronFitter, output_limits, quadratic_terms, run, wiring
from ferrylab.models.gmdh_search import Search
from ferrylab.models.rows import Rows

_SEARCH_ROWS = 2000
_FOLDS = 5
_WORTHWHILE = 0.98


class GMDHRegressor(FormulaRegressor):
    """A network of quadratic two-input neurons, each fitted to the target by least squares."""

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "n_layers": [StrOptions({"auto"}), Interval(Integral, 0, 7, closed="both")],
        "population_size": [Interval(Integral, 2, None, closed="left")],
        "crossover_probability": [Interval(Real, 0, 1, closed="both")],
        "mutation_probability": [Interval(Real, 0, 1, closed="both")],
        "generations": [Interval(Integral, 0, None, closed="left")],
        "solver": [StrOptions({"ridge", "svd"})],
        "max_layers": [Interval(Integral, 0, 7, closed="both")],
        "random_state": ["random_state"],
    }

    def __init__(
        self,
        n_layers: str | int = "auto",
        population_size: int = 50,
        crossover_probability: float = 0.7,
        mutation_probability: float = 0.07,
        generations: int = 10,
        solver: str = "ridge",
        max_layers: int = 4,
        random_state: Any = 0,
    ) -> None:
        self.n_layers = n_layers
        self.population_size = population_size
        self.crossover_probability = crossover_probability
        self.mutation_probability = mutation_probability
        self.generations = generations
        self.solver = solver
        self.max_layers = max_layers
        self.random_state = random_state

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        groups: ArrayLike | None = None,
        X_val: ArrayLike | None = None,
        y_val: ArrayLike | None = None,
    ) -> Self:
        """Design and fit the network. ``X_val`` and ``y_val``, if given, choose its depth.

        Otherwise five folds do, in which rows with one label in ``groups`` stay together.
        """
        rows = self._start_fit(X, y, groups)
        if self.varying_.size:
            self._fit(rows, self._validation_rows(X_val, y_val))
        return self

    def _fit(self, rows: Rows, validation: Rows | None = None) -> None:
        rng = check_random_state(self.random_state)
        sample = rows.sample(_SEARCH_ROWS, rng)
        self.limits_ = output_limits(rows.y)
        fitter, folds = self._fitter(sample), sample.folds(_FOLDS, rng)
        self.loss_curve_: list[float] = []
        self.validation_errors_: list[float] = []
        best = np.inf
        for depth, string in enumerate(self._designs(sample, fitter, rng)):
            links = wiring(string, rows.x.shape[1])
            error = _validation_error(links, sample.x, fitter, folds, validation)
            self.validation_errors_.append(self.y_scale_**2 * error)
            if error < _WORTHWHILE * best or self.n_layers != "auto":
                best, self.n_layers_, self.string_, self.links_ = error, depth, string, links
        self.coefficients_ = self._fitter(rows).network(rows.x, self.links_)[0]

    def _fitter(self, rows: Rows) -> NeuronFitter:
        return NeuronFitter(rows.y, rows.weights(), self.limits_, self.solver)

    def _designs(self, rows: Rows, fitter: NeuronFitter, rng: np.random.RandomState) -> Iterator[np.ndarray]:
        """The best string with no hidden layer, then with one, and so on."""
        search = Search(
            rows.x, fitter, self.population_size, self.crossover_probability, self.mutation_probability, rng
        )
        population = rng.permutation(rows.x.shape[1])[:, None]
        for depth in range(1 + (self.max_layers if isinstance(self.n_layers, str) else self.n_layers)):
            population, curve = search.evolve(search.deepen(population), self.generations if depth else 1)
            self.loss_curve_ += [self.y_scale_**2 * error for error in curve]
            yield population[0]

    def _predict(self, x: np.ndarray) -> np.ndarray:
        return run(x, self.links_, self.coefficients_, self.limits_)

    def _expression(self, x: list[Expr]) -> Expr:
        signals = list(x)
        for number, ((first, second), row) in enumerate(zip(self.links_, self.coefficients_, strict=True), 1):
            polynomial = weighted_sum(row[0], row[1:], quadratic_terms(signals[first], signals[second]))
            signals.append(np.clip(polynomial, *self.limits_).named(f"neuron{number}"))
        return signals[-1]

    def _describe(self, names: list[str], target: str) -> str:
        signals = [f"z{index + 1}" for index in range(len(names))]
        lines = [
            f"{len(self.links_)} quadratic neurons in {self.n_layers_} hidden layers and an output.",
            "Each neuron's value is held between {:.8g} and {:.8g}.".format(*self.limits_),
            "",
            *self._describe_scaling(names),
            "",
        ]
        for number, (link, row) in enumerate(zip(self.links_, self.coefficients_, strict=True), 1):
            u, v = (signals[index] for index in link)
            signals.append(f"n{number}")
            lines.append(
                f"n{number} = {sum_in_words(row[0], row[1:], [u, v, f'{u} * {v}', f'{u}^2', f'{v}^2'])}"
            )
        return "\n".join(
            [*lines, "", f"{target} = {self.y_offset_:.8g} {signed(self.y_scale_)} * {signals[-1]}"]
        )


def _validation_error(
    links: np.ndarray, x: np.ndarray, fitter: NeuronFitter, folds: list[np.ndarray], validation: Rows | None
) -> float:
    """A design's mean squared error on rows that its coefficients were not fitted to."""
    if validation is not None:
        answers = run(validation.x, links, fitter.network(x, links)[0], fitter.limits)
        return float(np.mean((answers - validation.y) ** 2))
    answers = np.empty(len(x))
    for held in folds:
        answers[held] = replace(fitter, weights=fitter.weights * ~held).network(x, links)[1][held]
    return float(np.average((answers - fitter.y) ** 2, weights=fitter.weights))
