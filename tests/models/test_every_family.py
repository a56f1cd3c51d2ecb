"""What every estimator promises, whatever its method."""

import json
import math
import subprocess
import sys
from functools import cache, reduce

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils.estimator_checks import check_dataframe_column_names_consistency, check_estimator

from ferrylab.errors import InputError
from ferrylab.formula.expression import OPERATIONS
from ferrylab.models import (
    ANFISRegressor,
    FlexibleRBFRegressor,
    GMDHRegressor,
    LMNetworkRegressor,
    RBFRegressor,
    StepwiseRegressor,
    load_model,
)
from ferrylab.models.baselines import BoostingBaseline, GaussianProcessBaseline

DEFAULTS = {
    "stepwise": StepwiseRegressor(degree=2),
    "network": LMNetworkRegressor(),
    "anfis": ANFISRegressor(),
    "gmdh": GMDHRegressor(),
    "rbf": RBFRegressor(),
    "frbf": FlexibleRBFRegressor(trainer="gradient"),
    "pso-frbf": FlexibleRBFRegressor(trainer="pso"),
    "boosting": BoostingBaseline(),
    "gaussian process": GaussianProcessBaseline(),
}
VARIANTS = {
    "deep sigmoid": LMNetworkRegressor((5, 7, 5), "sigmoid", "sigmoid", "early_stopping"),
    "bell": ANFISRegressor("bell", n_sets=3, shrinkage=0.01),
    "triangular": ANFISRegressor("triangular", overlap=1, shrinkage=0.01),
    "trapezoidal clusters": ANFISRegressor("trapezoidal", partition="cluster"),
    "backprop": ANFISRegressor(learning="backprop"),
    "classical gmdh": GMDHRegressor(2, solver="svd", refine=False),
}
MODELS = DEFAULTS | VARIANTS
SHORT = {"epochs": 3, "generations": 1, "max_layers": 2, "max_iter": 10, "n_restarts": 1, "n_estimators": 20}

every_default = pytest.mark.parametrize("name", DEFAULTS)
every_model = pytest.mark.parametrize("name", MODELS)
pytestmark = pytest.mark.filterwarnings("ignore:No fuzzy rule fires")

# Python's own functions raise where NumPy's would only warn, as a spreadsheet's do.
STRICT = {
    **{name: getattr(math, name) for name in ("exp", "log", "sqrt", "tanh")},
    "power": math.pow,
    "divide": lambda above, below: float(above) / float(below),
    "add": lambda *terms: reduce(float.__add__, map(float, terms)),
}


def ships(count, seed=0):
    """Synthetic ships whose power follows an Admiralty law, with 3 % noise."""
    rng = np.random.default_rng(seed)
    length, speed = rng.uniform(80, 220, count), rng.uniform(15, 28, count)
    table = pd.DataFrame({"lpp_m": length, "dwt_t": 0.2 * length**2 * rng.lognormal(0, 0.2, count)})
    return table.assign(speed_kn=speed), length**2 * speed**3 / 12_000 * rng.lognormal(0, 0.03, count)


X, POWER = ships(60)
NEW, NEW_POWER = ships(200, seed=1)


def make(name, **wanted):
    model = clone(MODELS[name])
    offered = model.get_params()
    return model.set_params(**{k: v for k, v in {"random_state": 0, **wanted}.items() if k in offered})


@cache
def fitted(name):
    return make(name).fit(X, POWER)


def strictly(formula, row):
    known = dict(row)

    def value(node):
        if node.op in ("column", "step"):
            return known[node.args[0]]
        if node.op == "number":
            return node.args[0]
        result = float(STRICT.get(node.op, OPERATIONS[node.op])(*map(value, node.args)))
        assert math.isfinite(result)
        return result

    for label, step in formula.steps.items():
        known[label] = value(step)
    return value(formula.result)


@every_default
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
def test_passes_scikit_learns_checks(name):
    check_estimator(make(name, **SHORT))
    check_dataframe_column_names_consistency(name, make(name, **SHORT))


@every_model
def test_learns_a_power_law_from_raw_units(name):
    assert fitted(name).score(NEW, NEW_POWER) > 0.9


# Boosting is scikit-learn's own, which breaks ties between splits by rounding error.
@pytest.mark.parametrize("name", [name for name in MODELS if name != "boosting"])
def test_gives_the_same_answer_in_other_units(name):
    def convert(table):
        return table * [1 / 0.3048, 1000, 0.5144] + [0, 0, 273.15]

    other = make(name).fit(convert(X), POWER * 1341.022)
    np.testing.assert_allclose(other.predict(convert(NEW)) / 1341.022, fitted(name).predict(NEW), rtol=1e-7)


