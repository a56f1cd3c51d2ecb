"""Released names of the comparison and the power study that the product no longer uses."""

from itertools import combinations
from typing import Any

import numpy as np

from ferrylab.models.recipe import Recipe
from ferrylab.models.selection.comparison import Comparison, Trial
from ferrylab.models.selection.problem import Problem
from ferrylab.models.selection.splits import Splits
from ferrylab.studies.power.accuracy import from_five_inputs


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


def five_input_record(comparison: Comparison) -> dict[str, float]:
    """The selection's error and coverage, with the held-out ships' build years and flags withheld."""
    predicted = from_five_inputs(comparison)
    return {
        "five_inputs_mape_pct": comparison.record(predicted)["mape_pct"],
        "five_inputs_coverage_pct": 100
        * float(comparison.covered(predicted)[:, comparison.problem.scored].mean()),
    }


def admiralty_power_kw(displacement_t: Any, speed_kn: Any, coefficient: Any = 1.0) -> Any:
    """Δ^(2/3)·V³ / C, which holds between similar hulls at similar Froude numbers."""
    return displacement_t ** (2 / 3) * speed_kn**3 / coefficient
