"""``ferrylab serve``."""

import argparse

from ferrylab.flows.launch import serve
from ferrylab.workspace.layout import Workspace


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=int,
        default=0,
        help="loopback port of the workspace's Prefect server; by default a free one",
    )


def run(args: argparse.Namespace) -> None:
    serve(Workspace.find(), args.port)
