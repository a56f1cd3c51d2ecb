"""What the squat study compares, and where its answers hold."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ferrylab.design.particulars import LPP_ASSUMPTION, LPP_OVER_LOA
from ferrylab.formula.brief import Known
from ferrylab.formula.expression import column
from ferrylab.formula.program import Formula, Input
from ferrylab.models.recipe import Recipe
from ferrylab.models.selection.domain import Domain, Limit
from ferrylab.models.selection.problem import Problem
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.shallow_water import printed, squat, tuck
from ferrylab.naval.shallow_water.limits import METHODS
from ferrylab.studies.families import FAMILIES, make_estimator, standard_recipes

PASSAGE = squat.Passage(*(column(field.name) for field in fields(squat.Passage)))
WALLS = tuple(
    wall.named(name) for wall, name in zip(tuck.wall_distances_m(PASSAGE), ("y_1", "y_2"), strict=True)
)
TUCK, TUCK_COLUMN = "Tuck", "tuck_squat_m"
_GLOSSARY = {
    TUCK: Known(TUCK_COLUMN, "Tuck's squat, from `ferrylab squat --method tuck`, with `--offsets` if known"),
    "Huuska": Known("huuska_squat_m", "the squat by Huuska's formula, from `ferrylab squat --method huuska`"),
    "y_1": Known(
        "y_1", "the distance in m from the ship's centre line to one wall, or to a bank's mean line"
    ),
    "y_2": Known("y_2", "that to the other wall"),
}
_PAPER_FEATURES = {
    "C_B": PASSAGE.block_coefficient,
    "delta": PASSAGE.relative_clearance,
    "Fn_h": PASSAGE.depth_froude,
}
_SET_SHAPES = ("triangular", "trapezoidal", "bell", "gaussian")
_GMDH_DEPTHS = (2, 3, 4)
# On few conditions the freer families take time and gain nothing, so only the stiff ones correct Tuck.
AMPLE_CONDITIONS = 30
_LINEAR_CORRECTIONS = (f"linear on {TUCK}", "linear on Huuska")
_STIFF, _PAPERS = ("linear", "RBF", "Gaussian process"), ("ANFIS", "GMDH")
_TOO_FREE = f"Below {AMPLE_CONDITIONS} conditions, ANFIS and GMDH on Tuck are shown but not chosen."

# Column: how it enters a model, without dimension so that Froude's law still holds.
_SET_UP = {
    "lateral_position_m": ("y_over_B", column("lateral_position_m") / PASSAGE.beam_m),
    "propeller_rate_1_s": (
        "nT_over_V",
        column("propeller_rate_1_s") * PASSAGE.draught_m / np.maximum(PASSAGE.speed_m_s, 1e-6),
    ),
}

OPEN_WATER_M = 1e9  # a formula holds finite numbers only
_LEAST_SET_UP_RANGE = 0.1
_HEAVY_LOADING = 5.0  # n·T/V: an advance ratio near 0.3
_TEACHING_SPREAD = 0.03  # of C_B: less than this is one hull at several draughts

# Quantity: its expression, and the share by which a case may lie beyond the tested values.
_FORM = {
    "C_B": (PASSAGE.block_coefficient, 0.02),
    "L/B": (PASSAGE.lpp_m / PASSAGE.beam_m, 0.05),
    "B/T": (PASSAGE.beam_m / PASSAGE.draught_m, 0.05),
    "width of influence over canal width": (
        np.maximum(PASSAGE.width_of_influence_m / PASSAGE.mean_width_m, 1.0),
        0.05,
    ),
}


class _SquatProblem(Problem):
    """Its domain judges depth and speed together, and holds the hull's form near those that were tested."""

    def choose(self, options: Mapping[Recipe, np.ndarray]) -> list[str]:
        """On few conditions the best score is mostly luck, so it must clearly beat the linear corrections."""
        chosen = super().choose(options)
        if not chosen or self.table.condition.nunique() >= AMPLE_CONDITIONS:
            return chosen
        by_name = {recipe.name: predicted for recipe, predicted in options.items()}
        best = np.mean([by_name[name] for name in chosen], axis=0)
        judge = self.judge(np.isfinite(best))
        linear = judge.ranked({name: by_name[name] for name in _LINEAR_CORRECTIONS if name in by_name})[:1]
        return linear if linear and not judge.clearly_worse(by_name[linear[0]], best) else chosen

    def fit_domain(self) -> Domain:
        domain = super().fit_domain()
        form = []
        for name, (expr, margin) in _FORM.items():
            if name in (self.domain or {}):
                continue
            formula = Formula.of(expr, self.inputs, name)
            tested = formula(self.table[self.folded])
            form.append(
                Limit(formula, float(tested.min() * (1 - margin)), float(tested.max() * (1 + margin)))
            )
        return Domain((*domain.limits, *form), domain.cloud)


