"""``ferrylab ui``."""

import argparse
import os
import subprocess
import sys

from ferrylab.cli.output import note
from ferrylab.errors import InputError
from ferrylab.flows.server import usable_port
from ferrylab.tasks.tracking_store import repair_moved_store, shared_uri, tracking_uri
from ferrylab.workspace.environment import silence_telemetry
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import load_params

_TRAINING_RUNS = "#/experiments?workflowType=machine_learning"  # the UI otherwise opens on its GenAI pages


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=5000, help="port to listen on (default: %(default)s)")


def run(args: argparse.Namespace) -> int:
    workspace = Workspace.find()
    params = load_params(workspace)
    uri = tracking_uri(workspace, params)
    if uri.startswith("http"):
        print(f"The runs are on a shared server: open {uri}")
        return 0
    if not shared_uri(params) and not workspace.tracking_database.is_file():
        raise InputError("This workspace has no runs yet: `ferrylab run` makes them.")
    repair_moved_store(workspace)
    usable_port(args.host, args.port)
    silence_telemetry()
    os.environ["MLFLOW_SERVER_ENABLE_JOB_EXECUTION"] = "false"  # its job runners would take 3 GB
    os.environ["MLFLOW_ENABLE_AI_GATEWAY"] = "false"
    note(f"MLflow UI: http://{args.host}:{args.port}/{_TRAINING_RUNS} (Ctrl-C stops it)")
    command = [sys.executable, "-m", "mlflow", "ui", "--backend-store-uri", uri, "--workers", "1"]
    command += ["--host", args.host, "--port", str(args.port)]
    os.chdir(workspace.root)
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that signals reach MLflow itself
    return subprocess.call(command)
