"""Heave and pitch in regular deep-water waves, by the ordinary strip theory with transom terms.

The theory is Korvin-Kroukovsky's and Jacobs's (1957), with the diffraction force by Haskind's relation. It
is meant for L/B above 5 and, for a monohull, Froude numbers up to 0.4. Forces are per unit density.
"""

from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator, make_interp_spline

from ferrylab.errors import InputError
from ferrylab.naval.constants import GRAVITY_M_S2
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.motions.sections import PANELS, HeavingSections, panelled
from ferrylab.naval.motions.waves import wave_number

HEAD_SEAS_DEG = 180.0
USUAL_GYRADIUS = 0.25  # of the length
STRIPS = 20
_SLENDER = 5.0  # L/B
_MONOHULL_FROUDE, _CATAMARAN_FROUDE = (0.0, 0.4), (0.3, 0.75)
_OUTLINE_POINTS = 64
_PHASE_POINTS = 96  # along the hull, for waves down to 0.03 of its length


class Motions(NamedTuple):
    """Complex amplitudes per metre of wave at the centre of gravity: heave up, pitch bow down."""

    encounter_frequency_rad_s: np.ndarray
    heave: np.ndarray
    pitch_rad_m: np.ndarray

    def of(self, motion: str) -> np.ndarray:
        return {"heave": self.heave, "pitch": self.pitch_rad_m}[motion]


@dataclass(frozen=True, eq=False)
class StripTheory:
    """A hull's strips, solved once for every speed, wave and heading. Build it with ``StripTheory.of``.

    The strips lie at Gauss's points. ``x_m`` runs forward from the centre of gravity, which is above the
    centre of buoyancy. A catamaran is two lone demihulls: coupling them in two dimensions would trap waves
    that a moving ship leaves behind.
    """

    sections: HeavingSections
    x_m: np.ndarray
    widths_m: np.ndarray
    inertia: np.ndarray
    stiffness: np.ndarray
    spacing_m: float = 0.0

    @classmethod
    def of(
        cls,
        hull: Hull,
        *,
        kg_m: float | None = None,
        gyradius_m: float | None = None,
        spacing_m: float = 0.0,
        strips: int = STRIPS,
        panels: int = PANELS,
    ) -> Self:
        """By default the centre of gravity is at the waterline, and the gyradius is 0.25 L."""
        sections = HeavingSections.solve(panelled(strip_outlines(hull, strips), panels))
        loading = {"kg_m": kg_m, "gyradius_m": gyradius_m}
        return cls.on(sections, hull.length_m, hull.draught_m, **loading, spacing_m=spacing_m)

    @classmethod
    def on(
        cls,
        sections: HeavingSections,
        length_m: float,
        draught_m: float,
        *,
        kg_m: float | None = None,
        gyradius_m: float | None = None,
        spacing_m: float = 0.0,
    ) -> Self:
        """On the solved ``strip_outlines`` of a hull, which hold at any length and loading."""
        places, weights = _gauss(len(sections.contours))
        x, widths = length_m * (places + 1) / 2, length_m * weights / 2
        y, z = sections.contours.real, sections.contours.imag
        areas = 2 * np.trapezoid(y, z)
        volume = widths @ areas
        x = x - widths @ (areas * x) / volume
        shapes = np.array([np.ones_like(x), -x])
        stiffness = GRAVITY_M_S2 * (shapes * widths * 2 * y[:, -1]) @ shapes.T
        above_water = 0.0 if kg_m is None else kg_m - draught_m
        stiffness[1, 1] += GRAVITY_M_S2 * (widths @ (2 * np.trapezoid(y * z, z)) - volume * above_water)
        if np.linalg.det(stiffness) <= 0:
            raise InputError(
                f"with its centre of gravity {draught_m + above_water:g} m above the keel the hull is "
                "unstable in pitch. Check that height and its unit."
            )
        inertia = volume * np.diag([1, (gyradius_m or USUAL_GYRADIUS * length_m) ** 2])
        return cls(sections, x, widths, inertia, stiffness, spacing_m)

    @property
    def length_m(self) -> float:
        return float(self.widths_m.sum())

    @property
    def middle_m(self) -> float:
        """The middle of the length, forward of the centre of gravity."""
        return float(self.x_m[0] + self.x_m[-1]) / 2

    def motions(
        self, speed_m_s: ArrayLike, wave_frequency_rad_s: ArrayLike, heading_deg: float = HEAD_SEAS_DEG
    ) -> Motions:
        """Speeds and frequencies broadcast. The heading runs from beam seas, 90° or 270°, to head seas."""
        if not 90 <= heading_deg % 360 <= 270:
            raise InputError(
                f"a heading of {heading_deg:g}° is abaft the beam, where strip theory fails as a ship keeps "
                "pace with the waves. Give one from 90° (beam seas) to 180° (head seas)."
            )
        speed, frequency = np.asarray(speed_m_s, dtype=float), np.asarray(wave_frequency_rad_s, dtype=float)
        k, heading = wave_number(frequency), np.radians(heading_deg)
        along, across = -k * np.cos(heading), k * np.sin(heading)
        met = frequency + along * speed
        matrix = self.stiffness - met[..., None, None] ** 2 * self.inertia + self._radiation(speed, met)
        force = self._excitation(speed, frequency, met, along, across)
        force *= np.cos(across * self.spacing_m / 2)[..., None]
        solved = np.linalg.solve(matrix, force[..., None])
        return Motions(met, solved[..., 0, 0], solved[..., 1, 0])

    def _loads(
        self,
        mass: np.ndarray,
        speed: np.ndarray,
        met: np.ndarray,
        widths: np.ndarray,
        at_stern: ArrayLike = 1,
    ) -> np.ndarray:
        """Each strip's share in the heave force and the pitch moment, for unit velocity of the water.

        The momentum that the strips carry aft with the stream leaves the hull at a transom.
        """
        carried = speed[..., None] * mass.real
        force = 1j * met[..., None] * mass * widths
        force[..., 0] += carried[..., 0] * at_stern
        return np.stack([force, -self.x_m * force - carried * widths], axis=-2)

    def _radiation(self, speed: np.ndarray, met: np.ndarray) -> np.ndarray:
        loads = self._loads(self.sections.masses(wave_number(met)), speed, met, self.widths_m)
        total, rate = loads.sum(axis=-1), 1j * met[..., None]
        return np.stack([rate * total, speed[..., None] * total - rate * (loads @ self.x_m)], axis=-1)

    def _excitation(
        self, speed: np.ndarray, frequency: np.ndarray, met: np.ndarray, along: np.ndarray, across: np.ndarray
    ) -> np.ndarray:
        nodes = self.sections.contours
        steps, middles = np.diff(nodes), (nodes[:, 1:] + nodes[:, :-1]) / 2
        k, across = wave_number(frequency)[..., None, None], across[..., None, None]
        decay, phase = 2 * np.exp(k * middles.imag), across * middles.real
        pressure = decay * steps.real * np.cos(phase)
        inflow = pressure + decay * steps.imag * np.sin(phase) * across / k
        potentials = np.tensordot(self.sections.weights(wave_number(met)), self.sections.potentials, 1)
        diffraction = np.einsum("...sp,...sp->...s", potentials, inflow)
        widths = self._phased_widths(along)
        incident = GRAVITY_M_S2 * pressure.sum(axis=-1) * widths
        loads = self._loads(diffraction, speed, met, widths, np.exp(1j * along * self.x_m[0])).sum(axis=-1)
        return (
            np.stack([incident.sum(axis=-1), -incident @ self.x_m], axis=-1)
            + 1j * frequency[..., None] * loads
        )

    def _phased_widths(self, along: np.ndarray) -> np.ndarray:
        """Weights for ∫g(x)·exp(i·along·x) dx from g at the strips, which hold however short the wave."""
        places, spread = _finer(len(self.x_m))
        x = self.middle_m + self.length_m / 2 * places
        return np.exp(1j * along[..., None] * x) @ spread * (self.length_m / 2)


