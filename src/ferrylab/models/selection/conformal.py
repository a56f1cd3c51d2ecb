"""Conformal prediction intervals, from errors on rows that the model did not see."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

LEVEL = 0.9


@dataclass(frozen=True)
class Interval:
    """Prediction ± ``radius``, or prediction × exp(± ``radius``) if ``relative``."""

    radius: float
    relative: bool = False
    non_negative: bool = False
    level: float = LEVEL

    @classmethod
    def fit(cls, measured: np.ndarray, predicted: np.ndarray, relative: bool | None = None) -> Interval:
        """Calibrate on held-out predictions. With ``relative`` None, the better-scoring form is taken."""
        non_negative = bool(np.all(measured >= 0))
        absolute = cls(_quantile(np.abs(measured - predicted)), False, non_negative)
        if relative is False or not np.all(measured > 0):
            return absolute
        with np.errstate(divide="ignore"):
            ratio = cls(_quantile(np.abs(np.log(measured / np.maximum(predicted, 0)))), True, True)
        if not math.isfinite(ratio.radius):
            return absolute
        return ratio if relative else min(ratio, absolute, key=lambda form: form._score(measured, predicted))

    def bounds(
        self, predicted: np.ndarray, spread: np.ndarray | float = 1.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """``spread`` multiplies an absolute radius."""
        if self.relative:
            return predicted * math.exp(-self.radius), predicted * math.exp(self.radius)
        lower = predicted - self.radius * spread
        return np.maximum(lower, 0) if self.non_negative else lower, predicted + self.radius * spread

    def covers(self, measured: np.ndarray, predicted: np.ndarray) -> np.ndarray:
        lower, upper = self.bounds(predicted)
        return (lower <= measured) & (measured <= upper)

    def describe(self, unit: str = "") -> str:
        if self.relative:
            below, above = -100 * math.expm1(-self.radius), 100 * math.expm1(self.radius)
            return f"-{below:.3g} % to +{above:.3g} %"
        return f"± {self.radius:.3g} {unit}".strip()

    def _score(self, measured: np.ndarray, predicted: np.ndarray) -> float:
        """Winkler's interval score: the width, and a penalty that grows with the size of each miss."""
        lower, upper = self.bounds(predicted)
        miss = np.maximum(lower - measured, 0) + np.maximum(measured - upper, 0)
        return float(np.nanmean(upper - lower + 2 / (1 - self.level) * miss))


def _quantile(scores: np.ndarray) -> float:
    """The ⌈(n + 1)·level⌉-th smallest score, or the largest when there are too few for that."""
    ordered = np.sort(scores[~np.isnan(scores)])
    rank = min(math.ceil((len(ordered) + 1) * LEVEL), len(ordered))
    return float(ordered[rank - 1])
