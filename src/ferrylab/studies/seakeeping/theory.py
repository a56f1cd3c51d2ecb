"""Strip theory beside the measurements: alone, corrected by them, and against the fitted functions."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ferrylab.design.craft import Craft
from ferrylab.design.slender import craft_named
from ferrylab.errors import InputError
from ferrylab.io.table import Table
from ferrylab.io.writing import write_csv
from ferrylab.models.transfer.correction import (
    CORRECTIONS_FILE,
    MOTIONS,
    Correction,
    Misses,
    proportions_of,
    save_corrections,
)
from ferrylab.naval.motions.strip import StripTheory
from ferrylab.naval.motions.waves import wave_frequency, wave_number
from ferrylab.report.plotting import BLACK, BLUE, GREEN, VERMILION, literal, new_figure
from ferrylab.studies.context import Context
from ferrylab.studies.result import Block, Grid, Paragraph, Section
from ferrylab.studies.seakeeping.curves import Fitted, Measured
from ferrylab.studies.seakeeping.output import picture, slug

ERRORS = ("theory_error", "corrected_error", "fitted_error")

_LOADING = {"kg_m": "kg_m", "pitch_gyradius_m": "gyradius_m"}
_SAME_LENGTH = 0.12
_MOST_SPEEDS_DRAWN = 5
_EXPLAINED = (
    "An error here is of the amplitude alone, with pitch per wave slope: the size of the misses over the "
    "size of the data. The theory has nothing fitted. For corrected_error, a curve is predicted from the "
    "theory and the hull's other speeds. For fitted_error, a frequency is predicted from the rest of its own "
    "curve: a fitted function holds at its tested speed only."
)


@dataclass(frozen=True)
class Tested:
    """A hull whose lines and measured curves are both known, at the size of the tests."""

    name: str
    craft: Craft
    theory: StripTheory
    curves: Sequence[Measured]

    def correction(self, without: Measured | None = None) -> Correction:
        """From all the curves, or from those at other speeds than ``without``."""
        kept = [one for one in self.curves if without is None or one.condition != without.condition]
        points = {motion: [_points(one) for one in kept if one.curve.motion == motion] for motion in MOTIONS}
        misses = {
            motion: Misses.of(self.theory, motion, *np.hstack(own)) for motion, own in points.items() if own
        }
        return Correction(self.name, proportions_of(self.craft.hull, self.craft.spacing_m), misses)

    def errors(self, measured: Measured) -> dict[str, float]:
        speed, met = _points(measured)[:2]
        frequency, others = wave_frequency(met, speed), self.correction(without=measured)
        motion = measured.curve.motion
        corrected = others.motions(self.theory, speed, frequency).of(motion)
        return {
            "theory_error": amplitude_error(measured, self.theory.motions(speed, frequency).of(motion)),
            "corrected_error": amplitude_error(measured, corrected) if motion in others.misses else np.nan,
        }


@dataclass
class TheoryReport:
    sections: list[Section] = field(default_factory=list)
    metrics: dict[str, float] = field(default_factory=dict)
    limits: list[str] = field(default_factory=list)
    headline: str = ""


def tested_hulls(curves: Sequence[Measured], offsets: Table | None) -> tuple[list[Tested], list[str]]:
    """The measured hulls that have offsets of the same name, and a sentence on each of the others."""
    measured = [one for one in curves if one.origin == "measured"]
    tested, lacking = [], []
    for name in dict.fromkeys(one.condition.hull for one in measured):
        try:
            tested.append(_tested(name, [one for one in measured if one.condition.hull == name], offsets))
        except InputError as error:
            lacking.append(
                f"{name} is not set against strip theory, and cannot correct an assessment: {error}"
            )
    return tested, lacking


def _tested(name: str, curves: Sequence[Measured], offsets: Table | None) -> Tested:
    name = name.removesuffix(" (measured)")  # beside computed responses of the same hull
    craft = craft_named(offsets, name)
    if not (curves := [one for one in curves if one.condition.speed_m_s is not None]):
        raise InputError("give the speed of its tests.")
    stated = pd.concat([one.rows for one in curves]).reindex(columns=[*_LOADING, "water_depth_m"])
    length = curves[0].condition.lpp_m
    if length and abs(length / craft.hull.length_m - 1) > _SAME_LENGTH:  # the lines are the ship's
        craft = craft.scaled(
            (craft.hull.length_m * length / craft.hull.hydrostatics.waterline_length_m, None, None)
        )
    if stated["water_depth_m"].min() < craft.hull.length_m / 2:
        raise InputError("it was tested in shallow water, and the theory is for deep water.")
    given = {name: pd.to_numeric(stated[name], errors="coerce").dropna() for name in _LOADING}
    loading = {_LOADING[name]: values.iloc[0] for name, values in given.items() if len(values)}
    return Tested(name, craft, StripTheory.of(craft.hull, spacing_m=craft.spacing_m, **loading), curves)


def amplitude_error(measured: Measured, predicted: np.ndarray) -> float:
    """Relative L2 error of the amplitude, with pitch per wave slope."""
    speed, met, amplitude, _ = _points(measured)
    unit = _unit(measured.curve.motion, wave_frequency(met, speed))
    return float(np.linalg.norm((np.abs(predicted) - amplitude) / unit) / np.linalg.norm(amplitude / unit))


def theory_report(context: Context, curves: Sequence[Measured], fits: Sequence[Fitted]) -> TheoryReport:
    """Saves each tested hull's correction, for assessments. A curve that is too short to fit still counts."""
    hulls, lacking = tested_hulls(curves, context.tables.get("offsets"))
    save_corrections(
        context.folder / CORRECTIONS_FILE, [hull.correction() for hull in hulls], context.provenance
    )
    if not hulls:
        return TheoryReport(limits=lacking)
    fitted = {one.measured.name: one for one in fits}
    table = pd.DataFrame(
        {
            "hull": hull.name,
            "motion": one.curve.motion,
            "froude_length": one.condition.froude_length,
            **hull.errors(one),
            "fitted_error": amplitude_error(one, fitted[one.name].unseen) if one.name in fitted else np.nan,
        }
        for hull in hulls
        for one in hull.curves
    )
    write_csv(context.folder / "theory.csv", table)
    means = table[list(ERRORS)].mean().dropna()
    blocks: list[Block] = [
        Paragraph(text=_EXPLAINED),
        Grid.of(
            table.groupby("hull", sort=False)[list(ERRORS)].mean().reset_index(), "Mean error of each hull"
        ),
        Grid.of(table, "Error of each curve"),
    ]
    for hull in hulls:
        caption = f"{hull.name}: the corrected theory has not seen the speed at which it is drawn."
        blocks.append(picture(context.folder, _plot(hull, fitted), f"theory/{slug(hull.name)}.png", caption))
    headline = f" Strip theory misses the amplitudes by {means['theory_error']:.2g}"
    if "corrected_error" in means:
        headline += f", and by {means['corrected_error']:.2g} when corrected by the other speeds"
    metrics = {str(name): float(mean) for name, mean in means.items()}
    return TheoryReport([Section(title="Strip theory", blocks=blocks)], metrics, lacking, f"{headline}.")


