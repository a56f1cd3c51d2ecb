import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import yaml

import ferrylab
from ferrylab.design.assessment.terms import domain_in_words, without_names
from ferrylab.errors import InputError

FERRY = {"name": "<b>A</b>", "lpp_m": 170, "beam_m": 27, "draught_m": 6.125, "dwt_t": 5000, "speed_kn": 22}


@pytest.fixture
def file(tmp_path):
    (tmp_path / "c.yaml").write_text(
        yaml.safe_dump(FERRY | {"water_depth_m": 9, "shallow_speed_kn": 15}), encoding="utf-8"
    )
    return tmp_path / "c.yaml"


def test_importing_the_package_loads_no_library():
    script = "import sys, ferrylab; assert 'assess' in dir(ferrylab); assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.slow
def test_every_form_of_input_gives_the_commands_answer(cli, file):
    (row,) = cli("assess", file, "--format", "json").rows
    concept = FERRY | {"water_depth_m": np.float64(9), "shallow_speed_kn": np.int64(15), "gt": np.nan}
    frame = pd.DataFrame([concept])
    for given in (concept, [concept], frame.set_index("name"), frame.iloc[0], str(file)):
        answer = ferrylab.assess(given)
        for name in ("name", "compliance_margin_pct", "required_power_kw", "squat_m", "warnings"):
            assert answer[name].tolist() == pytest.approx([row[name]])
    assert answer.nearest["name"].tolist() == [ship["name"] for ship in row["nearest"]]
    assert "&lt;b&gt;A" in answer._repr_html_()
    assert "Fails EEDI phase 3" in repr(answer)


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        ([FERRY, FERRY | {"water_dept_m": 9}], {}, "^concept 2: .*Did you mean water_depth_m"),
        (FERRY | {"beam_m": 270}, {}, "concepts, row 1: beam_m 270 is outside"),
        (FERRY | {"beam_m": object()}, {}, "Give a number"),
        ([], {}, "Give a mapping"),
        (170, {}, "Give a mapping"),
        (FERRY, {"workspace": "."}, "no workspace"),
        (FERRY, {"vary": {"lpp_m": (150, 200)}}, "and a count"),
    ],
)
def test_bad_input_is_named(given, options, message):
    with pytest.raises(InputError, match=message):
        ferrylab.assess(given, **options)


def test_a_newcomer_gets_a_short_answer_and_the_rest_on_request(cli, file):
    short, full = cli("assess", file), cli("assess", file, "--detail")
    lines = short.out.splitlines()
    assert lines[1].split()[:2] == ["Verdict", "Fails"]
    assert len(lines) <= 13
    assert short.out.count("Warning") == 3 < full.out.count("Warning")
    assert "`ferrylab init` and `ferrylab run` would add" in short.err
    assert "more warning" in short.err
    for caption in ("Nearest real ferries", "Squat by formula", "Assumed"):
        assert caption in full.out
        assert caption not in short.out


def test_names_become_a_designers_words():
    reason = "length_over_beam 3.191 is outside 4.012 to 8.337; lpp_m 75 is too low"
    assert domain_in_words(reason) == "L/B 3.19 is outside 4.01 to 8.34; Lpp 75 is too low"
    text = "state main_power_kw or gt, as in data/beam_m.csv and my_hull"
    assert without_names(text) == "state installed power or gross tonnage, as in data/beam_m.csv and my_hull"


def test_an_answer_takes_a_position_that_numpy_found():
    answer = ferrylab.assess([FERRY, FERRY | {"name": "slow", "speed_kn": 18}])
    assert answer[np.argmin(answer["required_power_kw"])].figures["name"] == "slow"
