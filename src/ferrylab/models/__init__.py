"""Regression families, their comparison, transfer functions and optimisers.

The estimators load on first use, so that serving a saved formula does not import scikit-learn.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ferrylab.models.anfis import ANFISRegressor
    from ferrylab.models.base import load_model
    from ferrylab.models.flexible_rbf import FlexibleRBFRegressor
    from ferrylab.models.gmdh import GMDHRegressor
    from ferrylab.models.lm_network import LMNetworkRegressor
    from ferrylab.models.rbf import RBFRegressor
    from ferrylab.models.stepwise import StepwiseRegressor

__all__ = [
    "ANFISRegressor",
    "FlexibleRBFRegressor",
    "GMDHRegressor",
    "LMNetworkRegressor",
    "RBFRegressor",
    "StepwiseRegressor",
    "load_model",
]

_MODULES = {
    "ANFISRegressor": "anfis",
    "BoostingBaseline": "outside",
    "FlexibleRBFRegressor": "flexible_rbf",
    "GMDHRegressor": "gmdh",
    "GaussianProcessBaseline": "outside",
    "LMNetworkRegressor": "lm_network",
    "RBFRegressor": "rbf",
    "StepwiseRegressor": "stepwise",
    "load_model": "base",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
