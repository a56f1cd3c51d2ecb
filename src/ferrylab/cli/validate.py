"""``ferrylab validate FILE``: the rows that a run would set aside, and whether a study could use the rest."""

import argparse
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ferrylab.cli.hull_flags import add_hull_arguments, craft_from, given_hull_flags, hull_options
from ferrylab.cli.output import add_format_argument, emit, note
from ferrylab.cli.reading import add_read_arguments, read_options, report_reading
from ferrylab.errors import InputError, warn
from ferrylab.io.catalogue import KINDS
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import RECORD_KIND, detect_kind, merge_tables, read_own_table, read_table
from ferrylab.io.table import OWN_KIND, SOURCE_ROW, Table
from ferrylab.io.tables.checks import describe, find_problems, problems_frame, set_aside
from ferrylab.io.tables.sheet import Sheet, read_sheet
from ferrylab.studies.registry import BUILT_IN, study_spec
from ferrylab.studies.rehearsal import rehearse
from ferrylab.tasks.validation import TooFewRows, validate, validate_for_study
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params, checked, load_params, matches

_CHOICES = (*KINDS, RECORD_KIND, OWN_KIND)


@dataclass(frozen=True)
class _Place:
    """The workspace around a file. ``name`` is its path in data/, and None if a run would not read it."""

    suites: Path | None
    params: Params
    name: str | None = None

    @classmethod
    def of(cls, path: Path) -> "_Place":
        workspace = Workspace.find_or_none()
        if workspace is None or not path.resolve().is_relative_to(data := workspace.data.resolve()):
            return cls(workspace.expectations if workspace else None, Params())
        return cls(
            workspace.expectations, load_params(workspace), path.resolve().relative_to(data).as_posix()
        )

    def own_studies(self) -> list[str]:
        patterns = self.params.own_tables().items()
        return [study for study, pattern in patterns if self.name and matches(self.name, pattern)]

    def settings(self, study: str) -> Any:
        block = self.params.studies.get(study, {})
        return checked(study_spec(study).load().Settings, block, "studies", study)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a table, a hull or a record, in any format that is read")
    parser.add_argument("--kind", choices=_CHOICES, help="kind of table; by default its columns tell")
    add_format_argument(parser)
    add_read_arguments(parser)
    add_hull_arguments(parser)


def run(args: argparse.Namespace) -> None:
    place = _Place.of(args.file)
    options = place.params.read_options(place.name or "").updated(read_options(args))
    sheet = read_sheet(args.file, hull_options(args, options))
    kind = args.kind or options.kind or _detected_kind(sheet, options, place)
    if kind != OWN_KIND and place.own_studies():
        _check_table(read_own_table(sheet, options), place, args.format)
    if flags := given_hull_flags(args):
        if kind == "offsets":
            return _check_hull(args, sheet, options, place)
        warn(f"{', '.join(flags)} had no effect, since {sheet.file} is no hull.")
    if kind == RECORD_KIND:
        good, shortfalls = _check_record(sheet, options, place)
    else:
        good, shortfalls = _check_table(merge_tables([read_table(sheet, kind, options)]), place, args.format)
    _report(good, args.format)
    kept, bad = good.frame[SOURCE_ROW].nunique(), len({problem.row for problem in good.problems})
    if not kept:
        raise InputError(f"{sheet.file}: none of its rows can be used. Correct the problems listed.")
    for message in shortfalls:
        warn(message)
    verdict = " As it stands, that is not enough for its study." * bool(shortfalls)
    count = "the mesh can be read" if "mesh" in sheet.details else f"{kept} good row(s), {bad} set aside"
    note(f"{sheet.file} ({kind}): {count}.{verdict}")


def _report(table: Table, output_format: str) -> None:
    report_reading(replace(table, problems=[]))
    if table.problems or output_format != "table":
        emit(problems_frame(table.problems).drop(columns="file"), output_format)


def _detected_kind(sheet: Sheet, options: ReadOptions, place: _Place) -> str:
    """As in a run, the table of a user's own study is also of another kind only if it is so in full."""
    kind = detect_kind(sheet, options)
    if place.own_studies():
        with suppress(InputError):
            return read_table(sheet, kind, options).kind if kind and kind in KINDS else OWN_KIND
        return OWN_KIND
    if kind is None:
        raise InputError(
            f"{sheet.file}: its columns ({', '.join(sheet.headers[:20])}) do not tell what kind of table "
            f"it is. Choose with --kind: {', '.join(_CHOICES)}."
        )
    return kind


def _check_table(table: Table, place: _Place, output_format: str) -> tuple[Table, list[str]]:
    """The good rows, and what the study would lack. Too few are no error: a run joins files of one kind."""
    needing = [name for name, spec in BUILT_IN.items() if table.kind in {*spec.kinds} - {*spec.optional}]
    studies = needing or place.own_studies()
    try:
        if table.kind == OWN_KIND and studies and place.suites:
            good, undecided = validate_for_study(table, place.suites, studies[0])
        else:
            good, undecided = validate(table, place.suites), []
    except TooFewRows as error:
        return error.table, [f"a run needs at least {error.fewest:g} good rows, over all such files."]
    shortfalls = []
    for study in studies:
        try:
            found = rehearse(replace(good, problems=good.problems + undecided), place.settings(study))
        except InputError:
            _report(good, output_format)
            raise
        good = set_aside(good, found.problems)
        good.notes += found.notes
        good.warnings += found.warnings
        shortfalls += found.shortfalls
    return good, shortfalls


def _check_hull(args: argparse.Namespace, sheet: Sheet, options: ReadOptions, place: _Place) -> None:
    """With flags, the hull is checked as the commands that take them read it."""
    draught = ReadOptions(constants={"draught_m": args.draught} if args.draught else {})
    as_flagged = hull_options(args, options)
    with suppress(InputError):  # reading it as a craft says why
        good = validate(read_table(sheet, "offsets", draught.updated(as_flagged)), place.suites)
        _report(replace(good, notes=[], warnings=[]), args.format)
    hull = craft_from(args, args.file, options).hull
    size = f"{hull.length_m:.4g} m long at a draught of {hull.draught_m:.4g} m"
    note(f"{sheet.file} (offsets): a good hull, {size}.")


def _check_record(sheet: Sheet, options: ReadOptions, place: _Place) -> tuple[Table, list[str]]:
    """Reduce it as a run does. Outside data/, nothing has told of the model that its results belong to."""
    from ferrylab.studies.records.tables import reduce_file, tables_of

    cells = set_aside(read_own_table(sheet, options), [])
    reduction = reduce_file(sheet, options)
    cells.notes.append(reduction.summary)
    cells.warnings += [warning for warning in reduction.warnings if warning not in cells.notes]
    try:
        joined = tables_of(reduction, options)[0]
    except InputError as error:
        if place.name:
            raise
        return cells, [str(error)]
    cells.notes += joined.notes
    cells.warnings += joined.warnings
    faults = [describe(problem) for problem in set_aside(joined, find_problems(joined)).problems]
    return cells, faults + [f"{sheet.file}: it gives no row to any study."] * joined.frame.empty
