"""A YAML file as nodes, which keep each value as it was written and the line that it is on."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.decoding import choose_encoding, text_blocks

_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_WHOLE = re.compile(r"[-+]?\d+(?:_\d+)*")
_DECIMAL = re.compile(r"[-+]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_SLIPS = (
    (r"\t", "Use spaces, not tabs."),
    (r"^\s*\*|: +\*\W", 'Put a pattern that starts with * in quotes, as in "*.csv".'),
    (r": +,\s*(#.*)?$", 'Put the comma in quotes: ",".'),
    (r'"[^"]*\\', "Write a path with / in place of the backslash."),
)
_MOST_VALUES, _DEEPEST = 200_000, 30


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
        line = text.split("\n")[mark.line : mark.line + 1] if mark else []
        remedy = next((f" {words}" for slip, words in _SLIPS if re.search(slip, "".join(line))), "")
        raise InputError(f"{file}{place}: not valid YAML: {problem}.{remedy}") from None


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


@dataclass
class PlainValues:
    """Turns nodes into Python values without YAML 1.1's surprises: 0412 is not octal, nor is 1:30 ninety.

    ``is_text`` takes the keys that lead to a value and the value as written, and says whether it stays so.
    """

    file: str
    is_text: Callable[[tuple[str, ...], str], bool]
    _count: int = 0

    def of(self, node: yaml.Node, keys: tuple[str, ...] = (), depth: int = 0) -> Any:
        self._count += 1
        if self._count > _MOST_VALUES or depth > _DEEPEST:
            raise InputError(f"{self.file}: its aliases repeat too often, or refer to themselves.")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, keys, depth + 1)
        if isinstance(node, yaml.SequenceNode):
            return [self.of(item, keys, depth + 1) for item in node.value]
        assert isinstance(node, yaml.ScalarNode)
        if node.tag.endswith(":null"):
            return None
        return node.value if node.style or self.is_text(keys, node.value) else _scalar(node.value)

    def _mapping(self, node: yaml.MappingNode, keys: tuple[str, ...], depth: int) -> dict[str, Any]:
        refuse_repeated_keys((key for key, _ in node.value), self.file, "Join the two, or keep one.")
        values: dict[str, Any] = {}
        for key, value in node.value:
            if node.flow_style and value.value == "" and not key.style and re.search(r"^\d+$|:", key.value):
                raise InputError(
                    f"{self.file}, line {key.start_mark.line + 1}: {key.value!r} stands alone between the "
                    "braces. Write a space after each colon, and a decimal point, as in {lpp_m: 3.2}."
                )
            if not key.tag.endswith(":merge"):
                values[key.value] = self.of(value, (*keys, key.value), depth)
                continue
            merged = self.of(value, keys, depth)
            for block in merged if isinstance(merged, list) else [merged]:
                if not isinstance(block, dict):
                    raise InputError(
                        f"{self.file}, line {key.start_mark.line + 1}: << takes a block of keys."
                    )
                values |= {name: item for name, item in block.items() if name not in values}
        return values


def _scalar(text: str) -> bool | int | float | str:
    if _WHOLE.fullmatch(text) and len(text) < 20:
        return int(text)
    if _DECIMAL.fullmatch(text) or text.lower().lstrip("+-") == ".inf":
        return float(text.lower().replace(".inf", "inf"))
    return _TRUTHS.get(text.lower(), text)
