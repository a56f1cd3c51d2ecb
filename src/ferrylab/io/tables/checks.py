"""The catalogue's rules for a row. The Great Expectations suites are generated from the same rules."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ferrylab.io.catalogue import KINDS, get_kind
from ferrylab.io.catalogue.column import Column, Kind, Order
from ferrylab.io.formats.cells import shown
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Problem, Table
from ferrylab.io.tables.proportions import Figures, misfit_reason


class Rule(NamedTuple):
    """``reason`` completes a sentence that starts with the offending value."""

    test: Literal["filled", "range", "choice", "order"]
    column: Column
    reason: str
    order: Order | None = None


def rules(kind: Kind) -> Iterator[Rule]:
    for column in kind.columns:
        if column.filled:
            yield Rule("filled", column, "is empty")
        if column.low is not None or column.high is not None:
            yield Rule("range", column, range_reason(column.low, column.high, column.unit))
        if column.choices:
            yield Rule("choice", column, choice_reason(column.choices))
    for order in kind.orders:
        reason = order_reason(order.larger, order.or_equal)
        yield Rule("order", kind.column(order.smaller) or Column(order.smaller, "", ""), reason, order)


def range_reason(low: float | None, high: float | None, unit: str) -> str:
    if low is None or high is None:
        return f"is below {low:g} {unit}".rstrip() if high is None else f"is above {high:g} {unit}".rstrip()
    return f"is outside {low:g} to {high:g} {unit}".rstrip() + "; check the value and its unit"


def order_reason(larger: str, or_equal: bool) -> str:
    return f"is above {larger}" if or_equal else f"is not below {larger}"


def choice_reason(choices: Iterable[object]) -> str:
    return f"is not one of {', '.join(map(str, choices))}"


def split_good_rows(table: Table, kind: Kind | None = None) -> Table:
    """The rows that could be read and break no rule. Each other row is in ``problems``."""
    return set_aside(table, find_problems(table, kind))


def find_problems(table: Table, kind: Kind | None = None) -> list[Problem]:
    """What breaks the rules of ``kind``, by default the table's own. No row is removed."""
    if kind is None and table.kind not in KINDS:
        return []
    frame, kind, problems = table.frame, kind or get_kind(table.kind), []
    for rule in rules(kind):
        if rule.column.name in frame and (rule.order is None or rule.order.larger in frame):
            problems += problems_at(
                frame, np.flatnonzero(_breaks(rule, frame)), rule.column.name, rule.reason
            )
    for column, proportion, ratio in Figures(frame, kind).ratios():
        rows = np.flatnonzero(proportion.excludes(ratio))
        reasons = [misfit_reason(proportion, value, proportion.low, proportion.high) for value in ratio[rows]]
        problems += problems_with(frame, rows, column.name, reasons)
    return problems


def problems_with(
    frame: pd.DataFrame, positions: Iterable[int], column: str, reasons: Iterable[str]
) -> list[Problem]:
    """As ``problems_at``, with a reason for each row."""
    found = problems_at(frame, positions, column, "")
    return [replace(problem, problem=reason) for problem, reason in zip(found, reasons, strict=True)]


def problems_at(frame: pd.DataFrame, positions: Iterable[int], column: str, reason: str) -> list[Problem]:
    rows = frame[[SOURCE_FILE, SOURCE_ROW, column]].iloc[list(positions)]
    return [
        Problem(file, int(row), column, "" if pd.isna(value) else shown(value), reason)
        for file, row, value in zip(*(cells.tolist() for _, cells in rows.items()), strict=True)
    ]


def set_aside(table: Table, found: Iterable[Problem]) -> Table:
    """The table without the rows that its own problems or ``found`` name.

    A cell that is empty because it could not be read is reported once.
    """
    reported = {(problem.file, problem.row, problem.column) for problem in table.problems}
    new = [p for p in found if not {(p.file, p.row, p.column), (p.file, p.row, "")} & reported]
    problems = sorted([*table.problems, *dict.fromkeys(new)], key=lambda p: (p.file, p.row or 0, p.column))
    good = table.frame[~has_problem(table.frame, problems)] if problems else table.frame
    return replace(
        table,
        frame=good.reset_index(drop=True),
        problems=problems,
        notes=list(table.notes),
        warnings=list(table.warnings),
    )


def has_problem(frame: pd.DataFrame, problems: Iterable[Problem]) -> np.ndarray:
    """For each row of the frame, whether a problem names it."""
    rows: dict[str, list[int | None]] = {}
    for problem in problems:
        rows.setdefault(problem.file, []).append(problem.row)
    is_named = np.zeros(len(frame), bool)
    for file, lines in rows.items():
        is_named |= (frame[SOURCE_FILE].eq(file) & frame[SOURCE_ROW].isin(lines)).to_numpy()
    return is_named


def problems_frame(problems: Iterable[Problem]) -> pd.DataFrame:
    frame = pd.DataFrame(map(vars, problems), columns=[item.name for item in fields(Problem)])
    return frame.astype({"file": "str", "row": "Int64", "column": "str", "value": "str", "problem": "str"})


def describe(problem: Problem) -> str:
    """A problem as one line."""
    place = [problem.file, f"row {problem.row}" if problem.row else "", problem.column]
    value = f"{problem.value!r} " if problem.value else ""
    return f"{', '.join(filter(None, place))}: {value}{problem.problem}"


def _breaks(rule: Rule, frame: pd.DataFrame) -> pd.Series:
    column, cells = rule.column, frame[rule.column.name]
    if rule.order:
        larger = frame[rule.order.larger]
        return cells > larger if rule.order.or_equal else cells >= larger
    if rule.test == "filled":
        return cells.isna()
    return cells.notna() & ~(
        cells.between(*column.bounds) if rule.test == "range" else cells.isin(column.choices)
    )
