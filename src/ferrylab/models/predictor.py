"""A finished model: its formula, error band, domain and provenance in one JSON file."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.files import write_text
from ferrylab.formula.bounds import PREDICTION, SPREAD, Bounds
from ferrylab.formula.program import Formula, Input
from ferrylab.io.writing import plain
from ferrylab.models.selection.conformal import Interval
from ferrylab.models.selection.domain import Domain

FORMAT_VERSION = 2  # a relative interval with a spread; any other model is still written as 1


@dataclass(frozen=True)
class Predictor:
    """``kind`` is the kind of table that it reads. ``error`` states its accuracy in a sentence.

    ``spread``, where there is one, gives for each case the factor on the interval's radius.
    """

    name: str
    formula: Formula
    interval: Interval
    domain: Domain
    kind: str = "table"
    error: str = ""
    limits: tuple[str, ...] = ()
    provenance: Mapping[str, Any] = field(default_factory=dict)
    spread: Formula | None = None

    @property
    def inputs(self) -> list[Input]:
        """Every column that the formula, the domain or the interval reads."""
        return list({item.name: item for formula in self._formulas for item in formula.inputs}.values())

    @property
    def _formulas(self) -> list[Formula]:
        spread = [self.spread] if self.spread else []
        return [self.formula, *(limit.formula for limit in self.domain.limits), *spread]

    @property
    def bounds(self) -> Bounds:
        """The interval, for exports."""
        spread = self.spread or Formula.of(1.0, name="spread")
        return Bounds(
            f"{100 * self.interval.level:g} % interval", spread, *self.interval.bounds(PREDICTION, SPREAD)
        )

    def predict(self, table: pd.DataFrame) -> pd.DataFrame:
        """``prediction, lower, upper, unit, in_domain, reason, assumptions`` for each row of ``table``."""
        prediction = self.formula(table)
        prediction[~np.isfinite(prediction)] = np.nan
        lower, upper = self.interval.bounds(prediction, self.spread(table) if self.spread else 1.0)
        gaps = _join(len(table), self._gaps(table))
        reasons = [
            gap or outside or ("the formula has no value here" if unanswered else "")
            for gap, outside, unanswered in zip(
                gaps, self.domain.reasons(table), np.isnan(prediction), strict=True
            )
        ]
        columns = {
            "prediction": prediction,
            "lower": lower,
            "upper": upper,
            "unit": self.formula.unit,
            "in_domain": np.array([not reason for reason in reasons], dtype=bool),
            "reason": reasons,
            "assumptions": _join(len(table), self._assumptions(table)),
        }
        return pd.DataFrame(columns, index=table.index)

    def about(self) -> dict[str, str]:
        """What an exported file says about itself."""
        band = self.interval.describe(f"times {self.spread.name}" if self.spread else self.formula.unit)
        lines = {
            "title": f"{self.formula.name} by {self.name}",
            "error": self.error,
            self.bounds.title: band + " where the spread is 1" * self._spreads_a_ratio,
            "domain": self.domain.describe(),
            "limits": " ".join([*self.limits, "For early design, not certification or navigation."]),
            "provenance": ", ".join(
                f"{key.replace('_', ' ')} {value}" for key, value in self.provenance.items()
            ),
        }
        return {key: text for key, text in lines.items() if text}

    @property
    def _spreads_a_ratio(self) -> bool:
        return self.spread is not None and self.interval.relative

    def _gaps(self, table: pd.DataFrame) -> Iterator[tuple[str, np.ndarray]]:
        for formula in self._formulas:
            filled = formula.complete(table)
            for item in formula.numeric_inputs:
                yield f"{item.name} is missing", filled[item.name].isna().to_numpy()

    def _assumptions(self, table: pd.DataFrame) -> Iterator[tuple[str, np.ndarray]]:
        for formula in self._formulas:
            filled = formula.complete(table)
            given = table.reindex(columns=filled.columns)
            for item in formula.inputs:
                if item.assumption:
                    stood_in = filled[item.name].notna() | (item.default is None)
                    yield item.assumption, (given[item.name].isna() & stood_in).to_numpy()

    def to_dict(self) -> dict[str, Any]:
        parts = {
            "formula": None,  # thousands of nodes that are plain already
            "interval": vars(self.interval),
            "domain": self.domain.to_dict(),
            "spread": self.spread.to_dict() if self.spread else None,
        }
        version = FORMAT_VERSION if self._spreads_a_ratio else 1
        formula = self.formula.to_dict()
        formula["inputs"] = plain(formula["inputs"])
        return plain({"format_version": version, **vars(self), **parts}) | {"formula": formula}

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Predictor:
        if saved["format_version"] > FORMAT_VERSION:
            raise ValueError("a newer ferrylab wrote it")
        return cls(
            saved["name"],
            Formula.from_dict(saved["formula"]),
            Interval(**saved["interval"]),
            Domain.from_dict(saved["domain"]),
            saved["kind"],
            saved["error"],
            tuple(saved["limits"]),
            saved["provenance"],
            Formula.from_dict(saved["spread"]) if saved["spread"] else None,
        )

    def save(self, path: Path) -> None:
        write_text(path, json.dumps(self.to_dict(), ensure_ascii=False) + "\n")

    @classmethod
    def load(cls, path: str | Path) -> Predictor:
        try:
            return cls.from_dict(json.loads(Path(path).read_text(encoding="utf-8")))
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{path}: not a model that this version can read ({error}).") from None


def _join(n_rows: int, messages: Iterator[tuple[str, np.ndarray]]) -> list[str]:
    """For each row, the distinct messages whose mask holds it."""
    joined = np.full(n_rows, "", dtype=object)
    for message, mask in dict(messages).items():
        joined[mask] += message + "; "
    return [text.removesuffix("; ") for text in joined]
