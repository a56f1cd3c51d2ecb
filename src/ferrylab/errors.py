"""Errors that a user can put right. The command line prints them without a traceback."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """Bad input. The message names the file, row and column where it can, and the remedy."""


class ServiceError(RuntimeError):
    """A server, a lock or the disk stands in the way. The message says what to do."""


_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


def warn(message: str) -> None:
    """Say something that could change a decision. A command prints it last, after its result and notes."""
    if (held := _held.get()) is None:
        show_warning(message)
    else:
        held.append(message)


@contextmanager
def _warnings_last() -> Iterator[None]:
    held: list[str] = []
    token = _held.set(held)
    try:
        yield
        sys.stdout.flush()
    finally:
        _held.reset(token)
        for message in dict.fromkeys(held):
            show_warning(message)


def show_warning(message: object, *_: object, **__: object) -> None:
    """In place of ``warnings.showwarning``: the message without the source line that raised it."""
    print(f"warning: {message}", file=sys.stderr)


def run_reporting_errors(command: Callable[[], int | None]) -> int:
    """Run a command and return its exit code: 0 for an answer, 2 for bad input, 1 for other failures."""
    try:
        with warnings.catch_warnings(), _warnings_last():
            warnings.showwarning = show_warning
            return command() or 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, ServiceError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        bad_path = FileNotFoundError | IsADirectoryError | NotADirectoryError
        return 2 if isinstance(error, InputError | bad_path) else 1
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
