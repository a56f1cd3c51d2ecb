"""A prediction's interval, as exports carry it."""

from dataclasses import replace
from typing import NamedTuple

from ferrylab.formula.expression import Expr
from ferrylab.formula.program import Formula

PREDICTION, SPREAD = Expr("step", ("prediction",)), Expr("step", ("spread",))


class Bounds(NamedTuple):
    """``lower`` and ``upper`` are expressions of ``PREDICTION`` and ``SPREAD``, the result of ``spread``."""

    title: str
    spread: Formula
    lower: Expr
    upper: Expr


def with_inputs_of(formula: Formula, bounds: Bounds | None) -> Formula:
    """For listing inputs, not for computing: a formula that reads all that either of the two does."""
    if bounds is None:
        return formula
    inputs = {item.name: item for item in formula.inputs}
    inputs |= {x.name: x for x in bounds.spread.inputs if x.name not in inputs or x.default is not None}
    reads = Expr("add", (formula.result, bounds.spread.result, *bounds.spread.steps.values()))
    return replace(formula, inputs=tuple(inputs.values()), result=reads)
