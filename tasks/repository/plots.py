"""The data of `dvc plots`."""

import csv

from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.results import SavedResult, deciding_metric, update_json

_MOST_POINTS = 2000


def write_plots(workspace: Workspace, study: str, saved: SavedResult | None) -> None:
    """A study without a result has empty plots, since DVC wants every output of a stage."""
    folder = workspace.build / "plots" / study
    bars = []
    if saved is not None and (metric := deciding_metric(saved.result)):
        bars = [
            {"model": row["model"], "error": row[metric], "metric": metric}
            for row in saved.result.leaderboard
            if "model" in row and row.get(metric) is not None and row.get("role") != "reference"
        ]
    update_json(folder / "leaderboard.json", bars or [{"model": "no result", "error": None}])
    points = _held_out(workspace, study) if saved is not None else []
    update_json(folder / "held_out.json", points or [{"actual": None, "predicted": None}])


def _held_out(workspace: Workspace, study: str) -> list[dict[str, float]]:
    path = workspace.study_folder(study) / "held_out_predictions.csv"
    if not path.is_file():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row.get("actual") and row.get("selection")]
    shown = rows[:: -(-len(rows) // _MOST_POINTS) or 1]
    return [{"actual": float(row["actual"]), "predicted": float(row["selection"])} for row in shown]
