"""What a run found, as artifacts on its page in Prefect's UI."""

import re
from typing import Any

from prefect.artifacts import create_markdown_artifact, create_table_artifact

from ferrylab.report.text import readable
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.results import load_intake, load_result


def publish_leaderboard(workspace: Workspace, study: str) -> None:
    if (saved := load_result(workspace, study)) and saved.result.leaderboard:
        about = _as_text(f"{saved.result.headline} {saved.decision}")
        key = re.sub("[^a-z0-9]+", "-", f"{study}-leaderboard")
        create_table_artifact(_cells(saved.result.leaderboard), key, about)


def publish_intake(workspace: Workspace) -> None:
    intake = load_intake(workspace)
    if intake is None:
        return
    if intake.set_aside:
        about = f"{intake.n_set_aside} rows were set aside. reports/data/set_aside.csv lists them all."
        create_table_artifact(_cells(intake.set_aside), "set-aside-rows", about)
    unused = [entry.message for entry in intake.files if entry.state in ("unreadable", "set aside")]
    if warnings := [*unused, *intake.warnings]:
        create_markdown_artifact("\n".join(f"- {_as_text(text)}" for text in warnings), "data-warnings")


def _cells(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [{key: readable(value) for key, value in row.items()} for row in rows]


def _as_text(text: str) -> str:
    """Plain text for a field that the UI shows as Markdown."""
    return re.sub(r"([\\`*_\[\]<>&!])", r"\\\1", " ".join(text.split()))
