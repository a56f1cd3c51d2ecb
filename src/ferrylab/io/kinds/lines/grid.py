"""A grid of half-breadths as it is written: its two axes, which of them is the length, and its cells."""

import re
from dataclasses import dataclass

import numpy as np

from ferrylab.errors import InputError
from ferrylab.io.catalogue.offsets import KIND
from ferrylab.io.kinds.lines.notation import Label, counts_stations, feet, label, placed, without_hyphens
from ferrylab.io.table import Problem, Table
from ferrylab.io.tables.checks import describe
from ferrylab.io.tables.headers import key
from ferrylab.io.tables.names import find_column
from ferrylab.io.tables.sheet import Sheet
from ferrylab.io.values import units

_HEIGHTS = re.compile(r"(z|wl|waterline|height).*")
_ALONG = re.compile(r"(x|st|section|ordinate|frame).*")
_SCALE_ROW = re.compile(r"max|scale", re.IGNORECASE)
_SAMPLE_ROWS = 200
_CLEAR_HUMP = 0.15


@dataclass(frozen=True)
class Axis:
    """``title`` is the text of the corner cell."""

    labels: list[Label]
    values: np.ndarray
    unit: str | None
    title: str = ""

    @property
    def words(self) -> set[str]:
        return {key(item.word) for item in self.labels if item.word}

    def at(self, name: str) -> float | None:
        return next(
            (float(v) for item, v in zip(self.labels, self.values, strict=True) if item.name == name), None
        )


@dataclass(frozen=True)
class Grid:
    """``cells`` has a row a station, and NaN for a blank or dash. ``rows`` and ``headers`` locate them."""

    stations: Axis
    heights: Axis
    cells: np.ndarray
    written: np.ndarray
    rows: np.ndarray
    headers: np.ndarray
    unit: str | None
    is_in_eighths: bool


def is_grid(sheet: Sheet) -> bool:
    """Whether there are numbers under a run of stations or waterlines, beside a first column."""
    across = _across(sheet)
    if len(across) < 2 or 2 * len(across) < len(sheet.headers):
        return False
    steps = np.diff([item.value for item in across.values() if np.isfinite(item.value)])
    in_order = len(steps) > 0 and bool((steps > 0).all() or (steps < 0).all())
    return in_order and any(_holds_labels(sheet, h) for h in sheet.headers[:2] if h not in across)


def read_grid(sheet: Sheet, table: Table) -> Grid:
    across = _across(sheet)
    corner, headers = _corner(sheet, across), list(across)
    texts = sheet.text(corner).fillna("").to_numpy()
    body = np.arange(len(sheet)) >= (not sheet.has_header)
    is_scale = sheet.text(sheet.headers[0]).str.contains(_SCALE_ROW, na=False).to_numpy()
    written = np.column_stack([sheet.text(header).fillna("").to_numpy() for header in headers])
    cells, in_eighths = _cells(sheet, headers, written, table)
    cells = _scaled(sheet, cells, is_scale, table)
    found = [label(text, number) for text, number in zip(texts, sheet.numbers(corner)[0], strict=True)]
    unlabelled = body & ~is_scale & np.array([item is None for item in found])
    reason = "is no station or waterline; give this row's position as a number"
    named = {problem.row for problem in sheet.row_problems}
    table.problems += [
        Problem(sheet.file, int(sheet.rows[i]), corner, texts[i], reason)
        for i in np.flatnonzero(unlabelled & ~np.isnan(cells).all(axis=1))
        if sheet.rows[i] not in named
    ]
    _excuse_totals(table)
    kept = body & ~is_scale & ~unlabelled & ~np.isin(sheet.rows, [row or 0 for row in named])
    if kept.sum() < 2 or not (cells[kept] > 0).any():
        cause = describe(table.problems[0]) if table.problems else f"{sheet.file}: the grid is empty"
        raise InputError(f"{cause}. No row of the grid can be read: correct its header or fill it in.")
    labels = without_hyphens(
        [item for item, keep in zip(found, kept, strict=True) if keep and item], texts[kept]
    )
    stated = unit if (unit := sheet.units.get(corner)) and units.find(unit) else None
    title = sheet.written(corner) if sheet.has_header else texts[0]
    axes = [_axis(labels, stated, title), _axis([*across.values()], None, title)]
    table.problems += _out_of_order(sheet.file, corner, axes[0].values, texts[kept], sheet.rows[kept])
    names = [sheet.written(h) if sheet.has_header else h for h in headers]
    layers = [cells[kept], written[kept], *np.broadcast_arrays(sheet.rows[kept, None], np.array(names))]
    turned = _stations_run_across(sheet.file, title, axes[0], axes[1], cells[kept])
    _note_layout(sheet, (corner, *headers), turned, table)
    unit = "ft" if in_eighths else sheet.units.get(headers[0])
    stations, heights = axes[::-1] if turned else axes
    cells, written, rows, places = (layer.T if turned else layer for layer in layers)
    return Grid(stations, heights, cells, written, rows, places, unit, in_eighths)


