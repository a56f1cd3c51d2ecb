"""Every name, flag and result column of the release works from its old place."""

import json
import pickle
import re
import subprocess
import sys
from enum import EnumType
from importlib import import_module

import pytest
from released_interface import RECORD, columns, flags, members, parameters
from stack import CHECKOUT
from studied_workspace import with_tank_models

from ferrylab.released.moves import MOVES

RELEASED = json.loads(RECORD.read_text(encoding="utf-8"))


def accepts_every_call(now, released):
    """Whether parameters ``now`` take each call that the ``released`` ones took."""

    def by_position(words):
        return [word.rstrip("=") for word in re.split(r"\*", " ".join(words))[0].split()]

    kept = all(word in now or f"{word}=" in now for word in released if word != "*")
    added = [word for word in now if word.rstrip("=") not in {old.rstrip("=") for old in released}]
    in_order = by_position(now)[: len(by_position(released))] == by_position(released)
    return kept and in_order and all(word.endswith("=") or word.startswith("*") for word in added)


@pytest.mark.parametrize(
    ("now", "accepted"),
    [
        ("a b= c= * d=", True),
        ("a= b= d=", True),
        ("a b * d=", False),
        ("a c= b= * d=", False),
        ("a * b= d=", False),
        ("a b= * d= e", False),
        ("a b=", False),
    ],
)
def test_the_check_tells_a_break_from_an_addition(now, accepted):
    assert accepts_every_call(now.split(), ["a", "b=", "*", "d="]) == accepted


@pytest.mark.parametrize("path", RELEASED["names"])
def test_names_and_their_arguments(path):
    module = import_module(path)
    for dotted, released in RELEASED["names"][path].items():
        name, _, member = dotted.partition(".")
        item = getattr(module, name)
        assert not member or member in members(item), dotted
        if released is not None and not isinstance(item, EnumType):  # whose signature is Python's own
            now = members(item)[member] if member else parameters(item)
            assert accepts_every_call(now, released.split()), f"{dotted}: {now}, and was {released}"


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags_and_their_choices(command):
    now = flags(command)
    for name, choices in RELEASED["flags"][command].items():
        assert not now[name] or (choices and set(choices) <= set(now[name])), name


@pytest.mark.slow
@pytest.mark.parametrize("question", RELEASED["columns"])
def test_result_columns(question):
    assert set(RELEASED["columns"][question].split()) <= set(columns(question, with_tank_models().root))


def test_every_move_is_of_a_released_module():
    assert {f"ferrylab.{old}" for old in MOVES} <= set(RELEASED["names"])


def test_each_way_of_importing_works_in_a_new_process():
    script = (
        "import ferrylab.studies.assessment.concepts\n"
        "from ferrylab.naval import eexi, hull\n"
        "from ferrylab.io.units import *\n"
        "from ferrylab.naval.hull.body import Hull\n"
        "assert hull.Hull is Hull and ferrylab.studies.assessment.concepts.assess\n"
        "print(round(float(eexi.required_eexi(5000)), 1), round(factor('ft', 'm'), 4))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["33.4", "0.3048"], done.stderr


def test_a_moved_module_still_runs_as_a_program(tmp_path):
    subprocess.run([sys.executable, "-m", "ferrylab.io.catalogue.dictionary", tmp_path / "a.md"], check=True)
    assert "`main_power_kw`" in (tmp_path / "a.md").read_text(encoding="utf-8")


def test_a_pickle_names_its_class_by_the_old_path():
    from ferrylab.models import FlexibleRBFRegressor

    assert pickle.loads(b"cferrylab.models.flexible_rbf\nFlexibleRBFRegressor\n.") is FlexibleRBFRegressor


def test_the_manual_lists_what_the_packages_export():
    page = (CHECKOUT / "docs" / "python.md").read_text(encoding="utf-8")
    listed = {
        package: re.findall(r"`(\w+)`", names) for package, names in re.findall(r"\| `(\S+)` (.*)", page)
    }
    stubs = {path.parent.name for path in (CHECKOUT / "src" / "ferrylab").glob("*/__init__.pyi")}
    assert stubs and {f"ferrylab.{name}" for name in stubs} <= set(listed)
    for package, names in listed.items():
        module = import_module(package)
        assert sorted(names) == sorted(getattr(module, "__all__", names))
        assert all(getattr(module, name) is not None for name in names)
