"""The report for the office: every study's result on one page."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ferrylab.models.predictor import Predictor
from ferrylab.report.page import render_page
from ferrylab.studies.cards import Card, card_of, in_millimetres
from ferrylab.workspace.champions import Decision
from ferrylab.workspace.data_pointer import files_in
from ferrylab.workspace.fingerprints import file_hash
from ferrylab.workspace.results import RECORDS_FOLDER, Intake, SavedResult, Status

_MOST_RECORD_PLOTS = 24
_DECISIONS_SHOWN = 10


@dataclass(frozen=True)
class StudyView:
    """A study's latest attempt, its last good result and its standing champion. Each may be absent."""

    name: str
    folder: Path
    status: Status | None
    saved: SavedResult | None
    champion: Predictor | None
    decisions: Sequence[Decision]

    @property
    def title(self) -> str:
        return self.saved.result.title if self.saved else self.name

    @property
    def champion_is_latest(self) -> bool:
        """Whether the champion is the model that the result below puts up, and not an earlier one."""
        if self.saved is None or self.champion is None or self.saved.result.candidate is None:
            return False
        return file_hash(self.folder / self.saved.result.candidate.path) == self.decisions[-1].model_hash

    @property
    def further_findings(self) -> str:
        """What the headline says after the champion's error."""
        if self.saved is None or self.champion is None or not self.champion_is_latest:
            return ""
        return self.saved.result.headline.partition(self.champion.error)[2]

    @property
    def card(self) -> Card:
        assert self.saved is not None
        return card_of(self.saved.result, self.champion.formula.unit if self.champion else "")

    @property
    def history(self) -> list[dict[str, Any]]:
        shown = ("time", "action", "version", "model", "reason")
        return [{key: getattr(entry, key) for key in shown} for entry in self.decisions[-_DECISIONS_SHOWN:]]

    @property
    def provenance(self) -> dict[str, Any]:
        assert self.saved is not None
        facts = {**self.saved.provenance, "finished": self.saved.finished}
        facts["settings"] = ", ".join(f"{key}: {value}" for key, value in facts["settings"].items())
        return {key.replace("_", " "): value for key, value in facts.items() if value != ""}


def office_report(studies: Sequence[StudyView], intake: Intake | None, data_folder: Path) -> str:
    """The page's text, which depends on the results alone and not on when it is written."""
    plots = [
        (name, path) for name, path in files_in(data_folder / RECORDS_FOLDER).items() if name.endswith(".png")
    ]
    return render_page(
        "office.html",
        studies=studies,
        in_millimetres=in_millimetres,
        intake=intake,
        files=[entry.model_dump() for entry in intake.files] if intake else [],
        record_plots=plots[:_MOST_RECORD_PLOTS],
        n_record_plots=len(plots),
    )
