"""What tank tests add to strip theory: a Gaussian process on its complex misses, over frequency and speed."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ferrylab.errors import InputError
from ferrylab.io.writing import write_json
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.motions.strip import Motions, StripTheory
from ferrylab.naval.motions.waves import wave_frequency, wave_number

FORMAT_VERSION = 1
CORRECTIONS_FILE = "theory_corrections.json"  # beside the transfer functions
MOTIONS = ("heave", "pitch")
_SCALES = np.array([0.12, 0.2])  # of ln ω_e, and of the Froude number
_TRIED_REACH = 0.15  # in Froude number beyond the tests; at twice that nothing is left of the correction
_NOISE = 0.03  # of the variance
_MOST_POINTS = 1500


@dataclass(frozen=True, eq=False)
class Misses:
    """Measured less computed response in head seas, with pitch per wave slope.

    ``places`` has a row of ln(ω_e·√(L/g)) and Froude number for each. Away from them the correction fades.
    """

    places: np.ndarray
    values: np.ndarray

    @classmethod
    def of(
        cls,
        theory: StripTheory,
        motion: str,
        speed_m_s: np.ndarray,
        encounter_frequency_rad_s: np.ndarray,
        amplitude: np.ndarray,
        phase_deg: np.ndarray,
    ) -> Self:
        """From measurements in m/m or rad/m. One without a phase takes the theory's."""
        frequency = wave_frequency(encounter_frequency_rad_s, speed_m_s)
        computed = theory.motions(speed_m_s, frequency).of(motion)
        phase = np.where(np.isnan(phase_deg), np.angle(computed), np.radians(phase_deg))
        misses = (amplitude * np.exp(1j * phase) - computed) / _unit(motion, frequency)
        every = 1 + len(misses) // _MOST_POINTS
        return cls(_places(theory, speed_m_s, encounter_frequency_rad_s)[::every], misses[::every])

    def __call__(self, places: np.ndarray) -> np.ndarray:
        tested, froude = self.places[:, 1], places[..., 1]
        beyond = np.abs(froude - froude.clip(tested.min(), tested.max()))
        fade = np.cos(np.pi / 2 * np.clip(beyond / _TRIED_REACH - 1, 0, 1)) ** 2
        return fade * (_covariance(places, self.places) @ self._weights)

    @cached_property
    def _weights(self) -> np.ndarray:
        covariance = _covariance(self.places, self.places) + _NOISE * np.eye(len(self.values))
        return np.linalg.solve(covariance, self.values)


@dataclass(frozen=True, eq=False)
class Correction:
    """A tested hull's misses by motion. They carry to a hull of any size with the same ``proportions``."""

    hull: str
    proportions: Mapping[str, float]
    misses: Mapping[str, Misses]

    @property
    def froude_range(self) -> tuple[float, float]:
        froude = np.concatenate([misses.places[:, 1] for misses in self.misses.values()])
        return float(froude.min()), float(froude.max())

    def band_rad_s(self, length_m: float) -> tuple[float, float]:
        """The encounter frequencies that were measured, at the size of a ship."""
        tested = np.exp(np.concatenate([misses.places[:, 0] for misses in self.misses.values()]))
        scaled = tested * unit_speed_m_s(length_m) / length_m
        return float(scaled.min()), float(scaled.max())

    def motions(self, theory: StripTheory, speed_m_s: ArrayLike, wave_frequency_rad_s: ArrayLike) -> Motions:
        """``theory.motions`` in head seas, corrected."""
        found = theory.motions(speed_m_s, wave_frequency_rad_s)
        places = _places(theory, speed_m_s, found.encounter_frequency_rad_s)
        corrected = (
            found.of(motion) + self.misses[motion](places) * _unit(motion, wave_frequency_rad_s)
            if motion in self.misses
            else found.of(motion)
            for motion in MOTIONS
        )
        return Motions(found.encounter_frequency_rad_s, *corrected)

    def to_dict(self) -> dict[str, Any]:
        points = {
            motion: np.column_stack([misses.places, misses.values.real, misses.values.imag]).tolist()
            for motion, misses in self.misses.items()
        }
        return {"hull": self.hull, "proportions": dict(self.proportions), "misses": points}

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Self:
        points = {motion: np.array(rows) for motion, rows in saved["misses"].items()}
        misses = {motion: Misses(at[:, :2], at[:, 2] + 1j * at[:, 3]) for motion, at in points.items()}
        return cls(saved["hull"], saved["proportions"], misses)


def proportions_of(hull: Hull, spacing_m: float = 0.0) -> dict[str, float]:
    """Of one hull, on its waterline, and of a catamaran's spacing."""
    form = hull.hydrostatics
    return {
        "L/B": form.waterline_length_m / hull.beam_m,
        "B/T": hull.beam_m / hull.draught_m,
        "C_B": form.block_coefficient,
        **({"spacing/L": spacing_m / form.waterline_length_m} if spacing_m else {}),
    }


def save_corrections(path: Path, corrections: Iterable[Correction], provenance: Mapping[str, Any]) -> None:
    hulls = [correction.to_dict() for correction in corrections]
    write_json(
        path, {"format_version": FORMAT_VERSION, "provenance": provenance, "hulls": hulls}, indent=None
    )


def load_corrections(path: Path) -> list[Correction]:
    try:
        saved = json.loads(path.read_text(encoding="utf-8"))
        if saved["format_version"] > FORMAT_VERSION:
            raise ValueError("a newer ferrylab wrote it")
        return [Correction.from_dict(entry) for entry in saved["hulls"]]
    except (ValueError, KeyError, TypeError, IndexError) as error:
        raise InputError(f"{path}: not corrections that this version can read ({error}).") from None


def _unit(motion: str, wave_frequency_rad_s: ArrayLike) -> Any:
    return wave_number(np.asarray(wave_frequency_rad_s)) if motion == "pitch" else 1.0


def _places(theory: StripTheory, speed_m_s: ArrayLike, encounter_frequency_rad_s: np.ndarray) -> np.ndarray:
    unit_speed = unit_speed_m_s(theory.length_m)
    frequency = np.log(encounter_frequency_rad_s * theory.length_m / unit_speed)
    return np.stack(np.broadcast_arrays(frequency, np.divide(speed_m_s, unit_speed)), axis=-1)


def _covariance(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.exp(-0.5 * (((first[..., None, :] - second) / _SCALES) ** 2).sum(axis=-1))
