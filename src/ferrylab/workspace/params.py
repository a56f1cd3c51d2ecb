"""params.yaml: reading and checking it."""

import re
from collections.abc import Mapping
from fnmatch import fnmatch
from functools import reduce
from pathlib import Path
from typing import Any, Literal, TypeVar

import yaml
from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from ferrylab.errors import InputError
from ferrylab.io.options import ReadOptions
from ferrylab.studies.registry import BUILT_IN
from ferrylab.workspace.layout import Workspace

Model = TypeVar("Model", bound=BaseModel)

_RESERVED_NAMES = ("data", "mlruns", "reports")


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
    try:
        written = yaml.safe_load(workspace.params.read_bytes()) or {}
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        raise InputError(f"params.yaml{place}: not valid YAML: {getattr(error, 'problem', error)}.") from None
    if isinstance(written, dict) and written.get("format_version", 1) != 1:
        raise InputError(
            f"params.yaml has format_version {written['format_version']}: upgrade ferrylab to read it."
        )
    return checked(Params, written)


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
                choices = f" (there are {', '.join(model.model_fields)})" if len(fault["loc"]) == 1 else ""
                message = f"no such setting{choices}"
            elif not isinstance(fault["input"], dict):
                message += f", not {fault['input']!r}"
            faults.append(f"{'.'.join([*place, *map(str, fault['loc'])]) or 'top level'}: {message}")
        raise InputError(f"params.yaml: {'; '.join(faults)}.") from None
