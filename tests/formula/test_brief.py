import numpy as np
import pandas as pd
import pytest

from ferrylab.formula import Formula, Input, column
from ferrylab.formula.brief import Known, brief_text, without_slight_steps


def test_a_known_quantity_prints_by_name_and_the_formula_stays_whole():
    ratio, inner = column("beam_m") / column("depth"), np.tanh(column("width")).named("inner")
    theory = (inner + np.sqrt(inner)).named("theory")
    size = (column("beam_m") ** (2 / 3)).named("size")
    inputs = [Input("beam_m", "m"), Input("depth", "ft"), Input("width", "yd")]
    formula = without_slight_steps(
        Formula.of(2 * size * theory * np.exp(ratio + ratio**2), inputs, "s_m", "m")
    )
    assert brief_text(formula, {"theory": Known("S_0", "from the tables")}).splitlines() == [
        "s_m = 2 * size * S_0 * exp(beam_m / depth + (beam_m / depth)^2)",
        "where",
        "  size = beam_m^(2/3)",
        "  S_0 is from the tables",
        "  depth is in ft",
    ]
    case = pd.DataFrame({"beam_m": [8.0], "depth": [8.0], "width": [50.0]})
    assert formula(case) == pytest.approx([2 * 4 * 2 * np.e**2])
