"""The columns of a Parquet file."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.cells import Body, Piece

_SPLIT = "Split it, or leave out columns."
_BATCH_ROWS = 250_000


def read_parquet(path: Path, file: str) -> tuple[list[str], Body]:
    """Headers and cells. Rows are numbered as in a spreadsheet, where the header is row 1."""
    from pyarrow.parquet import ParquetFile  # slow to import, and most files are text

    try:
        with ParquetFile(path) as source:
            _check_size(source.metadata, file)
            headers = [name for name in source.schema_arrow.names if not name.startswith("__index_level_")]
            body, line = Body(len(headers)), 2
            for batch in source.iter_batches(_BATCH_ROWS):
                columns = zip(batch.schema.names, batch.columns, strict=True)
                pieces = [_piece(column) for name, column in columns if name in headers]
                body.add(pieces, range(line, line + len(batch)))
                line += len(batch)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{file}: it is not a readable Parquet file ({error}). Save it again.") from error
    return [header.strip() for header in headers], body


def _check_size(metadata: "pa.parquet.FileMetaData", file: str) -> None:
    size = sum(metadata.row_group(i).total_byte_size for i in range(metadata.num_row_groups))
    limits.check_bytes(file, "its unpacked size", size, limits.PARQUET_UNPACKED_BYTES, _SPLIT)
    limits.check_count(file, "columns", metadata.num_columns, limits.COLUMNS, _SPLIT)
    limits.check_count(file, "cells", metadata.num_rows * metadata.num_columns, limits.PARQUET_CELLS, _SPLIT)


def _piece(column: pa.Array) -> Piece:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_float32(column.type) or pa.types.is_decimal(column.type):
        column = column.cast(pa.string()).cast(pa.float64())  # 5.95 stays 5.95, not 5.949999809
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
        return Piece(None, column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
    if pa.types.is_nested(column.type):
        column = pa.array([None if cell is None else str(cell) for cell in column.to_pylist()], pa.string())
    return Piece(pc.utf8_trim_whitespace(column.cast(pa.string()).fill_null("")), None)
