"""Which fits a comparison needs: a few of every recipe, and the rest only of those that could win.

The rows lie in five blocks, and a model fitted without blocks i and j serves two choices: its errors on
j count in the choice that must not see i, and the other way round. So three fits screen a recipe for all
five choices, each on one block. A choice keeps its own few best, and tries those on its other blocks.
Nothing that is known of block i therefore bears on what is dropped or chosen for it.

The same three fits cover every row once. On that showing the recipes near the best go on to the folds of
the leaderboard, from which the champion is chosen.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ferrylab.models.recipe import Fitted, Recipe
from ferrylab.models.selection.choice import Judge
from ferrylab.models.selection.comparison import Trial
from ferrylab.models.selection.designs import Designs, Lesson, terms_of
from ferrylab.models.selection.problem import Problem
from ferrylab.models.selection.splits import Block, Splits
from ferrylab.models.stepwise.regressor import StepwiseRegressor

# The rows that a fit holds out: ("fold", deal, fold), ("pair", deal, block, block), ("half", 0 or 1), FINAL.
Part = tuple[Any, ...]
FINAL: Part = ("final",)

_HOPELESS = 1.25  # times the best error in the screen
_LONG_TABLE = 2000  # rows: one block is then evidence enough for a choice
_SURVIVORS, _FEW = 5, 3
_FINALISTS_FITS = 55
_MOST_OF_A_KIND = 2  # a third variant of one estimator adds less to an average than another family
_FREE, _USUAL, _SLOW = 0.02, 1.0, 6.0


def cost_of(recipe: Recipe) -> float:
    """Roughly what one fit takes. It is no measured time, as results must not depend on the machine."""
    if recipe.estimator is None or isinstance(recipe.estimator, StepwiseRegressor):
        return _FREE
    return _SLOW if getattr(recipe.estimator, "trainer", "") == "pso" else _USUAL


def is_slight(recipe: Recipe) -> bool:
    return cost_of(recipe) == _FREE


@dataclass(frozen=True)
class _Fit:
    fitted: Fitted
    predicted: np.ndarray


class Race:
    """Ask what is ``wanted``, ``record`` those fits, and repeat until nothing is. Then take ``trials``."""

    def __init__(
        self, problem: Problem, splits: Splits, recipes: Sequence[Recipe], quick: bool, keep_models: bool
    ) -> None:
        self._problem, self._splits, self._designs = problem, splits, Designs(problem)
        self.recipes = {recipe.name: recipe for recipe in recipes}
        self._fits: dict[str, dict[Part, _Fit]] = {name: {} for name in self.recipes}
        self._long = problem.folded.sum() >= _LONG_TABLE
        self._survivors = _FEW if quick else _SURVIVORS
        self._finalists = _FEW if self._long or splits.blocks is None else _FINALISTS_FITS // splits.n_folds
        self._keep_models = keep_models or splits.blocks is None
        self._blocks = splits.every_block
        self._screen = self._screen_in(0)
        if splits.blocks is None:
            self._screen = [("half", 0), ("half", 1)] if splits.n_folds > 3 else self._folds(0)

    def wanted(self) -> dict[str, list[Part]]:
        """The fits that can be made next, by recipe, the longest job first."""
        found: dict[str, dict[Part, None]] = {}
        for name, parts in self._needs():
            if missing := [part for part in parts if part not in self._fits[name]]:
                found.setdefault(name, {}).update(dict.fromkeys(missing))
        order = sorted(found, key=lambda name: -len(found[name]) * cost_of(self.recipes[name]))
        return {name: list(found[name]) for name in order}

    def expected_cost(self) -> float:
        """Of the whole race, for telling the time left."""
        costs = [cost_of(recipe) for recipe in self.recipes.values()]
        usual, deals = costs.count(_USUAL), len(self._splits.deals)
        screened = (usual + _SLOW * (_SLOW in costs)) * len(self._screen)
        nested = min(usual, self._survivors) * (3 if self._long else 12)
        return deals * (screened + nested) + min(usual, self._finalists) * self._splits.n_folds + _FREE

    def lessons(self, name: str, parts: Iterable[Part]) -> list[Lesson]:
        return [self._designs.lesson(self.recipes[name], self._held_out(part)) for part in parts]

    def record(self, name: str, parts: Sequence[Part], estimators: Sequence[Any]) -> None:
        """Take a recipe's fitted estimators: None for each part, if it is a fixed formula."""
        problem, recipe = self._problem, self.recipes[name]
        whole = self._designs.whole(recipe)
        for part, estimator in zip(parts, estimators, strict=True):
            rows = (
                problem.scored & ~problem.folded if part == FINAL else self._held_out(part) & problem.folded
            )
            non_negative = (
                estimator is not None and (self.lessons(name, [part])[0].taken().measured >= 0).all()
            )
            fitted = Fitted(recipe, estimator, tuple(problem.inputs), bool(non_negative))
            answers = fitted.answer(whole.features[rows], whole.scale[rows]) if rows.any() else np.empty(0)
            self._fits[name][part] = _Fit(fitted, answers)

    def withdraw(self, name: str) -> None:
        del self.recipes[name], self._fits[name]

    def trials(self) -> list[Trial]:
        """One for each recipe that was tried on every row."""
        inner = [self._inner(block) for block in self._blocks]
        return [self._trial(name, inner) for name in self.recipes if self._has(name, self._screen)]

    def _needs(self) -> Iterator[tuple[str, Sequence[Part]]]:
        """Each stage waits for the fits of the stage before it."""
        cheap = [name for name in self.recipes if not self._waits(name)]
        screens = self._screen + [
            p for deal in range(1, len(self._splits.deals)) for p in self._screen_in(deal)
        ]
        yield from ((name, screens if name in self._rivals else self._screen) for name in cheap)
        if not all(self._has(name, self._screen) for name in cheap):
            return
        overall = self._problem.judge()
        entered = self._entered(overall, self._screened)
        # A reference or a free fit costs too little, or is too rare, to be worth dropping.
        full = [name for name in cheap if is_slight(self.recipes[name]) or name not in self._rivals]
        full += self._best_screened(overall, self._screened, self._finalists, _HOPELESS)
        yield from ((name, self._screen) for name in entered)
        yield from ((name, self._folds(0)) for name in [*full, *self._overtaking(full)])
        if self._keep_models:
            yield from ((name, [FINAL]) for name in entered)
        for block in self._blocks:
            yield from self._needs_of(block)

    def _needs_of(self, block: Block) -> Iterator[tuple[str, Sequence[Part]]]:
        """For the choice that must not see ``block``."""
        judge, predictions = self._screen_of(block)
        yield from ((name, self._screen_pairs(block)) for name in self._entered(judge, predictions))
        survivors = self._survivors_of(block)
        final = [FINAL] if self._keep_models else []
        yield from ((name, [*self._pairs(block), *self._screen, *final]) for name in survivors)
        if all(self._has(name, self._pairs(block)) for name in survivors):
            dealt = self._splits.deals[block.deal].folds[self._problem.folded & block.rows]
            folds = [("fold", block.deal, fold) for fold in np.unique(dealt).tolist()]
            yield from ((name, folds) for name in self._problem.choose(self._inner(block)))

    @property
    def _rivals(self) -> list[str]:
        return [name for name, recipe in self.recipes.items() if recipe.role != "reference"]

    def _waits(self, name: str) -> bool:
        """A slow recipe waits for the others' screen, unless all that fit anything are as slow."""
        costs = [cost_of(self.recipes[rival]) for rival in self._rivals]
        return cost_of(self.recipes[name]) == _SLOW and _USUAL in costs and name in self._rivals

    def _entered(self, judge: Judge, predictions: Callable[[str], np.ndarray]) -> list[str]:
        """The recipes to screen. A slow family is tried only in the terms that suit the others best."""
        names = [name for name in self.recipes if not self._waits(name)]
        ranked = judge.ranked({name: predictions(name) for name in names if name in self._rivals})
        terms = [terms_of(self.recipes[name]) for name in ranked]
        slow = {name: terms_of(self.recipes[name]) for name in self.recipes if self._waits(name)}
        best = next((own for own in terms if own in slow.values()), None)
        return names + [name for name, own in slow.items() if own == best or own not in terms]

    def _best_screened(
        self, judge: Judge, predictions: Callable[[str], np.ndarray], most: int, within: float = np.inf
    ) -> list[str]:
        """The ``most`` best rivals. A slow one goes on only if it clearly beats all the others."""
        options = {
            name: predictions(name) for name in self._entered(judge, predictions) if name in self._rivals
        }
        ranked = judge.ranked(options)
        others: list[str] = []
        for name in ranked:
            kin = [o for o in others if type(self.recipes[o].estimator) is type(self.recipes[name].estimator)]
            if not self._waits(name) and (len(kin) < _MOST_OF_A_KIND or is_slight(self.recipes[name])):
                others.append(name)
        if not others:
            return ranked[:most]
        best, sure = options[others[0]], max(_FEW, min(most, _SURVIVORS))
        slow = [name for name in ranked if self._waits(name) and judge.clearly_worse(best, options[name])]
        near = [
            name for name in others[sure:most] if judge.error(options[name]) <= within * judge.error(best)
        ]
        return [*slow, *others[:sure], *near]

    def _overtaking(self, full: Sequence[str]) -> list[str]:
        """Dropped recipes whose screen is better than the champion's folds deserve the folds too."""
        if not all(self._has(name, self._folds(0)) for name in full):
            return []
        judge = self._problem.judge()
        done = [name for name in self._rivals if self._has(name, self._folds(0))]
        options = {self.recipes[name]: self._joined(name, self._folds(0)) for name in done}
        chosen = [options[self.recipes[name]] for name in self._problem.choose(options)]
        error = judge.error(np.mean(chosen, axis=0)) if chosen else np.inf
        return [name for name in self._rivals if judge.error(self._screened(name)) < error]

    def _survivors_of(self, block: Block) -> list[str]:
        judge, predictions = self._screen_of(block)
        kept = self._best_screened(judge, predictions, self._survivors)
        return [name for name in self._rivals if name in kept or is_slight(self.recipes[name])]

    def _screen_of(self, block: Block) -> tuple[Judge, Callable[[str], np.ndarray]]:
        pairs = self._screen_pairs(block)
        rows = np.any([self._held_out(pair) for pair in pairs], axis=0) & ~block.rows
        return self._problem.judge(rows), lambda name: self._joined(name, pairs)

    def _inner(self, block: Block) -> dict[Recipe, np.ndarray]:
        """The survivors' predictions for the other blocks, by models that saw neither."""
        own, pairs = block.rows, self._pairs(block)
        return {
            self.recipes[name]: np.where(own, np.nan, self._joined(name, pairs))
            for name in self._survivors_of(block)
        }

    def _trial(self, name: str, inner: Sequence[dict[Recipe, np.ndarray]]) -> Trial:
        recipe, fits, deals = self.recipes[name], self._fits[name], range(len(self._splits.deals))
        dropped = not self._has(name, self._folds(0))
        held_out = self._screened(name) if dropped else self._joined(name, self._folds(0))
        if self._splits.blocks is None:
            held_out[self._problem.scored] = fits[FINAL].predicted
        unknown = np.full(len(held_out), np.nan)
        first, *repeats = (self._joined(name, self._folds(deal)) for deal in deals)
        return Trial(
            fits[FINAL].fitted if FINAL in fits else self._problem.fit_later(recipe),
            held_out,
            by_block=first if inner else None,
            inner=np.array([known.get(recipe, unknown) for known in inner]) if inner else None,
            repeats=tuple(repeats),
            fold_models={part[1:]: fit.fitted for part, fit in fits.items() if part[0] == "fold"},
            dropped=dropped,
        )

    def _screened(self, name: str) -> np.ndarray:
        return self._joined(name, self._screen)

    def _joined(self, name: str, parts: Sequence[Part]) -> np.ndarray:
        """Row for row: NaN where none of the parts' fits is there to answer."""
        predicted = np.full(len(self._problem.table), np.nan)
        for part in reversed(parts):
            if fit := self._fits[name].get(part):
                predicted[self._held_out(part) & self._problem.folded] = fit.predicted
        return predicted

    def _has(self, name: str, parts: Iterable[Part]) -> bool:
        return all(part in self._fits[name] for part in parts)

    def _folds(self, deal: int) -> list[Part]:
        return list(product(["fold"], [deal], range(self._splits.n_folds)))

    def _screen_in(self, deal: int) -> list[Part]:
        count = sum(block.deal == deal for block in self._blocks)
        return [_pair(deal, first, (first + 1) % count) for first in range(0, count, 2)]

    def _screen_pairs(self, block: Block) -> list[Part]:
        return [pair for pair in self._screen_in(block.deal) if block.number in pair[2:]]

    def _pairs(self, block: Block) -> list[Part]:
        if self._long:
            return self._screen_pairs(block)
        others = [other for other in self._blocks if other.deal == block.deal and other is not block]
        return [_pair(block.deal, block.number, other.number) for other in others]

    def _held_out(self, part: Part) -> np.ndarray:
        deals, folds = self._splits.deals, self._splits.folds
        match part:
            case ("fold", deal, fold):
                return deals[deal].folds == fold
            case ("pair", deal, first, second):
                return (deals[deal].blocks == first) | (deals[deal].blocks == second)
            case ("half", half):
                return (folds >= 0) & (folds % 2 == half)
        return np.zeros(len(folds), dtype=bool)


def _pair(deal: int, first: int, second: int) -> Part:
    return ("pair", deal, min(first, second), max(first, second))
