"""What a study hands back. Tracking and the report need nothing else.

Every path is relative to the study's folder.
"""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import BaseModel

from ferrylab.io.writing import records
from ferrylab.models.role import Role

if TYPE_CHECKING:
    import pandas as pd

Rows = list[dict[str, Any]]


class Paragraph(BaseModel):
    type: Literal["paragraph"] = "paragraph"
    text: str


class Picture(BaseModel):
    type: Literal["picture"] = "picture"
    path: str
    caption: str


class Listing(BaseModel):
    """An equation or rules, in fixed-width type."""

    type: Literal["listing"] = "listing"
    text: str
    caption: str
    folded: bool = False


class Grid(BaseModel):
    """A table. The report folds a long one away behind its caption."""

    type: Literal["grid"] = "grid"
    rows: Rows
    caption: str

    @classmethod
    def of(cls, frame: "pd.DataFrame", caption: str) -> "Grid":
        return cls(rows=records(frame), caption=caption)


Block = Paragraph | Picture | Listing | Grid


class Section(BaseModel):
    title: str
    blocks: list[Block]


class ModelRun(BaseModel):
    """One MLflow run. The runs of a study share their metric names; ``curves`` are logged by step."""

    name: str
    role: Role
    params: dict[str, Any] = {}
    metrics: dict[str, float | None] = {}
    curves: dict[str, list[float]] = {}
    artifacts: list[str] = []


class Candidate(BaseModel):
    """The run that the study puts up for champion, saved at ``path`` as a ``Predictor``.

    ``score`` and ``standing_score`` are the ``metric`` of its recipe and of the standing champion's
    recipe on the same folds. Lower is better. ``inputs`` are the columns that the present settings
    offer to any model, where the study has a choice of them.
    """

    name: str
    path: str
    recipe: dict[str, Any]
    metric: str
    score: float
    standing_score: float | None = None
    inputs: list[str] = []


class StudyResult(BaseModel):
    """``headline`` names the best model and its error in a sentence or two; ``limits`` qualify it.

    ``formula`` is the simplest formula with its error, in lines that must not be filled.
    ``leaderboard`` fits a terminal, best first. ``metrics`` go to ``dvc metrics``. ``failures`` holds
    the reason for each model that could not be fitted. ``data_origin`` is set where the models learned
    from something other than the study's tables: computed or synthetic data.
    """

    title: str
    headline: str
    formula: str = ""
    limits: list[str] = []
    leaderboard: Rows = []
    metrics: dict[str, float | None] = {}
    runs: list[ModelRun] = []
    candidate: Candidate | None = None
    sections: list[Section] = []
    failures: dict[str, str] = {}
    data_origin: str = ""
