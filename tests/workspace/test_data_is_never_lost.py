"""Two analysts with git and a DVC remote. DVC's commands run in this process, which is quicker."""

import os
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st
from stack import commit, git, share

from ferrylab.errors import InputError, ServiceError
from ferrylab.sample import SAMPLE_DATA
from ferrylab.tasks.repository.calls import with_dvc
from ferrylab.tasks.repository.merging import Merge
from ferrylab.tasks.snapshot import snapshot
from ferrylab.tasks.versioning import version_data
from ferrylab.workspace.create import create_workspace
from ferrylab.workspace.data_pointer import files_in, folder_md5, pointed_version
from ferrylab.workspace.git import install_merge_drivers
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import load_params

pytestmark = pytest.mark.slow


def dvc(workspace, command, /, **options):
    with_dvc(workspace, lambda repo: getattr(repo, command)(**options))


def put(workspace, **texts):
    for name, text in texts.items():
        (workspace.data / name).write_text(text)


def held(workspace):
    """What data/ holds, which must also be what data.dvc names."""
    assert pointed_version(workspace) == folder_md5(workspace.data)
    return {name: path.read_text() for name, path in files_in(workspace.data).items()}


def kept(workspace):
    return {path.name: path.read_text() for path in workspace.displaced.glob("*/*")}


def publish(workspace, **texts):
    put(workspace, **texts)
    version_data(workspace, push=True)
    commit(workspace.root)
    git(workspace.root, "push", "-q")


@pytest.fixture
def anna(tmp_path):
    workspace = create_workspace(tmp_path / "anna", empty=True)
    share(workspace.root, tmp_path)
    publish(workspace, old="1")
    return workspace


@pytest.fixture
def ben(anna, tmp_path):
    """A colleague who has pulled, and has not run anything yet."""
    git(tmp_path, "clone", "-q", "origin", "ben")
    workspace = Workspace(tmp_path / "ben")
    dvc(workspace, "pull", targets=[str(workspace.data_pointer)])
    return workspace


@pytest.mark.parametrize("going_back", [("stash",), ("checkout", "--", ".")])
def test_going_back_keeps_and_names_what_it_displaces(anna, going_back, capsys):
    put(anna, new="mine", old="edited")
    version_data(anna)
    git(anna.root, *going_back)
    dvc(anna, "gc", workspace=True, force=True)
    with pytest.raises(InputError, match="would replace or remove new, old in data/"):
        version_data(anna, unattended=True)
    assert (anna.data / "new").read_text() == "mine"
    version_data(anna)
    git(anna.root, "clean", "-fd")
    assert (held(anna), kept(anna)) == ({"old": "1"}, {"new": "mine", "old": "edited"})
    assert "lacks them: new, old." in capsys.readouterr().err


def test_a_stash_comes_back_after_its_version_has_left_the_cache(anna):
    (anna.data / "tank").mkdir()
    put(anna, old="edited", **{"tank/new": "mine"})
    version_data(anna)
    git(anna.root, "stash")
    version_data(anna)
    assert not (anna.data / "tank").exists()
    dvc(anna, "gc", workspace=True, force=True)
    git(anna.root, "checkout", "--", ".")
    git(anna.root, "stash", "pop")
    version_data(anna)
    assert held(anna) == {"old": "edited", "tank/new": "mine"}


@pytest.mark.parametrize("whole_folder", [False, True])
def test_a_file_that_dvc_itself_removed_is_kept_unless_a_commit_holds_it(anna, whole_folder):
    put(anna, new="mine")
    version_data(anna)
    git(anna.root, "stash")
    dvc(anna, "checkout", targets=[str(anna.data_pointer)])
    if whole_folder:  # as a failed `dvc exp apply` leaves it
        shutil.rmtree(anna.data)
    version_data(anna)
    assert (held(anna), kept(anna)) == ({"old": "1"}, {"new": "mine"})
    shutil.rmtree(anna.displaced)
    publish(anna, later="committed")
    git(anna.root, "checkout", "-q", "HEAD~")
    dvc(anna, "checkout", targets=[str(anna.data_pointer)])
    version_data(anna)
    assert (held(anna), kept(anna)) == ({"old": "1"}, {})


