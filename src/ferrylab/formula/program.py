"""A formula: declared inputs, named steps and a result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.formula.expression import OPERATIONS, Expr, as_expr

_VALUES_PER_CHUNK = 8_000_000


@dataclass(frozen=True)
class Input:
    """A column that a formula reads.

    ``default`` stands in for an empty cell: a number, or an expression of other inputs as they were
    given. ``assumption`` is what the user is told when it does. ``example`` fills exported workbooks.
    """

    name: str
    unit: str = ""
    default: Expr | float | None = None
    assumption: str = ""
    example: float | str | None = None

    def to_dict(self) -> dict[str, Any]:
        default = None if self.default is None else _to_tree(as_expr(self.default))
        return {**vars(self), "default": default}

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Input:
        default = None if saved["default"] is None else _from_tree(saved["default"])
        return cls(**{**saved, "default": default})


@dataclass(frozen=True)
class Formula:
    """``steps`` are computed in order, and an ``Expr("step", (label,))`` leaf reads an earlier one."""

    inputs: tuple[Input, ...]
    steps: dict[str, Expr]
    result: Expr
    name: str = "y"
    unit: str = ""

    @classmethod
    def of(cls, expr: Any, inputs: Iterable[Input] = (), name: str = "y", unit: str = "") -> Formula:
        """Lay an expression out in steps. Of ``inputs``, it keeps those that the expression needs."""
        steps, result, names = _split_into_steps(as_expr(expr))
        declared = {item.name: item for item in inputs}
        defaults = [declared[n].default for n in names if n in declared]
        direct = set(names)
        names |= _columns_in(as_expr(default) for default in defaults if default is not None)
        # An input that only serves a default is read as it was given, so its own default has no part.
        used = [
            item if item.name in direct else replace(item, default=None, assumption="")
            for item in declared.values()
            if item.name in names
        ]
        used += [Input(n) for n in names if n not in declared]
        return cls(tuple(used), steps, result, name, unit)

    @property
    def expression(self) -> Expr:
        """The result with its steps linked back in, to build further formulas on."""
        linked: dict[str, Expr] = {}

        def link(node: Expr) -> Expr:
            if node.op == "step":
                return linked[node.args[0]]
            return Expr(node.op, tuple(map(link, node.args))) if node.operands else node

        for label, step in self.steps.items():
            linked[label] = link(step).named(label)
        return link(self.result)

    @cached_property
    def numeric_inputs(self) -> list[Input]:
        """The inputs that the steps read as numbers. The others are text, or only serve a default."""
        names = _columns_in([*self.steps.values(), self.result], ("column",))
        return [item for item in self.inputs if item.name in names]

    def complete(self, table: pd.DataFrame) -> pd.DataFrame:
        """The input columns of ``table``, with defaults in its empty cells."""
        given = table.reindex(columns=[item.name for item in self.inputs])
        filled = {}
        for item in self.inputs:
            if item.default is not None:
                values = given[item.name].to_numpy(dtype=float, na_value=np.nan)
                if (empty := np.isnan(values)).any():
                    with np.errstate(all="ignore"):
                        values = np.where(empty, _evaluate(as_expr(item.default), given, {}), values)
                if empty.any() or given[item.name].dtype != float:
                    filled[item.name] = values
        return given.assign(**filled) if filled else given

    def __call__(self, table: pd.DataFrame) -> np.ndarray:
        """The result for each row: NaN where a numeric input is missing and has no default."""
        filled = self.complete(table)
        result = np.empty(len(filled))
        chunk = max(1024, _VALUES_PER_CHUNK // (len(self.steps) + 1))
        with np.errstate(all="ignore"):
            for start in range(0, len(filled), chunk):
                rows = filled.iloc[start : start + chunk]
                known: dict[tuple[Any, ...], Any] = {}
                for label, step in self.steps.items():
                    known["step", label] = _evaluate(step, rows, known)
                result[start : start + chunk] = _evaluate(self.result, rows, known)
                for item in self.numeric_inputs:
                    result[start : start + chunk][np.isnan(known["column", item.name])] = np.nan
        return result

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "unit": self.unit,
            "inputs": [item.to_dict() for item in self.inputs],
            "steps": [[label, _to_tree(step)] for label, step in self.steps.items()],
            "result": _to_tree(self.result),
        }

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Formula:
        return cls(
            tuple(Input.from_dict(item) for item in saved["inputs"]),
            {label: _from_tree(tree) for label, tree in saved["steps"]},
            _from_tree(saved["result"]),
            saved["name"],
            saved["unit"],
        )


def evaluate_all(exprs: Iterable[Any], inputs: Iterable[Input], table: pd.DataFrame) -> np.ndarray:
    """A column for each short expression, as ``Formula`` gives it, but reading the table only once."""
    roots = [as_expr(expr) for expr in exprs]
    filled = Formula.of(Expr("add", tuple(roots)), inputs).complete(table)
    values = np.empty((len(table), len(roots)))
    known: dict[tuple[Any, ...], Any] = {}
    with np.errstate(all="ignore"):
        for index, root in enumerate(roots):
            steps, result, _ = _split_into_steps(root)
            for label, step in steps.items():
                known["step", label] = _evaluate(step, filled, known)
            values[:, index] = _evaluate(result, filled, known)
            for name in _columns_in([root], ("column",)):
                values[np.isnan(known["column", name]), index] = np.nan
    return values


def _evaluate(node: Expr, rows: pd.DataFrame, known: dict[tuple[Any, ...], Any]) -> Any:
    if node.op == "number":
        return node.args[0]
    if node.op in OPERATIONS:
        return OPERATIONS[node.op](*(_evaluate(arg, rows, known) for arg in node.args))
    key = (node.op, *node.args)
    if key not in known:
        name = node.args[0]
        if node.op == "is":
            if ("text", name) not in known:
                known["text", name] = rows[name].astype("str").str.strip().str.lower().to_numpy(dtype=object)
            known[key] = (known["text", name] == node.args[1]) * 1.0
        else:
            known[key] = rows[name].to_numpy(dtype=float, na_value=np.nan)
    return known[key]


def _walk(roots: Iterable[Expr]) -> Iterator[Expr]:
    """Each distinct node once, after its operands."""
    seen: set[Expr] = set()
    pending = [(root, False) for root in reversed(list(roots))]
    while pending:
        node, expanded = pending.pop()
        if expanded:
            yield node
        elif node not in seen:
            seen.add(node)
            if node.op not in OPERATIONS:
                yield node
                continue
            pending.append((node, True))
            pending += [(operand, False) for operand in reversed(node.args)]


def _columns_in(roots: Iterable[Expr], leaves: tuple[str, ...] = ("column", "is")) -> dict[str, None]:
    return {node.args[0]: None for node in _walk(roots) if node.op in leaves}


def _split_into_steps(root: Expr) -> tuple[dict[str, Expr], Expr, dict[str, None]]:
    """Make a step of each operation that is labelled or used more than once. Also lists the columns read."""
    nodes = list(_walk([root]))
    uses = Counter([operand for node in nodes if node.op in OPERATIONS for operand in node.args])
    columns = {node.args[0]: None for node in nodes if node.op in ("column", "is")}
    taken = set(columns)
    repeats: Counter[str] = Counter()
    steps: dict[str, Expr] = {}
    rewritten: dict[Expr, Expr] = {}
    for node in nodes:
        if node.op not in OPERATIONS:
            rewritten[node] = node
            continue
        rewritten[node] = Expr(node.op, tuple([rewritten[operand] for operand in node.args]))
        if node is not root and (node.label or uses[node] > 1):
            label = stem = node.label or "t"
            while label in taken:
                repeats[stem] += 1
                label = f"{stem}_{repeats[stem] + 1}"
            taken.add(label)
            steps[label] = rewritten[node]
            rewritten[node] = Expr("step", (label,))
    return steps, rewritten[root], columns


def _to_tree(node: Expr) -> Any:
    if node.op == "number":
        return node.args[0]
    return [node.op, *(map(_to_tree, node.args) if node.op in OPERATIONS else node.args)]


def _from_tree(tree: Any) -> Expr:
    if not isinstance(tree, list):
        return as_expr(tree)
    op, *args = tree
    if op in OPERATIONS:
        return Expr(op, tuple(map(_from_tree, args)))
    if op in ("column", "is", "step"):
        return Expr(op, tuple(args))
    raise ValueError(f"unknown operation {op!r} in a saved formula")
