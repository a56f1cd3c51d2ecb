"""The inputs, domain and competing recipes of the power study."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.particulars import BLOCK_COEFFICIENT, LPP_ASSUMPTION, LPP_OVER_LOA, numbers
from ferrylab.formula.brief import Known
from ferrylab.formula.expression import column, is_text, total
from ferrylab.formula.program import Formula, Input, evaluate_all
from ferrylab.models.recipe import Recipe
from ferrylab.models.selection.domain import Cloud, Domain
from ferrylab.models.selection.problem import Problem
from ferrylab.naval import power
from ferrylab.studies.families import make_estimator, standard_recipes
from ferrylab.studies.power.printed import PRINTED_MODELS

FILTERED, PAPER_FILTERED = "filtered", "filtered as in the paper"
YEAR, FLAG = "year_built", "flag"

_JAPANESE = total(is_text(FLAG, name) for name in ("Japan", "Japanese", "JP", "JPN", "日本")).named(
    "japanese"
)
_FEWEST_JAPANESE = 8  # ships under that flag, and under others
_JAPANESE_DECLINE_FROM = 1990.0

_PARTICULARS = {name: column(name) for name in ("lpp_m", "beam_m", "draught_m", "dwt_t", "speed_kn")}
_LPP, _BEAM, _DRAUGHT, _DWT, _SPEED = _PARTICULARS.values()
_VOLUME = (BLOCK_COEFFICIENT * _LPP * _BEAM * _DRAUGHT).named("volume")
_RATIOS = power.hull_ratios(_LPP, _BEAM, _DRAUGHT, _DWT, _SPEED, _VOLUME)

# Size and four proportions: the five inputs again, in the terms that a designer judges them by.
DOMAIN = {"lpp_m": _LPP} | {name: ratio for name, ratio in _RATIOS.items() if name != "slenderness"}
DOMAIN["froude_number"] = DOMAIN["froude_number"].named("Fn")
GLOSSARY = {"Fn": Known("Fn", "the Froude number, V / sqrt(9.81 * lpp_m) with V in m/s")}

# The paper's three models, as a family and its settings.
PAPER_MODELS: dict[str, tuple[str, dict[str, Any]]] = {
    "MLR": ("linear", {}),
    "network": (
        "LM network",
        {
            "hidden_layer_sizes": (5, 7, 5),
            "activation": "sigmoid",
            "output_activation": "sigmoid",
            "regularisation": "early_stopping",
            "n_restarts": 1,
        },
    ),
    "ANFIS": (
        "ANFIS",
        {"partition": "grid", "learning": "backprop", "shrinkage": 0, "overlap": 1, "epochs": 200},
    ),
}
_PRINTED_NOTE = (
    "The printed models are those of Vesović and Mijatović, fitted to their own fleet and not to this one."
)


class PowerProblem(Problem):
    """Its domain is the ground near the fleet's ships, so small double-enders count beside large ferries.

    Its ranges are those of the ships inside that, so one fast craft does not widen them.
    """

    def fit_domain(self) -> Domain:
        ships, cloud = self.table[self.folded], None
        if Domain.fit(ships, DOMAIN, self.inputs).cloud is not None:
            values = evaluate_all(DOMAIN.values(), self.inputs, ships)
            cloud, inside = Cloud.around(values, self.groups[self.folded])
            ships = ships[inside]
        # Length and Froude number fix the speed, so it gets a range but no axis of its own in the cloud.
        return Domain(Domain.fit(ships, DOMAIN | {"speed_kn": _SPEED}, self.inputs).limits, cloud)


def year_span(ships: pd.DataFrame) -> tuple[float, float] | None:
    """The build years that the models tell apart: the middle 90 %. None if most ships have no year."""
    years = numbers(ships, YEAR)
    if np.isnan(years).mean() > 0.5:
        return None
    first, last = np.nanquantile(years, [0.05, 0.95]).round().tolist()
    return (first, last) if first < last else None


def flag_counts(ships: pd.DataFrame) -> bool:
    """Whether the fleet can show what the Japanese flag does: its recent ferries list far less power."""
    japanese = Formula.of(_JAPANESE)(ships).sum()
    return bool(_FEWEST_JAPANESE <= japanese <= len(ships) - _FEWEST_JAPANESE)


def model_inputs(years: tuple[float, float] | None, flag: bool = False) -> list[Input]:
    """What a user gives. A ship with no build year is taken to be new, since most who ask are designing."""
    inputs = [
        Input("lpp_m", "m", LPP_OVER_LOA * column("loa_m"), LPP_ASSUMPTION, 170.0),
        Input("loa_m", "m", example=185.0),
        Input("beam_m", "m", example=27.0),
        Input("draught_m", "m", example=6.5),
        Input("dwt_t", "t", example=5000.0),
        Input("speed_kn", "kn", example=22.0),
    ]
    if years:
        inputs.append(Input(YEAR, "", years[1], f"built in {years[1]:.0f} or later", years[1]))
    if flag:
        inputs.append(Input(FLAG, assumption="not under the Japanese flag", example="Norway"))
    return inputs


def power_recipes(
    years: tuple[float, float] | None, seed: int, quick: bool, flag: bool = False
) -> list[Recipe]:
    """Every family, the baselines, the paper's recipes and its printed models.

    A family learns the logarithm of power over the Admiralty formula's, so that the physics carries the
    trend with size and speed, and the answer is always positive.
    """
    admiralty = _VOLUME ** (2 / 3) * _SPEED**3
    optional = _optional_features(years, flag)
    features, particulars = _logarithms(DOMAIN) | optional, _logarithms(_PARTICULARS)
    linear = make_estimator("linear")
    return [
        *standard_recipes(features, seed, quick, scale=admiralty, transform="log", preparation=FILTERED),
        *standard_recipes(
            particulars | optional,
            seed,
            quick,
            " on particulars",
            families=["Gaussian process"],
            transform="log",
            preparation=FILTERED,
        ),
        Recipe("Admiralty coefficient", linear, {"constant": 1.0}, admiralty, "log", "baseline"),
        Recipe("least squares on logarithms", linear, particulars, 1.0, "log", "baseline"),
        *_paper_recipes(seed, quick),
    ]


def _optional_features(years: tuple[float, float] | None, flag: bool) -> dict[str, Any]:
    features = {"age": (years[1] - np.clip(column(YEAR), *years)).named("age")} if years else {}
    if flag and years and years[1] > _JAPANESE_DECLINE_FROM:
        since = np.clip(column(YEAR), _JAPANESE_DECLINE_FROM, years[1]) - _JAPANESE_DECLINE_FROM
        return features | {"japanese_years": (_JAPANESE * since).named("japanese_years")}
    return features | ({"japanese": _JAPANESE} if flag else {})


def _paper_recipes(seed: int, quick: bool) -> list[Recipe]:
    scale = power.power_per_coefficient_kw(_VOLUME, _SPEED)
    refitted = [
        Recipe(
            f"paper's {name} recipe",
            make_estimator(family, seed, quick, **settings),
            _RATIOS,
            scale,
            role="baseline",
            preparation=PAPER_FILTERED,
        )
        for name, (family, settings) in PAPER_MODELS.items()
    ]
    ratios = [ratio.named(name) for name, ratio in _RATIOS.items()]
    printed = [
        Recipe(name, scale=np.maximum(model(ratios), 0.0) * scale, role="reference", note=_PRINTED_NOTE)
        for name, model in PRINTED_MODELS.items()
    ]
    return [*refitted, *printed]


def _logarithms(quantities: Mapping[str, Any]) -> dict[str, Any]:
    return {f"log_{name}": np.log(value) for name, value in quantities.items()}
