"""One comparison for every study: shared folds, nested selection and calibrated intervals.

``Splits.of`` lays out the folds, a ``Race`` decides which fits to make, and ``Comparison`` judges the
trials. To state the champion's error on rows that its selection never saw, the choice is made again
without each block of rows, and that block is predicted by the out-of-fold models of what was chosen.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import Any, Literal, NamedTuple, cast

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.formula.expression import column
from ferrylab.formula.program import Formula, Input
from ferrylab.models.baselines import BoostingBaseline
from ferrylab.models.recipe import Fitted, Recipe
from ferrylab.models.selection.choice import Judge
from ferrylab.models.selection.conformal import Interval, fit_spread
from ferrylab.models.selection.domain import Domain
from ferrylab.models.selection.folds import assign_folds
from ferrylab.models.selection.metrics import error_metrics

_FEWEST_BLOCKS, _MOST_BLOCKS = 3, 5
_FOLDS_IN_ALL = {100: 20, 1000: 10}  # over all deals, for a table of at most so many rows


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

    ``scatter`` is a positive expression, such as a ship's length, that the interval's width may follow.
    If the answer must be ``smooth``, boosted trees join no average.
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
    scatter: Any = None
    smooth: bool = False

    @cached_property
    def measured(self) -> np.ndarray:
        return self.table[self.target].to_numpy(dtype=float)

    @cached_property
    def groups(self) -> np.ndarray:
        """Each row's group as an integer that owes nothing to its label. A row with no group is its own."""
        labels = self.table[self.group] if self.group else pd.Series(np.nan, self.table.index)
        codes = pd.factorize(labels)[0]
        alone = codes < 0
        codes[alone] = codes.max() + 1 + np.arange(alone.sum())
        codes[self._order] = pd.factorize(codes[self._order])[0]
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
        if recipe.members:
            members = tuple(self.fit(member, held_out) for member in recipe.members)
            return Fitted(recipe, None, tuple(self.inputs), False, members)
        rows = self.training_rows(recipe.preparation, held_out)
        return recipe.fit(rows, self.target, self.inputs, self.groups[rows.index] if self.group else None)

    def fit_later(self, recipe: Recipe) -> Fitted:
        """The final model, fitted only if it is ever used."""
        return cast(Fitted, _Unfitted(self, recipe))

    def training_rows(self, preparation: str, held_out: np.ndarray | None = None) -> pd.DataFrame:
        """Indexed by position in the table. A preparation is run once for each set of rows."""
        training = ~self._mask(held_out) & ~self._mask(self.test_rows)
        table = self.table.reset_index(drop=True)
        if not preparation:
            return table.iloc[self.in_order(training & self.folded)]
        key = preparation, training.tobytes()
        if key not in self._prepared:
            self._prepared[key] = self.preparations[preparation](table.iloc[self.in_order(training)])
        return self._prepared[key]

    def in_order(self, rows: np.ndarray) -> np.ndarray:
        """The positions in a mask, sorted by the inputs so that the order of the file does not count."""
        return self._order[rows[self._order]]

    def judge(self, rows: np.ndarray | None = None) -> Judge:
        """For the folded rows, or those of them in ``rows``."""
        return Judge(self.measured, self.groups, self.metric, self.folded & (True if rows is None else rows))

    def choose(self, options: Mapping[Recipe, np.ndarray]) -> list[str]:
        """The names of the recipes to average, judged on the rows that any of them predicts.

        With a fixed test set, the aim is to rank the recipes, so one is chosen.
        """
        rows = np.any([np.isfinite(values) for values in options.values()], axis=0)
        stepped = [r.name for r in options if self.smooth and isinstance(r.estimator, BoostingBaseline)]
        by_name = {recipe.name: values for recipe, values in options.items()}
        alone = stepped if self.test_rows is None else list(by_name)
        return self.judge(rows).choose(by_name, alone) if rows.any() else []

    def fit_domain(self) -> Domain:
        quantities = self.domain or {item.name: column(item.name) for item in self.inputs}
        return Domain.fit(self.table[self.folded], quantities, self.inputs)

    @cached_property
    def _order(self) -> np.ndarray:
        columns = [self.table[item.name] for item in self.inputs if item.name in self.table]
        keys = [pd.factorize(cells, sort=True)[0] for cells in reversed(columns)]
        return np.lexsort(keys) if keys else np.arange(len(self.table))

    @cached_property
    def _prepared(self) -> dict[tuple[str, bytes], pd.DataFrame]:
        return {}

    def _mask(self, rows: np.ndarray | None) -> np.ndarray:
        return np.zeros(len(self.table), dtype=bool) if rows is None else np.asarray(rows, dtype=bool)


