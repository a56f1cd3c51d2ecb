"""The catalogue agrees with itself and with its page in the manual."""

from pathlib import Path

import pytest

from ferrylab.io.catalogue import KINDS, get_kind
from ferrylab.io.dictionary import dictionary
from ferrylab.io.tables.names import find_column
from ferrylab.io.values import units


def test_the_column_dictionary_is_current():
    page = (Path(__file__).parents[2] / "docs" / "columns.md").read_text(encoding="utf-8")
    assert page == dictionary(), "run: python -m ferrylab.io.dictionary docs/columns.md"


@pytest.mark.parametrize("kind", [get_kind(name) for name in KINDS], ids=KINDS)
def test_every_documented_header_finds_its_column(kind):
    for column in kind.columns:
        assert units.find(column.unit), column.name
        for header in (column.name.upper(), *column.aliases):
            assert find_column(header, kind, column.unit).column == column, header


@pytest.mark.parametrize("kind", [get_kind(name) for name in KINDS], ids=KINDS)
def test_rules_name_declared_columns(kind):
    named = {name for names in kind.required for name in names} | {*kind.identity, *kind.distinguishing}
    named |= {name for order in kind.orders for name in (order.smaller, order.larger)}
    assert named <= {column.name for column in kind.columns}
