"""Validation by Great Expectations: bad rows are set aside, and a table that cannot be used is refused."""

import json
import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from ferrylab.errors import InputError
from ferrylab.expectations import PACKAGED_SUITES
from ferrylab.expectations.generate import proportion_checks
from ferrylab.io.catalogue import KINDS, get_kind
from ferrylab.io.catalogue.column import Column, Proportion
from ferrylab.io.table import OWN_KIND, SOURCE_ROW, Problem, Table
from ferrylab.io.tables.checks import (
    choice_reason,
    describe,
    order_reason,
    problems_at,
    problems_with,
    range_reason,
    set_aside,
)
from ferrylab.io.tables.conversion import missing_columns
from ferrylab.io.tables.proportions import Figures, misfit_reason
from ferrylab.tasks.data_docs import note_validation
from ferrylab.workspace.environment import silence_telemetry

_ALL_ROWS = {
    "result_format": "COMPLETE",
    "partial_unexpected_count": 0,
    "return_unexpected_index_query": False,
}
_MANY_ROWS = 20_000
_COLUMN_SETTINGS = ("column", "column_B", "column_A")


class TooFewRows(InputError):
    """Fewer than ``fewest`` rows are left once the bad ones are gone. ``table`` holds both."""

    def __init__(self, table: Table, fewest: float) -> None:
        super().__init__(table, fewest)
        self.table, self.fewest = table, fewest

    def __str__(self) -> str:
        problems = self.table.problems
        bad = len({(problem.file, problem.row) for problem in problems})
        return (
            f"{_files(self.table)}: too few good rows: {len(self.table.frame)}, where a {self.table.kind} "
            f"table needs {self.fewest:g}."
        ) + (f" {bad} row(s) were set aside; the first is {describe(problems[0])}." if bad else "")


def validate(table: Table, suites_folder: Path | None = None, name: str | None = None) -> Table:
    """The good rows, with each bad row in ``problems``.

    The suite is ``<name>.json`` in ``suites_folder``, else the packaged one; ``name`` defaults to the table's
    kind. A user's own table needs no suite. Raises InputError for a missing column, an empty table, too few
    good rows or a broken suite.
    """
    if table.frame.empty and not table.problems:
        raise InputError(f"{_files(table)}: the table is empty.")
    suite = _find_suite(name or table.kind, suites_folder)
    if suite is None:
        return _require_rows(set_aside(table, []), 1)
    with_ratios = _with_ratios(table)
    by_row, whole = suite.with_default_ratios(table.kind).applicable_to(with_ratios)
    problems, warnings = _check_rows(with_ratios, suite, by_row)
    good = _require_rows(set_aside(table, problems), 1)
    reads_ratios = any(name not in good.frame for item in whole for name in _columns(item))
    good.warnings += warnings + _check_whole(_with_ratios(good) if reads_ratios else good, suite, whole)
    return good


def validate_for_study(table: Table, suites_folder: Path, name: str) -> tuple[Table, list[Problem]]:
    """As ``validate``, and the bad cells that are left for the study to judge.

    In a user's own table a bad cell costs its row only if the study uses that column.
    """
    if table.kind != OWN_KIND:
        return validate(table, suites_folder, name), []
    of_rows = [problem for problem in table.problems if not problem.column]
    of_cells = [problem for problem in table.problems if problem.column]
    return validate(replace(table, problems=of_rows), suites_folder, name), of_cells


