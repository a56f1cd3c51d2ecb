"""A concept with some particulars changed, and with those that must follow them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ferrylab.design.assessment.concepts import Assessment
from ferrylab.design.particulars import length_m, numbers
from ferrylab.design.ship import Ship
from ferrylab.design.sweep.axes import Axis
from ferrylab.errors import InputError

LENGTHS = ("lpp_m", "loa_m", "lwl_m")
SIZES = ("volume_m3", "displacement_t", "block_coefficient")  # the first that is stated counts
_DIMENSIONS = {*LENGTHS, "beam_m", "draught_m", "demihull_beam_m"}
# What a designer would change along with the hull or the speed, though no rule says by how much.
_OF_THE_SIZE = ("dwt_t", "gt", "main_power_kw", "volume_m3", "displacement_t", "kg_m", "pitch_gyradius_m")
_OF_ONE_HULL = ("v_ref_kn", "v_ref_limited_kn", "wetted_area_m2", "trial_power_kw", "trials")
# Stated speeds, and the columns that set the power at which each holds.
_AT_ONE_POWER = {"v_ref_kn": {"speed_kn", "main_power_kw"}, "v_ref_limited_kn": {"mcr_limit_kw"}}


@dataclass
class Variants:
    """``frame`` has a concept a row. ``changed`` are the columns that follow those that are varied."""

    frame: pd.DataFrame
    changed: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def variants_of(
    concept: pd.DataFrame, assessed: Assessment, axes: Sequence[Axis], constant_displacement: bool
) -> Variants:
    """Every combination of the axes' values in the one row of ``concept``. The last axis runs fastest."""
    names = [axis.name for axis in axes]
    grid = [values.ravel() for values in np.meshgrid(*(axis.values for axis in axes), indexing="ij")]
    frame = concept.iloc[[0] * len(grid[0])].reset_index(drop=True)
    found = Variants(frame.assign(**dict(zip(names, grid, strict=True))))
    if sizes := [name for name in SIZES if name in names]:
        _let_size_vary(found, sizes, constant_displacement)
    if followers := following_lengths(concept, found.frame, names):
        found.frame = found.frame.assign(**followers)
        found.changed += followers
        found.notes.append(f"the stated {_listed(followers)} follow{'s' * (len(followers) == 1)} the length")
    if constant_displacement:
        assert assessed.ship is not None
        _hold_displacement(found, assessed.ship, assessed.lines is not None, names)
    _name_what_stays(found, names)
    return found


def following_lengths(
    concept: pd.DataFrame, variants: pd.DataFrame, varied: Collection[str]
) -> dict[str, np.ndarray]:
    """The concept's other stated lengths, in proportion to a varied Lpp or LOA."""
    leader = next((name for name in ("lpp_m", "loa_m") if name in varied), None)
    if leader is None:
        return {}
    own = numbers(concept, leader)[0]
    scale = length_m(variants[[leader]]) / length_m(concept) if np.isnan(own) else variants[leader] / own
    return {
        name: np.asarray(scale * numbers(concept, name)[0]).round(9)
        for name in _stated(concept, LENGTHS)
        if name not in varied
    }


def _let_size_vary(found: Variants, sizes: list[str], constant_displacement: bool) -> None:
    if constant_displacement:
        raise InputError(f"{sizes[0]} cannot be varied at constant displacement. Vary a main dimension.")
    if len(sizes) > 1:
        raise InputError(f"{_listed(sizes)} each set the displacement. Vary one of them.")
    if rivals := [name for name in _stated(found.frame, SIZES) if name not in sizes]:
        found.frame = found.frame.drop(columns=rivals)
        found.notes.append(f"{sizes[0]} takes the place of the stated {_listed(rivals)}")


def _hold_displacement(found: Variants, ship: Ship, has_lines: bool, varied: list[str]) -> None:
    """The block coefficient gives way. Lines fix that, so with them the draught does."""
    frame = found.frame.drop(columns=list(SIZES), errors="ignore").assign(volume_m3=ship.volume_m3)
    if has_lines and "draught_m" in varied:
        raise InputError(
            f"{ship.place}: its lines fix the block coefficient, so at constant displacement the draught "
            "must give way. Vary the length or the beam instead."
        )
    if has_lines:
        if ship.is_catamaran and "demihull_beam_m" not in varied:
            frame["demihull_beam_m"] = ship.hull_beam_m
        beam = numbers(frame, "demihull_beam_m" if ship.is_catamaran else "beam_m")
        frame["draught_m"] = (ship.draught_m * ship.lpp_m * ship.hull_beam_m / length_m(frame) / beam).round(
            9
        )
        found.changed.append("draught_m")
    found.frame = frame
    found.changed.append("volume_m3")
    giving = "draught" if has_lines else "block coefficient"
    found.notes.append(f"every variant displaces {ship.volume_m3:,.0f} m³, and the {giving} gives way")


def _name_what_stays(found: Variants, varied: list[str]) -> None:
    def kept(names: Sequence[str]) -> list[str]:
        return [name for name in _stated(found.frame, names) if name not in (*varied, *found.changed)]

    resized = bool((_DIMENSIONS | set(SIZES)) & set(varied))
    if resized and kept(_OF_THE_SIZE):
        found.notes.append(f"every variant keeps the stated {_listed(kept(_OF_THE_SIZE))}")
    bound = _OF_ONE_HULL if resized else [name for name, by in _AT_ONE_POWER.items() if by & set(varied)]
    if kept(bound):
        found.warnings.append(
            f"every variant keeps the stated {_listed(kept(bound))}, which may hold for the concept alone: "
            "remove that to have it worked out for each"
        )


def _stated(concepts: pd.DataFrame, names: Sequence[str]) -> list[str]:
    return [name for name in names if name in concepts and concepts[name].notna().any()]


def _listed(names: Collection[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
