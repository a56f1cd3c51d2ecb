"""The powering of a table of ships, with what was assumed for each and why to doubt it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ferrylab.design import particulars
from ferrylab.design.particulars import numbers
from ferrylab.design.powering.attachments import Attachments, about_a_file
from ferrylab.design.powering.bodies import BLEND, METHODS, column
from ferrylab.design.powering.corrections import OWN_TRIAL, corrected
from ferrylab.design.powering.curves import JET_EFFICIENCY, JET_SPEED_KN, Correction, Curves, curves_of
from ferrylab.design.remarks import Masks
from ferrylab.design.ship import with_measured
from ferrylab.errors import InputError
from ferrylab.io.remarks import SEPARATOR, join_remarks
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.propulsion.wageningen import AREA_RATIOS

METHOD_NAMES = {
    "holtrop": "Holtrop's method",
    "michell": "Michell's integral",
    BLEND: "a blend of Holtrop's method and Michell's integral",
}
CANNOT_REACH = "main_power_kw cannot reach speed_kn even in calm water: check both, or give a trial point"

_NEEDED = ("lpp_m", "beam_m", "draught_m", "speed_kn")
_USUAL_MISS = (0.75, 1.33)  # measured over computed
_NEAR_TESTS = 0.05  # of the Froude number
_LWL_OVER_LPP = (0.9, 1.15)
_HOLTROP_ONLY = ("bulb_area_m2", "bulb_centre_m", "entrance_angle_deg", "stern_shape")


@dataclass(frozen=True)
class Powering:
    """Lists and arrays have an entry for each ship."""

    curves: Curves
    attachments: Attachments

    @property
    def methods(self) -> np.ndarray:
        share = self.curves.bodies.michell_share[:, 0]
        return np.select([share == 0, share == 1], list(METHODS), BLEND)

    @property
    def corrected_by(self) -> np.ndarray:
        """The measurements behind each curve: none, tank, trials, or both."""
        rows = np.arange(len(self.methods))
        tank, trials = (np.isin(rows, list(found)) for found in (self.curves.tank, self.curves.trials))
        return np.select([tank & trials, tank, trials], ["tank and trials", "tank", "trials"], "")

    @cached_property
    def at_design_speed(self) -> dict[str, np.ndarray]:
        speed = column(self.curves.ships, "speed_kn")
        return {name: values[:, 0] for name, values in self.curves.at(speed).items()}

    @cached_property
    def reasons(self) -> list[str]:
        """Why a ship has no power, or an empty text."""
        given, answered = self.curves.given, np.isfinite(self.at_design_speed["brake_power_kw"])
        missing = {f"{name} is missing": np.isnan(numbers(self.curves.ships, name)) for name in _NEEDED}
        ratio = numbers(given, "lwl_m") / particulars.length_m(given)
        missing["lwl_m does not fit lpp_m: correct one"] = (ratio < _LWL_OVER_LPP[0]) | (
            ratio > _LWL_OVER_LPP[1]
        )
        no_value = "the regressions have no value for this form: check lcb_pct and the coefficients"
        return [
            gap or self.curves.bodies.faults.get(row, "" if answered[row] else no_value)
            for row, gap in enumerate(join_remarks(missing))
        ]

    @cached_property
    def assumptions(self) -> list[str]:
        texts = list(join_remarks(_assumed(self.curves)))
        for found in (self.curves.trials, self.curves.tank):
            for row, correction in found.items():
                texts[row] = _joined([_in_words(correction, self.at_design_speed["froude"][row]), texts[row]])
        for row in np.flatnonzero(self.methods == BLEND).tolist():
            share = self.curves.bodies.michell_share[row, 0]
            texts[row] = _joined(
                [f"resistance {100 * share:.0f} % Michell's, the rest Holtrop's", texts[row]]
            )
        for row, notes in self.attachments.notes.items():
            texts[row] = _joined([*notes, texts[row]])
        return texts

    @cached_property
    def warnings(self) -> list[list[str]]:
        """All but those on the method's range, which differ by speed."""
        found: list[list[str]] = [
            text.split(SEPARATOR) if text else [] for text in join_remarks(self._doubts())
        ]
        for corrections in (self.curves.tank, self.curves.trials):
            for row, correction in corrections.items():
                found[row] += _correction_doubts(correction, self.at_design_speed["froude"][row])
        for row, warnings in self.attachments.warnings.items():
            found[row] += warnings
        for files in (self.attachments.towed, self.attachments.trials):
            for row in files:
                found[row] += map(about_a_file, files[row].warnings)
        return found

    def untested(self, knots: Sequence[float]) -> np.ndarray:
        """Which ships have a correction that is carried far beyond its tests to one of these speeds."""
        froude = self.curves.bodies.froude(np.array([knots]) * KNOT_M_S)
        found = np.zeros(len(froude), bool)
        for row, correction in (*self.curves.tank.items(), *self.curves.trials.items()):
            found[row] |= _is_far(correction, froude[row]).any()
        return found

    def table(self, knots: Sequence[float] = ()) -> pd.DataFrame:
        """A row for each ship and speed, under the ship's index label. By default its own speed."""
        ships = self.curves.ships
        speeds = (
            np.tile(np.asarray(knots, float), (len(ships), 1)) if len(knots) else column(ships, "speed_kn")
        )
        figures, answered = self.curves.at(speeds), np.array([not reason for reason in self.reasons])[:, None]
        excess, outside = self.curves.bodies.outside_range(speeds * KNOT_M_S)
        columns = {name: np.where(answered, values, np.nan).ravel() for name, values in figures.items()}

        def each(texts: Sequence[str] | np.ndarray) -> np.ndarray:
            return np.where(answered[:, 0], np.asarray(texts, dtype=object), "").repeat(speeds.shape[1])

        main = ("total_resistance_n", "effective_power_kw", "brake_power_kw", "required_power_kw")
        return pd.DataFrame(
            {
                "name": ships.reindex(columns=["name"])["name"].astype("str").array.repeat(speeds.shape[1]),
                "speed_kn": speeds.ravel(),
                **{name: columns.pop(name) for name in main},
                "in_range": (answered & (excess == 0) & np.isfinite(figures["brake_power_kw"])).ravel(),
                "method": each(self.methods),
                "corrected_by": each(self.corrected_by),
                **{name: values for name, values in columns.items() if name != "speed_kn"},
                "outside_range": np.where(answered, outside, "").ravel(),
                "reason": np.asarray(self.reasons, dtype=object).repeat(speeds.shape[1]),
                "assumptions": each(self.assumptions),
            },
            ships.index.repeat(speeds.shape[1]),
        )

    def _doubts(self) -> Masks:
        curves, given = self.curves, self.curves.given
        jets, slender = curves.jet_share[:, 0] == 1, self.methods == "michell"
        trial = [~np.isnan(numbers(given, name)) for name in ("trial_speed_kn", "trial_power_kw")]
        own = np.isin(np.arange(len(given)), [r for r, c in curves.trials.items() if c.source == OWN_TRIAL])
        filed = np.isin(np.arange(len(given)), list(self.attachments.trials))
        diameter, draught = numbers(given, "propeller_diameter_m"), numbers(given, "draught_m")
        measured = np.isin(np.arange(len(given)), list(self.attachments.hulls))
        unused = np.any([np.nan_to_num(numbers(given, name)) != 0 for name in _HOLTROP_ONLY], axis=0)
        installed = numbers(given, "main_power_kw")
        return {
            CANNOT_REACH: (installed < self.at_design_speed["brake_power_kw"]),
            "hull_type is not understood, and is taken as a monohull: write monohull or catamaran": (
                (particulars.stated_hulls(given) == 0) & (particulars.n_hulls(given) == 1)
            ),
            "demihull_beam_m makes it a catamaran, against its hull_type: remove one": (
                (particulars.stated_hulls(given) == 1) & (particulars.n_hulls(given) == 2)
            ),
            **{
                f"{name}_m is not used, as its origin is unknown: give {name}_pct": ~np.isnan(
                    numbers(given, f"{name}_m")
                )
                & np.isnan(numbers(given, f"{name}_pct"))
                for name in ("lcb", "lcf")
            },
            **{
                f"{name} is under 1 %: write 15 for 15 %": (numbers(given, name) > 0)
                & (numbers(given, name) < 1)
                for name in ("sea_margin_pct", "engine_margin_pct")
            },
            "the drag of a double-ender's forward propeller is left out, so the power is too low: "
            "give a trial point": particulars.is_double_ender(given) & ~own & ~filed,
            "offsets_draught_m is not used: name the file in offsets": ~np.isnan(
                numbers(given, "offsets_draught_m")
            )
            & ~measured,
            "the trial point is not used: give both trial_speed_kn and trial_power_kw": trial[0] != trial[1],
            "the trial point is not used, being too far from theory: give the power of all engines in kW": (
                trial[0] & trial[1] & ~own
            ),
            "the trials file is not used beside trial_speed_kn: put that point in the file": own & filed,
            "the propellers would cavitate, so the power is too low: give a larger "
            "propeller_diameter_m or more n_screws": ~jets & (curves.blade_area[:, 0] > 1.1 * AREA_RATIOS[1]),
            "the propeller is larger than the draught, so the power is too low: check propeller_diameter_m": (
                ~jets & (diameter > 1.05 * draught)
            ),
            "propeller_diameter_m is not used for waterjets: remove one of the two": jets
            & ~np.isnan(diameter),
            f"waterjets below {JET_SPEED_KN:g} kn need more power than shown: give a trial point": (
                jets & (numbers(given, "speed_kn") < JET_SPEED_KN) & ~own & ~filed
            ),
            "Michell's waves leave out a stated bulb, entrance or stern shape: give the offsets": (
                slender & unused & ~measured
            ),
        }


