"""What an assessment draws on in a workspace."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.options import ReadOptions
from ferrylab.io.store import load_tables
from ferrylab.models.predictor import Predictor
from ferrylab.studies.file_names import FLEET_FILE, FUNCTIONS_FILE, TANK_COMPARISON_FILE
from ferrylab.workspace.champions import load_champion
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import options_for_file


@dataclass(frozen=True)
class Sources:
    """Each is read when it is first needed. ``folder`` is where the concepts' own file lies."""

    workspace: Workspace
    folder: Path = Path()

    @cached_property
    def power_model(self) -> Predictor:
        return load_champion(self.workspace, "power")

    @cached_property
    def fleet(self) -> pd.DataFrame:
        path = self.workspace.study_folder("power") / FLEET_FILE
        if not path.is_file():
            raise InputError(
                f"reports/power/{FLEET_FILE} is missing: `ferrylab run --study power` writes it."
            )
        return _read_own_csv(path, "name")

    @property
    def transfer_functions(self) -> Path:
        return self.workspace.study_folder("seakeeping") / FUNCTIONS_FILE

    @cached_property
    def tank_offsets(self) -> pd.DataFrame | None:
        """The offsets that the hull study last read."""
        folder = self.workspace.tables_folder("hull")
        table = load_tables(folder).get("offsets") if folder.is_dir() else None
        return None if table is None else table.frame

    @cached_property
    def tank_runs(self) -> pd.DataFrame:
        """``hull, froude, measured_n`` of the resistance runs that the hull study could use."""
        path = self.workspace.study_folder("hull") / TANK_COMPARISON_FILE
        runs = _read_own_csv(path, "hull") if path.is_file() else pd.DataFrame()
        runs = runs.reindex(columns=["hull", "froude", "measured_n", "problem"])
        return runs[runs["problem"].isna()]

    def offsets_file(self, name: str) -> tuple[Path, ReadOptions]:
        """A file beside the concepts, or in the workspace or its data/, and what params.yaml says of it."""
        for folder in (self.folder, self.workspace.root, self.workspace.data):
            if (path := (folder / name).resolve()).is_file():
                return path, options_for_file(self.workspace, path)
        raise InputError(
            f"there is no file {name} beside the concepts or in the workspace. Correct or remove it."
        )


def _read_own_csv(path: Path, text: str) -> pd.DataFrame:
    """A table that a study wrote, without the apostrophes that guard its ``text`` column in spreadsheets."""
    table = pd.read_csv(path, dtype={text: "str"}, keep_default_na=False, na_values=[""], encoding="utf-8")
    return table.assign(**{text: table[text].str.replace(r"^'(\s*[=+@-])", r"\1", regex=True)})
