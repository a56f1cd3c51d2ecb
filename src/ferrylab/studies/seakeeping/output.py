"""The files, MLflow runs and report sections of the fitted transfer functions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ferrylab.files import write_text
from ferrylab.io.writing import plain, write_csv
from ferrylab.models.transfer.response import Condition
from ferrylab.report.plotting import save_figure
from ferrylab.studies.context import Context
from ferrylab.studies.model_files import model_folder, write_model_files
from ferrylab.studies.result import Block, Grid, Listing, ModelRun, Paragraph, Picture, Section
from ferrylab.studies.seakeeping.curves import Fitted
from ferrylab.studies.seakeeping.formulas import curve_predictors, study_predictor
from ferrylab.studies.seakeeping.plots import plot_bode

METRICS = ("loo_error", "nested_error", "fit_error", "j")

_INTERPOLATION = "straight lines between points"
_ERRORS_EXPLAINED = (
    "An error is the size of the misses in the complex plane, amplitude and phase together, over the size "
    "of the data. fit_error is on the points that were fitted. For loo_error each frequency, with its "
    "repeats, is predicted by a search that never saw it; it is a little hopeful where it also chose the "
    "order. For nested_error the order too is chosen without that frequency. J is 100 over the sum of "
    "squared misses, and compares models of one curve only. m and n are the numbers of zeros and poles."
)


def mean_errors(curves: Sequence[Fitted]) -> dict[str, float]:
    """Over the curves. J has no mean: it depends on each curve's unit and number of points."""
    errors = pd.DataFrame([fitted.row() for fitted in curves])[list(METRICS[:-1])].astype(float)
    return {str(name): float(mean) for name, mean in errors.mean().items()}


def picture(folder: Path, figure: Figure, relative: str, caption: str) -> Picture:
    save_figure(figure, folder / relative)
    return Picture(path=relative, caption=caption)


def slug(name: str) -> str:
    return model_folder(name).rpartition("/")[2]


@dataclass(frozen=True)
class FitWriter:
    """``fits`` holds the same curves in the same order for each method. The ``best`` one's export singly."""

    context: Context
    fits: Mapping[str, Sequence[Fitted]]
    best: str

    def method_runs(self, stated_errors: Mapping[str, str]) -> list[ModelRun]:
        """A run for each method over all the curves, and one for plain interpolation."""
        runs = []
        for method, curves in self.fits.items():
            table = f"{model_folder(method)}/functions.csv"
            write_csv(self.context.folder / table, pd.DataFrame([fitted.row() for fitted in curves]))
            predictor = study_predictor(method, curves, stated_errors[method], self.context.provenance)
            files = [table, *write_model_files(predictor, self.context.folder)]
            metrics = plain(dict.fromkeys(METRICS) | mean_errors(curves))
            params = {"method": method, "curve": f"all {len(curves)}"}
            runs.append(ModelRun(name=method, role="family", params=params, metrics=metrics, artifacts=files))
        metrics = dict.fromkeys(METRICS) | dict.fromkeys(
            METRICS[:2], float(np.mean(self._interpolation_errors))
        )
        return [
            *runs,
            ModelRun(
                name=_INTERPOLATION,
                role="reference",
                params=params | {"method": "interpolation"},
                metrics=metrics,
            ),
        ]

    def curve_runs(self) -> list[ModelRun]:
        return [self._curve_run(method, fitted) for method, curves in self.fits.items() for fitted in curves]

    def sections(self) -> list[Section]:
        curves = self.fits[self.best]
        rows = pd.DataFrame([{"curve": fitted.response.name, **fitted.row()} for fitted in curves])
        chosen = rows[
            ["curve", "origin", "points", "m", "n", "j", "fit_error", "loo_error", "nested_error", "stable"]
        ]
        errors: list[Block] = [
            Paragraph(text=_ERRORS_EXPLAINED),
            Grid.of(self._by_hull(), "Mean leave-one-out error of each method"),
            Grid.of(chosen.dropna(axis=1, how="all"), f"The function of each curve, by {self.best}"),
            *self._noted_rows(),
        ]
        listings: list[Block] = [
            Listing(text=f.response.function.describe(), caption=f"{f.response.name}, in {f.response.unit}")
            for f in curves
        ]
        return [
            Section(title="Errors", blocks=errors),
            Section(title="Bode plots", blocks=list(self._bode_plots.values())),
            Section(title="Transfer functions", blocks=listings),
        ]

    @cached_property
    def _interpolation_errors(self) -> list[float]:
        curves = [fitted.fit.curve for fitted in self.fits[self.best]]
        return [curve.relative_error(curve.interpolated()) for curve in curves]

    @cached_property
    def _bode_plots(self) -> dict[Condition, Picture]:
        panels: dict[Condition, list] = {}
        for rivals in zip(*self.fits.values(), strict=True):
            functions = {
                method: fitted.fit.function for method, fitted in zip(self.fits, rivals, strict=True)
            }
            panels.setdefault(rivals[0].response.condition, []).append((rivals[0].fit.curve, functions))
        return {
            condition: picture(
                self.context.folder,
                plot_bode(condition.name(), pair),
                f"bode/{slug(condition.name())}.png",
                f"{condition.name()}: the functions over the data, at the tested scale.",
            )
            for condition, pair in panels.items()
        }

    def _by_hull(self) -> pd.DataFrame:
        errors = {method: [fitted.fit.loo_error for fitted in curves] for method, curves in self.fits.items()}
        hulls = pd.Index([fitted.response.condition.hull for fitted in self.fits[self.best]], name="hull")
        table = pd.DataFrame({**errors, _INTERPOLATION: self._interpolation_errors}, index=hulls)
        return table.groupby("hull", sort=False).mean().reset_index()

    def _noted_rows(self) -> list[Block]:
        rows = pd.concat([fitted.measured.rows for fitted in self.fits[self.best]])
        noted = rows[["source_file", "source_row", "note"]].dropna().drop_duplicates()
        return (
            [] if noted.empty else [Grid.of(noted, "Rows that carry a note. They are fitted like the others")]
        )

    def _curve_run(self, method: str, fitted: Fitted) -> ModelRun:
        name, row, orders = f"{fitted.response.name}, {method}", fitted.row(), fitted.fit.orders
        shown = (
            "hull",
            "motion",
            "origin",
            "froude_length",
            "m",
            "n",
            "points",
            "poles",
            "zeros",
            "numerator",
            "denominator",
        )
        by_poles = orders.groupby("n")[["loo_error", "fit_error"]].min()
        return ModelRun(
            name=name,
            role="family",
            params={"method": method, "curve": fitted.response.name, **{key: row[key] for key in shown}},
            metrics=plain({key: row[key] for key in METRICS}),
            curves={f"best_{key}_from_2_poles_up": values.tolist() for key, values in by_poles.items()},
            artifacts=[*self._write_curve(method, fitted), self._bode_plots[fitted.response.condition].path],
        )

    def _write_curve(self, method: str, fitted: Fitted) -> list[str]:
        folder, stem = self.context.folder, f"{model_folder(method)}/{slug(fitted.response.name)}"
        description = fitted.fit.function.describe()
        write_csv(folder / f"{stem}-orders.csv", fitted.fit.orders)
        write_text(folder / f"{stem}.txt", description + "\n")
        paths = [f"{stem}-orders.csv", f"{stem}.txt"]
        if method == self.best:
            amplitude, *phase = curve_predictors(fitted, self.context.provenance)
            paths += write_model_files(amplitude, folder, description)
            for predictor in phase:  # its files have the amplitude's names, so they stay out of the run
                write_model_files(predictor, folder, description)
        return paths
