"""Hashes of the data, code and settings that a step depends on."""

import hashlib
import json
import re
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ferrylab.workspace.data_pointer import files_in

_PACKAGE = Path(__file__).parents[1]
_TOP_LEVEL_IN_A_CHECKOUT = ("expectations", "flows", "tasks")
_IMPORT = re.compile(r"^\s*from (ferrylab[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_NUMERICAL_LIBRARIES = ("numpy", "pandas", "scikit-learn", "scipy")


def digest(*parts: Any) -> str:
    """A short hash of values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:16]


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def folder_hash(folder: Path, suffix: str = "") -> str:
    return digest({name: file_hash(path) for name, path in files_in(folder).items() if name.endswith(suffix)})


@cache
def code_hash(*modules: str) -> str:
    """A hash of these modules, of all that they import from ferrylab, and of the numerical libraries."""
    return digest(imported_sources(*modules), _library_versions())


def imported_sources(*modules: str) -> dict[str, str]:
    """The text of each module that these reach by imports, with that of a JSON file of the same name.

    ``"ferrylab.io.*"`` stands for every module of a package.
    """
    sources: dict[str, str] = {}
    pending = [name for pattern in modules for name in _expand(pattern)]
    while pending:
        name = pending.pop()
        if name not in sources and (path := _source_path(name)) is not None:
            sources[name] = path.read_text(encoding="utf-8")
            for parent, members in _IMPORT.findall(sources[name]):
                pending += [parent, *(f"{parent}.{member}" for member in re.findall(r"\w+", members))]
            if (table := path.with_suffix(".json")).is_file():
                sources[name] += table.read_text(encoding="utf-8")
    return sources


def package_folder(*parts: str) -> Path:
    """The place of ``ferrylab/<parts>``, wherever the installation keeps it."""
    if parts and parts[0] in _TOP_LEVEL_IN_A_CHECKOUT:
        spec = find_spec(f"ferrylab.{parts[0]}")
        assert spec is not None and spec.origin is not None
        return Path(spec.origin).parent.joinpath(*parts[1:])
    return _PACKAGE.joinpath(*parts)


@cache
def _library_versions() -> list[str]:
    return [version(name) for name in _NUMERICAL_LIBRARIES]


def _expand(pattern: str) -> Iterator[str]:
    package = pattern.removesuffix(".*")
    yield package
    if package != pattern:
        for name in files_in(package_folder(*package.split(".")[1:])):
            if name.endswith(".py"):
                yield f"{package}.{name.removesuffix('.py').replace('/', '.')}"


def _source_path(module: str) -> Path | None:
    stem = package_folder(*module.split(".")[1:])
    return next((path for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file()), None)
