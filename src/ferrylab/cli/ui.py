"""``ferrylab ui``."""

import argparse
import os
import subprocess
import sys

from ferrylab.cli.output import note
from ferrylab.errors import InputError
from ferrylab.flows.server import usable_port
from ferrylab.tasks.logged.first_screen import first_screens
from ferrylab.tasks.logged.settling import catch_up
from ferrylab.tasks.tracking_store import open_store, shared_uri, tracking_uri
from ferrylab.workspace.environment import prepare_process
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.lock import is_busy, locked
from ferrylab.workspace.params import Params, load_params
from ferrylab.workspace.results import load_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=5000, help="port to listen on (default: %(default)s)")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(args: argparse.Namespace) -> int:
    workspace = Workspace.find()
    params = load_params(workspace)
    uri = tracking_uri(workspace, params)
    has_results = any(load_result(workspace, study) for study in params.studies)
    if not (shared_uri(params) or has_results or workspace.tracking_database.is_file()):
        raise InputError("This workspace has no runs yet: `ferrylab run` makes them.")
    if uri.startswith("http"):
        print(f"The runs are on a shared server: open {uri}")
        return 0
    usable_port(args.host, args.port)
    server = f"http://{args.host}:{args.port}/"
    screens = {name: server + screen for name, screen in _first_screens(workspace, params).items()}
    (latest, address), *others = screens.items()
    note(f"MLflow UI: {address}\n  That is the latest comparison, of {latest}. Ctrl-C stops the server.")
    for name, other in others:
        note(f"{name}: {other}")
    if sys.stderr.isatty() and not args.no_browser:
        subprocess.Popen([sys.executable, "-m", "ferrylab.tasks.logged.first_screen", address])
    os.environ["MLFLOW_SERVER_ENABLE_JOB_EXECUTION"] = "false"  # its job runners would take 3 GB
    os.environ["MLFLOW_ENABLE_AI_GATEWAY"] = "false"
    command = [sys.executable, "-m", "mlflow", "ui", "--backend-store-uri", uri, "--workers", "1"]
    command += ["--host", args.host, "--port", str(args.port)]
    os.chdir(workspace.root)
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that signals reach MLflow itself
    return subprocess.call(command)


def _first_screens(workspace: Workspace, params: Params) -> dict[str, str]:
    """Results that came with `dvc pull` are logged first, unless a run is at work and will see to it."""
    prepare_process()
    if not is_busy(workspace):
        with locked(workspace):
            catch_up(workspace, params)
    return first_screens(workspace, params, open_store(workspace, params))
