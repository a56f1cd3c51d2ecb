"""The three models that Vesović and Mijatović print, from their five ratios to C_D.

Their equations 13 to 15 misprint the scaling, which is x_norm = p·x + r and C_D = (y_norm - G) / L.
Table 4 does not say how its 32 rules are ordered: here the last input varies fastest.
"""

import json
import math
from collections.abc import Callable, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ferrylab.formula.expression import Expr, total

_PRINTED = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))


def printed_regression(ratios: Sequence[Any]) -> Any:
    """C_D by the multiple linear regression of equation 15."""
    return _coefficient(_linear(_PRINTED["regression"], _scaled(ratios)))


def printed_network(ratios: Sequence[Any]) -> Any:
    """C_D by the 5-7-5 sigmoid network of equation 13 and Table 3."""
    signals = _scaled(ratios)
    for layer in _PRINTED["network_layers"]:
        signals = [1 / (1 + np.exp(-_linear(neuron, signals))) for neuron in layer]
    return _coefficient(signals[0])


def printed_anfis(ratios: Sequence[Any]) -> Any:
    """C_D by the 32 Sugeno rules of equation 14 and Table 4."""
    inputs = _scaled(ratios)
    memberships = [
        [np.exp(-((value - centre) ** 2) / (2 * width**2)) for centre, width in sets]
        for value, sets in zip(inputs, _PRINTED["anfis_sets"], strict=True)
    ]
    strengths = [math.prod(chosen[1:], start=chosen[0]) for chosen in product(*memberships)]
    outputs = [_linear(rule, inputs) for rule in _PRINTED["anfis_rules"]]
    weighted = [strength * output for strength, output in zip(strengths, outputs, strict=True)]
    return _coefficient(_sum(weighted) / _sum(strengths))


PRINTED_MODELS: dict[str, Callable[[Sequence[Any]], Any]] = {
    "printed network": printed_network,
    "printed ANFIS": printed_anfis,
    "printed MLR": printed_regression,
}


def _scaled(ratios: Sequence[Any]) -> list[Any]:
    return [p * ratio + r for ratio, (p, r) in zip(ratios, _PRINTED["input_scaling"], strict=True)]


def _coefficient(scaled: Any) -> Any:
    slope, offset = _PRINTED["output_scaling"]
    return (scaled - offset) / slope


def _linear(weights: Sequence[float], inputs: Sequence[Any]) -> Any:
    return _sum([*(w * value for w, value in zip(weights[:-1], inputs, strict=True)), weights[-1]])


def _sum(terms: list[Any]) -> Any:
    return total(terms) if isinstance(terms[0], Expr) else sum(terms)
