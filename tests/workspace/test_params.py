"""params.yaml means what it says."""

import pytest

from ferrylab.errors import InputError
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import load_params


@pytest.fixture
def load(tmp_path):
    def run(text, encoding="utf-8"):
        (tmp_path / "params.yaml").write_text(text, encoding=encoding)
        return load_params(Workspace(tmp_path))

    return run


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("studies:\n  power:\nstudies:\n  squat:\n", "line 3: studies is given twice, first in line 1"),
        ("files:\n  a.csv: {constants: {hull: A, hull: B}}\n", "line 2: hull is given twice"),
        ("seed: 1\n---\nseed: 2\n", "second document"),
        ("sead: 1\n", "seed may be meant"),
        (
            "files:\n  a.csv: {constant: {hull: A}}\n",
            "a.csv.constant: no such setting.*constants may be meant",
        ),
        ("studies:\n  powr:\n", "power may be meant"),
        ("seed: 1:30\n", "not '1:30'"),
        ("files: &a {x: *a}\n", "refer to themselves"),
        ("seed: [\n", "line 2.*not valid YAML"),
    ],
)
def test_what_would_be_misread_is_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize("name", ["0412", "no", "1:30", "1e3", "1.10", "2024-05-01", "0x1F"])
def test_a_name_stays_as_written(load, name):
    params = load(
        f"files:\n  a.csv:\n    sheet: {name}\n    constants:\n      hull: {name}\n"
        f"    columns:\n      {name}: gt\n"
        f"studies:\n  own:\n    file: a.csv\n    target: {name}\n"
    )
    options = params.read_options("a.csv")
    assert options.sheet == options.constants["hull"] == params.studies["own"]["target"] == name
    assert options.columns == {name: "gt"}


def test_numbers_truths_and_merged_blocks(load):
    params = load(
        "seed: 010\nquick: yes\n"
        "files:\n  a.csv: &model {constants: {lpp_m: 1e2, bank_slope: 1:30}, decimal: ','}\n"
        "  b.csv: {<<: *model, decimal: .}\nstudies:\n  hull: {parent: null, variation_pct: 5e-1}\n"
    )
    assert (params.seed, params.quick) == (10, True)
    assert params.files["b.csv"].constants == {"lpp_m": 100, "bank_slope": "1:30"}
    assert params.files["b.csv"].decimal == "." and params.studies["hull"] == {
        "parent": None,
        "variation_pct": 0.5,
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(load, encoding, capsys):
    assert (
        load("files:\n  a.csv: {constants: {hull: Ærø}}\n", encoding).files["a.csv"].constants["hull"]
        == "Ærø"
    )
    assert ("Save the file as UTF-8" in capsys.readouterr().err) == (encoding == "cp1252")


def test_a_pattern_that_fits_no_file_is_a_warning(load, tmp_path, capsys):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "Run1.DAT").touch()
    load("files:\n  '*.dat':\n  'Run*':\n  wigley3_head_waves.csv:\n")
    (warning,) = capsys.readouterr().err.splitlines()
    assert "'*.dat' fits no file" in warning and "Run1.DAT" in warning
