"""What a ship's heave and pitch mean for its passengers. Light enough for ``ferrylab assess``."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.models.transfer.response import Condition, Response
from ferrylab.naval.constants import GRAVITY_M_S2, KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.motions.comfort import PASSENGER_LIMIT_M_S2
from ferrylab.naval.motions.seaway import EncounteredSea
from ferrylab.naval.motions.waves import SEA_STATES, SeaState

POSITIONS = {"stern": -0.5, "aft quarter": -0.25, "centre": 0.0, "fore quarter": 0.25, "bow": 0.5}
ASSUMPTIONS = (
    "Long-crested head seas in deep water, with a JONSWAP spectrum; numbered sea states are those of the "
    "open North Atlantic (STANAG 4194).",
    "Motions are linear in wave height, with no ride control. The centre of gravity is amidships, unless the "
    "responses give lcg_pct.",
)

MOST_OUTSIDE_PCT = 25
_FROUDE_TOLERANCE = 0.03


@dataclass(frozen=True)
class ShipResponses:
    """One hull's responses at one length and speed. Either motion may be missing.

    They are of the centre of gravity, which lies ``lcg_pct`` of the length forward of amidships.
    """

    condition: Condition
    heave: Response | None = None
    pitch: Response | None = None
    lcg_pct: float = 0.0

    @property
    def responses(self) -> list[Response]:
        return [response for response in (self.heave, self.pitch) if response is not None]

    @property
    def band_rad_s(self) -> tuple[float, float]:
        """The encounter frequencies over which every motion was measured."""
        lows, highs = zip(*(response.band_rad_s for response in self.responses), strict=True)
        return max(lows), min(highs)

    @property
    def has_phases(self) -> bool:
        return all(response.has_phase for response in self.responses)

    @property
    def speed_m_s(self) -> float:
        if self.condition.speed_m_s is None:
            raise InputError(
                f"{self.condition.name()}: meeting a sea needs the speed of the tests. Add a column or a "
                "constant speed_m_s, speed_kn or froude_length."
            )
        return self.condition.speed_m_s

    def scaled_to(self, lpp_m: float) -> ShipResponses:
        scaled = {response.motion: response.scaled_to(lpp_m) for response in self.responses}
        condition = next(iter(scaled.values())).condition
        return ShipResponses(condition, scaled.get("heave"), scaled.get("pitch"), self.lcg_pct)

    def arm_m(self, share: float) -> float:
        """From the centre of gravity to the place that is ``share`` of the length forward of amidships."""
        return (share - self.lcg_pct / 100) * (self.condition.lpp_m or 0.0)

    def displacement(self, x_m: float, frequency_rad_s: np.ndarray) -> np.ndarray:
        """Upwards, per metre of wave, ``x_m`` forward of the centre of gravity.

        Without measured phases, heave and pitch are taken to add up, which is the worst case.
        """
        if self.heave is None:
            raise InputError(
                f"{self.condition.name()}: vertical motion needs heave, and only pitch was fitted."
            )
        heave = self.heave(frequency_rad_s)
        if self.pitch is None:
            return heave
        dip = x_m * self.pitch(frequency_rad_s)
        return heave - dip if self.has_phases else np.abs(heave) + np.abs(dip)


@dataclass(frozen=True)
class Comfort:
    """``table`` has a row for each sea state and position, at the tested ``froude_length``.

    It is not ``in_domain`` if the speed is far from a tested one, or if much of an acceleration comes
    from frequencies that were not measured.
    """

    table: pd.DataFrame
    froude_length: float | None
    in_domain: bool
    assumptions: list[str]
    warnings: list[str]


def ships_of(responses: Iterable[Response]) -> list[ShipResponses]:
    """Heave and pitch paired by hull and speed."""
    motions: dict[Condition, dict[str, Response]] = {}
    for response in responses:
        motions.setdefault(response.condition, {})[response.motion] = response
    return [ShipResponses(at, pair.get("heave"), pair.get("pitch")) for at, pair in motions.items()]


def of_hull(conditions: Sequence[Condition], hull: str | None, file: str) -> list[Condition]:
    """The speeds of the hull called ``hull``, in any case. None will do where there is only one."""
    names = list(dict.fromkeys(condition.hull for condition in conditions))
    chosen = names if hull is None else [name for name in names if name.casefold() == hull.strip().casefold()]
    if len(chosen) != 1:
        problem = "say which hull to use" if hull is None else f"there is no hull {hull!r}"
        raise InputError(f"{file}: {problem}. It has {', '.join(names) or 'none with a fitted heave'}.")
    return [condition for condition in conditions if condition.hull == chosen[0]]


def nearest_speed(conditions: Sequence[Condition], froude_length: float) -> Condition:
    gaps = {abs(c.froude_length - froude_length): c for c in conditions if c.froude_length is not None}
    if not gaps or np.isnan(froude_length):
        raise InputError(
            f"{conditions[0].hull}: the Froude numbers of its tests are unknown. Give the hull's length "
            "(lpp_m) and its speed (speed_m_s or froude_length) with the data."
        )
    return gaps[min(gaps)]


def speed_warnings(tested: Condition, froude_length: float, lpp_m: float) -> list[str]:
    if tested.froude_length is None or abs(tested.froude_length - froude_length) <= _FROUDE_TOLERANCE:
        return []
    knots = tested.froude_length * unit_speed_m_s(lpp_m) / KNOT_M_S
    return [
        f"Fr {froude_length:.3g} is more than {_FROUDE_TOLERANCE} from the nearest tested speed, so the "
        f"results are for Fr {tested.froude_length:.3g} ({knots:.3g} kn at {lpp_m:g} m). Add tests nearer "
        "that speed."
    ]


def sea_state(given: int | SeaState) -> tuple[int | str, SeaState]:
    """A sea's label and spectrum, from its STANAG number or as it is."""
    if isinstance(given, SeaState):
        return f"{given.significant_height_m:g} m at {given.peak_period_s:g} s", given
    if given not in SEA_STATES:
        raise InputError(
            f"There is no sea state {given}: choose from {min(SEA_STATES)} to {max(SEA_STATES)}."
        )
    return given, SEA_STATES[given]


