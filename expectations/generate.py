"""The default suites, as the column catalogue implies them."""

from pathlib import Path
from typing import Any

from ferrylab.io.catalogue import KINDS, get_kind
from ferrylab.io.catalogue.column import Kind
from ferrylab.io.tables.checks import Rule, rules
from ferrylab.io.writing import write_json

FORMAT_VERSION = 1


def write_suites(folder: Path) -> None:
    for name in KINDS:
        write_json(folder / f"{name}.json", suite_for(get_kind(name)), indent=2)


def suite_for(kind: Kind) -> dict[str, Any]:
    """A suite in the JSON form of ``great_expectations.ExpectationSuite``."""
    enough_rows = _expectation("table_row_count_to_be_between", min_value=kind.min_rows)
    return {
        "name": kind.name,
        "meta": {"format_version": FORMAT_VERSION},
        "expectations": [
            enough_rows,
            *map(_column_exists, kind.required),
            *map(_row_check, rules(kind)),
            *proportion_checks(kind),
        ],
    }


def proportion_checks(kind: Kind) -> list[dict[str, Any]]:
    """Great Expectations has no ratios, so validation adds each as a column for these to read."""
    return [
        _expectation("column_values_to_be_between", column=item.name, min_value=item.low, max_value=item.high)
        | {"meta": {"ratio": item.formula}}
        for column in kind.columns
        for item in column.proportions
    ]


def _column_exists(names: tuple[str, ...]) -> dict[str, Any]:
    expectation = _expectation("column_to_exist", column=names[0])
    return expectation | ({"meta": {"or": list(names[1:])}} if names[1:] else {})


def _row_check(rule: Rule) -> dict[str, Any]:
    column = rule.column
    if rule.order:
        return _expectation(
            "column_pair_values_a_to_be_greater_than_b",
            column_A=rule.order.larger,
            column_B=rule.order.smaller,
            or_equal=rule.order.or_equal,
            ignore_row_if="either_value_is_missing",
        )
    if rule.test == "range":
        return _expectation(
            "column_values_to_be_between", column=column.name, min_value=column.low, max_value=column.high
        )
    if rule.test == "choice":
        return _expectation("column_values_to_be_in_set", column=column.name, value_set=list(column.choices))
    return _expectation("column_values_to_not_be_null", column=column.name)


def _expectation(name: str, **kwargs: Any) -> dict[str, Any]:
    return {
        "type": f"expect_{name}",
        "kwargs": {key: value for key, value in kwargs.items() if value is not None},
    }
