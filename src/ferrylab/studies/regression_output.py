"""The files, MLflow runs and report sections of a comparison."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ferrylab.files import write_text
from ferrylab.formula.brief import brief_text
from ferrylab.formula.export import formula_text
from ferrylab.formula.expression import as_expr
from ferrylab.formula.notation import definitions_text
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW
from ferrylab.io.writing import plain, write_csv
from ferrylab.models.anfis.regressor import ANFISRegressor
from ferrylab.models.predictor import Predictor
from ferrylab.models.selection.comparison import Comparison, Trial
from ferrylab.models.selection.domain import Domain
from ferrylab.models.selection.problem import Problem
from ferrylab.models.selection.simplest import NEARLY, SIMPLEST, Simplest, simplest_formula
from ferrylab.report.fuzzy_sets import plot_fuzzy_sets
from ferrylab.report.plotting import save_figure
from ferrylab.report.regression_plots import plot_leaderboard, plot_parity, plot_response_surfaces
from ferrylab.studies.context import Context
from ferrylab.studies.labels import axis_label, words_for
from ferrylab.studies.model_files import model_folder, write_model_files
from ferrylab.studies.result import Block, Grid, Listing, ModelRun, Paragraph, Picture, Section
from ferrylab.studies.statements import (
    METRIC_NAMES,
    STANDINGS,
    band_in_words,
    errors_in_words,
    simplest_error,
    stated_error,
)

_MOST_LINES_SHOWN, _MOST_ROWS_DRAWN = 50, 2000


@dataclass(frozen=True)
class ComparisonWriter:
    context: Context
    comparison: Comparison
    limits: tuple[str, ...]

    @cached_property
    def simplest(self) -> Simplest | None:
        return simplest_formula(self.comparison)

    @property
    def simplest_metrics(self) -> dict[str, float]:
        metric = self._problem.metric
        return {f"simplest_{metric}": self.simplest.metrics[metric]} if self.simplest else {}

    def write_model(self, trial: Trial) -> ModelRun:
        """Only the champion is exported unasked: ``ferrylab export`` writes any other from its model file."""
        recipe, estimator = trial.recipe, trial.fitted.estimator
        artifacts = []
        if np.isfinite(trial.held_out[self._problem.folded]).any():
            exports = trial is self.comparison.champion
            artifacts = write_model_files(
                self._predictor(trial), self.context.folder, self._description(trial), exports
            )
        if trial is self._best_anfis:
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
            Section(title="Predicted against measured", blocks=[self._parity_picture()]),
            *self._simplest_sections(),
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
        problem, recipe, band = self._problem, trial.recipe, self.comparison.band(trial)
        if trial is self.comparison.champion:
            error = stated_error(self.comparison)
        else:
            error = f"{errors_in_words(problem, self.comparison.metrics(trial))} on held-out rows."
        return Predictor(
            recipe.name,
            trial.fitted.formula(problem.target, problem.unit),
            band.interval,
            self._domain,
            problem.kind,
            error,
            (*self.limits, recipe.note) if recipe.note else self.limits,
            self.context.provenance,
            band.spread,
        )

    def _simplest_sections(self) -> list[Section]:
        if self.simplest is None:
            return []
        problem, formula, band = self._problem, self.simplest.formula, self.simplest.band
        about = problem.kind, simplest_error(problem, self.simplest), self.limits, self.context.provenance
        predictor = Predictor(SIMPLEST, formula, band.interval, self._domain, *about, band.spread)
        write_model_files(predictor, self.context.folder, exports=False)
        brief = brief_text(formula, problem.glossary)
        write_text(self.context.folder / "simplest.txt", f"{predictor.error}\n\n{brief}\n")
        text = (
            f"The shortest formula whose error is within {100 * (NEARLY - 1):.0f} % of the champion's or, if "
            f"none is, of the best short formula's. {predictor.error} Its 90 % interval is "
            f"{band_in_words(problem, band)}. predict and export take it as --model {SIMPLEST}."
        )
        listing = Listing(text=brief, caption="In the table's own columns and units")
        return [Section(title="The simplest formula", blocks=[Paragraph(text=text), listing])]

    def _learned(self, trial: Trial) -> str:
        """What the estimator's output stands for."""
        recipe = trial.recipe
        ratio = self._problem.target + ("" if as_expr(recipe.scale).args == (1.0,) else " / scale")
        return ratio if recipe.transform == "identity" else f"{recipe.transform}({ratio})"

    def _description(self, trial: Trial) -> str:
        recipe, estimator = trial.recipe, trial.fitted.estimator
        if recipe.members:
            parts = [f"== {t.recipe.name} ==\n{self._description(t)}" for t in self.comparison.members]
            return "\n\n".join([f"{self._problem.target} is the mean of these {len(parts)} models.", *parts])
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
        params["standing"] = self.comparison.standing(trial)
        if recipe.members:
            params["members"] = "; ".join(member.name for member in recipe.members)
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
            **{trial.recipe.name: trial.held_out for trial in comparison.entries},
        }
        held_out = pd.concat([problem.table[identity].reset_index(drop=True), pd.DataFrame(columns)], axis=1)
        held_out = held_out[problem.scored].assign(selection=comparison.verdict.predicted)
        write_csv(self.context.folder / "held_out_predictions.csv", held_out)

    def _leaderboard_blocks(self) -> list[Block]:
        problem, comparison = self._problem, self.comparison
        unit = "%" if problem.metric == "mape_pct" else problem.unit
        label = METRIC_NAMES[problem.metric] + (f", {unit}" if unit else "")
        folded = problem.test_rows is None
        board = comparison.leaderboard
        on_scale = board[problem.metric] <= 2 * board.loc[board["role"] != "reference", problem.metric].max()
        figure = plot_leaderboard(board[on_scale], problem.metric, label, spread=folded)
        folds = f"{comparison.splits.n_folds} folds" + (f" by {problem.group}" if problem.group else "")
        if folded:
            deals = len(comparison.unseen)
            method = (
                f"The models are scored on the same {folds}. Those dropped early show their error in a "
                "screen on fewer training rows, which is harder. The best of many scores flatters its model, "
                "so the error stated above repeats the whole choice without each part of the data in turn"
                f"{f', over {deals} deals of the folds' * (deals > 1)}. "
                f"The first deal's choices were: {'; '.join(comparison.verdict.choices)}."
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
            Paragraph(text=f"{method} {STANDINGS}"),
            Picture(path=self._save(figure, "leaderboard.png"), caption=f"Error on held-out rows.{bars}"),
            Grid.of(comparison.leaderboard, f"All models ({units}fold_sd is the spread of {problem.metric})"),
            *(Paragraph(text=note) for note in notes),
        ]

    def _parity_picture(self) -> Picture:
        problem, comparison = self._problem, self.comparison
        band, label = comparison.band(comparison.champion), axis_label(problem.target, problem.unit)
        figure = plot_parity(
            problem.measured[problem.scored], comparison.verdict.predicted, band.interval, label
        )
        caption = "Each point is predicted by models that were chosen and fitted without it."
        caption += " The band is that of a typical case." * (band.spread is not None)
        return Picture(path=self._save(figure, "predicted_against_measured.png"), caption=caption)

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

    @cached_property
    def _best_anfis(self) -> Trial | None:
        return next((t for t in self._ranked() if isinstance(t.recipe.estimator, ANFISRegressor)), None)

    def _fuzzy_sections(self) -> list[Section]:
        if (best := self._best_anfis) is None:
            return []
        name = best.recipe.name
        sets = Picture(path=f"{model_folder(name)}/fuzzy_sets.png", caption=f"The fuzzy sets of {name}.")
        return [Section(title="Fuzzy sets", blocks=[sets])]

    def _surfaces(self, trial: Trial) -> list[Block]:
        problem, formula = self._problem, trial.fitted.formula(self._problem.target)
        rows = problem.table[problem.folded].head(_MOST_ROWS_DRAWN)
        inputs = formula.numeric_inputs
        names = [item.name for item in inputs]
        design = formula.complete(rows)[names].to_numpy(dtype=float)
        if len(names) < 2:
            return []
        ranks = pd.DataFrame(design).rank(pct=True).to_numpy()
        typical = int(np.abs(ranks - 0.5).sum(axis=1).argmin())

        def cases(values: np.ndarray) -> pd.DataFrame:
            return rows.iloc[[typical] * len(values)].assign(**dict(zip(names, values.T, strict=True)))

        figure = plot_response_surfaces(
            lambda values: trial.fitted.predict(cases(values)),
            design,
            [axis_label(item.name, item.unit) for item in inputs],
            axis_label(problem.target, problem.unit),
            centre=design[typical],
            inside=lambda values: np.array(self._domain.reasons(cases(values))) == "",
        )
        if figure is None:
            return []
        held = ", ".join(
            f"{words_for(item.name, item.unit)} {value:.4g} {item.unit}".strip()
            for item, value in zip(inputs, design[typical], strict=True)
        )
        caption = (
            f"Response of {trial.recipe.name} to its strongest inputs, about a typical row ({held}). "
            "Blank ground is outside the domain. Dots are the data, whatever their other inputs."
        )
        path = f"{model_folder(trial.recipe.name)}/response.png"
        return [Picture(path=self._save(figure, path), caption=caption)]

    def _ranked(self) -> list[Trial]:
        return sorted(self.comparison.trials, key=self.comparison.score)

    def _save(self, figure: Figure, relative: str) -> str:
        save_figure(figure, self.context.folder / relative)
        return relative