@every_model
def test_a_constant_column_changes_nothing(name):
    padded = make(name).fit(X.assign(hulls=0.1)[["hulls", *X]], POWER)
    asked = NEW.assign(hulls=2.0)[["hulls", *X]]
    np.testing.assert_allclose(padded.predict(asked), fitted(name).predict(NEW), rtol=1e-9)
    np.testing.assert_allclose(padded.formula()(asked), padded.predict(asked), rtol=1e-9)


@every_default
def test_a_constant_target_is_its_own_model(name):
    model = make(name).fit(X, np.full(len(X), 7.5))
    assert (type(model).from_json(model.to_json()).predict(NEW) == 7.5).all()
    assert model.describe().startswith("y = 7.5")


@every_default
def test_copes_with_25_rows_and_a_repeated_column(name):
    model = make(name).fit(X[:25].assign(lpp_ft=X.lpp_m / 0.3048), POWER[:25])
    assert model.score(NEW.assign(lpp_ft=NEW.lpp_m / 0.3048), NEW_POWER) > (
        0.7 if name == "boosting" else 0.85
    )


@every_model
@pytest.mark.parametrize("rows", [2, 3, 6])
def test_a_handful_of_rows_gives_finite_answers(name, rows):
    assert np.isfinite(make(name, **SHORT).fit(X[:rows], POWER[:rows]).predict(NEW)).all()


@every_default
def test_takes_group_labels_of_any_kind(name):
    classes = pd.Series([f"class {row // 3}" if row < 45 else None for row in range(len(X))])
    numbers = [99 - row // 3 if row < 45 else row for row in range(len(X))]
    by_text, by_number = (make(name, **SHORT).fit(X, POWER, groups=groups) for groups in (classes, numbers))
    np.testing.assert_array_equal(by_text.predict(NEW), by_number.predict(NEW))
    with pytest.raises(ValueError, match="inconsistent numbers of samples"):
        make(name).fit(X, POWER, groups=numbers[1:])


@every_model
def test_repeats_from_a_seed_and_forgets_an_earlier_fit(name):
    again = make(name).fit(X.iloc[:9, :2], POWER[:9]).fit(X, POWER)
    assert again.to_json() == fitted(name).to_json()


@every_model
def test_round_trips_through_a_file(name, tmp_path):
    model = fitted(name)
    model.save(tmp_path / "model.json")
    loaded = load_model(tmp_path / "model.json")
    assert (type(loaded), loaded.get_params()) == (type(model), model.get_params())
    assert loaded.describe() == model.describe()
    np.testing.assert_array_equal(loaded.predict(NEW), model.predict(NEW))


@every_model
def test_the_formula_equals_predict_inside_the_data_and_far_outside(name):
    model, formula = fitted(name), fitted(name).formula()

    @given(st.lists(st.floats(-1e6, 1e6) | st.floats(0.5, 1.5), min_size=3, max_size=3))
    def check(factors):
        row = X[:1] * factors
        assert strictly(formula, row.iloc[0]) == pytest.approx(model.predict(row)[0], rel=1e-10, abs=1e-6)

    check()
    np.testing.assert_allclose(formula(X), model.predict(X), rtol=1e-11, atol=1e-7)


@every_default
def test_column_names_are_respected(name):
    model = fitted(name)
    assert "speed_kn" in model.describe()
    assert "knots" in model.describe(["metres", "tonnes", "knots"])
    with pytest.raises(ValueError, match="same order"):
        model.predict(NEW[NEW.columns[::-1]])
    with pytest.raises(InputError, match="3 inputs, but 2"):
        model.describe(["metres", "tonnes"])
    with pytest.raises(NotFittedError):
        make(name).describe()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda saved: json.dumps({**saved, "format_version": 99}), "format 99.*Upgrade"),
        (lambda saved: json.dumps({**saved, "family": "Unknown"}), "not a whole saved model"),
        (lambda saved: json.dumps({**saved, "fitted": {}}), "not a whole saved model"),
        (lambda saved: json.dumps(saved)[:200], "not a whole saved model"),
    ],
)
def test_a_spoilt_file_is_refused_by_name(tmp_path, spoil, message):
    path = tmp_path / "spoilt.json"
    path.write_text(spoil(json.loads(fitted("gmdh").to_json())), encoding="utf-8")
    with pytest.raises(InputError, match=f"spoilt.json.*{message}"):
        load_model(path)


def test_one_family_does_not_read_anothers_file():
    with pytest.raises(InputError, match=r"GMDHRegressor.*load_model"):
        ANFISRegressor.from_json(fitted("gmdh").to_json())


def test_importing_the_package_leaves_scikit_learn_unloaded():
    code = "import sys, ferrylab.models; sys.exit('sklearn' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
