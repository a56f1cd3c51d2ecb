"""JSON and CSV, with users' text kept as text."""

import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ferrylab.files import write_text

if TYPE_CHECKING:
    import pandas as pd

_RUNS_AS_FORMULA = re.compile(r"(?!-[\d.]+$)(\s*[=+@]|\s*-.|[\t\r])")
_MANY_ROWS = 5000
_PLAIN_TYPES = {"float64", "int64", "bool", "str"}


def plain(value: Any) -> Any:
    """``value`` in JSON's own types: arrays become lists, and NaN and infinity become None."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value


def records(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    return plain(frame.astype(object).where(frame.notna(), None).to_dict("records"))


def write_json(path: Path, value: Any, indent: int | None = 1) -> None:
    write_text(path, json.dumps(plain(value), indent=indent, ensure_ascii=False) + "\n")


def read_json(path: Path) -> Any:
    """The content of a file that can be made again: None if it is absent or damaged."""
    try:
        return json.loads(path.read_text(encoding="utf-8"))
    except (FileNotFoundError, ValueError):
        return None


def csv_text(frame: "pd.DataFrame") -> str:
    """CSV at full precision. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if len(frame) > _MANY_ROWS and frame.shape[1] > 1 and set(map(str, frame.dtypes)) <= _PLAIN_TYPES:
        return _long_csv_text(frame)
    safe = frame.copy()
    for name in frame.select_dtypes(include=["object", "str"]):
        cells = frame[name]
        distinct = {cell for cell in cells.tolist() if isinstance(cell, str)}
        risky = {text: _as_text(text) for text in distinct if _as_text(text) != text}
        if risky:
            safe[name] = [risky.get(cell, cell) if isinstance(cell, str) else cell for cell in cells]
    safe.columns = [_as_text(str(name)) for name in frame.columns]
    return safe.to_csv(index=False, lineterminator="\n")


def _long_csv_text(frame: "pd.DataFrame") -> str:
    """The same cells, several times faster: Arrow spells the floats, and each other value is spelled once."""
    import pyarrow as pa
    import pyarrow.compute as pc

    def cells(values: "pd.Series") -> Any:
        if values.dtype == "float64":
            digits = pa.array(values, from_pandas=True).cast(pa.string())
            return pc.replace_substring_regex(digits, r"^(-?\d+)$", r"\1.0").fill_null("")
        codes, distinct = values.factorize()
        return pa.array([*map(_cell, distinct.tolist()), ""]).take(codes % (len(distinct) + 1))

    rows = pc.binary_join_element_wise(*(cells(values) for _, values in frame.items()), ",")
    return "\n".join([",".join(_cell(str(name)) for name in frame.columns), *rows.to_pylist(), ""])


def _cell(value: Any) -> str:
    text = _as_text(value) if isinstance(value, str) else str(value)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n]', text) else text


def write_csv(path: Path, frame: "pd.DataFrame") -> None:
    write_text(path, csv_text(frame))


def _as_text(text: str) -> str:
    return "'" + text if _RUNS_AS_FORMULA.match(text) else text
