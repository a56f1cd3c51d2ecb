"""The resistance of many ships at once, each by the method that suits it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ferrylab.design.particulars import first_known, hull_beam_m, n_hulls, numbers
from ferrylab.errors import InputError
from ferrylab.naval.constants import KNOT_M_S, SEA_WATER, Water
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.hull.body import Hull
from ferrylab.naval.hull.parametric import hull_from_particulars
from ferrylab.naval.resistance import holtrop
from ferrylab.naval.resistance.holtrop import Form, Resistance
from ferrylab.naval.resistance.michell import FROUDE_RANGE, WaveIntegral

METHODS = ("holtrop", "michell")
BLEND = "blend"
# Where thin-ship theory meets the tank. At lower speeds its humps and hollows are too deep.
MICHELL_RANGE = {"Froude number": (0.35, 1.2), "L/B": (8.0, np.inf), "C_B": (0.0, 0.6)}

# Across these the answer passes from Holtrop's to Michell's, which is about a quarter higher where they meet.
_FAST_FROUDE = (0.4, 0.5)
_SLENDER = (8.0, 10.0)  # L/B, or L/∇^⅓
_GIRTH_STEP = 1.1
_FEWER_ANGLES = 0.7  # half the work, and within about 0.1 % of the whole integral
_AS_STATED = (
    *(
        "draught_m",
        "midship_coefficient",
        "waterplane_coefficient",
        "lcb_pct",
        "bulb_area_m2",
        "bulb_centre_m",
    ),
    *("transom_area_m2", "stern_shape", "appendage_factor", "entrance_angle_deg", "form_factor"),
)


class Lines(NamedTuple):
    """A ``shape`` stretched to a size."""

    shape: Hull
    length_m: float
    beam_m: float
    draught_m: float

    @classmethod
    def of(cls, hull: Hull) -> "Lines":
        return cls(hull, hull.length_m, hull.beam_m, hull.draught_m)

    @property
    def wetted_area_m2(self) -> float:
        """Between two round values of T/B, which like hulls share. That is right to 0.03 %."""
        ratio = self.draught_m / self.beam_m
        ends = (_GIRTH_STEP ** (np.floor(np.log(ratio) / np.log(_GIRTH_STEP)) + np.arange(2))).tolist()
        return self.length_m * self.beam_m * np.interp(ratio, ends, [_girth(self.shape, end) for end in ends])

    def waves_n(self, speed_m_s: np.ndarray, water: Water, spacing_m: float) -> np.ndarray:
        """Of the whole craft, by Michell's integral. NaN at a speed that the integral does not take."""
        ratios = self.draught_m / self.length_m, spacing_m / self.length_m
        areas = [
            _wave_area(self.shape, froude, *ratios)
            if FROUDE_RANGE[0] <= froude <= FROUDE_RANGE[1]
            else np.nan
            for froude in speed_m_s / unit_speed_m_s(self.length_m)
        ]
        return water.density_kg_m3 * (speed_m_s * self.beam_m / self.shape.beam_m) ** 2 * np.array(areas)


