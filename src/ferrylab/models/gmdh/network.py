"""GMDH networks: quadratic two-input neurons, wired as a string of symbols says.

A string holds 2, 4, 8 ... input numbers. Neighbours pair into the first layer's neurons, those pair into
the next layer's, and so on to one output. Two equal halves make no neuron: their signal passes on, which
is a link that skips a layer. So ``abcc`` is G(G(a, b), c).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ferrylab.models.base import chunks

_MARGIN = 0.25  # of the target's range, by which a neuron's output may pass it
# Constant, slopes and curvatures, and the ridge penalty on each for a unit of unexplained variance.
TERM_KINDS = np.array([0, 1, 1, 2, 2, 2])
PENALTIES = np.array([0.0, 0.3, 200.0])[TERM_KINDS]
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
            design = _design(u[part], v[part])
            coefficients[part] = self._ridge(design) if self.solver == "ridge" else self._svd(design)
            outputs[part] = (coefficients[part, None] @ design)[:, 0]
        return coefficients, outputs.clip(*self.limits, out=outputs)

    def network(self, x: np.ndarray, links: np.ndarray) -> np.ndarray:
        """The coefficients of one network, fitted neuron by neuron. ``x`` is rows by inputs."""
        signals, coefficients = list(x.T[:, None]), []
        for first, second in links:
            row, output = self.fit(signals[first], signals[second])
            coefficients.append(row[0])
            signals.append(output)
        return np.array(coefficients)

    def _ridge(self, design: np.ndarray) -> np.ndarray:
        """The penalty grows with what a neuron leaves unexplained, so clean data is hardly shrunk."""
        weighted = design * self.weights
        gram, slope = weighted @ design.transpose(0, 2, 1), (weighted @ self.y)[..., None]
        total, squares = self._sums
        diagonal = np.einsum("nii->ni", gram)
        diagonal += 1e-10 * total
        explained = (np.linalg.solve(gram, slope) * slope).sum(axis=1)
        noise = np.maximum(squares - explained, 0) / max(total - 6, 1)
        diagonal += noise * PENALTIES
        return np.linalg.solve(gram, slope)[..., 0]

    @cached_property
    def _sums(self) -> tuple[float, float]:
        """Of the weights, and of the weighted squares of the target."""
        return self.weights.sum(), self.weights @ self.y**2

    def _svd(self, design: np.ndarray) -> np.ndarray:
        roots = np.sqrt(self.weights)
        return (self.y * roots) @ np.linalg.pinv(design * roots, rcond=1e-6)


@dataclass(frozen=True)
class Wired:
    """A network as a function of all its coefficients in one flat vector. ``x`` is inputs by rows."""

    links: np.ndarray
    limits: tuple[float, float]

    def answers(self, parameters: np.ndarray, x: np.ndarray) -> np.ndarray:
        return self._signals(parameters, x)[-1]

    def jacobian(self, parameters: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The answers, and their derivatives as parameters by rows, by back-propagation."""
        signals, inputs = self._signals(parameters, x), len(x)
        u, v = signals[self.links.T]
        c = parameters.reshape(-1, 6).T[..., None]
        free = (signals[inputs:] > self.limits[0]) & (signals[inputs:] < self.limits[1])
        by_u, by_v = free * (c[1] + c[3] * v + 2 * c[4] * u), free * (c[2] + c[3] * u + 2 * c[5] * v)
        sensitivity = np.zeros_like(signals)
        sensitivity[-1] = 1
        for neuron, (first, second) in reversed(list(enumerate(self.links.tolist()))):
            sensitivity[first] += sensitivity[inputs + neuron] * by_u[neuron]
            sensitivity[second] += sensitivity[inputs + neuron] * by_v[neuron]
        jacobian = _design(u, v) * (free * sensitivity[inputs:])[:, None]
        return signals[-1], jacobian.reshape(len(parameters), -1)

    def _signals(self, parameters: np.ndarray, x: np.ndarray) -> np.ndarray:
        signals = np.vstack([x, np.empty((len(self.links), x.shape[1]))])
        low, high = self.limits
        rows = zip(self.links.tolist(), parameters.reshape(-1, 6).tolist(), strict=True)
        for neuron, ((first, second), c) in enumerate(rows, len(x)):
            u, v = signals[first], signals[second]
            value = c[0] + u * (c[1] + c[3] * v + c[4] * u) + v * (c[2] + c[5] * v)
            np.minimum(np.maximum(value, low), high, out=signals[neuron])
        return signals


def _design(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Neurons by terms by rows: the constant, and then ``quadratic_terms``."""
    design = np.empty((len(u), 6, u.shape[1]))
    design[:, 0], design[:, 1], design[:, 2] = 1.0, u, v
    np.multiply(u, v, out=design[:, 3])
    np.square(design[:, 1:3], out=design[:, 4:])
    return design
