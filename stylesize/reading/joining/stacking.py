"""This week's table written below last week's, so that the two are judged as one export."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stylesize.arrays import Bools, Ints
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.headers import UNIT_ROLES
from stylesize.reading.text_table import Column, Table, stacked

MEASURES = (*UNIT_ROLES, "visitors")


@dataclass(frozen=True, eq=False)
class StackedTable(Table):
    """Rows of several tables. `names` has each row's own, so that a message points at the right file."""

    names: Column = field(kw_only=True)

    @property
    def name(self) -> str:
        latest = self.names[len(self) - 1]
        return latest if len(self.names.texts) == 1 else f"{latest} (with the earlier files)"

    def names_of(self, rows: Ints) -> np.ndarray:
        return np.array(self.names.values, object)[self.names.codes[rows]]

    def take(self, rows: Ints | Bools | slice) -> "StackedTable":
        return replace(self, rows=self.rows[rows], names=self.names.take(rows))

    def place(self, column: Column, row: int | np.integer[Any]) -> str:
        return self.names[row] + super().place(column, row).removeprefix(self.name)


@dataclass(frozen=True, eq=False)
class Stack:
    """A sheet, and which of its rows came with the new files."""

    sheet: Sheet
    is_new: Bools


def stack(earlier: list[Sheet], added: list[Sheet]) -> list[Stack]:
    """Tables of one load stay apart, so that the reader still finds the copies among them."""
    waiting = defaultdict(list)
    for sheet in added:
        waiting[_shape(sheet)].append(sheet)
    stacks = []
    for sheet in earlier:
        alike = waiting[_shape(sheet)]
        both = _below(sheet, alike.pop(0)) if alike else sheet
        stacks.append(Stack(both, np.arange(len(both)) >= len(sheet)))
    return stacks + [Stack(sheet, np.ones(len(sheet), bool)) for rest in waiting.values() for sheet in rest]


def row_names(table: Table) -> Column:
    return table.names if isinstance(table, StackedTable) else Column.constant("", table.name, len(table))


def _shape(sheet: Sheet) -> Hashable:
    headers = sorted((role, column.header, column.origin is None) for role, column in sheet.columns.items())
    return tuple(headers), sheet.table.separator, sheet.decimal_mark


def _below(top: Sheet, bottom: Sheet) -> Sheet:
    table = StackedTable(
        bottom.table.file,
        (),
        np.concatenate([top.table.rows, bottom.table.rows]),
        separator=bottom.table.separator,
        names=stacked("", [row_names(top.table), row_names(bottom.table)]),
    )
    columns = {role: _joined(column, bottom.columns[role]) for role, column in top.columns.items()}
    return replace(bottom, table=table, columns=columns)


def _joined(top: Column, bottom: Column) -> Column:
    origin = top.origin and bottom.origin and stacked("", [top.origin, bottom.origin])
    return replace(stacked(top.header, [top, bottom]), origin=origin)