@dataclass(frozen=True)
class Bodies:
    """Arrays have a row for each ship and one column, to broadcast against its speeds.

    ``form`` is that of one hull. ``lines`` has the hull of each row that takes Michell's integral, and
    ``faults`` says why a row has no resistance.
    """

    form: Form
    hulls: np.ndarray
    spacing_m: np.ndarray
    michell_share: np.ndarray
    lines: Mapping[int, Lines]
    faults: Mapping[int, str]

    @property
    def slender(self) -> np.ndarray:
        return self.michell_share > 0

    def resistance(self, speed_m_s: np.ndarray, water: Water = SEA_WATER) -> Resistance:
        """Of one hull. A catamaran's has half of the waves that the two make together."""
        parts = holtrop.holtrop_resistance(self.form, speed_m_s, water)
        wave = np.array(parts.wave)
        wave[list(self.faults)] = np.nan
        for row, lines in self.lines.items():
            thin = lines.waves_n(speed_m_s[row], water, self.spacing_m[row, 0]) / self.hulls[row, 0]
            wave[row] = blend(wave[row], thin, self.michell_share[row])
        return parts._replace(wave=wave, bulb=blend(parts.bulb, 0.0, self.michell_share))

    def froude(self, speed_m_s: np.ndarray) -> np.ndarray:
        return speed_m_s / unit_speed_m_s(self.form.length_m)

    def outside_range(self, speed_m_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """At each speed, the greatest share by which a figure leaves the method's range, and all in words."""
        figures = holtrop.range_figures(self.form, speed_m_s) | {"C_B": self.form.block_coefficient}
        worst, words = np.zeros(speed_m_s.shape), np.full(speed_m_s.shape, "", dtype=object)
        for ranges, applies in ((holtrop.RANGE, ~self.slender), (MICHELL_RANGE, self.slender)):
            for name, limits in ranges.items():
                values = figures[name]
                share = np.abs(np.nan_to_num(holtrop.excess(values, *limits))) * applies
                texts = np.full(values.shape, "", dtype=object)
                texts[share > 0] = [
                    holtrop.outside_range(name, v, *limits) for v in values[share > 0].tolist()
                ]
                words = words + np.where((share > 0) & (worst > 0), ", ", "") + texts
                worst = np.maximum(worst, share)
        return worst, words


def column(ships: pd.DataFrame, name: str) -> np.ndarray:
    return numbers(ships, name)[:, None]


def michell_share(ships: pd.DataFrame) -> np.ndarray:
    """How far each completed ship takes Michell's integral: wholly a catamaran or a slender, fast hull."""
    length = numbers(ships, "lwl_m")
    thin = np.maximum(length / hull_beam_m(ships), length / np.cbrt(numbers(ships, "volume_m3")))
    froude = numbers(ships, "speed_kn") * KNOT_M_S / unit_speed_m_s(length)
    share = np.minimum(np.interp(thin, _SLENDER, (0, 1)), np.interp(froude, _FAST_FROUDE, (0, 1)))
    return np.where(n_hulls(ships) == 2, 1.0, np.nan_to_num(share))


def bodies_of(ships: pd.DataFrame, share: np.ndarray, files: Mapping[int, Hull]) -> Bodies:
    """``ships`` are completed, and ``files`` has the hulls that some of them come with, by position."""
    hulls, beam = n_hulls(ships)[:, None], hull_beam_m(ships)[:, None]
    shared = {
        name: column(ships, name) / hulls for name in ("volume_m3", "appendage_area_m2", "wetted_area_m2")
    }
    form = Form(column(ships, "lwl_m"), beam, **shared, **{name: column(ships, name) for name in _AS_STATED})
    spacing = column(ships, "beam_m") - beam
    faults, lines, wetted = _impossible(form, hulls, spacing), {}, np.full(beam.shape, np.nan)
    lcf = numbers(ships, "lcf_pct")
    for row in np.flatnonzero((share > 0) & np.isfinite(form.block_coefficient[:, 0])).tolist():
        try:
            if row not in faults:
                lines[row] = Lines.of(files[row]) if row in files else _lines_of(form, row, float(lcf[row]))
                wetted[row] = files[row].wetted_area_m2 if row in files else lines[row].wetted_area_m2
        except InputError as error:
            faults[row] = str(error).removesuffix(".")
    share = share[:, None].astype(float)
    if share.any():
        factor = np.where(share > 0, blend(holtrop.form_factor(form), 0.0, share), np.nan)
        form = replace(
            form,
            wetted_area_m2=first_known(form.wetted_area_m2, blend(form.shell_m2, wetted, share)),
            form_factor=first_known(form.form_factor, factor),
        )
    return Bodies(form, hulls, spacing, share, lines, faults)


def blend(slow: np.ndarray, fast: np.ndarray | float, share: np.ndarray) -> np.ndarray:
    """``share`` of the way to the fast craft's figure. The slow one may be NaN where it is not needed."""
    return np.where(share == 1, fast, slow + share * (fast - slow))


def _impossible(form: Form, hulls: np.ndarray, spacing_m: np.ndarray) -> dict[int, str]:
    """Figures that no hull can have together. The last that holds for a row is its reason."""
    section, block = form.midship_coefficient * form.beam_m * form.draught_m, form.block_coefficient
    least_shell = np.maximum(form.volume_m3 / form.draught_m, 2 * form.volume_m3 / form.beam_m)
    checks = {
        "wetted_area_m2 is too small to hold the displacement: correct it": form.wetted_area_m2 < least_shell,
        "the bulb's centre lies above the water: correct bulb_centre_m": (form.bulb_area_m2 > 0)
        & (form.bulb_centre_m >= form.draught_m),
        "bulb_area_m2 is over half the midship section: correct it": form.bulb_area_m2 > section / 2,
        "transom_area_m2 exceeds the midship section: correct it": form.transom_area_m2 > 1.001 * section,
        "waterplane_coefficient is below the block coefficient: correct one": form.waterplane_coefficient
        < 0.95 * block,
        "midship_coefficient is not above the block coefficient: correct one": form.prismatic_coefficient
        >= 1,
        "the displacement does not fit length, beam and draught: correct it, or its unit": (block >= 1)
        | (block < 0.2),
        "two hulls of demihull_beam_m do not fit in beam_m, the overall beam": (hulls == 2)
        & (spacing_m <= form.beam_m),
        "no method here covers a trimaran: its power needs a tank test": hulls == 3,
    }
    return {row: text for text, mask in checks.items() for row in np.flatnonzero(mask).tolist()}


def _lines_of(form: Form, row: int, lcf_pct: float) -> Lines:
    """Hulls with the same coefficients share one shape, so a sweep of dimensions builds it once."""
    size = [float(getattr(form, name)[row, 0]) for name in ("length_m", "beam_m", "draught_m")]
    names = ("block_coefficient", "midship_coefficient", "waterplane_coefficient", "lcb_pct")
    return Lines(_shape(*(round(float(getattr(form, name)[row, 0]), 9) for name in names), lcf_pct), *size)


@lru_cache(maxsize=256)
def _shape(block: float, midship: float, waterplane: float, lcb_pct: float, lcf_pct: float) -> Hull:
    coefficients = {"midship_coefficient": midship, "waterplane_coefficient": waterplane}
    return hull_from_particulars(100, 10, 4, 4000 * block, **coefficients, lcb_pct=lcb_pct, lcf_pct=lcf_pct)


@lru_cache(maxsize=1024)
def _girth(shape: Hull, draught_over_beam: float) -> float:
    """Wetted area over length and beam. From L/B 8 up, the length changes it by under 1 %."""
    return shape.scaled(12, 1, draught_over_beam).wetted_area_m2 / 12


@lru_cache(maxsize=8192)
def _wave_area(shape: Hull, froude: float, draught_ratio: float, spacing_ratio: float) -> float:
    """Kept, as the design speed is asked for several times, and most sliders leave the waves alone."""
    whole = np.ones((len(shape.stations_m), 1))
    return _integral(shape).matrix(whole, froude, draught_ratio, spacing_ratio, _FEWER_ANGLES)[0, 0]


@lru_cache(maxsize=256)
def _integral(shape: Hull) -> WaveIntegral:
    return WaveIntegral.of(shape)
