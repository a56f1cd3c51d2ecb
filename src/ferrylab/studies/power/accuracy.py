"""How the power model's error differs with a ship's size and age, and with what is known of it."""

from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.particulars import length_m, numbers
from ferrylab.models.selection.comparison import Comparison
from ferrylab.studies.power.recipes import FLAG, YEAR, year_span

_NEWEST_SHARE = 0.2
_FEWEST_NEWER, _FEWEST_OLDER = 8, 30


def error_by_kind(comparison: Comparison) -> pd.DataFrame:
    """``ships, count, mape_pct, bias_pct, coverage_pct``, by a short key. The bias is the median error."""
    problem, unseen = comparison.problem, comparison.unseen
    length, year = length_m(problem.table), numbers(problem.table, YEAR)
    kinds = {
        "under_100_m": ("Lpp under 100 m", length < 100),
        "100_to_130_m": ("Lpp 100 to 130 m", (length >= 100) & (length < 130)),
        "from_130_m": ("Lpp from 130 m", length >= 130),
        "before_1990": ("built before 1990", year < 1990),
        "1990_to_2009": ("built 1990 to 2009", (year >= 1990) & (year < 2010)),
        "from_2010": ("built from 2010", year >= 2010),
    }
    rows = {key: _row(comparison, label, unseen, chosen) for key, (label, chosen) in kinds.items()}
    if {YEAR, FLAG} & {item.name for item in problem.inputs}:
        bare = from_five_inputs(comparison)
        rows["five_inputs"] = _row(comparison, "known by the five inputs alone", bare, problem.scored)
    if newer := _from_older_ships(comparison):
        last, predicted = newer
        rows["newer"] = _row(
            comparison, f"built after {last:.0f} and predicted from older ones", predicted, year > last
        )
    return pd.DataFrame.from_dict({key: row for key, row in rows.items() if row}, orient="index")


def from_five_inputs(comparison: Comparison) -> np.ndarray:
    """``Comparison.unseen``, with the held-out ships' build years and flags withheld."""
    problem, predicted = comparison.problem, np.full(comparison.unseen.shape, np.nan)
    bare = problem.table.drop(columns=[YEAR, FLAG], errors="ignore")
    for deal, rows, members, _ in comparison.choices:
        folds = comparison.splits.deals[deal].folds
        for fold in np.unique(folds[rows]).tolist():
            models = [
                t.fold_models.get((deal, fold)) or problem.fit(t.recipe, folds == fold) for t in members
            ]
            chosen = rows & (folds == fold)
            predicted[deal, chosen] = np.mean([model.predict(bare[chosen]) for model in models], axis=0)
    return predicted


def _from_older_ships(comparison: Comparison) -> tuple[float, np.ndarray] | None:
    """A year, and predictions for the newest fifth of the fleet by models of the ships up to that year.

    Each ship gets the recipes that were chosen without it. Its sisters and ships of unknown age stay out.
    """
    problem = comparison.problem
    year = numbers(problem.table, YEAR)
    if np.isnan(year[problem.scored]).all():
        return None
    last = float(np.nanquantile(year[problem.scored], 1 - _NEWEST_SHARE, method="lower"))
    newer = problem.scored & (year > last)
    held_out = ~(year <= last) | np.isin(problem.groups, problem.groups[newer])
    if newer.sum() < _FEWEST_NEWER or (problem.scored & ~held_out).sum() < _FEWEST_OLDER:
        return None
    span = year_span(problem.table[~held_out]) or (last, last)
    ships = problem.table[newer].assign(**{YEAR: span[1]})  # as a model of that time would level its years
    recipes = {trial.recipe for choice in comparison.choices for trial in choice.members}
    try:
        answers = {recipe: problem.fit(recipe, held_out).predict(ships) for recipe in recipes}
    except ValueError:  # the filters leave too few of the older ships
        return None
    predicted = np.full(comparison.unseen.shape, np.nan)
    for deal, rows, members, _ in comparison.choices:
        predicted[deal, rows & newer] = np.mean([answers[t.recipe] for t in members], axis=0)[rows[newer]]
    return last, predicted


def _row(comparison: Comparison, label: str, predicted: np.ndarray, chosen: np.ndarray) -> dict[str, Any]:
    rows = chosen & comparison.problem.scored
    if not rows.any():
        return {}
    errors = 100 * (predicted[:, rows] / comparison.problem.measured[rows] - 1)
    return {
        "ships": label,
        "count": int(rows.sum()),
        "mape_pct": float(np.abs(errors).mean()),
        "bias_pct": float(np.median(errors)),
        "coverage_pct": 100 * float(comparison.covered(predicted)[:, rows].mean()),
    }
