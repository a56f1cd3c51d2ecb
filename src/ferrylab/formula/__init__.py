"""Models as closed formulas: built with ordinary arithmetic, saved as JSON, evaluated and exported."""

from ferrylab.formula.expression import Expr, as_expr, column, is_text, total
from ferrylab.formula.program import Formula, Input

__all__ = ["Expr", "Formula", "Input", "as_expr", "column", "is_text", "total"]
