"""The shapes of fuzzy sets. Each takes arrays or expressions, with its parameters as separate arguments."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

_NARROWEST = 0.05  # standard deviations of the input


class Shape(ABC):
    """``parameters`` names the arguments, in the order of the last axis of an array of sets.

    ``overlap`` is the width to start from, unless one is asked for. Flat tops need less of it.
    """

    parameters: tuple[str, ...]
    overlap = 1.5

    @abstractmethod
    def grade(self, x: Any, *parameters: Any) -> Any:
        """Membership, from 0 to 1."""

    @abstractmethod
    def log_slopes(self, x: np.ndarray, *parameters: np.ndarray) -> list[np.ndarray]:
        """The derivative of the grade's logarithm by each parameter. Zero where the grade is."""

    @abstractmethod
    def around(self, centre: np.ndarray, reach: np.ndarray) -> list[np.ndarray]:
        """The parameters of sets whose grade is one half at ``reach`` from their centres."""

    @abstractmethod
    def repaired(self, sets: np.ndarray) -> np.ndarray:
        """The sets after a training step, with their corners in order and no width near zero."""

    @abstractmethod
    def in_units(self, sets: np.ndarray, offset: float, scale: float) -> np.ndarray:
        """The same sets for the input ``offset + scale * x``."""

    @abstractmethod
    def middle(self, sets: np.ndarray) -> np.ndarray:
        """Where each set peaks."""


class _Gaussian(Shape):
    parameters: tuple[str, ...] = ("centre", "width")
    overlap = 2.5

    def grade(self, x: Any, *parameters: Any) -> Any:
        centre, width = parameters
        return np.exp(-0.5 * ((x - centre) / width) ** 2)

    def log_slopes(self, x: np.ndarray, *parameters: np.ndarray) -> list[np.ndarray]:
        centre, width = parameters
        distance = (x - centre) / width
        by_centre = distance / width
        return [by_centre, by_centre * distance]

    def around(self, centre: np.ndarray, reach: np.ndarray) -> list[np.ndarray]:
        return [centre, reach / np.sqrt(2 * np.log(2))]

    def repaired(self, sets: np.ndarray) -> np.ndarray:
        count = len(self.parameters)
        return np.clip(sets, [-np.inf, _NARROWEST, 0.6][:count], [np.inf, np.inf, 10.0][:count])

    def in_units(self, sets: np.ndarray, offset: float, scale: float) -> np.ndarray:
        count = len(self.parameters)
        return sets * [scale, scale, 1.0][:count] + [offset, 0.0, 0.0][:count]

    def middle(self, sets: np.ndarray) -> np.ndarray:
        return sets[..., 0]


class _Bell(_Gaussian):
    parameters = ("centre", "width", "steepness")
    overlap = Shape.overlap

    def grade(self, x: Any, *parameters: Any) -> Any:
        centre, width, steepness = parameters
        return 1 / (1 + abs((x - centre) / width) ** (2 * steepness))

    def log_slopes(self, x: np.ndarray, *parameters: np.ndarray) -> list[np.ndarray]:
        centre, width, steepness = parameters
        fall = 2 * (1 - self.grade(x, *parameters))
        offset = np.where(x == centre, 1.0, x - centre)  # there the fall is zero
        return [fall * steepness / offset, fall * steepness / width, -fall * np.log(abs(offset) / width)]

    def around(self, centre: np.ndarray, reach: np.ndarray) -> list[np.ndarray]:
        return [centre, reach, np.full_like(centre, 2.0)]


class _Trapezoid(Shape):
    parameters: tuple[str, ...] = ("left foot", "left shoulder", "right shoulder", "right foot")

    def grade(self, x: Any, *parameters: Any) -> Any:
        return np.clip(np.minimum(*_flanks(x, parameters)), 0.0, 1.0)

    def log_slopes(self, x: np.ndarray, *parameters: np.ndarray) -> list[np.ndarray]:
        left, rise_end, fall_start, right = parameters[0], parameters[1], parameters[-2], parameters[-1]
        rise, fall = _flanks(x, parameters)
        rising = ((rise > 0) & (rise < 1)) / (rise_end - left)
        falling = ((fall > 0) & (fall < 1)) / (right - fall_start)
        by_left, by_right = 1 - 1 / np.maximum(rise, 1e-12), 1 / np.maximum(fall, 1e-12) - 1
        return [rising * by_left, -rising, falling, falling * by_right]

    def around(self, centre: np.ndarray, reach: np.ndarray) -> list[np.ndarray]:
        return [centre + share * reach for share in (-1.7, -0.3, 0.3, 1.7)]

    def repaired(self, sets: np.ndarray) -> np.ndarray:
        sets = np.sort(sets, axis=-1)
        sets[..., 0] = np.minimum(sets[..., 0], sets[..., 1] - _NARROWEST)
        sets[..., -1] = np.maximum(sets[..., -1], sets[..., -2] + _NARROWEST)
        return sets

    def in_units(self, sets: np.ndarray, offset: float, scale: float) -> np.ndarray:
        return offset + scale * sets

    def middle(self, sets: np.ndarray) -> np.ndarray:
        return (sets[..., 1] + sets[..., -2]) / 2


class _Triangle(_Trapezoid):
    parameters = ("left foot", "peak", "right foot")

    def log_slopes(self, x: np.ndarray, *parameters: np.ndarray) -> list[np.ndarray]:
        left, rise_end, fall_start, right = super().log_slopes(x, *parameters)
        return [left, rise_end + fall_start, right]

    def around(self, centre: np.ndarray, reach: np.ndarray) -> list[np.ndarray]:
        return [centre - 2 * reach, centre, centre + 2 * reach]


def _flanks(x: Any, corners: tuple[Any, ...]) -> tuple[Any, Any]:
    return (x - corners[0]) / (corners[1] - corners[0]), (corners[-1] - x) / (corners[-1] - corners[-2])


SHAPES: dict[str, Shape] = {
    "gaussian": _Gaussian(),
    "bell": _Bell(),
    "triangular": _Triangle(),
    "trapezoidal": _Trapezoid(),
}