def _excuse_totals(table: Table) -> None:
    """A row of totals is no station, so the hull is whole without it."""
    totals = [problem for problem in table.problems if problem.problem.startswith("sums up")]
    table.notes += [
        f"{problem.file}: row {problem.row} sums up others, and is not used." for problem in totals
    ]
    table.problems = [problem for problem in table.problems if problem not in totals]


def _across(sheet: Sheet) -> dict[str, Label]:
    """Each header after the first that names a waterline or a station."""
    if not sheet.has_header:
        return _first_row_as_header(sheet)
    pairs = zip(sheet.headers[1:], sheet.header_numbers()[1:], strict=True)
    found = {header: item for header, number in pairs if (item := label(sheet.written(header), number))}
    return dict(zip(found, without_hyphens([*found.values()], [*map(sheet.written, found)]), strict=True))


def _first_row_as_header(sheet: Sheet) -> dict[str, Label]:
    """A grid with 0 in its corner, or words down its side, is told by its order and its shape."""
    if not (5 <= len(sheet) <= 5 * _SAMPLE_ROWS and 4 <= len(sheet.headers) <= _SAMPLE_ROWS):
        return {}
    if not all(map(sheet.is_numeric, sheet.headers[1:])):
        return {}
    corner, *down = (label(text) for text in sheet.text(sheet.headers[0]).fillna(""))
    steps = np.diff([item.value for item in down if item and np.isfinite(item.value)])
    if (corner and corner.value != 0) or 2 * len(steps) < len(down) or abs(np.sign(steps).mean()) < 0.8:
        return {}
    numbers = np.column_stack([sheet.numbers(header)[0] for header in sheet.headers[1:]])
    cells = np.nan_to_num(numbers[1:])
    if np.isnan(numbers[0]).any() or cells.min() < 0 or max(_hump(cells), _hump(cells.T)) < _CLEAR_HUMP:
        return {}
    return {header: Label(float(value)) for header, value in zip(sheet.headers[1:], numbers[0], strict=True)}


def _holds_labels(sheet: Sheet, header: str) -> bool:
    if sheet.is_numeric(header):
        return True
    texts = sheet.text(header)[:_SAMPLE_ROWS].dropna()
    return 2 * sum(label(text) is not None for text in texts) > len(texts) > 0


def _corner(sheet: Sheet, across: dict[str, Label]) -> str:
    """The column that labels the rows: x where it stands beside station names, and otherwise the first."""
    others = [h for h in sheet.headers[1 : sheet.headers.index([*across][-1])] if h not in across]
    if _is_position(sheet.headers[0]):
        others = [header for header in others if not counts_stations(header)]
    for header in filter(sheet.is_numeric, others):
        if not _is_position(header):
            raise InputError(
                f"{sheet.file}, column {header!r}: it lies inside the grid, but its header is no waterline "
                "or station. Head it with its height or position, or move it to the right of the grid."
            )
    return next(filter(sheet.is_numeric, others), sheet.headers[0])


def _is_position(header: str) -> bool:
    match = find_column(header, KIND)
    return match is not None and match.column.name == "x_m"


def _axis(labels: list[Label], unit: str | None, title: str) -> Axis:
    """Labels in several units, such as 6 in and 1 ft, are brought to the first."""
    own = next((item.unit for item in labels if item.unit), unit)
    sizes = [units.factor(item.unit, own) if item.unit and own else 1 for item in labels]
    labels = [item._replace(value=item.value * (size or 1)) for item, size in zip(labels, sizes, strict=True)]
    return Axis(labels, placed(labels), own, title)


