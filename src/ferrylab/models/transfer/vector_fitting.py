"""Vector fitting (Gustavsen and Semlyen, 1999), with the gain at zero frequency held exact.

Its functions have as many zeros as poles. Arrays run over training sets, then points or poles.
"""

import numpy as np

from ferrylab.models.transfer.curve import Curve, OrderFits
from ferrylab.models.transfer.function import TransferFunction

_RELOCATIONS = 8
_LEAST_DAMPING = 1e-3


def vector_fits(curve: Curve, training: np.ndarray, orders: np.ndarray) -> OrderFits:
    """A function of each order (n, n) for each training set."""
    guess = np.array([curve.completed(points) for points in training])
    responses, functions = zip(*(_fit(curve, training, guess, n) for _, n in orders), strict=True)
    return OrderFits(np.stack(responses, axis=1), list(functions))


def _fit(
    curve: Curve, training: np.ndarray, target: np.ndarray, n: int
) -> tuple[np.ndarray, TransferFunction]:
    s, gain = 1j * curve.frequency_rad_s / curve.frequency_rad_s[-1], curve.static_gain
    poles = np.tile(_starting_poles(s[0].imag, n), (len(training), 1))
    for _ in range(_RELOCATIONS):
        poles = _relocate(poles, s, target, gain, training)
        if not curve.has_phase.all():
            response = _numerators(poles, s, target, gain, training)[1]
            target = np.where(curve.has_phase, target, curve.amplitude * np.exp(1j * np.angle(response)))
    numerators, response = _numerators(poles, s, target, gain, training)
    numerator, denominator = np.append(numerators[-1][::-1], gain), np.poly(poles[-1]).real
    unit = curve.frequency_rad_s[-1]
    return response, TransferFunction.monic(curve.motion, numerator, denominator / denominator[-1], unit)


def _starting_poles(lowest: float, n: int) -> np.ndarray:
    """Lightly damped pairs spread over the data, each with its upper member first."""
    upper = np.linspace(lowest, 1, n // 2 + 2)[1:-1] * (1j - 0.01)
    return np.append(np.column_stack([upper, upper.conj()]), [-1.0] * (n % 2))


def _partial_fractions(poles: np.ndarray, s: np.ndarray) -> np.ndarray:
    """A basis with real coefficients: a pair gives its sum, then i times its difference."""
    poles, s = poles[:, None], s[:, None]
    own, mirrored = 1 / (s - poles), 1 / (s - poles.conj())
    return np.where(poles.imag >= 0, own + mirrored, 1j * (mirrored - own))


def _relocate(
    poles: np.ndarray, s: np.ndarray, target: np.ndarray, gain: float, training: np.ndarray
) -> np.ndarray:
    """Fit σ·target and σ on the present poles, with σ(0) = 1. The zeros of σ are the next poles."""
    at_zero = _partial_fractions(poles, np.zeros(1)).real
    basis, n = _partial_fractions(poles, s) - at_zero, poles.shape[1]
    columns = np.concatenate([basis, -target[..., None] * basis], axis=-1)
    residues = _least_squares(columns, target - gain, training)[:, n:]
    at_infinity = 1 - (residues * at_zero[:, 0]).sum(axis=1, keepdims=True)
    residues = residues / np.where(np.abs(at_infinity) < 1e-8, 1e-8, at_infinity)
    coupling = np.maximum(poles.imag, 0)[..., None] * np.eye(n, k=1)
    state = poles.real[..., None] * np.eye(n) + coupling - coupling.mT
    zeros = np.linalg.eigvals(state - 2 * (poles.imag >= 0)[..., None] * residues[:, None]).astype(complex)
    return -np.maximum(np.abs(zeros.real), _LEAST_DAMPING * np.abs(zeros) + 1e-6) + 1j * zeros.imag


def _numerators(
    poles: np.ndarray, s: np.ndarray, target: np.ndarray, gain: float, training: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Coefficients of s to sⁿ over denominators that are 1 at s = 0, and the responses."""
    inverse = 1 / (1 - s[:, None] / poles[:, None]).prod(axis=-1)
    columns = s[:, None] ** np.arange(1, poles.shape[1] + 1) * inverse[..., None]
    coefficients = _least_squares(columns, target - gain * inverse, training)
    return coefficients, gain * inverse + np.matvec(columns, coefficients)


def _least_squares(columns: np.ndarray, values: np.ndarray, training: np.ndarray) -> np.ndarray:
    """Real solutions of complex equations. A trace of ridge settles those with surplus poles."""
    columns = columns * training[..., None]
    norms = np.linalg.norm(columns, axis=1) + 1e-200
    adjoint = (columns / norms[:, None]).conj().mT
    gram = (adjoint @ adjoint.conj().mT).real + 1e-14 * np.eye(columns.shape[-1])
    return np.linalg.solve(gram, np.matvec(adjoint, values).real[..., None])[..., 0] / norms
