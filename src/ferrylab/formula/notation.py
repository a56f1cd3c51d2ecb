"""Expressions as infix text. Each export format is a dialect of the plain notation here."""

import re
import textwrap
from collections.abc import Mapping
from enum import IntEnum
from itertools import pairwise
from typing import ClassVar, NamedTuple

from ferrylab.formula.expression import Expr, as_expr
from ferrylab.formula.layout import InputRoles
from ferrylab.formula.program import Formula

READABLE_DIGITS = 8
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_TOKENS = re.compile(
    r'"[^"]*"|\[[^]]*]|[()]|(?P<gap> (?=[-+] |\* exp\(|else |then ))'
)  # texts and names stay whole


class Binding(IntEnum):
    """How tightly a piece of text holds together. A leading minus sign binds as a product."""

    CHOICE = 0
    COMPARISON = 1
    SUM = 2
    PRODUCT = 3
    POWER = 4
    ATOM = 5


class Term(NamedTuple):
    text: str
    binding: Binding = Binding.ATOM


def one_line(text: object) -> str:
    """Users' text with a space for each line break or control character."""
    return _UNPRINTABLE.sub(" ", str(text))


class Notation:
    """Plain text. Brackets keep the order of operations, so that every dialect rounds alike."""

    signs: ClassVar[dict[str, str]] = {
        "add": " + ",
        "subtract": " - ",
        "multiply": " * ",
        "divide": " / ",
        "power": "^",
        "less": " < ",
        "less_equal": " <= ",
    }
    functions: ClassVar[dict[str, str]] = {"absolute": "abs", "log": "ln", "minimum": "min", "maximum": "max"}

    def write(self, node: Expr) -> str:
        return self.term(node).text

    def term(self, node: Expr) -> Term:
        method = getattr(self, "reads" if node.op == "is" else node.op, None)
        return method(*node.args) if method else self.call(node.op, *node.args)

    def bracketed(self, text: str) -> str:
        return f"({text})"

    def within(self, term: Term, binding: Binding) -> str:
        """The text of ``term``, in brackets unless it binds at least as tightly as ``binding``."""
        return term.text if term.binding >= binding else self.bracketed(term.text)

    def call(self, op: str, *operands: Expr) -> Term:
        return Term(self.functions.get(op, op) + self.bracketed(", ".join(map(self.write, operands))))

    def infix(self, op: str, left: Expr, right: Expr, binding: Binding) -> Term:
        tighter = Binding(binding + 1)
        first = self.within(self.term(left), binding if binding == Binding.PRODUCT else tighter)
        return Term(first + self.signs[op] + self.within(self.term(right), tighter), binding)

    def digits(self, magnitude: float) -> Term:
        return Term(f"{magnitude:.{READABLE_DIGITS}g}")

    def number(self, value: float) -> Term:
        magnitude = self.digits(abs(float(value)))
        return Term("-" + magnitude.text, Binding.PRODUCT) if value < 0 else magnitude

    def column(self, name: str) -> Term:
        return Term(name if name.isidentifier() else f"[{one_line(name)}]")

    def step(self, label: str) -> Term:
        return self.column(label)

    def reads(self, name: str, text: str) -> Term:
        return Term(f'{self.column(name).text} is "{one_line(text)}"', Binding.COMPARISON)

    def summands(self, first: Expr, *others: Expr, subtract: bool = False) -> list[str]:
        """The terms of a sum, each after the first with its sign. ``a + -2 * b`` reads ``a - 2 * b``."""
        texts = [self.within(self.term(first), Binding.SUM)]
        for other in others:
            text = self.within(self.term(other), Binding.PRODUCT)
            sign = self.signs["add" if text.startswith("-") == subtract else "subtract"]
            texts.append(sign + text.removeprefix("-"))
        return texts

    def add(self, *terms: Expr) -> Term:
        return Term("".join(self.summands(*terms)), Binding.SUM)

    def subtract(self, left: Expr, right: Expr) -> Term:
        return Term("".join(self.summands(left, right, subtract=True)), Binding.SUM)

    def multiply(self, left: Expr, right: Expr) -> Term:
        return self.infix("multiply", left, right, Binding.PRODUCT)

    def divide(self, left: Expr, right: Expr) -> Term:
        return self.infix("divide", left, right, Binding.PRODUCT)

    def power(self, base: Expr, exponent: Expr) -> Term:
        return self.infix("power", base, exponent, Binding.POWER)

    def negative(self, operand: Expr) -> Term:
        return Term("-" + self.within(self.term(operand), Binding.POWER), Binding.PRODUCT)

    def less(self, left: Expr, right: Expr) -> Term:
        return self.infix("less", left, right, Binding.COMPARISON)

    def less_equal(self, left: Expr, right: Expr) -> Term:
        return self.infix("less_equal", left, right, Binding.COMPARISON)

    def condition(self, node: Expr) -> str:
        term = self.term(node)
        return term.text if term.binding == Binding.COMPARISON else self.nonzero(term)

    def nonzero(self, term: Term) -> str:
        return self.within(term, Binding.SUM) + " != 0"

    def where(self, condition: Expr, yes: Expr, no: Expr) -> Term:
        taken = self.within(self.term(yes), Binding.SUM)
        return Term(f"if {self.condition(condition)} then {taken} else {self.write(no)}", Binding.CHOICE)


def formula_text(formula: Formula) -> str:
    """The inputs and equations as plain text, with numbers to eight significant figures."""
    notation, roles = Notation(), InputRoles(formula)
    lines = ["Inputs"] if formula.inputs else []
    for item in formula.inputs:
        lines.append(one_line(f"  {with_unit(item.name, item.unit)}: {roles.note(item)}"))
        if item.name in roles.defaults:
            lines.append(f"    default = {notation.write(roles.defaults[item.name])}")
    if formula.steps:
        lines += ["", "Steps"]
        lines += [_equation(notation.step(label).text, step) for label, step in formula.steps.items()]
    lines += ["", one_line(with_unit("Result", formula.unit))]
    lines.append(_equation(notation.step(formula.name).text, formula.result))
    return "\n".join(lines).lstrip("\n") + "\n"


def definitions_text(terms: Mapping[str, Expr]) -> str:
    """An equation for each named expression, after the steps that they share."""
    named = {name: term.named(name) for name, term in terms.items() if term.operands}
    steps = Formula.of(Expr("add", (*named.values(), as_expr(0)))).steps
    return textwrap.dedent(
        "\n".join(_equation(Notation().step(label).text, step) for label, step in steps.items())
    )


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit and not name.endswith((f"({unit})", f"[{unit}]")) else name


def wrapped(text: str, width: int) -> list[str]:
    """Lines that break before a sign or a keyword, inside as few brackets as a half-full line allows."""
    breaks, depth = [], 0
    for token in _TOKENS.finditer(text):
        if token.lastgroup == "gap":
            breaks.append((token.start(), depth))
        else:
            depth += (token[0] == "(") - (token[0] == ")")
    starts = [0]
    candidates: list[tuple[int, int]] = []
    for position, depth in [*breaks, (len(text), 0)]:
        while candidates and position - starts[-1] > width:
            starts.append(max(candidates, key=lambda c: (c[0] - starts[-1] > width / 2, -c[1], c[0]))[0])
            candidates = [candidate for candidate in candidates if candidate[0] > starts[-1]]
        candidates.append((position, depth))
    return [text[start:end].strip() for start, end in pairwise([*starts, len(text)])]


def _equation(name: str, node: Expr) -> str:
    return textwrap.indent("\n    ".join(wrapped(f"{name} = {Notation().write(node)}", 100)), "  ")
