"""The page's server. It answers only its own page on loopback, and opens no file that a request names."""

import re
from collections.abc import Awaitable, Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import yaml
from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse, PlainTextResponse
from pydantic import BaseModel, ConfigDict, StringConstraints

from ferrylab.design.assessment.terms import as_sentence, without_names
from ferrylab.errors import InputError
from ferrylab.explore.form import FieldError, Form
from ferrylab.explore.notebook import Answer
from ferrylab.explore.stated import stated_in
from ferrylab.explore.view import assumed_in, view_of
from ferrylab.io.table import Table
from ferrylab.workspace.sources import Sources

MOST_BYTES = 32_000
_PAGE = Path(__file__).parent / "page"
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    # Plotly styles its charts inline. Scripts come from this server alone.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class Entries(BaseModel):
    """The texts in the fields of one of the file's concepts. A field that is left out is as in the file."""

    model_config = ConfigDict(extra="forbid")
    concept: int = 0
    values: dict[str, Annotated[str, StringConstraints(max_length=2000)]] = {}


def create_app(concepts: Table, sources: Sources, port: int) -> FastAPI:
    """The handlers are coroutines so that they run one at a time: they share caches and Matplotlib."""
    app = FastAPI(openapi_url=None)
    _guard(app, port)
    files = _files()

    def form_of(row: int) -> Form:
        if not 0 <= row < len(concepts.frame):
            raise HTTPException(404, "There is no such concept.")
        return Form(concepts, row)

    def assessed(entries: Entries) -> tuple[Table, Answer]:
        return _assessed(form_of(entries.concept), entries.values, sources)

    @app.get("/api/concepts/{row}")
    async def fields(row: int) -> JSONResponse:
        form, assumed = form_of(row), {}
        with suppress(InputError):  # the page shows it beside the field
            assumed = assumed_in(_assessed(form, {}, sources)[1][0])
        names = concepts.frame.reindex(columns=["name"])["name"].astype("str").fillna("")
        titles = [name or f"concept {number}" for number, name in enumerate(names, 1)]
        return JSONResponse(form.described(assumed) | {"concepts": titles})

    @app.post("/api/assess")
    async def assess(entries: Entries) -> JSONResponse:
        table, answer = assessed(entries)
        return JSONResponse(view_of(answer[0], table.warnings) | {"note": answer.note})

    @app.post("/api/sheet")
    async def sheet(entries: Entries) -> HTMLResponse:
        return HTMLResponse(assessed(entries)[1].sheet())

    @app.post("/api/yaml")
    async def as_yaml(entries: Entries) -> Response:
        stated = stated_in(form_of(entries.concept).read(entries.values).frame)
        return Response(
            yaml.safe_dump(stated, sort_keys=False, allow_unicode=True), media_type="application/yaml"
        )

    @app.get("/{name:path}")
    async def page(name: str) -> FileResponse:
        if (path := files.get(name or "index.html")) is None:
            raise HTTPException(404, "There is no such page.")
        return FileResponse(path, media_type=_TYPES[path.suffix])

    return app


def _assessed(form: Form, values: dict[str, str], sources: Sources) -> tuple[Table, Answer]:
    try:
        table = form.read(values)
        return table, Answer.of(table, sources)
    except FieldError:
        raise
    except InputError as error:
        message = re.sub(r"^.*?concepts?(, row)? 1(, \w+)?: ", "", str(error))
        field = next((word for word in re.findall(r"\w+", message) if word in form.names and "_" in word), "")
        raise FieldError({field: as_sentence(without_names(message))}) from None


def _files() -> dict[str, Path]:
    """All that is served. Plotly's Python package brings the chart library, and is not imported."""
    plotly = find_spec("plotly")
    assert plotly is not None and plotly.origin is not None
    charts = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
    return {path.name: path for path in (*_PAGE.iterdir(), charts) if path.suffix in _TYPES}


def _guard(app: FastAPI, port: int) -> None:
    hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    @app.middleware("http")
    async def only_the_page(request: Request, answer: Callable[[Request], Awaitable[Response]]) -> Response:
        refusal = _refusal(request, hosts)
        response = PlainTextResponse(*refusal) if refusal else await answer(request)
        response.headers.update(_HEADERS)
        return response

    @app.exception_handler(InputError)
    async def bad_input(_: Request, error: InputError) -> JSONResponse:
        return JSONResponse({"errors": getattr(error, "messages", {"": str(error)})}, 422)

    @app.exception_handler(RequestValidationError)
    async def bad_request(_: Request, error: RequestValidationError) -> JSONResponse:
        return JSONResponse({"errors": dict(map(_beside_its_field, error.errors()))}, 422)


def _beside_its_field(error: dict[str, Any]) -> tuple[str, str]:
    place = error["loc"]
    return (str(place[2]) if place[1:2] == ("values",) and place[2:] else ""), as_sentence(error["msg"])


def _refusal(request: Request, hosts: set[str]) -> tuple[str, int] | None:
    headers = request.headers
    host, length = headers.get("host", "").lower(), headers.get("content-length", "0")
    if host not in hosts:
        return f"This server answers only as {min(hosts)}.", 400
    if headers.get("origin", f"http://{host}") != f"http://{host}":
        return "This server answers only its own page.", 403
    if "transfer-encoding" in headers:
        return "A request must state its length.", 411
    if not length.isdecimal() or int(length) > MOST_BYTES:
        return f"A request may have up to {MOST_BYTES:,} bytes.", 413
    if request.method == "POST" and not headers.get("content-type", "").startswith("application/json"):
        return "A request must be JSON.", 415
    return None