def powering_of(
    ships: pd.DataFrame, attachments: Attachments | None = None, method: str | None = None
) -> Powering:
    """For a table in canonical columns. ``method`` overrules the choice, but a catamaran keeps Michell's."""
    if method is not None and method not in METHODS:
        raise InputError(f"the method is {method!r}. Choose {' or '.join(METHODS)}.")
    found = attachments or Attachments()
    given = with_measured(ships, found.measured_for(ships))
    share = None if method is None else (particulars.n_hulls(given) == 2) | (method == "michell")
    return Powering(
        corrected(curves_of(given, found.hulls, share), found.hulls, found.towed, found.trials), found
    )


def power_fleet(fleet: pd.DataFrame, knots: Sequence[float] = ()) -> pd.DataFrame:
    """Resistance and power from particulars, with a row for each ship and speed."""
    return powering_of(with_design_speed(fleet, knots)).table(knots)


def underpowered(fleet: pd.DataFrame, speed_kn: np.ndarray, brake_kw: np.ndarray) -> np.ndarray:
    """Which monohulls need more than ``brake_kw`` for this speed, by more than Holtrop usually errs."""
    curves = curves_of(fleet.assign(speed_kn=speed_kn), share=np.zeros(len(fleet)))
    needed = curves.at(speed_kn[:, None])["brake_power_kw"][:, 0]
    return (particulars.n_hulls(fleet) == 1) & (brake_kw / needed < _USUAL_MISS[0])


