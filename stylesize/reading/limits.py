"""How much is read. Each limit is checked before the memory it guards is spent."""

from dataclasses import dataclass

from stylesize.messages import InputError

MAX_FILE_BYTES = 3_000_000_000
MAX_UNPACKED_BYTES = 3_000_000_000
MAX_ROWS = 100_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 600_000_000
WORKBOOK_BYTES = 600_000_000  # of memory for any workbook; a larger one is allowed more
MAX_WORKBOOK_BYTES = 6_000_000_000
WORKBOOK_SECONDS = 20
MAX_UNEVEN_ROWS = 2_000_000
MAX_TABLES = 2_000
MAX_STORES = 5_000
MAX_STYLES = 100_000
MAX_SKUS = 1_000_000
MAX_RANGES = 500
MAX_SIZES = 2_000
MAX_PERIODS = 1_000
MAX_PANEL_CELLS = 450_000_000  # a figure for each size of each store, period and style, in all ranges
MAX_CARRIED_FIGURES = 30_000_000  # stock that is carried forward from a report of what moved
MAX_ROLLED_FIGURES = 50_000_000  # stock that is worked out from receipts and sales

_SPLIT = "Split the export by category or season"


def are_few(bad: int, rows: int) -> bool:
    """Whether to set bad rows aside. More are no slips, but a table that is written in another way."""
    return 0 < bad <= max(rows / 20, min(rows / 6, 10))


def require_within(count: int, limit: int, what: str, place: str, fix: str = _SPLIT) -> None:
    if count > limit:
        raise InputError(f"{place}: {count:,} {what} is over the limit of {limit:,}. {fix}.")


@dataclass
class ReadSoFar:
    """The rows and cells of all files so far."""

    rows: int = 0
    cells: int = 0

    def require_room(self, file: str, rows: int, columns: int) -> None:
        place, fix = (
            f"{file} and the files before it" if self.rows else file,
            "Export only the columns in use",
        )
        require_within(self.rows + rows, MAX_ROWS, "rows", place)
        require_within(columns, MAX_COLUMNS, "columns", file, fix)
        require_within(self.cells + rows * columns, MAX_CELLS, "cells", place, fix)

    def add(self, file: str, rows: int, columns: int) -> None:
        self.require_room(file, rows, columns)
        self.rows += rows
        self.cells += rows * columns
