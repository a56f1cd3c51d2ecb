"""The power of one engine, which must not pass for the ship's."""

import numpy as np

from ferrylab.errors import InputError
from ferrylab.io.catalogue.column import Kind
from ferrylab.io.table import SOURCE_ROW, Table
from ferrylab.io.tables.checks import problems_at
from ferrylab.io.tables.headers import key
from ferrylab.io.tables.names import CANONICAL, EACH, Match
from ferrylab.io.tables.proportions import Figures
from ferrylab.io.tables.sheet import Sheet

_TOTAL, _EACH, _COUNT = "main_power_kw", "power_per_engine_kw", "n_main_engines"
_SAYS_TOTAL = ("total", "installed", "propulsion")
_SUM = r"\d\s*[x×*+]\s*\d|[a-zA-Z]\s*[x×+]\s*\d"


def settle_engine_power(sheet: Sheet, matches: dict[str, Match], kind: Kind, table: Table) -> None:
    """Turn a power per engine into the total, or doubt a total that looks like one engine's."""
    if _EACH in table.frame and kind.column(_EACH):
        _multiply(sheet, matches.get(_EACH), table)
    elif _TOTAL in matches and EACH.search(header := matches[_TOTAL].header):
        table.warnings.append(
            f"{sheet.file}: {header!r} is read as the power of all engines, against its name. If it is that "
            f"of one, use --column '{header}={_EACH}' (columns in params.yaml)."
        )
    elif _TOTAL in matches and _COUNT in table.frame:
        table.warnings += _doubts(sheet, matches[_TOTAL], kind, table)


def _multiply(sheet: Sheet, match: Match | None, table: Table) -> None:
    """A stated total stands. A cell such as "4 x 8000" is a total already."""
    frame, header = table.frame, match.header if match else _EACH
    total, count = frame.reindex(columns=[_TOTAL, _COUNT]).to_numpy(float).T
    if match:
        count = np.where(sheet.text(header).str.contains(_SUM), 1, count)
    is_needed = np.isnan(total) & frame[_EACH].notna().to_numpy()
    if _TOTAL not in frame and np.isnan(count).all():
        raise InputError(
            f"{sheet.file}, column {header!r}: it is the power of one engine, and no column says how many "
            f"there are. Name one with --column 'HEADER={_COUNT}', or use --set {_COUNT}=N (columns and "
            "constants in params.yaml)."
        )
    uncounted = np.flatnonzero(is_needed & np.isnan(count))
    table.problems += problems_at(frame, uncounted, _EACH, f"needs {_COUNT} beside it")
    product = frame.pop(_EACH).to_numpy() * count
    frame[_TOTAL] = np.where(is_needed, product, total)
    if is_needed.any():
        table.notes.append(f"{sheet.file}: {_TOTAL} is {header!r} times the number of engines.")
    if len(differing := frame[SOURCE_ROW][np.abs(product / total - 1) > 0.02]):
        table.warnings.append(
            f"{sheet.file}, row {differing.iloc[0]}: {header!r} times the number of engines is not the "
            f"stated {_TOTAL}, which is used. That holds for {len(differing)} row(s)."
        )


def _doubts(sheet: Sheet, match: Match, kind: Kind, table: Table) -> list[str]:
    """Whether most ships of several engines would be more usual with the power multiplied."""
    if match.rank <= CANONICAL or any(word in key(match.header) for word in _SAYS_TOTAL):
        return []
    count = table.frame[_COUNT].to_numpy(float)
    for column, proportion, ratio in Figures(table.frame, kind).ratios():
        if column.name == _TOTAL and proportion.usual:
            rows = (count > 1) & np.isfinite(ratio) & ~sheet.text(match.header).str.contains(_SUM).to_numpy()
            is_nearer = ratio[rows] ** 2 * count[rows] < np.prod(proportion.usual)  # on logarithms
            if 2 * is_nearer.sum() > rows.sum():
                return [
                    f"{sheet.file}: {match.header!r} is read as the power of all engines, but suits these "
                    f"ships better as that of one. Say which, with --column '{match.header}={_EACH}' or "
                    f"'{match.header}={_TOTAL}' (columns in params.yaml)."
                ]
    return []