def comfort_of(
    ship: ShipResponses, sea_states: Iterable[int | SeaState] = (4, 5, 6), hours: float = 2.0
) -> Comfort:
    """Acceleration, sickness incidence in two hours, and the dose in ``hours``, along a full-size ship."""
    rows = [row for given in sea_states for row in _along_the_ship(ship, *sea_state(given), 3600 * hours)]
    table = pd.DataFrame(rows)
    assumptions = [*ASSUMPTIONS, f"Sickness incidence is for 2 h, and the dose for {hours:g} h."]
    warnings = [*_energy_warnings(table), *_severity_warnings(table), *_data_warnings(ship)]
    return Comfort(table, ship.condition.froude_length, bool(table["in_domain"].all()), assumptions, warnings)


def comfort_of_each(
    ships: Sequence[ShipResponses], sea_states: Sequence[int | SeaState], hours: float = 2.0
) -> Comfort:
    """Several hulls or speeds in one table, with each warning once."""
    each = [comfort_of(ship, sea_states, hours) for ship in ships]
    labels = [
        {
            "hull": s.condition.hull,
            "froude_length": s.condition.froude_length,
            "speed_kn": s.speed_m_s / KNOT_M_S,
        }
        for s in ships
    ]
    parts = [
        pd.DataFrame(label, one.table.index).join(one.table) for label, one in zip(labels, each, strict=True)
    ]
    table = pd.concat(parts, ignore_index=True)
    warnings = [
        *_energy_warnings(table),
        *_severity_warnings(table),
        *(warning for ship in ships for warning in _data_warnings(ship)),
    ]
    return Comfort(table, None, all(one.in_domain for one in each), each[0].assumptions, warnings)


def _along_the_ship(
    ship: ShipResponses, label: int | str, sea: SeaState, duration_s: float
) -> Iterable[dict[str, Any]]:
    met, length = EncounteredSea.of(sea, ship.speed_m_s), ship.condition.lpp_m
    for position, fraction in (POSITIONS if ship.pitch and length else {"centre": 0.0}).items():
        displacement = ship.displacement(ship.arm_m(fraction), met.frequency_rad_s)
        ride = met.ride(displacement, duration_s)
        unmeasured = 100 * met.share_outside(*ship.band_rad_s, displacement * met.frequency_rad_s**2)
        yield {
            "sea_state": label,
            "significant_height_m": sea.significant_height_m,
            "peak_period_s": sea.peak_period_s,
            "position": position,
            "x_m": fraction * (length or 0.0),
            **ride,
            "within_passenger_limit": ride["rms_acceleration_m_s2"] <= PASSENGER_LIMIT_M_S2,
            "wave_energy_outside_pct": 100 * met.share_outside(*ship.band_rad_s),
            "acceleration_outside_pct": unmeasured,
            "in_domain": unmeasured <= MOST_OUTSIDE_PCT,
        }


def _energy_warnings(table: pd.DataFrame) -> list[str]:
    """One warning for any number of rows of comfort, or nothing if the measurements cover the seas."""
    poor = table[(table["wave_energy_outside_pct"] > MOST_OUTSIDE_PCT) | ~table["in_domain"]]
    if poor.empty:
        return []
    seas = table[table["sea_state"].isin(poor["sea_state"])].groupby("sea_state", sort=False)
    worst = seas[["wave_energy_outside_pct", "acceleration_outside_pct"]].max()
    shares = "; ".join(
        f"{wave:.0f} % ({motion:.0f} %) in sea {label}" for label, wave, motion in worst.itertuples()
    )
    return [
        "Much of the sea lies outside the measured frequencies, where the response is extrapolated. Of the "
        f"wave energy (and of the acceleration's variance) that is up to {shares}, against a limit of "
        f"{MOST_OUTSIDE_PCT} %. Test over a wider range of wavelengths."
    ]


def _severity_warnings(table: pd.DataFrame) -> list[str]:
    worst, limit = table["rms_acceleration_m_s2"].max(), GRAVITY_M_S2 / 3
    if worst <= limit:
        return []
    return [
        f"RMS acceleration reaches {worst:.2g} m/s². Above {limit:.2g} m/s² its peaks pass gravity and "
        "linear theory fails: read such values as a call to slow down."
    ]


def _data_warnings(ship: ShipResponses) -> list[str]:
    name = ship.condition.name()
    if ship.pitch is None or ship.condition.lpp_m is None:
        lacking = "pitch" if ship.pitch is None else "the hull's length"
        return [f"{name}: without {lacking}, only the centre of gravity is given. The ends move more."]
    if not ship.has_phases:
        return [f"{name}: too few phases were measured, so values away from the centre are upper bounds."]
    return []
