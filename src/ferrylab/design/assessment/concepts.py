"""New ferry concepts through every study."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.assessment import power as fleetwise
from ferrylab.design.assessment.compliance import DESIGN, SPEEDS_PCT, PowerCurves, verdicts
from ferrylab.design.assessment.evidence import Evidence
from ferrylab.design.assessment.motions import climate_of, motions_of
from ferrylab.design.assessment.parts import Part
from ferrylab.design.assessment.remarks import fleet_remarks, needed_remarks, rule_remarks
from ferrylab.design.assessment.resistance import powering_for, resistance_in
from ferrylab.design.assessment.shallow_water import squat_of_each
from ferrylab.design.assessment.terms import as_sentence, domain_in_words
from ferrylab.design.particulars import faults, length_m, numbers
from ferrylab.design.powering.sensitivity import main_doubts
from ferrylab.design.powering.ships import Powering
from ferrylab.design.ship import Ship, completed, known_values, rows_of, ships_in
from ferrylab.errors import InputError
from ferrylab.io.remarks import join_remarks
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.naval.hull.body import Hull

DETAILS = ("speed_power", "nearest", "squat", "resistance", "comfort", "climate")

_IN_WAVES = {"comfort": motions_of, "climate": climate_of}
_UNCLEAR_ALONE = ("power", "fleet", "squat", "comfort", "climate")
_NEEDS = {"squat": "water_depth_m", "climate": "a wave_climate"}
_FIRST = ("name", "rule", "compliance", "compliance_margin_pct", "required_power_kw")
_OF_THE_VERDICT = (
    *(
        "attained_index",
        "required_index",
        "judged_at",
        "judged_power_kw",
        "reference_speed_kn",
        "highest_power_kw",
        "highest_complying_power_kw",
        "compliance_margin_on_lng_pct",
    ),
    *("highest_complying_speed_kn", "highest_speed_set_by", "lowest_complying_speed_kn"),
)
_SHOWN = np.isin(SPEEDS_PCT, fleetwise.SHOWN_PCT)


@dataclass
class Assessment:
    """One concept: what was ``given``, its ``figures``, the tables of ``DETAILS`` that apply, and by topic
    what was assumed and what to beware of. ``ranks`` has each warning's weight, from 0 for the gravest.

    ``ship`` is None if it could not be assessed. ``lines`` are its hull's, if it has any, and ``varied`` is
    what sets it apart in a sweep.
    """

    given: dict[str, Any]
    figures: dict[str, Any]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    assumptions: dict[str, list[str]] = field(default_factory=dict)
    warnings: dict[str, list[str]] = field(default_factory=dict)
    ranks: dict[str, int] = field(default_factory=dict)
    ship: Ship | None = None
    lines: Hull | None = None
    varied: dict[str, Any] = field(default_factory=dict)

    def add(self, topic: str, part: Part) -> None:
        self.figures |= part.figures
        if part.table is not None:
            self.tables[topic] = part.table
        tiers = (part.decisive, part.warnings, part.cautions)
        ranks = {as_sentence(text): rank for rank, texts in enumerate(tiers) for text in texts if text}
        self.ranks |= ranks
        if ranks:
            self.warnings[topic] = list(ranks)
        if assumed := [as_sentence(text) for text in part.assumptions if text]:
            self.assumptions[topic] = assumed

    @property
    def ranked_warnings(self) -> list[str]:
        """A line for each warning, under its topic. Those that could turn a verdict come first."""
        return [in_words({topic: [text]})[0] for topic, text in self._by_rank]

    @property
    def cautioned(self) -> list[tuple[str, int]]:
        """The warnings for a reader, with their ranks. That no model is trained is told once, elsewhere."""
        untrained = self.figures.get("reason") == "no model is trained"
        return [
            (in_words({topic: [text]})[0] if topic in _UNCLEAR_ALONE else text, self.ranks.get(text, 1))
            for topic, text in self._by_rank
            if not (untrained and topic == "fleet" and self.ranks.get(text))
        ]

    @property
    def _by_rank(self) -> list[tuple[str, str]]:
        found = [(topic, text) for topic, texts in self.warnings.items() for text in texts]
        return sorted(found, key=lambda warning: self.ranks.get(warning[1], 1))

    @property
    def summary(self) -> dict[str, Any]:
        remarks = {"warnings": self.ranked_warnings, "assumptions": in_words(self.assumptions)}
        return self.varied | self.figures | {name: " ".join(lines) for name, lines in remarks.items()}


def in_words(topics: dict[str, list[str]]) -> list[str]:
    """A line for each topic's remarks."""
    return [f"{topic[0].upper()}{topic[1:]}: {' '.join(texts)}" for topic, texts in topics.items()]


