"""Tables between the pipeline's stages. Equal tables give equal bytes, so unchanged studies are skipped."""

import json
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from ferrylab.errors import InputError
from ferrylab.files import replacing
from ferrylab.io.table import Problem, Table
from ferrylab.io.writing import write_json

_FORMAT_VERSION = 1


def save_table(table: Table, folder: Path, name: str | None = None) -> None:
    """Write ``<name>.parquet`` and then ``<name>.json``. The name defaults to the table's kind."""
    name = name or table.kind
    columns = pa.Table.from_pandas(table.frame, preserve_index=False).replace_schema_metadata()
    with replacing(folder / f"{name}.parquet") as draft:
        pyarrow.parquet.write_table(columns.combine_chunks(), draft)
    about = {
        "format_version": _FORMAT_VERSION,
        "kind": table.kind,
        "origins": table.origins,
        "units": table.units,
        "notes": table.notes,
        "warnings": table.warnings,
        "problems": [vars(problem) for problem in table.problems],
    }
    write_json(folder / f"{name}.json", about)


def load_tables(folder: Path) -> dict[str, Table]:
    """The tables that were saved whole in a folder, by name."""
    saved = [path for path in sorted(folder.glob("[!.]*.parquet")) if path.with_suffix(".json").is_file()]
    return {path.stem: _load(path) for path in saved}


def _load(path: Path) -> Table:
    about = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    if about["format_version"] > _FORMAT_VERSION:
        raise InputError(f"{path}: a newer ferrylab wrote it. Upgrade, or run the pipeline again.")
    problems = [Problem(**problem) for problem in about["problems"]]
    return Table(
        about["kind"],
        pd.read_parquet(path),
        problems,
        about["notes"],
        about["origins"],
        about.get("units", {}),
        about.get("warnings", []),
    )
