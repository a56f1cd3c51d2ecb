"""The files, MLflow runs and report sections of a comparison."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ferrylab.formula.export import formula_text
from ferrylab.formula.expression import as_expr
from ferrylab.formula.notation import definitions_text, with_unit
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW
from ferrylab.io.writing import plain, write_csv
from ferrylab.models.anfis.regressor import ANFISRegressor
from ferrylab.models.predictor import Predictor
from ferrylab.models.selection.comparison import Comparison, Problem, Trial
from ferrylab.models.selection.domain import Domain
from ferrylab.report.fuzzy_sets import plot_fuzzy_sets
from ferrylab.report.plotting import save_figure
from ferrylab.report.regression_plots import plot_leaderboard, plot_parity, plot_response_surfaces
from ferrylab.report.text import readable
from ferrylab.studies.context import Context
from ferrylab.studies.model_files import model_folder, write_model_files
from ferrylab.studies.result import Block, Grid, Listing, ModelRun, Paragraph, Picture, Section

_MOST_LINES_SHOWN = 50
_METRIC_NAMES = {"rmse": "RMS error", "mae": "mean absolute error", "mape_pct": "mean error"}


def stated_error(comparison: Comparison) -> str:
    """The champion's error and interval, as measured on rows that its selection never saw."""
    problem, verdict = comparison.problem, comparison.verdict
    band = comparison.interval(comparison.champion).describe(problem.unit)
    return (
        f"{_errors_in_words(problem, verdict.metrics)} on {len(verdict.predicted)} rows that neither fitting "
        f"nor selection saw. The 90 % interval is {band}; such intervals held "
        f"{verdict.metrics['coverage_pct']:.0f} % of those rows."
    )


def _errors_in_words(problem: Problem, metrics: dict[str, float]) -> str:
    absolute = "mae" if problem.metric == "mape_pct" else problem.metric
    amount = f"{readable(float(f'{metrics[absolute]:.3g}'))} {problem.unit}".strip()
    if problem.metric == "mape_pct":
        return f"Mean error {metrics['mape_pct']:.3g} % ({amount})"
    name = _METRIC_NAMES[absolute]
    return f"{name[0].upper()}{name[1:]} {amount}"


