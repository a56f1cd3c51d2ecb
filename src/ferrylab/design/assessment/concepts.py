"""New ferry concepts through every study."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.assessment import power as fleetwise
from ferrylab.design.assessment.evidence import Evidence
from ferrylab.design.assessment.motions import motions_of
from ferrylab.design.assessment.parts import Part
from ferrylab.design.assessment.resistance import resistance_of
from ferrylab.design.assessment.shallow_water import squat_of
from ferrylab.design.particulars import faults, numbers
from ferrylab.design.ship import Ship, completed, known_values, ships_in
from ferrylab.errors import InputError
from ferrylab.io.table import SOURCE_FILE, Table
from ferrylab.io.writing import records
from ferrylab.models.prediction import predict_rows

DETAILS = ("speed_power", "nearest", "squat", "resistance", "comfort")

_OPTIONAL_PARTS = {"squat": squat_of, "resistance": resistance_of, "comfort": motions_of}
_NEEDS = {"squat": "water_depth_m", "resistance": "offsets or a tank_model", "comfort": "a tank_model"}
_POWER_COLUMNS = {"prediction": "power_kw", "lower": "power_lower_kw", "upper": "power_upper_kw"}
_EEXI_COLUMNS = [
    "eexi_status",
    "eexi_attained",
    "eexi_required",
    "eexi_margin_pct",
    "eexi_margin_at_lower_pct",
    "eexi_margin_at_upper_pct",
    "eexi_margin_at_stated_pct",
    "power_limit_kw",
]
_CURVE_SHOWN_PCT = range(70, 135, 5)


@dataclass
class Assessment:
    """One concept: what was ``given``, its ``figures``, the tables of ``DETAILS`` that apply, and by topic
    what was assumed and what to beware of."""

    given: dict[str, Any]
    figures: dict[str, Any]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    assumptions: dict[str, list[str]] = field(default_factory=dict)
    warnings: dict[str, list[str]] = field(default_factory=dict)

    def add(self, topic: str, part: Part) -> None:
        self.figures |= part.figures
        if part.table is not None:
            self.tables[topic] = part.table
        for remarks, new in ((self.assumptions, part.assumptions), (self.warnings, part.warnings)):
            if texts := [_as_sentence(text) for text in new if text]:
                remarks[topic] = texts

    @property
    def summary(self) -> dict[str, Any]:
        remarks = {"warnings": self.warnings, "assumptions": self.assumptions}
        return self.figures | {name: " ".join(in_words(topics)) for name, topics in remarks.items()}


def in_words(topics: dict[str, list[str]]) -> list[str]:
    """A line for each topic's remarks."""
    return [f"{topic[0].upper()}{topic[1:]}: {' '.join(texts)}" for topic, texts in topics.items()]


def _as_sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:].removesuffix('.')}."


def summary_table(assessments: list[Assessment]) -> pd.DataFrame:
    """A row for each concept. The figures of an optional part appear once any concept has them."""
    table = pd.DataFrame([assessment.summary for assessment in assessments])
    last = ["warnings", "assumptions"]
    return table[[*table.columns.drop(last), *last]]


def detail_table(assessments: list[Assessment], detail: str) -> pd.DataFrame:
    """One of ``DETAILS`` for every concept that has it."""
    parts = [(one.figures["name"], one.tables[detail]) for one in assessments if detail in one.tables]
    if not parts:
        raise InputError(
            f"No concept has a {detail} table: it needs {_NEEDS.get(detail, 'the five inputs')}."
        )
    names, tables = zip(*parts, strict=True)
    return pd.concat(tables, keys=names, names=["concept"]).reset_index("concept").reset_index(drop=True)


def assess(table: Table, sources: Evidence) -> list[Assessment]:
    """Each concept of ``read_concepts``, in order. One with a bad value keeps its place, with the reason."""
    power = _power(table, sources)
    sound = table.frame[power["prediction"].notna()]
    concepts, estimate = _with_tonnage(sound, sources)
    screen = fleetwise.eexi_across(concepts, power.loc[sound.index])
    curves = fleetwise.speed_power_curves(concepts, sources.power_model)
    eexi = screen[_EEXI_COLUMNS].join(fleetwise.highest_complying_speeds(curves, screen))
    figures = power.rename(columns=_POWER_COLUMNS)[["name", *_POWER_COLUMNS.values(), "in_domain", "reason"]]
    figures = figures.join(eexi).fillna({"eexi_status": "unknown"})
    given, ships = known_values(completed(table.frame)), dict(zip(sound.index, ships_in(sound), strict=True))
    shown = curves[curves["speed_pct"].isin(_CURVE_SHOWN_PCT)].drop(columns="speed_pct")
    details = {"speed_power": shown, "nearest": fleetwise.nearest_ships(sound, sources.fleet)}
    assessments = []
    for label, values, row in zip(table.frame.index, given, records(figures), strict=True):
        one = Assessment(values, row)
        one.add("power", _power_remarks(power.loc[label], one))
        if label in sound.index:
            one.tables |= {name: rows.loc[[label]] for name, rows in details.items()}
            one.add("EEXI", _eexi_remarks(screen.loc[label], estimate.get(label, "")))
            _add_optional_parts(one, ships[label], sources)
        assessments.append(one)
    return assessments


def _power(table: Table, sources: Evidence) -> pd.DataFrame:
    """The champion's answers, with a name for every concept and its faults among the reasons."""
    power, reasons = predict_rows(sources.power_model, table), faults(table).dropna()
    power.loc[reasons.index, list(_POWER_COLUMNS)] = np.nan
    power.loc[reasons.index, "in_domain"] = False
    power.loc[reasons.index, "reason"] = reasons
    if power["prediction"].isna().all():
        place = f"{table.frame[SOURCE_FILE].iloc[0]}, row {power['row'].iloc[0]}"
        raise InputError(f"No concept can be assessed. {place}: {power['reason'].iloc[0]}.")
    numbered = "concept " + pd.Series(np.arange(1, len(power) + 1), power.index).astype("str")
    return power.assign(
        name=power["name"].where(power["name"] != "", numbered) if "name" in power else numbered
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


def _power_remarks(power: pd.Series, one: Assessment) -> Part:
    if power["in_domain"]:
        warning = ""
    elif np.isnan(power["prediction"]):
        warning = f"not assessed: {power['reason']}"
    else:
        warning = f"outside the model's domain, so neither the interval nor the EEXI holds: {power['reason']}"
    return Part(assumptions=[power["assumptions"]], warnings=[warning])


def _eexi_remarks(screen: pd.Series, tonnage: str) -> Part:
    warnings = [f"{screen['eexi_status']}: {screen['reason']}" if screen["reason"] else ""]
    if screen["eexi_margin_at_upper_pct"] < 0 <= screen["eexi_margin_at_lower_pct"]:
        warnings.append("the limit lies within the interval of power, so the status could go either way")
    if screen["high_speed"]:
        warnings.append("this is a high-speed craft, and whether EEXI applies to those is unsettled")
    return Part(assumptions=[tonnage, screen["assumptions"]], warnings=warnings)


def _add_optional_parts(one: Assessment, ship: Ship, sources: Evidence) -> None:
    for topic, part in _OPTIONAL_PARTS.items():
        try:
            one.add(topic, part(ship, sources))
        except InputError as error:
            raise InputError(f"{ship.place}, {topic}: {error}") from None
