"""Preparing a formula for print: short steps, and what each input is for."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from ferrylab.formula.expression import OPERATIONS, Expr, as_expr
from ferrylab.formula.program import Formula, Input

# Excel takes 8,192 characters and 64 nested functions in a cell. A node prints as at most 30
# characters and three functions. Python's parser and TeX's have wider limits.
_MAX_NODES = 240
_MAX_DEPTH = 16


class _Piece(NamedTuple):
    node: Expr
    size: int = 1
    depth: int = 0


def in_short_steps(formula: Formula) -> Formula:
    """The same arithmetic in the same order, with long or deep steps split into parts."""
    splitter = _Splitter({*formula.steps, *(item.name for item in formula.inputs), formula.name})
    for label, step in formula.steps.items():
        node = splitter.shorten(step, label).node
        splitter.steps[label] = node
    result = splitter.shorten(formula.result, formula.name).node
    return replace(formula, steps=splitter.steps, result=result)


class _Splitter:
    def __init__(self, taken: set[str]) -> None:
        self.taken = taken
        self.steps: dict[str, Expr] = {}

    def shorten(self, node: Expr, label: str) -> _Piece:
        if node.op not in OPERATIONS:
            return _Piece(node, 2 + len(node.args[1]) // 2 if node.op == "is" else 1)
        pieces = [self.shorten(operand, label) for operand in node.args]
        if node.op == "add":
            pieces = self._with_subtotals(pieces, label)
        elif node.op == "arctan2" or (node.op == "power" and node.args[1].op != "number"):
            pieces = [self._as_step(piece, label) for piece in pieces]  # a workbook reads these twice
        while (whole := _joined(node.op, pieces)).size > _MAX_NODES and node.op != "add":
            longest = max(range(len(pieces)), key=lambda index: pieces[index].size)
            pieces[longest] = self._as_step(pieces[longest], label)
        return self._as_step(whole, label) if whole.depth >= _MAX_DEPTH else whole

    def _with_subtotals(self, terms: list[_Piece], label: str) -> list[_Piece]:
        kept: list[_Piece] = []
        size = 0
        for term in terms:
            if kept and size + term.size > _MAX_NODES:
                kept, size = [self._as_step(_joined("add", kept) if kept[1:] else kept[0], label)], 1
            kept.append(term)
            size += term.size
        return kept

    def _as_step(self, piece: _Piece, label: str) -> _Piece:
        if not piece.depth and piece.size == 1:
            return piece
        name = next(name for number in count(1) if (name := f"{label}_part_{number}") not in self.taken)
        self.taken.add(name)
        self.steps[name] = piece.node
        return _Piece(Expr("step", (name,)))


def _joined(op: str, pieces: list[_Piece]) -> _Piece:
    nodes, sizes, depths = zip(*pieces, strict=True)
    return _Piece(Expr(op, nodes), 1 + sum(sizes), 1 + max(depths))


def nodes_of(roots: Iterable[Expr]) -> Iterator[Expr]:
    """Every node under ``roots``, in reading order."""
    pending = list(roots)[::-1]
    while pending:
        node = pending.pop()
        yield node
        if node.op in OPERATIONS:
            pending += node.args[::-1]


def defaults_of(formula: Formula) -> dict[str, Expr]:
    return {item.name: as_expr(item.default) for item in formula.inputs if item.default is not None}


class InputRoles:
    """How a formula reads its inputs.

    ``needed`` are the numbers without which there is no result. ``choices`` holds the texts that
    each text input is compared with. Any other input only serves a default.
    """

    def __init__(self, formula: Formula) -> None:
        self.defaults = defaults_of(formula)
        nodes = list(nodes_of([*formula.steps.values(), formula.result]))
        self.needed = {node.args[0] for node in nodes if node.op == "column"}
        nodes += nodes_of(self.defaults.values())
        self.numbers = {node.args[0] for node in nodes if node.op == "column"} | set(self.defaults)
        self.choices: dict[str, list[str]] = {}
        for name, text in dict.fromkeys(node.args for node in nodes if node.op == "is"):
            self.choices.setdefault(name, []).append(text)

    def sources(self, name: str) -> list[str]:
        """The inputs that the default of ``name`` is worked out from."""
        nodes = nodes_of([self.defaults[name]] if name in self.defaults else [])
        return list(dict.fromkeys(node.args[0] for node in nodes if node.op in ("column", "is")))

    def note(self, item: Input) -> str:
        """What a user should know about leaving ``item`` out, or about the texts that it takes."""
        if item.name in self.choices:
            return "Text. Recognised: " + ", ".join(f'"{text}"' for text in self.choices[item.name]) + "."
        if item.name in self.defaults:
            return f"If left out: {self.assumption(item).rstrip('.')}."
        if item.name in self.needed:
            return "Required."
        served = [name for name in self.defaults if item.name in self.sources(name)]
        return f"Used only when {' or '.join(served)} is left out." if served else "Not used."

    def assumption(self, item: Input) -> str:
        if item.assumption:
            return item.assumption
        if sources := self.sources(item.name):
            return f"{item.name} is worked out from {' and '.join(sources)}"
        default = self.defaults[item.name]
        return f"{item.name} is taken as " + (
            f"{default.args[0]:g}" if default.op == "number" else "a constant"
        )
