"""Units of work that can run in another process or on another machine."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from threadpoolctl import threadpool_limits


@dataclass(frozen=True)
class Outcome:
    """A job's value, or why there is none."""

    name: str
    value: Any = None
    error: str = ""


@dataclass(frozen=True)
class Job:
    """A module-level function and its arguments. It touches no file, and its seed is an argument.

    ``share`` is the part of its whole task that the job is expected to be, where that is known.
    """

    name: str
    function: Callable[..., Any]
    args: tuple[Any, ...] = ()
    share: float = 0.0

    def run(self) -> Outcome:
        try:
            # One BLAS thread: jobs already fill the cores, and results must not depend on their number.
            with threadpool_limits(1):
                return Outcome(self.name, self.function(*self.args))
        except Exception as error:
            return Outcome(self.name, error=f"{type(error).__name__}: {error}")


RunJobs = Callable[[Sequence[Job]], list[Outcome]]


def run_in_turn(jobs: Sequence[Job]) -> list[Outcome]:
    return [job.run() for job in jobs]
