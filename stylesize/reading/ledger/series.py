"""A long series of exports, such as a year of weekly counts, read as one table.

Much of reading is done for each distinct name in each table. Fifty tables of the same 40,000 SKUs would have
it done fifty times. They are stacked only where their dates and numbers then read as they do apart.
"""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from stylesize.messages import InputError, Note
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.columns.spellings import with_common_names
from stylesize.reading.columns.stacked_sheets import one_below_another, shape_of
from stylesize.reading.headers import UNIT_ROLES
from stylesize.reading.ledger.row_dates import Dating, date_sheets, one_row_a_date
from stylesize.reading.options import ReadOptions
from stylesize.reading.values.numbers import marks_shown

FEWEST_TABLES = 5
FEWEST_ROWS = 100_000  # below this it saves under a second, and notes name single files better
_NAMING_ROLES = ("sku", "style", "store", "colour")


def with_series_stacked(sheets: list[Sheet], options: ReadOptions, notes: list[Note]) -> list[Sheet]:
    """A series takes the place of its first table."""
    alike: dict[Hashable, list[Sheet]] = defaultdict(list)
    for sheet in sheets:
        if sheet.has("date") and sheet.has(*UNIT_ROLES):
            alike[shape_of(sheet), _has_double_zero(sheet)].append(sheet)
    for series in alike.values():
        is_long = len(series) >= FEWEST_TABLES and sum(map(len, series)) >= FEWEST_ROWS
        if is_long and _share_a_decimal_mark(series) and (in_order := _by_date(series, sheets, options)):
            for role in _NAMING_ROLES:  # within one table, '001' and '1' would be two stores
                in_order = with_common_names(in_order, role, notes)
            whole = one_below_another(in_order)
            sheets = [whole if sheet is series[0] else sheet for sheet in sheets if sheet not in series[1:]]
    return sheets


def _has_double_zero(sheet: Sheet) -> bool:
    """A table in which Excel may have turned size 00 into 0 is mended by those in which it did not."""
    return sheet.has("size") and "00" in sheet.columns["size"].values


def _share_a_decimal_mark(series: list[Sheet]) -> bool:
    return len(marks_shown(column for sheet in series for column in sheet.numbers.kin)) <= 1


def _by_date(series: list[Sheet], sheets: list[Sheet], options: ReadOptions) -> list[Sheet] | None:
    """In time order. None if two share a day, and so may be copies, or if stacking would change a date."""
    samples = {
        sheet: sheet.take(one_row_a_date(sheet))
        for sheet in sheets
        if sheet.has("date") and sheet.has(*UNIT_ROLES, "visitors")
    }
    stack = one_below_another([samples[sheet] for sheet in series])
    others = [sample for sheet, sample in samples.items() if sheet not in series]
    try:
        apart = date_sheets(list(samples.values()), options)
        together = date_sheets([stack, *others], options)[stack]
    except InputError:  # which is raised again later, for the right row of the whole table
        return None
    datings = {sheet: apart[samples[sheet]] for sheet in series}
    days = np.concatenate([np.unique(dating.day) for dating in datings.values()])
    if len(np.unique(days)) < len(days) or not _agree(list(datings.values()), together):
        return None
    return sorted(series, key=lambda sheet: datings[sheet].day.min())


def _agree(apart: list[Dating], together: Dating) -> bool:
    kinds = {(dating.span, dating.ends, dating.month is None) for dating in (*apart, together)}
    return len(kinds) == 1 and np.array_equal(np.concatenate([dating.day for dating in apart]), together.day)
