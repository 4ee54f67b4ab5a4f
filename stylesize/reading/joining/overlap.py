"""Where the new files and the earlier ones speak of the same store and day, only one of them may count.

The new files win, for the styles that they name. The exception is a period that their export cut through,
as "the last 30 days, by week" cuts its first: there the fuller side wins. A figure that loses is struck out,
and a row goes when it has no figure left.
"""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Floats, Ints
from stylesize.messages import InputError
from stylesize.reading.columns.products import identify
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.columns.sku_lines import StoredNames, names_by_sku
from stylesize.reading.headers import STOCK_ROLES
from stylesize.reading.joining.compared_rows import (
    DAYS,
    ComparedRows,
    common_periods,
    distinct,
    in_common_terms,
    values_in,
)
from stylesize.reading.joining.corrections import is_correction
from stylesize.reading.joining.product_tables import with_latest_products
from stylesize.reading.joining.stacking import MEASURES, Stack
from stylesize.reading.ledger.row_dates import date_sheets, ends_of, one_row_a_date
from stylesize.reading.options import ReadOptions
from stylesize.reading.text_table import any_of, overwritten
from stylesize.reading.values.dates import MONTH, TIME_OF_DAY, day_name

OnOverlap = Literal["fuller", "new", "both"]
_FLOWS = tuple(role for role in MEASURES if role not in STOCK_ROLES)
_LONGEST_MONTH = 31
_STRUCK = "-"  # which the reader takes as "not carried": no figure, and no warning


@dataclass(frozen=True)
class Overlap:
    """The sales that both sides have from `first` to `last`, and the periods that the new files cut short.

    `unmatched_units` are earlier sales on those days, of stores or styles that the new files lack there.
    """

    first: str
    last: str
    earlier_units: int
    new_units: int
    unmatched_units: int
    cut_short: tuple[str, ...] = ()
    added_up: bool = False


def without_overlap(
    stacks: list[Stack], options: ReadOptions, choice: OnOverlap, stored: StoredNames
) -> tuple[list[Sheet], Overlap | None]:
    """As above for "fuller". With "new" only the new files count on their days; with "both", all do."""
    stacks = with_latest_products(stacks)
    if _new_rows_follow(stacks, options):
        return [each.sheet for each in stacks], None
    named = identify([each.sheet for each in stacks], [], names_by_sku(options, stored))
    counting = [i for i, sheet in enumerate(named) if sheet.has(*MEASURES)]
    tables = in_common_terms(
        [Stack(named[i], stacks[i].is_new) for i in counting], options, by_name=choice != "new"
    )
    overlap = _settle_sales([rows for rows in tables if rows.sheet.has("sold")], choice)
    for role in _FLOWS:
        if role != "sold" and not (role == "received" and overlap and overlap.added_up):
            _settle_flow([rows for rows in tables if rows.sheet.has(role)], role, overlap)
    for role in STOCK_ROLES:
        _settle_counts(tables, role)
    sheets = [each.sheet for each in stacks]
    for i, rows in zip(counting, tables, strict=True):
        sheets[i] = _struck_out(sheets[i], rows.struck)
    return [sheet for sheet in sheets if len(sheet)], overlap


def _new_rows_follow(stacks: list[Stack], options: ReadOptions) -> bool:
    """Whether every kind of figure goes on a whole week or period after it ended, as on most Mondays.

    The dates alone then show that nothing overlaps, which spares comparing a year of rows.
    """
    counting = [each for each in stacks if each.sheet.has(*MEASURES)]
    if not all(each.sheet.has("date") for each in counting):
        return False
    samples = []
    for each in counting:
        rows = each.is_new.copy()
        rows[one_row_a_date(each.sheet)] = True
        samples.append(Stack(each.sheet.take(rows), each.is_new[rows]))
    datings = date_sheets([each.sheet for each in samples], options)
    longest = max((dating.span for dating in datings.values()), default=1)
    least_gap = _LONGEST_MONTH if longest == MONTH else max(longest, 7)
    for roles in (STOCK_ROLES, *((role,) for role in _FLOWS)):
        own = [each for each in samples if each.sheet.has(*roles)]
        earlier, new = (
            distinct(datings[each.sheet].day[each.is_new == side] for each in own) for side in (False, True)
        )
        if len(earlier) and len(new) and new[0] - earlier[-1] < least_gap:
            return False
    return True


