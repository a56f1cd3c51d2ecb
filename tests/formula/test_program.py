import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ferrylab.formula import Formula, Input, column, is_text, total


def awkward(x, y):
    shared = np.tanh(x - 2 * y)
    return np.where(x > y, shared**2, -shared) + np.clip(1 / (1 + abs(y)), 0.2, 0.8) - np.sqrt(np.exp(shared))


@given(st.floats(-50, 50), st.floats(-50, 50))
def test_a_traced_function_gives_the_functions_value_also_after_saving(x, y):
    formula = Formula.of(awkward(column("x"), column("y")))
    saved = Formula.from_dict(json.loads(json.dumps(formula.to_dict())))
    table = pd.DataFrame({"x": [x], "y": [y]})
    for version in (formula, saved, Formula.of(saved.expression)):
        assert version(table)[0] == pytest.approx(awkward(x, y), rel=1e-14, abs=1e-15)


def test_defaults_fill_empty_cells_and_a_gap_gives_no_answer():
    inputs = [Input("lpp", default=0.9 * column("loa")), Input("unused")]
    formula = Formula.of(np.maximum(column("lpp"), 0) + is_text("kind", "Max"), inputs)
    table = pd.DataFrame({"lpp": [100, None, None], "loa": [1, 200, None], "kind": [" MAX", None, "max"]})
    np.testing.assert_allclose(formula(table), [101, 180, np.nan])
    assert {item.name for item in formula.inputs} == {"lpp", "loa", "kind"}


def test_shared_work_is_a_step_so_that_deep_formulas_stay_small():
    value = column("x")
    for _ in range(200):
        value = (value + value) / 2
    formula = Formula.of(total([value, 1]))
    assert len(json.dumps(formula.to_dict())) < 20_000
    assert formula(pd.DataFrame({"x": [3.0]}))[0] == 4


def test_labels_never_hide_an_input_or_each_other():
    x = column("x")
    formula = Formula.of((x + 1).named("x") * (x + 2).named("x"))
    assert list(formula.steps) == ["x_2", "x_3"]
    assert formula(pd.DataFrame({"x": [1.0]}))[0] == 6


def test_a_saved_formula_may_hold_only_known_operations():
    saved = {**Formula.of(column("x")).to_dict(), "result": ["eval", 1.0]}
    with pytest.raises(ValueError, match="unknown operation"):
        Formula.from_dict(saved)
