"""Telling what each file in data/ is, and reading it."""

import logging
import shutil
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ferrylab.errors import InputError
from ferrylab.files import replacing_folder
from ferrylab.io.catalogue import KINDS
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import RECORD_KIND, detect_kind, read_own_table, read_table
from ferrylab.io.store import load_tables, save_table
from ferrylab.io.table import OWN_KIND, Table
from ferrylab.io.tables.sheet import Sheet, read_sheet
from ferrylab.tasks.revisions import reading_code
from ferrylab.workspace.data_pointer import files_in
from ferrylab.workspace.fingerprints import digest, file_hash
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params, matches
from ferrylab.workspace.results import RECORDS_FOLDER, FileEntry

log = logging.getLogger(__name__)

_DOCUMENTS = (
    ".doc",
    ".docx",
    ".htm",
    ".html",
    ".jpeg",
    ".jpg",
    ".json",
    ".md",
    ".pdf",
    ".png",
    ".yaml",
    ".yml",
)

Key = tuple[str, bool]  # a kind, or the name of a user's own study; and whether it is the latter


@dataclass
class Findings:
    """The tables that were read, the errors of those that could not be, and an entry for each file."""

    tables: dict[Key, list[Table]] = field(default_factory=lambda: defaultdict(list))
    faults: dict[Key, list[str]] = field(default_factory=lambda: defaultdict(list))
    files: list[FileEntry] = field(default_factory=list)


def read_data_files(workspace: Workspace, params: Params, account: Path) -> Findings:
    """Read all of data/. Each raw record's plot and channel table go under ``account``/records."""
    reader = _Reader(workspace, params, account / RECORDS_FOLDER)
    files = {name: path for name, path in files_in(workspace.data).items() if not _is_hidden(name)}
    for name, path in files.items():
        entry = reader.read(name, path)
        reader.findings.files.append(entry)
        if entry.state in ("set aside", "unreadable"):
            log.warning("%s", entry.message)
    for study, pattern in params.own_tables().items():
        if not any(matches(name, pattern) for name in files):
            reader.findings.faults[study, True].append(
                f"params.yaml: studies.{study}.file: data/ has no {pattern}."
            )
    reader.forget_other_records()
    return reader.findings


class _Reader:
    def __init__(self, workspace: Workspace, params: Params, record_folder: Path) -> None:
        self.findings = Findings()
        self._params, self._record_folder = params, record_folder
        self._reduced = workspace.build / "records"
        self._reduced_in_use: set[Path] = set()

    def read(self, name: str, path: Path) -> FileEntry:
        options = self._params.read_options(name)
        studies = [study for study, pattern in self._params.own_tables().items() if matches(name, pattern)]
        entry = FileEntry(file=name, kind=options.kind or "", origin=options.origin)
        if _is_document(path) and not (studies or options.kind):
            return FileEntry(file=name, state="ignored", message="not a table")
        try:
            self._read_into(entry, path, options, studies)
        except InputError as error:
            entry.state, entry.message = (
                "set aside" if entry.kind == RECORD_KIND else "unreadable",
                str(error),
            )
            for key in [(study, True) for study in studies] or [(entry.kind, False)]:
                self.findings.faults[key].append(str(error))
        return entry

    def forget_other_records(self) -> None:
        for folder in set(self._reduced.glob("*")) - self._reduced_in_use:
            shutil.rmtree(folder, ignore_errors=True)

    def _read_into(self, entry: FileEntry, path: Path, options: ReadOptions, studies: list[str]) -> None:
        reduced = self._reduced / digest(entry.file, file_hash(path), options.model_dump(), reading_code())
        if reduced.is_dir():
            return self._add_record(entry, path, options, reduced)
        sheet = read_sheet(path, options, entry.file)
        entry.kind, entry.rows = detect_kind(sheet, options) or "", len(sheet)
        for study in studies:
            self.findings.tables[study, True].append(read_own_table(sheet, options))
        if studies and not options.kind and not _is_complete(entry.kind, sheet, options):
            entry.kind = OWN_KIND
        if entry.kind == RECORD_KIND:
            self._add_record(entry, sheet, options, reduced)
        elif entry.kind not in ("", OWN_KIND):
            self._add(entry, entry.kind, read_table(sheet, entry.kind, options))
        elif not studies:
            entry.state = "set aside"
            entry.message = (
                f"{entry.file}: no study uses it, as its columns fit no known kind of table. In params.yaml, "
                "give its kind and columns under `files`, or declare it under `studies`."
            )

    def _add_record(
        self, entry: FileEntry, source: Path | Sheet, options: ReadOptions, reduced: Path
    ) -> None:
        """Records are slow to reduce, so each reduction is kept until its file, options or code change."""
        from ferrylab.studies.records.tables import reduce_to_tables

        entry.kind, entry.rows = RECORD_KIND, None
        if not reduced.is_dir():
            log.info("ingest: reducing %s", entry.file)
            with replacing_folder(reduced) as draft:
                (draft / "shown").mkdir()
                try:
                    tables = reduce_to_tables(source, entry.file, options, draft / "shown")
                except InputError:
                    shutil.copytree(draft / "shown", self._record_folder, dirs_exist_ok=True)
                    raise
                for table in tables.values():
                    save_table(table, draft)
        self._reduced_in_use.add(reduced)
        shutil.copytree(reduced / "shown", self._record_folder, dirs_exist_ok=True)
        tables = load_tables(reduced)
        entry.message = f"joins the {' and '.join(tables)} table" if tables else "gives no row to any study"
        for kind, table in tables.items():
            self._add(entry, kind, table)

    def _add(self, entry: FileEntry, kind: str, table: Table) -> None:
        entry.origin = table.origins.get(entry.file, entry.origin)
        self.findings.tables[kind, False].append(table)


def _is_complete(kind: str, sheet: Sheet, options: ReadOptions) -> bool:
    """Whether a user's own table is also, in full, a table of the kind that it resembles."""
    with suppress(InputError):
        return kind in KINDS and read_table(sheet, kind, options) is not None
    return False


def _is_hidden(name: str) -> bool:
    return any(
        part.startswith((".", "~$")) or part in ("Thumbs.db", "desktop.ini") for part in name.split("/")
    )


def _is_document(path: Path) -> bool:
    return path.suffix.lower() in _DOCUMENTS or path.stem.lower() in ("readme", "licence", "license", "notes")
