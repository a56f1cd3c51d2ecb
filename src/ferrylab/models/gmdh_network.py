"""GMDH networks: quadratic two-input neurons, wired as a string of symbols says.

A string holds 2, 4, 8 ... input numbers. Neighbours pair into the first layer's neurons, those pair into
the next layer's, and so on to one output. Two equal halves make no neuron: their signal passes on, which
is a link that skips a layer. So ``abcc`` is G(G(a, b), c).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ferrylab.models.base import chunks

_MARGIN = 0.25  # of the target's range, by which a neuron's output may pass it
_CURVATURE_PRIOR = 30.0
_SLOPE_PRIOR = 0.3
_VALUES_PER_BATCH = 12_000  # keeps a batch of neurons in the processor's cache


def quadratic_terms(u: Any, v: Any) -> list[Any]:
    """A neuron's terms after its constant."""
    return [u, v, u * v, u * u, v * v]


def output_limits(y: np.ndarray) -> tuple[float, float]:
    """Bounds on every neuron. Without them the degree, doubling at each layer, lets a network blow up."""
    margin = _MARGIN * np.ptp(y)
    return float(y.min() - margin), float(y.max() + margin)


def wiring(string: np.ndarray, inputs: int) -> np.ndarray:
    """The two signals that each distinct neuron reads. Signals number the inputs, then the neurons."""
    neurons: dict[tuple[int, ...], int] = {}
    signals = string.tolist()
    while len(signals) > 1:
        pairs = [tuple(sorted(pair)) for pair in zip(signals[::2], signals[1::2], strict=True)]
        signals = [a if a == b else neurons.setdefault((a, b), inputs + len(neurons)) for a, b in pairs]
    # A lone input still needs a neuron, to be scaled to the target.
    return np.array(list(neurons) or [(signals[0], signals[0])])


def run(
    x: np.ndarray, links: np.ndarray, coefficients: np.ndarray, limits: tuple[float, float]
) -> np.ndarray:
    signals = list(x.T)
    for (first, second), row in zip(links, coefficients, strict=True):
        signals.append(np.clip(row[0] + row[1:] @ quadratic_terms(signals[first], signals[second]), *limits))
    return signals[-1]


@dataclass(frozen=True)
class NeuronFitter:
    """Fits many neurons at once, each to the target by weighted least squares."""

    y: np.ndarray
    weights: np.ndarray
    limits: tuple[float, float]
    solver: str

    def fit(self, u: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Coefficients and outputs of the neurons whose inputs are the rows of ``u`` and ``v``."""
        coefficients, outputs = np.empty((len(u), 6)), np.empty_like(u)
        for part in chunks(len(u), max(1, _VALUES_PER_BATCH // len(self.y))):
            design = np.stack([np.ones_like(u[part]), *quadratic_terms(u[part], v[part])], axis=1)
            coefficients[part] = self._ridge(design) if self.solver == "ridge" else self._svd(design)
            outputs[part] = (coefficients[part, None] @ design)[:, 0]
        return coefficients, np.clip(outputs, *self.limits, out=outputs)

    def network(self, x: np.ndarray, links: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The coefficients of one network, fitted neuron by neuron, and its answers."""
        signals, coefficients = list(x.T[:, None]), []
        for first, second in links:
            row, output = self.fit(signals[first], signals[second])
            coefficients.append(row[0])
            signals.append(output)
        return np.array(coefficients), signals[-1][0]

    def _ridge(self, design: np.ndarray) -> np.ndarray:
        """The penalty grows with what a neuron leaves unexplained, so clean data is hardly shrunk."""
        weighted = design * self.weights
        gram, slope = weighted @ design.transpose(0, 2, 1), (weighted @ self.y)[..., None]
        total, squares = self.weights.sum(), self.weights @ self.y**2
        gram += 1e-10 * total * np.eye(6)
        explained = (np.linalg.solve(gram, slope) * slope).sum(axis=1, keepdims=True)
        noise = np.maximum(squares - explained, 0) / max(total - 6, 1)
        penalties = np.diag([0.0, *[_SLOPE_PRIOR] * 2, *[_CURVATURE_PRIOR] * 3])
        return np.linalg.solve(gram + noise * penalties, slope)[..., 0]

    def _svd(self, design: np.ndarray) -> np.ndarray:
        roots = np.sqrt(self.weights)
        return (self.y * roots) @ np.linalg.pinv(design * roots, rcond=1e-6)