def summary_table(assessments: list[Assessment]) -> pd.DataFrame:
    """A row for each concept. The figures of an optional part appear once any concept has them."""
    table = pd.DataFrame([assessment.summary for assessment in assessments])
    last = ["warnings", "assumptions"]
    varied = dict.fromkeys(name for assessment in assessments for name in assessment.varied)
    first = [name for name in (_FIRST[0], *varied, *_FIRST[1:]) if name in table]
    return table[[*first, *table.columns.drop([*first, *last]), *last]]


def detail_table(assessments: list[Assessment], detail: str) -> pd.DataFrame:
    """One of ``DETAILS`` for every concept that has it."""
    having = [one for one in assessments if detail in one.tables]
    if not having:
        raise InputError(
            f"No concept has a {detail} table: it needs {_NEEDS.get(detail, 'a hull that can be computed')}."
        )
    tables = [one.tables[detail] for one in having]
    keys = pd.DataFrame([{"concept": one.figures["name"], **one.varied} for one in having])
    keys = keys.filter(["concept", "variant"]).loc[keys.index.repeat(list(map(len, tables)))]
    return keys.reset_index(drop=True).join(pd.concat(tables, ignore_index=True))


def assess(table: Table, sources: Evidence) -> list[Assessment]:
    """Each concept of ``read_concepts``, in order. One with a bad value keeps its place, with the reason."""
    frame, reasons = table.frame, _reasons(table)
    if reasons.notna().all():
        place = f"{frame[SOURCE_FILE].iloc[0]}, row {frame[SOURCE_ROW].iloc[0]}"
        raise InputError(f"No concept can be assessed. {place}: {reasons.iloc[0]}.")
    sound, refused = frame[reasons.isna()], frame[reasons.notna()]
    found = dict(zip(sound.index, _assess_sound(sound, sources), strict=True))
    for label, given in zip(refused.index, _as_far_as_known(refused), strict=True):
        unknown = {
            "compliance": "unknown",
            "eexi_status": "unknown",
            "in_domain": False,
            "reason": reasons[label],
        }
        found[label] = Assessment(given, dict.fromkeys([*_FIRST, *fleetwise.COLUMNS]) | unknown)
        found[label].add("concept", Part(decisive=[f"not assessed: {reasons[label]}"]))
    for number, label in enumerate(frame.index, 1):
        found[label].figures["name"] = found[label].given.get("name") or f"concept {number}"
    return [found[label] for label in frame.index]


def _as_far_as_known(refused: pd.DataFrame) -> list[dict[str, Any]]:
    with np.errstate(all="ignore"):
        return known_values(completed(refused))


def _reasons(table: Table) -> pd.Series:
    """Why a concept cannot be assessed, or NaN."""
    frame, others = table.frame, ("beam_m", "draught_m", "dwt_t", "speed_kn")
    gaps = {"lpp_m is missing": np.isnan(length_m(frame))}
    gaps |= {f"{name} is missing": np.isnan(numbers(frame, name)) for name in others}
    return faults(table).fillna(pd.Series(join_remarks(gaps), frame.index).astype("str").replace("", np.nan))


