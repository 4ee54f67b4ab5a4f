"""What a line's status, location and dates say: whether its units count, and from when."""

import re
from datetime import date

import numpy as np

from stylesize.inventory import IN_TRANSIT, ON_ORDER, StockKind
from stylesize.messages import Note
from stylesize.reading.columns.contents import share
from stylesize.reading.columns.layout import Layout
from stylesize.reading.headers import words
from stylesize.reading.options import ReadOptions
from stylesize.reading.text_table import Column, Table, counted
from stylesize.reading.values import dates
from stylesize.reading.values.statuses import CANCELLED, RETURNED, flagged_by, outcome_under

_STATUS = r"\b(status|state|statut|estado|stato|stock type|condition|disposition)\b"
_NOT_OF_THE_LINE = r"\b(product|payment|financial|invoic\w+|billing|supplier|vendor|ship to|address)\b"
_ARRIVED = r"\b(received|delivered|closed|completed?|done|arrived|booked in|geliefert|recibido|recu)\b"
_NOT_YET = r"\b(not|un|non|to|awaiting|pending|part(ial|ially|ly)?|waiting|expected|being|nicht)\b"
_ARRIVAL_FLAG = r"(is )?(fully )?(received|delivered|closed|completed?)( on| at| date)?|date received"
_NO = r"|0|no|n|false|none|n a|na|nein|non"
_UNSELLABLE = (
    r"\b(damaged?|defect\w*|faulty|quarantined?|blocked|scrap\w*|write ?offs?|unsellable|on hold|"
    r"quality (control|inspection)|qc|reserved|lost|samples?|inventory adjustment)\b"
)
_ELSEWHERE = r"^(virtual locations?|partners?( locations?)?)\b|\btransit\b"
_DUE = (
    r"\b(due|eta|expected|arriv\w+|in store|in dc|promised|confirmed|scheduled|liefer\w+|livraison|entrega|"
    r"consegna)\b",
    r"\b(deliver\w*|receipt|required|need(ed)? by|requested|planned)\b",
)
_NOT_DUE = r"\b(payment|invoice|bill|actual|received|delivered|cancel\w*|original)\b"
_PLACED = r"\b(order\w*|po|creat\w+|placed|raised|issued?|sent|ship\w*|dispatch\w*|post\w*|doc\w*|as of)\b"
_ORDER_NUMBER = r"(po|purchase order|order|transfer|shipment|asn)( (id|no|nr|num|number|ref|reference))?"
_DAYS_AHEAD = 14  # a plain date further past the history's end than this is no order date


def order_numbers(table: Table) -> Column | None:
    named = (c for c in table.columns if re.fullmatch(_ORDER_NUMBER, words(c.header)))
    return next((column for column in named if column.filled.any()), None)


def reasons_of(layout: Layout, kind: StockKind, counts: set[Column]) -> Column:
    """By row, why it does not count; empty if it does. `counts` are the columns that hold units."""
    table = layout.table
    reasons = Column.constant("reason", "", len(table))
    is_coming = kind in (ON_ORDER, IN_TRANSIT)
    for column in (column for column in table.columns if column not in counts):
        found = _of_an_order(column, table) if is_coming else _of_a_count(column, layout)
        if found is not None:
            reasons = reasons.combined(found, lambda first, second: first or second)
    return reasons


def _is_status(column: Column) -> bool:
    header = words(column.header)
    return bool(re.search(_STATUS, header)) and not re.search(_NOT_OF_THE_LINE, header)


def _of_an_order(column: Column, table: Table) -> Column | None:
    if re.fullmatch(_ARRIVAL_FLAG, words(column.header)):
        return column.mapped(lambda cell: "" if re.fullmatch(_NO, words(cell)) else "received already")
    if not (_is_status(column) or flagged_by(column.header)):
        return None

    def reason(cell: str) -> str:
        if outcome_under(column.header, cell) in (CANCELLED, RETURNED):
            return "on cancelled or draft lines"
        has_arrived = re.search(_ARRIVED, words(cell)) and not re.search(_NOT_YET, words(cell))
        return "on lines that are closed or received" if has_arrived else ""

    return (column if flagged_by(column.header) else _for_whole_orders(column, table)).mapped(reason)


