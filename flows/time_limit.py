"""A time limit that holds even if the code it interrupts swallows the interruption."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_REPEAT_S = 0.5


class OutOfTime(TimeoutError):
    pass


class _Interruption(BaseException):
    pass


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise ``OutOfTime`` if the block takes longer than ``seconds``; 0 sets no limit.

    Where there are no alarms, as on Windows, the block is not interrupted, and fails at its end.
    """
    if not seconds:
        yield
        return
    deadline = time.monotonic() + seconds
    try:
        with _interrupted_after(seconds):
            yield
    except (_Interruption, Exception):  # a library may have turned the interruption into an error of its own
        if time.monotonic() < deadline:
            raise
    if time.monotonic() >= deadline:
        raise OutOfTime


@contextmanager
def _interrupted_after(seconds: float) -> Iterator[None]:
    """Python drops an exception that lands in a finaliser, so the alarm repeats until one gets through."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: Any) -> None:
        if not _is_unwinding():
            raise _Interruption

    def report(dropped: Any) -> None:
        if dropped.exc_type is not _Interruption:
            earlier_hook(dropped)

    earlier_hook, sys.unraisablehook = sys.unraisablehook, report
    earlier_handler = signal.signal(signal.SIGALRM, interrupt)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds, _REPEAT_S)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier_handler)
        sys.unraisablehook = earlier_hook


def _is_unwinding() -> bool:
    """Whether an interruption is on its way out. The clean-up that it set off is left to finish."""
    error = sys.exception()
    while error is not None and not isinstance(error, _Interruption):
        error = error.__context__
    return error is not None
