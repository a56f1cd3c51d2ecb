"""One comparison for every study: shared folds, nested selection and calibrated intervals.

``Splits.of`` lays out the folds, a ``Race`` decides which fits to make, and ``Comparison`` judges the
trials. To state the champion's error on rows that its selection never saw, the choice is made again
without each block of rows, and that block is predicted by the out-of-fold models of what was chosen.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.formula.program import Formula
from ferrylab.models.recipe import Fitted, Recipe
from ferrylab.models.selection.conformal import Interval, fit_spread
from ferrylab.models.selection.metrics import error_metrics
from ferrylab.models.selection.problem import Problem
from ferrylab.models.selection.splits import Splits


@dataclass(frozen=True)
class Trial:
    """One recipe's final model and held-out predictions, row for row.

    ``held_out`` is out of fold, and the final model's on test rows. A recipe that was ``dropped`` early
    has its screen's predictions there. ``inner[i]`` is out of block, by models that did not see the i-th of
    ``Splits.every_block`` either: NaN if that choice did not try the recipe. ``by_block`` and ``repeats``
    are out of fold in the first and the further deals, at least for the blocks that chose the recipe.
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
        """The band for held-out predictions of ``rows``, with the median radius: one deal may run wild."""
        problem, measured = self.problem, self.problem.measured[rows]
        form = Interval.fit(measured, deals[0][rows], True if problem.metric == "mape_pct" else None)
        spread = None
        if problem.scatter is not None:
            misses = np.mean([form.misses(measured, predicted[rows]) for predicted in deals], axis=0)
            found = fit_spread(problem.scatter, self._scatter[rows], misses, problem.groups[rows])
            spread = None if found is None else Formula.of(found, problem.inputs, "spread")
        sizes = spread(problem.table)[rows] if spread else 1.0
        fitted = [Interval.fit(measured, predicted[rows], form.relative, sizes) for predicted in deals]
        radius = np.median([interval.radius for interval in fitted if interval.relative == form.relative])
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