@pytest.mark.parametrize("has_run", [False, True])
def test_a_colleagues_file_stays_in_the_version(anna, ben, has_run):
    if has_run:
        version_data(ben)
    publish(anna, annas="a")
    put(ben, bens="b")
    git(ben.root, "pull", "-q")
    version_data(ben, unattended=True)
    publish(ben)
    git(anna.root, "pull", "-q")
    version_data(anna, unattended=True)
    assert held(anna) == held(ben) == {"old": "1", "annas": "a", "bens": "b"}


def take(workspace, **texts):
    """A snapshot that DVC records as a stage, as a run's is."""
    put(workspace, **texts)
    snapshot(workspace, load_params(workspace))
    dvc(workspace, "commit", target=f"{workspace.stages}:snapshot", force=True)


def with_results(workspace, command, data=True, **options):
    targets = [f"{workspace.stages}:snapshot", *[str(workspace.data_pointer)] * data]
    dvc(workspace, command, targets=targets, **options)


def release(workspace, **texts):
    take(workspace, **texts)
    with_results(workspace, "push")
    commit(workspace.root)
    git(workspace.root, "push", "-q")


@pytest.mark.parametrize("only_data", [False, True])
@pytest.mark.parametrize("by_stash", [False, True])
def test_a_look_at_an_earlier_version_does_not_revert_the_data(anna, by_stash, only_data):
    release(anna)
    take(anna, old="2", new="n")
    if not by_stash:
        commit(anna.root)
    git(anna.root, *(["stash"] if by_stash else ["checkout", "-q", "HEAD~"]))
    if only_data:
        dvc(anna, "checkout", targets=[str(anna.data_pointer)])
    else:
        with_results(anna, "checkout")
    git(anna.root, *(["stash", "pop"] if by_stash else ["checkout", "-q", "-"]))
    put(anna, later="l")
    with pytest.raises(InputError, match="would replace or remove old"):
        version_data(anna, unattended=True)
    version_data(anna)
    assert held(anna) == {"old": "2", "new": "n", "later": "l"}


def test_one_file_of_an_earlier_version_does_not_revert_the_data(anna):
    release(anna)
    release(anna, old="2", new="n", other="o")
    take(anna, old="3")
    git(anna.root, "stash")
    git(anna.root, "checkout", "-q", "HEAD~")
    dvc(anna, "checkout", targets=[str(anna.data / "old")])
    git(anna.root, "checkout", "-q", "-")
    git(anna.root, "stash", "pop")
    version_data(anna)
    assert held(anna) == {"old": "3", "new": "n", "other": "o"}


def test_after_a_full_return_even_a_change_back_to_the_earlier_version_stays(anna):
    release(anna)
    release(anna, old="2", new="n")
    for commit_name in ("HEAD~", "-"):
        git(anna.root, "checkout", "-q", commit_name)
        with_results(anna, "checkout")
    (anna.data / "new").unlink()
    put(anna, old="1")
    version_data(anna, unattended=True)
    assert held(anna) == {"old": "1"}


def test_a_file_that_a_commit_holds_is_not_rescued(anna):
    release(anna)
    release(anna, old="2")
    take(anna, new="n")
    git(anna.root, "checkout", "-qf", "HEAD~")
    with_results(anna, "checkout")
    version_data(anna)
    assert kept(anna) == {"new": "n"}


def test_an_edit_to_a_file_left_from_an_earlier_version_stops_the_run(anna):
    release(anna)
    release(anna, old="2")
    git(anna.root, "checkout", "-q", "HEAD~")
    with_results(anna, "checkout")
    git(anna.root, "checkout", "-q", "-")
    put(anna, old="1, edited")
    with pytest.raises(InputError, match=r"Changed both .*: old\."):
        version_data(anna)