def _outdated(tables: list[ComparedRows], periods: list[Ints], role: str) -> list[Bools]:
    """The earlier rows for whose store and period there are new ones."""
    pairs = list(zip(tables, periods, strict=True))
    anew = distinct(rows.keys(days)[rows.side(role, new=True)] for rows, days in pairs)
    return [
        rows.side(role, new=False) & np.isin(rows.keys(days), anew) & (rows.is_common | (role == "visitors"))
        for rows, days in pairs
    ]


def _settle_sales(tables: list[ComparedRows], choice: OnOverlap) -> Overlap | None:
    _require_same_weeks(tables)
    periods = common_periods(tables)
    shared_days = np.intersect1d(*_by_side(tables, periods))
    if not len(shared_days):
        return None
    outdated = _outdated(tables, periods, "sold")
    sides = list(zip(tables, periods, outdated, strict=True))
    shared = distinct(rows.keys(days)[old] for rows, days, old in sides)
    rivals = [rows.is_new & rows.is_common & np.isin(rows.keys(days), shared) for rows, days, _ in sides]
    others = [~rows.is_new & ~old & np.isin(days, shared_days) for rows, days, old in sides]
    earlier, new, unmatched = (
        _units_by_day(tables, periods, m, shared_days) for m in (outdated, rivals, others)
    )
    added_up = choice == "both" or (choice == "fuller" and _meet_within_a_day(tables, shared_days))
    is_cut = np.isin(shared_days, _open_ends(tables, periods)) & (earlier > new)
    is_cut &= choice == "fuller" and not added_up
    for at in np.flatnonzero(is_cut):
        is_cut[at] = not is_correction(
            *(_lines(tables, periods, side, shared_days[at]) for side in (outdated, rivals))
        )
    for (rows, days, old), rival in zip(sides, rivals, strict=True):
        in_cut = np.isin(days, shared_days[is_cut])
        rows.struck["sold"] |= old & ~in_cut & (not added_up)
        for struck in rows.struck.values():
            struck |= rival & in_cut
        if added_up and "opening" in rows.struck:  # the period opened with its first part
            rows.struck["opening"] |= rival
    names = [day_name(day) for day in shared_days.tolist()]
    cut_short = tuple(name for name, cut in zip(names, is_cut, strict=True) if cut)
    units = int(earlier.sum()), int(new.sum()), int(unmatched.sum())
    return Overlap(names[0], names[-1], *units, cut_short, added_up)


def _by_side(tables: list[ComparedRows], periods: list[Ints]) -> tuple[Ints, Ints]:
    """The periods of the earlier rows, and those of the new."""
    pairs = list(zip(tables, periods, strict=True))
    return distinct(days[~rows.is_new] for rows, days in pairs), distinct(
        days[rows.is_new] for rows, days in pairs
    )


def _units_by_day(tables: list[ComparedRows], periods: list[Ints], masks: list[Bools], days: Ints) -> Floats:
    parts = [
        np.bincount(np.searchsorted(days, own[mask]), rows.units_sold[mask], len(days))
        for rows, own, mask in zip(tables, periods, masks, strict=True)
    ]
    return np.sum(parts, axis=0)


def _lines(tables: list[ComparedRows], periods: list[Ints], masks: list[Bools], day: int) -> pd.DataFrame:
    """One period's units sold and opening stock, by store, style and size."""
    frames = []
    for rows, days, mask in zip(tables, periods, masks, strict=True):
        kept = mask & (days == day)
        sheet = rows.sheet.take(kept)
        has_opening = sheet.has("opening") and rows.dating.span > 1
        opening = sheet.numbers.units(sheet.columns["opening"]) if has_opening else np.nan
        names = {role: sheet.columns[role].each(str, object) for role in ("style", "size")}
        frames.append(
            pd.DataFrame(
                {"store": rows.store[kept], **names, "sold": rows.units_sold[kept], "opening": opening}
            )
        )
    return pd.concat(frames).groupby(["store", "style", "size"]).sum(min_count=1)


def _open_ends(tables: list[ComparedRows], periods: list[Ints]) -> list[int]:
    """The periods that the new export may have cut through: the ends of a run of them.

    A period on its own, be it in a table of its own or well apart from the rest, is a correction.
    """
    earlier, new = _by_side(tables, periods)
    span = max(rows.dating.span for rows in tables)
    ends = [new[0], new[-1]] if earlier[-1] > new[-1] else [new[0]]
    if any(rows.dating.span != span for rows in tables):
        return ends
    runs = [np.unique(days[rows.is_new]) for rows, days in zip(tables, periods, strict=True)]
    reach = max(span, 7) + 1  # a month may have 31 days
    return [end for end in ends if any(end in run and (np.abs(run - end) <= reach).sum() > 1 for run in runs)]