def _points(measured: Measured) -> np.ndarray:
    """Rows of speed, encounter frequency, amplitude and phase."""
    curve = measured.curve
    speed = np.full(len(curve.amplitude), measured.condition.speed_m_s)
    return np.array([speed, curve.frequency_rad_s, curve.amplitude, curve.phase_deg])


def _unit(motion: str, wave_frequency_rad_s: np.ndarray) -> np.ndarray:
    return wave_number(wave_frequency_rad_s) ** (motion == "pitch")


def _plot(hull: Tested, fitted: dict[str, Fitted]) -> Figure:
    """A column for each speed, with heave above and pitch below."""
    conditions = list(dict.fromkeys(one.condition for one in hull.curves))[:_MOST_SPEEDS_DRAWN]
    figure, axes = new_figure(2, len(conditions), height=4.6, sharex=True, sharey="row", squeeze=False)
    for one in (one for one in hull.curves if one.condition in conditions):
        motion, (speed, met, amplitude, _) = one.curve.motion, _points(one)
        axis, tested = (
            axes[MOTIONS.index(motion), conditions.index(one.condition)],
            wave_frequency(met, speed),
        )
        waves = np.linspace(tested.min(), tested.max(), 120)
        alone = hull.theory.motions(speed[0], waves)
        lines = {("theory", VERMILION, "--"): alone.of(motion)}
        if motion in (others := hull.correction(without=one)).misses:
            lines["corrected theory", BLUE, "-"] = others.motions(hull.theory, speed[0], waves).of(motion)
        if one.name in fitted:
            lines["fitted function", GREEN, ":"] = fitted[one.name].response(alone.encounter_frequency_rad_s)
        ratio, at_runs = (2 * np.pi / wave_number(own) / hull.theory.length_m for own in (waves, tested))
        for (label, colour, style), values in lines.items():
            axis.plot(ratio, np.abs(values) / _unit(motion, waves), style, color=colour, label=label)
        axis.plot(
            at_runs, amplitude / _unit(motion, tested), "o", color=BLACK, markersize=3, label="measured"
        )
    for axis, condition in zip(axes[0], conditions, strict=True):
        axis.set_title(literal(condition.name()), fontsize=9)
    for axis, label in zip(axes[:, 0], ("heave / wave amplitude", "pitch / wave slope"), strict=True):
        axis.set(ylabel=label, ylim=(0, None))
    figure.supxlabel("wavelength over length", fontsize=9)
    entries = {line.get_label(): line for axis in axes.flat for line in axis.lines}
    figure.legend(entries.values(), entries, loc="outside upper center", ncols=4)
    return figure
