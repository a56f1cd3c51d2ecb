"""The paper's validation: each time record's wave drives the functions, beside the motions in the record."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ferrylab.design.comfort import ShipResponses, ships_of
from ferrylab.errors import InputError
from ferrylab.io.kinds.rao import add_speeds
from ferrylab.io.kinds.rao_headings import in_head_seas
from ferrylab.io.table import SOURCE_FILE
from ferrylab.io.writing import write_csv
from ferrylab.naval.record.signals import Channel, Meaning, Record
from ferrylab.studies.context import Context
from ferrylab.studies.registry import MOTION_RECORD_KIND
from ferrylab.studies.result import Block, Grid, Paragraph, Section
from ferrylab.studies.seakeeping.conditions import same_conditions
from ferrylab.studies.seakeeping.curves import Fitted
from ferrylab.studies.seakeeping.output import picture, slug
from ferrylab.studies.seakeeping.plots import plot_series
from ferrylab.studies.seakeeping.series import RecordComparison, compare_with_record

_CHANNELS: tuple[tuple[Meaning, str], ...] = (("wave", "m"), ("heave", "m"), ("pitch", "rad"))
_SAME_FROUDE = 0.05  # relative
_POOR_AGREEMENT = 0.3
_MOST_PICTURES = 12
_PERIODS_SHOWN = 12
_INTRODUCTION = (
    "The wave of each record drives the functions of its hull and speed. relative_error is the RMS miss over "
    "the RMS of the recorded motion, and r their correlation. A record that is in_fit also gave a point to "
    "the curves, so it is no independent test."
)


def validation_section(context: Context, curves: Sequence[Fitted]) -> tuple[list[Section], list[str]]:
    """The section, if data/ holds a record of a fitted hull, and the limits. Writes validation.csv."""
    if (records := context.tables.get(MOTION_RECORD_KIND)) is None:
        return [], []
    fitted_files = {file for fitted in curves for file in fitted.measured.rows[SOURCE_FILE]}
    tables, limits, pictures = [], [], list[Block]()
    for file, samples in records.frame.groupby(SOURCE_FILE):
        try:
            ship = _ship(str(file), samples, curves)
            comparison = _compare(str(file), samples, ship)
        except InputError as error:
            limits.append(f"Not validated: {error}")
            continue
        origin, waves = records.origins.get(str(file), "measured"), samples["waves"].iloc[0]
        about = {"record": file, "origin": origin, "functions": ship.condition.name(), "waves": waves}
        results = comparison.table.drop(columns="channel").to_dict("list")
        tables.append(pd.DataFrame({**about, "in_fit": file in fitted_files, **results}))
        limits += comparison.warnings + _verdicts(str(file), origin, comparison.table)
        if len(pictures) < _MOST_PICTURES:
            figure = plot_series(comparison.series, _PERIODS_SHOWN * 2 * np.pi / np.mean(ship.band_rad_s))
            caption = f"{file} ({origin}): {ship.condition.name()} in {waves} waves."
            pictures.append(picture(context.folder, figure, f"validation/{slug(str(file))}.png", caption))
    if not tables:
        return [], limits
    table = pd.concat(tables, ignore_index=True)
    write_csv(context.folder / "validation.csv", table)
    shown = Grid.of(table.drop(columns=["window_start_s", "window_end_s"]), "Recorded against predicted")
    blocks = [Paragraph(text=_INTRODUCTION), shown, *pictures]
    return [Section(title="Validation on time records", blocks=blocks)], limits


def _ship(file: str, samples: pd.DataFrame, curves: Sequence[Fitted]) -> ShipResponses:
    """The functions of the record's hull at its Froude number, scaled to its length."""
    if not in_head_seas(samples).all():
        raise InputError(f"{file} is not in head seas.")
    run = samples[:1].reindex(columns=["lpp_m", "speed_m_s", "speed_kn", "froude_length"])
    add_speeds(run)
    length, froude = run[["lpp_m", "froude_length"]].iloc[0]
    own = [fitted for fitted in curves if file in set(fitted.measured.rows[SOURCE_FILE])]
    ships = ships_of(fitted.response for fitted in own or _of_hull(file, samples, curves))
    gaps = {
        abs(s.condition.froude_length - froude): s for s in ships if s.condition.froude_length is not None
    }
    if not gaps or min(gaps) > _SAME_FROUDE * froude + 0.003:
        names = ", ".join(ship.condition.name() for ship in ships)
        raise InputError(f"{file} was run at Fr {froude:.3g}, and the functions are for {names}.")
    return gaps[min(gaps)].scaled_to(length)


def _of_hull(file: str, samples: pd.DataFrame, curves: Sequence[Fitted]) -> list[Fitted]:
    hull = str(samples.reindex(columns=["hull"])["hull"].fillna("unnamed hull").iloc[0]).strip()
    named = {
        fitted.response.condition.hull: fitted
        for fitted in curves
        if f"{fitted.response.condition.hull} (".casefold().startswith(f"{hull} (".casefold())
    }
    alike = [name for name, fitted in named.items() if same_conditions(fitted.measured.rows, samples.iloc[0])]
    if len(chosen := [name for name in alike if name.casefold() == hull.casefold()] or alike) == 1:
        return [fitted for fitted in curves if fitted.response.condition.hull == chosen[0]]
    if named:
        raise InputError(
            f"{file} matches {'several' if alike else 'none'} of {', '.join(named)} in loading, draught and "
            "depth. Check its constants in params.yaml."
        )
    names = ", ".join(dict.fromkeys(fitted.response.condition.hull for fitted in curves))
    raise InputError(
        f"{file} is of {hull!r}, which has no functions. If it is of one of {names}, give that as its "
        "constant hull in params.yaml."
    )


def _compare(file: str, samples: pd.DataFrame, ship: ShipResponses) -> RecordComparison:
    """Without the gauge's position the phases are unknown, and only the RMS values compare."""
    samples = samples.dropna(axis=1, how="all")
    channels = tuple(
        Channel(meaning, unit, meaning, samples[column].to_numpy())
        for meaning, unit in _CHANNELS
        if (column := f"{meaning}_{unit}") in samples
    )
    record = Record(file, samples["time_s"].to_numpy(), channels)
    ahead_m = samples["gauge_ahead_m"].iloc[0] if "gauge_ahead_m" in samples else None
    return compare_with_record(ship, record, gauge_ahead_m=ahead_m)


def _verdicts(file: str, origin: str, table: pd.DataFrame) -> list[str]:
    misses = table["relative_error"].fillna((table["predicted_rms"] / table["measured_rms"] - 1).abs())
    found = [
        f"{file}: the functions miss its {motion} by {miss:.0%}, more than {_POOR_AGREEMENT:.0%}."
        for motion, miss in zip(table["motion"], misses, strict=True)
        if miss > _POOR_AGREEMENT
    ]
    return found + [f"{file} is {origin}, so agreement with it validates nothing."] * (origin != "measured")
