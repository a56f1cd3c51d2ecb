"""What every regression family shares: input checks, scaling, formulas and saving.

A family subclasses ``FormulaRegressor`` and writes four methods, all on standardised values:
``_fit``, ``_predict``, ``_expression`` and ``_describe``.
"""

from __future__ import annotations

import json
from abc import ABC, abstractmethod
from collections.abc import Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_consistent_length, check_is_fitted, validate_data

from ferrylab.errors import InputError
from ferrylab.files import write_text
from ferrylab.formula.expression import Expr, as_expr, column, total
from ferrylab.formula.program import Formula
from ferrylab.models.rows import Rows, group_numbers

FORMAT_VERSION = 1
_ROWS_PER_CHUNK = 4096


class FormulaRegressor(RegressorMixin, BaseEstimator, ABC):
    """A regressor that takes any units, and can be written as a formula or saved as JSON.

    Every attribute that ends in an underscore is saved, so each must be a number, text, an array,
    or a list, tuple or dictionary of those.

    Attributes
    ----------
    varying_ : indices of the input columns that the model sees. Constant columns are left out. If it
        is empty, because the target or every input is constant, the model is the target's mean.
    x_offset_, x_scale_ : the model sees ``(X[:, varying_] - x_offset_) / x_scale_``.
    y_offset_, y_scale_ : the same for the target.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {}
    # A search amplifies the last bit of its data. Training on values rounded to this many binary
    # places makes the data identical in any units, and so the model. None trains on exact values.
    _binary_places: ClassVar[int | None] = 24

    @abstractmethod
    def _fit(self, rows: Rows) -> None:
        """Learn from at least two rows of at least one column."""

    @abstractmethod
    def _predict(self, x: np.ndarray) -> np.ndarray:
        """Standardised answers for a few thousand standardised rows."""

    @abstractmethod
    def _expression(self, x: list[Expr]) -> Expr:
        """``_predict`` as an expression of the standardised inputs."""

    @abstractmethod
    def _describe(self, names: list[str], target: str) -> str:
        """The model in words. ``names`` are those of the varying columns."""

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Fit the model. Rows with one label in ``groups`` stay together in any inner validation.

        Without ``groups``, or with too few to validate on, rows with identical inputs stay together.
        """
        rows = self._start_fit(X, y, groups)
        if self.varying_.size:
            self._fit(rows)
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        x = self._standardise(validate_data(self, X, dtype=np.float64, reset=False))
        answers = np.zeros(len(x))
        if self.varying_.size:
            for rows in chunks(len(x)):
                answers[rows] = self._predict(x[rows])
        return self.y_offset_ + self.y_scale_ * answers

    def expression(self, inputs: Sequence[Expr]) -> Expr:
        """``predict`` as an expression of ``inputs``, one for each column of ``X``."""
        chosen = self._varying_of(inputs)
        if not chosen:
            return as_expr(self.y_offset_)
        scaled = [
            _standardised(as_expr(value), offset, scale, f"x{index + 1}")
            for value, offset, scale, index in zip(
                chosen, self.x_offset_, self.x_scale_, self.varying_, strict=True
            )
        ]
        return self.y_offset_ + self.y_scale_ * self._expression(scaled).named("scaled_output")

    def formula(self, names: Sequence[str] | None = None, target: str = "y") -> Formula:
        """The model as a formula of named columns, ready for export."""
        return Formula.of(self.expression([column(name) for name in self._names(names)]), name=target)

    def describe(self, names: Sequence[str] | None = None, target: str = "y") -> str:
        """The model's equation, weights or rules in words. ``names`` default to those seen in ``fit``."""
        chosen = self._varying_of(self._names(names))
        if not chosen:
            return f"{target} = {self.y_offset_:.6g}\nThe target, or every input, was constant in training."
        return self._describe(chosen, target)

    def to_json(self) -> str:
        check_is_fitted(self)
        # A generator's state is spent by fitting, and the fitted model does not need it.
        settings = {
            name: None if isinstance(value, np.random.RandomState) else value
            for name, value in self.get_params().items()
        }
        saved = {
            "format_version": FORMAT_VERSION,
            "family": type(self).__name__,
            "settings": _encode(settings),
            "fitted": _encode({name: value for name, value in vars(self).items() if name.endswith("_")}),
        }
        return json.dumps(saved, ensure_ascii=False, allow_nan=False)

    @classmethod
    def from_json(cls, text: str) -> Self:
        """The model that ``to_json`` wrote. On ``FormulaRegressor`` itself, it reads any family."""
        try:
            saved = json.loads(text, object_hook=_decode)
            model = cls._saved_family(saved)(**saved["settings"])
            model.__dict__.update(
                {name: value for name, value in saved["fitted"].items() if name.endswith("_")}
            )
            model.expression([column("x")] * model.n_features_in_)  # reads all that a prediction needs
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise InputError(f"This is not a whole saved model ({error}). Fit and save it again.") from error
        return model

    def save(self, path: str | PathLike[str]) -> None:
        write_text(Path(path), self.to_json() + "\n")

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        try:
            return cls.from_json(Path(path).read_text(encoding="utf-8", errors="replace"))
        except InputError as error:
            raise InputError(f"{path}: {error}") from error

    @classmethod
    def _saved_family(cls, saved: dict[str, Any]) -> type[Self]:
        version, name = saved["format_version"], saved["family"]
        if version > FORMAT_VERSION:
            raise InputError(
                f"The model is saved in format {version}, and this ferrylab reads up to {FORMAT_VERSION}. "
                "Upgrade ferrylab."
            )
        family: Any = cls if name == cls.__name__ else getattr(import_module("ferrylab.models"), name)
        if not issubclass(family, cls):
            raise InputError(f"The saved model is a {name}, not a {cls.__name__}. Read it with load_model.")
        return family

    def _start_fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None) -> Rows:
        """Forget any earlier fit, check the settings and the data, and learn the scaling."""
        for name in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, name)
        self._validate_params()
        inputs, targets = validate_data(self, X, y, dtype=np.float64, y_numeric=True)
        targets = targets.astype(np.float64)
        check_consistent_length(inputs, groups)
        self.varying_ = np.flatnonzero(_varies(inputs) & _varies(targets))
        self.x_offset_, self.x_scale_ = self._scaling(inputs[:, self.varying_])
        offset, scale = self._scaling(targets) if self.varying_.size else (targets.mean(), 1.0)
        self.y_offset_, self.y_scale_ = float(offset), float(scale)
        return self._rows(inputs, targets, groups)

    def _rows(self, inputs: np.ndarray, targets: np.ndarray, groups: ArrayLike | None) -> Rows:
        x, y = self._standardise(inputs), (targets - self.y_offset_) / self.y_scale_
        if self._binary_places is not None:
            steps = 2.0**self._binary_places
            x, y = np.rint(x * steps) / steps + 0.0, np.rint(y * steps) / steps
        return Rows(np.ascontiguousarray(x), y, group_numbers(x, groups))

    def _scaling(self, values: np.ndarray) -> tuple[Any, Any]:
        """The offset and the scale of each column."""
        return values.mean(axis=0), values.std(axis=0)

    def _standardise(self, inputs: np.ndarray) -> np.ndarray:
        return (inputs[:, self.varying_] - self.x_offset_) / self.x_scale_

    def _names(self, names: Sequence[str] | None) -> list[str]:
        check_is_fitted(self)
        numbered = [f"x{index + 1}" for index in range(self.n_features_in_)]
        return list(map(str, getattr(self, "feature_names_in_", numbered) if names is None else names))

    def _varying_of(self, items: Sequence[Any]) -> list[Any]:
        check_is_fitted(self)
        if len(items) != self.n_features_in_:
            raise InputError(f"The model has {self.n_features_in_} inputs, but {len(items)} were given.")
        return [items[index] for index in self.varying_.tolist()]

    def _describe_scaling(self, names: list[str]) -> list[str]:
        """Lines that define z1, z2 and so on, for descriptions in standardised inputs."""
        return [
            f"z{index + 1} = ({name} {signed(-offset)}) / {scale:.8g}"
            for index, (name, offset, scale) in enumerate(
                zip(names, self.x_offset_, self.x_scale_, strict=True)
            )
        ]


