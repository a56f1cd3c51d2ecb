"""Read every file in data/, validate it, and give each study its good rows."""

import logging
from dataclasses import replace
from pathlib import Path

from ferrylab.errors import InputError
from ferrylab.files import replacing_folder, write_text
from ferrylab.io.reader import merge_tables
from ferrylab.io.store import save_table
from ferrylab.io.table import Table
from ferrylab.io.tables.checks import describe, problems_frame
from ferrylab.io.writing import read_json, records, write_csv, write_json
from ferrylab.studies.registry import BUILT_IN, study_spec
from ferrylab.tasks.data_files import Findings, read_data_files
from ferrylab.tasks.revisions import ingest_revision
from ferrylab.tasks.validation import TooFewRows, validate_for_study
from ferrylab.workspace.data_pointer import pointed_version
from ferrylab.workspace.fingerprints import digest
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params
from ferrylab.workspace.results import INTAKE_FILE, REJECTION_FILE, Intake, load_intake

log = logging.getLogger(__name__)

_ROWS_IN_REPORT = 300
_ROWS_IN_LOG = 5
_STAMP_FILE = "fingerprint.json"


def ingest(workspace: Workspace, params: Params) -> None:
    """Write build/tables/<study>/ and reports/data/. A table that cannot be used stops only its own study."""
    data_version = pointed_version(workspace) or ""
    fingerprint = digest(ingest_revision(workspace, params, data_version))
    intake, tables_folder = load_intake(workspace), workspace.build / "tables"
    is_whole = all(workspace.tables_folder(study).is_dir() for study in params.studies)
    if (
        intake is not None
        and is_whole
        and intake.fingerprint == fingerprint == read_json(tables_folder / _STAMP_FILE)
    ):
        log.info("ingest: up to date")
        return
    with (
        replacing_folder(tables_folder) as tables_draft,
        replacing_folder(workspace.reports / "data") as account,
    ):
        findings = read_data_files(workspace, params, account)
        checked = [
            table
            for study in params.studies
            for table in _supply(workspace, findings, study, tables_draft / study)
        ]
        _write_account(findings, checked, account, fingerprint, data_version)
        write_json(tables_draft / _STAMP_FILE, fingerprint)


def _supply(workspace: Workspace, findings: Findings, study: str, folder: Path) -> list[Table]:
    """Save a study's validated tables, or the reason why it has none. Returns what was validated."""
    folder.mkdir()
    checked, rejections = [], []
    for name in study_spec(study).kinds if study in BUILT_IN else (study,):
        key = (name, study not in BUILT_IN)
        rejections += findings.faults.get(key, [])
        if not findings.tables.get(key):
            continue
        table = merge_tables(findings.tables[key])
        try:
            table, undecided = validate_for_study(table, workspace.expectations, name)
            log.info("ingest: %s has %d good rows", name, len(table.frame))
            save_table(replace(table, problems=table.problems + undecided), folder)
        except InputError as error:
            rejections.append(str(error))
            table = error.table or table if isinstance(error, TooFewRows) else replace(table, problems=[])
        checked.append(table)
    if rejections:
        write_text(folder / REJECTION_FILE, "\n".join(rejections))
    return checked


def _write_account(
    findings: Findings, tables: list[Table], folder: Path, fingerprint: str, data_version: str
) -> None:
    problems = list(dict.fromkeys(problem for table in tables for problem in table.problems))
    set_aside = problems_frame(problems)
    write_csv(folder / "set_aside.csv", set_aside)
    for problem in problems[:_ROWS_IN_LOG]:
        log.warning("set aside: %s", describe(problem))
    if len(problems) > _ROWS_IN_LOG:
        log.warning("reports/data/set_aside.csv lists all %d problems", len(problems))
    intake = Intake(
        fingerprint=fingerprint,
        data_version=data_version,
        files=findings.files,
        notes=list(dict.fromkeys(note for table in tables for note in table.notes)),
        n_set_aside=len({(problem.file, problem.row) for problem in problems}),
        set_aside=records(set_aside.head(_ROWS_IN_REPORT)),
    )
    write_json(folder / INTAKE_FILE, intake.model_dump())
