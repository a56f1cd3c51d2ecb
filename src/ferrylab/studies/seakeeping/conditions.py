"""Which rows of a response table are repeats of one test, and which belong to different tests."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from ferrylab.io.catalogue import rao
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW

# Column: how it is shown, and the ratio between two neighbouring values that parts them.
_MEASURES = {
    "draught_m": ("draught {:.3g} m", 1.02),
    "displacement_t": ("{:.4g} t", 1.02),
    "water_depth_m": ("depth {:.3g} m", 1.05),
}
_OTHER_WAVE = 1.25  # ratio of amplitudes
_SAME_FREQUENCY = 1.015
_NONLINEAR = 0.1  # relative change of the response with the wave's height
_DISAGREEMENT, _WIDE_DISAGREEMENT = 0.05, 0.25
_FEWEST_PAIRS = 3


def named_by_condition(frame: pd.DataFrame, origins: Mapping[str, str]) -> pd.Series:
    """Each row's hull, followed by whatever parts its test from that hull's other tests."""
    given = frame.reindex(columns=[*_MEASURES, "loading", "wave_amplitude_m"])
    origin = frame[SOURCE_FILE].map(lambda file: origins.get(file, "measured"))
    names = frame["hull"].where(origin == "measured", _parted(frame["hull"], origin, lambda own: own))
    names = _parted(names, given["loading"], _in_one_spelling)
    for column, (form, ratio) in _MEASURES.items():
        names = _parted(names, given[column], _levels(form, ratio))
    nonlinear = [name for name, rows in frame.groupby(names) if _depends_on_wave_height(rows)]
    waves = given["wave_amplitude_m"].where(names.isin(nonlinear))
    return _parted(names, waves, _levels("wave amplitude {:.2g} m", _OTHER_WAVE))


def same_conditions(rows: pd.DataFrame, run: pd.Series) -> bool:
    """Whether a run has the loading, draught, displacement and depth of ``rows``, where both say."""
    columns = [*_MEASURES, "loading"]
    both = pd.concat([rows.reindex(columns=columns)[:1], run.reindex(columns).to_frame().T]).dropna(axis=1)
    return all(
        values.str.strip().str.lower().nunique() == 1
        if name == "loading"
        else values.max() <= values.min() * _MEASURES[str(name)][1]
        for name, values in both.items()
    )


def repeat_warnings(rows: pd.DataFrame) -> list[str]:
    """For the rows of one curve: what parts the rows that are averaged as repeats, if they disagree."""
    repeats = _groups(rows["encounter_frequency_rad_s"], _SAME_FREQUENCY)
    known = {SOURCE_ROW, *(column.name for column in rao.KIND.columns if column not in rao.LOADING)} - {
        "note"
    }
    if _depends_on_wave_height(rows):
        return ["the response changes with the wave's height, but all heights are averaged. Fit them apart."]
    for column in (name for name in rows if name not in known):
        levels = rows[column].astype("str").fillna("")
        if not 1 < levels.nunique() <= len(rows) / _FEWEST_PAIRS:
            continue
        means = rows["amplitude"].groupby([repeats, levels]).mean()
        if (gap := _disagreement(means.droplevel(1))) > _DISAGREEMENT:
            remedy = (
                "give each file a constant loading"
                if column == SOURCE_FILE
                else "read that column as loading, with --column 'HEADER=loading' (columns in params.yaml)"
            )
            return [
                f"rows that differ in {column} ({', '.join(levels.unique()[:4])}) are averaged as repeats, "
                f"but disagree by {gap:.0%}. If they are different tests, {remedy}."
            ]
    if (gap := _disagreement(rows["amplitude"].set_axis(repeats))) > _WIDE_DISAGREEMENT:
        return [
            f"rows at the same frequency are averaged as repeats, but disagree by {gap:.0%}. If they are "
            "different tests, part them by a column loading or heading_deg."
        ]
    return []


def _parted(names: pd.Series, values: pd.Series, label: Callable[[pd.Series], pd.Series]) -> pd.Series:
    names = names.copy()
    for name, own in values.dropna().groupby(names):
        if (labels := label(own)).nunique() > 1:
            names[own.index] = f"{name} (" + labels + ")"
    return names


def _in_one_spelling(texts: pd.Series) -> pd.Series:
    return texts.groupby(texts.str.strip().str.lower()).transform("first")


def _levels(form: str, ratio: float) -> Callable[[pd.Series], pd.Series]:
    return lambda values: values.groupby(_groups(values, ratio)).transform("median").map(form.format)


def _groups(values: pd.Series, ratio: float) -> pd.Series:
    """Equal numbers for values that lie within ``ratio`` of the lowest among them."""
    starts, start = {}, -np.inf
    for value in np.unique(values.dropna()):
        starts[value] = start = value if value > start * ratio else start
    return values.map(starts)


def _disagreement(amplitudes: pd.Series) -> float:
    """The range of the amplitudes that share an index, over their size; 0 if too few do."""
    ranges = amplitudes.groupby(level=0).agg(["min", "max", "size"]).query("size > 1")
    if len(ranges) < _FEWEST_PAIRS or not ranges["max"].any():
        return 0.0
    return float((ranges["max"] - ranges["min"]).sum() / ranges["max"].sum())


def _depends_on_wave_height(rows: pd.DataFrame) -> bool:
    """Whether some curve's response in its highest waves differs throughout from that in its lowest."""
    if "wave_amplitude_m" not in rows:
        return False
    rows = rows.dropna(subset="wave_amplitude_m").sort_values("wave_amplitude_m")
    speeds = _groups(rows["froude_length"].fillna(rows["speed_m_s"]), 1.02).fillna(-1)
    for _, curve in rows.groupby(["motion", speeds]):
        repeats = curve[["wave_amplitude_m", "amplitude"]].groupby(
            _groups(curve["encounter_frequency_rad_s"], _SAME_FREQUENCY)
        )
        low, high = repeats.first(), repeats.last()
        apart = high["wave_amplitude_m"] > _OTHER_WAVE * low["wave_amplitude_m"]
        in_low, in_high = low["amplitude"][apart].sum(), high["amplitude"][apart].sum()
        if apart.sum() >= _FEWEST_PAIRS and abs(in_high - in_low) > _NONLINEAR * in_low:
            return True
    return False