class ValidatingRegressor(FormulaRegressor):
    """A family that can use the caller's validation rows in place of holding out its own."""

    @abstractmethod
    def _fit(self, rows: Rows, validation: Rows | None = None) -> None: ...

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        groups: ArrayLike | None = None,
        X_val: ArrayLike | None = None,
        y_val: ArrayLike | None = None,
    ) -> Self:
        """Fit the model, validating on ``X_val`` and ``y_val`` if they are given.

        Rows with one label in ``groups`` are held out together, and weigh less the more alike they are.
        """
        if (X_val is None) != (y_val is None):
            raise InputError("Give both X_val and y_val, or neither.")
        rows, validation = self._start_fit(X, y, groups), None
        if X_val is not None:
            inputs, targets = validate_data(self, X_val, y_val, dtype=np.float64, y_numeric=True, reset=False)
            validation = self._rows(inputs, targets, None)
        if self.varying_.size:
            self._fit(rows, validation)
        return self


def load_model(path: str | PathLike[str]) -> FormulaRegressor:
    """A saved model of any family."""
    return FormulaRegressor.load(path)


def chunks(count: int, size: int = _ROWS_PER_CHUNK) -> list[slice]:
    """Slices that cover ``count`` rows, to keep working arrays small."""
    return [slice(start, start + size) for start in range(0, count, size)]


