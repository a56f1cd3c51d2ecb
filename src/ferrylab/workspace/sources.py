"""What an assessment draws on in a workspace."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path

import pandas as pd

from ferrylab.design.particulars import length_m
from ferrylab.errors import InputError
from ferrylab.io.kinds.concepts import find_file
from ferrylab.io.options import ReadOptions
from ferrylab.io.store import load_tables
from ferrylab.models.predictor import Predictor
from ferrylab.sample import SAMPLE_DATA
from ferrylab.studies.file_names import FLEET_FILE, FUNCTIONS_FILE, TANK_COMPARISON_FILE
from ferrylab.workspace.champions import load_champion, standing_with_copy
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import options_for_file


@dataclass(frozen=True)
class Sources:
    """Each is read when it is first needed. ``folder`` is where the concepts' own file lies.

    Without a workspace, or before its first run, there is no power model, and the fleet is the sample's.
    """

    workspace: Workspace | None
    folder: Path = Path()

    @cached_property
    def untrained(self) -> str:
        gain = "add the power that such ferries install, with its interval"
        if self.workspace is None:
            return f"there is no workspace here: `ferrylab init` and `ferrylab run` would {gain}"
        if standing_with_copy(self.workspace, "power") is None:
            return f"no model of installed power is trained: `ferrylab run --study power` would {gain}"
        return ""

    @cached_property
    def power_model(self) -> Predictor:
        if self.workspace is None:
            raise InputError(f"{self.untrained}.")
        return load_champion(self.workspace, "power")

    @cached_property
    def fleet(self) -> pd.DataFrame:
        if self.untrained:
            ships = _read_own_csv(SAMPLE_DATA / "ferries.csv", "name").assign(lpp_m=length_m)
            return ships.dropna(subset=["lpp_m", "beam_m", "draught_m", "dwt_t", "speed_kn", "main_power_kw"])
        path = self._result("power", FLEET_FILE)
        if not path.is_file():
            raise InputError(
                f"reports/power/{FLEET_FILE} is missing: `ferrylab run --study power` writes it."
            )
        return _read_own_csv(path, "name")

    @property
    def transfer_functions(self) -> Path:
        return self._result("seakeeping", FUNCTIONS_FILE)

    @cached_property
    def tank_offsets(self) -> pd.DataFrame | None:
        """The offsets that the hull study last read."""
        if self.workspace is None:
            return None
        folder = self.workspace.tables_folder("hull")
        table = load_tables(folder).get("offsets") if folder.is_dir() else None
        return None if table is None else table.frame

    @cached_property
    def tank_runs(self) -> pd.DataFrame:
        """``hull, froude, measured_n`` of the resistance runs that the hull study could use."""
        path = self._result("hull", TANK_COMPARISON_FILE)
        runs = _read_own_csv(path, "hull") if path.is_file() else pd.DataFrame()
        runs = runs.reindex(columns=["hull", "froude", "measured_n", "problem"])
        return runs[runs["problem"].isna()]

    def offsets_file(self, name: str) -> tuple[Path, ReadOptions]:
        """A file beside the concepts, or in the workspace or its data/, and what params.yaml says of it."""
        path = find_file(name, self.folders)
        return path, self._options(path) if self.workspace else ReadOptions()

    @cached_property
    def _options(self) -> Callable[[Path], ReadOptions]:
        """params.yaml is read once for a file, however many variants name it."""
        assert self.workspace is not None
        return cache(partial(options_for_file, self.workspace))

    @property
    def folders(self) -> list[Path]:
        """Where a file that a concept names is sought."""
        return [self.folder, *([self.workspace.root, self.workspace.data] if self.workspace else [])]

    def _result(self, study: str, name: str) -> Path:
        """Without a workspace, a path that is no file."""
        return self.workspace.study_folder(study) / name if self.workspace else Path(os.devnull)


def _read_own_csv(path: Path, text: str) -> pd.DataFrame:
    """A table that a study wrote, without the apostrophes that guard its ``text`` column in spreadsheets."""
    table = pd.read_csv(path, dtype={text: "str"}, keep_default_na=False, na_values=[""], encoding="utf-8")
    return table.assign(**{text: table[text].str.replace(r"^'(\s*[=+@-])", r"\1", regex=True)})
