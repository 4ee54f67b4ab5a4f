"""From a planner's files to a `History`: files, layouts, columns, ledger, timeline, ranges."""

from stylesize.reading.columns.refusals import ColumnError, Offer
from stylesize.reading.files.sources import FILE_TYPES, Source
from stylesize.reading.headers import ROLES
from stylesize.reading.limits import MAX_FILE_BYTES
from stylesize.reading.options import (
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
from stylesize.reading.plan_files import Units, read_units
from stylesize.reading.price_lists import Prices, read_prices
from stylesize.reading.questions import QUESTIONS, Choice, Question, Topic
from stylesize.reading.ranges.edits import rearrange
from stylesize.reading.ranges.overview import sample_rows, totals_by_size, totals_by_store

__all__ = [
    "FILE_TYPES",
    "MAX_FILE_BYTES",
    "QUESTIONS",
    "ROLES",
    "Choice",
    "ColumnError",
    "ColumnPreview",
    "MergeSizes",
    "MoveStyles",
    "Offer",
    "Prices",
    "Question",
    "ReadOptions",
    "RenameRange",
    "ReorderSizes",
    "SizeEdit",
    "Source",
    "TablePreview",
    "Topic",
    "Units",
    "inspect_tables",
    "read_history",
    "read_prices",
    "read_units",
    "rearrange",
    "sample_rows",
    "totals_by_size",
    "totals_by_store",
    "with_likely_columns",
]
