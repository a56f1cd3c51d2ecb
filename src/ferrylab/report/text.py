"""Numbers and tables as readable text."""

import re
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def readable(value: Any) -> str:
    """A cell with about four significant figures."""
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(map(readable, value))
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Real) and not isinstance(value, Integral):
        return f"{value:.0f}" if 1000 <= abs(float(value)) < 1e9 else f"{value:.4g}"
    return _CONTROL_CHARACTERS.sub(" ", str(value))


def text_table(frame: pd.DataFrame) -> str:
    """Aligned columns: numbers to the right, text to the left."""
    columns = []
    for name, values in frame.items():
        cells = [readable(name), *map(readable, values)]
        width = max(map(len, cells))
        numeric = pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))
