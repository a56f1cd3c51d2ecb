"""What each topic adds to an assessment."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Part:
    """``figures`` join the concept's summary row, and ``table`` holds the detail."""

    table: pd.DataFrame | None = None
    figures: dict[str, Any] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
