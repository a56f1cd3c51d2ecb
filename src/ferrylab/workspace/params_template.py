"""The params.yaml of a new workspace, written from the settings' own defaults and descriptions."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import yaml
from pydantic import BaseModel

from ferrylab.studies.registry import BUILT_IN
from ferrylab.workspace.params import Params

_COMMENT_COLUMN = 36


def params_text(files: Mapping[str, Any]) -> str:
    lines = [*_setting_lines(Params(), skip=("files", "studies"))]
    lines += ["", f"# {Params.model_fields['files'].description}"]
    lines.append(_yaml({"files": {name: dict(options) for name, options in files.items()}}, flow=False))
    lines += ["", f"# {Params.model_fields['studies'].description}", "studies:"]
    for name, spec in BUILT_IN.items():
        lines += [f"  {name}:", textwrap.indent("\n".join(_setting_lines(spec.load().Settings())), "    ")]
    return "\n".join(lines) + "\n"


def _setting_lines(settings: BaseModel, skip: tuple[str, ...] = ()) -> Iterator[str]:
    for name, value in settings.model_dump(mode="json", exclude=set(skip)).items():
        description = type(settings).model_fields[name].description
        line = _yaml({name: value}, flow=True)[1:-1]
        yield f"{line:<{_COMMENT_COLUMN}}  # {description}" if description else line


class _NoAnchors(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _yaml(value: Any, flow: bool) -> str:
    style = True if flow else None
    options: dict[str, Any] = {"sort_keys": False, "width": 1000, "allow_unicode": True}
    return yaml.dump(value, Dumper=_NoAnchors, default_flow_style=style, **options).strip()
