import subprocess

import pandas as pd
import pytest
import yaml
from stack import CHECKOUT, call, edit_params

from ferrylab.errors import InputError
from ferrylab.files import replacing, replacing_folder
from ferrylab.io.writing import csv_text
from ferrylab.sample import SAMPLE_DATA
from ferrylab.tasks.versioning import version_data
from ferrylab.workspace.champions import Decision, predecessor
from ferrylab.workspace.create import create_workspace, workspace_files
from ferrylab.workspace.data_pointer import folder_md5, pointer_text
from ferrylab.workspace.params import Params, load_params


@pytest.fixture
def workspace(tmp_path):
    return create_workspace(tmp_path / "work")


def test_the_checkout_is_the_workspace_that_init_makes():
    for name, text in {**workspace_files(), "data.dvc": pointer_text(SAMPLE_DATA)}.items():
        if name.startswith("expectations/"):
            continue  # the package takes these from the checkout
        committed = subprocess.run(
            ["git", "show", f":{name}"], cwd=CHECKOUT, capture_output=True, encoding="utf-8"
        )
        if "not a git repository" in committed.stderr:
            pytest.skip("needs a git checkout")
        assert committed.stdout == text, f"{name} is out of step: run `make workspace` and stage it"


def test_dvc_gives_the_sample_the_hash_that_we_compute(workspace):
    workspace.data_pointer.unlink()
    call(workspace.root, "dvc", "add", "data")
    assert workspace.data_pointer.read_text() == pointer_text(SAMPLE_DATA)


def test_absent_data_is_filled_from_the_sample(workspace):
    workspace.data.rename(workspace.root / "elsewhere")
    assert version_data(workspace) == folder_md5(workspace.data) == folder_md5(SAMPLE_DATA)


def test_an_unknown_version_is_refused_and_never_replaced_by_the_sample(workspace):
    workspace.data.rename(workspace.root / "elsewhere")
    workspace.data_pointer.write_text(pointer_text(workspace.expectations))
    with pytest.raises(InputError, match="not in DVC's cache or remote"):
        version_data(workspace)
    assert not workspace.data.exists()


def test_edits_survive_a_change_of_data_dvc(workspace):
    first = version_data(workspace)
    (workspace.data / "notes.txt").write_text("one")
    second = version_data(workspace)
    workspace.data_pointer.write_text(pointer_text(SAMPLE_DATA))
    (workspace.data / "notes.txt").write_text("two")
    assert version_data(workspace) not in (first, second)
    assert (workspace.data / "notes.txt").read_text() == "two"


def test_going_back_keeps_files_that_dvc_does_not_version(workspace):
    first = version_data(workspace)
    (workspace.data / "new.csv").write_text("a\n1\n")
    (workspace.data / "draft.private").write_text("mine")
    (workspace.root / ".dvcignore").write_text("*.private\n")
    version_data(workspace)
    workspace.data_pointer.write_text(pointer_text(SAMPLE_DATA))
    assert version_data(workspace) == first
    assert not (workspace.data / "new.csv").exists()
    assert (workspace.data / "draft.private").read_text() == "mine"


def test_init_overwrites_nothing(tmp_path, cli):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/ferries.csv").write_text("mine")
    (tmp_path / ".gitignore").write_text("secret")
    assert cli("init", tmp_path).code == 0
    assert [path.read_text() for path in (tmp_path / "data").iterdir()] == ["mine"]
    assert (tmp_path / ".gitignore").read_text().startswith("secret\n/data\n")
    again = cli("init", tmp_path)
    assert (again.code, "already holds" in again.err) == (2, True)


def test_commands_outside_a_workspace_say_so(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    answer = cli("predict", "power", "ships.csv")
    assert (answer.code, "ferrylab init" in answer.err) == (2, True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sede": 1}, "sede: no such setting"),
        ({"seed": "abc"}, "seed: .*'abc'"),
        ({"cluster": "yes"}, "cluster: use none, local"),
        ({"studies": {"a; b": {"file": "x"}}}, "rename 'a; b'"),
        ({"studies": {"powr": {}}}, "needs a file and a target"),
        ({"files": {"a.csv": {"decimal": ";"}}}, "files.a.csv.decimal"),
        ({"format_version": 2}, "upgrade ferrylab"),
    ],
)
def test_a_bad_setting_is_named(workspace, change, message):
    edit_params(workspace.root, lambda params: params.update(change))
    with pytest.raises(InputError, match=message):
        load_params(workspace)


def test_bad_yaml_gets_its_line(workspace):
    workspace.params.write_text("seed: 1\nquick: [\n")
    with pytest.raises(InputError, match="line 3"):
        load_params(workspace)


def test_file_patterns_add_up():
    params = Params(
        files={"tank/*": {"constants": {"a": 1, "b": 1}}, "tank/[1].csv": {"constants": {"b": 2}}}
    )
    assert params.read_options("tank/[1].csv").constants == {"a": 1, "b": 2}
    assert params.read_options("other.csv").constants == {}


def test_each_undo_goes_one_champion_further_back():
    def log(*steps):
        return [Decision("", action, version, "", str(version), "", {}) for action, version in steps]

    history = [("promoted", 1), ("promoted", 2), ("kept", 2), ("promoted", 3)]
    assert predecessor(log(*history)).version == 2
    assert predecessor(log(*history, ("undone", 2))).version == 1
    assert predecessor(log(*history, ("undone", 2), ("undone", 1))) is None


def test_a_failed_write_leaves_the_old_file_or_folder(tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder/file").write_text("old")
    with pytest.raises(RuntimeError), replacing(tmp_path / "folder/file") as draft:
        draft.write_text("new")
        raise RuntimeError
    with pytest.raises(RuntimeError), replacing_folder(tmp_path / "folder") as draft:
        (draft / "file").write_text("new")
        raise RuntimeError
    assert [path.read_text() for path in tmp_path.rglob("*") if path.is_file()] == ["old"]


def test_text_stays_text_in_csv():
    frame = pd.DataFrame({"=name": ["=1+1", "@x", "-a", "-", "Ann"], "value": [-1.5, 0, 0, 0, 0]})
    assert csv_text(frame).splitlines() == [
        "'=name,value",
        "'=1+1,-1.5",
        "'@x,0.0",
        "'-a,0.0",
        "-,0.0",
        "Ann,0.0",
    ]


def test_the_example_concepts_of_an_empty_workspace_name_no_absent_file(tmp_path):
    root = create_workspace(tmp_path, empty=True).root
    concepts = yaml.safe_load((root / "concept.yaml").read_text(encoding="utf-8"))["concepts"]
    assert concepts
    assert all((root / concept["offsets"]).is_file() for concept in concepts if "offsets" in concept)
