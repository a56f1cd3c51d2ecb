"""Calm-water resistance: Michell's waves and ITTC-57 friction, with what the figures rest on."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ferrylab.errors import InputError
from ferrylab.naval.constants import KNOT_M_S, SEA_WATER, Water
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.resistance.friction import ittc57_friction, viscous_pressure
from ferrylab.naval.resistance.michell import WaveIntegral, wave_resistance_n

# Rules of thumb: thin-ship theory fades gradually, and has no sharp limit.
_LEAST_SLENDERNESS = 8.0
_GREATEST_BLOCK_COEFFICIENT = 0.6
_GREATEST_TRANSOM_SHARE = 0.1
_LEAST_BLUNT_SHARE = 5e-4
_LEAST_REYNOLDS = 1e5
_GREATEST_ERROR_PCT = 5.0
_GREATEST_LENGTH_M = 500.0


@dataclass(frozen=True)
class Conditions:
    """``spacing_m`` between centre planes makes a catamaran. ``form_factor`` is k in (1 + k)·C_F, and
    None puts the viscous pressure term of Hou, Jiang and Shi in its place."""

    water: Water = SEA_WATER
    spacing_m: float = 0.0
    form_factor: float | None = 0.0

    def __post_init__(self) -> None:
        if self.form_factor is not None and not 0 <= self.form_factor < 1:
            raise InputError(
                f"the form factor is {self.form_factor:g}. Give k, not 1 + k: from 0 to below 1."
            )

    @property
    def hulls(self) -> int:
        return 2 if self.spacing_m else 1

    def viscous_coefficients(
        self, speed_m_s: np.ndarray, length_m: float, wetted_area_m2: float, midship_area_m2: float
    ) -> tuple[np.ndarray, np.ndarray | float]:
        """C_F and the coefficient of viscous pressure, from the areas of one hull."""
        friction = ittc57_friction(speed_m_s * length_m / self.water.viscosity_m2_s)
        if self.form_factor is None:
            return friction, viscous_pressure(midship_area_m2, wetted_area_m2, length_m / 2)
        return friction, self.form_factor * friction


@dataclass(frozen=True)
class ResistanceCurve:
    """A row for each speed. ``notes`` say what was read and assumed, ``warnings`` why to doubt it."""

    table: pd.DataFrame
    notes: list[str]
    warnings: list[str]


def resistance_curve(
    hull: Hull, speed_m_s: ArrayLike, conditions: Conditions | None = None
) -> ResistanceCurve:
    """Bare-hull resistance in deep calm water, with the hull held at its draught at rest.

    Forces, wetted area and volume are those of the whole craft; the beam is that of one hull.
    ``wave_error_pct`` estimates the numerical error of the wave resistance, not the theory's.
    """
    conditions = conditions or Conditions()
    _check_spacing(hull, conditions.spacing_m)
    speed = np.asarray(speed_m_s, dtype=float).ravel()
    wave, error = _waves_with_error(hull, speed, conditions)
    wetted = conditions.hulls * hull.wetted_area_m2
    unit_force = conditions.water.density_kg_m3 / 2 * speed**2 * wetted
    friction, pressure = conditions.viscous_coefficients(
        speed, hull.length_m, hull.wetted_area_m2, hull.midship_area_m2
    )
    total = wave + unit_force * (friction + pressure)
    table = pd.DataFrame(
        {
            "froude": speed / unit_speed_m_s(hull.length_m),
            "speed_m_s": speed,
            "speed_kn": speed / KNOT_M_S,
            "cw": wave / unit_force,
            "wave_resistance_n": wave,
            "wave_error_pct": 100 * error / wave,
            "friction_resistance_n": unit_force * friction,
            "viscous_pressure_resistance_n": unit_force * pressure,
            "total_resistance_n": total,
            "effective_power_kw": total * speed / 1000,
            "length_m": hull.length_m,
            "beam_m": hull.beam_m,
            "draught_m": hull.draught_m,
            "wetted_area_m2": wetted,
            "volume_m3": conditions.hulls * hull.volume_m3,
        }
    )
    warnings = [
        *spacing_warnings(hull, conditions.spacing_m),
        *_form_warnings(hull),
        *_speed_warnings(table, conditions.water),
    ]
    return ResistanceCurve(table, _notes(hull, conditions), warnings)


def spacing_warnings(hull: Hull, spacing_m: float) -> list[str]:
    """No catamaran is wider than it is long, but a ship's spacing is easily given with its model's lines."""
    if spacing_m <= hull.length_m:
        return []
    return [
        f"the hulls are {spacing_m:.4g} m apart, which is more than their length of {hull.length_m:.4g} m. "
        "--spacing is at the hull's size after any scaling, and centre_spacing_m at the file's own."
    ]


def _check_spacing(hull: Hull, spacing_m: float) -> None:
    if spacing_m and not hull.beam_m < spacing_m <= 10 * hull.length_m:
        raise InputError(
            f"the centre spacing is {spacing_m:g} m. Give the distance between the two centre planes: more "
            f"than one hull's beam of {hull.beam_m:.4g} m, and at most ten lengths."
        )


def _waves_with_error(hull: Hull, speed: np.ndarray, conditions: Conditions) -> tuple[np.ndarray, np.ndarray]:
    """The error adds up the effects of more wave angles, of half the stations and of half the heights.

    Halving a table at least doubles its error as a rule, so the change covers that of the whole table.
    """
    case = (speed, conditions.water.density_kg_m3, conditions.spacing_m)
    integral = WaveIntegral.of(hull)
    rough, wave = integral.resistance_n(*case), integral.resistance_n(*case, refinement=1.3)
    thinned = (_thinned(hull, kept) for kept in (_alternate_stations(hull), _alternate_heights(hull)))
    return wave, np.abs(wave - rough) + sum(np.abs(wave_resistance_n(t, *case) - rough) for t in thinned)


def _alternate_stations(hull: Hull) -> np.ndarray:
    return ~np.isin(hull.x_m, hull.stations_m[1:-1:2])


def _alternate_heights(hull: Hull) -> np.ndarray:
    """Every other point of each section, with its keel, its top, any level step and any corner."""
    x, z, y = hull.x_m, hull.z_m, hull.half_breadth_m
    index = np.arange(len(x))
    above_keel = index - np.maximum.accumulate(
        np.where((y == 0) | (np.diff(x, prepend=np.inf) != 0), index, 0)
    )
    steps = np.diff(y + 1j * z, prepend=np.nan, append=np.nan)
    level = np.abs(steps.imag) < 0.01 * np.abs(steps.real)
    turn = np.abs(np.angle(steps[1:] * steps[:-1].conj()))
    step = (
        level[1:] | level[:-1] | (steps.imag[1:] * steps.imag[:-1] < 0) | ((turn > 0.4) & (not hull.smooth))
    )
    return (above_keel % 2 == 0) | (np.diff(x, append=np.inf) > 0) | step


def _thinned(hull: Hull, kept: np.ndarray) -> Hull:
    """The hull through fewer points. One with none to spare is joined up the other way instead."""
    thinned = replace(hull, x_m=hull.x_m[kept], z_m=hull.z_m[kept], half_breadth_m=hull.half_breadth_m[kept])
    with suppress(InputError):
        if len(thinned.stations_m) > 2:
            return thinned
    return replace(hull, smooth=not hull.smooth)


def _notes(hull: Hull, conditions: Conditions) -> list[str]:
    notes = [
        f"Immersed hull: L {hull.length_m:.5g} m, B {hull.beam_m:.5g} m, T {hull.draught_m:.5g} m, volume "
        f"{hull.volume_m3:.5g} m³, wetted area {hull.wetted_area_m2:.5g} m², block coefficient "
        f"{hull.block_coefficient:.3f}, from {len(hull.stations_m)} stations."
    ]
    if conditions.spacing_m:
        notes.append(
            f"Catamaran with centre planes {conditions.spacing_m:.4g} m apart: results are for both hulls, "
            "with their wave interference."
        )
    form = f"a form factor k of {conditions.form_factor:g}" if conditions.form_factor else "no form factor"
    viscous = "ITTC-57 friction with " + (
        "the viscous pressure term" if conditions.form_factor is None else form
    )
    density, viscosity = conditions.water
    return [*notes, *_end_notes(hull), f"{viscous}; water of {density:.1f} kg/m³ and {viscosity:.4g} m²/s."]


def _end_notes(hull: Hull) -> list[str]:
    notes = []
    for end, closed in zip((0, -1), hull.closed_ends, strict=True):
        share = hull.sections.areas[end] / hull.midship_area_m2
        if share < _LEAST_BLUNT_SHARE:
            continue
        blunt = (
            f"The end at x = {hull.stations_m[end]:.5g} m is blunt, with {share:.1%} of the largest section"
        )
        if closed:
            notes.append(f"{blunt}. It is closed by a flat face, which makes waves and is wetted.")
        else:
            notes.append(
                f"{blunt}. It is taken as a dry transom: the flow leaves it and does not close behind."
            )
    return notes or ["Both ends close to a point: there is no immersed transom."]


def is_thin(hull: Hull) -> bool:
    """Whether thin-ship theory holds for the hull, by rule of thumb."""
    slender = hull.length_m / hull.beam_m >= _LEAST_SLENDERNESS
    return slender and hull.block_coefficient <= _GREATEST_BLOCK_COEFFICIENT


def _form_warnings(hull: Hull) -> list[str]:
    warnings = []
    slenderness = hull.length_m / hull.beam_m
    if not is_thin(hull):
        warnings.append(
            f"the hull is too full for thin-ship theory: L/B is {slenderness:.3g} and the block coefficient "
            f"{hull.block_coefficient:.2f}, against at least {_LEAST_SLENDERNESS:g} and at most "
            f"{_GREATEST_BLOCK_COEFFICIENT:g}. Wave resistance may be far too high: for a monohull, use "
            "--method holtrop."
        )
    share = hull.transom_area_m2 / hull.midship_area_m2
    if share > _GREATEST_TRANSOM_SHARE and not hull.closed_transom:
        warnings.append(
            f"the transom is {share:.0%} of the largest section, above {_GREATEST_TRANSOM_SHARE:.0%}. "
            "Its base drag is not included: add it, or check against a tank test."
        )
    if len(short := hull.short_stations_m):
        warnings.append(
            f"{len(short)} station(s), the first at x = {short[0]:g} m, stop below the waterline and were "
            "carried up as vertical sides. Add their higher offsets, or close them with a zero half-breadth."
        )
    if hull.length_m > _GREATEST_LENGTH_M:
        warnings.append(
            f"the hull is {hull.length_m:.5g} m long, above {_GREATEST_LENGTH_M:g} m. Check the units."
        )
    return warnings


def _speed_warnings(table: pd.DataFrame, water: Water) -> list[str]:
    warnings = []
    reynolds = (table["speed_m_s"] * table["length_m"]).min() / water.viscosity_m2_s
    if reynolds < _LEAST_REYNOLDS:
        warnings.append(
            f"the Reynolds number falls to {reynolds:.2g}, below the {_LEAST_REYNOLDS:.0e} that turbulent "
            "friction needs. Use a higher speed or a longer hull."
        )
    doubt = table["wave_error_pct"] * table["wave_resistance_n"] / table["total_resistance_n"]
    if unsure := int((doubt > _GREATEST_ERROR_PCT).sum()):
        warnings.append(
            f"at {unsure} speed(s) the gaps between offsets leave total resistance uncertain by more than "
            f"{_GREATEST_ERROR_PCT:g} % ({doubt.max():.0f} % at Fr {table['froude'][doubt.idxmax()]:.3g}). "
            "Add stations and heights, above all near the ends."
        )
    return warnings
