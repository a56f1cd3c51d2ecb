"""A hull's fitted response at one speed: the function, where it holds, and its file."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ferrylab.errors import InputError
from ferrylab.io.writing import write_json
from ferrylab.models.transfer.function import TransferFunction

FORMAT_VERSION = 1
_FADE_POWER = 3


@dataclass(frozen=True)
class Condition:
    """A hull at one speed. What the data did not say is None."""

    hull: str
    lpp_m: float | None = None
    froude_length: float | None = None
    speed_m_s: float | None = None

    def name(self, motion: str = "") -> str:
        if self.froude_length is not None:
            speed = f"Fr {self.froude_length:.3g}"
        else:
            speed = "" if self.speed_m_s is None else f"{self.speed_m_s:.3g} m/s"
        return " ".join(filter(None, [self.hull, motion, speed]))


@dataclass(frozen=True)
class Response:
    """``band_rad_s`` holds the lowest and highest measured encounter frequency.

    ``unit`` is m/m or rad/m, or empty for pitch whose unit is undeclared. Without ``has_phase``, too few
    phases were measured and only the function's amplitude means anything.
    """

    condition: Condition
    function: TransferFunction
    band_rad_s: tuple[float, float]
    unit: str
    has_phase: bool = True
    loo_error: float | None = None

    @property
    def motion(self) -> str:
        return self.function.motion

    @property
    def name(self) -> str:
        return self.condition.name(self.motion)

    def __call__(self, encounter_frequency_rad_s: Any) -> np.ndarray:
        """The complex response at any frequency."""
        frequency, fade = self.held_and_fade(encounter_frequency_rad_s)
        return self.function(frequency) * fade

    def held_and_fade(self, encounter_frequency_rad_s: Any) -> tuple[Any, Any]:
        """The frequency at which to take the function, and the factor on it. Takes an ``Expr`` too.

        A ship stops answering short waves, but a rational function need not. So above the measured
        band the response keeps its last phase and fades as ω⁻³, which makes acceleration fall too.
        """
        highest = self.band_rad_s[1]
        fade = (highest / np.maximum(encounter_frequency_rad_s, highest)) ** _FADE_POWER
        return np.minimum(encounter_frequency_rad_s, highest), fade

    def scaled_to(self, lpp_m: float) -> Response:
        """The same hull at another length and the same Froude number."""
        if self.condition.lpp_m is None:
            raise InputError(
                f"{self.name}: scaling needs the tested hull's length. Give it with --length in fit-rao, or "
                "as the constant lpp_m in params.yaml."
            )
        ratio, speed = lpp_m / self.condition.lpp_m, self.condition.speed_m_s
        return replace(
            self,
            condition=replace(self.condition, lpp_m=lpp_m, speed_m_s=speed and speed * ratio**0.5),
            function=self.function.scaled(ratio),
            band_rad_s=(self.band_rad_s[0] / ratio**0.5, self.band_rad_s[1] / ratio**0.5),
        )

    def to_dict(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("band_rad_s", "unit", "has_phase", "loo_error")}
        return {**vars(self.condition), **self.function.to_dict(), **own}

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Response:
        condition = Condition(saved["hull"], saved["lpp_m"], saved["froude_length"], saved["speed_m_s"])
        low, high = saved["band_rad_s"]
        function = TransferFunction.from_dict(saved)
        return cls(condition, function, (low, high), saved["unit"], saved["has_phase"], saved["loo_error"])


def save_responses(
    path: Path, responses: Iterable[Response], provenance: Mapping[str, Any] | None = None
) -> None:
    functions = [response.to_dict() for response in responses]
    write_json(
        path, {"format_version": FORMAT_VERSION, "provenance": provenance or {}, "functions": functions}
    )


def load_responses(path: str | Path) -> list[Response]:
    """The functions in a study's transfer_functions.json, or in one that ``fit-rao --save`` wrote."""
    try:
        saved = json.loads(Path(path).read_text(encoding="utf-8"))
        if saved["format_version"] > FORMAT_VERSION:
            raise ValueError("a newer ferrylab wrote it")
        return [Response.from_dict(entry) for entry in saved["functions"]]
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: not transfer functions that this version can read ({error}).") from None
