"""A recipe: everything that turns a table of training rows into a formula."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Literal

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, clone
from sklearn.utils.validation import has_fit_parameter

from ferrylab.formula.expression import as_expr, total
from ferrylab.formula.program import Formula, Input, evaluate_all
from ferrylab.io.writing import plain
from ferrylab.models.role import Role

Transform = Literal["identity", "log", "sqrt"]

# Forward and back. The cap keeps exp finite far outside the data.
TRANSFORMS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "identity": (lambda y: y, lambda z: z),
    "log": (np.log, lambda z: np.exp(np.minimum(z, 600.0))),
    "sqrt": (np.sqrt, lambda z: np.maximum(z, 0.0) ** 2),
}


@dataclass(frozen=True, eq=False)
class Recipe:
    """``estimator`` learns ``transform(target / scale)`` from ``features``, which are expressions.

    Without an estimator, ``scale`` is itself the prediction: a fixed formula. ``preparation`` names
    an entry of ``Problem.preparations``. ``note`` is shown wherever the model is. A recipe with
    ``members`` predicts the mean of theirs.
    """

    name: str
    estimator: Any = None
    features: Mapping[str, Any] = field(default_factory=dict)
    scale: Any = 1.0
    transform: Transform = "identity"
    role: Role = "family"
    preparation: str = ""
    note: str = ""
    members: tuple[Recipe, ...] = ()

    def design(self, table: pd.DataFrame, inputs: Sequence[Input] = ()) -> np.ndarray:
        return evaluate_all(self.features.values(), inputs, table)

    def fit(
        self, table: pd.DataFrame, target: str, inputs: Sequence[Input] = (), groups: np.ndarray | None = None
    ) -> Fitted:
        measured = table[target].to_numpy(dtype=float)
        if self.members:
            members = tuple(member.fit(table, target, inputs, groups) for member in self.members)
            return Fitted(self, None, tuple(inputs), False, members)
        if self.estimator is None:
            return Fitted(self, None, tuple(inputs), non_negative=False)
        features, scale = self.design(table, inputs), Formula.of(self.scale, inputs)(table)
        estimator = fit_estimator(self.estimator, self.transform, features, scale, measured, groups)
        return Fitted(self, estimator, tuple(inputs), non_negative=bool(np.all(measured >= 0)))

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "estimator": _estimator_to_plain(self.estimator),
            "features": [Formula.of(expr, name=name).to_dict() for name, expr in self.features.items()],
            "scale": Formula.of(self.scale).to_dict(),
            "transform": self.transform,
            "preparation": self.preparation,
            **({"members": [member.to_dict() for member in self.members]} if self.members else {}),
        }

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Recipe:
        return cls(
            saved["name"],
            _estimator_from_plain(saved["estimator"]),
            {item["name"]: Formula.from_dict(item).expression for item in saved["features"]},
            Formula.from_dict(saved["scale"]).expression,
            saved["transform"],
            preparation=saved["preparation"],
            members=tuple(map(cls.from_dict, saved.get("members", ()))),
        )


@dataclass(frozen=True)
class Fitted:
    """A fitted recipe. A target that was never negative in training is never predicted so."""

    recipe: Recipe
    estimator: Any
    inputs: tuple[Input, ...]
    non_negative: bool
    members: tuple[Fitted, ...] = ()

    def predict(self, table: pd.DataFrame) -> np.ndarray:
        if self.members:
            return np.mean([member.predict(table) for member in self.members], axis=0)
        scale = Formula.of(self.recipe.scale, self.inputs)(table)
        return scale if self.estimator is None else self.answer(self.recipe.design(table, self.inputs), scale)

    def answer(self, features: np.ndarray, scale: np.ndarray) -> np.ndarray:
        """``predict`` of a single model, for rows whose features and scale are worked out already."""
        return scale if self.estimator is None else self._restore(self.estimator.predict(features)) * scale

    def formula(self, name: str, unit: str = "") -> Formula:
        if self.members:
            parts = [m.formula(name).expression.named(_label(m.recipe.name)) for m in self.members]
            return Formula.of(total(parts) / len(parts), self.inputs, name, unit)
        scale = as_expr(self.recipe.scale)
        if self.estimator is None:
            return Formula.of(scale, self.inputs, name, unit)
        features = [as_expr(expr).named(label) for label, expr in self.recipe.features.items()]
        result = self._restore(as_expr(self.estimator.expression(features)).named("learned"))
        return Formula.of(
            result if scale.args == (1.0,) else result * scale.named("scale"), self.inputs, name, unit
        )

    def _restore(self, learned: Any) -> Any:
        value = TRANSFORMS[self.recipe.transform][1](learned)
        return np.maximum(value, 0.0) if self.non_negative and self.recipe.transform == "identity" else value


def fit_estimator(
    estimator: Any,
    transform: str,
    features: np.ndarray,
    scale: np.ndarray,
    measured: np.ndarray,
    groups: np.ndarray | None,
) -> Any:
    """A copy of ``estimator`` that has learned ``transform(measured / scale)``."""
    with np.errstate(all="ignore"):
        learned = TRANSFORMS[transform][0](measured / scale)
    estimator = clone(estimator)
    extra = {"groups": groups} if groups is not None and has_fit_parameter(estimator, "groups") else {}
    estimator.fit(features, learned, **extra)
    return estimator


def _label(name: str) -> str:
    return "by_" + re.sub(r"\W+", "_", name).strip("_")


def _estimator_to_plain(value: Any) -> Any:
    if isinstance(value, BaseEstimator):
        params = {key: _estimator_to_plain(item) for key, item in value.get_params(deep=False).items()}
        return {"class": f"{type(value).__module__}.{type(value).__name__}", "params": params}
    return [_estimator_to_plain(item) for item in value] if isinstance(value, list | tuple) else plain(value)


def _estimator_from_plain(saved: Any) -> Any:
    if isinstance(saved, list):
        return tuple(map(_estimator_from_plain, saved))
    if not isinstance(saved, dict) or "class" not in saved:
        return saved
    module, _, name = saved["class"].rpartition(".")
    family = getattr(import_module(module), name, None) if module.startswith("ferrylab.") else None
    if not (isinstance(family, type) and issubclass(family, BaseEstimator)):
        raise ValueError(f"{saved['class']} is not one of ferrylab's estimators")
    return family(**{key: _estimator_from_plain(item) for key, item in saved["params"].items()})
