"""What the paper draws of its networks: their wiring, their convergence, and their answers by run."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ferrylab.models.anfis.regressor import ANFISRegressor
from ferrylab.models.gmdh.regressor import GMDHRegressor
from ferrylab.models.selection.comparison import Comparison, Trial
from ferrylab.report.networks import plot_anfis, plot_convergence, plot_gmdh
from ferrylab.report.plotting import save_figure
from ferrylab.studies.result import Block, Picture, Section
from ferrylab.studies.squat.plots import plot_by_run

_GMDH_DRAWN = ("GMDH 2 layers", "GMDH 3 layers")


def network_sections(folder: Path, comparison: Comparison) -> list[Section]:
    """Of the networks that learn S* directly, as the paper's do."""

    def picture(name: str, figure: Figure, caption: str) -> Picture:
        save_figure(figure, folder / name)
        return Picture(path=name, caption=caption)

    anfis, gmdh = (_direct(comparison, family) for family in (ANFISRegressor, GMDHRegressor))
    shown = list(
        {trial.recipe.name: trial for trial in (comparison.champion, *anfis[:1], *gmdh[:1])}.values()
    )
    by_run = picture(
        "squat_by_run.png",
        plot_by_run(comparison, shown),
        "S* of each run, as measured and as predicted by a model that did not see it."
        + " Only the training runs, on the left, show the fit itself."
        * (comparison.problem.test_rows is not None),
    )
    blocks: list[Block] = []
    if drawn := {t.recipe.name: _wired(t) for t in sorted(gmdh, key=_name) if _name(t) in _GMDH_DRAWN}:
        caption = "The GMDH networks as finally fitted. Each neuron is a quadratic of two signals."
        blocks.append(picture("gmdh_networks.png", plot_gmdh(drawn), caption))
    if anfis:
        caption = f"The layers of {_name(anfis[0])}, the best ANFIS. Each rule is linear in all the inputs."
        blocks.append(picture("anfis_network.png", plot_anfis(*_wired(anfis[0])), caption))
    if curves := {
        step: _losses(trials) for step, trials in (("epoch", anfis), ("generation", gmdh)) if trials
    }:
        caption = "Training error of the final fits. A GMDH's generations run on from one depth to the next."
        blocks.append(
            picture("convergence.png", plot_convergence(curves, "mean squared error in S*"), caption)
        )
    networks = [Section(title="Networks", blocks=blocks)] if blocks else []
    return [Section(title="Run by run", blocks=[by_run]), *networks]


def _direct(comparison: Comparison, family: type[ANFISRegressor | GMDHRegressor]) -> list[Trial]:
    """Best first."""
    return [
        trial
        for trial in sorted(comparison.trials, key=comparison.score)
        if isinstance(trial.fitted.estimator, family)
        and trial.recipe.transform == "identity"
        and len(trial.fitted.estimator.varying_)
    ]


def _name(trial: Trial) -> str:
    return trial.recipe.name


def _wired(trial: Trial) -> tuple[Any, list[str]]:
    return trial.fitted.estimator, list(trial.recipe.features)


def _losses(trials: Sequence[Trial]) -> dict[str, Sequence[float]]:
    return {_name(trial): trial.fitted.estimator.loss_curve_ for trial in sorted(trials, key=_name)}
