"""A towing-tank record in SI units, and its summary in short blocks of time."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

# An "absolute" channel, such as a position or a temperature, is never zeroed.
Meaning = Literal[
    "speed",
    "wave",
    "heave",
    "pitch",
    "sinkage",
    "sinkage_fore",
    "sinkage_aft",
    "resistance",
    "absolute",
    "other",
]
SINKAGES = ("sinkage", "sinkage_fore", "sinkage_aft")
VERTICAL = ("heave", *SINKAGES)
STANDSTILL_M_S = 0.01

_LONGEST_BLOCK_S = 0.5
_FEWEST_BLOCKS = 200
_FEWEST_SAMPLES_A_BLOCK = 4


class Fault(NamedTuple):
    """A stretch of time in which a channel cannot be trusted."""

    start_s: float
    end_s: float
    problem: str


@dataclass(frozen=True, eq=False)
class Channel:
    """``values`` are all finite: where samples were missing, ``faults`` says so."""

    name: str
    unit: str
    meaning: Meaning
    values: np.ndarray
    faults: tuple[Fault, ...] = ()


@dataclass(frozen=True, eq=False)
class Record:
    """Channels sampled at the rising times ``time_s``."""

    name: str
    time_s: np.ndarray
    channels: tuple[Channel, ...]

    def meaning(self, *meanings: str) -> list[Channel]:
        """The channels with these meanings, in the order of the meanings."""
        return [channel for meaning in meanings for channel in self.channels if channel.meaning == meaning]

    def between(self, start_s: float, end_s: float) -> slice:
        return slice(
            int(np.searchsorted(self.time_s, start_s)), int(np.searchsorted(self.time_s, end_s, "right"))
        )

    def limits_s(self, samples: slice) -> tuple[float, float]:
        return float(self.time_s[samples.start]), float(self.time_s[samples.stop - 1])

    def fault_in(self, channel: Channel, samples: slice) -> Fault | None:
        """The first of a channel's faults that touches these samples."""
        start, end = self.limits_s(samples)
        return next((f for f in channel.faults if f.start_s <= end and f.end_s >= start), None)

    def duration_s(self, samples: slice) -> float:
        start, end = self.limits_s(samples)
        return end - start

    @cached_property
    def step_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0]) / (len(self.time_s) - 1)

    @cached_property
    def blocks(self) -> Blocks:
        count = len(self.time_s)
        size = max(int(min(_LONGEST_BLOCK_S / self.step_s, count / _FEWEST_BLOCKS)), _FEWEST_SAMPLES_A_BLOCK)
        return Blocks(np.arange(0, count + 1, size))


@dataclass(frozen=True, eq=False)
class Blocks:
    """Consecutive stretches of samples: block k runs from ``edges[k]`` up to ``edges[k + 1]``."""

    edges: np.ndarray

    def __len__(self) -> int:
        return len(self.edges) - 1

    def within(self, samples: slice) -> Blocks:
        return Blocks(self.edges[(self.edges >= samples.start) & (self.edges <= samples.stop)])

    def samples(self, blocks: slice) -> slice:
        return slice(int(self.edges[blocks.start]), int(self.edges[blocks.stop]))

    def mean(self, values: np.ndarray) -> np.ndarray:
        return self.reduce(np.add, values) / np.diff(self.edges)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Greatest less least value in each block."""
        return self.reduce(np.maximum, values) - self.reduce(np.minimum, values)

    def reduce(self, operation: np.ufunc, values: np.ndarray) -> np.ndarray:
        return operation.reduceat(values[: self.edges[-1]], self.edges[:-1])


def runs_of(mask: np.ndarray) -> np.ndarray:
    """A row for each unbroken stretch of true values: its start, and one past its end."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def longest_run(mask: np.ndarray) -> slice:
    """The longest unbroken stretch of true values."""
    bounds = runs_of(mask)
    return slice(*map(int, bounds[np.argmax(bounds[:, 1] - bounds[:, 0])])) if len(bounds) else slice(0, 0)
