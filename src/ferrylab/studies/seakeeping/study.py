"""The seakeeping study: heave and pitch transfer functions, and what they mean for passengers."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field, PositiveFloat, TypeAdapter, ValidationError

from ferrylab.errors import InputError
from ferrylab.io.kinds.rao_headings import other_headings
from ferrylab.io.writing import plain, records
from ferrylab.models.transfer.fit import Fitting, Method, fit_curve, usable_orders
from ferrylab.models.transfer.genetic import Search
from ferrylab.models.transfer.response import save_responses
from ferrylab.naval.motions.waves import SEA_STATES, SeaState
from ferrylab.studies.context import Context, StudySettings
from ferrylab.studies.file_names import FUNCTIONS_FILE
from ferrylab.studies.jobs import Job
from ferrylab.studies.model_files import MODEL_FILE, model_folder
from ferrylab.studies.result import Candidate, Grid, ModelRun, Section, StudyResult
from ferrylab.studies.seakeeping.curves import (
    METHOD_NAMES,
    Fitted,
    Measured,
    grouped_warnings,
    origin_warnings,
    split_curves,
)
from ferrylab.studies.seakeeping.output import FitWriter, mean_errors
from ferrylab.studies.seakeeping.printed import printed_references
from ferrylab.studies.seakeeping.seas import sea_section
from ferrylab.studies.seakeeping.theory import theory_report
from ferrylab.studies.seakeeping.validation import validation_section

TITLE = "Heave and pitch in head seas"

_STANDING = "standing champion"
_SeaNumber = Annotated[int, Field(ge=min(SEA_STATES), le=max(SEA_STATES))]
_HeightAndPeriod = Annotated[list[PositiveFloat], Field(min_length=2, max_length=2)]


class Settings(StudySettings):
    methods: list[Method] = Field(
        ["genetic", "vector"], min_length=1, description="genetic search, vector fitting, or both"
    )
    max_order: int = Field(7, ge=2, le=7, description="Most poles of a function")
    population: int = Field(
        Search.population,
        ge=4,
        le=1000,
        description="Individuals for each order, in the recommended protocol",
    )
    epochs: int = Field(
        Search.epochs, ge=1, le=1000, description="Epochs of the genetic search, in the recommended protocol"
    )
    nested: bool = Field(
        True, description="Also choose the order without each frequency, for an unbiased error"
    )
    ship_length_m: float = Field(
        110.0, gt=0, le=500, description="Length that each hull is scaled to for the sea states"
    )
    sea_states: list[_SeaNumber | _HeightAndPeriod] = Field(
        [4, 5, 6],
        min_length=1,
        description="Sea states 2 to 7, or [significant height in m, peak period in s]",
    )
    peakedness: float = Field(3.3, ge=1, le=7, description="JONSWAP's gamma; 1 gives Pierson-Moskowitz")
    voyage_hours: float = Field(2.0, gt=0, le=1000, description="Exposure for the ISO 2631 dose")


def run(context: Context, settings: Settings) -> StudyResult:
    table = context.tables["rao"]
    measured = split_curves(table.frame, table.origins)
    curves, failures = _fittable(measured)
    if not curves:
        return _nothing_to_fit(failures)
    fittings = _fittings(settings, context.quick)
    nested = settings.nested and not context.quick and settings.protocol != "paper"
    fits = _fit_all(context, curves, fittings, nested, failures)
    best = min(fits, key=lambda name: mean_errors(fits[name])["loo_error"])
    save_responses(
        context.folder / FUNCTIONS_FILE, [fitted.response for fitted in fits[best]], context.provenance
    )

    writer = FitWriter(context, fits, best)
    printed_runs, printed_sections = printed_references(context.folder, fits[best])
    seas, sea_limits = sea_section(
        context, fits[best], settings.ship_length_m, _seas(settings), settings.voyage_hours
    )
    validation, validation_limits = validation_section(context, fits[best])
    theory = theory_report(context, measured, fits[best])
    errors = {name: _stated_error(curves, settings.protocol) for name, curves in fits.items()}
    runs = [*writer.method_runs(errors), *printed_runs]
    result = StudyResult(
        title=TITLE,
        headline=f"Best method: {best}. {errors[best]}{theory.headline}",
        limits=[
            *_limits(fits[best]),
            *other_headings(table.frame),
            *validation_limits,
            *sea_limits,
            *theory.limits,
            *(f"{name} is not fitted: {why}" for name, why in failures.items()),
        ],
        leaderboard=_leaderboard(runs),
        metrics=plain(mean_errors(fits[best]) | theory.metrics),
        runs=[*runs, *writer.curve_runs()],
        sections=[*writer.sections(), *theory.sections, *validation, *seas, *printed_sections],
        failures=failures,
        data_origin=", ".join(sorted({measured.origin for measured in curves})),  # not the time records'
    )
    if settings.protocol != "paper":
        result.candidate = _candidate(context, best, fittings, fits)
    return result


def _fittable(curves: Sequence[Measured]) -> tuple[list[Measured], dict[str, str]]:
    """The curves that have enough points, and the reason for each of the others."""
    enough, failures = [], {}
    for measured in curves:
        measured.require_unit()
        try:
            usable_orders(measured.curve, Fitting())
            enough.append(measured)
        except InputError as error:
            failures[measured.name] = f"{error} (the rows are in {measured.files})."
    return enough, failures


def _nothing_to_fit(failures: dict[str, str]) -> StudyResult:
    """A campaign's first runs are no fault."""
    waiting = Grid.of(
        pd.DataFrame(failures.items(), columns=["curve", "reason"]), "Curves that await more runs"
    )
    headline = "No curve has enough frequencies for a transfer function yet."
    return StudyResult(
        title=TITLE,
        headline=headline,
        sections=[Section(title="Curves", blocks=[waiting])],
        failures=failures,
    )


