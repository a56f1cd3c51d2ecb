"""``ferrylab explore [FILE]``: the assessment, live in a browser."""

import argparse
import socket
import sys
import webbrowser
from contextlib import suppress
from pathlib import Path
from threading import Thread

import uvicorn

from ferrylab.cli.output import note
from ferrylab.cli.reading import add_read_arguments, read_options
from ferrylab.errors import InputError, ServiceError, show_warning
from ferrylab.explore.server import create_app
from ferrylab.io.kinds.concepts import find_file, read_concepts
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import Table
from ferrylab.sample import SAMPLE_DATA
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.sources import Sources

_HOST, _USUAL_PORT = "127.0.0.1", 8050


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        nargs="?",
        metavar="FILE",
        help="concepts to start from (default: an invented Ro-Pax)",
    )
    parser.add_argument("--port", type=int, help=f"default: {_USUAL_PORT}, or any free port if that is taken")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    add_read_arguments(parser)


def run(args: argparse.Namespace) -> None:
    sources = Sources(Workspace.find_or_none(), args.file.parent if args.file else Path())
    concepts = _concepts(args.file, read_options(args), sources)
    with _listening(args.port) as listener:
        port = listener.getsockname()[1]
        app, address = create_app(concepts, sources, port), f"http://{_HOST}:{port}/"
        print(address, flush=True)
        note("Open that address in a browser. Ctrl-C stops the server.")
        if sys.stderr.isatty() and not args.no_browser:
            Thread(target=webbrowser.open, args=[address], daemon=True).start()
        config = uvicorn.Config(app, log_level="warning", server_header=False, proxy_headers=False, ws="none")
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _concepts(file: Path | None, options: ReadOptions, sources: Sources) -> Table:
    if file is None:
        if options != ReadOptions():
            raise InputError("The flags for reading need a FILE.")
        example = read_concepts(SAMPLE_DATA.parent / "concept.yaml")
        example.frame = example.frame.iloc[:1].drop(columns="wave_climate")
        return example
    table = read_concepts(file, options, sources.folders)
    for name in table.frame.filter(["offsets", "tank_resistance", "trials"]).stack().dropna().unique():
        find_file(name, sources.folders)
    for message in table.notes:
        note(f"note: {message}")
    for message in table.warnings:  # a command's warnings come last, which is too late for a server
        show_warning(message)
    return table


def _listening(port: int | None) -> socket.socket:
    if port is not None and not 0 <= port < 2**16:
        raise InputError(f"--port {port}: give a port from 1 to 65535, or 0 for any that is free.")
    try:
        return socket.create_server((_HOST, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        raise ServiceError(f"Port {port} cannot be used ({error}). Choose another with --port.") from error
