"""Where things lie in a workspace."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from ferrylab.errors import InputError


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def find_or_none(cls) -> Workspace | None:
        """The workspace in ``FERRYLAB_WORKSPACE``, else the nearest one at or above the current folder."""
        named = os.environ.get("FERRYLAB_WORKSPACE")
        for folder in [Path(named).resolve()] if named else [Path.cwd(), *Path.cwd().parents]:
            if (folder / "params.yaml").is_file() and (folder / "dvc.yaml").is_file():
                return cls(folder)
        return None

    @classmethod
    def find(cls) -> Workspace:
        workspace = cls.find_or_none()
        if workspace is None:
            place = os.environ.get("FERRYLAB_WORKSPACE") or Path.cwd()
            raise InputError(
                f"{place} is not in a workspace (no params.yaml beside a dvc.yaml). "
                "Change to one, or make one with `ferrylab init DIR`."
            )
        return workspace

    @property
    def params(self) -> Path:
        return self.root / "params.yaml"

    @property
    def data(self) -> Path:
        return self.root / "data"

    @property
    def data_pointer(self) -> Path:
        return self.root / "data.dvc"

    @property
    def data_memo(self) -> Path:
        """What data/ held when it was last versioned."""
        return self.state / "data.json"

    @property
    def displaced(self) -> Path:
        """Files that a change of version took out of data/. Only the user deletes them."""
        return self.root / "displaced"

    @property
    def stages(self) -> Path:
        return self.root / "dvc.yaml"

    @property
    def expectations(self) -> Path:
        return self.root / "expectations"

    @property
    def build(self) -> Path:
        """Intermediate files, safe to delete."""
        return self.root / "build"

    @property
    def ingest_revision(self) -> Path:
        """What the ingest stage depends on, the data's version included."""
        return self.build / "revisions" / "ingest.json"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def state(self) -> Path:
        """Locks, logs and Prefect's home, safe to delete when nothing runs."""
        return self.root / ".ferrylab"

    @property
    def tracking_database(self) -> Path:
        return self.root / "mlflow.db"

    @property
    def tracking_artifacts(self) -> Path:
        return self.root / "mlruns"

    def tables_folder(self, study: str) -> Path:
        return self.build / "tables" / study

    def study_folder(self, study: str) -> Path:
        return self.reports / study

    def champions_folder(self, study: str) -> Path:
        return self.root / "champions" / study