def _fittings(settings: Settings, quick: bool) -> dict[str, Fitting]:
    fittings = {}
    for method in settings.methods:
        fitting = Fitting.of_protocol(settings.protocol, method, settings.max_order)
        search = fitting.search
        if settings.protocol != "paper" and method == "genetic":
            search = replace(
                search,
                population=settings.population,
                offspring=settings.population // 2,
                epochs=settings.epochs,
            )
        if quick:
            search = replace(search, epochs=min(search.epochs, 2), generations=1)
        fittings[METHOD_NAMES[method]] = replace(fitting, search=search)
    return fittings


def _seas(settings: Settings) -> list[int | SeaState]:
    seas: list[int | SeaState] = []
    for given in settings.sea_states:
        sea = SEA_STATES[given] if isinstance(given, int) else SeaState(*given)
        if isinstance(given, int) and settings.peakedness == sea.peakedness:
            seas.append(given)
        else:
            seas.append(sea._replace(peakedness=settings.peakedness))
    return seas


def _fit_all(
    context: Context,
    curves: Sequence[Measured],
    fittings: Mapping[str, Fitting],
    nested: bool,
    failures: dict[str, str],
) -> dict[str, list[Fitted]]:
    """Each method's fit of every curve. One that fails on any curve is left out, so that means compare."""
    jobs = [
        Job(f"{measured.name}, {name}", _fit, (measured, fitting, context.seed, nested))
        for name, fitting in fittings.items()
        for measured in curves
    ]
    outcomes, fits = context.run_jobs(jobs), {}
    for index, name in enumerate(fittings):
        own = outcomes[index * len(curves) : (index + 1) * len(curves)]
        if errors := [f"{outcome.name}: {outcome.error}" for outcome in own if outcome.error]:
            failures[name] = errors[0]
        else:
            fits[name] = [outcome.value for outcome in own]
    if not fits:
        raise InputError(f"No transfer function could be fitted. {failures[next(iter(fittings))]}")
    return fits


def _fit(measured: Measured, fitting: Fitting, seed: int, nested: bool) -> Fitted:
    return Fitted(measured, fit_curve(measured.curve, fitting, seed=seed, nested=nested))


def _stated_error(curves: Sequence[Fitted], protocol: str) -> str:
    errors, count = mean_errors(curves), f"{len(curves)} curve{'s' * (len(curves) > 1)}"
    origins = [fitted.measured.origin for fitted in curves]
    if unmeasured := [f"{origins.count(name)} {name}" for name in sorted({*origins} - {"measured"})]:
        count += f" ({', '.join(unmeasured)})"
    leave_one_out = f"{errors['loo_error']:.3g}"
    if protocol == "paper":
        return f"Mean leave-one-out relative error {leave_one_out} over {count}, with orders chosen by J."
    if np.isnan(errors["nested_error"]):
        return (
            f"Mean leave-one-out relative error {leave_one_out} over {count}; it is hopeful, since it also "
            "chose the orders."
        )
    return (
        f"Mean relative error {errors['nested_error']:.3g} over {count}, at frequencies that neither the "
        f"fit nor the choice of order saw. The chosen orders' own leave-one-out error is {leave_one_out}."
    )


def _limits(curves: Sequence[Fitted]) -> list[str]:
    hulls = ", ".join(dict.fromkeys(fitted.response.condition.hull for fitted in curves))
    return [
        f"The functions hold for these hulls at their tested speeds, in head seas: {hulls}.",
        *origin_warnings(fitted.measured for fitted in curves),
        *grouped_warnings({fitted.response.name: fitted.warnings for fitted in curves}),
    ]


def _leaderboard(runs: Sequence[ModelRun]) -> list[dict[str, Any]]:
    board = pd.DataFrame([{"model": run.name, "role": run.role, **run.metrics} for run in runs])
    shown = board[["model", "role", "loo_error", "nested_error", "fit_error"]]
    return records(shown.astype({"loo_error": float}).sort_values("loo_error", kind="stable"))


def _candidate(
    context: Context, best: str, fittings: Mapping[str, Fitting], fits: Mapping[str, list[Fitted]]
) -> Candidate:
    scores = {fittings[name]: mean_errors(curves)["loo_error"] for name, curves in fits.items()}
    standing = None
    with suppress(ValidationError, InputError):  # a recipe that no longer loads or fits gives way
        standing = TypeAdapter(Fitting).validate_python(context.standing_recipe)
        if standing not in scores:
            curves = [fitted.measured for fitted in fits[best]]
            scores[standing] = mean_errors(
                _fit_all(context, curves, {_STANDING: standing}, False, {})[_STANDING]
            )["loo_error"]
    return Candidate(
        name=best,
        path=f"{model_folder(best)}/{MODEL_FILE}",
        recipe=asdict(fittings[best]),
        metric="loo_error",
        score=scores[fittings[best]],
        standing_score=scores.get(standing) if standing else None,
    )
