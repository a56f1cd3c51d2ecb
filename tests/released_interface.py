"""A description of ferrylab's interface, which ``released/interface.json`` holds for the last release.

To record a release: ``python tests/released_interface.py`` with that release's code first on the path.
"""

import argparse
import ast
import contextlib
import csv
import inspect
import io
import json
import shlex
from importlib import import_module
from pathlib import Path

from ferrylab.cli.main import COMMANDS, build_parser, main

RECORD = Path(__file__).parent / "released" / "interface.json"

_FIT = "fit-rao data/wigley3_head_waves.csv --length 3 --at-froude 0.3"
QUESTIONS = (
    "eexi data/ferries.csv",
    "squat data/squat_container_ship.csv",
    "resistance data/delft372_demihull_offsets.csv --draught 0.15 --froude 0.5 --spacing 0.7",
    "fit-rao data/delft372_head_waves.csv --length 3",
    f"{_FIT} --ship-length 100 --sea-states 4",
    "reduce calm.csv",
    "validate data/ferries.csv",
    "compare data/squat_container_ship.csv --target sinkage_aft_m --feature speed_m_s --model linear",
    "predict power data/ferries.csv",
    "champion power",
    "assess concept.yaml",
    *(
        f"assess concept.yaml --detail {detail}"
        for detail in ("speed_power", "nearest", "squat", "resistance", "comfort")
    ),
)


def parameters(function):
    """As in a signature: ``name``, ``name=`` with a default, ``*args``, and ``*`` before keywords."""
    try:
        declared = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    words = []
    for item in declared:
        if item.kind == item.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {item.VAR_POSITIONAL: "*", item.VAR_KEYWORD: "**"}.get(item.kind, "")
        words.append(stars + item.name + "=" * (item.default is not item.empty))
    return words


def members(cls):
    """Each public attribute that ferrylab gives a class, with its parameters if it is a method."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("ferrylab")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    found = {name: getattr(cls, name, None) for name in sorted(names) if not name.startswith("_")}
    return {name: parameters(item) if inspect.isroutine(item) else None for name, item in found.items()}


def flags(command):
    """Each argument of a command, with its choices."""
    [commands] = [a for a in build_parser(command)._actions if isinstance(a, argparse._SubParsersAction)]
    return {
        name: sorted(map(str, action.choices or ()))
        for action in commands.choices[command]._actions
        for name in action.option_strings or [action.dest]
    }


def columns(question, root):
    """The header that a command prints as CSV in the sample workspace at ``root``."""
    times = [step / 20 for step in range(1200)]
    speeds = [min(max(time - 10, 0) / 5, 1) for time in times]
    lines = [f"{t},{v},{0.01 * v * v + 1e-5 * (t * 7 % 1)}" for t, v in zip(times, speeds, strict=True)]
    (root / "calm.csv").write_text("\n".join(["time (s),speed (m/s),sinkage aft (m)", *lines]))
    with contextlib.chdir(root), contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([*shlex.split(question), "--format", "csv"]) == 0, question
    return next(csv.reader(io.StringIO(printed.getvalue())))


def _names(package):
    described = {}
    for path in sorted(package.rglob("*.py")):
        name = ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__")
        if name.endswith("__main__"):
            continue
        module, tree = import_module(name), ast.parse(path.read_text(encoding="utf-8"))
        imported = {
            (alias.asname or alias.name).split(".")[0]
            for node in ast.walk(tree)
            if isinstance(node, ast.Import | ast.ImportFrom)
            for alias in node.names
        }
        own = {key for key, item in vars(module).items() if not inspect.ismodule(item)} - imported
        described[name] = entries = {}
        for key in sorted(key for key in {*own, *vars(module).get("__all__", ())} if key[0] != "_"):
            item = getattr(module, key)
            is_ours = callable(item) and getattr(item, "__module__", "").startswith("ferrylab")
            entries[key] = parameters(item) if is_ours else None
            if is_ours and inspect.isclass(item):
                entries |= {f"{key}.{member}": words for member, words in members(item).items()}
    return described


if __name__ == "__main__":
    from studied_workspace import with_tank_models

    root = with_tank_models().root
    names = _names(Path(import_module("ferrylab").__file__).parent)
    record = {
        "names": {
            module: {key: words and " ".join(words) for key, words in entries.items()}
            for module, entries in names.items()
        },
        "flags": {command: flags(command) for command in COMMANDS},
        "columns": {question: " ".join(columns(question, root)) for question in QUESTIONS},
    }
    RECORD.write_text(json.dumps(record, indent=1).replace(": []", ': ""') + "\n", encoding="utf-8")
