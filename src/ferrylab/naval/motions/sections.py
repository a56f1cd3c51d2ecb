"""Heaving sections in deep water, by a panel method with the free-surface Green function.

A contour is one side of a symmetric section: complex nodes y + iz from the keel to the waterline, with z up.
The potential is constant on each straight panel, and every integral over a panel is exact. Time goes as
exp(+iωt), and K = ω²/g.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.special import factorial

PANELS = 11
# K times the greatest distance from a point to an image. At the highest the series keeps six digits.
_KNOTS = np.array([0.01, 0.04, 0.12, 0.3, 0.6, 1, 1.5, 2.1, 2.9, 3.9, 5.2, 7, 9.5, 13, 18, 24])
_TERMS = 78
# Shares of the waterline's half-breadth. No flow inside at these points rules out the irregular frequencies.
_LID = np.array([0.0, 0.3, 0.55, 0.8])
_LEAST_HALF_BREADTH = 2e-3  # of the section's size


@dataclass(frozen=True, eq=False)
class HeavingSections:
    """The potentials [m] of sections that heave at unit velocity, solved once for all frequencies."""

    contours: np.ndarray
    reach_m: float
    potentials: np.ndarray  # by knot, section and panel

    @classmethod
    def solve(cls, contours: np.ndarray) -> Self:
        """``contours`` has a row for each section."""
        reach = 2 * float(np.abs(contours).max())
        return cls(contours, reach, reach * _potentials(contours / reach))

    def scaled(self, factor: float) -> Self:
        """Similar sections need no new solution."""
        return type(self)(factor * self.contours, factor * self.reach_m, factor * self.potentials)

    def masses(self, wave_number: ArrayLike) -> np.ndarray:
        """(a − ib/ω)/ρ in m² at each K: added mass a and damping b a metre, by section on the last axis."""
        return self.weights(wave_number) @ (2 * self.potentials * np.diff(self.contours.real)).sum(axis=-1)

    def weights(self, wave_number: ArrayLike) -> np.ndarray:
        """What interpolates the potentials to each K. Beyond the knots they are held."""
        return _cardinal_spline()(np.log(np.clip(np.multiply(wave_number, self.reach_m), *_KNOTS[[0, -1]])))


def panelled(outlines: np.ndarray, panels: int = PANELS) -> np.ndarray:
    """Contours through finely drawn outlines, with the same areas. Panels are shorter where a section bends.

    A submerged bulb gets a thin stem up to the waterline, and a fin a least thickness.
    """
    outlines = np.column_stack([outlines, outlines[:, -1].real])
    least = _LEAST_HALF_BREADTH * np.abs(outlines).max(axis=1, keepdims=True)
    steps = np.diff(outlines)
    turns = np.abs(np.angle(steps[:, 1:] * steps[:, :-1].conj())) * (np.abs(steps[:, 1:]) > 1e-6 * least)
    bends = np.pad(turns, ((0, 0), (1, 0))) + np.pad(turns, ((0, 0), (0, 1)))
    shares = np.abs(steps) / np.abs(steps).sum(axis=1, keepdims=True)
    along = np.pad(np.cumsum(shares + bends / (2 * np.pi), axis=1), ((0, 0), (1, 0)))
    even = np.linspace(0, 1, panels + 1)
    wanted = 0.1 * even + 0.9 * np.sin(np.pi / 2 * even)  # the potential varies fastest at the waterline
    nodes = np.array([np.interp(wanted * s[-1], s, line) for s, line in zip(along, outlines, strict=True)])
    y, z = np.maximum(nodes.real, least), nodes.imag
    y[:, 0], z[:, -1] = 0, 0
    stretch = np.trapezoid(outlines.real, outlines.imag) / np.trapezoid(y, z)
    return y + 1j * z * stretch.clip(0.95, 1.05)[:, None]


@cache
def _cardinal_spline() -> CubicSpline:
    return CubicSpline(np.log(_KNOTS), np.eye(len(_KNOTS)))


@cache
def _series() -> np.ndarray:
    """Rows that take the powers of u to exp(Ku), and then to exp(Ku)·Ein(Ku), at each knot K."""
    order = np.arange(_TERMS)
    exponential = _KNOTS[:, None] ** order / factorial(order)
    return np.vstack([exponential, exponential * np.append(0, np.cumsum(1 / order[1:]))])


def _potentials(nodes: np.ndarray) -> np.ndarray:
    """Solve πφ + ∫φ·∂G/∂n = ∫G·n_z on the contour, and the same without πφ on the lid, by least squares.

    G = ln r − ln r₁ − 2·Re P + 2πi·Re exp(Ku), where u = z + ζ + i(y − η), r₁ = |u| and P = −exp(Ku)·Ei(−Ku).
    Each term is the real part of an analytic function, so a panel's integrals need only its ends.
    """
    steps = np.diff(nodes)[:, None, :]
    panels = steps.shape[-1]
    points = np.hstack([(nodes[:, 1:] + nodes[:, :-1]) / 2, nodes[:, -1:] * _LID])
    field = np.array([points, -points.conj()])[..., None]  # by side, section, point and node
    direct, image = nodes[:, None, :] - field, 1j * (nodes[:, None, :] - field.conj())  # image = −u
    log_image = np.log(image)
    subtended = np.angle(direct[..., 1:] / direct[..., :-1])
    subtended[0, :, range(panels), range(panels)] = np.pi

    # ∫Re f·n_z dl over the contour is Re Σ along·F at the nodes, where F' = f.
    along = -np.diff(-steps.real / steps, prepend=0, append=0)
    log_direct = np.log(np.abs(direct)) + 1j * np.cumsum(np.insert(subtended, 0, 0, axis=-1), axis=-1)
    rankine = ((direct * log_direct + 1j * image * log_image).sum(axis=0) * along).real.sum(axis=-1)
    exponential, principal = _wave_terms(-image, log_image)
    log_image = log_image.sum(axis=0)

    def source(values: np.ndarray) -> np.ndarray:
        return -np.einsum("kspn,sn->ksp", values, along[:, 0]).imag / _KNOTS[:, None, None]

    right = rankine - 2 * source(principal + log_image) + 2j * np.pi * source(exponential)
    matrix = subtended.sum(axis=0) - np.diff(log_image.imag + 2 * principal.imag)
    matrix = matrix + 2j * np.pi * np.diff(exponential.imag)
    adjoint = matrix.conj().swapaxes(-1, -2)
    return np.linalg.solve(adjoint @ matrix, adjoint @ right[..., None])[..., 0]


def _wave_terms(u: np.ndarray, log_of_minus_u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """exp(Ku) and P at every knot, summed over the two sides.

    Both are power series in K but for a logarithm, so all frequencies come from one matrix product.
    """
    powers = np.empty((_TERMS, u.size), dtype=complex)
    powers[0] = 1
    for order in range(1, _TERMS):
        np.multiply(powers[order - 1], u.ravel(), out=powers[order])
    exponential, regular = (_series() @ powers.view(float)).view(complex).reshape(2, len(_KNOTS), *u.shape)
    regular -= exponential * log_of_minus_u
    both = exponential.sum(axis=1)
    return both, regular.sum(axis=1) - both * (np.euler_gamma + np.log(_KNOTS))[:, None, None, None]
