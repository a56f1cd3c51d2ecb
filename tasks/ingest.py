"""Read every file in data/, validate it, and give each study its good rows."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from ferrylab.errors import InputError, warn
from ferrylab.files import replacing_folder, write_text
from ferrylab.io.reader import merge_tables
from ferrylab.io.store import save_table
from ferrylab.io.table import Problem, Table
from ferrylab.io.tables.checks import describe, problems_frame
from ferrylab.io.writing import read_json, records, write_csv, write_json
from ferrylab.studies.registry import BUILT_IN, study_spec
from ferrylab.tasks.data_docs import noting_validations, write_data_docs
from ferrylab.tasks.data_files import Findings, Key, read_data_files
from ferrylab.tasks.outcome import Step, unseen_step
from ferrylab.tasks.repository.displaced import keep_additions
from ferrylab.tasks.revisions import ingest_revision
from ferrylab.tasks.validation import TooFewRows, validate_for_study
from ferrylab.workspace.data_pointer import pointed_version
from ferrylab.workspace.fingerprints import digest
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params
from ferrylab.workspace.results import (
    DOCS_FOLDER,
    INTAKE_FILE,
    RECORDS_FOLDER,
    REJECTION_FILE,
    FileEntry,
    Intake,
    load_intake,
)

log = logging.getLogger(__name__)

_ROWS_IN_REPORT = 300
_ROWS_IN_LOG = 5
_STAMP_FILE = "fingerprint.json"
_SET_ASIDE_FILE = "set_aside.csv"


class _Verdict(NamedTuple):
    table: Table
    undecided: list[Problem]  # bad cells that the study judges
    refusal: str = ""


def ingest(workspace: Workspace, params: Params, step: Step = unseen_step) -> None:
    """Write build/tables/<study>/ and reports/data/. A table that cannot be used stops only its own study.

    Its faults and warnings are repeated on every run, until the files are put right.
    """
    if ingest_is_current(workspace, params):
        log.info("ingest: up to date")
        intake = load_intake(workspace)
        assert intake is not None
        with step("read") as faults:
            faults += _unreadable(intake.files)
        with step("validate") as faults:
            faults += _rejections(workspace.build / "tables", intake.files)
        for entry in intake.files:
            if entry.state in ("set aside", "unreadable"):
                log.warning("%s", entry.message)
    else:
        intake = _read_and_validate(workspace, params, step)
    for warning in intake.warnings:
        warn(warning)


def ingest_is_current(workspace: Workspace, params: Params) -> bool:
    intake, stamp = load_intake(workspace), read_json(workspace.build / "tables" / _STAMP_FILE)
    is_whole = all(workspace.tables_folder(study).is_dir() for study in params.studies)
    return is_whole and intake is not None and intake.fingerprint == _fingerprint(workspace, params) == stamp


def _fingerprint(workspace: Workspace, params: Params) -> str:
    return digest(ingest_revision(workspace, params, pointed_version(workspace) or ""))


def _read_and_validate(workspace: Workspace, params: Params, step: Step) -> Intake:
    fingerprint = _fingerprint(workspace, params)
    with (
        replacing_folder(workspace.build / "tables") as tables,
        replacing_folder(workspace.reports / "data") as account,
    ):
        with step("read") as faults:
            findings = read_data_files(workspace, params, account)
            faults += _unreadable(findings.files)
        with step("validate") as faults, noting_validations() as validations:
            verdict = cache(partial(_validated, workspace, findings))  # studies share some tables
            checked = [
                table
                for study in params.studies
                for table in _supply(findings, verdict, study, tables / study)
            ]
            faults += _rejections(tables, findings.files)
            docs = write_data_docs(validations, account / DOCS_FOLDER)
        intake = _account(findings, checked, account, fingerprint, pointed_version(workspace) or "")
        intake.docs = docs
        write_json(account / INTAKE_FILE, intake.model_dump())
        write_json(tables / _STAMP_FILE, fingerprint)
        generated = (INTAKE_FILE, _SET_ASIDE_FILE, DOCS_FOLDER, RECORDS_FOLDER)
        keep_additions(workspace, workspace.reports / "data", generated)
    return intake


def _unreadable(files: list[FileEntry]) -> list[str]:
    return [entry.message for entry in files if entry.state == "unreadable"]


def _rejections(tables: Path, files: list[FileEntry]) -> list[str]:
    """Why tables were refused, apart from files that could not even be read."""
    texts = [path.read_text(encoding="utf-8") for path in sorted(tables.glob(f"*/{REJECTION_FILE}"))]
    unread = "\n".join(_unreadable(files)).splitlines()
    return [line for text in texts for line in text.splitlines() if line not in unread]


def _validated(workspace: Workspace, findings: Findings, key: Key) -> _Verdict:
    table, name = merge_tables(findings.tables[key]), key[0]
    try:
        table, undecided = validate_for_study(table, workspace.expectations, name)
    except InputError as error:
        table = error.table or table if isinstance(error, TooFewRows) else replace(table, problems=[])
        return _Verdict(table, [], str(error))
    log.info("ingest: %s has %d good rows", name, len(table.frame))
    return _Verdict(table, undecided)


def _supply(findings: Findings, verdict: Callable[[Key], _Verdict], study: str, folder: Path) -> list[Table]:
    """Save a study's validated tables, or the reason why it has none. Returns what was validated."""
    write_text(folder / ".keep", "")  # DVC carries no empty folder
    checked = []
    rejections: list[str] = []
    for name in study_spec(study).kinds if study in BUILT_IN else (study,):
        key = (name, study not in BUILT_IN)
        faults = [] if name in study_spec(study).optional else rejections
        faults += findings.faults.get(key, [])
        if not findings.tables.get(key):
            continue
        table, undecided, refusal = verdict(key)
        if refusal:
            faults.append(refusal)
        else:
            save_table(replace(table, problems=table.problems + undecided), folder)
        checked.append(table)
    if rejections:
        write_text(folder / REJECTION_FILE, "\n".join(rejections))
    return checked


def _account(
    findings: Findings, tables: list[Table], folder: Path, fingerprint: str, data_version: str
) -> Intake:
    read = [table for of_a_kind in findings.tables.values() for table in of_a_kind]
    problems = list(dict.fromkeys(problem for table in tables for problem in table.problems))
    set_aside = problems_frame(problems)
    write_csv(folder / _SET_ASIDE_FILE, set_aside)
    for problem in problems[:_ROWS_IN_LOG]:
        log.warning("set aside: %s", describe(problem))
    if len(problems) > _ROWS_IN_LOG:
        log.warning("reports/data/set_aside.csv lists all %d problems", len(problems))
    return Intake(
        fingerprint=fingerprint,
        data_version=data_version,
        files=findings.files,
        notes=list(dict.fromkeys(note for table in tables for note in table.notes)),
        n_set_aside=len({(problem.file, problem.row) for problem in problems}),
        set_aside=records(set_aside.head(_ROWS_IN_REPORT)),
        warnings=list(dict.fromkeys(warning for table in [*read, *tables] for warning in table.warnings)),
    )