def squat_problem(runs: pd.DataFrame, target: str, extra_inputs: Sequence[str], **judging: Any) -> Problem:
    """``judging`` holds the fields of a ``Problem`` that the protocol decides."""
    domain = {"h/T": PASSAGE.depth_ratio, "Fn_h": PASSAGE.depth_froude}
    if runs.hull.nunique() > 2:
        domain |= {name: _FORM[name][0] for name in ("C_B", "L/B") if _varies(_FORM[name][0], runs)}
    domain |= _extra_features(extra_inputs)
    inputs = _inputs(runs, extra_inputs)
    return _SquatProblem(runs, target, inputs, kind="squat", domain=domain, glossary=_GLOSSARY, **judging)


def _varies(expr: Any, runs: pd.DataFrame) -> bool:
    values = Formula.of(expr, _inputs(runs, ()))(runs)
    return bool(values.max() > 1.05 * values.min())


def _inputs(runs: pd.DataFrame, extra_inputs: Sequence[str]) -> list[Input]:
    declared = [
        Input("lpp_m", "m", LPP_OVER_LOA * column("loa_m"), LPP_ASSUMPTION),
        *(Input(name, "m") for name in ("loa_m", "beam_m", "draught_m", "water_depth_m")),
        Input("block_coefficient"),
        Input("speed_m_s", "m/s", KNOT_M_S * column("speed_kn")),
        Input("speed_kn", "kn"),
        Input("channel_width_m", "m", OPEN_WATER_M, "open water"),
        Input("bank_slope", "", 0.0),
        Input("lateral_position_m", "m", 0.0, "on the centre line"),
        Input("side_bank_toe_m", "m", OPEN_WATER_M),
        Input("side_bank_slope", "", 0.0),
        Input("side_bank_height_m", "m", OPEN_WATER_M),
        Input(TUCK_COLUMN, "m", 0.0, "the tested hull's form in Tuck's theory"),
        Input("propeller_rate_1_s", "1/s", 0.0, "towed: a turning propeller adds squat"),
    ]
    inputs = {name: Input(name) for name in extra_inputs} | {item.name: item for item in declared}
    typical = runs.drop(columns=TUCK_COLUMN, errors="ignore").reindex(columns=list(inputs))
    typical = typical.iloc[np.argsort(runs.depth_froude)[len(runs) // 2]]
    return [
        replace(item, example=float(typical[name])) if pd.notna(typical[name]) else item
        for name, item in inputs.items()
    ]


def features_with(extra_inputs: Sequence[str]) -> dict[str, Any]:
    return _PAPER_FEATURES | _extra_features(extra_inputs)


def _extra_features(names: Sequence[str]) -> dict[str, Any]:
    return dict(_SET_UP.get(name, (name, column(name))) for name in names)


def is_scale_free(extra_inputs: Sequence[str]) -> bool:
    return set(extra_inputs) <= set(_SET_UP)


def varied_set_up(runs: pd.DataFrame) -> list[str]:
    """The set-up columns in which the runs differ by more than noise."""
    inputs = _inputs(runs, ())
    return [
        name
        for name, (_, expr) in _SET_UP.items()
        if np.ptp(Formula.of(expr, inputs)(runs)) > _LEAST_SET_UP_RANGE
    ]


def paper_families(
    features: Mapping[str, Any],
    scale: Any,
    seed: int,
    quick: bool,
    settings: Mapping[str, Mapping[str, Any]] = {},
) -> list[Recipe]:
    """ANFIS with each shape of set, and GMDH at each depth. ``settings`` are further ones, by family."""
    variants: list[tuple[str, str, dict[str, Any]]] = [
        *(("ANFIS", shape, {"membership": shape}) for shape in _SET_SHAPES),
        *(("GMDH", f"{depth} layers", {"n_layers": depth}) for depth in _GMDH_DEPTHS),
    ]
    return [
        Recipe(
            f"{family} {label}",
            make_estimator(family, seed, quick, **own, **settings.get(family, {})),
            features,
            scale,
        )
        for family, label, own in variants
    ]


def learned_recipes(
    runs: pd.DataFrame,
    extra_inputs: Sequence[str],
    set_up: Sequence[str],
    seed: int,
    quick: bool,
    theory: Any = None,
) -> list[Recipe]:
    """The families for S* itself, and for the factor by which Tuck's ``theory`` or Huuska's formula is out.

    Those bring the square law in speed and the effect of hull form and blockage, which a few runs cannot
    teach. The factor also depends on the ``set_up`` columns, and on C_B only if the runs span enough of it.
    """
    features, depth = features_with(extra_inputs), PASSAGE.water_depth_m
    others = [
        r for r in standard_recipes(features, seed, quick, scale=depth) if r.name not in ("ANFIS", "GMDH")
    ]
    direct = [*paper_families(features, depth, seed, quick), *others]
    # Levelled off, so that a position or a loading beyond the runs cannot drive the factor without bound.
    levelled = {name: np.tanh(expr) for name, expr in _extra_features(set_up).items() if name not in features}
    features = features | {f"tanh_{name}": expr for name, expr in levelled.items()}
    if np.ptp(runs.block_coefficient) < _TEACHING_SPREAD:
        features = {name: expr for name, expr in features.items() if name != "C_B"}
    # Boosted trees would make the factor, and so the squat, jump from one speed to the next.
    left_out = ("gradient boosting", *(("FRBF", "PSO-FRBF", "GMDH", "RBF", "LM network") if quick else ()))
    families = [name for name in FAMILIES if name not in left_out]

    def correcting(name: str, scale: Any, inputs: Mapping[str, Any], chosen: Sequence[str]) -> list[Recipe]:
        return standard_recipes(
            inputs, seed, quick, f" on {name}", families=chosen, scale=scale, transform="log"
        )

    huuska = squat.huuska(PASSAGE).named("Huuska")
    if theory is None:
        return direct + correcting("Huuska", huuska, features, families)
    on_huuska = correcting("Huuska", huuska, features, ["linear"])
    on_tuck = partial(correcting, TUCK, theory, _left_by_theory(features))
    if runs.condition.nunique() >= AMPLE_CONDITIONS:
        return [*direct, *on_huuska, *on_tuck(families)]
    stiff, shown = (on_tuck([name for name in families if name in kind]) for kind in (_STIFF, _PAPERS))
    return [*direct, *on_huuska, *stiff, *(replace(r, role="reference", note=_TOO_FREE) for r in shown)]


def _left_by_theory(features: Mapping[str, Any]) -> dict[str, Any]:
    """The set-up as it bears on what Tuck's theory leaves out, in terms that mean the same in any fairway.

    The position counts as nearness to one wall rather than the other. A propeller's suction still grows at
    the loadings of shallow water, so it levels off later. The theory already has the depth.
    """
    recast = {
        "tanh_y_over_B": ("off_centre", abs(PASSAGE.beam_m / WALLS[0] - PASSAGE.beam_m / WALLS[1])),
        "tanh_nT_over_V": ("propeller", _SET_UP["propeller_rate_1_s"][1] / _HEAVY_LOADING),
    }
    kept = {name: expr for name, expr in features.items() if name not in (*recast, "delta")}
    return kept | {label: np.tanh(expr) for name, (label, expr) in recast.items() if name in features}


def fixed_recipes(per: Any = None, theory: Any = None) -> list[Recipe]:
    """The formulas, Tuck's ``theory`` and the paper's printed models: in metres, or divided by ``per``."""
    printed_models = {
        "ANFIS": printed.anfis,
        "GMDH": printed.gmdh,
        "regression": printed.regression,
    }
    paper_inputs = [expr.named(name) for name, expr in _PAPER_FEATURES.items()]
    recipes = [
        Recipe(method.title, scale=method.formula(PASSAGE), role="baseline") for method in METHODS.values()
    ]
    recipes += [] if theory is None else [Recipe(TUCK, scale=theory, role="baseline")]
    recipes += [
        Recipe(
            f"printed {name}",
            scale=model(*paper_inputs) * PASSAGE.water_depth_m,
            role="reference",
            note=printed.WARNING,
        )
        for name, model in printed_models.items()
    ]
    return recipes if per is None else [replace(recipe, scale=recipe.scale / per) for recipe in recipes]
