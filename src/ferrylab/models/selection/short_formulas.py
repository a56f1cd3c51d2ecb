"""Formulas of one term, two terms and so on: power laws and polynomials, by weighted least squares."""

from collections.abc import Sequence
from functools import cache, reduce
from itertools import combinations_with_replacement, groupby
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from ferrylab.formula.expression import Expr, as_expr, total
from ferrylab.models.recipe import TRANSFORMS, Recipe
from ferrylab.models.selection.designs import Design

MOST_TERMS = 7
_MOST_ROWS, _MOST_OFFERED = 2000, 170
_ROWS_FOR_A_TERM = 3
_COLLINEAR = 1e-9
_PLAINER = 0.9  # a term's gain counts so much less for each factor after its first
_ROUNDING = 0.02  # of the RMS miss: how far rounding the constants may move the answers


class ShortFormula(NamedTuple):
    """``transform(target / scale)`` is a constant plus weighted ``terms``, each a product of features."""

    terms: list[tuple[int, ...]]
    weights: np.ndarray
    transform: str
    non_negative: bool

    def answer(self, features: np.ndarray, scale: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            value = TRANSFORMS[self.transform][1](self._learned(features)) * scale
        return np.maximum(value, 0) if self.non_negative else value

    def rounded(self, design: Design) -> "ShortFormula":
        """With the fewest figures that leave the answers as they are."""
        exact = self.answer(design.features, design.scale)
        allowed = max(_ROUNDING * _rms(exact - design.measured), 1e-11 * _rms(exact))
        for figures in range(3, 13):
            short = self._replace(weights=np.array([float(f"{w:.{figures}g}") for w in self.weights]))
            if self.transform == "log":  # it is the factor in front that is printed
                with np.errstate(all="ignore"):
                    short.weights[0] = np.log(float(f"{np.exp(self.weights[0]):.{figures}g}"))
            if _rms(short.answer(design.features, design.scale) - exact) <= allowed:
                return short
        return self

    def expression(self, recipe: Recipe) -> Expr:
        features, scale = [_as_read(*item) for item in recipe.features.items()], as_expr(recipe.scale)
        constant, *weights = self.weights.tolist()
        pairs = list(zip(weights, self.terms, strict=True))
        if self.transform == "log" and abs(constant) < 600:
            return _power_law(constant, pairs, features, scale)
        value = TRANSFORMS[self.transform][1](total([constant, *(_product(*p, features) for p in pairs)]))
        if self.non_negative and self.transform == "identity" and pairs:
            value = np.maximum(value, 0.0)
        return reduce(mul, _factors(scale), value)

    def _learned(self, features: np.ndarray) -> np.ndarray:
        return self.weights[0] + _columns(features, self.terms) @ self.weights[1:]


def short_formulas(design: Design, transform: str, metric: str, products: bool) -> list[ShortFormula]:
    """The best of each length from no term to ``MOST_TERMS``. The last is repeated if terms run out.

    Terms enter one by one. With ``products`` of features on offer, each is then swapped if another is better.
    """
    rows = np.sort(np.random.default_rng(0).permutation(len(design.measured))[:_MOST_ROWS])
    features, scale, measured = (values[rows] for values in design[:3])
    learned, weights = (
        TRANSFORMS[transform][0](measured / scale),
        _weights(measured, scale, transform, metric),
    )
    offered = _offered(features.shape[1], 3 if products else 1)
    table = np.column_stack([_columns(features, offered), learned])
    centre = weights**2 @ table / (weights @ weights)
    centred = (table - centre) * weights[:, None]
    size = np.linalg.norm(centred, axis=0)
    size[size <= 1e-12 * np.linalg.norm(table * weights[:, None], axis=0)] = np.inf
    gram = (centred / size).T @ (centred / size)
    merit = np.array([_PLAINER ** (len(term) - 1) for term in offered])
    kept: list[int] = []
    found = []
    for count in range(MOST_TERMS + 1):
        if 0 < count <= len(measured) // _ROWS_FOR_A_TERM:
            kept += _best_addition(gram, kept, merit)
            for _ in range(len(kept) - 1 if products else 0):
                kept = kept[1:] + _best_addition(gram, kept[1:], merit)
        chosen = sorted(kept)
        slopes = np.linalg.solve(gram[np.ix_(chosen, chosen)], gram[chosen, -1]) * size[-1] / size[chosen]
        constants = np.r_[centre[-1] - slopes @ centre[chosen], slopes]
        terms = [offered[index] for index in chosen]
        found.append(ShortFormula(terms, constants, transform, bool((design.measured >= 0).all())))
    return found


def _weights(measured: np.ndarray, scale: np.ndarray, transform: str, metric: str) -> np.ndarray:
    """How much a miss in what is learned costs in the metric. No row is quite ignored."""
    slope = {"identity": scale, "log": measured, "sqrt": np.sqrt(np.abs(measured * scale))}[transform]
    weights = np.abs(slope / measured if metric == "mape_pct" else slope)
    return weights / weights.mean() + 0.1


@cache
def _offered(count: int, degree: int) -> list[tuple[int, ...]]:
    terms: list[tuple[int, ...]] = [(index,) for index in range(count)]
    for order in range(2, degree + 1):
        more = list(combinations_with_replacement(range(count), order))
        if len(terms) + len(more) > _MOST_OFFERED:
            return terms + [(index,) * power for power in range(order, degree + 1) for index in range(count)]
        terms += more
    return terms


def _columns(features: np.ndarray, terms: Sequence[tuple[int, ...]]) -> np.ndarray:
    padded = np.column_stack([features, np.ones(len(features))])
    first, second, third = np.array([(*term, -1, -1)[:3] for term in terms], dtype=int).reshape(-1, 3).T
    return padded[:, first] * padded[:, second] * padded[:, third]


def _best_addition(gram: np.ndarray, kept: list[int], merit: np.ndarray) -> list[int]:
    """The term that explains most of what ``kept`` leave, if any does. The target is the last column."""
    known = gram[kept]
    solved = np.linalg.solve(known[:, kept], known)
    left, shared = gram.diagonal() - (known * solved).sum(axis=0), gram[-1] - known[:, -1] @ solved
    gains = np.where(left > _COLLINEAR, shared**2 / np.maximum(left, _COLLINEAR), 0)[:-1] * merit
    return [int(gains.argmax())] if gains.max() > 1e-14 else []


def _as_read(name: str, feature: Any) -> Expr:
    """A worked-out feature goes by its name. A logarithm is plain enough as it is."""
    expr = as_expr(feature)
    return expr.named(name) if expr.operands and expr.op != "log" and not expr.label else expr


def _factors(scale: Expr) -> list[Expr]:
    """A short product as its factors, and anything longer as one step."""
    if scale.label or not scale.operands:
        return [] if scale.args == (1.0,) else [scale]
    if scale.op == "multiply" and all(_is_plain(factor) for factor in scale.operands):
        return scale.operands
    return [scale.named("scale")]


def _is_plain(expr: Expr) -> bool:
    return all(operand.label or not operand.operands for operand in expr.operands)


def _power_law(
    constant: float, pairs: list[tuple[float, tuple[int, ...]]], features: list[Expr], scale: Expr
) -> Expr:
    """exp(b·ln x) is written as x to the power b."""
    value, rest = as_expr(float(f"{np.exp(constant):.12g}")), []
    for weight, term in pairs:
        if len(term) == 1 and features[term[0]].op == "log":
            value = value * features[term[0]].args[0] ** weight
        else:
            rest.append(_product(weight, term, features))
    value = reduce(mul, _factors(scale), value)
    return value * np.exp(total(rest)) if rest else value


def _product(weight: Any, term: tuple[int, ...], features: list[Expr]) -> Expr:
    for index, repeats in groupby(term):
        power = len(list(repeats))
        weight = weight * (features[index] if power == 1 else features[index] ** power)
    return weight


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))
