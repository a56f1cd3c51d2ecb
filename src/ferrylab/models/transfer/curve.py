"""The measured points of one motion at one speed, and how a fit to them is scored."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ferrylab.models.transfer.function import STATIC_GAIN, TransferFunction

_REPEAT_TOLERANCE = 0.005  # frequencies this close, relatively, are repeats of one condition
_MOST_SINGLE_FOLDS = 30
_FOLDS_OF_A_DENSE_CURVE = 10


class OrderFits(NamedTuple):
    """``response`` runs over training sets, orders and points. ``functions`` are the last set's."""

    response: np.ndarray
    functions: list[TransferFunction]


@dataclass(frozen=True, eq=False)
class Curve:
    """Points by rising encounter frequency. ``phase_deg`` is NaN where it was not measured."""

    motion: str
    frequency_rad_s: np.ndarray
    amplitude: np.ndarray
    phase_deg: np.ndarray

    def __post_init__(self) -> None:
        names = ("frequency_rad_s", "amplitude", "phase_deg")
        columns = [np.asarray(getattr(self, name), dtype=float) for name in names]
        order = np.lexsort(columns[::-1])
        for name, values in zip(names, columns, strict=True):
            object.__setattr__(self, name, values[order])

    @classmethod
    def of(cls, motion: str, frequency_rad_s: np.ndarray, response: np.ndarray) -> Curve:
        """From complex responses."""
        return cls(motion, frequency_rad_s, np.abs(response), np.angle(response, deg=True))

    @property
    def static_gain(self) -> float:
        return STATIC_GAIN[self.motion]

    @property
    def has_phase(self) -> np.ndarray:
        return np.isfinite(self.phase_deg)

    @property
    def response(self) -> np.ndarray:
        """Complex values, real where the phase is missing."""
        return self.amplitude * np.exp(1j * np.radians(np.nan_to_num(self.phase_deg)))

    @cached_property
    def conditions(self) -> np.ndarray:
        """For each point, the number of its frequency. Repeats share one."""
        numbers, start = np.zeros(len(self.frequency_rad_s), dtype=int), self.frequency_rad_s[0]
        for index, frequency in enumerate(self.frequency_rad_s):
            if frequency > start * (1 + _REPEAT_TOLERANCE):
                start = frequency
                numbers[index:] += 1
        return numbers

    @property
    def folds(self) -> np.ndarray:
        """For each point, the fold that holds it out: one a frequency, or ten interleaved past thirty."""
        conditions = self.conditions
        return conditions if conditions[-1] < _MOST_SINGLE_FOLDS else conditions % _FOLDS_OF_A_DENSE_CURVE

    @property
    def training_sets(self) -> np.ndarray:
        """A row of flags for each fold's training points."""
        folds = self.folds
        return folds != np.arange(folds.max() + 1)[:, None]

    def with_opposite_phase(self) -> Curve:
        return replace(self, phase_deg=-self.phase_deg)

    def equations(self, training: np.ndarray) -> np.ndarray:
        """Independent real numbers in each training set: two a frequency, or one if it has no phase."""
        members = self.conditions == np.arange(self.conditions[-1] + 1)[:, None]
        return (training @ members.T).sum(axis=-1) + ((training & self.has_phase) @ members.T).sum(axis=-1)

    def completed(self, training: np.ndarray) -> np.ndarray:
        """A first guess at every complex value, with missing phases interpolated from training points."""
        known = training & self.has_phase
        if known.any():
            measured = np.unwrap(np.radians(self.phase_deg[known]))
            phase = np.interp(self.frequency_rad_s, self.frequency_rad_s[known], measured)
        else:  # a resonance lags by half a turn in all
            span = self.frequency_rad_s / self.frequency_rad_s[-1]
            phase = -np.pi * span**2 - (1 - self.static_gain) * np.pi / 2
        return np.where(known, self.response, self.amplitude * np.exp(1j * phase))

    def interpolated(self) -> np.ndarray:
        """Each point from straight lines between the other folds' points: the figure for a model to beat."""
        predicted = np.empty(len(self.amplitude), dtype=complex)
        for training in self.training_sets:
            frequency = np.append(0, self.frequency_rad_s[training])
            known = np.append(self.static_gain, self.completed(training)[training])
            predicted[~training] = np.interp(self.frequency_rad_s[~training], frequency, known)
        return predicted

    def squared_errors(self, predicted: np.ndarray) -> np.ndarray:
        """In the complex plane, or of the amplitude alone where the phase is missing."""
        return np.abs(np.where(self.has_phase, predicted, np.abs(predicted)) - self.response) ** 2

    def relative_error(self, predicted: np.ndarray) -> float:
        """The L2 norm of the errors over that of the measurements."""
        return float(np.sqrt(self.squared_errors(predicted).sum() / (self.amplitude**2).sum()))

    def j(self, predicted: np.ndarray) -> float:
        """The paper's criterion, 100 over the sum of squared errors. Higher is better."""
        return 100 / max(float(self.squared_errors(predicted).sum()), 1e-300)
