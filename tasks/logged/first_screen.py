"""The address at which MLflow's UI shows a comparison: its models ranked by the deciding metric."""

import socket
import sys
import time
import webbrowser
from contextlib import suppress
from urllib.parse import quote, urlencode, urlsplit

from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params
from ferrylab.workspace.results import SavedResult, deciding_metric, load_result

_ALL_EXPERIMENTS = "#/experiments?workflowType=machine_learning"
_MOST_METRICS = 5
_PATIENCE_S = 120


def first_screens(workspace: Workspace, params: Params, experiment_ids: dict[str, str]) -> dict[str, str]:
    """The part of the address after the server's, for each study's latest comparison, the newest first."""
    results = {name: load_result(workspace, name) for name in params.studies if name in experiment_ids}
    logged = [(name, saved) for name, saved in results.items() if saved is not None]
    logged.sort(key=lambda item: item[1].finished, reverse=True)
    screens = {name: _ranked(experiment_ids[name], saved) for name, saved in logged}
    return screens or {"all runs": _ALL_EXPERIMENTS}


def _ranked(experiment_id: str, saved: SavedResult) -> str:
    logged = list(dict.fromkeys(name for run in saved.result.runs for name in run.metrics))
    metrics = sorted(logged, key=lambda name: name != deciding_metric(saved.result))[:_MOST_METRICS]
    columns = [*(f"metrics.`{name}`" for name in metrics), "tags.`role`"]
    view = {
        "searchFilter": f"tags.fingerprint = '{saved.fingerprint}' and tags.rank != ''",
        **({"orderByKey": columns[0], "orderByAsc": "true"} if metrics else {}),
        "selectedColumns": ",".join(columns),
        "workflowType": "machine_learning",
    }
    return f"#/experiments/{experiment_id}/runs?{urlencode(view, quote_via=quote)}"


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
