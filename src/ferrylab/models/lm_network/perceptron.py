"""A feed-forward network with one output: its answers, analytic Jacobian and formula."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ferrylab.formula.expression import Expr
from ferrylab.models.base import weighted_sum

# Each activation, and its slope in terms of its own value. The sigmoid is written with tanh, which
# cannot overflow.
_ACTIVATIONS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "linear": (lambda total: total, np.ones_like),
    "tanh": (np.tanh, lambda value: 1 - value * value),
    "sigmoid": (lambda total: 0.5 + 0.5 * np.tanh(0.5 * total), lambda value: value * (1 - value)),
}


class Perceptron:
    """The shape of a network. Its parameters are one flat vector, and ``x`` is inputs by rows."""

    def __init__(self, inputs: int, hidden: Sequence[int], activation: str, output_activation: str) -> None:
        self.shapes = [(units, before + 1) for before, units in pairwise([inputs, *hidden, 1])]
        self.activations = [activation] * len(hidden) + [output_activation]
        ends = np.cumsum([0, *(units * width for units, width in self.shapes)])
        self.slices = [slice(start, end) for start, end in pairwise(ends.tolist())]
        self.size = int(ends[-1])

    def layers(self, parameters: np.ndarray) -> list[np.ndarray]:
        """A matrix for each layer, with a row for each unit: its bias, then its weights."""
        return [parameters[part].reshape(shape) for part, shape in zip(self.slices, self.shapes, strict=True)]

    def classes(self) -> np.ndarray:
        """Parameters that share a penalty: each input's weights, each later layer's, each layer's biases."""
        classes = np.zeros(self.size, dtype=int)
        first, *later = self.layers(classes)
        first[:] = np.arange(first.shape[1])
        for layer in later:
            layer[:] = classes.max() + 1
            layer[:, 0] += 1
        return classes

    def initial(self, x: np.ndarray, rng: np.random.RandomState) -> np.ndarray:
        """Random parameters that put the rows of ``x`` on the sloping part of every unit."""
        parameters = rng.standard_normal(self.size)
        for layer, name in zip(self.layers(parameters), self.activations, strict=True):
            reach = (2.0 if name == "sigmoid" else 1.0) * (0.6 if len(layer) > 1 else 0.3)
            layer[:, 1:] *= reach / np.sqrt(x.var(axis=1).sum() + 1e-6)
            layer[:, 0] = reach * layer[:, 0] - layer[:, 1:] @ x.mean(axis=1)
            x = _layer_values(layer, name, x)
        return parameters

    def answers(self, parameters: np.ndarray, x: np.ndarray) -> np.ndarray:
        return self._values(self.layers(parameters), x)[-1][0]

    def jacobian(self, parameters: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The answers, and their derivatives as parameters by rows, by back-propagation."""
        layers = self.layers(parameters)
        values = self._values(layers, x)
        jacobian = np.empty((self.size, x.shape[1]))
        sensitivity: Any = 1.0
        for index in reversed(range(len(layers))):
            sensitivity = sensitivity * _ACTIVATIONS[self.activations[index]][1](values[index + 1])
            block = jacobian[self.slices[index]].reshape(*self.shapes[index], -1)
            block[:, 0] = sensitivity
            np.multiply(sensitivity[:, None], values[index], out=block[:, 1:])
            if index:
                sensitivity = layers[index][:, 1:].T @ sensitivity
        return values[-1][0], jacobian

    def expression(self, parameters: np.ndarray, x: list[Expr], prefix: str) -> Expr:
        for depth, (layer, name) in enumerate(zip(self.layers(parameters), self.activations, strict=True), 1):
            units = [_ACTIVATIONS[name][0](weighted_sum(row[0], row[1:], x)) for row in layer]
            x = [unit.named(f"{prefix}h{depth}_{number}") for number, unit in enumerate(units, 1)]
        return x[0].named(f"{prefix}output")

    def _values(self, layers: list[np.ndarray], x: np.ndarray) -> list[np.ndarray]:
        values = [x]
        for layer, name in zip(layers, self.activations, strict=True):
            values.append(_layer_values(layer, name, values[-1]))
        return values


def _layer_values(layer: np.ndarray, activation: str, x: np.ndarray) -> np.ndarray:
    return _ACTIVATIONS[activation][0](layer[:, 1:] @ x + layer[:, :1])
