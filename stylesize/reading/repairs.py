"""What a planner does to a table that no guess reads right. Each is kept for the next table like it."""

from dataclasses import dataclass
from typing import Any

from stylesize.messages import InputError, listing
from stylesize.reading.values.date_patterns import DatePattern
from stylesize.reading.values.dates import is_period
from stylesize.reading.values.split_patterns import SplitPattern

MADE_FROM = " → "  # in the header of a column that a repair made, between its source and its role


@dataclass(frozen=True)
class KeepRows:
    """Only the rows with one of these values. Case does not count."""

    column: str
    values: tuple[str, ...]
    headers: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"Keep only the rows with {_values(self.values)} under '{self.column}'."


@dataclass(frozen=True)
class LeaveOutRows:
    """Drop the rows with these `values` in a column, in any table with much the same `headers`."""

    column: str
    values: tuple[str, ...]
    headers: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"Leave out the rows with {_values(self.values)} under '{self.column}'."


@dataclass(frozen=True)
class SplitColumn:
    """`pattern` is such as '{style}-{colour}-{size}' or '{style}{size:2}'."""

    column: str
    pattern: str
    headers: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        SplitPattern.of(self.pattern)

    def __str__(self) -> str:
        pattern = SplitPattern.of(self.pattern)
        widths = (f" ({width} long)" if width else "" for width in pattern.widths)
        parts = (part + width for part, width in zip(pattern.parts, widths, strict=True) if part != "unused")
        return f"Split '{self.column}' into {', '.join(parts)}."


@dataclass(frozen=True)
class SizeOption:
    """The size is the option of this name, as in 'Pattern: 2-3 years'."""

    option: str
    headers: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"The option '{self.option}' holds the size."


@dataclass(frozen=True)
class DateFormat:
    """This column dates the rows. `pattern` is such as 'DD.MM.YYYY' or 'YYMMDD'."""

    column: str
    pattern: str
    headers: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        DatePattern.of(self.pattern)

    def __str__(self) -> str:
        return f"The dates under '{self.column}' are written as {self.pattern}."


@dataclass(frozen=True)
class FileDate:
    """The table of this name is for this date. With a `checksum`, not next week's of the same name."""

    table: str
    date: str
    checksum: str = ""

    def __post_init__(self) -> None:
        if not is_period(self.date):
            raise InputError(f"'{self.date[:60]}' is no date. Write it as 2025-07-28 or 2025-W31.")

    def __str__(self) -> str:
        return f"{self.table} is for {self.date}."


Repair = KeepRows | LeaveOutRows | SplitColumn | SizeOption | DateFormat | FileDate
REPAIRS: dict[str, Any] = {
    "keep": KeepRows,
    "leave_out": LeaveOutRows,
    "split": SplitColumn,
    "size_option": SizeOption,
    "date_format": DateFormat,
    "file_date": FileDate,
}


def replaces(new: Repair, old: Repair) -> bool:
    """A column is split in one way and dated in one way. Its rows may be left out bit by bit."""
    if isinstance(new, FileDate) or isinstance(old, FileDate):
        return isinstance(new, FileDate) and isinstance(old, FileDate) and new.table == old.table
    if type(new) is not type(old) or new.headers != old.headers:
        return False
    if isinstance(new, SizeOption | LeaveOutRows) or isinstance(old, SizeOption):
        return new == old
    return isinstance(new, DateFormat) or new.column == old.column


def _values(values: tuple[str, ...]) -> str:
    return listing((value[:40] for value in values), 6).replace("''", "nothing")
