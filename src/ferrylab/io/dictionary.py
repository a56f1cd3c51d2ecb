"""The column dictionary. ``python -m ferrylab.io.dictionary docs/columns.md`` writes it."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from ferrylab.files import write_text
from ferrylab.io.catalogue import KINDS, get_kind
from ferrylab.io.catalogue.column import Column, Kind
from ferrylab.io.values import units

_INTRODUCTION = """# Columns

A header may be a column's name, that name without its unit, or one of the other headers below. Letter case,
spaces and punctuation do not count. A row with a value that is not accepted is set aside.
[Using your own data](data.md) covers file forms and settings.

This page is generated from the catalogue by `python -m ferrylab.io.dictionary docs/columns.md`.
"""


def dictionary() -> str:
    """Every kind's columns and every unit, as Markdown."""
    return "\n".join([_INTRODUCTION, *(_kind_section(get_kind(name)) for name in KINDS), _units_section()])


def _kind_section(kind: Kind) -> str:
    required = "; ".join(" or ".join(f"`{name}`" for name in names) for names in kind.required)
    orders = [f"`{o.smaller}` {'≤' if o.or_equal else '<'} `{o.larger}`" for o in kind.orders]
    rows = [(f"`{c.name}`", c.unit, c.meaning, _accepted(c), ", ".join(c.aliases)) for c in kind.columns]
    return (
        f"## {kind.name}\n\n{kind.meaning}.\n\nRequired: {required}.\n\n"
        + (f"In each row: {'; '.join(orders)}.\n\n" if orders else "")
        + _table(("Column", "Unit", "Meaning", "Accepted", "Other headers"), rows)
    )


def _accepted(column: Column) -> str:
    limits = [
        f"{word} {limit:g}"
        for word, limit in (("from", column.low), ("to", column.high))
        if limit is not None
    ]
    values = ", ".join(column.choices) or " ".join(limits) or ("text" if column.text else "any number")
    values += "".join(
        f"; {p.formula} from {p.low:g}" + f" to {p.high or 0:g}" * bool(p.high) for p in column.proportions
    )
    return values + "; not empty" * column.filled + "; unit must be stated" * column.needs_unit


def _units_section() -> str:
    rows = [
        (si or "pure number", "; ".join(", ".join(f"`{word}`" for word in group.split()) for group in groups))
        for si, groups in units.SPELLINGS.items()
    ]
    remark = (
        "The units of one line convert into each other. `hp` is 745.7 W and `PS` is 735.5 W. "
        "`ton` is the metric tonne; write `LT` for long tons. `Hz` and `rpm` count 2π radians a turn in a "
        "column of rad/s."
    )
    return f"## Units\n\n{remark}\n\n" + _table(("Base unit", "Spellings"), rows)


def _table(headers: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [headers, ("---",) * len(headers), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Write the column dictionary.")
    parser.add_argument("path", type=Path)
    write_text(parser.parse_args().path, dictionary())