def _meet_within_a_day(tables: list[ComparedRows], days: Ints) -> bool:
    """One export ends and the next begins on the same day, and no time of day stands in both."""
    earlier, new = (
        {
            match[0].strip(" T,")
            for rows in tables
            for text in values_in(rows.sheet, "date", (rows.is_new == side) & (rows.dating.day == days[0]))
            if (match := re.search(TIME_OF_DAY, text))
        }
        for side in (False, True)
    )
    return len(days) == 1 and bool(earlier) and bool(new) and not earlier & new


def _is_weekly(rows: ComparedRows) -> bool:
    """Two runs of weeks that start on different days look, one below the other, like daily sales."""
    sides = (np.unique(rows.dating.day[rows.is_new == side]) for side in (False, True))
    gaps = np.concatenate([np.diff(days) for days in sides])
    return rows.dating.span == 7 or (rows.dating.span == 1 and len(gaps) > 2 and bool((gaps == 7).all()))


def _require_same_weeks(tables: list[ComparedRows]) -> None:
    earlier, new = (
        distinct(rows.dating.day[rows.is_new == side] for rows in tables if _is_weekly(rows))
        for side in (False, True)
    )
    apart = np.abs(new[:, None] - earlier)
    if (clashes := np.argwhere((apart > 0) & (apart < 7))).size and not (apart == 0).any():
        raise InputError(
            f"The new files have a week from {day_name(int(new[clashes[0, 0]]))}, and the history one from "
            f"{day_name(int(earlier[clashes[0, 1]]))}. The days that they share cannot be told apart. "
            "Export weeks that start on the same day as before."
        )


def _settle_flow(tables: list[ComparedRows], role: str, overlap: Overlap | None) -> None:
    """Receipts, visitors and days in stock go the way that the sales of their period went."""
    if not tables:
        return
    periods = common_periods(tables)
    sides = list(zip(tables, periods, strict=True))
    earlier = distinct(rows.keys(days)[~rows.is_new] for rows, days in sides)
    cut_short = overlap.cut_short if overlap else ()
    in_cut = earlier[[day_name(day) in cut_short for day in (earlier % DAYS).tolist()]]
    for rows, days in sides:
        rows.struck[role] |= rows.is_new & np.isin(rows.keys(days), in_cut)
    for rows, old in zip(tables, _outdated(tables, periods, role), strict=True):
        rows.struck[role] |= old


def _settle_counts(tables: list[ComparedRows], role: str) -> None:
    """A count with no date is the stock on hand, and gives way whole. 'stock' may be either kind."""
    rivals = STOCK_ROLES if role == "stock" else (role, "stock")

    def dates_and_moments(rows: ComparedRows, picked: Bools) -> tuple[Ints, Ints]:
        store, day = rows.store[picked].astype(np.int64), rows.dating.day[picked]
        moment = ends_of(day, rows.dating.span) if role == "closing" else day
        return store * DAYS + day, store * DAYS + moment

    new = [
        dates_and_moments(rows, rows.side(rival, new=True))
        for rows in tables
        for rival in rivals
        if rows.sheet.has(rival)
    ]
    labels, taken = distinct(dates for dates, _ in new), distinct(moments for _, moments in new)
    for rows in (rows for rows in tables if rows.sheet.has(role) and len(labels)):
        if rows.sheet.has("date"):
            is_recent = rows.dating.day >= (labels % DAYS).min() - max(rows.dating.span, _LONGEST_MONTH)
            suspects = is_recent & ~rows.is_new & rows.is_common
            dates, moments = dates_and_moments(rows, suspects)
            rows.struck[role][suspects] |= np.isin(dates, labels) | np.isin(moments, taken)
        else:
            rows.struck[role] |= ~rows.is_new & np.isin(rows.store, labels // DAYS)


def _struck_out(sheet: Sheet, struck: dict[str, Bools]) -> Sheet:
    if not any(rows.any() for rows in struck.values()):
        return sheet
    gone = ~any_of((~rows & ~sheet.columns[role].matches("^-$") for role, rows in struck.items()), len(sheet))
    gone &= any_of(struck.values(), len(sheet))
    columns = {role: overwritten(sheet.columns[role], rows, _STRUCK) for role, rows in struck.items()}
    return sheet.having(**columns).take(~gone)
