"""The deals of a problem's rows into folds, and into blocks for nested selection."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ferrylab.errors import InputError
from ferrylab.models.selection.folds import assign_folds
from ferrylab.models.selection.problem import Problem

_FEWEST_BLOCKS, _MOST_BLOCKS = 3, 5
_FOLDS_IN_ALL = {100: 20, 1000: 10}  # over all deals, for a table of at most so many rows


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
