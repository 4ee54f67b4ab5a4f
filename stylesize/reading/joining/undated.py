"""Dates for the tables that have none. What was "now" in last week's files is not now any more."""

from dataclasses import replace

from stylesize.messages import InputError
from stylesize.reading.columns.selection import some_days
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.headers import STOCK_ROLES
from stylesize.reading.joining.stacking import MEASURES
from stylesize.reading.ledger.row_dates import DATE_ROLES, Dating
from stylesize.reading.options import ReadOptions
from stylesize.reading.questions import RepairableError, RepairHint
from stylesize.reading.text_table import Column
from stylesize.reading.values.named_dates import date_in, with_full_years

_DATE_THE_NEW = (
    "Add a date column, or put the week's first day in the file's name, as in sales_2026-01-05.csv."
)
_DATE_THE_OLD = "Export the whole history with dates, and choose Replace."


def with_dated_sales(
    earlier: list[Sheet], new: list[Sheet], options: ReadOptions
) -> tuple[list[Sheet], list[Sheet]]:
    """Sales that were read with no date go by their file's name, now that there are others beside them."""
    undated = [sheet for sheet in (*new, *earlier) if sheet.has("sold") and not sheet.has("date")]
    texts = {
        s: date_in(s.table.sheet, of_sales=True) or date_in(s.table.file, of_sales=True) for s in undated
    }
    near = some_days([*earlier, *new]) if undated else []
    dates = with_full_years(set(filter(None, texts.values())), near, options.answer("date_order"))

    def dated(sheet: Sheet) -> Sheet:
        if date := dates.get(texts[sheet] or ""):
            return sheet.having(date=Column.constant("date in the name", date, len(sheet)))
        raise RepairableError(
            f"The sales in {sheet.table.name} have no dates, so the new files cannot be lined up with the "
            f"history. {_DATE_THE_NEW if sheet in new else _DATE_THE_OLD}",
            RepairHint("file_date", sheet.table.name) if sheet in new else None,
        )

    found = {sheet: dated(sheet) for sheet in undated}
    return [found.get(sheet, sheet) for sheet in earlier], [found.get(sheet, sheet) for sheet in new]


def is_undated(sheet: Sheet) -> bool:
    return sheet.has(*MEASURES) and not sheet.has("date")


def is_snapshot(sheet: Sheet) -> bool:
    """The stock on hand, with no date."""
    return is_undated(sheet) and sheet.has("closing", "stock")


def beside_sales(sheet: Sheet, sales: dict[Sheet, Dating]) -> Sheet:
    """The sheet with the date that it had when it was read with just these sales."""
    first = min(sales, key=lambda each: sales[each].day.min())
    last = max(sales, key=lambda each: sales[each].day.max())
    is_one_period = sales[first].day.min() == sales[last].day.max()
    if not is_one_period and not sheet.has(*STOCK_ROLES, "received"):
        raise InputError(
            f"{sheet.table.name} has no dates, and the sales with it cover several, so it cannot be placed "
            "in a longer history. Add a date column to it, or leave it out."
        )
    if sheet.has("opening", "received"):
        source, row = first, sales[first].day.argmin()
    else:
        source, row = last, sales[last].day.argmax()
    if sheet.has("stock") and not is_one_period:
        sheet = sheet.without("stock").having(closing=sheet.columns["stock"])
    dates = {
        role: Column.constant(column.header, column[row], len(sheet))
        for role, column in source.columns.items()
        if role in DATE_ROLES
    }
    return replace(sheet, columns=sheet.columns | dates)
