"""The paper's protocol: random 70/15/15 splits of the prepared ships, scored on scaled C_D."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.preprocessing import MinMaxScaler, minmax_scale
from sklearn.utils.validation import has_fit_parameter

from ferrylab.design.particulars import length_m, numbers, volume_m3
from ferrylab.errors import InputError
from ferrylab.files import write_text
from ferrylab.io.writing import plain, records, write_csv
from ferrylab.models.selection.metrics import error_metrics
from ferrylab.naval.power import hull_ratios, power_per_coefficient_kw
from ferrylab.report.plotting import save_figure
from ferrylab.studies.context import Context
from ferrylab.studies.families import make_estimator
from ferrylab.studies.jobs import Job
from ferrylab.studies.model_files import model_folder
from ferrylab.studies.power.paper_plots import Run, plot_pairs, plot_run, plot_test_ships
from ferrylab.studies.power.preparation import POWER
from ferrylab.studies.power.printed import PRINTED_MODELS
from ferrylab.studies.power.recipes import PAPER_MODELS
from ferrylab.studies.result import Grid, Listing, ModelRun, Paragraph, Picture, Section, StudyResult

_SCALED_RANGE = (0.05, 0.95)
_MEASURES = ["mae_train", "mae_test", "r_train", "r_test"]
_TABLE_1 = {
    "network": (0.01613, 0.03181, 0.98448, 0.96569),
    "ANFIS": (0.02003, 0.03638, 0.97263, 0.93581),
    "MLR": (0.02438, 0.03696, 0.95967, 0.94147),
}
_TABLE_2 = {
    "network": (0.022513, 0.031366, 0.96599, 0.933773),
    "ANFIS": (0.024483, 0.038636, 0.950695, 0.924699),
    "MLR": (0.027048, 0.037098, 0.950528, 0.923214),
}
_PAPER_COEFFICIENTS = (6.68, 140.09)
_MODELS = PAPER_MODELS | {"ANFIS, hybrid learning": ("ANFIS", {"partition": "grid"})}


def run_paper_protocol(context: Context, ships: pd.DataFrame, repeats: int) -> StudyResult:
    """The paper's Tables 1 and 2 for ``ships``, which its filters have been through."""
    volume, speed = volume_m3(ships), numbers(ships, "speed_kn")
    beam, draught, dwt = (numbers(ships, name) for name in ("beam_m", "draught_m", "dwt_t"))
    ratios = pd.DataFrame(hull_ratios(length_m(ships), beam, draught, dwt, speed, volume))
    coefficient = numbers(ships, POWER) / power_per_coefficient_kw(volume, speed)
    seeds = range(context.seed, context.seed + (min(repeats, 2) if context.quick else repeats))
    jobs = [
        Job(name, _repeat, (name, ratios, coefficient, seeds, context.quick))
        for name in [*_MODELS, *PRINTED_MODELS]
    ]
    outcomes = context.run_jobs(jobs)
    done = {outcome.name: outcome.value for outcome in outcomes if not outcome.error}
    if not done.keys() & _MODELS:
        raise InputError(f"No model could be fitted. {outcomes[0].name}: {outcomes[0].error}")
    runs = pd.concat([scores for scores, _ in done.values()], ignore_index=True)
    write_csv(context.folder / "paper_runs.csv", runs)
    mean = runs.drop(columns="seed").groupby("model").mean().sort_values("mae_test").reset_index()
    best = runs.sort_values("mae_test", kind="stable").drop_duplicates("model")
    winner = mean[mean["model"].isin(_MODELS)].iloc[0]
    fitted = {name: own for name, (_, own) in done.items() if name in _MODELS}
    best_runs = {name: own[done[name][0]["mae_test"].argmin()] for name, own in fitted.items()}
    words = {name: run.words for name, run in best_runs.items()}
    sections = _sections(best, mean, coefficient, words)
    sections.insert(1, _figures(context.folder, ratios, coefficient, fitted, best_runs))
    return StudyResult(
        title="Installed power, by the paper's protocol",
        headline=(
            f"Best model: {winner['model']}. Over {len(seeds)} random splits of {len(ships)} ships, "
            f"its test MAE is {winner['mae_test']:.3g} in scaled C_D, "
            f"or {winner['mape_pct']:.3g} % of the power, and R is {winner['r_test']:.3g}."
        ),
        limits=[
            "Outliers leave before the split and sister ships cross it, so these errors are too kind.",
            "This protocol is for comparison with the paper, and puts up no champion.",
        ],
        leaderboard=records(mean),
        metrics=plain(winner.drop("model").to_dict()),
        runs=[_model_run(context, row, words.get(row["model"]), len(seeds)) for row in records(mean)],
        sections=sections,
        failures={outcome.name: outcome.error for outcome in outcomes if outcome.error},
    )


def split_rows(count: int, seed: int) -> list[np.ndarray]:
    """Positions of the training, validation and test rows: 70, 15 and 15 %."""
    held_out = round(0.15 * count)
    return np.split(np.random.default_rng(seed).permutation(count), [count - 2 * held_out, count - held_out])


