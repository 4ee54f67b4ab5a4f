"""Columns without a role whose values look as if they mattered. None is passed over in silence."""

import re
from collections.abc import Iterator

from stylesize.messages import Note, listing
from stylesize.reading.columns.by_content import OTHER_DATES, looks_like_statuses
from stylesize.reading.columns.contents import is_index, is_number, share
from stylesize.reading.columns.layout import Layout
from stylesize.reading.columns.orders import outcomes
from stylesize.reading.columns.refusals import ColumnError, Offer
from stylesize.reading.distinct import grouped
from stylesize.reading.headers import PRICE_ROLES, words
from stylesize.reading.questions import RepairHint
from stylesize.reading.text_table import Column
from stylesize.reading.values.dates import UNIX_TIME, is_period, parse_when
from stylesize.reading.values.statuses import NO_SALE, outcome

_OF_TIME = r"\b(dates?|day|week|month|period|time(stamp)?|when|dt|dat[aou]m?|fecha|tarih|tanggal|dag)\b"
_A_YEAR_AND_MORE = r"(?<!\d)\d\d?\D{1,20}20[0-4]\d(?!\d)|(?<!\d)20[0-4]\d\D{1,12}\d\d?\D{1,3}\d\d?(?!\d)"
_MONEY = r"^\W?[$€£¥₹₩₫] ?\d|\d ?[$€£¥₹₩₫]$|\d[.,]\d\d$"
_NEVER_A_PRICE = r"cost|^(tax|vat|gst)|fee|^ship|discount$|weight|margin|profit|rate|%|\b(lat|lon|kg)"


def unused_columns(layout: Layout) -> list[Column]:
    unused = (c for c in layout.table.columns if layout.roles.get(c.header, "unused") == "unused")
    return [column for column in unused if column.samples(1) and not is_index(column)]


def require_dates_in_use(layout: Layout) -> None:
    """For sales with no dates. Counting them as one week would multiply every order."""
    if not (found := [column for column in _not_ruled_out(layout) if _may_date_sales(column, layout)]):
        return
    name, column = layout.table.name, found[0]
    is_readable = _is_readable(column)
    offers = [Offer(name, each.header, "date") for each in found[:3] if _is_readable(each)]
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
    is_a_code = re.search(r"\b(id|no|nr|number|ref|code|sku|invoice|zip|postcode|phone|mobile)$", header)
    in_digits = re.search(_OF_TIME, header) and share(column, re.compile(r"\d\D*\d\D*\d").search) >= 0.8
    if (
        is_a_code
        or not (in_digits or share(column, _looks_like_a_date) >= 0.8)
        or not column.matches(r"\d").any()
    ):
        return False
    items = [each.codes for each in layout.columns("store", "style", "sku", "size", "variant", "colour")]
    describes_items = bool(items) and len(grouped(column.codes, *items)) == len(grouped(*items))
    return not (describes_items and re.search(OTHER_DATES, header))  # a launch date, or the last sale's


def _looks_like_a_date(text: str) -> bool:
    if re.fullmatch(r"\d+(\.\d+)?", text):  # Excel's days and Unix seconds, from about 2015 to 2033
        return bool(re.fullmatch(r"4[2-8]\d{3}(\.\d+)?", text) or re.fullmatch(UNIX_TIME, text)) or (
            len(text) == 8 and is_period(text)
        )
    return len(text) < 60 and bool(
        is_period(text) or re.search(_A_YEAR_AND_MORE, text) or is_period(f"{text} 2024")
    )


def _is_readable(column: Column) -> bool:
    return (
        share(column, lambda text: parse_when(text) or is_period(text) or re.fullmatch(UNIX_TIME, text))
        >= 0.5
    )


def on_unused(layout: Layout, layouts: list[Layout]) -> Iterator[Note]:
    """For a table of sales: statuses and prices that were too doubtful to use."""
    lacks_prices = not any(each.has(*PRICE_ROLES) or each.measures & {*PRICE_ROLES} for each in layouts)
    for column in _not_ruled_out(layout):
        place = f"{layout.table.name}: column '{column.header}'"
        if looks_like_statuses(column) and _marks_sold_lines(column, layout):
            values = listing(text[:40] for text in column.values if outcome(text) in NO_SALE)
            text = f"holds {values}, and was not used. If such lines are no sales, make it a status."
            yield Note("warning", f"{place} {text}")
        elif lacks_prices and _may_be_money(column):
            text = f"holds amounts such as '{column.samples(1)[0]}', and was not used. It may be the price."
            yield Note("assumption", f"{place} {text}")


def _marks_sold_lines(column: Column, layout: Layout) -> bool:
    """A known export has said which of its columns count."""
    if layout.export and column.header in layout.roles:
        return False
    marked = column.each(lambda text: outcome(text) in NO_SALE)
    return bool((marked & ~outcomes(layout, []).filled).any())


def _may_be_money(column: Column) -> bool:
    header = words(column.header)
    is_an_amount = re.search(r"price|amount|paid", header) or column.matches(_MONEY).mean() >= 0.3
    return share(column, is_number) == 1 and bool(is_an_amount) and not re.search(_NEVER_A_PRICE, header)
