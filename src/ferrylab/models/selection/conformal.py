"""Conformal prediction intervals, from errors on rows that the model did not see."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

LEVEL = 0.9
_GAMMA_SHAPE = 1.75  # mean squared over variance, for the size of a normal error


@dataclass(frozen=True)
class Interval:
    """Prediction ± ``radius``, or prediction × exp(± ``radius``) if ``relative``."""

    radius: float
    relative: bool = False
    non_negative: bool = False
    level: float = LEVEL

    @classmethod
    def fit(
        cls,
        measured: np.ndarray,
        predicted: np.ndarray,
        relative: bool | None = None,
        spread: np.ndarray | float = 1.0,
    ) -> Interval:
        """Calibrate on held-out predictions. With ``relative`` None, the better-scoring form is taken."""
        non_negative = bool(np.all(measured >= 0))
        absolute = cls(_quantile(np.abs(measured - predicted) / spread), False, non_negative)
        if relative is False or not np.all(measured > 0):
            return absolute
        ratio = cls(_quantile(_log_misses(measured, predicted) / spread), True, True)
        if not math.isfinite(ratio.radius):
            return absolute
        return ratio if relative else min(ratio, absolute, key=lambda form: form._score(measured, predicted))

    def bounds(self, predicted: Any, spread: Any = 1.0) -> tuple[Any, Any]:
        """``spread`` multiplies the radius. Both arguments are numbers, arrays or expressions."""
        reach = self.radius * spread
        if self.relative:
            return predicted * np.exp(-reach), predicted * np.exp(reach)
        return np.maximum(predicted - reach, 0) if self.non_negative else predicted - reach, predicted + reach

    def covers(
        self, measured: np.ndarray, predicted: np.ndarray, spread: np.ndarray | float = 1.0
    ) -> np.ndarray:
        lower, upper = self.bounds(predicted, spread)
        return (lower <= measured) & (measured <= upper)

    def describe(self, unit: str = "", spread: float = 1.0) -> str:
        reach = self.radius * spread
        if self.relative:
            return f"-{-100 * math.expm1(-reach):.3g} % to +{100 * math.expm1(reach):.3g} %"
        return f"± {reach:.3g} {unit}".strip()

    def misses(self, measured: np.ndarray, predicted: np.ndarray) -> np.ndarray:
        """In the terms of the radius."""
        return _log_misses(measured, predicted) if self.relative else np.abs(measured - predicted)

    def _score(self, measured: np.ndarray, predicted: np.ndarray) -> float:
        """Winkler's interval score: the width, and a penalty that grows with the size of each miss."""
        lower, upper = self.bounds(predicted)
        miss = np.maximum(lower - measured, 0) + np.maximum(measured - upper, 0)
        return float(np.nanmean(upper - lower + 2 / (1 - self.level) * miss))


def fit_spread(quantity: Any, values: np.ndarray, misses: np.ndarray, groups: np.ndarray) -> Any:
    """How the scatter varies with a positive ``quantity``, an expression: as a power, 1 at its median.

    The exponent is that of a gamma regression of each group's mean miss, drawn towards zero where the
    groups are few. The power stays level beyond the middle 90 % of ``values``.
    """
    known = np.isfinite(misses) & (values > 0)
    if not misses[known].any():
        return None
    low, middle, high = (float(f"{value:.3g}") for value in np.quantile(values[known], [0.05, 0.5, 0.95]))
    numbers = np.unique(groups[known], return_inverse=True)[1]
    size, miss = (
        np.bincount(numbers, each) / np.bincount(numbers)
        for each in (np.log(values[known].clip(low, high) / middle), misses[known])
    )

    def misfit(exponent: float) -> float:
        level = np.log(np.mean(miss * np.exp(-exponent * size)))
        return _GAMMA_SHAPE * len(miss) * (level + exponent * size.mean()) + 0.5 * exponent**2

    exponent = round(float(min(np.linspace(-2, 2, 81), key=misfit)), 2)
    return (np.clip(quantity, low, high) / middle) ** exponent if exponent else None


def _log_misses(measured: np.ndarray, predicted: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.abs(np.log(measured / np.maximum(predicted, 0)))


def _quantile(scores: np.ndarray) -> float:
    """The ⌈(n + 1)·level⌉-th smallest score, or the largest when there are too few for that."""
    ordered = np.sort(scores[~np.isnan(scores)])
    rank = min(math.ceil((len(ordered) + 1) * LEVEL), len(ordered))
    return float(ordered[rank - 1])