def _repeat(
    name: str, ratios: pd.DataFrame, coefficient: np.ndarray, seeds: range, quick: bool
) -> tuple[pd.DataFrame, list[Run]]:
    """A model's scores and its run for each seed."""
    inputs, target = minmax_scale(ratios, _SCALED_RANGE), minmax_scale(coefficient, _SCALED_RANGE)
    slope, offset = np.polyfit(coefficient, target, 1)
    rows, runs = [], []
    for seed in seeds:
        train, validation, test = split_rows(len(target), seed)
        if name in PRINTED_MODELS:
            predicted = slope * PRINTED_MODELS[name](list(ratios.to_numpy().T)) + offset
            model, words = None, ""
        else:
            model = _fit(name, inputs, target, train, validation, seed, quick)
            predicted = model.predict(inputs)
            words = model.describe([f"scaled_{ratio}" for ratio in ratios], "scaled_C_D")
        runs.append(Run(train, test, (predicted - offset) / slope, words, model))
        seen, unseen = (error_metrics(target[part], predicted[part]) for part in (train, test))
        percent = error_metrics(coefficient[test], (predicted[test] - offset) / slope)["mape_pct"]
        rows.append((name, seed, seen["mae"], unseen["mae"], seen["r"], unseen["r"], percent))
    scores = pd.DataFrame(rows, columns=["model", "seed", *_MEASURES, "mape_pct"])
    return scores, runs


def _fit(
    name: str,
    inputs: np.ndarray,
    target: np.ndarray,
    train: np.ndarray,
    validation: np.ndarray,
    seed: int,
    quick: bool,
) -> Any:
    family, settings = _MODELS[name]
    model = make_estimator(family, seed, quick, **settings)
    stopping = {"X_val": inputs[validation], "y_val": target[validation]}
    return model.fit(inputs[train], target[train], **(stopping if has_fit_parameter(model, "X_val") else {}))


def _model_run(context: Context, scores: dict[str, Any], words: str | None, repeats: int) -> ModelRun:
    name, artifacts = scores.pop("model"), []
    if words:
        artifacts.append(f"{model_folder(name)}/equation.txt")
        write_text(context.folder / artifacts[0], words + "\n")
    params = {"split": "70/15/15", "repeats": repeats}
    params |= {f"model.{key}": str(value) for key, value in _MODELS.get(name, ("", {}))[1].items()}
    role: Any = "family" if name in _MODELS else "reference"
    return ModelRun(name=name, role=role, params=params, metrics=scores, artifacts=artifacts)


def _sections(
    best: pd.DataFrame, mean: pd.DataFrame, coefficient: np.ndarray, words: dict[str, str]
) -> list[Section]:
    low, high = _PAPER_COEFFICIENTS
    caution = (
        f"MAE is in C_D scaled to 0.05-0.95. C_D runs from {coefficient.min():.3g} to "
        f"{coefficient.max():.3g} here and from {low} to {high} in the paper, so one miss in C_D counts "
        f"{(high - low) / np.ptp(coefficient):.2g} times as much here. A narrow range also lowers R. "
        "The paper's fleet is not published, so its figures can be set beside ours but not reproduced."
    )
    tables = [
        Grid.of(_beside(best, _TABLE_1), "The run with the least test MAE, beside the paper's Table 1"),
        Grid.of(_beside(mean, _TABLE_2), "The mean of the runs, beside the paper's Table 2"),
    ]
    listings = [Listing(text=text, caption=f"{name}: its best run") for name, text in words.items()]
    return [
        Section(title="Beside the paper's tables", blocks=[Paragraph(text=caution), *tables]),
        Section(title="Formulas and rules", blocks=[*listings]),
    ]


def _figures(
    folder: Path,
    ratios: pd.DataFrame,
    coefficient: np.ndarray,
    runs: dict[str, list[Run]],
    best: dict[str, Run],
) -> Section:
    shown = [name for name in ("network", "ANFIS", "MLR") if name in runs]
    figures = {}
    for name in shown:
        caption = f"{name}: the run with the least test MAE, which flatters it."
        figures[f"best_{name.lower()}.png"] = plot_run(coefficient, best[name]), caption
        if name == "ANFIS":
            surfaces = plot_pairs(ratios, _unscaled(best[name].model, ratios, coefficient))
            caption = "That ANFIS over each pair of inputs, with the other three at their medians."
            figures["anfis_surfaces.png"] = surfaces, caption
    if shown:
        first = plot_test_ships(coefficient, {name: runs[name][0] for name in shown})
        figures["test_ships.png"] = first, "The models of the first split, on its test ships."
    for path, (figure, _) in figures.items():
        save_figure(figure, folder / path)
    pictures = [Picture(path=path, caption=caption) for path, (_, caption) in figures.items()]
    return Section(title="The paper's figures", blocks=[*pictures])


def _unscaled(
    model: Any, ratios: pd.DataFrame, coefficient: np.ndarray
) -> Callable[[np.ndarray], np.ndarray]:
    """A model of the scaled values, as a function from the ratios to C_D."""
    inputs, target = (MinMaxScaler(_SCALED_RANGE).fit(x) for x in (ratios.to_numpy(), coefficient[:, None]))
    return lambda cases: target.inverse_transform(model.predict(inputs.transform(cases))[:, None])[:, 0]


def _beside(ours: pd.DataFrame, printed: dict[str, Any]) -> pd.DataFrame:
    theirs = pd.DataFrame(printed, index=[f"paper_{name}" for name in _MEASURES]).T
    return ours[["model", *_MEASURES]].join(theirs, on="model")
