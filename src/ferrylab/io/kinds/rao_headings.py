"""The headings of a response table, turned so that 180° is head seas."""

import numpy as np
import pandas as pd

from ferrylab.errors import InputError
from ferrylab.io.catalogue import rao
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.io.tables.checks import problems_at

HEAD_SEAS_DEG = 180.0

_SAME_HEADING_DEG = 3.0
_CLEARLY_MORE = 1.15
_REMEDY = "Say which heading is head seas with --set head_seas_deg=0 or 180 (constants in params.yaml)."


def in_head_seas(frame: pd.DataFrame) -> pd.Series:
    """For each row of a ``rao`` table, whether it is in head seas, as one without a heading is."""
    headings = frame.reindex(columns=["heading_deg"])["heading_deg"]
    return headings.isna() | _is_near(headings, HEAD_SEAS_DEG)


def other_headings(frame: pd.DataFrame) -> list[str]:
    """For each file, a sentence on its rows that are not in head seas."""
    return [
        f"{file}: only head seas are fitted, so {rows[SOURCE_ROW].nunique()} row(s) at {_listed(rows)} are "
        "left out."
        for file, rows in frame[~in_head_seas(frame)].groupby(SOURCE_FILE)
    ]


def convert_headings(table: Table, wave_frequency_rad_s: pd.Series) -> None:
    """Leave ``heading_deg`` from 0° up to 360°. A file without a row in head seas has all set aside."""
    frame = table.frame
    if "heading_deg" not in frame and "heading_name" not in frame:
        return
    given = frame.reindex(columns=["heading_deg", "head_seas_deg", "heading_name"])
    written, head = given["heading_deg"], given["head_seas_deg"]
    if not head.dropna().isin([0, HEAD_SEAS_DEG]).all():
        raise InputError(f"{frame[SOURCE_FILE].iloc[0]}: head_seas_deg must be 0 or 180. {_REMEDY}")
    if head.isna().any() and _is_near(written, 0).any():
        head = head.fillna(_head_seas_deg(table, written, wave_frequency_rad_s))
    turned = written.mask(head == 0, HEAD_SEAS_DEG - written) % 360
    turned = turned.mask(written.abs() > 360, written)  # for the checks to name
    frame["heading_deg"] = turned.fillna(given["heading_name"].map(rao.NAMED_HEADINGS).astype(float))
    frame["head_seas_deg"] = HEAD_SEAS_DEG
    if not in_head_seas(frame).any():
        reason = "is not head seas (180°), and no other heading is fitted"
        table.problems += problems_at(frame, range(len(frame)), "heading_deg", reason)
        return
    table.warnings += other_headings(frame)
    if frame["heading_deg"].isna().any() and not in_head_seas(frame).all():
        empty = np.flatnonzero(frame["heading_deg"].isna())
        table.problems += problems_at(frame, empty, "heading_deg", "is empty, in a table of several headings")


def _head_seas_deg(table: Table, written: pd.Series, wave_frequency_rad_s: pd.Series) -> float:
    """Which heading is head seas, in a table that has rows at 0° and does not say."""
    frame, file = table.frame, table.frame[SOURCE_FILE].iloc[0]
    at_0, at_180 = _is_near(written, 0), _is_near(written, HEAD_SEAS_DEG)
    met = frame.reindex(columns=["encounter_frequency_rad_s"])["encounter_frequency_rad_s"]
    quickening = (met / wave_frequency_rad_s)[at_0].dropna()
    if len(quickening) and quickening.min() > 1.01:
        table.notes.append(f"{file}: 0° is head seas, since waves at 0° are met faster than they pass.")
        return 0.0
    if len(quickening) and quickening.min() < 0.99:
        return HEAD_SEAS_DEG
    if not at_180.any():
        raise InputError(
            f"{file}: it has headings of 0° and none of 180°, and 0° is head seas to some and following seas "
            f"to others. {_REMEDY}"
        )
    heave = _heave(frame).where(frame["speed_m_s"].fillna(frame["froude_length"]) > 0)
    if heave[at_0].max() > _CLEARLY_MORE * heave[at_180].max():
        raise InputError(f"{file}: it heaves more at 0° than at 180°, as if 0° were head seas. {_REMEDY}")
    table.warnings.append(f"{file}: 180° is taken as head seas, and 0° as following seas. {_REMEDY}")
    return HEAD_SEAS_DEG


def _heave(frame: pd.DataFrame) -> pd.Series:
    given = frame.reindex(columns=[rao.HEAVE.name, "amplitude", "motion"])
    return given[rao.HEAVE.name].fillna(given["amplitude"].where(given["motion"] == "heave"))


def _is_near(headings: pd.Series, heading_deg: float) -> pd.Series:
    return ((headings - heading_deg + 180) % 360 - 180).abs() <= _SAME_HEADING_DEG


def _listed(rows: pd.DataFrame) -> str:
    headings = [f"{heading:g}°" for heading in np.unique(rows["heading_deg"].round())]
    return ", ".join(headings) if len(headings) <= 4 else f"{headings[0]} to {headings[-1]}"
