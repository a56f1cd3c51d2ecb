"""How large a file may be. Each limit is checked before the work that it guards."""

from ferrylab.errors import InputError

FILE_BYTES = 2_000_000_000
WORKBOOK_UNPACKED_BYTES = 200_000_000
XLS_BYTES = 50_000_000
YAML_BYTES = 1_000_000
PARQUET_UNPACKED_BYTES = 2_000_000_000
WORKBOOK_CELLS = 10_000_000
PARQUET_CELLS = 250_000_000
COLUMNS = 16_384
LINE_BYTES = 1_000_000


def check_bytes(file: str, what: str, size: int, limit: int, remedy: str) -> None:
    if size > limit:
        raise InputError(
            f"{file}: {what} is {size / 1e6:,.0f} MB, over the limit of {limit / 1e6:,.0f} MB. {remedy}"
        )


def check_count(file: str, what: str, count: int, limit: int, remedy: str) -> None:
    if count > limit:
        raise InputError(f"{file}: it has more {what} than the limit of {limit:,}. {remedy}")
