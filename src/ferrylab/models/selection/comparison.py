"""One comparison for every study: shared folds, nested selection and calibrated intervals.

``Splits.of`` lays out the folds, ``try_recipe`` does all the fitting for one recipe, and ``Comparison``
judges the trials. To state the champion's error on rows that its selection never saw, each block of
rows in turn is predicted by the recipe that was best on the other blocks, by models fitted without it.
A model fitted without blocks i and j serves both of those choices, so five blocks need ten more fits.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Any, Literal

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.formula.expression import column
from ferrylab.formula.program import Input
from ferrylab.models.recipe import Fitted, Recipe
from ferrylab.models.selection.conformal import Interval
from ferrylab.models.selection.domain import Domain
from ferrylab.models.selection.folds import assign_folds
from ferrylab.models.selection.metrics import error_metrics

_FEWEST_BLOCKS, _MOST_BLOCKS = 3, 5


@dataclass(frozen=True, eq=False)
class Problem:
    """A table to learn ``target`` from, and how to judge the models.

    ``inputs`` are the columns that a user gives, and ``kind`` is the kind of table that holds them.
    Rows with one value in the ``group`` column stay in one fold. ``domain`` holds the quantities that
    the domain check judges, as expressions by name: by default, the inputs.

    ``extra_rows`` marks rows that are never scored, and reach training only through a preparation.
    A preparation takes a training fold, extra rows included, and returns the rows to fit, with their
    index kept: it may drop outliers or fill gaps. ``test_rows`` marks a fixed test set; selection then
    uses folds of the other rows, and the final models are fitted without it.
    """

    table: pd.DataFrame
    target: str
    inputs: Sequence[Input]
    unit: str = ""
    kind: str = "table"
    group: str | None = None
    metric: Literal["rmse", "mae", "mape_pct"] = "rmse"
    folds: int = 5
    domain: Mapping[str, Any] | None = None
    extra_rows: np.ndarray | None = None
    test_rows: np.ndarray | None = None
    preparations: Mapping[str, Callable[[pd.DataFrame], pd.DataFrame]] = field(default_factory=dict)

    @cached_property
    def measured(self) -> np.ndarray:
        return self.table[self.target].to_numpy(dtype=float)

    @cached_property
    def groups(self) -> np.ndarray:
        """Each row's group as an integer. A row with no group is its own."""
        labels = self.table[self.group] if self.group else pd.Series(np.nan, self.table.index)
        codes = pd.factorize(labels, sort=True)[0]
        alone = codes < 0
        codes[alone] = codes.max() + 1 + np.arange(alone.sum())
        return codes

    @cached_property
    def folded(self) -> np.ndarray:
        """The rows that are dealt into folds."""
        return ~self._mask(self.extra_rows) & ~self._mask(self.test_rows)

    @property
    def scored(self) -> np.ndarray:
        """The rows that the leaderboard is measured on."""
        return self.folded if self.test_rows is None else self._mask(self.test_rows)

    def fit(self, recipe: Recipe, held_out: np.ndarray | None = None) -> Fitted:
        training = ~self._mask(held_out) & ~self._mask(self.test_rows)
        table = self.table.reset_index(drop=True)
        if recipe.preparation:
            rows = self.preparations[recipe.preparation](table[training])
        else:
            rows = table[training & self.folded]
        return recipe.fit(rows, self.target, self.inputs, self.groups[rows.index] if self.group else None)

    def fit_domain(self) -> Domain:
        quantities = self.domain or {item.name: column(item.name) for item in self.inputs}
        return Domain.fit(self.table[self.folded], quantities, self.inputs)

    def _mask(self, rows: np.ndarray | None) -> np.ndarray:
        return np.zeros(len(self.table), dtype=bool) if rows is None else np.asarray(rows, dtype=bool)


@dataclass(frozen=True)
class Splits:
    """Each row's fold, for the leaderboard, and its block, for nested selection."""

    folds: np.ndarray
    blocks: np.ndarray | None

    @classmethod
    def of(cls, problem: Problem, seed: int) -> Splits:
        n_groups = len(np.unique(problem.groups[problem.folded]))
        if n_groups < _FEWEST_BLOCKS or problem.folds < 2:
            raise InputError(
                f"{problem.folds} folds of {n_groups} groups are too few to compare models: "
                f"at least 2 folds and {_FEWEST_BLOCKS} groups are needed."
            )
        n_folds = min(problem.folds, n_groups)
        folds = assign_folds(problem.groups, problem.folded, n_folds, seed)
        if problem.test_rows is not None:
            return cls(folds, None)
        n_blocks = min(max(n_folds, _FEWEST_BLOCKS), _MOST_BLOCKS)
        return cls(folds, assign_folds(problem.groups, problem.folded, n_blocks, seed))

    @property
    def n_folds(self) -> int:
        return int(self.folds.max()) + 1


@dataclass(frozen=True)
class Trial:
    """One recipe's final model and held-out predictions, row for row.

    ``held_out`` is out of fold, and the final model's on test rows. ``by_block`` is out of block.
    ``inner[i]`` is out of block too, by models that did not see block i either.
    """

    fitted: Fitted
    held_out: np.ndarray
    by_block: np.ndarray | None = None
    inner: np.ndarray | None = None

    @property
    def recipe(self) -> Recipe:
        return self.fitted.recipe


