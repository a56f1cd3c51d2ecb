import json
import os
from pathlib import Path

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402
from hypothesis.internal.conjecture import providers  # noqa: E402

from ferrylab.cli.main import main  # noqa: E402
from ferrylab.workspace.environment import collect_garbage_less_often  # noqa: E402

collect_garbage_less_often()

SLOW_FILES = (
    "system/*",
    "studies/*_study.py",
    "studies/test_seakeeping.py",
    "studies/test_own_table.py",
    "models/test_every_family.py",
    "models/test_transfer_fit.py",
    "cli/test_reduce.py",
    "cli/test_assess_command.py",
    "cli/test_fit_rao.py",
    "formula/test_export.py",
)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.register_profile("search", deadline=None, max_examples=300, database=None)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))
# Hypothesis also draws on the literals of whichever modules are loaded, which would vary with test order.
providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(scope="session")
def realfiles():
    """Other people's files, which are read in place and never committed."""
    default = Path(__file__).parents[2] / "shared" / "realfiles"
    folder = Path(os.environ.get("FERRYLAB_REALFILES", default))
    if not folder.is_dir():
        pytest.skip("the third-party acceptance files are absent: set FERRYLAB_REALFILES")
    return folder


class Answer:
    def __init__(self, code, out, err):
        self.code, self.out, self.err = code, out, err

    @property
    def rows(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a command in this process: cli("eexi", path, "--format", "json").rows"""

    def run(*args):
        return Answer(main([str(arg) for arg in args]), *capsys.readouterr())

    return run


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The long tests of the real stack go first, so that the workers finish together."""
    for item in items:
        if any(map(item.path.match, SLOW_FILES)):
            item.add_marker("slow")
    items.sort(key=lambda item: item.path.parent.name != "system")
