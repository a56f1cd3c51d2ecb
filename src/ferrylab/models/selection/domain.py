"""Whether a case is like the data that a model learned from, and if not, why."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.formula.expression import is_text, total
from ferrylab.formula.program import Formula, Input

_RANGE_MARGIN = 0.05  # of the data's range, on each side
_NORMAL_QUANTILE = 3.09  # 99.9 %
_GAP_FACTOR = 1.5
_MOST_POINTS = 2000


@dataclass(frozen=True)
class Limit:
    """A quantity, named by its formula, and its range. ``reason`` replaces the usual message."""

    formula: Formula
    low: float
    high: float
    reason: str = ""

    @classmethod
    def to_texts(cls, name: str, texts: Sequence[str]) -> Limit:
        """The column ``name`` must read one of ``texts``."""
        listed = ", ".join(f'"{text}"' for text in texts)
        found = Formula.of(total(is_text(name, text) for text in texts), name=f"{name} one of {listed}")
        return cls(found, 0.5, 1.5, f"{name} is none of {listed}, and is taken as the first")

    def describe(self) -> str:
        """Empty where a range would tell nothing, as for the 0 or 1 that stands for a text."""
        if not self.formula.numeric_inputs:
            return self.formula.name if self.reason else ""
        return "" if self.reason else f"{self.formula.name} {self.low:.4g} to {self.high:.4g}"

    def complaint(self, value: float) -> str:
        return self.reason or f"{self.formula.name} {value:.4g} is outside {self.low:.4g} to {self.high:.4g}"


@dataclass(frozen=True)
class Cloud:
    """The joint spread of the limits' quantities that vary, on logarithms where they are positive.

    A case must lie within ``radius`` of the centre (Mahalanobis) and within ``gap`` of a known case.
    """

    columns: np.ndarray
    logarithmic: np.ndarray
    centre: np.ndarray
    whitening: np.ndarray
    radius: float
    points: np.ndarray
    gap: float

    @classmethod
    def fit(cls, values: np.ndarray, logarithmic: np.ndarray) -> Cloud:
        columns = np.flatnonzero(_varies(values))
        known = np.unique(_to_scale(values, logarithmic)[:, columns], axis=0)
        radius = _chi_quantile(len(columns))
        core = known
        for _ in range(3):  # a few odd rows must not widen the cloud
            centre, whitening = core.mean(axis=0), _whitening(core)
            points = (known - centre) @ whitening
            inside = np.linalg.norm(points, axis=1) <= radius
            if not _varies(known[inside]).all():
                radius = max(radius, 1.05 * float(np.linalg.norm(points, axis=1).max()))
                break
            core = known[inside]
        points = points[np.random.default_rng(0).permutation(len(points))[:_MOST_POINTS]]
        spacing = float(np.quantile(_nearest(points, points, rank=1), 0.95))
        return cls(columns, logarithmic, centre, whitening, radius, points, max(_GAP_FACTOR * spacing, 1.0))

    @classmethod
    def around(cls, values: np.ndarray, groups: np.ndarray) -> tuple[Cloud, np.ndarray]:
        """For positive data of several kinds, which no one ellipsoid fits, and the mask of the rows it holds.

        It reaches as far from each row as most rows lie from their nearest of another group. A row that
        lies twice as far from all others is no evidence of a kind, and is left out.
        """
        columns, logarithmic = np.flatnonzero(_varies(values)), np.ones(values.shape[1], dtype=bool)
        known = np.log(values[:, columns])
        kept = np.sort(np.random.default_rng(0).permutation(len(known))[:_MOST_POINTS])
        for last in (False, True):
            centre, whitening = known[kept].mean(axis=0), _whitening(known[kept])
            points = (known[kept] - centre) @ whitening
            squares = (points**2).sum(axis=1)
            apart = np.sqrt(np.abs(squares[:, None] + squares - 2 * points @ points.T))
            nearest = np.where(groups[kept, None] == groups[kept], apart.max(), apart).min(axis=1)
            gap = max(float(np.quantile(nearest, 0.95)), 1.0)
            if not last and _varies(known[kept[nearest <= 2 * gap]]).all():
                kept = kept[nearest <= 2 * gap]
        radius = max(_chi_quantile(len(columns)), 1.05 * float(np.sqrt(squares.max())))
        cloud = cls(columns, logarithmic, centre, whitening, radius, np.unique(points, axis=0), gap)
        outside = cloud.complaints(values, [""] * values.shape[1])
        return cloud, ~np.isin(np.arange(len(values)), list(outside))

    def complaints(self, values: np.ndarray, names: Sequence[str]) -> dict[int, str]:
        scaled = _to_scale(values[:, self.columns], self.logarithmic[self.columns])
        white = (scaled - self.centre) @ self.whitening
        distance = np.linalg.norm(white, axis=1)
        near = np.flatnonzero(distance <= self.radius)
        in_gap = near[_nearest(white[near], self.points) > self.gap]
        found = dict.fromkeys(in_gap.tolist(), "no case in the data is near this combination of inputs")
        precision = self.whitening @ self.whitening.T
        for row in np.flatnonzero(distance > self.radius).tolist():
            # Each input's departure from what the others imply; the largest is named.
            excess = precision @ (scaled[row] - self.centre) / np.diag(precision)
            worst = int(np.argmax(np.abs(excess) * np.sqrt(np.diag(precision))))
            column, usual = self.columns[worst], scaled[row, worst] - excess[worst]
            usual = np.exp(usual) if self.logarithmic[column] else usual
            found[row] = (
                f"{names[column]} {values[row, column]:.4g} is too {'high' if excess[worst] > 0 else 'low'} "
                f"for the other inputs, which go with about {usual:.4g}"
            )
        return found


@dataclass(frozen=True)
class Domain:
    """Each limit is checked alone; ``cloud``, where there is one, judges them together."""

    limits: tuple[Limit, ...] = ()
    cloud: Cloud | None = None

    @classmethod
    def fit(cls, table: pd.DataFrame, quantities: Mapping[str, Any], inputs: Sequence[Input] = ()) -> Domain:
        """Learn the domain of ``quantities``, expressions by name, from the rows of ``table``."""
        formulas = [Formula.of(expr, inputs, name) for name, expr in quantities.items()]
        values = np.column_stack([formula(table) for formula in formulas])
        values = values[np.isfinite(values).all(axis=1)]
        logarithmic = (values > 0).all(axis=0)
        scaled = _to_scale(values, logarithmic)
        margin = _RANGE_MARGIN * np.ptp(scaled, axis=0) + 1e-9 * np.abs(values).max(axis=0) ** ~logarithmic
        ends = np.array([scaled.min(axis=0) - margin, scaled.max(axis=0) + margin])
        ends[:, logarithmic] = np.exp(ends[:, logarithmic])
        limits = tuple(
            Limit(f, float(low), float(high)) for f, low, high in zip(formulas, *ends, strict=True)
        )
        return cls(limits, Cloud.fit(values, logarithmic) if _varies(values).any() else None)

    def reasons(self, table: pd.DataFrame) -> list[str]:
        """For each row, why it is outside the domain: empty if it is inside."""
        found: dict[int, list[str]] = {}
        values = np.empty((len(table), len(self.limits)))
        for index, limit in enumerate(self.limits):
            values[:, index] = value = limit.formula(table)
            for row in np.flatnonzero((value < limit.low) | (value > limit.high)).tolist():
                found.setdefault(row, []).append(limit.complaint(value[row]))
        if self.cloud is not None:
            names = [limit.formula.name for limit in self.limits]
            for row, complaint in self.cloud.complaints(values, names).items():
                found.setdefault(row, [complaint])
        return ["; ".join(found.get(row, ())) for row in range(len(table))]

    def describe(self) -> str:
        return ", ".join(filter(None, (limit.describe() for limit in self.limits)))

    def to_dict(self) -> dict[str, Any]:
        return {
            "limits": [{**vars(limit), "formula": limit.formula.to_dict()} for limit in self.limits],
            "cloud": None if self.cloud is None else vars(self.cloud),
        }

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Domain:
        limits = tuple(Limit(**{**x, "formula": Formula.from_dict(x["formula"])}) for x in saved["limits"])
        if saved["cloud"] is None:
            return cls(limits)
        fields: dict[str, Any] = {
            key: np.array(value) if isinstance(value, list) else value
            for key, value in saved["cloud"].items()
        }
        return cls(limits, Cloud(**fields))


def _varies(values: np.ndarray) -> np.ndarray:
    return np.ptp(values, axis=0) > 1e-9 * np.abs(values).max(axis=0)


def _to_scale(values: np.ndarray, logarithmic: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        scaled = np.where(logarithmic, np.log(values), values)
    return np.where(np.isfinite(scaled), scaled, np.nan)


def _whitening(values: np.ndarray) -> np.ndarray:
    """A matrix that gives ``values`` unit covariance. Exactly related columns keep a little slack."""
    spread = values.std(axis=0, ddof=1)
    correlation = np.atleast_2d(np.corrcoef(values, rowvar=False))
    variances, axes = np.linalg.eigh(correlation)
    return axes / np.sqrt(np.maximum(variances, 1e-4)) / spread[:, None]


def _chi_quantile(dimensions: int) -> float:
    """The radius that holds 99.9 % of a normal cloud, by Wilson and Hilferty's approximation."""
    variance = 2 / (9 * dimensions)
    return float(np.sqrt(dimensions * (1 - variance + _NORMAL_QUANTILE * np.sqrt(variance)) ** 3))


def _nearest(cases: np.ndarray, points: np.ndarray, rank: int = 0) -> np.ndarray:
    """Distance from each case to its nearest point, or to the next nearest with ``rank`` 1."""
    squares = np.empty(len(cases))
    for start in range(0, len(cases), 2048):
        chunk = cases[start : start + 2048]
        between = (chunk**2).sum(axis=1)[:, None] + (points**2).sum(axis=1) - 2 * chunk @ points.T
        squares[start : start + 2048] = np.partition(between, rank)[:, rank] if rank else between.min(axis=1)
    return np.sqrt(np.maximum(squares, 0))