def weighted_sum(constant: float, weights: Any, terms: Sequence[Any]) -> Any:
    """``constant + weights @ terms`` as an expression, without the terms whose weight is zero."""
    products = [float(weight) * term for weight, term in zip(weights, terms, strict=True) if weight]
    return total([constant, *products] if constant else products)


def sum_in_words(constant: float, weights: Any, terms: Sequence[str]) -> str:
    """``constant + weights @ terms`` as text."""
    products = [f"{signed(weight)} * {term}" for weight, term in zip(weights, terms, strict=True) if weight]
    return " ".join([f"{constant:.8g}", *products])


def signed(value: float) -> str:
    return f"{'-' if value < 0 else '+'} {abs(value):.8g}"


def _varies(values: np.ndarray) -> Any:
    """Whether each column changes by more than rounding error."""
    return np.ptp(values, axis=0) > 1e-13 * np.abs(values).max(axis=0)


def _standardised(value: Expr, offset: float, scale: float, fallback_name: str) -> Expr:
    name = value.label or (value.args[0] if value.op == "column" else fallback_name)
    centred = value - offset if offset >= 0 else value + -offset
    return (centred / scale).named(f"{name}_scaled")


def _encode(value: Any) -> Any:
    """``value`` in JSON's types, with tags on what JSON lacks."""
    if isinstance(value, np.ndarray):
        kind = {"f": "float", "i": "int", "u": "int", "b": "bool"}.get(value.dtype.kind, "object")
        return {"$array": _encode(value.ravel().tolist()), "type": kind, "shape": list(value.shape)}
    if isinstance(value, dict):
        return {key: _encode(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        items = [_encode(item) for item in value]
        return {"$tuple": items} if isinstance(value, tuple) else items
    if isinstance(value, float | np.floating) and not np.isfinite(value):
        return {"$float": str(value)}
    return value.item() if isinstance(value, np.generic) else value


def _decode(saved: dict[str, Any]) -> Any:
    if "$array" in saved:
        return np.array(saved["$array"], dtype=saved["type"]).reshape(saved["shape"])
    if "$tuple" in saved:
        return tuple(saved["$tuple"])
    return float(saved["$float"]) if "$float" in saved else saved
