"""The group method of data handling (GMDH), with the network designed by a genetic algorithm."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, ClassVar, NamedTuple

import numpy as np
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval, StrOptions

from ferrylab.formula.expression import Expr
from ferrylab.models.base import ValidatingRegressor, signed, sum_in_words, weighted_sum
from ferrylab.models.gmdh.network import (
    PENALTIES,
    TERM_KINDS,
    NeuronFitter,
    Wired,
    output_limits,
    quadratic_terms,
    wiring,
)
from ferrylab.models.gmdh.search import Search
from ferrylab.models.optimisers.levenberg import Descent, Prior
from ferrylab.models.rows import Rows

_SEARCH_ROWS = 2000
_FOLDS = 5
_AS_GOOD = 1.02  # times the best validation error: the shallowest such design wins
_REFINING_STEPS, _FINISHING_STEPS, _TOLERANCE = 30, 8, 1e-3
_PRIOR_VARIANCE, _PRIOR_FIRMNESS = 0.001, 1.0


class GMDHRegressor(ValidatingRegressor):
    """A network of quadratic two-input neurons, whose wiring is evolved one layer deeper at a time.

    Every neuron's output is held within a quarter of the target's range beyond that range, so the
    network cannot blow up, and it cannot extrapolate further than that either.

    Parameters
    ----------
    n_layers : hidden layers before the output neuron. ``"auto"`` takes the depth that validates best,
        on five folds of the groups or on the ``X_val`` and ``y_val`` given to ``fit``.
    population_size, crossover_probability, mutation_probability : of the genetic algorithm. Mutation
        acts on each symbol of a string.
    generations : at each depth.
    solver : how a neuron is fitted to the target. ``"ridge"`` shrinks its curvature when the data are
        noisy, and ``"svd"`` is plain least squares.
    refine : whether to go on and train all the coefficients together by Levenberg-Marquardt. The result
        is kept if it validates better. False is classical GMDH.
    max_layers : the greatest depth that ``"auto"`` tries.
    random_state : seed of the search and of the validation folds.

    Attributes
    ----------
    string_ : the winning string of input numbers.
    links_, coefficients_ : a row for each neuron: the two signals u and v that it reads, and its weights
        of 1, u, v, uv, u² and v². Signals number the inputs, then the neurons.
    n_layers_, refined_ : what was chosen.
    validation_errors_ : mean squared error of the best design at each depth from 0, before refining.
    loss_curve_ : the leader's mean squared training error at each generation, depth after depth.
        Both are in the target's units squared.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "n_layers": [StrOptions({"auto"}), Interval(Integral, 0, 7, closed="both")],
        "population_size": [Interval(Integral, 2, None, closed="left")],
        "crossover_probability": [Interval(Real, 0, 1, closed="both")],
        "mutation_probability": [Interval(Real, 0, 1, closed="both")],
        "generations": [Interval(Integral, 0, None, closed="left")],
        "solver": [StrOptions({"ridge", "svd"})],
        "refine": ["boolean"],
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
        refine: bool = True,
        max_layers: int = 4,
        random_state: Any = 0,
    ) -> None:
        self.n_layers = n_layers
        self.population_size = population_size
        self.crossover_probability = crossover_probability
        self.mutation_probability = mutation_probability
        self.generations = generations
        self.solver = solver
        self.refine = refine
        self.max_layers = max_layers
        self.random_state = random_state

    def _fit(self, rows: Rows, validation: Rows | None = None) -> None:
        rng = check_random_state(self.random_state)
        sample = rows.sample(_SEARCH_ROWS, rng)
        self.limits_ = output_limits(rows.y)
        judge = _Judge(sample, self._fitter(sample), sample.folds(_FOLDS, rng), validation)
        strings = list(self._designs(sample, judge.fitter, rng))
        designs = [wiring(string, rows.x.shape[1]) for string in strings]
        errors = np.array([judge.error(links, refine=False) for links in designs])
        near_best = errors <= _AS_GOOD * errors.min() + 1e-12
        self.n_layers_ = int(near_best.argmax()) if self.n_layers == "auto" else len(designs) - 1
        self.string_, self.links_ = strings[self.n_layers_], designs[self.n_layers_]
        self.refined_ = bool(self.refine and judge.error(self.links_, refine=True) < errors[self.n_layers_])
        self.coefficients_ = self._final_coefficients(rows, judge)
        self.validation_errors_ = self.y_scale_**2 * errors

    def _final_coefficients(self, rows: Rows, judge: _Judge) -> np.ndarray:
        """On a long table, refining finds its way on the sample, then finishes on every row."""
        if not self.refined_:
            return self._fitter(rows).network(rows.x, self.links_)
        descent = _refine(self.links_, judge.rows, judge.fitter)
        if judge.rows is not rows:
            list(descent.steps(rows, rows.weights(), _FINISHING_STEPS, _TOLERANCE))
        return descent.parameters.reshape(-1, 6)

    def _fitter(self, rows: Rows) -> NeuronFitter:
        return NeuronFitter(rows.y, rows.weights(), self.limits_, self.solver)

    def _designs(self, rows: Rows, fitter: NeuronFitter, rng: np.random.RandomState) -> Iterator[np.ndarray]:
        """The best string with no hidden layer, then with one, and so on."""
        search = Search(
            rows.x, fitter, self.population_size, self.crossover_probability, self.mutation_probability, rng
        )
        population = np.arange(rows.x.shape[1])[:, None]
        self.loss_curve_: list[float] = []
        for depth in range(1 + (self.max_layers if isinstance(self.n_layers, str) else self.n_layers)):
            population, curve = search.evolve(search.deepen(population), self.generations if depth else 1)
            self.loss_curve_ += [self.y_scale_**2 * error for error in curve]
            yield population[0]

    def _predict(self, x: np.ndarray) -> np.ndarray:
        return Wired(self.links_, self.limits_).answers(self.coefficients_, x.T)

    def _expression(self, x: list[Expr]) -> Expr:
        signals = list(x)
        for number, ((first, second), row) in enumerate(zip(self.links_, self.coefficients_, strict=True), 1):
            polynomial = weighted_sum(row[0], row[1:], quadratic_terms(signals[first], signals[second]))
            signals.append(np.clip(polynomial, *self.limits_).named(f"neuron{number}"))
        return signals[-1]

    def _describe(self, names: list[str], target: str) -> str:
        signals = [f"z{index + 1}" for index in range(len(names))]
        lines = [
            f"A GMDH network. Hidden layers: {self.n_layers_}. Quadratic neurons: {len(self.links_)}.",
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


class _Judge(NamedTuple):
    """Scores designs on the caller's validation rows, or else on folds of ``rows``."""

    rows: Rows
    fitter: NeuronFitter
    folds: list[np.ndarray]
    validation: Rows | None

    def error(self, links: np.ndarray, *, refine: bool) -> float:
        """The mean squared error on rows that the coefficients were not fitted to."""
        network = Wired(links, self.fitter.limits)
        if self.validation is not None:
            coefficients = _coefficients(links, self.rows, self.fitter, refine)
            return float(
                np.mean((network.answers(coefficients, self.validation.x.T) - self.validation.y) ** 2)
            )
        answers = np.empty(len(self.rows.y))
        for held in self.folds:
            fitter = replace(self.fitter, weights=self.fitter.weights * ~held)
            answers[held] = network.answers(
                _coefficients(links, self.rows, fitter, refine), self.rows.x[held].T
            )
        return float(np.average((answers - self.rows.y) ** 2, weights=self.fitter.weights))


def _coefficients(links: np.ndarray, rows: Rows, fitter: NeuronFitter, refine: bool) -> np.ndarray:
    return _refine(links, rows, fitter).parameters if refine else fitter.network(rows.x, links)


def _refine(links: np.ndarray, rows: Rows, fitter: NeuronFitter) -> Descent:
    """Fit neuron by neuron, then train all the coefficients together under Bayesian regularisation."""
    network, start = Wired(links, fitter.limits), fitter.network(rows.x, links).ravel()
    noise = np.average((network.answers(start, rows.x.T) - rows.y) ** 2, weights=fitter.weights)
    prior = Prior(np.tile(TERM_KINDS, len(links)), _PRIOR_VARIANCE, _PRIOR_FIRMNESS)
    descent = Descent(network, start, noise * np.tile(PENALTIES, len(links)), prior)
    list(descent.steps(rows, fitter.weights, _REFINING_STEPS, _TOLERANCE))
    return descent
