"""Entry point: imports only the command that was asked for."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib import import_module

from ferrylab import __version__
from ferrylab.errors import run_reporting_errors
from ferrylab.workspace.environment import collect_garbage_less_often

COMMANDS = {
    "init": "make a new workspace",
    "run": "run the pipeline as a Prefect flow",
    "assess": "take new ferry concepts through every study",
    "explore": "change a concept live in a browser",
    "predict": "answer for each row with a study's champion",
    "export": "write a model as Python, a workbook or LaTeX",
    "compare": "compare every model family on any table",
    "validate": "check one file",
    "eexi": "screen a fleet for EEXI",
    "eedi": "judge new ships by the EEDI",
    "powering": "speed and power from particulars or a hull",
    "reduce": "reduce a raw tank record to one row a channel",
    "squat": "squat and clearance by the formulas and by theory",
    "fit-rao": "fit heave and pitch transfer functions",
    "motions": "heave and pitch of a hull by strip theory",
    "resistance": "resistance of an offsets table",
    "champion": "list a study's champions, or go back to one",
    "serve": "run the pipeline on its schedule",
    "ui": "open the MLflow UI",
}


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ferrylab", description="Data and models for early ferry design.")
    parser.add_argument("--version", action="version", version=f"ferrylab {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=f"ferrylab {name}: {purpose}.")
        if name == chosen:
            module = import_module(f"ferrylab.cli.{name.replace('-', '_')}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit 0 for an answer, 2 for bad input and 1 for any other failure."""
    collect_garbage_less_often()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe's default code page may lack a ship's letters
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    argv = sys.argv[1:] if argv is None else argv
    args = build_parser(argv[0] if argv else None).parse_args(argv)
    return run_reporting_errors(lambda: args.run(args))