class Dimensions(Protocol):
    @property
    def length_m(self) -> float: ...
    @property
    def beam_m(self) -> float: ...


def outside_range(hull: Dimensions, spacing_m: float, froude: ArrayLike) -> list[str]:
    """Where a hull or its Froude numbers leave the range in which the theory is known to hold."""
    slenderness, slowest, fastest = hull.length_m / hull.beam_m, np.min(froude), np.max(froude)
    low, high = _CATAMARAN_FROUDE if spacing_m else _MONOHULL_FROUDE
    found = {
        f"L/B {slenderness:.2g} is below strip theory's limit of {_SLENDER:g}": slenderness < _SLENDER - 0.05,
        f"Fr {fastest:.2f} is above strip theory's limit of {high:g}": fastest > high + 0.005,
        f"at Fr {slowest:.2f}, below {low:g}, the waves between the hulls count and are left out": slowest
        < low - 0.005,
    }
    return [text for text, holds in found.items() if holds]


def strip_outlines(hull: Hull, strips: int = STRIPS) -> np.ndarray:
    """y + iz round each strip's section, from the stern. A section that is not there becomes a speck."""
    x_m = hull.length_m * (_gauss(strips)[0] + 1) / 2
    forward = hull.hydrostatics.bow_at_high_x if hull.bow_at_high_x is None else hull.bow_at_high_x
    x_m = hull.stations_m[0] + x_m if forward else hull.stations_m[-1] - x_m
    loft = PchipInterpolator if hull.smooth else partial(make_interp_spline, k=1)
    y, depth = loft(hull.stations_m, np.array(hull.girth_mesh(_OUTLINE_POINTS)), axis=1)(x_m)
    speck = 1e-4 * hull.draught_m * np.linspace(0, 1, _OUTLINE_POINTS + 1)
    return np.maximum(y, speck) - 1j * np.maximum(depth, speck[::-1])


@cache
def _gauss(count: int) -> tuple[np.ndarray, np.ndarray]:
    return leggauss(count)


@cache
def _finer(strips: int) -> tuple[np.ndarray, np.ndarray]:
    """More points from −1 to 1, and their weights times the polynomials that interpolate the strips."""
    places, weights = _gauss(_PHASE_POINTS)
    cardinal = legvander(places, strips - 1) @ np.linalg.inv(legvander(_gauss(strips)[0], strips - 1))
    return places, weights[:, None] * cardinal