@pytest.mark.parametrize("renames", [False, True])
def test_a_visit_to_another_commit_does_not_undo_a_deletion_or_a_rename(anna, renames):
    release(anna)
    release(anna, new="n")
    git(anna.root, "checkout", "-q", "HEAD~")
    git(anna.root, "checkout", "-q", "-")
    if renames:
        (anna.data / "new").rename(anna.data / "named")
    else:
        version_data(anna)
        (anna.data / "new").unlink()
    version_data(anna)
    assert held(anna) == {"old": "1", **({"named": "n"} if renames else {})}


@pytest.mark.parametrize("edits", [False, True])
def test_what_was_just_pulled_may_be_edited_or_deleted(anna, ben, edits):
    version_data(ben)
    release(anna, annas="a")
    git(ben.root, "pull", "-q")
    with_results(ben, "pull")
    put(ben, annas="edited")
    if not edits:
        (ben.data / "annas").unlink()
    version_data(ben, unattended=True)
    assert held(ben) == {"old": "1", **({"annas": "edited"} if edits else {})}


@pytest.mark.parametrize("pull", ["refused", "results only", "results only, data fetched"])
def test_a_pull_that_left_data_alone_drops_nothing(anna, ben, pull):
    version_data(ben)
    release(anna, annas="a")
    git(ben.root, "pull", "-q")
    if pull == "refused":
        put(ben, bens="b")
        with pytest.raises(ServiceError, match="unsaved"):
            with_results(ben, "pull")
    else:
        with_results(ben, "fetch", data="fetched" in pull)
        with_results(ben, "checkout", data=False)
    version_data(ben)
    assert held(ben)["annas"] == "a"


@pytest.mark.parametrize("ben_renames", [False, True])
def test_a_file_renamed_by_one_and_edited_by_the_other_is_not_kept_twice(anna, ben, ben_renames):
    version_data(ben)
    renamer, editor = (ben, anna) if ben_renames else (anna, ben)
    (renamer.data / "old").rename(renamer.data / "tank")
    put(editor, old="1, and more")
    publish(anna)
    git(ben.root, "pull", "-q")
    bens = "tank" if ben_renames else "old"
    with pytest.raises(InputError, match=rf"renamed in one: {bens}\. Move yours out"):
        version_data(ben)
    (ben.data / bens).rename(ben.root / bens)
    version_data(ben)
    assert held(ben) == held(anna)


def test_a_clone_that_never_pulled_drops_nothing(anna, ben):
    shutil.rmtree(ben.root / ".dvc/cache")
    (ben.data / "old").rename(ben.data / "bens")
    version_data(ben)
    assert held(ben) == {"old": "1", "bens": "1"}


def test_a_deliberate_deletion_and_an_edit_are_versioned(anna, ben, capsys):
    version_data(ben)
    (ben.data / "old").unlink()
    put(ben, bens="b")
    version_data(ben)
    assert held(ben) == {"bens": "b"}
    assert "not in the new version: old." in capsys.readouterr().err
    put(anna, old="2")
    version_data(anna)
    assert (held(anna), kept(anna)) == ({"old": "2"}, {})


def test_a_file_that_both_changed_stops_the_run_and_the_advice_works(anna, ben):
    publish(anna, old="annas")
    put(ben, old="bens")
    git(ben.root, "pull", "-q")
    with pytest.raises(InputError, match=r"Changed both .*: old\. Move yours out"):
        version_data(ben)
    assert (ben.data / "old").rename(ben.root / "mine").read_text() == "bens"
    version_data(ben)
    assert held(ben) == {"old": "annas"}


