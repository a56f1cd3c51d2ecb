"""What a run leaves behind for the report and for the next run."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from ferrylab.io.writing import plain, read_json, write_json
from ferrylab.studies.result import StudyResult
from ferrylab.workspace.layout import Workspace

RESULT_FILE = "result.json"
INTAKE_FILE = "intake.json"
DOCS_FOLDER = "docs"  # beside the intake: Great Expectations' Data Docs
RECORDS_FOLDER = "records"  # beside the intake: each raw record's plot and channel table
REJECTION_FILE = "rejection.txt"  # among a study's tables: why they cannot be used


class Status(BaseModel):
    """How a study's latest attempt ended. A rejected study had bad input; a skipped one had no data."""

    state: Literal["done", "skipped", "rejected", "failed"]
    message: str = ""
    fingerprint: str = ""

    @property
    def went_wrong(self) -> bool:
        return self.state in ("rejected", "failed")


class SavedResult(BaseModel):
    """A study's last good result. ``fingerprint`` covers the data, code and settings that gave it.

    It is ``judged`` once its best model has been considered for champion, which no experiment does.
    """

    format_version: Literal[1] = 1
    fingerprint: str
    finished: str
    provenance: dict[str, Any]
    decision: str
    result: StudyResult
    files: list[str]
    judged: bool = True


class FileEntry(BaseModel):
    """What became of one file in data/."""

    file: str
    kind: str = ""
    origin: str = ""
    state: Literal["read", "set aside", "unreadable", "ignored"] = "read"
    rows: int | None = None
    message: str = ""


class Intake(BaseModel):
    """The ingest step's account of data/. ``set_aside`` holds the first rows of set_aside.csv.

    ``warnings`` could change a decision, and ``notes`` are routine. ``docs`` names the Data Docs pages.
    """

    format_version: Literal[1] = 1
    fingerprint: str
    data_version: str
    files: list[FileEntry]
    notes: list[str]
    n_set_aside: int
    set_aside: list[dict[str, Any]]
    warnings: list[str] = []
    docs: list[str] = []


def deciding_metric(result: StudyResult) -> str:
    """The leaderboard's column that ranks it: empty if there is none."""
    columns = [key for row in result.leaderboard for key, value in row.items() if isinstance(value, float)]
    if result.candidate is not None and result.candidate.metric in columns:
        return result.candidate.metric

    def ascends(column: str) -> bool:
        values = [row[column] for row in result.leaderboard if isinstance(row.get(column), float)]
        return values == sorted(values)

    return next(filter(ascends, columns), columns[0] if columns else "")


def changes_in_words(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    """Such as ``target: power → drag``, for each entry that both have."""
    return [f"{key}: {before[key]} → {new}" for key, new in after.items() if before.get(key, new) != new]


def load_status(workspace: Workspace, study: str) -> Status | None:
    return _parsed(Status, read_json(workspace.build / "status" / f"{study}.json"))


def save_status(workspace: Workspace, study: str, status: Status, metrics: dict[str, Any]) -> None:
    update_json(workspace.build / "metrics" / f"{study}.json", metrics)
    update_json(workspace.build / "status" / f"{study}.json", status.model_dump())


def update_json(path: Path, value: Any) -> None:
    """Write only what has changed, so that DVC need not read the file again."""
    if read_json(path) != plain(value):
        write_json(path, value)


def load_result(workspace: Workspace, study: str) -> SavedResult | None:
    """None unless the result is whole, so that a study whose files were deleted runs again."""
    folder = workspace.study_folder(study)
    saved = _parsed(SavedResult, read_json(folder / RESULT_FILE))
    return saved if saved is not None and all((folder / name).is_file() for name in saved.files) else None


def load_intake(workspace: Workspace) -> Intake | None:
    return _parsed(Intake, read_json(workspace.reports / "data" / INTAKE_FILE))


def _parsed(model: type[BaseModel], saved: Any) -> Any:
    with suppress(ValidationError):
        return model.model_validate(saved)
    return None
