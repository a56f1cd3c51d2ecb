"""Great Expectations' Data Docs: its own pages on what each suite found."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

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
