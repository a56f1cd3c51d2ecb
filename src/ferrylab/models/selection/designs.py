"""The arrays that recipes learn from, worked out once for all the families and folds that share them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ferrylab.formula.expression import Expr
from ferrylab.formula.program import Formula
from ferrylab.models.recipe import Recipe, fit_estimator
from ferrylab.models.selection.problem import Problem


class Design(NamedTuple):
    """A table as a recipe sees it."""

    features: np.ndarray
    scale: np.ndarray
    measured: np.ndarray
    groups: np.ndarray | None


class Lesson(NamedTuple):
    """The ``rows`` of a design to train on. Lessons share their design, so a job carries it once."""

    design: Design
    rows: np.ndarray

    def taken(self) -> Design:
        features, scale, measured, groups = self.design
        rows = self.rows
        return Design(features[rows], scale[rows], measured[rows], None if groups is None else groups[rows])


def fit_lessons(estimator: Any, transform: str, lessons: Sequence[Lesson]) -> list[Any]:
    """A fitted copy of the estimator for each lesson."""
    return [fit_estimator(estimator, transform, *lesson.taken()) for lesson in lessons]


def terms_of(recipe: Recipe) -> tuple[Any, ...]:
    """Equal for recipes that learn the same quantity from the same features and rows."""
    scale = recipe.scale if isinstance(recipe.scale, Expr) else float(recipe.scale)
    return (tuple(recipe.features.values()), scale, recipe.transform, recipe.preparation)


class Designs:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._wholes: dict[Any, Design] = {}
        self._lessons: dict[Any, Lesson] = {}

    def whole(self, recipe: Recipe) -> Design:
        """Every row of the problem's table."""
        key = terms_of(recipe)[:2]
        if key not in self._wholes:
            self._wholes[key] = self._design(recipe, self._problem.table.reset_index(drop=True))
        return self._wholes[key]

    def lesson(self, recipe: Recipe, held_out: np.ndarray) -> Lesson:
        """What the recipe trains on when the rows of the mask ``held_out`` are not there."""
        problem = self._problem
        key = (terms_of(recipe)[:2], recipe.preparation, np.packbits(held_out).tobytes())
        if key not in self._lessons:
            if recipe.preparation:
                rows = problem.training_rows(recipe.preparation, held_out)
                self._lessons[key] = Lesson(self._design(recipe, rows), np.arange(len(rows)))
            else:
                self._lessons[key] = Lesson(self.whole(recipe), problem.in_order(problem.folded & ~held_out))
        return self._lessons[key]

    def _design(self, recipe: Recipe, rows: pd.DataFrame) -> Design:
        problem = self._problem
        return Design(
            recipe.design(rows, problem.inputs) if recipe.features else np.empty((len(rows), 0)),
            Formula.of(recipe.scale, problem.inputs)(rows),
            rows[problem.target].to_numpy(dtype=float),
            problem.groups[rows.index] if problem.group else None,
        )
