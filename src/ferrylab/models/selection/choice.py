"""Which models can be told apart by their held-out errors, and which of them to average."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

_NORMAL_QUANTILE = 1.96
_ROUNDING = 1e-9
_MOST_MEMBERS = 4
_NEAR = 1.25  # times the best error: with few groups, even a poor model is not clearly worse


@dataclass(frozen=True)
class Judge:
    """Scores predictions on ``rows``, a mask. Groups, not rows, count as independent evidence."""

    measured: np.ndarray
    groups: np.ndarray
    metric: str
    rows: np.ndarray

    def error(self, predicted: np.ndarray) -> float:
        """Infinite if a row went unanswered."""
        mean = self._losses(predicted).mean()
        return float(np.sqrt(mean) if self.metric == "rmse" else mean) if np.isfinite(mean) else np.inf

    def ranked(self, options: Mapping[str, np.ndarray]) -> list[str]:
        """The names of the predictions that answer every row, best first."""
        errors = {name: self.error(predicted) for name, predicted in options.items()}
        return sorted((name for name in errors if np.isfinite(errors[name])), key=errors.__getitem__)

    def clearly_worse(self, predicted: np.ndarray, rival: np.ndarray) -> bool:
        """By Wilcoxon's signed ranks over the groups, two-sided at 5 %, or by having twice the error.

        Misses have such long tails that in a t test one wild group would hide a lead in all the others.
        """
        error, least = self.error(predicted), self.error(rival)
        if error <= least * (1 + _ROUNDING) or error > 2 * least:
            return error > 2 * least
        gaps = self._by_group(self._losses(predicted) - self._losses(rival))
        ranks = 1.0 + np.abs(gaps).argsort().argsort()
        return bool(np.sign(gaps) @ ranks > _NORMAL_QUANTILE * np.linalg.norm(ranks))

    def standard_error(self, deals: Sequence[np.ndarray]) -> float:
        """Of the mean error of several deals of the folds: from the sample of groups, and from the deals."""
        losses = np.mean([self._losses(predicted) for predicted in deals], axis=0)
        excess, errors = self._by_group(losses - losses.mean()), [self.error(values) for values in deals]
        if len(excess) < 2 or not np.isfinite(errors).all():
            return np.nan
        sampling = np.sqrt(len(excess) * excess.var(ddof=1)) / len(losses)
        if self.metric == "rmse" and sampling:
            sampling /= 2 * np.sqrt(losses.mean())
        dealing = np.std(errors, ddof=1) / len(errors) ** 0.5 if len(errors) > 1 else 0.0
        return float(np.hypot(sampling, dealing))

    def largest_share(self, deals: Sequence[np.ndarray]) -> float:
        """How much of the losses, squared or not as the metric has them, falls to the worst group."""
        losses = self._by_group(np.sum([self._losses(predicted) for predicted in deals], axis=0))
        return float(losses.max() / losses.sum()) if losses.any() else 0.0

    def choose(self, options: Mapping[str, np.ndarray], alone: Collection[str] = ()) -> list[str]:
        """The best few that cannot be told apart, if their mean is no worse than the best of all.

        The names in ``alone`` join no average.
        """
        ranked = self.ranked(options)
        if not ranked:
            return []
        best, least = options[ranked[0]], self.error(options[ranked[0]])
        members: list[str] = []
        for name in ranked:
            own = options[name]
            if len(members) == _MOST_MEMBERS or self.error(own) > _NEAR * least:
                break
            twin = any(np.allclose(own[self.rows], options[m][self.rows], _ROUNDING, 0) for m in members)
            if not (twin or name in alone or self.clearly_worse(own, best)):
                members.append(name)
        while len(members) > 1:
            if self.error(np.mean([options[name] for name in members], axis=0)) < least * (1 - _ROUNDING):
                return members
            members.pop()
        return ranked[:1]

    def _losses(self, predicted: np.ndarray) -> np.ndarray:
        measured = self.measured[self.rows]
        with np.errstate(all="ignore"):
            miss = np.abs(predicted[self.rows] - measured)
            if self.metric == "mape_pct":
                return 100 * miss / np.abs(measured)
            return miss**2 if self.metric == "rmse" else miss

    def _by_group(self, values: np.ndarray) -> np.ndarray:
        groups = self.groups[self.rows]
        return np.bincount(groups, values)[np.bincount(groups) > 0]
