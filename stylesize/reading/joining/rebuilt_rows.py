"""Rows worked back from a history that was saved without them. They are as fine as its periods, no finer."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stylesize.arrays import Bools
from stylesize.history import History, RangeHistory
from stylesize.inventory.stock import ALL_STORES
from stylesize.messages import InputError
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.joining.kept_rows import OpenedRows
from stylesize.reading.ledger.row_dates import Dating
from stylesize.reading.ranges.review import NO_STOCK
from stylesize.reading.text_table import Column, Table
from stylesize.reading.values.dates import day_name, month_start, parse_when

_NAME = "the saved history"
_AGAIN = "all its files once more together with the new ones, and choose Replace."


@dataclass(frozen=True)
class _Periods:
    """By period name, its first day and the day after its last. `grain` is "week", "month" or "date"."""

    start: dict[str, int]
    end: dict[str, int]
    grain: str

    @classmethod
    def of(cls, history: History) -> "_Periods":
        days = {
            n: round(d)
            for each in history.ranges
            for n, d in zip(each.periods, each.period_days, strict=True)
        }
        whens = {name: parse_when(name) for name in days}
        start = {name: when.day for name, when in whens.items() if when}
        if len(start) < len(days):
            raise InputError(
                f"The history has no dates, so new files cannot be lined up with it. Load {_AGAIN}"
            )
        first = min(start.values())
        if max(days.values()) <= 7 and all((day - first) % 7 == 0 for day in start.values()):
            grain = "week"
        elif len(start) > 1 and all(month_start(day) == day for day in start.values()):
            grain = "month"
        else:
            grain = "date"
        return cls(start, {name: day + days[name] for name, day in start.items()}, grain)

    def before(self, name: str) -> str:
        """The date of the count that closes the time before this period."""
        day = self.start[name]
        return day_name({"week": day - 7, "month": month_start(max(day - 1, 1)), "date": day - 1}[self.grain])

    def closing(self, name: str) -> str:
        return day_name(self.end[name] - 1) if self.grain == "date" else name


def rebuilt_rows(history: History, added: list[Sheet]) -> OpenedRows:
    """Written as the `added` files are: with colours apart, and with the same kind of count and price."""
    periods = _Periods.of(history)
    by_closing = not any(sheet.has("opening") for sheet in added)
    by_full_price = any(sheet.has("sold") and sheet.has("full_price") for sheet in added)
    tables: dict[tuple[str, ...], list[pd.DataFrame]] = {}
    for each in history.ranges:
        for frame in (
            *_sales(each, periods, by_full_price),
            *_stock(each, periods, by_closing),
            *_products(each),
        ):
            if len(frame):
                tables.setdefault(tuple(frame), []).append(frame)
    frames = [pd.concat(parts, ignore_index=True) for parts in tables.values()]
    frames += _visitors(history, periods)
    if history.stores == (ALL_STORES,):
        frames = [frame.drop(columns="store", errors="ignore") for frame in frames]
    sheets = [_sheet(frame, periods.grain) for frame in frames]
    if any(sheet.has("colour", "variant") for sheet in added):
        sheets = [_with_colours_apart(sheet) if sheet.has("style") else sheet for sheet in sheets]
    set_aside = history.reconciliation.set_aside if history.reconciliation else ()
    return OpenedRows(
        sheets, (), tuple(each for each in set_aside if each.reason != NO_STOCK), is_rebuilt=True
    )


def goes_on_from(history: History, sales: Iterable[Dating]) -> bool:
    """Whether the sales start after the history's last day, be it in the middle of a week."""
    periods = _Periods.of(history)
    end, earliest = max(periods.end.values()), min(sales, key=lambda dating: dating.day.min())
    first = int(earliest.day.min())
    if periods.grain == "date" and first + earliest.span <= end:
        raise InputError(
            f"The history was saved by an earlier StyleSize, with totals only, up to {day_name(end - 1)}. "
            f"Add files that start after that day. Or load {_AGAIN}"
        )
    return first >= end or periods.grain == "date"


def _cells(history: RangeHistory, listed: Bools, **measures: np.ndarray) -> pd.DataFrame:
    row, size = np.nonzero(listed)
    labels = {
        "store": (history.stores, history.store[row]),
        "date": (history.periods, history.period[row]),
        "style": (history.styles, history.style[row]),
        "size": (history.sizes, size),
    }
    texts = {role: np.array(names, object)[codes] for role, (names, codes) in labels.items()}
    figures = {role: np.broadcast_to(values, listed.shape)[row, size] for role, values in measures.items()}
    return pd.DataFrame(texts | figures)


