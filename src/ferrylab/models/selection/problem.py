"""What a comparison is about: the table, its groups, and how a recipe is fitted to it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, cast

import numpy as np
import pandas as pd

from ferrylab.formula.brief import Known
from ferrylab.formula.expression import column
from ferrylab.formula.program import Input
from ferrylab.models.baselines import BoostingBaseline
from ferrylab.models.recipe import Fitted, Recipe
from ferrylab.models.selection.choice import Judge
from ferrylab.models.selection.domain import Domain, Limit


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
    If the answer must be ``smooth``, boosted trees join no average. ``glossary`` holds, by label, the
    steps that the simplest formula prints by name. ``categories`` holds the values of each text input.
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
    glossary: Mapping[str, Known] = field(default_factory=dict)
    categories: Mapping[str, Sequence[str]] = field(default_factory=dict)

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
        domain = Domain.fit(self.table[self.folded], quantities, self.inputs)
        texts = (Limit.to_texts(name, values) for name, values in self.categories.items())
        return Domain((*domain.limits, *texts), domain.cloud)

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
