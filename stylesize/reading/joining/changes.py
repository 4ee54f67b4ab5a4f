"""What adding files would change, for the planner to see first."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stylesize.history import History, RangeHistory
from stylesize.inventory import TITLES
from stylesize.messages import Note, listing
from stylesize.reading.joining.loads import Load
from stylesize.reading.joining.overlap import Overlap
from stylesize.reading.joining.range_names import range_of_styles
from stylesize.reading.text_table import counted
from stylesize.reading.values.dates import FIRST_REAL_DAY, day_name, parse_when

_NOTABLE = 0.1  # of the units sold
_OTHER_PRICE = 0.005
_UNNAMED = ("no style", "no size")

_NO_CHANGE = "The history has all this already, so adding it changes nothing."


@dataclass(frozen=True, eq=False)
class Difference:
    """The change in one sentence, what else is worth knowing, and the ranges before and after."""

    summary: str
    notes: tuple[Note, ...]
    ranges: pd.DataFrame


def difference(before: History, load: Load) -> Difference:
    """What would change if this load took the place of the history `before` it."""
    after = load.history
    notes = (
        *load.notes,
        *(_on_overlap(load.overlap) if load.overlap and load.overlap.earlier_units else ()),
        *(_on_unmatched(load.overlap, before, after) if load.overlap else ()),
        *_on_set_aside(before, after),
        *_on_periods(before, after),
        *_on_stock(before, after),
        *_on_names(before, after),
        *_on_ranges(before, after),
        *_on_prices(before, after),
        *_on_products(before, after),
    )
    return Difference(_summary(before, after), notes, _by_range(before, after))


def _units(ranges: Iterable[RangeHistory]) -> int:
    return sum(int(each.units_by_size.sum()) for each in ranges)


def _periods(history: History) -> dict[str, float]:
    """Their days by name, in time order."""
    ranges = sorted(history.ranges, key=lambda each: -len(each.periods))
    days = {name: d for each in ranges for name, d in zip(each.periods, each.period_days, strict=True)}
    return dict(sorted(days.items())) if all(map(_first_day, days)) else days


def _first_day(period: str) -> int | None:
    when = parse_when(period)
    return when.day if when and when.day >= FIRST_REAL_DAY else None


def _last_day(history: History) -> str:
    name, days = list(_periods(history).items())[-1]
    return day_name(first + round(days) - 1) if (first := _first_day(name)) else name


def _summary(before: History, after: History) -> str:
    if after.digest == before.digest:
        changed = after.owned.changed_since(before.owned)
        stock = " ".join(f"{TITLES[kind]}: {counted(each.total, 'unit')}." for kind, each in changed.items())
        is_news = stock or after.products != before.products
        return f"The sales stay as they are. {stock}".strip() if is_news else _NO_CHANGE
    more, (then, now) = _units(after.ranges) - _units(before.ranges), map(_last_day, (before, after))
    sales = f"{'add' if more > 0 else 'take away'} {counted(abs(more), 'unit')} sold" if more else ""
    end = f"still ends on {now}" if then == now else f"will end on {now} instead of {then}"
    return f"These files {sales or 'leave the units sold as they are'}, and the history {end}."


def _on_overlap(overlap: Overlap) -> Iterator[Note]:
    when = overlap.first if overlap.first == overlap.last else f"{overlap.first} to {overlap.last}"
    both = (
        f"Both have sales for {when}: {counted(overlap.earlier_units, 'unit')} in the history and "
        f"{overlap.new_units:,} in the new files."
    )
    if overlap.added_up:
        yield Note("warning", f"{both} They are added up.")
    elif overlap.cut_short:
        cut = " and ".join(overlap.cut_short)
        yield Note(
            "warning", f"{both} The new files seem to hold only part of {cut}, so the history's stay there."
        )
    elif not _first_day(overlap.first):
        yield Note(
            "warning", f"{both} The new replace the earlier. If these are another year's, add a year column."
        )
    else:
        text = f"{both} The new replace the earlier, so nothing counts twice."
        yield Note("warning" if overlap.new_units < overlap.earlier_units else "info", text)


def _on_unmatched(overlap: Overlap, before: History, after: History) -> Iterator[Note]:
    has_new_names = _only_in(after.stores, before.stores) or _only_in(after.styles, before.styles)
    if overlap.unmatched_units and has_new_names and not overlap.added_up:
        yield Note(
            "warning",
            f"On the days that both cover, the history keeps {counted(overlap.unmatched_units, 'unit')} of "
            "stores or styles that the new files lack. If those were only renamed, they would count twice: "
            "then take the new files alone for those days.",
        )


def _on_set_aside(before: History, after: History) -> Iterator[Note]:
    then, now = (
        sum(each.units for each in account.set_aside if each.reason in _UNNAMED) if account else 0
        for account in (before.reconciliation, after.reconciliation)
    )
    if now > then:
        yield Note(
            "warning",
            f"No style or size is known for {counted(now - then, 'unit')} sold, so these are set aside. If "
            "their SKUs are new, add the product table, now or later: they then count.",
        )


def _on_periods(before: History, after: History) -> Iterator[Note]:
    then, now = _periods(before), _periods(after)
    if len(now) < len(then):
        yield Note(
            "warning",
            f"The history's {len(then):,} periods become {len(now):,} longer ones, because the new sales or "
            "the stock counts are further apart. Add a stock count for every period to keep them.",
        )
    last, later = (
        list(then)[-1],
        [name for name in list(now)[1:] if name not in then and name > list(then)[-1]],
    )
    start, following = _first_day(last), _first_day(later[0]) if later else None
    if start and following and last in now and (gap := following - start - round(now[last])) >= 7:
        yield Note(
            "warning",
            f"There are no sales for the {gap} days before {later[0]}. They count as a gap, not as no sales. "
            "If a file is missing, add it too.",
        )


def _on_stock(before: History, after: History) -> Iterator[Note]:
    then, now = (
        sum(int(each.sold[each.sales_without_stock].sum()) for each in h.ranges) for h in (before, after)
    )
    if now / _units(after.ranges) > then / _units(before.ranges) + _NOTABLE:
        yield Note(
            "warning",
            f"{now:,} units instead of {then:,} will have been sold with no stock on record, and say nothing "
            "on stock-outs. The stock counts do not cover all the sales.",
        )
    elif blind := _latest_without_stock(before, after):
        yield Note(
            "warning",
            f"There is no stock count for {listing(blind, 3)}, so stock-outs there cannot be seen and the "
            "stock on hand is out of date. Add that count too.",
        )


def _latest_without_stock(before: History, after: History) -> list[str]:
    counted_in = set()
    for each in after.ranges:
        if each.has_stock:
            # A period that opens with the last one's closing count is still uncounted at its end.
            rows = each.stock_on_record.any(axis=1) if each.closing is None else each.closing[:, 0] >= 0
            counted_in |= {each.periods[period] for period in np.flatnonzero(np.bincount(each.period[rows]))}
    known = _periods(before)
    return [name for name in _periods(after) if counted_in and name not in known and name not in counted_in]


def _on_names(before: History, after: History) -> Iterator[Note]:
    for noun, then, now in (("store", before.stores, after.stores), ("style", before.styles, after.styles)):
        new, gone = _only_in(now, then), _only_in(then, now)
        if new:
            yield Note("info", f"{counted(len(new), f'new {noun}')}: {listing(new)}.")
        if gone:
            yield Note("warning", f"{counted(len(gone), noun)} will be gone or renamed: {listing(gone)}.")


def _only_in(names: Iterable[str], others: Iterable[str]) -> list[str]:
    known = set(others)
    return [name for name in names if name not in known]


def _on_ranges(before: History, after: History) -> Iterator[Note]:
    then, now = ({each.name: each for each in history.ranges} for history in (before, after))
    if new := _only_in(now, then):
        yield Note("info", f"{counted(len(new), 'new size range')}: {listing(new)}.")
    if gone := _only_in(then, now):
        yield Note(
            "warning",
            f"The styles of {listing(gone)} now fit other ranges. Its scenarios can be pointed at those.",
        )
    sizes = {name: _only_in(now[name].sizes, then[name].sizes) for name in now if name in then}
    if grown := [f"{listing(new)} in {name}" for name, new in sizes.items() if new]:
        yield Note("info", f"New sizes: {'; '.join(grown)}.")
    home, new_home = range_of_styles(before), range_of_styles(after)
    if moved := [style for style, name in home.items() if name in now and new_home.get(style, name) != name]:
        yield Note("info", f"With what is now known, these styles fit another range: {listing(moved)}.")


def _on_prices(before: History, after: History) -> Iterator[Note]:
    for what in ("price", "cost"):
        then, now = (
            pd.Series(np.concatenate([getattr(each, what) for each in h.ranges]), list(h.styles)).dropna()
            for h in (before, after)
        )
        now = now.reindex(then.index.intersection(after.styles))
        then = then[now.index]
        if now.isna().any():
            yield Note("warning", f"These styles lose their {what}: {listing(now.index[now.isna()], 3)}.")
        if len(changed := now.index[(now / then - 1).abs() > _OTHER_PRICE]):
            example = f"'{changed[0]}' from {then[changed[0]]:,.2f} to {now[changed[0]]:,.2f}"
            example += f" {currency}" if (currency := after.ranges[0].currency) else ""
            yield Note("info", f"The {what} of {counted(len(changed), 'style')} changes, such as {example}.")


def _on_products(before: History, after: History) -> Iterator[Note]:
    if changed := [
        style for style in before.styles if before.products.get(style) != after.products.get(style)
    ]:
        text = f"The description, supplier or buying terms of {counted(len(changed), 'style')} change"
        yield Note("info", f"{text}: {listing(changed, 3)}.")


def _by_range(before: History, after: History) -> pd.DataFrame:
    then, now = ({each.name: [each] for each in history.ranges} for history in (before, after))

    def styles(ranges: list[RangeHistory]) -> int:
        return sum(len(each.styles) for each in ranges)

    rows = [
        (name, *(count(side.get(name, [])) for count in (_units, styles) for side in (then, now)))
        for name in now | then
    ]
    return pd.DataFrame(
        rows, columns=["Size range", "Units sold so far", "Units after", "Styles so far", "Styles after"]
    )
