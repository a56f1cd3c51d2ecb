"""The studies that ferrylab knows, without importing them."""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple

MOTION_RECORD_KIND = "motion_record"  # samples of wave, heave and pitch, which raw records hand on


class StudySpec(NamedTuple):
    """A study's module and the kinds of table that it reads. It runs when it has the first.

    One that does not ``need_data`` also runs without, once it has been asked for by name.
    """

    module: str
    kinds: tuple[str, ...]
    need_data: bool = True
    optional: tuple[str, ...] = ()  # kinds whose faults do not stop it

    def load(self) -> ModuleType:
        return import_module(self.module)


BUILT_IN = {
    "power": StudySpec("ferrylab.studies.power.study", ("fleet",)),
    "squat": StudySpec("ferrylab.studies.squat.study", ("squat", "offsets"), optional=("offsets",)),
    "seakeeping": StudySpec(
        "ferrylab.studies.seakeeping.study", ("rao", MOTION_RECORD_KIND, "offsets"), optional=("offsets",)
    ),
    "hull": StudySpec("ferrylab.studies.hull.study", ("offsets", "resistance"), need_data=False),
}
OWN_TABLE = StudySpec("ferrylab.studies.own_table", ("table",))


def study_spec(name: str) -> StudySpec:
    """Any name that is not built in is a study of the user's own table."""
    return BUILT_IN.get(name, OWN_TABLE)
