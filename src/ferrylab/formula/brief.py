"""A short formula as it would stand in a report: the result first, and then what its names mean."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ferrylab.formula.expression import Expr
from ferrylab.formula.layout import nodes_of
from ferrylab.formula.notation import Binding, Notation, Term, with_unit, wrapped
from ferrylab.formula.program import Formula

_UNNAMED = re.compile(r"t(_\d+)?")
_SLIGHT = 7  # operations and operands
_WIDTH = 100


class Known(NamedTuple):
    """A quantity that the reader knows, or can get elsewhere, so that its own formula is not printed."""

    name: str
    meaning: str


def without_slight_steps(formula: Formula) -> Formula:
    """With each short step that has no name of its own written out where it is used."""
    slight: dict[str, Expr] = {}
    steps: dict[str, Expr] = {}

    def written_out(node: Expr) -> Expr:
        if node.op == "step":
            return slight.get(node.args[0], node)
        return Expr(node.op, tuple(map(written_out, node.args))) if node.operands else node

    for label, step in formula.steps.items():
        whole = written_out(step)
        is_slight = _UNNAMED.fullmatch(label) and len(list(nodes_of([whole]))) <= _SLIGHT
        (slight if is_slight else steps)[label] = whole
    return replace(formula, steps=steps, result=written_out(formula.result))


def brief_text(formula: Formula, glossary: Mapping[str, Known]) -> str:
    """``glossary`` holds, by their labels, the steps that are told in words."""
    notation, labels, columns = _Brief(glossary), *_read_by(formula, glossary)
    meanings = [
        f"{glossary[label].name} is {glossary[label].meaning}"
        if label in glossary
        else f"{notation.step(label).text} = {notation.write(formula.steps[label])}"
        for label in labels
    ]
    units = {formula.name: formula.unit} | {x.name: x.unit for x in formula.inputs if x.name in columns}
    if unclear := [f"{name} is in {unit}" for name, unit in units.items() if not _names_unit(name, unit)]:
        meanings.append(", ".join(unclear))
    result = f"{notation.column(formula.name).text} = {notation.write(formula.result)}"
    lines = ["\n    ".join(wrapped(result, _WIDTH)), *["where"] * bool(meanings)]
    return "\n".join(lines + ["  " + "\n      ".join(wrapped(text, _WIDTH)) for text in meanings])


def _read_by(formula: Formula, glossary: Mapping[str, Known]) -> tuple[list[str], set[str]]:
    """The steps and the columns that a reader meets, the steps in the order of meeting."""
    labels: list[str] = []
    columns, pending = set(), [formula.result]
    while pending:
        for node in nodes_of([pending.pop(0)]):
            if node.op == "column":
                columns.add(node.args[0])
            elif node.op == "step" and (label := node.args[0]) not in labels:
                labels.append(label)
                pending += [] if label in glossary else [formula.steps[label]]
    return labels, columns


def _names_unit(name: str, unit: str) -> bool:
    """As ``beam_m`` and ``Beam (m)`` do."""
    return with_unit(name, unit) == name or name.lower().endswith("_" + unit.lower().replace("/", "_"))


class _Brief(Notation):
    def __init__(self, glossary: Mapping[str, Known]) -> None:
        self._glossary = glossary

    def step(self, label: str) -> Term:
        return self.column(self._glossary[label].name if label in self._glossary else label)

    def digits(self, magnitude: float) -> Term:
        if magnitude in (1 / 3, 2 / 3):
            return Term(f"{round(3 * magnitude)}/3", Binding.PRODUCT)
        return super().digits(magnitude)

    def add(self, *terms: Expr) -> Term:
        """A sum of a text's spellings is told by the first."""
        if all(term.op == "is" and term.args[0] == terms[0].args[0] for term in terms):
            return Term(f"1 if {self.write(terms[0])}, else 0", Binding.CHOICE)
        return super().add(*terms)
