"""A table with the planner's repairs made. A split or a date becomes a column beside its source."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stylesize.arrays import Bools
from stylesize.reading.headers import words
from stylesize.reading.repairs import (
    MADE_FROM,
    DateFormat,
    FileDate,
    KeepRows,
    LeaveOutRows,
    Repair,
    SplitColumn,
)
from stylesize.reading.text_table import Column, Table
from stylesize.reading.values.date_patterns import DatePattern
from stylesize.reading.values.dates import TIME_OF_DAY
from stylesize.reading.values.split_patterns import SplitPattern

_CHECKED_ROWS = 10_000


def source_column(table: Table, header: str) -> Column | None:
    alike = [column for column in table.columns if words(column.header) == words(header)]
    return next((column for column in alike if column.header == header), next(iter(alike), None))


def checksum(table: Table) -> str:
    """Tells this week's file from next week's under the same name."""
    digest = hashlib.sha256(str(len(table)).encode())
    for column in table.columns:
        first = column.take(slice(_CHECKED_ROWS))
        digest.update("\n".join(first.values[code] for code in first.codes.tolist()).encode())
    return digest.hexdigest()[:16]


def with_made_columns(table: Table, repairs: Sequence[Repair], as_written: Table) -> Table:
    for repair in repairs:
        if isinstance(repair, FileDate):
            if repair.checksum in ("", checksum(as_written)):
                table = _beside(table, None, {"date": Column.constant("", repair.date, len(table))})
        elif isinstance(repair, SplitColumn) and (column := source_column(table, repair.column)):
            table = _beside(table, column, split_parts(column, repair.pattern))
        elif isinstance(repair, DateFormat) and (column := source_column(table, repair.column)):
            dates = column.replaced(TIME_OF_DAY, "").mapped(DatePattern.of(repair.pattern).rewritten)
            table = _beside(table, column, {"date": dates})
    return table


def split_parts(column: Column, pattern: str) -> dict[str, Column]:
    """By role. A text that does not fit is a style with no size, so that its units are accounted for."""
    splitter = SplitPattern.of(pattern)
    found = [splitter.split(text) or {"style": text} for text in column.values]
    return {
        role: Column.coded("", column.codes, [parts.get(role, "") for parts in found])
        for role in splitter.named_parts
    }


def _beside(table: Table, source: Column | None, made: dict[str, Column]) -> Table:
    name = source.header if source else "File"
    new = [replace(column, header=f"{name}{MADE_FROM}{role}") for role, column in made.items()]
    new = [column for column in new if column.header not in table.headers]
    at = table.columns.index(source) + 1 if source else len(table.columns)
    return replace(table, columns=(*table.columns[:at], *new, *table.columns[at:]))


def rows_left_out(column: Column, choice: KeepRows | LeaveOutRows) -> Bools:
    named = {value.strip().casefold() for value in choice.values}
    is_named = column.each(lambda text: text.casefold() in named) if column.values else np.zeros(0, bool)
    return ~is_named if isinstance(choice, KeepRows) else is_named