def _assess_sound(stated: pd.DataFrame, sources: Evidence) -> list[Assessment]:
    """The rule and the power of all concepts are worked out at once."""
    concepts, tonnages = _with_tonnage(stated, sources)
    installed = fleetwise.installed(stated, concepts, None if sources.untrained else sources.power_model)
    powering = powering_for(concepts, sources)
    curves = PowerCurves.of(powering)
    judged, margins = verdicts(powering, curves, numbers(installed.figures, "power_kw"))
    speed_power = _speed_power(curves, margins) | installed.curves
    verdict = judged[[*_FIRST[1:4], *_OF_THE_VERDICT]].assign(
        exempt_as=judged["reason"].astype("str").where(judged["compliance"] == "exempt")
    )
    verdict["estimated_gt"] = concepts["gt"].where(concepts.index.isin(tonnages))
    figures = rows_of(pd.concat([verdict, _needed(powering, curves), installed.figures], axis=1))
    nearest = dict(list(fleetwise.nearest_ships(stated, sources.fleet).groupby(level=0)))
    ships = ships_in(stated, powering.attachments.measured_for(stated))
    hulls = [powering.attachments.hulls.get(row) for row in range(len(ships))]
    squats, assessments = squat_of_each(ships, hulls), []
    for row, (label, ship, ruling) in enumerate(zip(stated.index, ships, rows_of(judged), strict=True)):
        one = Assessment(ship.particulars, {"name": None, **figures[row]}, ship=ship, lines=hulls[row])
        one.tables["speed_power"] = pd.DataFrame({name: values[row] for name, values in speed_power.items()})
        one.tables |= {"nearest": nearest[label]} if label in nearest else {}
        one.add("resistance", resistance_in(powering, curves, row))
        one.add(ruling["rule"], rule_remarks(ruling, ship.stated, tonnages.get(label, "")))
        one.add("power", needed_remarks(one.figures, ship.stated, powering, curves, row))
        worded = one.figures | {"reason": domain_in_words(one.figures["reason"] or "")}
        one.add(
            "fleet", fleet_remarks(worded, installed.assumptions[row], sources.untrained, nearest.get(label))
        )
        one.add("squat", squats[row])
        _add_motions(one, ship, sources)
        assessments.append(one)
    return assessments


def _speed_power(curves: PowerCurves, margins: np.ndarray) -> dict[str, np.ndarray]:
    powers = {name: curves.figures[name] for name in ("speed_kn", "brake_power_kw", "required_power_kw")}
    columns = powers | {"compliance_margin_pct": margins, "in_range": curves.in_range}
    return {name: values[:, _SHOWN] for name, values in columns.items()}


def _needed(powering: Powering, curves: PowerCurves) -> pd.DataFrame:
    """The power that each hull needs at its design speed, and what that rests on."""
    answered = pd.Series(
        np.isfinite(curves.figures["brake_power_kw"][:, DESIGN]), powering.curves.given.index
    )
    return pd.DataFrame(
        {
            **{name: curves.figures[name][:, DESIGN] for name in ("required_power_kw", "brake_power_kw")},
            "power_method": np.where(answered, powering.methods, ""),
            "power_corrected_by": powering.corrected_by,
            "power_in_range": curves.in_range[:, DESIGN],
            **main_doubts(powering).where(answered),
        },
        answered.index,
    )


def _with_tonnage(concepts: pd.DataFrame, sources: Evidence) -> tuple[pd.DataFrame, dict[Any, str]]:
    """The concepts with a gross tonnage, and the assumption for each whose tonnage is estimated."""
    estimate, miss_pct = fleetwise.estimate_tonnage(concepts, sources.fleet)
    given = numbers(concepts, "gt")
    lacking = np.isnan(given) & ~np.isnan(estimate)
    filled = concepts.assign(gt=np.where(lacking, estimate, given))
    if "gt_kind" in filled:
        filled["gt_kind"] = filled["gt_kind"].mask(lacking, "GT")
    words = "{:.0f} GT from length and beam, which misses the fleet's tonnages by {:.0f} % on average"
    return filled, {label: words.format(gt, miss_pct) for label, gt in filled.loc[lacking, "gt"].items()}


def _add_motions(one: Assessment, ship: Ship, sources: Evidence) -> None:
    for topic, part in _IN_WAVES.items():
        try:
            one.add(topic, part(ship, sources, one.lines))
        except InputError as error:
            raise InputError(f"{ship.place}, {topic}: {error}") from None