def with_design_speed(fleet: pd.DataFrame, knots: Sequence[float]) -> pd.DataFrame:
    """A ship without a speed of its own is designed for the highest that is asked for."""
    return fleet.assign(
        speed_kn=particulars.first_known(numbers(fleet, "speed_kn"), max(knots, default=np.nan))
    )


def _assumed(curves: Curves) -> Masks:
    given, jets, slender = curves.given, curves.jet_share[:, 0] == 1, curves.bodies.michell_share[:, 0] == 1
    twin, single = curves.bodies.hulls[:, 0] == 2, numbers(given, "n_screws") == 1

    def unsaid(name: str) -> np.ndarray:
        return np.isnan(numbers(given, name))

    no_volume, no_appendages = (
        np.isnan(particulars.stated_volume_m3(given)),
        unsaid("appendage_area_m2") & ~jets,
    )
    bulb, one_way = numbers(curves.ships, "bulb_area_m2") > 0, ~particulars.is_double_ender(given)
    return {
        particulars.LPP_ASSUMPTION: unsaid("lpp_m") & ~unsaid("loa_m"),
        f"Lwl = {particulars.LWL_OVER_LPP} Lpp": unsaid("lwl_m") & ~twin,
        "Lwl = Lpp": unsaid("lwl_m") & twin,
        f"demihull beam {particulars.DEMIHULL_OVER_BEAM} B": twin & unsaid("demihull_beam_m"),
        particulars.BLOCK_ASSUMPTION: no_volume & ~twin,
        particulars.DEMIHULL_ASSUMPTION: no_volume & twin,
        "C_M 0.96, less if fine": unsaid("midship_coefficient"),
        "C_WP = 0.55 + 0.42 C_P": unsaid("waterplane_coefficient"),
        "LCB -2.5 %": unsaid("lcb_pct") & one_way,
        "LCB amidships": unsaid("lcb_pct") & ~one_way,
        "bulb 0.07 BT": unsaid("bulb_area_m2") & bulb & ~slender,
        "no bulb": unsaid("bulb_area_m2") & ~one_way,
        "bulb centre 0.55 T": unsaid("bulb_centre_m") & bulb & ~slender,
        "transom 0.02 BT": unsaid("transom_area_m2") & one_way,
        "no transom": unsaid("transom_area_m2") & ~one_way,
        "normal stern": unsaid("stern_shape") & ~slender,
        "no form factor": unsaid("form_factor") & slender,
        "appendages 0.03 L(B+T)": no_appendages & ~twin & ~single,
        "appendages 0.015 L(B+T)": no_appendages & (twin | single),
        "1+k2 2.8": unsaid("appendage_factor") & ~jets & ~single,
        "1+k2 1.5": unsaid("appendage_factor") & ~jets & single,
        "two screws": unsaid("n_screws") & ~jets,
        "propeller 0.72 T": unsaid("propeller_diameter_m") & ~jets,
        f"waterjets of efficiency {JET_EFFICIENCY}": jets,
        "a drive between propellers and waterjets, until n_screws or propulsion says which": (
            (curves.jet_share[:, 0] > 0) & ~jets
        ),
        f"sea margin {particulars.SEA_MARGIN_PCT:g} %": unsaid("sea_margin_pct"),
        f"engine margin {particulars.ENGINE_MARGIN_PCT:g} %": unsaid("engine_margin_pct"),
    }


def _in_words(correction: Correction, froude: float) -> str:
    factor = np.interp(froude, correction.froude, correction.factor)
    return f"corrected by {100 * (factor - 1):+.0f} % from {correction.source}"


def _correction_doubts(correction: Correction, froude: float) -> list[str]:
    doubts, tested = list(correction.warnings), correction.froude
    factor = np.interp(froude, tested, correction.factor)
    if not _USUAL_MISS[0] < factor < _USUAL_MISS[1]:
        doubts.append(
            f"{correction.source} changes the theory by {100 * (factor - 1):+.0f} %, "
            "more than it usually errs: check the units, the draught and the tested hull's particulars"
        )
    if _is_far(correction, np.array(froude)):
        doubts.append(
            f"{correction.source} comes no nearer to the design's Froude number of {froude:.2f} than "
            f"{np.clip(froude, tested[0], tested[-1]):.2f}, whose correction is carried "
            "over: add a nearer point"
        )
    return doubts


def _is_far(correction: Correction, froude: np.ndarray) -> np.ndarray:
    return np.abs(froude / np.clip(froude, correction.froude[0], correction.froude[-1]) - 1) > _NEAR_TESTS


def _joined(texts: list[str]) -> str:
    return SEPARATOR.join(filter(None, texts))
