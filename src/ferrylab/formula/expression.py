"""Symbolic expressions that record the arithmetic done on them.

An ``Expr`` takes Python's operators and NumPy's elementary functions, so a plain function such as
``lambda speed, depth: speed / np.sqrt(9.81 * depth)`` serves for numbers, arrays and formulas alike.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

# Every operation that a formula may hold, besides the leaves "number", "column", "is" and "step".
OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": lambda *terms: reduce(np.add, terms),
    "subtract": np.subtract,
    "multiply": np.multiply,
    "divide": np.divide,
    "power": np.power,
    "negative": np.negative,
    "absolute": np.absolute,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "tanh": np.tanh,
    "sin": np.sin,
    "cos": np.cos,
    "arcsin": np.arcsin,
    "arctan2": np.arctan2,
    "minimum": np.minimum,
    "maximum": np.maximum,
    "less": lambda left, right: np.less(left, right) * 1.0,
    "less_equal": lambda left, right: np.less_equal(left, right) * 1.0,
    "where": lambda condition, yes, no: np.where(condition != 0, yes, no),
}
_MIRRORED = {"greater": "less", "greater_equal": "less_equal"}


def _operator(op: str, *, swapped: bool = False) -> Callable[[Expr, Any], Any]:
    def method(self: Expr, other: Any) -> Expr:
        return apply(op, other, self) if swapped else apply(op, self, other)

    return method


@dataclass(frozen=True, eq=False, repr=False)
class Expr:
    """One operation on ``args``: expressions, or a leaf's number or names. Comparisons give 1 or 0."""

    op: str
    args: tuple[Any, ...]
    label: str = ""

    def named(self, label: str) -> Expr:
        """The same value as a line of its own in exports. Labels need not be unique."""
        return Expr(self.op, self.args, label)

    @property
    def operands(self) -> list[Expr]:
        return list(self.args) if self.op in OPERATIONS else []

    __add__, __radd__ = _operator("add"), _operator("add", swapped=True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", swapped=True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", swapped=True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", swapped=True)
    __pow__, __rpow__ = _operator("power"), _operator("power", swapped=True)
    __lt__, __gt__ = _operator("less"), _operator("less", swapped=True)
    __le__, __ge__ = _operator("less_equal"), _operator("less_equal", swapped=True)

    def __neg__(self) -> Expr:
        return apply("negative", self)

    def __abs__(self) -> Expr:
        return apply("absolute", self)

    def __bool__(self) -> bool:
        raise TypeError("An expression has no truth value: use np.where, np.minimum or np.maximum.")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **kwargs: Any) -> Any:
        name = ufunc.__name__
        if method != "__call__" or kwargs:
            return NotImplemented
        if name in _MIRRORED:
            return apply(_MIRRORED[name], *reversed(args))
        return apply(name, *args) if name in OPERATIONS else NotImplemented

    def __array_function__(self, function: Callable[..., Any], types: Any, args: Any, kwargs: Any) -> Any:
        if function is np.where:
            return apply("where", *args)
        if function is np.clip:
            value, low, high = args
            return apply("minimum", apply("maximum", value, low), high)
        return NotImplemented


def as_expr(value: Any) -> Expr:
    return value if isinstance(value, Expr) else Expr("number", (float(value),))


def apply(op: str, *args: Any) -> Expr:
    return Expr(op, tuple(as_expr(arg) for arg in args))


def column(name: str) -> Any:
    """The numeric input called ``name``. Typed as Any, so that it passes where arrays do."""
    return Expr("column", (name,))


def is_text(name: str, text: str) -> Any:
    """1 where the input ``name`` reads ``text``, case and outer spaces aside, and 0 elsewhere."""
    return Expr("is", (name, text.strip().lower()))


def total(terms: Iterable[Any]) -> Any:
    """A flat sum. Use it for long sums, which ``+`` would nest one level a term."""
    terms = list(terms) or [0.0]
    return apply("add", *terms) if len(terms) > 1 else as_expr(terms[0])
