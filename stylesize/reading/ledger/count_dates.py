"""When each stock count was taken: as a moment, the start of the first day that it does not include."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from stylesize.arrays import Ints
from stylesize.messages import Note
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.distinct import Distinct, grouped
from stylesize.reading.headers import STOCK_ROLES
from stylesize.reading.ledger.facts import Facts, days_of, joined, of_first_stores
from stylesize.reading.ledger.labels import label_sheets
from stylesize.reading.ledger.row_dates import date_sheets
from stylesize.reading.ledger.units import Ledger, read_facts
from stylesize.reading.ledger.unlisted_stock import timing_of_movers
from stylesize.reading.options import ReadOptions
from stylesize.reading.questions import Question, RepairableError, RepairHint
from stylesize.reading.values.dates import MONTH

_CLEAR = 3  # times as many misfits one way as the other
_ENOUGH_ROWS = 200_000


def align_undated(facts: list[Facts], notes: list[Note]) -> list[Facts]:
    """Give the tables with no date the days that the others imply."""
    sales = [part for part in facts if part.role == "sold"]
    if all(part.dating for part in sales):
        return [part if part.dating else _beside(part, sales) for part in facts]
    if any(part.dating for part in sales):
        name = next(part.sheet.table.name for part in sales if not part.dating)
        problem = f"{name} has no dates, but the other sales do. Add a date column to it, or give its date."
        raise RepairableError(problem, RepairHint("file_date", name))
    days = days_of(part for part in facts if part.dating and part.role in STOCK_ROLES)
    if len(days) > 1:
        notes.append(
            Note(
                "assumption",
                "The sales have no dates, so they were placed between the first and last stock count.",
            )
        )
        return [part if part.dating else _on(part, days[0] + 1, int(days[-1] - days[0])) for part in facts]
    text = (
        "The sales have no dates, so they count as one week. Size shares are unaffected, "
        "but plans will be too big if they cover more."
    )
    notes.append(Note("warning", text))
    return [replace(_on(part, sales[0].day[0], 7), dating=None) for part in facts]


def _on(facts: Facts, day: int, span: int) -> Facts:
    # A span of 30 days would read as a calendar month.
    return replace(facts, day=np.full(len(facts), day, np.int32), span=span + 1 if span == MONTH else span)


def _beside(facts: Facts, sales: list[Facts]) -> Facts:
    first, end = int(joined(sales, "day").min()), int(joined(sales, "end").max())
    if len(days_of(sales)) == 1:
        return replace(_on(facts, first, 1), span=sales[0].span)
    if facts.role in ("opening", "received"):
        return _on(facts, first, 1)
    if facts.role in STOCK_ROLES:
        return replace(_on(facts, end - 1, 1), role="closing")
    return _on(facts, first, end - first)


def as_moments(counts: list[Facts], sales: list[Facts], answer: str | None, notes: list[Note]) -> list[Facts]:
    """The counts with the role 'opening' or 'closing', and each one's moment as its `day`."""
    counts = [_as_period_labels(part, counts, sales) for part in counts]
    if unclear := [part for part in counts if part.role == "stock"]:
        timing = answer or _timing(unclear, sales, notes)
        counts = [replace(part, role=timing) if part.role == "stock" else part for part in counts]
    return [replace(part, day=part.end) if part.role == "closing" else part for part in counts]


def timing_beside_sales(sheet: Sheet, options: ReadOptions, notes: list[Note]) -> str:
    """Whether this sheet's 'stock' is 'opening' or 'closing', judged as it would be in a history."""
    facts = read_facts([sheet], date_sheets([sheet], options), label_sheets([sheet], []), Ledger(), [])
    counts, sales = ([part for part in facts if part.role == role] for role in ("stock", "sold"))
    return as_moments(counts, sales, options.answer("stock_timing"), notes)[0].role if counts else "closing"


def _as_period_labels(facts: Facts, counts: list[Facts], sales: list[Facts]) -> Facts:
    """Counts dated like the weeks or months of the sales belong to those periods, not to one day."""
    span = max(part.span for part in sales)
    if facts.span != 1 or span == 1 or facts.dating is None:
        return facts
    days = days_of(part for part in counts if part.span == 1)
    start = next(part.day[0] for part in sales if part.span == span)
    fits = all(_day_of_month(day) == 1 for day in days) if span == MONTH else not ((days - start) % 7).any()
    return replace(facts, span=span) if fits else facts


def _day_of_month(day: int) -> int:
    return dt.date.fromordinal(day).day


