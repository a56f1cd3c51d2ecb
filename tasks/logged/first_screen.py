"""The address at which MLflow's UI shows a comparison: its models ranked by the deciding metric."""

import json
import socket
import sys
import time
import webbrowser
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params
from ferrylab.workspace.results import SavedResult, deciding_metric, load_result

_TRAINING = "workflowType=machine_learning"  # the UI otherwise opens on its GenAI pages
_VIEW_TAG = "mlflow.sharedViewState.latest"
_MOST_METRICS = 3
_PATIENCE_S = 120


def first_screens(workspace: Workspace, params: Params, client: Any) -> dict[str, str]:
    """The part of the address after the server's, for each study's latest comparison, the newest first.

    An address cannot choose columns, so it names a view that is saved with the experiment.
    """
    results = [(saved, name) for name in params.studies if (saved := load_result(workspace, name))]
    screens = {}
    for saved, name in sorted(results, key=lambda item: item[0].finished, reverse=True):
        if experiment := client.get_experiment_by_name(name):
            client.set_experiment_tag(experiment.experiment_id, _VIEW_TAG, json.dumps(_ranked(saved)))
            screens[name] = (
                f"#/experiments/{experiment.experiment_id}/runs?viewStateShareKey=latest&{_TRAINING}"
            )
    return screens or {"all studies": f"#/experiments?{_TRAINING}"}


def _ranked(saved: SavedResult) -> dict[str, Any]:
    logged = list(dict.fromkeys(name for run in saved.result.runs for name in run.metrics))
    metrics = sorted(logged, key=lambda name: name != deciding_metric(saved.result))[:_MOST_METRICS]
    columns = [*(f"metrics.`{name}`" for name in metrics), "tags.`role`"]
    is_ranked = any("model" in row for row in saved.result.leaderboard)
    which = "tags.rank != ''" if is_ranked else "tags.role != 'comparison'"
    return {
        "searchFilter": f"tags.fingerprint = '{saved.fingerprint}' and {which}",
        **({"orderByKey": columns[0], "orderByAsc": True} if metrics else {}),
        "selectedColumns": columns,
    }


def _open_when_served(address: str) -> None:
    server = urlsplit(address)
    for _ in range(_PATIENCE_S):
        with suppress(OSError), socket.create_connection((server.hostname, server.port or 80), timeout=1):
            webbrowser.open(address)
            return
        time.sleep(1)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        _open_when_served(sys.argv[1])
