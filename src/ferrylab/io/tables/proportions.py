"""Whether the figures of a row fit each other, and what that proves about a cell such as 20.000."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.io.catalogue.column import Column, Kind, Proportion
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW
from ferrylab.io.values.number_column import Parsed


class Figures:
    """A table's numbers, without those that are known to be wrong: one slip then gives one problem."""

    def __init__(self, columns: pd.DataFrame | Mapping[str, Any], kind: Kind) -> None:
        self._columns, self._kind = columns, kind
        self._values: dict[tuple[str, ...], np.ndarray | None] = {}

    def ratios(self) -> Iterator[tuple[Column, Proportion, np.ndarray]]:
        """Each proportion that the table has the columns for, with its value in each row or NaN."""
        if not self._kind.column("dwt_t"):  # a tank model or a demihull may have any proportions
            return
        for column in self._kind.columns:
            for proportion in column.proportions:
                values = self._first_known((column.name,))
                if values is not None and (size := self._size(proportion)) is not None:
                    ratio = values / size
                    yield column, proportion, ratio
                    if (is_wrong := proportion.excludes(ratio)).any():
                        self._forget(column.name, is_wrong)

    def verdict(self, column: Column, values: np.ndarray) -> np.ndarray:
        """For each row, -1 if ``values`` cannot be those of ``column``, 1 if they fit, 0 if nothing tells."""
        low, high = column.bounds
        is_wrong, is_tested = (values < low) | (values > high), np.zeros(len(values), bool)
        for proportion in column.proportions:
            if (size := self._size(proportion)) is not None:
                is_wrong |= proportion.excludes(values / size)
                is_tested |= np.isfinite(values / size)
        return np.where(is_wrong, -1, is_tested)

    def _size(self, proportion: Proportion) -> np.ndarray | None:
        size = None
        for names, power in proportion.over:
            if (values := self._first_known(names)) is None:
                return None
            factor = values if power == 1 else values**power
            size = factor if size is None else size * factor
        return size

    def _first_known(self, names: tuple[str, ...]) -> np.ndarray | None:
        if names not in self._values:
            known = None
            for name in names:
                if name in self._columns and (column := self._kind.column(name)):
                    values, (low, high) = np.asarray(self._columns[name], float), column.bounds
                    values = np.where((values >= low) & (values <= high), values, np.nan)
                    known = values if known is None else np.where(np.isnan(known), values, known)
            self._values[names] = known
        return self._values[names]

    def _forget(self, name: str, rows: np.ndarray) -> None:
        for names, values in self._values.items():
            if name in names and values is not None:
                self._values[names] = np.where(rows, np.nan, values)


def misfit_reason(proportion: Proportion, ratio: float, low: float | None, high: float | None) -> str:
    """Completes a sentence that starts with the offending value."""
    side, bound = ("below", low) if low is not None and ratio <= low else ("above", high)
    others = ", ".join("length" if "lpp_m" in names else names[0] for names, _ in proportion.over)
    return (
        f"does not fit the ship's {others}: {proportion.formula} is {ratio:.2g}, {side} {bound:g}; "
        "check these values, their units and their columns"
    )


def unusual_figures(frame: pd.DataFrame, kind: Kind) -> Iterator[str]:
    """A warning for each proportion in which some rows are possible, but unlike any known ferry."""
    for column, proportion, ratio in Figures(frame, kind).ratios():
        if proportion.usual:
            low, high = proportion.usual
            rows = np.flatnonzero(((ratio < low) | (ratio > high)) & ~proportion.excludes(ratio))
            if len(rows):
                first = frame.iloc[rows[0]]
                yield (
                    f"{first[SOURCE_FILE]}, row {first[SOURCE_ROW]}, {column.name}: {first[column.name]:g} "
                    f"is used, but is unusual for such a ship: {proportion.formula} is {ratio[rows[0]]:.2g}, "
                    f"where ferries have {low:g} to {high:g}. Check the figures and their units."
                ) + f" So it is in {len(rows) - 1} more row(s)." * (len(rows) > 1)


def proven_reading(readings: tuple[Parsed, Parsed], column: Column, others: Figures) -> Parsed | None:
    """Of a column read with each decimal mark, the numbers that fit their rows; None if that is not clear.

    A row that does not tell follows those that do, if they agree.
    """
    first, second = readings
    small, large = np.fmin(first.values, second.values), np.fmax(first.values, second.values)
    is_open = small < large
    as_small, as_large = others.verdict(column, small), others.verdict(column, large)
    is_small, is_large = is_open & (as_small - as_large == 2), is_open & (as_large - as_small == 2)
    if is_small.any() != is_large.any():
        first.values = large if is_large.any() else small
    elif is_open.any() and np.array_equal(is_small | is_large, is_open):
        first.values = np.where(is_large, large, small)
    else:
        return None
    return first