def _cells(sheet: Sheet, headers: list[str], written: np.ndarray, table: Table) -> tuple[np.ndarray, bool]:
    """The numbers, and whether they are feet, inches and eighths."""
    lengths = np.vectorize(feet, otypes=[float])(written)
    if 2 * np.isfinite(lengths).sum() > np.count_nonzero((written != "") & (written != "0")):
        lengths[written == "0"] = 0
        reason = "is not feet, inches (0 to 11) and eighths (0 to 7), as the other cells are"
        table.problems += [
            Problem(sheet.file, int(sheet.rows[row]), headers[column], written[row, column], reason)
            for row, column in np.argwhere(np.isnan(lengths) & (written != ""))
        ]
        return lengths, True
    read = [sheet.numbers(header) for header in headers]
    table.problems += [problem for _, problems in read for problem in problems]
    return np.column_stack([values for values, _ in read]), False


def _scaled(sheet: Sheet, cells: np.ndarray, is_scale: np.ndarray, table: Table) -> np.ndarray:
    """A row of maxima scales each column."""
    for index in np.flatnonzero(is_scale).tolist():
        row, name = sheet.rows[index], sheet.text(sheet.headers[0])[index]
        if np.isnan(cells[index]).any():
            raise InputError(f"{sheet.file}, row {row}: a column lacks its scale. Fill the row in.")
        cells = cells * cells[index]
        table.notes.append(f"{sheet.file}: each column is scaled by row {row}, {name!r}.")
    return cells


def _out_of_order(
    file: str, column: str, values: np.ndarray, texts: np.ndarray, rows: np.ndarray
) -> list[Problem]:
    """The label that alone breaks a run, as 55 does for 5.5. Rows in no order at all will do."""

    def is_run(numbers: np.ndarray) -> bool:
        return bool((np.diff(numbers) > 0).all() or (np.diff(numbers) < 0).all())

    if len(values) < 6 or len(values) > _SAMPLE_ROWS or is_run(values):
        return []
    odd = [i for i in range(len(values)) if is_run(np.delete(values, i))]
    odd.sort(key=lambda i: abs(values[i] - np.median(values[max(i - 2, 0) : i + 3])))
    reason = "is out of order among the other rows; correct it, or move the row to its place"
    return [Problem(file, int(rows[i]), column, texts[i], reason) for i in odd[-1:]]


def _hump(cells: np.ndarray) -> float:
    """How far the breadth falls off towards both the first and the last row, as it does along a hull."""
    means = np.nan_to_num(cells).clip(0, np.nanpercentile(cells, 95)).mean(axis=1)
    return float(1 - max(means[0], means[-1]) / means.max()) if means.max() > 0 else 0.0


def _stations_run_across(file: str, title: str, down: Axis, across: Axis, cells: np.ndarray) -> bool:
    """The labels tell, then the shape, and then the spans: a hull is far longer than it is deep."""
    hump = _hump(cells.T) - _hump(cells)
    said = _said_to_run_across(title, down, across)
    if said is None:
        return hump > 0 if abs(hump) > _CLEAR_HUMP else bool(np.ptp(across.values) > 2 * np.ptp(down.values))
    if (-hump if said else hump) > 2 * _CLEAR_HUMP and _hump(cells.T if said else cells) < _CLEAR_HUMP / 3:
        stations, heights = ("across", "down") if said else ("down", "across")
        raise InputError(
            f"{file}: the grid looks transposed. Its labels say that stations run {stations}, but the hull "
            f"tapers at both ends {heights} the table. Correct the labels."
        )
    return said


def _said_to_run_across(title: str, down: Axis, across: Axis) -> bool | None:
    for axis, is_across in ((across, True), (down, False)):
        if any(item.is_station or item.is_height for item in axis.labels):
            return any(item.is_station for item in axis.labels) == is_across
    words = [key(word) for word in re.split(r"[\s\\/|]+", title)]
    along, heights = (any(map(pattern.fullmatch, words)) for pattern in (_ALONG, _HEIGHTS))
    return None if along == heights else heights


def _note_layout(sheet: Sheet, used: tuple[str, ...], turned: bool, table: Table) -> None:
    if unused := [header for header in sheet.headers if header not in used]:
        listed = ", ".join(map(repr, unused))
        table.notes.append(f"{sheet.file}: {listed} is no part of the grid, and is not used.")
    layout = "waterlines down and stations across" if turned else "stations down and waterlines across"
    first = "" if sheet.has_header else " Its first row is the header."
    table.notes.append(f"{sheet.file}: read as a grid of half-breadths, with {layout}.{first}")