def test_data_that_was_not_pushed_stops_the_run(anna, ben):
    put(anna, annas="a")
    version_data(anna)
    commit(anna.root)
    git(anna.root, "push", "-q")
    put(ben, bens="b")
    git(ben.root, "pull", "-q")
    with pytest.raises(InputError, match="`dvc push`"):
        version_data(ben)
    assert git(ben.root, "status", "--porcelain") == ""


@pytest.mark.parametrize(
    ("has_driver", "way"), [(True, "--no-rebase"), (True, "--rebase"), (False, "--no-rebase")]
)
def test_two_commits_merge(anna, ben, has_driver, way):
    if has_driver:
        install_merge_drivers(ben)
    (anna.root / "dvc.lock").write_text("schema: '2.0'\nstages: {}\n# anna's\n")
    publish(anna, annas="a")
    (ben.root / "dvc.lock").write_text("schema: '2.0'\nstages: {}\n# ben's\n")
    put(ben, bens="b")
    version_data(ben)
    commit(ben.root)
    git(ben.root, "pull", "-q", way, "--no-edit", expect=0 if has_driver else 1)
    assert "ben's" in (ben.root / "dvc.lock").read_text()
    snapshot(ben, load_params(ben))
    assert held(ben) == {"old": "1", "annas": "a", "bens": "b"}


def test_a_failed_merge_leaves_both_sides_to_be_named(anna, ben):
    install_merge_drivers(ben)
    publish(anna, old="annas")
    put(ben, old="bens")
    version_data(ben)
    commit(ben.root)
    git(ben.root, "pull", "-q", "--no-rebase", expect=1)
    with pytest.raises(InputError, match=r"Changed both .*: old\."):
        version_data(ben)


def test_an_experiment_does_not_drop_what_git_has_just_brought(anna, ben, monkeypatch):
    version_data(ben)
    publish(anna, annas="a")
    git(ben.root, "pull", "-q")
    dvc(ben, "commit", force=True, data_only=True)  # the first thing that `dvc exp run` does
    monkeypatch.setenv("DVC_EXP_NAME", "trial")
    with pytest.raises(InputError, match="has not fetched"):
        version_data(ben)


@pytest.mark.parametrize("forgets", [False, True])
def test_a_file_replaced_under_the_same_size_and_date_is_noticed(anna, forgets):
    before = (anna.data / "old").stat()
    put(anna, old="2")
    os.utime(anna.data / "old", ns=(before.st_atime_ns, before.st_mtime_ns))
    if forgets:
        shutil.rmtree(anna.state)
    version_data(anna)
    shutil.rmtree(anna.data)
    version_data(anna)
    assert held(anna) == {"old": "2"}


def test_lock_files_that_a_stop_left_empty_are_mended(anna):
    for name in (".dvc/tmp/rwlock", "dvc.lock"):
        (anna.root / name).write_text("")
    put(anna, new="n")
    snapshot(anna, load_params(anna))
    assert held(anna) == {"old": "1", "new": "n"}


def test_the_sample_may_be_thinned_before_the_first_run(tmp_path):
    workspace = create_workspace(tmp_path / "work")
    (workspace.data / "ferries.csv").unlink()
    version_data(workspace)
    assert set(held(workspace)) == set(files_in(SAMPLE_DATA)) - {"ferries.csv"}


LISTINGS = st.dictionaries(st.sampled_from("abc"), st.sampled_from("123"))


@given(LISTINGS, LISTINGS, LISTINGS)
def test_a_merge_accounts_for_every_file_of_both_sides(base, ours, theirs):
    merge = Merge.of(base, ours, theirs)
    result = {name: md5 for name, md5 in ours.items() if name not in merge.displaced} | merge.incoming
    assert all(result.get(name) == md5 or name in merge.displaced for name, md5 in ours.items())
    for side in (ours, theirs):
        news = {name: md5 for name, md5 in side.items() if base.get(name) != md5}
        assert all(result[name] == md5 or name in merge.conflicts for name, md5 in news.items())