class _Unfitted:
    def __init__(self, problem: Problem, recipe: Recipe) -> None:
        self.recipe, self._problem = recipe, problem

    @cached_property
    def _fitted(self) -> Fitted:
        return self._problem.fit(self.recipe)

    def __getattr__(self, name: str) -> Any:
        return object.__getattribute__(self, name) if name.startswith("_") else getattr(self._fitted, name)


@dataclass(frozen=True, eq=False)
class Block:
    """The rows that one of the nested choices must not see. ``blocks`` holds each row's block in the deal."""

    deal: int
    number: int
    blocks: np.ndarray

    @property
    def rows(self) -> np.ndarray:
        return self.blocks == self.number


@dataclass(frozen=True)
class Splits:
    """Each row's fold, for the leaderboard, and its block, for nested selection.

    ``repeats`` are further deals of both, over which a small table's stated error is averaged.
    """

    folds: np.ndarray
    blocks: np.ndarray | None
    repeats: tuple[Splits, ...] = ()

    @classmethod
    def of(cls, problem: Problem, seed: int) -> Splits:
        n_groups = len(np.unique(problem.groups[problem.folded]))
        if n_groups < _FEWEST_BLOCKS or problem.folds < 2:
            raise InputError(
                f"{problem.folds} folds of {n_groups} groups are too few to compare models: "
                f"at least 2 folds and {_FEWEST_BLOCKS} groups are needed."
            )
        n_folds = min(problem.folds, n_groups)
        if problem.test_rows is not None:
            return cls(assign_folds(problem.groups, problem.folded, n_folds, seed), None)

        def deal(seed: int) -> Splits:
            folds = assign_folds(problem.groups, problem.folded, n_folds, seed)
            if n_folds >= _MOST_BLOCKS:
                return cls(folds, np.where(folds < 0, folds, folds % _MOST_BLOCKS))
            return cls(folds, assign_folds(problem.groups, problem.folded, min(n_groups, _MOST_BLOCKS), seed))

        in_all = next((n for rows, n in _FOLDS_IN_ALL.items() if problem.folded.sum() <= rows), 0)
        n_deals = max(in_all // max(n_folds, _MOST_BLOCKS), 1) if n_groups > _MOST_BLOCKS else 1
        seeds = np.random.SeedSequence(seed).generate_state(n_deals - 1).tolist()
        return replace(deal(seed), repeats=tuple(map(deal, seeds)))

    @property
    def deals(self) -> tuple[Splits, ...]:
        return (self, *self.repeats)

    @property
    def every_block(self) -> list[Block]:
        """Of each deal in turn."""
        return [
            Block(number, block, deal.blocks)
            for number, deal in enumerate(self.deals)
            if deal.blocks is not None
            for block in range(deal.blocks.max() + 1)
        ]

    @property
    def n_folds(self) -> int:
        return int(self.folds.max()) + 1


@dataclass(frozen=True)
class Trial:
    """One recipe's final model and held-out predictions, row for row.

    ``held_out`` is out of fold, and the final model's on test rows. A recipe that was ``dropped`` early
    has its screen's predictions there. ``inner[i]`` is out of block, by models that did not see the i-th of
    ``Splits.every_block`` either: NaN if that choice did not try the recipe.
    ``by_block`` and ``repeats`` are out
    of fold in the first and the further deals, at least for the blocks that chose the recipe.
    ``fold_models`` made those predictions, and are kept by deal and fold.
    """

    fitted: Fitted
    held_out: np.ndarray
    by_block: np.ndarray | None = None
    inner: np.ndarray | None = None
    repeats: tuple[np.ndarray, ...] = ()
    fold_models: Mapping[tuple[int, int], Fitted] = field(default_factory=dict)
    dropped: bool = False

    @property
    def recipe(self) -> Recipe:
        return self.fitted.recipe

    @property
    def deals(self) -> list[np.ndarray]:
        return [self.held_out if self.by_block is None else self.by_block, *self.repeats]


def try_recipe(problem: Problem, splits: Splits, recipe: Recipe) -> Trial:
    """Every fit of one recipe, on the first deal, with nothing dropped."""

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
    """The selection's record on rows that it never saw. Arrays run over the scored rows, in the first deal.

    ``metrics`` are means over the deals. Among them is the standard error of the problem's metric.
    """

    predicted: np.ndarray
    covered: np.ndarray
    metrics: dict[str, float]
    choices: list[str]


class Band(NamedTuple):
    """An interval, and the formula that multiplies its radius if its width varies."""

    interval: Interval
    spread: Formula | None

    def covers(self, table: pd.DataFrame, measured: np.ndarray, predicted: np.ndarray) -> np.ndarray:
        return self.interval.covers(measured, predicted, self.spread(table) if self.spread else 1.0)


class Choice(NamedTuple):
    """What the selection took without seeing ``rows``, and the band that it would have stated."""

    deal: int
    rows: np.ndarray
    members: list[Trial]
    band: Band


@dataclass(frozen=True, eq=False)
class Comparison:
    problem: Problem
    splits: Splits
    trials: Sequence[Trial]

    def score(self, trial: Trial) -> float:
        """The out-of-fold error that selection goes by: infinite if a row went unanswered."""
        return self.problem.judge().error(trial.held_out)

    @cached_property
    def members(self) -> list[Trial]:
        """The best trial, or those that the champion is the mean of."""
        rivals = [t for t in self.trials if t.recipe.role != "reference" and np.isfinite(self.score(t))]
        return self._choose({t.recipe: t.held_out for t in rivals if not t.dropped})

    @cached_property
    def champion(self) -> Trial:
        members = self.members
        if len(members) == 1:
            return members[0]
        recipes = tuple(sorted((trial.recipe for trial in members), key=lambda recipe: recipe.name))
        recipe = Recipe(f"average of {len(members)}", role="average", members=recipes)
        fitted = Fitted(recipe, None, tuple(self.problem.inputs), False, tuple(t.fitted for t in members))
        return Trial(fitted, np.mean([trial.held_out for trial in members], axis=0))

    @cached_property
    def entries(self) -> list[Trial]:
        """The trials, and the champion if it is an average."""
        return [*self.trials, self.champion] if len(self.members) > 1 else list(self.trials)

    def interval(self, trial: Trial) -> Interval:
        """For a typical row, if the width varies."""
        return self.band(trial).interval

    def band(self, trial: Trial) -> Band:
        """The champion's comes from the selection's errors: its own are flattered by having won."""
        nested = trial is self.champion and self.splits.blocks is not None
        return self.calibrate(list(self.unseen) if nested else [trial.held_out], self.problem.folded)

    def calibrate(self, deals: Sequence[np.ndarray], rows: np.ndarray) -> Band:
        """The band for held-out predictions of ``rows``, with the mean radius of their deals."""
        problem, measured = self.problem, self.problem.measured[rows]
        form = Interval.fit(measured, deals[0][rows], True if problem.metric == "mape_pct" else None)
        spread = None
        if problem.scatter is not None:
            misses = np.mean([form.misses(measured, predicted[rows]) for predicted in deals], axis=0)
            found = fit_spread(problem.scatter, self._scatter[rows], misses, problem.groups[rows])
            spread = None if found is None else Formula.of(found, problem.inputs, "spread")
        sizes = spread(problem.table)[rows] if spread else 1.0
        fitted = [Interval.fit(measured, predicted[rows], form.relative, sizes) for predicted in deals]
        radius = np.mean([interval.radius for interval in fitted if interval.relative == form.relative])
        return Band(replace(form, radius=float(radius)), spread)

    def metrics(self, trial: Trial) -> dict[str, float]:
        """Errors on the scored rows, and the standard deviation of the problem's metric over folds."""
        problem, folds = self.problem, self.splits.folds
        by_fold = [problem.judge(folds == fold).error(trial.held_out) for fold in range(folds.max() + 1)]
        spread = float(np.std(by_fold, ddof=1)) if np.isfinite(by_fold).all() else np.nan
        return {
            **error_metrics(problem.measured[problem.scored], trial.held_out[problem.scored]),
            "fold_sd": spread,
        }

    def standing(self, trial: Trial) -> str:
        """Whether a model's distance from the champion is real, in a word or two."""
        if trial is self.champion:
            return "champion"
        if any(trial is member for member in self.members):
            return "in the average"
        if trial.dropped and self.splits.blocks is not None:
            return "dropped early"
        judge, best = replace(self.problem.judge(), rows=self.problem.scored), self.champion.held_out
        if judge.clearly_worse(trial.held_out, best):
            return "worse"
        return "better" if judge.clearly_worse(best, trial.held_out) else "no clear gap"

    @cached_property
    def leaderboard(self) -> pd.DataFrame:
        rows = [
            {
                "model": trial.recipe.name,
                "role": trial.recipe.role,
                **self.metrics(trial),
                "rows": int(np.isfinite(trial.held_out[self.problem.scored]).sum()),
                "standing": self.standing(trial),
            }
            for trial in self.entries
        ]
        return pd.DataFrame(rows).sort_values(self.problem.metric, kind="stable", ignore_index=True)

    @cached_property
    def choices(self) -> list[Choice]:
        """One for each block of each deal, or one for a fixed test set."""
        problem = self.problem
        if self.splits.blocks is None:
            return [Choice(0, problem.scored, self.members, self.band(self.champion))]
        tried, found = [(t.recipe, t.inner) for t in self.trials if t.inner is not None], []
        for index, block in enumerate(self.splits.every_block[: min((len(i) for _, i in tried), default=1)]):
            inner = {recipe: predicted[index] for recipe, predicted in tried}
            members = self._choose(inner)
            predicted = np.mean([inner[trial.recipe] for trial in members], axis=0)
            band = self.calibrate([predicted], np.isfinite(predicted))
            found.append(Choice(block.deal, problem.folded & block.rows, members, band))
        return found

    @cached_property
    def unseen(self) -> np.ndarray:
        """By deal and row: predictions that owe nothing to the row's group, by fitting or by selection."""
        predicted = np.full((self.choices[-1].deal + 1, len(self.problem.table)), np.nan)
        for deal, rows, members, _ in self.choices:
            predicted[deal, rows] = np.mean([trial.deals[deal][rows] for trial in members], axis=0)
        return predicted

    def covered(self, predicted: np.ndarray) -> np.ndarray:
        """Whether each of ``predicted``, by deal and row, lies in the band that was set without the row."""
        problem, inside = self.problem, np.zeros(predicted.shape, dtype=bool)
        for deal, rows, _, band in self.choices:
            inside[deal] |= rows & band.covers(problem.table, problem.measured, predicted[deal])
        return inside

    def record(self, deals: np.ndarray) -> dict[str, float]:
        """Mean errors over the deals on the scored rows, and the standard error of the problem's metric."""
        problem, scored = self.problem, self.problem.scored
        each = pd.DataFrame([error_metrics(problem.measured[scored], values[scored]) for values in deals])
        uncertainty = replace(problem.judge(), rows=scored).standard_error(list(deals))
        return {**each.mean().to_dict(), f"{problem.metric}_se": uncertainty}

    @cached_property
    def verdict(self) -> Verdict:
        scored = self.problem.scored
        covered = self.covered(self.unseen)[:, scored]
        metrics = {**self.record(self.unseen), "coverage_pct": 100 * float(covered.mean())}
        choices = [
            " + ".join(trial.recipe.name for trial in choice.members)
            for choice in self.choices
            if not choice.deal
        ]
        return Verdict(self.unseen[0, scored], covered[0], metrics, choices)

    @cached_property
    def _scatter(self) -> np.ndarray:
        return Formula.of(self.problem.scatter, self.problem.inputs)(self.problem.table)

    def _choose(self, options: Mapping[Recipe, np.ndarray]) -> list[Trial]:
        by_name = {trial.recipe.name: trial for trial in self.trials}
        if not (names := self.problem.choose(options)):
            raise InputError(f"No model could be scored on {self.problem.target} by {self.problem.metric}.")
        return [by_name[name] for name in names]