@dataclass(frozen=True)
class ComparisonWriter:
    context: Context
    comparison: Comparison
    limits: tuple[str, ...]

    def write_model(self, trial: Trial) -> ModelRun:
        recipe, estimator = trial.recipe, trial.fitted.estimator
        artifacts = []
        if np.isfinite(trial.held_out[self._problem.folded]).any():
            artifacts = write_model_files(
                self._predictor(trial), self.context.folder, self._description(trial)
            )
        if artifacts and not self.context.quick:
            artifacts.append(self._parity_picture(trial, model_folder(recipe.name)).path)
        if isinstance(estimator, ANFISRegressor):
            figure = plot_fuzzy_sets(estimator, list(recipe.features))
            artifacts.append(self._save(figure, f"{model_folder(recipe.name)}/fuzzy_sets.png"))
        losses = getattr(estimator, "loss_curve_", None)
        return ModelRun(
            name=recipe.name,
            role=recipe.role,
            params=self._params(trial),
            metrics=plain(self.comparison.metrics(trial)),
            curves={} if losses is None else {"training_loss": plain(losses)},
            artifacts=artifacts,
        )

    def write_sections(self) -> list[Section]:
        self._write_predictions()
        return [
            Section(title="Leaderboard", blocks=self._leaderboard_blocks()),
            Section(
                title="Predicted against measured", blocks=[self._parity_picture(self.comparison.champion)]
            ),
            Section(title="Formulas and rules", blocks=self._formula_blocks()),
            *self._fuzzy_sections(),
        ]

    @property
    def _problem(self) -> Problem:
        return self.comparison.problem

    @cached_property
    def _domain(self) -> Domain:
        return self._problem.fit_domain()

    def _predictor(self, trial: Trial) -> Predictor:
        problem, recipe = self._problem, trial.recipe
        if trial is self.comparison.champion:
            error = stated_error(self.comparison)
        else:
            error = f"{_errors_in_words(problem, self.comparison.metrics(trial))} on held-out rows."
        return Predictor(
            recipe.name,
            trial.fitted.formula(problem.target, problem.unit),
            self.comparison.interval(trial),
            self._domain,
            problem.kind,
            error,
            (*self.limits, recipe.note) if recipe.note else self.limits,
            self.context.provenance,
        )

    def _learned(self, trial: Trial) -> str:
        """What the estimator's output stands for."""
        recipe = trial.recipe
        ratio = self._problem.target + ("" if as_expr(recipe.scale).args == (1.0,) else " / scale")
        return ratio if recipe.transform == "identity" else f"{recipe.transform}({ratio})"

    def _description(self, trial: Trial) -> str:
        recipe, estimator = trial.recipe, trial.fitted.estimator
        if estimator is None:
            return formula_text(trial.fitted.formula(self._problem.target, self._problem.unit))
        terms = {name: as_expr(expr) for name, expr in {**recipe.features, "scale": recipe.scale}.items()}
        parts = [
            definitions_text(terms),
            f"y stands for {self._learned(trial)}.",
            estimator.describe(list(recipe.features)),
        ]
        return "\n\n".join(filter(None, parts))

    def _params(self, trial: Trial) -> dict[str, Any]:
        recipe = trial.recipe
        params: dict[str, Any] = {"folds": self.comparison.splits.n_folds}
        if recipe.estimator is not None:
            params |= {"features": ", ".join(recipe.features), "learns": self._learned(trial)}
            params |= {"training_rows": recipe.preparation or "all"}
            # As one value: a column for each family's own settings would swamp MLflow's compare view.
            settings = recipe.estimator.get_params()
            params["model_settings"] = ", ".join(f"{key}={value}" for key, value in settings.items())
        return params

    def _write_predictions(self) -> None:
        problem, comparison = self._problem, self.comparison
        identity = [name for name in (SOURCE_FILE, SOURCE_ROW, "name") if name in problem.table]
        columns = {
            "fold": comparison.splits.folds + 1,
            "actual": problem.measured,
            **{trial.recipe.name: trial.held_out for trial in comparison.trials},
        }
        held_out = pd.concat([problem.table[identity].reset_index(drop=True), pd.DataFrame(columns)], axis=1)
        held_out = held_out[problem.scored].assign(selection=comparison.verdict.predicted)
        write_csv(self.context.folder / "held_out_predictions.csv", held_out)

    def _leaderboard_blocks(self) -> list[Block]:
        problem, comparison = self._problem, self.comparison
        unit = "%" if problem.metric == "mape_pct" else problem.unit
        label = _METRIC_NAMES[problem.metric] + (f", {unit}" if unit else "")
        folded = problem.test_rows is None
        board = comparison.leaderboard
        on_scale = board[problem.metric] <= 2 * board.loc[board["role"] != "reference", problem.metric].max()
        figure = plot_leaderboard(board[on_scale], problem.metric, label, spread=folded)
        folds = f"{comparison.splits.n_folds} folds" + (f" by {problem.group}" if problem.group else "")
        if folded:
            method = (
                f"Every model is scored on the same {folds}. The best of many scores flatters its model, so "
                "the error stated above repeats the whole choice without each part of the data in turn. "
                f"Those choices were: {', '.join(comparison.verdict.choices)}."
            )
        else:
            method = (
                f"The best model is chosen on {folds} of the training rows. The table shows the test rows."
            )
        notes = {trial.recipe.note: None for trial in comparison.trials if trial.recipe.note}
        bars = " Bars show one standard deviation over the folds." if folded else ""
        bars += "" if on_scale.all() else " References far off the scale are in the table only."
        units = f"rmse and mae in {problem.unit}; " if problem.unit else ""
        return [
            Paragraph(text=method),
            Picture(path=self._save(figure, "leaderboard.png"), caption=f"Error on held-out rows.{bars}"),
            Grid.of(comparison.leaderboard, f"All models ({units}fold_sd is the spread of {problem.metric})"),
            *(Paragraph(text=note) for note in notes),
        ]

    def _parity_picture(self, trial: Trial, folder: str = ".") -> Picture:
        problem = self._problem
        figure = plot_parity(
            problem.measured[problem.scored],
            trial.held_out[problem.scored],
            self.comparison.interval(trial),
            with_unit(problem.target, problem.unit),
        )
        caption = f"{trial.recipe.name}: each point is predicted by a model that did not see it."
        return Picture(
            path=self._save(figure, f"{folder}/predicted_against_measured.png".removeprefix("./")),
            caption=caption,
        )

    def _formula_blocks(self) -> list[Block]:
        champion = self.comparison.champion
        others = [t for t in self._ranked() if t is not champion and t.recipe.role == "family"]
        listings = [Listing(text=self._description(t), caption=t.recipe.name) for t in [champion, *others]]
        short = [listing for listing in listings if listing.text.count("\n") <= _MOST_LINES_SHOWN]
        for listing in listings:
            listing.folded = not short or listing is not short[0]
        where = Paragraph(
            text="The command ferrylab export writes any of these as Python, a workbook or LaTeX."
        )
        return [where, *listings, *self._surfaces(champion)]

    def _fuzzy_sections(self) -> list[Section]:
        best = next((t for t in self._ranked() if isinstance(t.fitted.estimator, ANFISRegressor)), None)
        if best is None:
            return []
        name = best.recipe.name
        sets = Picture(path=f"{model_folder(name)}/fuzzy_sets.png", caption=f"The fuzzy sets of {name}.")
        surfaces = [] if best is self.comparison.champion else self._surfaces(best)
        return [Section(title="Fuzzy sets", blocks=[sets, *surfaces])]

    def _surfaces(self, trial: Trial) -> list[Block]:
        recipe, problem = trial.recipe, self._problem
        if trial.fitted.estimator is None:
            return []
        design = recipe.design(problem.table[problem.folded], problem.inputs)
        predict = trial.fitted.estimator.predict
        figure = plot_response_surfaces(predict, design, list(recipe.features), self._learned(trial))
        if figure is None:
            return []
        caption = (
            f"Response of {recipe.name} to its strongest inputs, the others at their medians. "
            "Dots are the data: away from them the surface is extrapolation."
        )
        return [
            Picture(path=self._save(figure, f"{model_folder(recipe.name)}/response.png"), caption=caption)
        ]

    def _ranked(self) -> list[Trial]:
        return sorted(self.comparison.trials, key=self.comparison.score)

    def _save(self, figure: Figure, relative: str) -> str:
        save_figure(figure, self.context.folder / relative)
        return relative
