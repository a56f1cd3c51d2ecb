"""Raw tank records, reduced and turned into rows of the squat and seakeeping tables."""

import re
from dataclasses import replace
from pathlib import Path

from ferrylab.errors import InputError
from ferrylab.io.kinds.record import find_channel, read_record
from ferrylab.io.kinds.record_settings import RecordSettings
from ferrylab.io.options import ReadOptions
from ferrylab.io.table import Table
from ferrylab.io.tables.sheet import Sheet, read_sheet
from ferrylab.io.writing import write_csv
from ferrylab.naval.record.reduction import Reduction, reduce_record
from ferrylab.studies.records.motions import is_in_waves, motion_table
from ferrylab.studies.records.rows import rao_table, squat_table

_SYNTHETIC = re.compile(r"\W*synthetic\b", re.IGNORECASE)  # as the first word of a line above the header


def reduce_file(
    path: str | Path | Sheet, options: ReadOptions | None = None, name: str | None = None
) -> Reduction:
    """Read and reduce one record, as ``options.record`` says. ``name`` stands for the file in messages."""
    options = options or ReadOptions()
    sheet = path if isinstance(path, Sheet) else read_sheet(path, options, name)
    record, said = read_record(sheet, options)
    notes = [text for text in said if text.endswith(tuple(sheet.notes))]
    settings = RecordSettings.of(options.record, record.name)
    names = [channel.name for channel in record.channels]
    reference = settings.reference and find_channel(record.name, settings.reference, names)
    reduction = reduce_record(record, settings.window_s, settings.rest_s, reference, settings.zero)
    return replace(
        reduction, warnings=[text for text in said if text not in notes] + reduction.warnings, notes=notes
    )


def save_plot(reduction: Reduction, path: Path) -> None:
    # Matplotlib is slow to load, and a reduction without a plot does not need it.
    from ferrylab.report.plotting import save_figure
    from ferrylab.studies.records.plot import plot_record

    save_figure(plot_record(reduction), path)


def reduce_to_tables(
    path: str | Path | Sheet, name: str, options: ReadOptions, folder: Path
) -> dict[str, Table]:
    """The rows that a record adds, by kind: ``squat`` for calm water, ``rao`` for regular waves, and
    ``motion_record`` for any waves.

    Its plot and its table of channels go to ``<name>.png`` and ``<name>.csv`` under ``folder``.
    """
    sheet = path if isinstance(path, Sheet) else read_sheet(path, options, name)
    if any(_SYNTHETIC.match(line) for line in sheet.title):
        options = options.model_copy(update={"origin": options.origin_or("synthetic")})
    reduction = reduce_file(sheet, options, name)
    save_plot(reduction, folder / f"{name}.png")
    write_csv(folder / f"{name}.csv", reduction.table)
    tables = tables_of(reduction, options)
    tables[0].notes[:0] = [reduction.summary, *reduction.notes]
    tables[0].warnings[:0] = reduction.warnings
    return {table.kind: table for table in tables}


def tables_of(reduction: Reduction, options: ReadOptions) -> list[Table]:
    """What a reduced record gives to the studies, its run first."""
    if reduction.waves:
        return [rao_table(reduction, options), motion_table(reduction, options)]
    try:
        return [squat_table(reduction, options)]
    except InputError:
        if not is_in_waves(reduction):
            raise
    return [motion_table(reduction, options)]
