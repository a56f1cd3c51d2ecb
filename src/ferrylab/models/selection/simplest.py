"""The shortest formula that is nearly as good as the champion, and its own honest error."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ferrylab.formula.brief import without_slight_steps
from ferrylab.formula.expression import as_expr
from ferrylab.formula.layout import nodes_of
from ferrylab.formula.program import Formula
from ferrylab.models.recipe import Recipe
from ferrylab.models.selection.choice import Judge
from ferrylab.models.selection.comparison import Band, Comparison
from ferrylab.models.selection.designs import Designs, terms_of
from ferrylab.models.selection.short_formulas import MOST_TERMS, ShortFormula, short_formulas

SIMPLEST = "simplest"
NEARLY = 1.1  # times the champion's error
_LONGEST_FIXED = 120  # operations and operands


@dataclass(frozen=True)
class Simplest:
    """``metrics`` and ``band`` come from rows that neither fitting nor the choice of formula saw."""

    formula: Formula
    metrics: dict[str, float]
    band: Band


@dataclass(frozen=True, eq=False)
class _Ladder:
    """Ever longer formulas in a recipe's terms, or the recipe itself if it is a fixed formula."""

    comparison: Comparison
    designs: Designs
    recipe: Recipe
    products: bool = False
    known: dict[bytes, np.ndarray] = field(default_factory=dict)

    @cached_property
    def lengths(self) -> list[float]:
        """What each rung's length is expected to be, so that no row's target bears on it."""
        if self.recipe.estimator is None:
            return [_length(self.recipe.scale)]
        term = (2 + np.median([_length(expr) for expr in self.recipe.features.values()])) * (
            1 + self.products
        )
        return [_length(self.recipe.scale) + count * float(term) for count in range(MOST_TERMS + 1)]

    def predictions(self, held_out: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """By rung, for the mask ``rows``, from a fit without ``held_out``."""
        features, scale = (values[rows] for values in self.designs.whole(self.recipe)[:2])
        if self.recipe.estimator is None:
            return scale[None]
        key = np.packbits([held_out, rows]).tobytes()
        if key not in self.known:
            self.known[key] = np.full((MOST_TERMS + 1, rows.sum()), np.nan)
            with suppress(np.linalg.LinAlgError):
                self.known[key] = np.array([rung.answer(features, scale) for rung in self._fit(held_out)])
        return self.known[key]

    def cross_predictions(self, parts: np.ndarray, without: np.ndarray | bool = False) -> np.ndarray:
        """By rung and row, each part from a fit without it. No fit sees the rows ``without``."""
        folded = self.comparison.problem.folded
        predicted = np.full((len(self.lengths), len(parts)), np.nan)
        for part in np.unique(parts[folded & ~np.asarray(without)]):
            held_out = (parts == part) | without
            predicted[:, held_out & folded] = self.predictions(held_out, held_out & folded)
        return predicted

    def formula(self, rung: int) -> Formula:
        problem, recipe = self.comparison.problem, self.recipe
        if recipe.estimator is not None:
            nothing = np.zeros(len(problem.table), dtype=bool)
            found = self._fit(nothing)[rung].rounded(self.designs.lesson(recipe, nothing).taken())
            recipe = Recipe(SIMPLEST, scale=found.expression(recipe))
        return without_slight_steps(Formula.of(recipe.scale, problem.inputs, problem.target, problem.unit))

    def _fit(self, held_out: np.ndarray) -> list[ShortFormula]:
        design = self.designs.lesson(self.recipe, held_out).taken()
        with np.errstate(all="ignore"):
            return short_formulas(
                design, self.recipe.transform, self.comparison.problem.metric, self.products
            )


def simplest_formula(comparison: Comparison) -> Simplest | None:
    """None if no short formula answers every row."""
    problem, splits = comparison.problem, comparison.splits
    ladders = list(_ladders(comparison))
    options = [ladder.cross_predictions(splits.folds) for ladder in ladders]
    picked = _shortest(problem.judge(), ladders, options, comparison.champion.held_out)
    if picked is None:
        return None
    ladder, rung = picked
    if splits.blocks is None:
        unseen = ladder.cross_predictions(splits.folds)[[rung]]
        unseen[0, problem.scored] = ladder.predictions(problem.scored, problem.scored)[rung]
    else:
        unseen = _unseen(comparison, ladders)
    if not np.isfinite(unseen[:, problem.folded]).all():
        return None
    band = comparison.calibrate(list(unseen), problem.folded)
    return Simplest(ladder.formula(rung), comparison.record(unseen), band)


def _unseen(comparison: Comparison, ladders: Sequence[_Ladder]) -> np.ndarray:
    """By deal and row: each block as predicted by the formula that was picked without it."""
    splits, unseen = comparison.splits, np.full(comparison.unseen.shape, np.nan)
    for index, (choice, block) in enumerate(zip(comparison.choices, splits.every_block, strict=False)):
        champion = np.mean([t.inner[index] for t in choice.members if t.inner is not None], axis=0)
        options = [ladder.cross_predictions(block.blocks, block.rows) for ladder in ladders]
        if picked := _shortest(comparison.problem.judge(np.isfinite(champion)), ladders, options, champion):
            predicted = picked[0].cross_predictions(splits.deals[block.deal].folds)[picked[1]]
            unseen[block.deal, choice.rows] = predicted[choice.rows]
    return unseen


def _ladders(comparison: Comparison) -> Iterator[_Ladder]:
    designs = Designs(comparison.problem)
    recipes = [trial.recipe for trial in comparison.trials if trial.recipe.role != "reference"]
    for recipe in {terms_of(recipe): recipe for recipe in recipes}.values():
        if recipe.estimator is not None:
            yield from (
                _Ladder(comparison, designs, recipe),
                _Ladder(comparison, designs, _centred(recipe, designs), True),
            )
        elif _length(recipe.scale) <= _LONGEST_FIXED:
            yield _Ladder(comparison, designs, recipe)


def _centred(recipe: Recipe, designs: Designs) -> Recipe:
    """With ln(x / a usual x) for each ln x, so that products of them are corrections to a power law."""
    features = dict(recipe.features)
    for (name, expr), values in zip(recipe.features.items(), designs.whole(recipe).features.T, strict=True):
        if as_expr(expr).op == "log" and np.isfinite(values).any():
            usual = float(f"{np.exp(np.median(values[np.isfinite(values)])):.2g}")
            features[name] = np.log(expr.args[0] / usual)
    return replace(recipe, features=features)


def _shortest(
    judge: Judge, ladders: Sequence[_Ladder], options: Sequence[np.ndarray], champion: np.ndarray
) -> tuple[_Ladder, int] | None:
    """Of those nearly as good as the champion, or, if none is, as the best of them."""
    rungs = [
        (length, judge.error(predicted[rung]), ladder, rung)
        for ladder, predicted in zip(ladders, options, strict=True)
        for rung, length in enumerate(ladder.lengths)
    ]
    least = min((error for _, error, *_ in rungs), default=np.inf)
    if not np.isfinite(least):
        return None
    goal = NEARLY * judge.error(champion)
    goal = max(goal if least <= goal else NEARLY * least, judge.error(judge.measured * (1 + 1e-8)))
    return min((rung for rung in rungs if rung[1] <= goal), key=lambda rung: rung[:2])[2:]


def _length(expr: object) -> int:
    formula = Formula.of(expr)
    return sum(1 for _ in nodes_of([*formula.steps.values(), formula.result]))
