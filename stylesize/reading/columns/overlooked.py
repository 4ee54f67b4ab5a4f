"""Columns without a role whose values look as if they mattered. None is passed over in silence."""

import re
from collections.abc import Iterator

from stylesize.messages import Note, listing
from stylesize.reading.columns.by_content import OTHER_DATES, looks_like_statuses
from stylesize.reading.columns.contents import is_index, is_number, share
from stylesize.reading.columns.layout import Layout
from stylesize.reading.columns.refusals import ColumnError, Offer
from stylesize.reading.headers import PRICE_ROLES, words
from stylesize.reading.questions import RepairHint
from stylesize.reading.text_table import Column, grouped
from stylesize.reading.values.dates import is_period
from stylesize.reading.values.statuses import NO_SALE, outcome

_OF_TIME = r"\b(dates?|day|week|month|period|time(stamp)?|when|dt|dat[aou]m?|fecha|tarih|tanggal|dag)\b"
_A_YEAR_AND_MORE = r"(?<!\d)\d\d?\D{1,20}20[0-4]\d(?!\d)|(?<!\d)20[0-4]\d\D{1,12}\d\d?\D{1,3}\d\d?(?!\d)"
_MONEY = r"^\W?[$€£¥₹₩₫] ?\d|\d ?[$€£¥₹₩₫]$|\d[.,]\d\d$"
_NEVER_A_PRICE = r"cost|tax|vat|gst|fee|ship|discount$|weight|margin|profit|rate|%|lat|lon|\bkg\b"


def unused_columns(layout: Layout) -> list[Column]:
    unused = (c for c in layout.table.columns if layout.roles.get(c.header, "unused") == "unused")
    return [column for column in unused if column.samples(1) and not is_index(column)]


def require_dates_in_use(layout: Layout) -> None:
    """For sales with no dates. Counting them as one week would multiply every order."""
    if not (found := [column for column in _not_ruled_out(layout) if _may_date_sales(column, layout)]):
        return
    name, column = layout.table.name, found[0]
    is_readable = share(column, is_period) >= 0.5
    offers = [Offer(name, each.header, "date") for each in found[:3] if share(each, is_period) >= 0.5]
    raise ColumnError(
        f"{name}: no column was read as the date of the sales, but '{column.header}' holds values such as "
        f"{listing(text[:40] for text in column.samples(2))}. Say "
        + (
            "whether it dates them."
            if is_readable
            else "how they are written, or that it does not date them."
        ),
        [*offers, Offer(name, column.header, "unused")],
        None if is_readable else RepairHint("date_format", name, column.header),
    )


def _not_ruled_out(layout: Layout) -> list[Column]:
    return [column for column in unused_columns(layout) if column.header not in layout.chosen]


def _may_date_sales(column: Column, layout: Layout) -> bool:
    header = words(column.header)
    in_words = share(column, lambda text: re.search(_A_YEAR_AND_MORE, text[:80]) and len(text) < 60)
    in_digits = re.search(_OF_TIME, header) and share(column, re.compile(r"\d\D*\d\D*\d").search) >= 0.8
    as_periods = share(column, lambda text: is_period(text) and not re.fullmatch(r"\d{5,6}", text))
    is_a_code = re.search(r"\b(id|no|nr|number|ref|code|sku|invoice)$", header)
    if is_a_code or not (in_digits or max(in_words, as_periods) >= 0.8) or not column.matches(r"\w\w").any():
        return False
    items = [each.codes for each in layout.columns("store", "style", "sku", "size", "variant", "colour")]
    describes_items = bool(items) and len(grouped(column.codes, *items)) == len(grouped(*items))
    return not (describes_items and re.search(OTHER_DATES, header))  # a launch date, or the last sale's


def on_unused(layout: Layout, layouts: list[Layout]) -> Iterator[Note]:
    """For a table of sales: statuses and prices that were too doubtful to use."""
    lacks_prices = not any(each.has(*PRICE_ROLES) or each.measures & {*PRICE_ROLES} for each in layouts)
    for column in _not_ruled_out(layout):
        place = f"{layout.table.name}: column '{column.header}'"
        if not layout.has("status") and looks_like_statuses(column):
            values = listing(text[:40] for text in column.values if outcome(text) in NO_SALE)
            text = f"holds {values}, and was not used. If such lines are no sales, make it a status."
            yield Note("warning", f"{place} {text}")
        elif lacks_prices and _may_be_money(column):
            text = f"holds amounts such as '{column.samples(1)[0]}', and was not used. It may be the price."
            yield Note("assumption", f"{place} {text}")


def _may_be_money(column: Column) -> bool:
    is_an_amount = share(column, is_number) == 1 and column.matches(_MONEY).mean() >= 0.3
    return is_an_amount and not re.search(_NEVER_A_PRICE, words(column.header))
