"""What each topic adds to an assessment."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Part:
    """``figures`` join the concept's summary row, and ``table`` holds the detail.

    A warning is one sentence with its remedy. Those in ``decisive`` could turn a verdict, those in
    ``warnings`` could move a figure that matters, and ``cautions`` are worth knowing.
    """

    table: pd.DataFrame | None = None
    figures: dict[str, Any] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    decisive: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
