"""Holtrop's method for a hull's own lines."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ferrylab.errors import InputError
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.resistance import holtrop
from ferrylab.naval.resistance.curve import Conditions, ResistanceCurve
from ferrylab.naval.resistance.holtrop import Form

_DRY = 2e-3  # of the beam: a waterline narrower than this has closed
_LEAST_BULB = 0.01  # of the midship section
_SYMMETRIC = 2e-3  # of the length, between the centres of buoyancy and flotation
_LEAST_SHIP_M = 15.0


def form_of(hull: Hull) -> Form:
    """The figures that Holtrop's method needs. x may run either way."""
    return measure_form(hull)[0]


def measure_form(hull: Hull) -> tuple[Form, float]:
    """The form, and the centre of flotation in per cent of the waterline, forward of its middle.

    The draught is that of the largest section, so a dome or a skeg does not count.
    """
    x, weights, areas = hull.stations_m, hull.length_weights, hull.sections.areas
    breadths, depths, centres = _section_figures(hull)
    lcb, lcf = (weights @ (x * values) / (weights @ values) for values in (areas, breadths))
    # A ship's waterplane is fuller aft than its displacement is.
    forward = -1 if lcf - lcb > _SYMMETRIC * hull.length_m else 1
    wet = np.flatnonzero(breadths > _DRY * hull.beam_m)
    if not len(wet):
        raise InputError(
            "the hull has no waterline at this draught: it is wholly under water. Check the draught."
        )
    # The waterline runs on through stations that are too thin to measure, but not over a bulb.
    solid = np.flatnonzero(areas > _LEAST_BULB * areas.max())
    first = wet[0] - 1 if solid[0] < wet[0] else 0
    last = wet[-1] + 1 if solid[-1] > wet[-1] else len(x) - 1
    stern, stem = (first, last)[::forward]
    length, middle, draught = abs(x[stem] - x[stern]), (x[stem] + x[stern]) / 2, depths[areas.argmax()]
    # A bulb is wider than the waterline above it.
    bulb = areas[stem] - breadths[stem] * depths[stem]
    has_bulb = bulb > _LEAST_BULB * areas.max()
    form = Form(
        length_m=length,
        beam_m=hull.beam_m,
        draught_m=draught,
        volume_m3=hull.volume_m3,
        midship_coefficient=min(areas.max() / (hull.beam_m * draught), 1.0),
        waterplane_coefficient=min(weights @ breadths / (length * hull.beam_m), 1.0),
        lcb_pct=100 * forward * (lcb - middle) / length,
        bulb_area_m2=bulb if has_bulb else 0.0,
        bulb_centre_m=draught - centres[stem] if has_bulb else 0.0,
        transom_area_m2=areas[stern] if breadths[stern] > _DRY * hull.beam_m else 0.0,
        wetted_area_m2=hull.wetted_area_m2,
    )
    return form, float(100 * forward * (lcf - middle) / length)


def holtrop_curve(hull: Hull, speed_m_s: ArrayLike, conditions: Conditions | None = None) -> ResistanceCurve:
    """As ``resistance_curve``, by Holtrop (1984): the smooth bare hull, so that it compares with a model.

    A form factor above 0 in ``conditions`` replaces Holtrop's. Bulb and transom count as pressure resistance.
    """
    conditions = conditions or Conditions()
    if conditions.spacing_m:
        raise InputError("Holtrop's method is for monohulls. Use --method michell for a catamaran.")
    form = replace(form_of(hull), form_factor=conditions.form_factor or np.nan)
    speed = np.asarray(speed_m_s, dtype=float).ravel()
    if not (speed > 0).all():
        raise InputError("a speed is not above zero. Check the speeds.")
    parts = holtrop.holtrop_resistance(form, speed, conditions.water)
    if not np.isfinite(parts.total).all():
        raise InputError(f"Holtrop's regressions have no value for this hull. {_figures(form)} Use the tank.")
    table = pd.DataFrame(
        {
            "froude": speed / unit_speed_m_s(form.length_m),
            "speed_m_s": speed,
            "speed_kn": speed / KNOT_M_S,
            "cw": parts.wave / (conditions.water.density_kg_m3 / 2 * speed**2 * form.shell_m2),
            "wave_resistance_n": parts.wave,
            "wave_error_pct": np.nan,
            "friction_resistance_n": parts.friction,
            "viscous_pressure_resistance_n": parts.viscous_pressure + parts.bulb + parts.transom,
            "total_resistance_n": parts.bare_hull,
            "effective_power_kw": parts.bare_hull * speed / 1000,
            "length_m": form.length_m,
            "beam_m": form.beam_m,
            "draught_m": form.draught_m,
            "wetted_area_m2": form.shell_m2,
            "volume_m3": form.volume_m3,
        }
    )
    density, viscosity = conditions.water
    notes = [
        _figures(form),
        f"Holtrop (1984) with a form factor k of {holtrop.form_factor(form):.3f} and a normal stern, in "
        f"{density:.1f} kg/m³ and {viscosity:.4g} m²/s.",
    ]
    if form.length_m > _LEAST_SHIP_M:
        share = (parts.allowance / parts.bare_hull)[speed.argmax()]
        notes.append(
            f"The hull is bare and smooth. Roughness and air add {share:.0%} at the highest speed: "
            "`ferrylab powering` includes them, and the appendages."
        )
    return ResistanceCurve(table, notes, _range_warnings(form, speed.max()))


def _section_figures(hull: Hull) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each station, its breadth at the waterline, its depth, and the depth of its centre."""
    sections = hull.sections
    depth, half = sections.sample(8)
    breadths, depths = np.zeros((2, sections.count))
    at_surface = depth[:, -1] < 1e-6 * hull.draught_m
    np.maximum.at(breadths, sections.station[at_surface], 2 * half[at_surface, -1])
    solid = half.max(axis=1) > _DRY * hull.beam_m
    np.maximum.at(depths, sections.station[solid], depth[solid, 0])
    area, moment = (
        np.bincount(sections.station, -np.trapezoid(half * arm, depth), sections.count) for arm in (1, depth)
    )
    return breadths, depths, moment / np.where(area > 0, area, np.inf)


def _figures(form: Form) -> str:
    return (
        f"Measured: waterline {form.length_m:.5g} m, B {form.beam_m:.5g} m, T {form.draught_m:.4g} m, volume "
        f"{form.volume_m3:.5g} m³, wetted area {form.shell_m2:.5g} m², C_P {form.prismatic_coefficient:.3f}, "
        f"C_M {form.midship_coefficient:.3f}, C_WP {form.waterplane_coefficient:.3f}, "
        f"LCB {form.lcb_pct:+.1f} %, bulb {form.bulb_area_m2:.3g} m², transom {form.transom_area_m2:.3g} m²."
    )


def _range_warnings(form: Form, speed_m_s: float) -> list[str]:
    outside = [
        holtrop.outside_range(name, value, *holtrop.RANGE[name])
        for name, value in holtrop.range_figures(form, speed_m_s).items()
        if holtrop.excess(value, *holtrop.RANGE[name])
    ]
    remedy = "check against a tank test, or for a slender fast hull use --method michell"
    return [f"outside Holtrop's range for ferries ({', '.join(outside)}): {remedy}."] if outside else []
