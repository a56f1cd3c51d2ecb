"""The adaptive-network-based fuzzy inference system (ANFIS) of Jang (1993)."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import reduce
from numbers import Integral, Real
from operator import mul
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval, StrOptions

from ferrylab.errors import InputError
from ferrylab.formula.expression import Expr, total
from ferrylab.models.anfis import fuzzy_rules
from ferrylab.models.anfis.consequents import Consequents
from ferrylab.models.anfis.fuzzy_rules import FLOOR, Premises, shares
from ferrylab.models.anfis.membership import SHAPES
from ferrylab.models.anfis.training import StepRule, backprop, hybrid
from ferrylab.models.base import FormulaRegressor, chunks, sum_in_words, weighted_sum
from ferrylab.models.rows import Rows, with_ones

_LARGEST_AUTOMATIC_GRID = 64
_MOST_COEFFICIENTS = 4096
_SEARCH_ROWS = 4000
_MARGIN = 0.25  # of the spacing of a grid, or else of the range: how far past the data the grades change
_WORDS = {
    2: ("low", "high"),
    3: ("low", "medium", "high"),
    4: ("very low", "low", "high", "very high"),
    5: ("very low", "low", "medium", "high", "very high"),
}


class FuzzySet(NamedTuple):
    """One set of one input, in that input's units.

    ``span`` is the input's range in training. Beyond ``limits``, the grade keeps its value at the limit.
    """

    input: str
    label: str
    shape: str
    parameters: dict[str, float]
    span: tuple[float, float]
    limits: tuple[float, float]

    def grade(self, values: ArrayLike) -> np.ndarray:
        """Membership from 0 to 1."""
        return SHAPES[self.shape].grade(np.clip(values, *self.limits), *self.parameters.values())


class ANFISRegressor(FormulaRegressor):
    """First-order Sugeno rules, each a plane, blended by trained fuzzy sets.

    A little beyond an input's training range its grades stop changing, and the rules carry on as planes.
    Where no rule fires, the answer is the mean of all the rules, and ``predict`` warns.

    Parameters
    ----------
    membership : ``"gaussian"``, ``"bell"``, ``"triangular"`` or ``"trapezoidal"``.
    n_sets : sets for each input of a grid.
    learning : ``"hybrid"`` solves for the planes by least squares at each epoch. ``"backprop"`` moves
        them by gradient too, and needs many more epochs.
    partition : ``"grid"`` has a rule for each combination of sets, and ``"cluster"`` one for each cluster
        that subtractive clustering finds. ``"auto"`` takes the grid if it has at most 64 rules.
    shrinkage : ridge penalty on each rule's departure from the common plane. ``"auto"`` chooses it, and
        the epoch to stop at, by leaving out one group of rows at a time. 0 is Jang's plain least squares.
    epochs : most gradient steps.
    step_size : length of the first step, in standard deviations of the inputs.
    overlap : width of the first sets. At 1, neighbours on a grid cross at a grade of one half, as in
        Jang's method. Wider sets blend the rules more smoothly, which suits few or noisy rows:
        ``"auto"`` is 2.5 for Gaussian sets and 1.5 for the others.
    cluster_radius : a cluster's reach, as a share of each column's range.
    max_clusters : most rules that clustering may make.
    random_state : seed of the sample of rows that trains the sets of a long table.

    Attributes
    ----------
    sets_ : inputs by sets by parameters, standardised. ``fuzzy_sets`` gives them in the data's units.
    rules_ : rules by inputs: the set that each rule tests.
    planes_ : rules by (1 + inputs), standardised.
    partition_, shrinkage_, best_epoch_ : what was chosen.
    loss_curve_ : mean squared training error at each epoch, in the target's units squared.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "membership": [StrOptions(set(SHAPES))],
        "n_sets": [Interval(Integral, 2, None, closed="left")],
        "learning": [StrOptions({"hybrid", "backprop"})],
        "partition": [StrOptions({"auto", "grid", "cluster"})],
        "shrinkage": [StrOptions({"auto"}), Interval(Real, 0, None, closed="left")],
        "epochs": [Interval(Integral, 0, None, closed="left")],
        "step_size": [Interval(Real, 0, None, closed="neither")],
        "overlap": [StrOptions({"auto"}), Interval(Real, 0, None, closed="neither")],
        "cluster_radius": [Interval(Real, 0, None, closed="neither")],
        "max_clusters": [Interval(Integral, 1, None, closed="left")],
        "random_state": ["random_state"],
    }

    def __init__(
        self,
        membership: str = "gaussian",
        n_sets: int = 2,
        learning: str = "hybrid",
        partition: str = "auto",
        shrinkage: str | float = "auto",
        epochs: int = 60,
        step_size: float = 0.2,
        overlap: str | float = "auto",
        cluster_radius: float = 0.5,
        max_clusters: int = 16,
        random_state: Any = 0,
    ) -> None:
        self.membership = membership
        self.n_sets = n_sets
        self.learning = learning
        self.partition = partition
        self.shrinkage = shrinkage
        self.epochs = epochs
        self.step_size = step_size
        self.overlap = overlap
        self.cluster_radius = cluster_radius
        self.max_clusters = max_clusters
        self.random_state = random_state

    def predict(self, X: ArrayLike) -> np.ndarray:
        answers = super().predict(X)
        if self.varying_.size:
            x = self._standardise(np.asarray(X, dtype=float))
            silent = sum(int((self._firing(x[part]).max(axis=0) < FLOOR).sum()) for part in chunks(len(x)))
            if silent:
                warnings.warn(
                    f"No fuzzy rule fires for {silent} of {len(x)} rows, so they get the rules' mean. "
                    "Train on rows like them, raise overlap, or use Gaussian or bell sets.",
                    stacklevel=2,
                )
        return answers

    def fuzzy_sets(self, names: Sequence[str] | None = None) -> list[list[FuzzySet]]:
        """The sets of each varying input, in its own units."""
        return [self._sets_of(*item) for item in enumerate(self._varying_of(self._names(names)))]

    def _fit(self, rows: Rows) -> None:
        first, step = self._first_premises(rows), StepRule(self.step_size)
        solver = Consequents(rows.sample(_SEARCH_ROWS, check_random_state(self.random_state)))
        shrinkage = None if isinstance(self.shrinkage, str) else self.shrinkage
        if self.learning == "hybrid":
            history = list(hybrid(first, solver, shrinkage, self.epochs, step))
        else:
            if shrinkage is None:
                shrinkage = solver.cross_validate(shares(first.firing(solver.rows.x)))[0]
            history = list(backprop(first, Consequents(rows), shrinkage, self.epochs, step))
        self.best_epoch_ = int(np.argmin([epoch.score for epoch in history]))
        premises, self.planes_, self.shrinkage_, *_ = history[self.best_epoch_]
        if self.learning == "hybrid" and solver.rows is not rows:
            self.planes_ = Consequents(rows).solve(shares(premises.firing(rows.x)), self.shrinkage_)
        self.shape_, self.sets_, self.rules_ = self.membership, premises.sets, premises.rules
        self.spans_ = np.array([rows.x.min(axis=0), rows.x.max(axis=0)])
        gaps = self.n_sets - 1 if self.partition_ == "grid" else 1
        self.limits_ = self.spans_ + np.outer([-1, 1], _MARGIN * np.ptp(rows.x, axis=0) / gaps)
        self.loss_curve_ = [self.y_scale_**2 * epoch.loss for epoch in history]

    def _first_premises(self, rows: Rows) -> Premises:
        shape, inputs = SHAPES[self.membership], rows.x.shape[1]
        overlap = shape.overlap if isinstance(self.overlap, str) else self.overlap
        count = int(self.n_sets) ** inputs
        small = count <= _LARGEST_AUTOMATIC_GRID
        self.partition_ = ("grid" if small else "cluster") if self.partition == "auto" else self.partition
        if self.partition_ == "cluster":
            most = min(self.max_clusters, max(1, _MOST_COEFFICIENTS // (inputs + 1)))
            return fuzzy_rules.clusters(shape, rows.x, rows.y, self.cluster_radius, most, overlap)
        if count * (inputs + 1) > _MOST_COEFFICIENTS:
            raise InputError(
                f"A grid of {self.n_sets} sets on each of {inputs} inputs has {count:,} rules and "
                f"{count * (inputs + 1):,} coefficients, past the limit of {_MOST_COEFFICIENTS:,}. "
                'Use partition="cluster" (subtractive clustering), or fewer sets or inputs.'
            )
        return fuzzy_rules.grid(shape, rows.x, self.n_sets, overlap)

    def _firing(self, x: np.ndarray) -> np.ndarray:
        return Premises(SHAPES[self.shape_], self.sets_, self.rules_).firing(np.clip(x, *self.limits_))

    def _predict(self, x: np.ndarray) -> np.ndarray:
        return np.einsum("rn,rn->n", shares(self._firing(x)), self.planes_ @ with_ones(x).T)

    def _expression(self, x: list[Expr]) -> Expr:
        grades = [self._grade_expressions(index, value) for index, value in enumerate(x)]
        firings, outputs = [], []
        for number, (rule, plane) in enumerate(zip(self.rules_, self.planes_, strict=True), 1):
            tests = [options[choice] for options, choice in zip(grades, rule, strict=True)]
            firings.append((reduce(mul, tests) + FLOOR).named(f"rule{number}_firing"))
            outputs.append(weighted_sum(plane[0], plane[1:], x).named(f"rule{number}_output"))
        weighted = total(map(mul, firings, outputs)).named("weighted_outputs")
        return weighted / total(firings).named("total_firing")

    def _grade_expressions(self, index: int, value: Any) -> list[Expr]:
        name = value.label.removesuffix("_scaled")
        held = np.clip(value, *self.limits_[:, index]).named(f"{name}_in_range")
        return [
            SHAPES[self.shape_].grade(held, *parameters).named(f"{name}_{label.replace(' ', '_')}")
            for label, parameters in zip(self._labels(index), self.sets_[index].tolist(), strict=True)
        ]

    def _labels(self, index: int) -> list[str]:
        count = self.sets_.shape[1]
        if self.partition_ == "cluster":
            return [f"near cluster {number + 1}" for number in range(count)]
        ranks = SHAPES[self.shape_].middle(self.sets_[index]).argsort().argsort()
        return [_WORDS[count][rank] if count in _WORDS else f"level {rank + 1}" for rank in ranks]

    def _sets_of(self, index: int, name: str) -> list[FuzzySet]:
        shape, offset, scale = SHAPES[self.shape_], self.x_offset_[index], self.x_scale_[index]
        span, limits = (
            tuple((offset + scale * ends[:, index]).tolist()) for ends in (self.spans_, self.limits_)
        )
        sets = shape.in_units(self.sets_[index], offset, scale).tolist()
        return [
            FuzzySet(name, label, self.shape_, dict(zip(shape.parameters, row, strict=True)), span, limits)
            for label, row in zip(self._labels(index), sets, strict=True)
        ]

    def _describe(self, names: list[str], target: str) -> str:
        inputs = [self._sets_of(*item) for item in enumerate(names)]
        lines = [
            f"{len(self.rules_)} fuzzy rules on {self.shape_} sets.",
            "A rule fires with the product of its grades. The answer is the rules' mean, weighted by firing.",
            "Where sets overlap widely the rules offset one another, so no rule is an answer on its own.",
        ]
        for sets in inputs:
            low, high = sets[0].limits
            lines += ["", f"{sets[0].input}, graded from {low:.6g} to {high:.6g} and as at the edge beyond:"]
            for item in sets:
                values = ", ".join(f"{name} {value:.6g}" for name, value in item.parameters.items())
                lines.append(f"  {item.label}: {values}")
        slopes = self.y_scale_ * self.planes_[:, 1:] / self.x_scale_
        constants = self.y_offset_ + self.y_scale_ * self.planes_[:, 0] - slopes @ self.x_offset_
        for number, (rule, constant, slope) in enumerate(zip(self.rules_, constants, slopes, strict=True), 1):
            tests = [f"{sets[k].input} is {sets[k].label}" for sets, k in zip(inputs, rule, strict=True)]
            lines += ["", f"Rule {number}: if {' and '.join(tests)}"]
            lines.append(f"  then {target} = {sum_in_words(constant, slope, names)}")
        return "\n".join(lines)
