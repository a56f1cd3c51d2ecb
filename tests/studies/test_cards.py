import pytest

from ferrylab.studies.cards import card_of, in_millimetres
from ferrylab.studies.result import Candidate, Picture, Section, StudyResult


def result(metric=None, **fields):
    candidate = metric and Candidate(name="m", path="m.json", recipe={}, metric=metric, score=1)
    return StudyResult(title="T", headline="The headline.", candidate=candidate, **fields)


def test_a_card_has_one_figure_one_picture_and_one_limit():
    pictures = [Picture(path=path, caption="") for path in ("funnel.png", "predicted_against_measured.png")]
    sections = [Section(title="S", blocks=pictures)]
    metrics = {"mape_pct": 20.33, "mae": 0.000994}
    card = card_of(result("mape_pct", metrics=metrics, sections=sections, limits=["One hull.", "Few."]), "m")
    assert (card.figure, card.picture, card.limit) == ("20 %", pictures[1], "One hull.")
    assert "or 0.99 mm" in card.meaning


@pytest.mark.parametrize(
    ("metric", "metrics", "start"),
    [
        ("rmse", {"rmse": 4030.1}, "4,000 kW RMS error"),
        ("loo_error", {"loo_error": 0.0861, "nested_error": None}, "8.6 % mean error"),
        (None, {"resistance_cut_pct": -1.26}, "1.3 % more resistance"),
        (None, {"mape_pct": 3.0}, " The headline."),
    ],
)
def test_each_kind_of_study_has_its_figure(metric, metrics, start):
    card = card_of(result(metric, metrics=metrics), "kW")
    assert f"{card.figure} {card.meaning}".startswith(start)


def test_only_small_lengths_become_millimetres():
    assert in_millimetres("(0.001 m; 0.00148 m)") == "(1.0 mm; 1.5 mm)"
    others = "0.002 m/s, 0.003 m², 10.004 m, 0.05 m, 0.001 mm"
    assert in_millimetres(others) == others
