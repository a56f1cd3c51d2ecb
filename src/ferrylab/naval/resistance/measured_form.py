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

_AFTERBODY = np.linspace(0.1, 0.25, 7)  # of the waterline, from its aft end
# C_stern by the share of breadth times draught that a section fills: a triangle, a parabola, an ellipse.
_STERNS = ((1 / 2, 2 / 3, np.pi / 4), (-10, 0, 10))
_LEAST_SHIP_M = 15.0


def form_of(hull: Hull) -> Form:
    """The figures that Holtrop's method needs. x may run either way."""
    return measure_form(hull)[0]


def measure_form(hull: Hull) -> tuple[Form, float]:
    """The form, and the centre of flotation in per cent of the waterline, forward of its middle."""
    found, areas = hull.hydrostatics, hull.sections.areas
    if not found.waterplane_area_m2 > 0:
        raise InputError(
            "the hull has no waterline at this draught: it is wholly under water. Check the draught."
        )
    aft = found.aft_x_m + (found.fore_x_m - found.aft_x_m) * _AFTERBODY
    area, breadth = (
        np.interp(aft, hull.stations_m, y).sum() for y in (areas, hull.sections.waterline_breadths())
    )
    form = Form(
        length_m=found.waterline_length_m,
        beam_m=hull.beam_m,
        draught_m=hull.draught_m,
        volume_m3=hull.volume_m3,
        midship_coefficient=min(found.midship_coefficient, 1.0),
        waterplane_coefficient=min(found.waterplane_coefficient, 1.0),
        lcb_pct=found.lcb_pct,
        bulb_area_m2=found.bulb_area_m2,
        bulb_centre_m=found.bulb_centre_m,
        transom_area_m2=float(areas[0 if found.bow_at_high_x else -1]),
        stern_shape=float(np.interp(area / (breadth * hull.draught_m), *_STERNS)),
        wetted_area_m2=hull.wetted_area_m2,
    )
    return form, found.lcf_pct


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
        f"Holtrop (1984) with a form factor k of {holtrop.form_factor(form):.3f}, in "
        f"{density:.1f} kg/m³ and {viscosity:.4g} m²/s.",
    ]
    if form.length_m > _LEAST_SHIP_M:
        share = (parts.allowance / parts.bare_hull)[speed.argmax()]
        notes.append(
            f"The hull is bare and smooth. Roughness and air add {share:.0%} at the highest speed: "
            "`ferrylab powering` includes them, and the appendages."
        )
    return ResistanceCurve(table, notes, _range_warnings(form, speed.max()))


def _figures(form: Form) -> str:
    return (
        f"Measured: waterline {form.length_m:.5g} m, B {form.beam_m:.5g} m, T {form.draught_m:.4g} m, volume "
        f"{form.volume_m3:.5g} m³, wetted area {form.shell_m2:.5g} m², C_P {form.prismatic_coefficient:.3f}, "
        f"C_M {form.midship_coefficient:.3f}, C_WP {form.waterplane_coefficient:.3f}, "
        f"LCB {form.lcb_pct:+.1f} %, bulb {form.bulb_area_m2:.3g} m², transom {form.transom_area_m2:.3g} m², "
        f"C_stern {form.stern_shape:.0f}."
    )


def _range_warnings(form: Form, speed_m_s: float) -> list[str]:
    outside = [
        holtrop.outside_range(name, value, *holtrop.RANGE[name])
        for name, value in holtrop.range_figures(form, speed_m_s).items()
        if holtrop.excess(value, *holtrop.RANGE[name])
    ]
    remedy = "check against a tank test, or for a slender fast hull use --method michell"
    return [f"outside Holtrop's range for ferries ({', '.join(outside)}): {remedy}."] if outside else []