@dataclass(frozen=True)
class _Suite:
    label: str
    expectations: list[Any]

    def with_default_ratios(self, kind: str) -> "_Suite":
        """Also the check of each ratio that this suite does not name, as it may be older than they are."""
        named = {name for item in self.expectations for name in _columns(item)}
        checks = proportion_checks(get_kind(kind)) if kind in KINDS else []
        between = _gx().expectations.ExpectColumnValuesToBeBetween
        added = [between(**check["kwargs"]) for check in checks if check["kwargs"]["column"] not in named]
        return replace(self, expectations=[*self.expectations, *added])

    def applicable_to(self, table: Table) -> tuple[list[Any], list[Any]]:
        """The expectations about single rows, and those about the whole table."""
        self._require_columns(table)
        rows = _gx().expectations.expectation
        about_rows = (
            rows.ColumnMapExpectation,
            rows.ColumnPairMapExpectation,
            rows.MulticolumnMapExpectation,
        )
        chosen = [item for item in self.expectations if all(name in table.frame for name in _columns(item))]
        by_row = [item for item in chosen if isinstance(item, about_rows)]
        return by_row, [item for item in chosen if not isinstance(item, about_rows)]

    def run(self, frame: pd.DataFrame, expectations: list[Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
        """Each expectation that fails, with its result. One that cannot be evaluated is an error."""
        gx = _gx()
        context = gx.get_context(mode="ephemeral")
        context.variables.progress_bars = gx.data_context.types.base.ProgressBarsConfig(globally=False)
        asset = context.data_sources.add_pandas("ferrylab").add_dataframe_asset("table")
        batch = asset.add_batch_definition_whole_dataframe("all").get_batch(
            {"dataframe": _needed(frame, expectations)}
        )
        copies = [item.copy(update={"id": None}) for item in expectations]
        validation = batch.validate(gx.ExpectationSuite("check", copies), result_format=_ALL_ROWS)
        note_validation(self.label, validation)
        for result in validation.results:
            if message := _exception_message(result.exception_info):
                raise self.broken(f"{_title(result.expectation)} cannot be evaluated: {message}")
            if not result.success:
                yield result.expectation, result.result

    def broken(self, detail: str) -> InputError:
        return InputError(f"{self.label}: {detail}. Correct the suite, or delete it to use the default one.")

    def _require_columns(self, table: Table) -> None:
        """Checks on a catalogue column that the table lacks are skipped; any other name is a mistake."""
        exists = [item for item in self.expectations if item.expectation_type == "expect_column_to_exist"]
        required = [
            (item.column, *(item.meta or {}).get("or", ())) for item in exists if not _is_warning(item)
        ]
        if missing := [names for names in required if not any(name in table.frame for name in names)]:
            raise missing_columns(table, missing)
        known = {column.name for column in get_kind(table.kind).columns} if table.kind in KINDS else set()
        known |= set(_proportions(table.kind))
        for item in self.expectations:
            if item not in exists and (unknown := set(_columns(item)) - known - set(table.frame)):
                raise self.broken(f"it checks the column {min(unknown)!r}, which {_files(table)} lacks")


@cache
def _gx() -> Any:
    """Great Expectations, imported on first use because that takes seconds."""
    silence_telemetry()
    import great_expectations

    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)  # its failures reach us as results
    return great_expectations


def _find_suite(name: str, folder: Path | None) -> _Suite | None:
    paths = [place / f"{name}.json" for place in (folder, PACKAGED_SUITES) if place is not None]
    path = next((path for path in paths if path.is_file()), None)
    if path is None:
        return None
    unread = _Suite(f"{path.parent.name}/{path.name}", [])
    try:
        saved = json.loads(path.read_text(encoding="utf-8-sig"))
        suite = _gx().ExpectationSuite(**saved)
    except Exception as error:  # Great Expectations and pydantic raise many unrelated types
        raise unread.broken(f"it is not a valid suite ({' '.join(str(error).split())[:300]})") from error
    if len(suite.expectations) != len(saved.get("expectations") or ()) or not suite.expectations:
        raise unread.broken("it has no expectations, or one of an unknown type")
    return _Suite(unread.label, list(suite.expectations))


def _proportions(kind: str) -> dict[str, tuple[Column, Proportion]]:
    columns = get_kind(kind).columns if kind in KINDS else ()
    return {item.name: (column, item) for column in columns for item in column.proportions}


def _with_ratios(table: Table) -> Table:
    """With a column for each proportion, which a suite can then check like any other."""
    if table.kind not in KINDS:
        return table
    ratios = {item.name: ratio for _, item, ratio in Figures(table.frame, get_kind(table.kind)).ratios()}
    return replace(table, frame=table.frame.assign(**ratios))


def _problems(item: Any, rows: list[int], frame: pd.DataFrame, kind: str) -> list[Problem]:
    """A ratio that fails is laid on the figure that it tests."""
    name = _columns(item)[0]
    if name not in _proportions(kind):
        return problems_at(frame, rows, name, _reason(item, kind))
    column, proportion = _proportions(kind)[name]
    if item.expectation_type != "expect_column_values_to_be_between" or "problem" in (item.meta or {}):
        return problems_at(frame, rows, column.name, _reason(item, kind))
    reasons = [
        misfit_reason(proportion, value, item.min_value, item.max_value) for value in frame[name][rows]
    ]
    return problems_with(frame, rows, column.name, reasons)


def _check_rows(table: Table, suite: _Suite, expectations: list[Any]) -> tuple[list[Problem], list[str]]:
    """Problems, and a note for each failed expectation that only warns."""
    frame = table.frame.reset_index(drop=True)
    problems, notes = [], []
    for item, result in _row_failures(frame, suite, expectations, table.kind):
        if not result.get("unexpected_index_list"):
            raise suite.broken(f"{_title(item)} fails without naming a row")
        found = _problems(item, result["unexpected_index_list"], frame, table.kind)
        if _is_warning(item):
            notes.append(f"{len(found)} row(s) are kept with a warning, such as {describe(found[0])}.")
        else:
            problems += found
    return problems, sorted(notes)


def _row_failures(
    frame: pd.DataFrame, suite: _Suite, expectations: list[Any], kind: str
) -> Iterator[tuple[Any, dict[str, Any]]]:
    """In a long table, the bounds of the ratios are held only against the rows that reach one."""
    ratios = _proportions(kind) if len(frame) > _MANY_ROWS else {}
    bounds = [item for item in expectations if _is_plain_bound(item) and item.column in ratios]
    yield from suite.run(frame, [item for item in expectations if not any(item is other for other in bounds)])
    suspects = pd.Series(False, frame.index)
    for item in bounds:
        for bound, is_beyond in ((item.min_value, pd.Series.le), (item.max_value, pd.Series.ge)):
            if bound is not None:
                suspects |= is_beyond(frame[item.column], bound)
    if suspects.any():
        yield from suite.run(frame[suspects], bounds)


def _is_plain_bound(item: Any) -> bool:
    is_bound = item.expectation_type == "expect_column_values_to_be_between"
    return is_bound and item.mostly == 1 and not item.row_condition


def _check_whole(good: Table, suite: _Suite, expectations: list[Any]) -> list[str]:
    """Hold the good rows to the expectations about the whole table. Returns the warnings."""
    notes = []
    for item, result in suite.run(good.frame, expectations):
        seen = result.get("observed_value")
        message = f"{_files(good)}: {_title(item)} in {suite.label} fails; the good rows give {seen}."
        if _is_warning(item):
            notes.append(message)
            continue
        if item.expectation_type == "expect_table_row_count_to_be_between":
            _require_rows(good, item.min_value or 0)
        raise InputError(f"{message} Correct the data or the suite.")
    return sorted(notes)


def _require_rows(good: Table, fewest: float) -> Table:
    if len(good.frame) < fewest:
        raise TooFewRows(good, fewest)
    return good


def _reason(item: Any, kind: str) -> str:
    """Worded from the expectation's own settings, so that it stays true when a user edits them."""
    if reason := (item.meta or {}).get("problem") or item.description:
        return str(reason)
    column = get_kind(kind).column(_columns(item)[0]) if kind in KINDS else None
    match item.expectation_type.removeprefix("expect_column_"):
        case "values_to_be_between" if not (item.strict_min or item.strict_max):
            return range_reason(item.min_value, item.max_value, column.unit if column else "")
        case "values_to_be_in_set":
            return choice_reason(item.value_set)
        case "values_to_not_be_null":
            return "is empty"
        case "pair_values_a_to_be_greater_than_b":
            return order_reason(item.column_A, bool(item.or_equal))
    return f"fails {_title(item)}"


def _columns(item: Any) -> list[str]:
    """The columns that an expectation reads, the one to blame first."""
    single = [getattr(item, setting, None) for setting in _COLUMN_SETTINGS]
    return [name for name in single if name] or list(getattr(item, "column_list", None) or ())


def _needed(frame: pd.DataFrame, expectations: list[Any]) -> pd.DataFrame:
    """Great Expectations hashes and copies every column that it is given, so it gets only those it reads."""
    named = [item for item in expectations if "row_count" not in item.expectation_type]
    if not all(_columns(item) and not getattr(item, "row_condition", None) for item in named):
        return frame
    return frame[list(dict.fromkeys([SOURCE_ROW, *(name for item in named for name in _columns(item))]))]


def _title(item: Any) -> str:
    settings = {
        key: value
        for key, value in item.configuration.kwargs.items()
        if key not in ("batch_id", "result_format")
    }
    return f"{item.expectation_type}({', '.join(f'{key}={value}' for key, value in settings.items())})"


def _is_warning(item: Any) -> bool:
    return item.severity.value != "critical"


def _exception_message(info: dict[str, Any]) -> str:
    """The exception is either at the top, or under the metric that raised it."""
    entries = [info] if "raised_exception" in info else list(info.values())
    return next((str(entry["exception_message"]) for entry in entries if entry["raised_exception"]), "")


def _files(table: Table) -> str:
    return ", ".join(table.origins) or f"The {table.kind} table"