def try_recipe(problem: Problem, splits: Splits, recipe: Recipe) -> Trial:
    def predict_unseen(held_out: np.ndarray) -> np.ndarray:
        predicted = np.full(len(problem.table), np.nan)
        rows = held_out & problem.folded
        predicted[rows] = problem.fit(recipe, held_out).predict(problem.table[rows])
        return predicted

    def cross_predict(parts: np.ndarray) -> np.ndarray:
        return np.fmax.reduce([predict_unseen(parts == part) for part in range(parts.max() + 1)])

    fitted, held_out = problem.fit(recipe), cross_predict(splits.folds)
    blocks = splits.blocks
    if blocks is None:
        held_out[problem.scored] = fitted.predict(problem.table[problem.scored])
        return Trial(fitted, held_out)
    if recipe.role == "reference":
        return Trial(fitted, held_out)
    inner = np.full((blocks.max() + 1, len(blocks)), np.nan)
    for first, second in combinations(range(len(inner)), 2):
        predicted = predict_unseen((blocks == first) | (blocks == second))
        inner[first, blocks == second] = predicted[blocks == second]
        inner[second, blocks == first] = predicted[blocks == first]
    by_block = held_out if np.array_equal(blocks, splits.folds) else cross_predict(blocks)
    return Trial(fitted, held_out, by_block, inner)


@dataclass(frozen=True)
class Verdict:
    """The selection's record on rows that it never saw. Arrays run over the scored rows."""

    predicted: np.ndarray
    covered: np.ndarray
    metrics: dict[str, float]
    choices: list[str]


@dataclass(frozen=True, eq=False)
class Comparison:
    problem: Problem
    splits: Splits
    trials: Sequence[Trial]

    def score(self, trial: Trial) -> float:
        """The out-of-fold error that selection goes by: infinite if a row went unanswered."""
        return self._error(trial.held_out, self.problem.folded)

    @cached_property
    def champion(self) -> Trial:
        return min(self._contenders, key=self.score)

    def interval(self, trial: Trial) -> Interval:
        return self._calibrate(trial.held_out, self.problem.folded)

    def metrics(self, trial: Trial) -> dict[str, float]:
        """Errors on the scored rows, and the standard deviation of the problem's metric over folds."""
        problem, folds = self.problem, self.splits.folds
        by_fold = [self._error(trial.held_out, problem.folded & (folds == k)) for k in range(folds.max() + 1)]
        spread = float(np.std(by_fold, ddof=1)) if np.isfinite(by_fold).all() else np.nan
        return {
            **error_metrics(problem.measured[problem.scored], trial.held_out[problem.scored]),
            "fold_sd": spread,
        }

    @cached_property
    def leaderboard(self) -> pd.DataFrame:
        rows = [
            {
                "model": trial.recipe.name,
                "role": trial.recipe.role,
                **self.metrics(trial),
                "rows": int(np.isfinite(trial.held_out[self.problem.scored]).sum()),
            }
            for trial in self.trials
        ]
        return pd.DataFrame(rows).sort_values(self.problem.metric, kind="stable", ignore_index=True)

    @cached_property
    def verdict(self) -> Verdict:
        problem, blocks = self.problem, self.splits.blocks
        if blocks is None:
            predicted, choices = self.champion.held_out, [self.champion.recipe.name]
            covered = self.interval(self.champion).covers(problem.measured, predicted)
        else:
            predicted, covered, choices = np.full(len(blocks), np.nan), np.zeros(len(blocks), bool), []
            for block in range(blocks.max() + 1):
                rows = blocks == block
                name, answers, interval = self._choose_without(block, problem.folded & ~rows)
                predicted[rows], covered[rows] = (
                    answers[rows],
                    interval.covers(problem.measured, answers)[rows],
                )
                choices.append(name)
        predicted, covered = predicted[problem.scored], covered[problem.scored]
        metrics = error_metrics(problem.measured[problem.scored], predicted)
        return Verdict(predicted, covered, {**metrics, "coverage_pct": 100 * float(covered.mean())}, choices)

    def _choose_without(self, block: int, others: np.ndarray) -> tuple[str, np.ndarray, Interval]:
        options = [
            (trial.recipe.name, trial.by_block, trial.inner[block])
            for trial in self._contenders
            if trial.inner is not None and trial.by_block is not None
        ]
        name, answers, inner = min(options, key=lambda option: self._error(option[2], others))
        return name, answers, self._calibrate(inner, others)

    @cached_property
    def _contenders(self) -> list[Trial]:
        found = [t for t in self.trials if t.recipe.role != "reference" and np.isfinite(self.score(t))]
        if not found:
            raise InputError(f"No model could be scored on {self.problem.target} by {self.problem.metric}.")
        return found

    def _error(self, predicted: np.ndarray, rows: np.ndarray) -> float:
        error = error_metrics(self.problem.measured[rows], predicted[rows])[self.problem.metric]
        return error if np.isfinite(predicted[rows]).all() and np.isfinite(error) else np.inf

    def _calibrate(self, predicted: np.ndarray, rows: np.ndarray) -> Interval:
        relative = True if self.problem.metric == "mape_pct" else None
        return Interval.fit(self.problem.measured[rows], predicted[rows], relative)
