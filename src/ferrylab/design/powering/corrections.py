"""Theory corrected by towing tests and trials, of the ship's own hull or of a parent.

The tested hull is computed by the ship's method, and the ship inherits its miss at the same Froude number.
For a model of the ship itself that is the usual extrapolation of residuary resistance.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ferrylab.design.particulars import first_known, length_m, numbers, stated_volume_m3
from ferrylab.design.powering.bodies import column
from ferrylab.design.powering.curves import Correction, Curves, curves_of
from ferrylab.errors import InputError
from ferrylab.io.catalogue.resistance import LONGEST_MODEL_M
from ferrylab.naval.constants import FRESH_WATER, KNOT_M_S, SEA_WATER, Water
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.hull.body import Hull

OWN_TRIAL = "the stated trial"
_CREDIBLE = (0.4, 2.5)  # measured over computed
# Depth over draught, and the depth Froude number. Deep is about the usual 3·√(BT) and 2.75·V²/g of trials.
_SHALLOW_DRAUGHTS, _DEEP_DRAUGHTS, _DEEP_FROUDE = 2.5, 6.0, 0.6
# The powers of the scales of length, beam and draught by which a particular grows.
_GROWTH = {
    **dict.fromkeys(["lpp_m", "lwl_m", "loa_m"], (1, 0, 0)),
    **dict.fromkeys(["beam_m", "demihull_beam_m"], (0, 1, 0)),
    **dict.fromkeys(["draught_m", "bulb_centre_m", "propeller_diameter_m"], (0, 0, 1)),
    **dict.fromkeys(["bulb_area_m2", "transom_area_m2"], (0, 1, 1)),
    **dict.fromkeys(["wetted_area_m2", "appendage_area_m2"], (1, 0.6, 0.4)),
    "volume_m3": (1, 1, 1),
    "speed_kn": (0.5, 0, 0),
}


class Towed(NamedTuple):
    """``particulars`` has one row: the tested hull's length, and whatever else is known of it."""

    source: str
    particulars: pd.DataFrame
    speed_m_s: np.ndarray
    resistance_n: np.ndarray
    water: Water = FRESH_WATER
    hull: Hull | None = None
    warnings: Sequence[str] = ()


class Trials(NamedTuple):
    """Each row has ``trial_speed_kn`` and ``trial_power_kw``, and any particulars of a parent."""

    source: str
    points: pd.DataFrame
    warnings: Sequence[str] = ()


def corrected(
    curves: Curves, hulls: Mapping[int, Hull], towed: Mapping[int, Towed], trials: Mapping[int, Trials]
) -> Curves:
    """By row. A trial corrects what the tank leaves, and one in the ship's own row comes first."""
    sound = [row for row in {*towed, *trials} if row not in curves.bodies.faults]
    curves = replace(
        curves, tank={row: _by_tank(curves, row, towed[row], hulls.get(row)) for row in sound if row in towed}
    )
    from_files = {row: _by_trials(curves, row, trials[row], hulls.get(row)) for row in sound if row in trials}
    return replace(curves, trials=from_files | _by_own_trial(curves))


def is_credible(factor: np.ndarray) -> bool:
    return bool(_CREDIBLE[0] < np.median(factor) < _CREDIBLE[1])


def _by_tank(curves: Curves, row: int, tests: Towed, hull: Hull | None) -> Correction:
    model = _relatives(curves, row, tests.particulars, hull, tests.hull)
    speed, bodies = tests.speed_m_s[None], model.bodies
    shallow = _depth_doubts(tests.source, column(tests.particulars, "water_depth_m"), speed, model)
    parts, froude = bodies.resistance(speed, tests.water), bodies.froude(speed)
    # Figures at a ship's size are a tank's prediction, with appendages and allowance.
    computed = parts.total if bodies.form.length_m.item() > LONGEST_MODEL_M else parts.bare_hull
    measured = tests.resistance_n / bodies.hulls
    _check(tests.source, "resistance", measured / computed, model)
    miss = (measured - computed) / (tests.water.density_kg_m3 * speed**2 * bodies.form.shell_m2)
    ship = _relatives(curves, row, pd.DataFrame(index=[0]), hull).bodies
    speed = froude / ship.froude(np.ones((1, 1)))
    gain = miss * SEA_WATER.density_kg_m3 * speed**2 * ship.form.shell_m2
    factor = np.maximum(1 + gain / ship.resistance(speed).bare_hull, 0.2)
    return _averaged(tests.source, froude, factor)._replace(warnings=shallow)


