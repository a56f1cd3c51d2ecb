import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ferrylab.errors import InputError
from ferrylab.formula import Formula, Input, column
from ferrylab.models.predictor import Predictor
from ferrylab.models.selection.conformal import Interval
from ferrylab.models.selection.domain import Domain

RNG = np.random.default_rng(0)
LENGTH = RNG.uniform(50, 200, 300)
SHIPS = pd.DataFrame({"length": LENGTH, "beam": LENGTH / 6 * RNG.lognormal(0, 0.05, 300)})
INPUTS = [Input("length", "m", 0.9 * column("loa"), "length from LOA"), Input("beam", "m")]


def domain_of(table):
    return Domain.fit(table, {name: column(name) for name in table}, INPUTS)


@pytest.fixture
def predictor():
    formula = Formula.of(column("length") * column("beam"), INPUTS, "area", "m2")
    return Predictor("product", formula, Interval(np.log(2), relative=True), domain_of(SHIPS))


def test_inputs_are_judged_together():
    cases = pd.DataFrame({"length": [120, 190, 400], "beam": [20, 12, 66]})
    usual, slender, long = domain_of(SHIPS).reasons(cases)
    assert usual == ""
    assert "for the other inputs" in slender
    assert long.startswith("length 400 is outside")


def test_a_hole_in_the_data_is_outside():
    angle = np.linspace(0, 2 * np.pi, 200)
    ring = pd.DataFrame({"x": np.cos(angle), "y": np.sin(angle)})
    assert "no case in the data" in domain_of(ring).reasons(pd.DataFrame({"x": [0.0], "y": [0.0]}))[0]


def test_a_constant_column_admits_only_its_value():
    domain = domain_of(SHIPS.assign(fullness=0.65))
    same, other = domain.reasons(pd.DataFrame({"length": 120, "beam": 20, "fullness": [0.65, 0.7]}))
    assert (same, other.startswith("fullness")) == ("", True)


@given(st.floats(1e-6, 1e6), st.floats(30, 260), st.floats(5, 45))
def test_the_domain_is_the_same_in_any_unit(factor, length, beam):
    case = pd.DataFrame({"length": [length], "beam": [beam]})
    assert bool(domain_of(SHIPS).reasons(case)[0]) == bool(
        domain_of(SHIPS * factor).reasons(case * factor)[0]
    )


def test_each_row_gets_an_answer_or_a_reason(predictor, tmp_path):
    predictor.save(tmp_path / "model.json")
    cases = pd.DataFrame({"length": [120, None, 120], "loa": [None, 100, None], "beam": [20, 15, None]})
    answers = Predictor.load(tmp_path / "model.json").predict(cases)
    expected = [[2400, 1200, 4800], [1350, 675, 2700], [np.nan] * 3]
    np.testing.assert_allclose(answers[["prediction", "lower", "upper"]], expected)
    assert answers["in_domain"].tolist() == [True, True, False]
    assert answers["assumptions"].tolist() == ["", "length from LOA", ""]
    assert answers["reason"].tolist() == ["", "", "beam is missing"]


def test_a_file_from_a_newer_version_is_refused(predictor, tmp_path):
    (tmp_path / "model.json").write_text(json.dumps({**predictor.to_dict(), "format_version": 99}))
    with pytest.raises(InputError, match="newer"):
        Predictor.load(tmp_path / "model.json")


def test_only_a_model_that_the_first_format_would_misread_is_saved_in_the_second(predictor):
    spread = Formula.of(100 / column("length"), INPUTS, "spread")
    ship = pd.DataFrame({"length": [50.0], "beam": [8.0]})
    for interval, version, ends in (
        (predictor.interval, 2, [100, 1600]),
        (Interval(5.0), 1, [390, 410]),
    ):
        saved = replace(predictor, interval=interval, spread=spread).to_dict()
        assert saved["format_version"] == version
        assert Predictor.from_dict(saved).predict(ship).loc[0, ["lower", "upper"]].tolist() == pytest.approx(
            ends
        )
    assert predictor.to_dict()["format_version"] == 1
