"""A YAML file as nodes, which keep each value as it was written and the line that it is on."""

from collections.abc import Iterable
from pathlib import Path

import yaml

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.decoding import choose_encoding, text_blocks


def read_yaml_nodes(path: Path, encoding: str | None = None) -> tuple[list[yaml.Node], list[str]]:
    """Each document of the file, and a note if its encoding is a guess."""
    file = path.name
    limits.check_bytes(file, "its size", path.stat().st_size, limits.YAML_BYTES, "Keep data in tables.")
    encoding, notes = choose_encoding(path, file, encoding)
    text = "".join(text_blocks(path, file, encoding)).replace("\u00a0", " ")
    try:
        return list(yaml.compose_all(text, yaml.SafeLoader)), notes
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        problem = getattr(error, "problem", "it is not plain text, or is nested too deeply")
        raise InputError(f"{file}{place}: not valid YAML: {problem}.") from None


def refuse_repeated_keys(keys: Iterable[yaml.Node], file: str, remedy: str) -> None:
    """YAML itself would keep the last and drop the others unseen."""
    lines: dict[str, int] = {}
    for key in keys:
        line = key.start_mark.line + 1
        if not isinstance(key, yaml.ScalarNode):
            raise InputError(f"{file}, line {line}: a key must be one word or name. Put it in quotes.")
        if key.value in lines:
            raise InputError(
                f"{file}, line {line}: {key.value} is given twice, first in line {lines[key.value]}. {remedy}"
            )
        lines[key.value] = line
