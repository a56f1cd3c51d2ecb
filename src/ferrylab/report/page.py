"""Self-contained HTML pages. Templates escape every value, so users' text stays text."""

import base64
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ferrylab import __version__
from ferrylab.report.text import readable


def render_page(template: str, **values: Any) -> str:
    """Fill a template of report/templates. Those extend base.html, and may use the macros of blocks.html."""
    return _environment().get_template(template).render(**values)


def image_uri(png: Path | bytes) -> str:
    """A PNG as an address that holds the image itself."""
    content = png.read_bytes() if isinstance(png, Path) else png
    return "data:image/png;base64," + base64.b64encode(content).decode()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(readable=readable, image_uri=image_uri)
    environment.globals["version"] = __version__
    return environment
