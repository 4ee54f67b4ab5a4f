"""A table as the Data page shows it: its columns' roles and values, to check and to repair."""

import re

import numpy as np

from stylesize.inventory import KINDS, TITLES
from stylesize.reading.columns.contents import PERSONAL
from stylesize.reading.columns.layout import Layout
from stylesize.reading.columns.overlooked import unused_columns
from stylesize.reading.columns.repaired import checksum
from stylesize.reading.columns.selection import holds
from stylesize.reading.columns.size_options import options_in
from stylesize.reading.headers import words
from stylesize.reading.inventory.table_lines import roles_as_stock
from stylesize.reading.options import ColumnPreview, TablePreview
from stylesize.reading.text_table import Column

_SAMPLES = 4
_MOST_VALUES = 300

UnusedColumns = dict[str, dict[str, list[str]]]
"""By table and header, a few values."""


def preview(layout: Layout, kind: str) -> TablePreview:
    roles, content, table = dict(layout.roles), holds(layout), layout.table
    if kind in KINDS:
        roles, content = roles_as_stock(layout, kind), TITLES[kind].lower()
    elif layout.counts and not layout.has("measure"):
        roles = {header: layout.counts if role == "quantity" else role for header, role in roles.items()}
    columns = (
        ColumnPreview(c.header, roles.get(c.header, "unused"), tuple(c.samples(_SAMPLES)), _commonest(c))
        for c in table.columns
    )
    options = tuple(
        (name, tuple(values[:_SAMPLES])) for name, values in options_in(layout.as_written).items()
    )
    return TablePreview(
        table.name, len(table), content, tuple(columns), kind, options, checksum(layout.as_written)
    )


def _commonest(column: Column) -> tuple[tuple[str, int], ...]:
    rows = np.bincount(column.codes, minlength=len(column.texts))
    codes = np.argsort(-rows, kind="stable")[:_MOST_VALUES]
    return tuple(zip(column.texts.take(codes).to_pylist(), rows[codes].tolist(), strict=True))


def unused_in(layouts: list[Layout]) -> UnusedColumns:
    """For a log, so without the values of what may be customers' details."""

    def samples(column: Column) -> list[str]:
        is_personal = re.search(rf"{PERSONAL}|cust|name|zip|post ?code", words(column.header))
        return [] if is_personal or "@" in "".join(column.samples(3)) else [t[:40] for t in column.samples(3)]

    found = {each.table.name: {c.header: samples(c) for c in unused_columns(each)} for each in layouts}
    return {table: columns for table, columns in found.items() if columns}