def _for_whole_orders(column: Column, table: Table) -> Column:
    """What every order states on its first line alone holds for all its lines."""
    numbers = order_numbers(table)
    if numbers is None or column.filled.all():
        return column
    rows = np.arange(len(table))
    order = numbers.codes[np.maximum.accumulate(np.where(numbers.filled, rows, 0))]
    is_first = np.r_[True, order[1:] != order[:-1]]
    return column.filled_within(order) if (column.filled == is_first).all() else column


def _of_a_count(column: Column, layout: Layout) -> Column | None:
    is_location = layout.roles.get(column.header) == "store"
    if not (is_location or _is_status(column)):
        return None
    pattern = f"{_UNSELLABLE}|{_ELSEWHERE}"

    def reason(cell: str) -> str:
        is_store = is_location and cell in layout.names
        return "that are not for sale" if re.search(pattern, words(cell)) and not is_store else ""

    return column.mapped(reason)


def due_dates(table: Table, first_day: str | None, options: ReadOptions, notes: list[Note]) -> Column:
    """By row, the ISO date on which it is due, or empty. `first_day` is the day after the history."""
    dated = [column for column in table.columns if _holds_dates(column)]
    all_dates = [text for column in dated for text in _without_times(column).values]
    coming = [column for column in dated if not re.search(_NOT_DUE, words(column.header))]
    for pattern in _DUE:
        if named := [column for column in coming if re.search(pattern, words(column.header))]:
            found = [as_iso(_for_whole_orders(each, table), table, all_dates, options) for each in named]
            due = found[0]
            for other in found[1:]:
                due = due.combined(other, max)  # a revised date is the later
            notes += _on_undated(table, named[0], due)
            return due
    plain = [column for column in coming if not re.search(_PLACED, words(column.header))]
    if len(plain) == 1 and first_day and _runs_past(plain[0], first_day):
        text = f"column '{plain[0].header}' was read as the due date, as it runs well past the history."
        notes.append(Note("assumption", f"{table.name}: {text}"))
        return as_iso(plain[0], table, all_dates, options)
    return Column.constant("due", "", len(table))


def has_due_dates(table: Table) -> bool:
    return any(re.search(_DUE[0], words(column.header)) and _holds_dates(column) for column in table.columns)


def _without_times(column: Column) -> Column:
    return column.replaced(dates.TIME_OF_DAY, "")


def _real_days(text: str) -> list[int]:
    """Under each order that it can be read in."""
    whens = (dates.parse_when(text, order) for order in ("day-first", "month-first"))
    return [when.day for when in whens if when and when.day >= dates.FIRST_REAL_DAY]


def _holds_dates(column: Column) -> bool:
    """Bare digits are dates only under a header that says so: they may be an order's number."""
    says_date = re.search(r"\b(date|datum|fecha|data|eta|week|day)\b|termin|^due$", words(column.header))
    return bool(column.filled.any()) and (
        share(_without_times(column), lambda text: _real_days(text) and (says_date or not text.isdigit()))
        >= 0.3
    )


def _runs_past(column: Column, first_day: str) -> bool:
    earliest = [min(days) for text in _without_times(column).values if (days := _real_days(text))]
    return max(earliest, default=0) > date.fromisoformat(first_day).toordinal() + _DAYS_AHEAD


def as_iso(column: Column, table: Table, all_dates: list[str], options: ReadOptions) -> Column:
    column, place = _without_times(column), f"{table.name}, column '{column.header}'"
    order = dates.settle_order(column.values, all_dates, options.answer("date_order"), place)

    def iso(text: str) -> str:
        when = dates.parse_when(text, order)
        return dates.day_name(when.day) if when and when.day >= dates.FIRST_REAL_DAY else ""

    return column.mapped(iso)


def _on_undated(table: Table, column: Column, due: Column) -> list[Note]:
    undated = ~due.filled
    if not undated.any():
        return []
    place = table.place(column, undated.argmax())
    text = (
        f"{counted(undated.sum(), 'line')} with no readable due date count as due now. The first is {place}."
    )
    return [Note("warning", text)]
