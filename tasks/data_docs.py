"""Great Expectations' Data Docs: its own pages on what each suite found."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from html import escape
from pathlib import Path, PurePosixPath
from typing import Any

from ferrylab.files import write_text

log = logging.getLogger(__name__)

# The pages fetch scripts, styles and a logo from the web. Without them they open offline, tell nobody
# that they were opened, and cannot run a user's text.
_FROM_THE_WEB = re.compile(r"<script\b.*?</script>|<style\b.*?</style>|<(?:link|img)\b[^>]*>", re.DOTALL)
_DEAD_LINK = re.compile(r'<a href="\.\./[^>]*>(.*?)</a>', re.DOTALL)
_HEAD = """<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem; font: 15px/1.45 system-ui, sans-serif; }
nav, footer, .sticky, .collapse, [data-toggle=collapse], [hidden] { display: none; }
h4 { margin: 0; font-size: 1.7rem; }
h5 { margin: 1.6rem 0 .3rem; font-size: 1.1rem; }
h6 { margin: .8rem 0 .2rem; font-size: 1rem; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: .25rem .6rem; border-bottom: 1px solid #d9dde2; text-align: left; vertical-align: top; }
th:first-child { width: 4rem; }
th:nth-child(3) { width: 11rem; }
.badge { padding: 0 .3rem; border-radius: 3px; background: #e8ecf0; }
span.text-danger, i.text-danger::before { color: #b00020; }
i.text-danger::before { content: "✘"; }
i.text-success::before { content: "✔"; color: #00795c; }
</style>"""

_noted: ContextVar[list[tuple[str, Any]] | None] = ContextVar("validations", default=None)


def note_validation(suite: str, validation: Any) -> None:
    """Hand over the result of running a suite, or a part of it."""
    if (noted := _noted.get()) is not None:
        noted.append((suite, validation))


@contextmanager
def noting_validations() -> Iterator[list[tuple[str, Any]]]:
    """Yield the list that gathers each suite's label and result within the block."""
    noted: list[tuple[str, Any]] = []
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


def write_data_docs(validations: list[tuple[str, Any]], folder: Path) -> list[str]:
    """Write a page for each suite, and an index. Returns the suites' names."""
    by_suite: dict[str, list[Any]] = {}
    for label, validation in validations:
        by_suite.setdefault(PurePosixPath(label).stem, []).append(validation)
    names = []
    for name, parts in by_suite.items():
        try:
            if any(part.results for part in parts):
                write_text(folder / f"{name}.html", _page(name, parts))
                names.append(name)
        except (LookupError, TypeError, ValueError, AttributeError) as error:  # a page must not stop a run
            log.warning("Great Expectations cannot draw the Data Docs of %s: %r", name, error)
    if names:
        links = "".join(f'<li><a href="{escape(name)}.html">{escape(name)}</a></li>' for name in names)
        write_text(folder / "index.html", f"<!DOCTYPE html>{_HEAD}<h4>Data Docs</h4><ul>{links}</ul>\n")
    return names


def _page(suite: str, parts: list[Any]) -> str:
    from great_expectations.core import ExpectationSuiteValidationResult
    from great_expectations.render.renderer import ValidationResultsPageRenderer
    from great_expectations.render.view import DefaultJinjaPageView

    results = [result for part in parts for result in part.results]
    passed = sum(bool(result.success) for result in results)
    whole = ExpectationSuiteValidationResult(
        success=passed == len(results),
        results=results,
        suite_name=suite,
        statistics={
            "evaluated_expectations": len(results),
            "successful_expectations": passed,
            "unsuccessful_expectations": len(results) - passed,
            "success_percent": 100 * passed / len(results),
        },
        meta={
            "great_expectations_version": parts[0].meta["great_expectations_version"],
            "run_id": {"run_name": "ingest", "run_time": ""},
            "batch_spec": {"data_asset_name": f"the {suite} table"},
        },
    )
    page = DefaultJinjaPageView().render(ValidationResultsPageRenderer().render(whole))
    page = _DEAD_LINK.sub(r"\1", _FROM_THE_WEB.sub("", page))
    return page.replace("<head>", f"<head>{_HEAD}", 1)