def _timing(counts: list[Facts], sales: list[Facts], notes: list[Note]) -> str:
    timing = (
        _by_dates(counts, sales)
        or timing_of_movers(counts, sales)
        or _by_balance(counts, sales)
        or _by_reach(counts, sales)
    )
    sheet = counts[0].sheet
    place = f"{sheet.table.name}, column '{sheet.columns['stock'].header}'"
    if timing is None:
        raise Question("stock_timing", f"{place}: this may be opening or closing stock. Which is it?")
    when = "before" if timing == "opening" else "after"
    notes.append(
        Note("assumption", f"{place} was read as {timing} stock, counted {when} the sales of its date.")
    )
    return timing


def _by_dates(counts: list[Facts], sales: list[Facts]) -> str | None:
    if any(part.dating and part.dating.ends for part in counts if not part.sheet.has("sold")):
        return "closing"
    if any(part.span > 1 or part.sheet.has("sold") for part in counts):
        return None
    days = days_of(counts)
    if all(_day_of_month(day + 1) == 1 for day in days):
        return "closing"
    if all(_day_of_month(day) == 1 for day in days):
        return "opening"
    return "closing" if all(part.span > 1 for part in sales) else None


def _by_reach(counts: list[Facts], sales: list[Facts]) -> str | None:
    """A count before the first sales closes the time before them; one after the last opens the next."""
    days, sold = days_of(counts), joined(sales, "day")
    if counts[0].span == 1 and (len(days) == 1 or np.median(np.diff(days)) >= 7):
        # With daily sales and weekly counts, only one day's sales are at stake.
        on_mondays = all(dt.date.fromordinal(day).weekday() == 0 for day in days)
        return "opening" if days[0] == sold.min() or (on_mondays and len(days) > 1) else "closing"
    before, after = days[0] < sold.min(), days[-1] > sold.max()
    return None if before == after else "closing" if before else "opening"


def _by_balance(counts: list[Facts], sales: list[Facts]) -> str | None:
    """Read the wrong way, stock vanishes unsold, and sizes sell that were not there."""
    counts, sales = of_first_stores(counts, sales, _ENOUGH_ROWS)
    opening = _balance(counts, joined(counts, "day"), sales, int(joined(counts, "end").max()))
    closing = _balance(counts, joined(counts, "end"), sales, 0)
    if opening.vanished >= _CLEAR * max(closing.vanished, 1):
        return "closing"
    if closing.vanished >= _CLEAR * max(opening.vanished + opening.oversold, 1):
        return "opening"
    if opening.oversold == 0 and opening.sold_out >= 2 * _CLEAR and counts[0].span > 1:
        return "opening"  # sales stop exactly at the stock, and never pass it
    # A size that sells out closes at 0, which read as opening stock is a sale from an empty shelf.
    return "closing" if opening.oversold >= max(2 * _CLEAR, 2 * opening.sold_out) else None


@dataclass(frozen=True)
class _Balance:
    """How sales fit the counts, in numbers of cells (a store, period, style and size)."""

    vanished: int
    oversold: int
    sold_out: int


def _balance(counts: list[Facts], moment: Ints, sales: list[Facts], end: int) -> _Balance:
    """With the counts taken at these moments. The sales after the last count matter up to day `end`."""
    moments, sale_day = Distinct.of(moment), joined(sales, "day")
    store, item, units = (joined(counts, name) for name in ("store", "item", "value"))
    opens, sale_period = moments.index + 1, np.searchsorted(moments.keys, sale_day, side="right")
    units_sold = joined(sales, "value") * ((sale_period < len(moments)) | (sale_day < end))
    stores, periods = np.r_[store, store, joined(sales, "store")], np.r_[opens, opens - 1, sale_period]
    cells = grouped(stores, periods, np.r_[item, item, joined(sales, "item")])
    parts = zip(np.split(cells.index, [len(store), 2 * len(store)]), (units, units, units_sold), strict=True)
    before, after, sold = (np.bincount(index, values, len(cells)) for index, values in parts)
    is_counted = np.zeros((stores.max() + 1, len(moments) + 2), bool)
    is_counted[store, opens] = True
    first = cells.first()
    opened, closed = (is_counted[stores[first], periods[first] + step] for step in (0, 1))
    return _Balance(
        vanished=int((opened & closed & (after < before - sold)).sum()),
        oversold=int((opened & (sold > before)).sum()),
        sold_out=int((opened & (sold == before) & (sold > 0)).sum()),
    )