def _sales(history: RangeHistory, periods: _Periods, by_full_price: bool) -> list[pd.DataFrame]:
    # A row of no units shows that the store reported in that period.
    _, reported = np.unique(
        history.store * np.int64(len(history.periods)) + history.period, return_index=True
    )
    listed = history.sold > 0
    listed[reported, history.made[history.style[reported]].argmax(axis=1)] = True
    money = {"unit_cost": history.cost[history.style, None]}
    if history.paid is not None:
        money["price"] = history.paid[:, None]
    if by_full_price:
        money["full_price"] = history.price[history.style, None]
    frames = [_cells(history, listed, sold=history.sold, **money)]
    if periods.grain == "date":
        frames = [_spread_over_days(frames[0], periods)]
    if history.received is not None:
        frames.append(_cells(history, history.received > 0, received=history.received))
    if history.in_stock_share is not None and periods.grain != "date":
        days = np.rint(np.nan_to_num(history.in_stock_share) * history.period_days[history.period, None])
        frames.append(_cells(history, days > 0, days_in_stock=days.astype(int)))
    return frames


def _spread_over_days(sales: pd.DataFrame, periods: _Periods) -> pd.DataFrame:
    """A row per unit, dealt out evenly over the days of its period."""
    units = sales.loc[sales.index.repeat(sales["sold"].clip(lower=1))].reset_index(drop=True)
    start, end = units["date"].map(periods.start), units["date"].map(periods.end)
    days = start + units.groupby("date").cumcount() % (end - start).clip(lower=1)
    return units.assign(
        date=days.map({day: day_name(day) for day in days.unique().tolist()}),
        sold=units["sold"].clip(upper=1),
    )


def _stock(history: RangeHistory, periods: _Periods, by_closing: bool) -> list[pd.DataFrame]:
    opening, closing, count = history.opening, history.closing, history.on_hand
    if opening is None:
        if count is None:
            return []
        row, size = np.nonzero(count.units)
        names = {"store": (history.stores, count.store[row]), "style": (history.styles, count.style[row])}
        texts = {role: np.array(labels, object)[codes] for role, (labels, codes) in names.items()}
        return [
            pd.DataFrame(
                texts | {"size": np.array(history.sizes, object)[size], "closing": count.units[row, size]}
            )
        ]
    if closing is None:
        return [_cells(history, opening > 0, opening=opening)]
    counts = _cells(history, closing > 0, closing=closing)
    counts["date"] = counts["date"].map(periods.closing)
    if not by_closing:
        return [_cells(history, opening > 0, opening=opening), counts]
    first = _cells(
        history, (opening > 0) & _opened_by_a_count(history, opening, closing)[:, None], closing=opening
    )
    return [first.assign(date=first["date"].map(periods.before)), counts]


def _opened_by_a_count(history: RangeHistory, opening: np.ndarray, closing: np.ndarray) -> Bools:
    """By row: the period before has no closing count, and the opening stock was not just worked out."""
    shape, at = (len(history.stores), len(history.periods) + 1), (history.store, history.period)
    follows_count, differs = np.zeros(shape, bool), np.zeros(shape, bool)
    follows_count[history.store, history.period + 1] = closing[:, 0] >= 0
    np.logical_or.at(differs, at, (opening != closing + history.sold).any(axis=1))
    return (differs & ~follows_count)[at]


def _products(history: RangeHistory) -> list[pd.DataFrame]:
    """The sizes that each style is made in, with their SKUs; and its price and cost."""
    made = [(history.styles[j], history.sizes[k]) for j, k in np.argwhere(history.made)]
    lines = [(*cell, sku) for cell in made for sku in (history.skus or {}).get(cell, ("",))]
    sizes = pd.DataFrame(lines, columns=["style", "size", "sku"])
    money = pd.DataFrame({"style": history.styles, "price": history.price, "unit_cost": history.cost})
    money = money.dropna(subset=["price", "unit_cost"], how="all")
    return [
        sizes if history.skus else sizes.drop(columns="sku"),
        money.assign(currency=history.currency) if history.currency else money,
    ]


def _visitors(history: History, periods: _Periods) -> list[pd.DataFrame]:
    counts = {
        (each.stores[store], each.periods[period]): round(each.visitors[store, period])
        for each in history.ranges
        if each.visitors is not None
        for store, period in np.argwhere(~np.isnan(each.visitors))
    }
    lines = [(*key, count) for key, count in counts.items()]
    return [pd.DataFrame(lines, columns=["store", "date", "visitors"])] if lines else []


def _sheet(frame: pd.DataFrame, grain: str) -> Sheet:
    def column(role: str) -> Column:
        codes, values = pd.factorize(frame[role], use_na_sentinel=False)
        texts = [_text(value) for value in values.tolist()]
        return Column.coded(grain if role == "date" else role, codes, texts)

    return Sheet(Table(_NAME, (), np.arange(len(frame)) + 1), {role: column(role) for role in frame}, "point")


def _text(value: object) -> str:
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.4f}"
    return str(value)


def _with_colours_apart(sheet: Sheet) -> Sheet:
    """The reader names a style of several colours 'Tee / Red', and will do so again."""
    style = sheet.columns["style"]
    return sheet.having(
        style=style.mapped(lambda name: name.rpartition(" / ")[0] or name),
        colour=style.mapped(lambda name: name.rpartition(" / ")[2] * (" / " in name)),
    )