def _by_trials(curves: Curves, row: int, trials: Trials, hull: Hull | None) -> Correction:
    parents = _relatives(curves, row, trials.points, hull)
    if row in curves.tank:
        parents = replace(parents, tank=dict.fromkeys(range(len(trials.points)), curves.tank[row]))
    knots, depth = (column(trials.points, name) for name in ("trial_speed_kn", "water_depth_m"))
    shallow = _depth_doubts(trials.source, depth, knots * KNOT_M_S, parents)
    computed = parents.at(knots)
    factor = column(trials.points, "trial_power_kw") / computed["brake_power_kw"]
    _check(trials.source, "power", factor, parents)
    if len(parents.ships[["lpp_m", "beam_m"]].drop_duplicates()) > 1:
        # Several ships draw no one curve, and give only their mean miss.
        factor = np.full(factor.shape, np.exp(np.log(factor).mean()))
    return _averaged(trials.source, computed["froude"], factor)._replace(warnings=shallow)


def _by_own_trial(curves: Curves) -> dict[int, Correction]:
    speed, power = (column(curves.given, name) for name in ("trial_speed_kn", "trial_power_kw"))
    if np.isnan(speed + power).all():
        return {}
    factor, froude = power / curves.at(speed)["brake_power_kw"], curves.bodies.froude(speed * KNOT_M_S)
    rows = [row for row in np.flatnonzero(np.isfinite(factor)).tolist() if is_credible(factor[row])]
    return {row: Correction(OWN_TRIAL, froude[row], factor[row]) for row in rows}


def _relatives(
    curves: Curves, row: int, stated: pd.DataFrame, hull: Hull | None, own_hull: Hull | None = None
) -> Curves:
    """The ship of ``row``, stretched to each row of ``stated`` and overruled by what that says."""
    stated = stated.reset_index(drop=True)
    ship = curves.given.iloc[[row] * len(stated)].reset_index(drop=True)
    ship = ship.assign(
        lpp_m=length_m(ship),
        volume_m3=stated_volume_m3(ship),
        displacement_t=np.nan,
        block_coefficient=np.nan,
    )
    lengthwise = first_known(length_m(stated) / length_m(ship), 1.0)
    across, down = (
        first_known(numbers(stated, name) / numbers(ship, name), lengthwise)
        for name in ("beam_m", "draught_m")
    )
    ship = ship.assign(
        **{
            name: numbers(ship, name) * lengthwise**x * across**y * down**z
            for name, (x, y, z) in _GROWTH.items()
        }
    )
    volume = stated_volume_m3(
        stated.assign(**{name: ship[name] for name in ("lpp_m", "beam_m", "draught_m")})
    )
    ship["wetted_area_m2"] = ship["wetted_area_m2"].where(np.isnan(volume))
    relatives = stated.assign(volume_m3=volume).combine_first(ship)
    share = curves.bodies.michell_share[[row] * len(stated), 0]
    files = {}
    if own_hull is not None:
        files = {0: own_hull}
    elif hull is not None and share.any():
        scales = zip(lengthwise, across, down, strict=True)
        files = dict(
            enumerate(
                hull.scaled(x * hull.length_m, y * hull.beam_m, z * hull.draught_m) for x, y, z in scales
            )
        )
    return curves_of(relatives, files, share)


def _depth_doubts(source: str, depth_m: np.ndarray, speed_m_s: np.ndarray, tested: Curves) -> list[str]:
    """The curve is for deep water, and the bottom adds to what is measured. An unstated depth is deep."""
    draughts, froude = depth_m / tested.bodies.form.draught_m, speed_m_s / unit_speed_m_s(depth_m)
    if (draughts < _SHALLOW_DRAUGHTS).any():
        raise InputError(
            f"{source}: water_depth_m is only {np.nanmin(draughts):.2g} times the draught, so it cannot "
            "correct a curve for deep water. Give deep-water figures."
        )
    if not ((draughts < _DEEP_DRAUGHTS) | (froude > _DEEP_FROUDE)).any():
        return []
    return [
        f"the water of {source} is not deep ({np.nanmin(draughts):.2g} draughts, depth Froude number up to "
        f"{np.nanmax(froude):.2f}), so the power may be too high: correct its figures to deep water"
    ]


def _check(source: str, quantity: str, factor: np.ndarray, tested: Curves) -> None:
    if not np.isfinite(factor).all():
        why = next(iter(tested.bodies.faults.values()), "check its particulars and speeds")
        raise InputError(f"{source}: the tested hull cannot be computed: {why}.")
    if not is_credible(factor):
        raise InputError(
            f"{source}: the measured {quantity} is {np.median(factor):.2g} times that computed for a hull of "
            f"{tested.ships['lpp_m'].iloc[0]:.4g} m. Check the units and lpp_m, and that it "
            "is the whole ship's."
        )


def _averaged(source: str, froude: np.ndarray, factor: np.ndarray) -> Correction:
    """Repeats of one speed count as one point."""
    points = pd.DataFrame({"froude": froude.ravel(), "factor": factor.ravel()})
    means = points.groupby(points["froude"].round(3)).mean()
    return Correction(source, means["froude"].to_numpy(), means["factor"].to_numpy())
