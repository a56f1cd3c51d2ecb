"""The three models of S* printed by Salmalian and Soleimani, "ANFIS and neural network for modeling and
prediction of ship squat in shallow waters".

Each takes C_B (0.70-0.75), δ = (h − T)/h (0.05-0.17) and the depth Froude number (up to 0.6), as numbers,
arrays or symbolic expressions. They are references only: see ``WARNING``.
"""

from itertools import product
from typing import Any

import numpy as np

WARNING = (
    "The paper's printed models are references only. Their S* cannot be squat over depth: it is four to "
    "five times ICORELS, and in the shallowest water it puts the keel below the bottom. Never use them "
    "for clearance."
)

# Table 5: foot, peak and foot of the two triangular sets of C_B, δ and Fn_h.
_SETS = (
    ((0.65, 0.7, 0.7499), (0.7001, 0.75, 0.8)),
    ((0.04951, 0.09036, 0.1268), (-0.05038, 0.2294, 0.2858)),
    ((-0.4134, 0.2265, 0.5151), (0.08751, 0.6278, 1.071)),
)
# Rules 1 to 8: the coefficients of C_B, δ and Fn_h, and the constant.
_RULES = (
    (0.02153, 0.002798, -0.5927, 0.03075),
    (0.06426, 0.008354, 2.103, 0.09181),
    (-0.0265, -0.03465, 0.772, -0.03786),
    (-0.2024, -0.6669, 1.459, -0.2892),
    (0.1065, 0.01292, -3.077, 0.142),
    (0.8043, 0.09759, 2.329, 1.072),
    (-0.03658, 0.09796, 0.8211, -0.04877),
    (-0.1287, -1.74, 1.603, -0.1717),
)


def regression(block_coefficient: Any, delta: Any, froude: Any) -> Any:
    """Equation 23."""
    return -0.433 + 0.538 * block_coefficient - 0.260 * delta + 0.620 * froude


def gmdh(block_coefficient: Any, delta: Any, froude: Any) -> Any:
    """The network with three hidden layers.

    Z2's cross term is printed as −12.53774, which gives S* near 30. We read −112.53774, which agrees with
    the paper's other two models.
    """
    x1 = _neuron(delta, froude, -0.04741, 0.40711, 0.40148, -1.90223, 0.56707, -1.06244)
    x2 = _neuron(block_coefficient, froude, 0.01047, -0.02127, -1.24918, -0.03633, 0.47388, 2.11542)
    y1 = _neuron(block_coefficient, x1, -0.04076, 0.02084, -2.57, 0.05161, 0.46792, 4.83719)
    y2 = _neuron(x2, block_coefficient, -0.00892, 1.12175, 0.00519, 0.10599, 0.01221, -0.20689)
    z1 = _neuron(y1, x1, -0.00076, 0.54077, 0.52181, -34.252389, -39.33575, 73.80489)
    z2 = _neuron(y2, y1, 0.00116, -1.28813, 2.17806, 59.16837, 53.71903, -112.53774)
    return _neuron(z1, z2, -0.00228, 0.12841, 0.8445, 37.20074, 35.56609, -72.70769)


def anfis(block_coefficient: Any, delta: Any, froude: Any) -> Any:
    """The eight rules on triangular sets.

    An input beyond both of its sets, where no rule would fire, belongs to the nearer one.
    """
    inputs = (block_coefficient, delta, froude)
    shares = [_shares(value, sets) for value, sets in zip(inputs, _SETS, strict=True)]
    return sum(
        first * second * third * (p * block_coefficient + q * delta + r * froude + constant)
        for (first, second, third), (p, q, r, constant) in zip(product(*shares), _RULES, strict=True)
    )


def _neuron(u: Any, v: Any, *c: float) -> Any:
    return c[0] + c[1] * u + c[2] * v + c[3] * u**2 + c[4] * v**2 + c[5] * u * v


def _shares(value: Any, sets: tuple[tuple[float, float, float], ...]) -> list[Any]:
    inside = np.clip(value, min(a for a, _, _ in sets) + 1e-9, max(c for _, _, c in sets) - 1e-9)
    low, high = (
        np.maximum(np.minimum((inside - a) / (b - a), (c - inside) / (c - b)), 0.0) for a, b, c in sets
    )
    return [low / (low + high), high / (low + high)]
