"""The model families that every regression study compares."""

from collections.abc import Iterable, Mapping
from typing import Any

from ferrylab.models.anfis.regressor import ANFISRegressor
from ferrylab.models.baselines import BoostingBaseline, GaussianProcessBaseline
from ferrylab.models.gmdh.regressor import GMDHRegressor
from ferrylab.models.lm_network.regressor import LMNetworkRegressor
from ferrylab.models.rbf.flexible import FlexibleRBFRegressor
from ferrylab.models.rbf.regressor import RBFRegressor
from ferrylab.models.recipe import Recipe, Role
from ferrylab.models.stepwise.regressor import StepwiseRegressor

# Name: role, estimator and its settings. A new family needs one line here.
FAMILIES: dict[str, tuple[Role, Any, dict[str, Any]]] = {
    "linear": ("baseline", StepwiseRegressor, {"alpha_enter": 1.0, "alpha_remove": 1.0}),
    "stepwise": ("family", StepwiseRegressor, {"degree": 2}),
    "LM network": ("family", LMNetworkRegressor, {}),
    "ANFIS": ("family", ANFISRegressor, {}),
    "GMDH": ("family", GMDHRegressor, {}),
    "RBF": ("family", RBFRegressor, {}),
    "FRBF": ("family", FlexibleRBFRegressor, {"trainer": "gradient"}),
    "PSO-FRBF": ("family", FlexibleRBFRegressor, {"trainer": "pso"}),
    "gradient boosting": ("baseline", BoostingBaseline, {}),
    "Gaussian process": ("baseline", GaussianProcessBaseline, {}),
}

# Caps on whichever of these settings a family has, for a quick look.
_QUICK_CAPS = {"epochs": 3, "generations": 3, "max_iter": 10, "n_restarts": 1, "n_estimators": 20}


def make_estimator(family: str, seed: int = 0, quick: bool = False, **settings: Any) -> Any:
    _, estimator_class, defaults = FAMILIES[family]
    estimator = estimator_class(**{**defaults, **settings})
    offered = estimator.get_params()
    overrides = {"random_state": seed, **(_QUICK_CAPS if quick else {})}
    return estimator.set_params(**{key: value for key, value in overrides.items() if key in offered})


def standard_recipes(
    features: Mapping[str, Any],
    seed: int = 0,
    quick: bool = False,
    suffix: str = "",
    *,
    families: Iterable[str] = FAMILIES,
    **recipe: Any,
) -> list[Recipe]:
    """A recipe for each family. ``recipe`` holds the fields that they share, such as ``transform``."""
    return [
        Recipe(name + suffix, make_estimator(name, seed, quick), features, role=FAMILIES[name][0], **recipe)
        for name in families
    ]
