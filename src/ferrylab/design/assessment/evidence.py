"""What an assessment draws on beyond the ship itself."""

from pathlib import Path
from typing import Protocol

import pandas as pd

from ferrylab.io.options import ReadOptions
from ferrylab.models.predictor import Predictor


class Evidence(Protocol):
    """``workspace.sources.Sources`` gives a workspace's."""

    @property
    def untrained(self) -> str:
        """Why there is no ``power_model``, and what would make one. Empty if there is."""

    @property
    def power_model(self) -> Predictor: ...
    @property
    def fleet(self) -> pd.DataFrame: ...
    @property
    def transfer_functions(self) -> Path: ...
    @property
    def tank_offsets(self) -> pd.DataFrame | None: ...
    @property
    def tank_runs(self) -> pd.DataFrame: ...
    def offsets_file(self, name: str) -> tuple[Path, ReadOptions]: ...
