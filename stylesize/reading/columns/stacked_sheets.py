"""Tables of one shape written one below another, so that they are read as one export."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stylesize.arrays import Bools, Ints
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.text_table import Column, Table, stacked


@dataclass(frozen=True, eq=False)
class StackedTable(Table):
    """Rows of several tables. `names` has each row's own, so that a message points at the right file."""

    names: Column = field(kw_only=True)

    @property
    def name(self) -> str:
        latest = self.names[len(self) - 1]
        return latest if len(self.names.texts) == 1 else f"{latest} (with the earlier files)"

    def names_of(self, rows: Ints) -> np.ndarray:
        return np.array(self.names.values, object)[self.names.codes_at(rows)]

    def take(self, rows: Ints | Bools | slice) -> "StackedTable":
        return replace(self, rows=self.rows[rows], names=self.names.take(rows))

    def place(self, column: Column, row: int | np.integer[Any]) -> str:
        return self.names[row] + super().place(column, row).removeprefix(self.name)


def row_names(table: Table) -> Column:
    return table.names if isinstance(table, StackedTable) else Column.constant("", table.name, len(table))


def table_names(table: Table) -> list[str]:
    """Its own, and those of the tables that it is stacked from."""
    return [table.name, *table.names.values] if isinstance(table, StackedTable) else [table.name]


def shape_of(sheet: Sheet) -> Hashable:
    """Equal for sheets that can be stacked."""
    headers = sorted((role, column.header, column.origin is None) for role, column in sheet.columns.items())
    return tuple(headers), sheet.table.separator, sheet.decimal_mark


def one_below_another(sheets: Sequence[Sheet]) -> Sheet:
    last = sheets[-1]
    table = StackedTable(
        last.table.file,
        (),
        np.concatenate([sheet.table.rows for sheet in sheets]),
        separator=last.table.separator,
        names=stacked("", [row_names(sheet.table) for sheet in sheets]),
    )
    columns = {role: _joined([sheet.columns[role] for sheet in sheets]) for role in sheets[0].columns}
    return replace(last, table=table, columns=columns)


def _joined(columns: list[Column]) -> Column:
    origins = [column.origin for column in columns if column.origin]
    return replace(stacked(columns[0].header, columns), origin=stacked("", origins) if origins else None)
