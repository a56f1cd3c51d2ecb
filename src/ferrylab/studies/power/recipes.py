"""The inputs, domain and competing recipes of the power study."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.particulars import BLOCK_COEFFICIENT, LPP_ASSUMPTION, LPP_OVER_LOA, numbers
from ferrylab.formula.expression import column
from ferrylab.formula.program import Input
from ferrylab.models.recipe import Recipe
from ferrylab.models.selection.comparison import Problem
from ferrylab.models.selection.domain import Domain
from ferrylab.naval import power
from ferrylab.studies.families import make_estimator, standard_recipes
from ferrylab.studies.power.printed import PRINTED_MODELS

FILTERED, PAPER_FILTERED = "filtered", "filtered as in the paper"
YEAR = "year_built"

_PARTICULARS = {name: column(name) for name in ("lpp_m", "beam_m", "draught_m", "dwt_t", "speed_kn")}
_LPP, _BEAM, _DRAUGHT, _DWT, _SPEED = _PARTICULARS.values()
_VOLUME = (BLOCK_COEFFICIENT * _LPP * _BEAM * _DRAUGHT).named("volume")
_RATIOS = power.hull_ratios(_LPP, _BEAM, _DRAUGHT, _DWT, _SPEED, _VOLUME)

# Size and four proportions: the five inputs again, in the terms that a designer judges them by.
DOMAIN = {"lpp_m": _LPP} | {name: ratio for name, ratio in _RATIOS.items() if name != "slenderness"}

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
    """Its ranges are those of the ships inside the joint check, so one fast craft does not widen them."""

    def fit_domain(self) -> Domain:
        ships = self.table[self.folded]
        joint = Domain.fit(ships, DOMAIN, self.inputs)
        if joint.cloud is None:
            return joint
        usual = ships[[not reason for reason in joint.reasons(ships)]]
        # Length and Froude number fix the speed, so it gets a range but no axis of its own in the cloud.
        limits = Domain.fit(usual, DOMAIN | {"speed_kn": _SPEED}, self.inputs).limits
        return Domain(limits, joint.cloud)


def year_span(ships: pd.DataFrame) -> tuple[float, float] | None:
    """The build years that the models tell apart: the middle 90 %. None if most ships have no year."""
    years = numbers(ships, YEAR)
    if np.isnan(years).mean() > 0.5:
        return None
    first, last = np.nanquantile(years, [0.05, 0.95]).round().tolist()
    return (first, last) if first < last else None


def model_inputs(years: tuple[float, float] | None) -> list[Input]:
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
    return inputs


def power_recipes(years: tuple[float, float] | None, seed: int, quick: bool) -> list[Recipe]:
    """Every family, the baselines, the paper's recipes and its printed models.

    A family learns the logarithm of power over the Admiralty formula's, so that the physics carries the
    trend with size and speed, and the answer is always positive.
    """
    admiralty = power.admiralty_power_kw(_VOLUME, _SPEED)
    features = _logarithms(DOMAIN) | ({"build_year": np.clip(column(YEAR), *years)} if years else {})
    linear = make_estimator("linear")
    return [
        *standard_recipes(features, seed, quick, scale=admiralty, transform="log", preparation=FILTERED),
        Recipe("Admiralty coefficient", linear, {"constant": 1.0}, admiralty, "log", "baseline"),
        Recipe("least squares on logarithms", linear, _logarithms(_PARTICULARS), 1.0, "log", "baseline"),
        *_paper_recipes(seed, quick),
    ]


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
