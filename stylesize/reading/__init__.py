"""From a planner's files to a `History`. `pipeline.py` takes them through these stages:

- `files` and `layouts`: bytes to tables of text, and the exports of known systems.
- `columns`: each column's role, and each row's store, style and size.
- `ledger`: dates, units and money as numbers, with every unit sold used or set aside for a reason.
- `timeline`: the periods, and the stock that each opened and closed with.
- `ranges`: which styles share a size range, and one `RangeHistory` for each.
- `inventory`: the latest counts, warehouse stock and open orders.

`joining` adds next week's files. What has two meanings stops the reading with a `Question`.
"""

from stylesize.reading.columns.refusals import ColumnError, Offer
from stylesize.reading.files.sources import FILE_TYPES, Source
from stylesize.reading.headers import ROLES
from stylesize.reading.inventory.stock_files import read_inventory
from stylesize.reading.limits import MAX_FILE_BYTES
from stylesize.reading.options import (
    TABLE_KINDS,
    ColumnPreview,
    MergeSizes,
    MoveStyles,
    ReadOptions,
    RenameRange,
    ReorderSizes,
    SizeEdit,
    TablePreview,
)
from stylesize.reading.pipeline import inspect_tables, read_history, with_likely_columns
from stylesize.reading.plan_files import read_plan
from stylesize.reading.price_lists import Prices, read_prices
from stylesize.reading.questions import Question
from stylesize.reading.ranges.edits import rearrange
from stylesize.reading.ranges.overview import sample_rows, totals_by_size, totals_by_store
from stylesize.reading.repairs import (
    DateFormat,
    FileDate,
    KeepRows,
    LeaveOutRows,
    Repair,
    SizeOption,
    SplitColumn,
)
from stylesize.reading_topics import QUESTIONS, Choice, Topic

__all__ = [
    "FILE_TYPES",
    "MAX_FILE_BYTES",
    "QUESTIONS",
    "ROLES",
    "TABLE_KINDS",
    "Choice",
    "ColumnError",
    "ColumnPreview",
    "DateFormat",
    "FileDate",
    "KeepRows",
    "LeaveOutRows",
    "MergeSizes",
    "MoveStyles",
    "Offer",
    "Prices",
    "Question",
    "ReadOptions",
    "RenameRange",
    "ReorderSizes",
    "Repair",
    "SizeEdit",
    "SizeOption",
    "Source",
    "SplitColumn",
    "TablePreview",
    "Topic",
    "inspect_tables",
    "read_history",
    "read_inventory",
    "read_plan",
    "read_prices",
    "rearrange",
    "sample_rows",
    "totals_by_size",
    "totals_by_store",
    "with_likely_columns",
]
