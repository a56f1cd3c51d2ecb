"""The year of a date, however its day and month are written."""

import re

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_YEAR_FIRST = r"(\d{4})[-/.](?:0?[1-9]|1[0-2])(?:[-/.]\d{1,2})?(?:[ t][\d:]+)?"
_YEAR_LAST = rf"(?:(?:\d{{1,2}}|{_MONTH})(?:[-/. ]|[.,] )){{1,2}}(\d{{4}})"
_DATE = re.compile(f"{_YEAR_FIRST}|{_YEAR_LAST}")


def year_of(cell: str) -> int | None:
    """2021 for 2021-05-01, 1.5.2021, 05/2021 and May 2021. None for anything but one date."""
    date = _DATE.fullmatch(cell.strip().lower())
    return int(date[1] or date[2]) if date else None
