"""params.yaml: reading and checking it."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from fnmatch import fnmatch
from functools import reduce
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from ferrylab.errors import InputError, warn
from ferrylab.io.catalogue import KINDS, get_kind
from ferrylab.io.formats.yaml_nodes import PlainValues, read_yaml_nodes
from ferrylab.io.options import ReadOptions
from ferrylab.io.tables.names import find_column
from ferrylab.sample import SAMPLE_FILES
from ferrylab.studies.registry import BUILT_IN
from ferrylab.workspace.data_pointer import files_in
from ferrylab.workspace.layout import Workspace

Model = TypeVar("Model", bound=BaseModel)

_RESERVED_NAMES = ("data", "mlruns", "reports")
_NAMING_SETTINGS = ("file", "target", "group", "features", "extra_inputs", "parent")


class Params(BaseModel):
    """The whole file. Each study's block is checked by that study's own ``Settings``."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    format_version: Literal[1] = 1
    seed: int = Field(0, ge=0, lt=2**31, description="Seed of every fold, sample and search")
    quick: bool = Field(False, description="Reduced settings, for a first look")
    cron: str = Field("0 2 * * *", description="When `ferrylab serve` runs the pipeline")
    timezone: str = Field("UTC", description="Time zone of the cron, such as Europe/Oslo")
    time_limit_minutes: float = Field(
        0, ge=0, allow_inf_nan=False, description="A run that takes longer is stopped and fails; 0 sets none"
    )
    notify: str = Field(
        "", description="Told of a failed run: a Prefect block as TYPE/NAME, or a web address"
    )
    cluster: str = Field("none", description="Dask: none, local, or a scheduler such as tcp://host:8786")
    workers: int = Field(0, ge=0, description="Processes that fit on this machine; 0 uses every core")
    tracking_uri: str = Field("", description="A shared MLflow server; empty keeps the runs in mlflow.db")
    push_data: bool = Field(False, description="Push each version of data/ to DVC's default remote")
    files: dict[str, ReadOptions] = Field(
        {}, description="What files in data/ leave unsaid, by name or pattern"
    )
    studies: dict[str, dict[str, Any]] = Field(
        {name: {} for name in BUILT_IN},
        description="Add your own as NAME: {file: table.csv, target: COLUMN, group: COLUMN}",
    )

    @field_validator("files", "studies", mode="before")
    @classmethod
    def _empty_blocks(cls, blocks: Any) -> Any:
        if isinstance(blocks, dict):
            return {name: {} if block is None else block for name, block in blocks.items()}
        return {} if blocks is None else blocks

    @field_validator("cluster")
    @classmethod
    def _known_cluster(cls, cluster: str) -> str:
        if cluster not in ("none", "local") and not re.fullmatch(r"(\w+://)?\S+:\d+", cluster):
            raise ValueError("use none, local, or a scheduler's address such as tcp://host:8786")
        return cluster

    @field_validator("notify")
    @classmethod
    def _block_or_address(cls, notify: str) -> str:
        if notify and not re.fullmatch(r"[a-z0-9-]+/[a-z0-9-]+|https?://\S+", notify):
            raise ValueError("name a Prefect block, such as slack-webhook/office, or an http(s) address")
        return notify

    @field_validator("studies")
    @classmethod
    def _usable_studies(cls, studies: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        for name, block in studies.items():
            if not re.fullmatch(r"[a-z][a-z0-9_-]*", name) or name in _RESERVED_NAMES:
                taken = ", ".join(_RESERVED_NAMES)
                raise ValueError(f"rename {name!r}: use small letters, digits, - and _, and none of {taken}")
            if name not in BUILT_IN and not isinstance(block.get("file"), str):
                raise ValueError(
                    f"{name!r} is not one of {', '.join(BUILT_IN)}, so it needs a file and a target"
                    + _near(name, BUILT_IN)
                )
        return studies

    def read_options(self, file_name: str) -> ReadOptions:
        """The options of every pattern that matches a file in data/. Later patterns win."""
        fitting = (options for pattern, options in self.files.items() if matches(file_name, pattern))
        return reduce(ReadOptions.updated, fitting, ReadOptions())

    def own_tables(self) -> dict[str, str]:
        """The file pattern of each study of a user's own table."""
        return {name: block["file"] for name, block in self.studies.items() if name not in BUILT_IN}

    def overridden(self, protocol: str | None = None, quick: bool = False) -> "Params":
        """These settings with one protocol for every built-in study, or with reduced effort."""
        studies = {
            name: {**block, "protocol": protocol} if protocol and name in BUILT_IN else block
            for name, block in self.studies.items()
        }
        return self.model_copy(update={"studies": studies, "quick": quick or self.quick})

    def chosen(self, names: list[str] | None) -> list[str]:
        for name in names or ():
            if name not in self.studies:
                raise InputError(f"params.yaml has no study {name!r}. It has: {', '.join(self.studies)}.")
        return list(dict.fromkeys(names or self.studies))


def matches(file_name: str, pattern: str) -> bool:
    """Whether a path relative to data/ is the one named, or fits the pattern."""
    pattern = pattern.removeprefix("data/")
    return file_name == pattern or fnmatch(file_name, pattern)


def load_params(workspace: Workspace) -> Params:
    documents, guessed = read_yaml_nodes(workspace.params)
    if len(documents) > 1:
        line = documents[1].start_mark.line + 1
        raise InputError(f"params.yaml, line {line}: a second document starts here. Remove the --- above it.")
    if guessed:
        warn(f"{guessed[0].partition(' If it')[0]} Save the file as UTF-8, which DVC needs.")
    written = (PlainValues("params.yaml", _is_text).of(documents[0]) if documents else None) or {}
    if isinstance(written, dict) and written.get("format_version", 1) != 1:
        raise InputError(
            f"params.yaml has format_version {written['format_version']}: upgrade ferrylab to read it."
        )
    params = checked(Params, written)
    _warn_of_idle_patterns(params, workspace)
    return params


def _is_text(keys: tuple[str, ...], written: str) -> bool:
    """Whether a value is a name, however much it looks like a number or a yes."""
    match keys:
        case ("files", _, "constants", name):
            found = (find_column(name, get_kind(kind)) for kind in KINDS)
            return written.isalpha() or any(match and match.column.text for match in found)
        case ("files", _, "columns" | "units", _) | ("files", _, "record", "reference"):
            return True
        case ("files", _, name):
            return name in ("sheet", "encoding")
        case ("studies", _, name):
            return name in _NAMING_SETTINGS
        case (name,):
            return name in Params.model_fields and Params.model_fields[name].annotation is str
    return False


def _warn_of_idle_patterns(params: Params, workspace: Workspace) -> None:
    """The sample's entries are left alone, as they outlast the sample's files."""
    patterns = [pattern for pattern in params.files if pattern not in SAMPLE_FILES]
    names = list(files_in(workspace.data)) if patterns and workspace.data.is_dir() else []
    for pattern in patterns:
        if names and not any(matches(name, pattern) for name in names):
            alike = [name for name in names if matches(name.lower().rpartition("/")[2], pattern.lower())]
            near = alike or get_close_matches(pattern, names, 1)
            warn(
                f"params.yaml: files: {pattern!r} fits no file in data/, so its settings have no effect."
                + (f" Did you mean {near[0]}?" if near else "")
            )


def options_for_file(workspace: Workspace, path: Path) -> ReadOptions:
    """What params.yaml says of a file: nothing, unless it lies in data/."""
    path, data = path.resolve(), workspace.data.resolve()
    if not path.is_relative_to(data):
        return ReadOptions()
    return load_params(workspace).read_options(path.relative_to(data).as_posix())


def checked(model: type[Model], written: Mapping[str, Any], *place: str) -> Model:
    """Validate a block of params.yaml, whose keys are ``place``."""
    try:
        return model.model_validate(written)
    except ValidationError as error:
        faults = []
        for fault in error.errors():
            message = fault["msg"].removeprefix("Value error, ")
            if fault["type"] == "extra_forbidden":
                message = f"no such setting{_alternatives(model, fault['loc'])}"
            elif not isinstance(fault["input"], dict):
                message += f", not {fault['input']!r}"
                message += " (put a name in quotes)" * (fault["type"] == "string_type")
            faults.append(f"{'.'.join([*place, *map(str, fault['loc'])]) or 'top level'}: {message}")
        raise InputError(f"params.yaml: {'; '.join(faults)}.") from None


def _alternatives(model: type[BaseModel], keys: tuple[int | str, ...]) -> str:
    if model is Params and len(keys) == 3:
        model = ReadOptions
    elif len(keys) > 1:
        return ""
    return f" (there are {', '.join(model.model_fields)}){_near(str(keys[-1]), model.model_fields)}"


def _near(name: str, names: Iterable[str]) -> str:
    near = get_close_matches(name.lower(), list(names), 1)
    return f"; {near[0]} may be meant" if near else ""
