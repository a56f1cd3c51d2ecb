"""``ferrylab init``."""

import argparse
import shlex
from pathlib import Path

from ferrylab.workspace.create import create_workspace


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--empty", action="store_true", help="leave out the sample data")


def run(args: argparse.Namespace) -> None:
    workspace = create_workspace(args.folder, args.empty)
    print(f"Made a workspace in {workspace.root}. Next:\n  cd {shlex.quote(str(args.folder))}")
    if not any(workspace.data.iterdir()):
        print("  (put your files in data/)")
    print("  ferrylab run\n  ferrylab assess concept.yaml")
