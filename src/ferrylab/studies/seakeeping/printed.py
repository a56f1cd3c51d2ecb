"""The paper's printed functions as references: a fast ferry's responses beside the user's hull."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ferrylab.files import write_text
from ferrylab.models.transfer.printed import PRINTED, PRINTED_FROUDE_LENGTH, printed_at_length
from ferrylab.studies.model_files import model_folder
from ferrylab.studies.result import Block, Listing, ModelRun, Paragraph, Section
from ferrylab.studies.seakeeping.curves import Fitted
from ferrylab.studies.seakeeping.output import METRICS, picture
from ferrylab.studies.seakeeping.plots import Panel, plot_bode

_INTRODUCTION = (
    "De Andrés Toro and others print these functions for a 110 m fast monohull at 30 kn (Fr "
    f"{PRINTED_FROUDE_LENGTH:.2f}). Each is scaled to the tested hull that is nearest in Froude number. Its "
    "fit_error shows how two ships differ, and says nothing against the paper. It is of amplitudes alone, "
    "since the paper does not say where its wave was measured. Nor does it give a unit for pitch: deg/m is "
    "taken, with which pitch follows the wave slope."
)


def printed_references(folder: Path, curves: Sequence[Fitted]) -> tuple[list[ModelRun], list[Section]]:
    runs, panels = [], {}
    blocks: list[Block] = [Paragraph(text=_INTRODUCTION)]
    for motion, function in PRINTED.items():
        name = f"printed 30-knot {motion}"
        path = f"{model_folder(name)}/equation.txt"
        write_text(folder / path, function.describe() + "\n")
        run = ModelRun(
            name=name,
            role="reference",
            params={"method": "printed", "motion": motion},
            metrics=dict.fromkeys(METRICS),
            artifacts=[path],
        )
        if nearest := _nearest(curves, motion):
            panels[nearest.response.name] = _score(run, nearest)
        runs.append(run)
        blocks.append(Listing(text=function.describe(), caption=f"The {name}, at full scale"))
    if panels:
        figure = plot_bode(" and ".join(panels), list(panels.values()))
        blocks.append(
            picture(folder, figure, "bode/printed.png", "The paper's ferry, scaled to the tested hull.")
        )
    return runs, [Section(title="The paper's printed functions", blocks=blocks)]


def _nearest(curves: Sequence[Fitted], motion: str) -> Fitted | None:
    scalable = [f for f in curves if f.response.motion == motion and f.response.condition.lpp_m]
    gaps = [abs((f.response.condition.froude_length or 0) - PRINTED_FROUDE_LENGTH) for f in scalable]
    return scalable[np.argmin(gaps)] if scalable else None


def _score(run: ModelRun, fitted: Fitted) -> Panel:
    curve = fitted.fit.curve
    function = printed_at_length(curve.motion, fitted.response.condition.lpp_m or 0)
    predicted = function(curve.frequency_rad_s)
    run.params["curve"] = fitted.response.name
    amplitudes = replace(curve, phase_deg=np.full(len(predicted), np.nan))
    run.metrics |= {"fit_error": amplitudes.relative_error(predicted), "j": amplitudes.j(predicted)}
    return curve, {"fitted": fitted.fit.function, "the paper's ferry": function}
