"""What a study is given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from ferrylab.io.table import Table
from ferrylab.studies.jobs import RunJobs, run_in_turn


class StudySettings(BaseModel):
    """Base of each study's block in params.yaml, where the descriptions become comments."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    protocol: Literal["recommended", "paper"] = Field(
        "recommended", description="recommended, or paper for the paper's own recipe"
    )


@dataclass(frozen=True)
class Context:
    """``tables`` holds the good rows by kind, and a study writes its files under ``folder``.

    ``quick`` asks for reduced settings. ``standing_recipe`` is the ``Candidate.recipe`` of the standing
    champion. ``run_jobs`` spreads work over cores or a cluster, and returns outcomes in order.
    ``provenance`` goes into every model that the study saves.
    """

    tables: Mapping[str, Table]
    folder: Path
    seed: int = 0
    quick: bool = False
    standing_recipe: Mapping[str, Any] | None = None
    run_jobs: RunJobs = field(default=run_in_turn)
    provenance: Mapping[str, Any] = field(default_factory=dict)
