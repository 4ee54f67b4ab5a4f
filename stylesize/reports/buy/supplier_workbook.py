"""One supplier's purchase order as a workbook: size grids to print, and lines by SKU to import."""

import io
import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

import pandas as pd
import xlsxwriter

from stylesize.reports.look import UNITS_SCALE
from stylesize.reports.words import counted, in_currency
from stylesize.reports.workbook import ORDER_SHEET
from stylesize.sizes import arrange, natural_key

NO_SUPPLIER = "No supplier named: fill in before sending"
_NO_COST, _NO_SKU = "To be quoted", "To be assigned"
_TEXTS = ("style", "size", "sku", "range", "due", "description", "colour", "pack")
_LABELS = {
    "style": "Style",
    "description": "Description",
    "colour": "Colour",
    "pack": "Packing",
    "due": "Due",
}
_WIDEST_TEXT, _DATE_WIDTH = 24, 12  # characters
_LINE_HEIGHT, _CHARACTER_WIDTH = 14, 5.4  # points
_PAGE_WIDTH, _PAGE_HEIGHT = 730, 480  # points inside the margins, on A4 and on US Letter
_A4 = 9
_FONT = {"font_name": "Arial", "font_size": 10}
_HEADER = {"bold": True, "bg_color": UNITS_SCALE[0], "bottom": 1}
_ROW = {"bottom": 1, "bottom_color": "#cccccc"}
_TOTAL = {"bold": True, "top": 1}


@dataclass(frozen=True, eq=False)
class SupplierOrder:
    """`ordered` is an ISO date. Any of the texts may be empty.

    `lines` has `style`, `size` and `units`, each style's sizes in order. It may have `unit_cost`, NaN where
    the supplier is to quote, an ISO date `due`, `sku`, `range`, `description`, `colour` and `pack`. No other
    column is read.
    """

    number: str
    supplier: str
    ordered: str
    currency: str
    buyer: str
    lines: pd.DataFrame


def supplier_workbook(order: SupplierOrder) -> bytes:
    """The same order gives the same bytes. It has no formula, and every text is a string cell."""
    buffer, lines = io.BytesIO(), _complete(order.lines)
    book = xlsxwriter.Workbook(buffer, {"in_memory": True, "default_format_properties": _FONT})
    book.set_properties({"created": datetime.fromisoformat(order.ordered or "2000-01-01")})
    _write_order(book, order, lines)
    _write_lines(book, order, lines)
    book.close()
    return buffer.getvalue()


def _complete(given: pd.DataFrame) -> pd.DataFrame:
    given = given[given["units"] > 0]
    lines = given.reindex(columns=_TEXTS).astype("str").fillna("")
    cost = given.reindex(columns=["unit_cost"])["unit_cost"].astype(float).round(2)
    lines = lines.assign(
        units=given["units"].astype(int), unit_cost=cost, amount=(cost * given["units"]).round(2)
    )
    places = {style: n for n, style in enumerate(sorted(set(lines["style"]), key=natural_key))}
    return lines.sort_values("style", key=lambda styles: styles.map(places), kind="stable")


class _Sheet:
    """Writes rows downwards, and keeps count of the printed page. Whole numbers are units, floats money."""

    def __init__(self, book: Any, name: str, widths: Sequence[int], number: str) -> None:
        self._book, self._widths = book, widths
        self._formats: dict[tuple[Any, ...], Any] = {}
        self._breaks, self.row, self._used = list[int](), 0, 0.0
        self._page_height = _PAGE_HEIGHT * max(_CHARACTER_WIDTH * sum(widths) / _PAGE_WIDTH, 1)
        self.sheet = sheet = book.add_worksheet(name)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.7)
        sheet.fit_to_pages(1, 0)
        sheet.hide_gridlines(2)
        sheet.set_footer(f"&LPurchase order {number[:80].replace('&', '&&')}&RPage &P of &N")

    def write(self, cells: Sequence[Any], *, text_columns: int, **style: Any) -> None:
        """The first `text_columns` are set left, and the others right."""
        for column, value in enumerate(cells):
            self._cell(
                column, value, align="left" if column < text_columns else "right", text_wrap=True, **style
            )
        self._next_row(self.height(cells))

    def write_across(self, *cells: Any, height: float = _LINE_HEIGHT, **style: Any) -> None:
        """The last cell runs on to the right."""
        for column, value in enumerate(cells):
            self._cell(column, value, align="left", **style)
        self._next_row(height)

    def height(self, cells: Sequence[Any]) -> float:
        texts = (
            (cell, width) for cell, width in zip(cells, self._widths, strict=True) if isinstance(cell, str)
        )
        return _LINE_HEIGHT * max([1, *(len(textwrap.wrap(text, width - 1)) for text, width in texts)])

    def turns_page_for(self, height: float) -> bool:
        if self._used + height <= self._page_height:
            return False
        self._breaks.append(self.row)
        self.sheet.set_h_pagebreaks(self._breaks)
        self._used = 0
        return True

    def _next_row(self, height: float) -> None:
        self.sheet.set_row(self.row, height)
        self.row, self._used = self.row + 1, self._used + height

    def _cell(self, column: int, value: Any, **style: Any) -> None:
        write, pattern = {
            str: (self.sheet.write_string, "@"),
            int: (self.sheet.write_number, "#,##0"),
            float: (self.sheet.write_number, "#,##0.00"),
            date: (self.sheet.write_datetime, "d mmm yyyy"),
        }[type(value)]
        if (key := (pattern, *style.items())) not in self._formats:
            self._formats[key] = self._book.add_format({"num_format": pattern, "valign": "top", **style})
        (self.sheet.write_blank if value == "" else write)(self.row, column, value, self._formats[key])


def _write_order(book: Any, order: SupplierOrder, lines: pd.DataFrame) -> None:
    labels = [name for name in _LABELS if name in ("style", "due") or lines[name].any()]
    grids = [(str(name), own, _sizes_in_order(own)) for name, own in lines.groupby("range")]
    size_columns = max((len(sizes) for *_, sizes in grids), default=1)
    size_width = _width(["000", f"{max(lines.groupby(['range', 'size'])['units'].sum(), default=0):,}"])
    size_widths = [
        max(size_width, _width(sizes[k] for *_, sizes in grids if k < len(sizes)))
        for k in range(size_columns)
    ]
    label_widths = [
        _DATE_WIDTH if name == "due" else _width([_LABELS[name], *lines[name]]) for name in labels
    ]
    label_widths[0] = max(label_widths[0], _width(["Order total"]))
    money = _width([_NO_COST, f"{lines['amount'].sum():,.2f}", *_money_headers(order)])
    sheet = _Sheet(book, "Order by size", [*label_widths, *size_widths, 9, money, money], order.number)
    _write_heading(sheet, order, lines)
    for name, own, sizes in grids:
        spare = [""] * (size_columns - len(sizes))
        header = [*map(_LABELS.get, labels), *sizes, *spare, "Units", *_money_headers(order)]
        rows = [
            [*_labels(style, labels), *_by_size(style, sizes), *spare, *_sums(style, _cost(style))]
            for _, style in own.groupby(["style", "due", "unit_cost"], sort=False, dropna=False)
        ]
        total = ["Total", *[""] * (len(labels) - 1), *_by_size(own, sizes), *spare, *_sums(own, "")]
        _write_grid(sheet, name, header, rows, total, len(labels))
    sheet.write_across()
    blank = [""] * (len(labels) + size_columns - 1)
    sheet.write(["Order total", *blank, *_sums(lines, "")], text_columns=1, **_HEADER, top=1)


def _write_heading(sheet: _Sheet, order: SupplierOrder, lines: pd.DataFrame) -> None:
    due = [f"{day.day} {day:%b %Y}" for day in map(date.fromisoformat, sorted(set(lines["due"]) - {""}))]
    unquoted = lines.loc[lines["unit_cost"].isna(), "style"].nunique()
    uncoded = lines.loc[lines["sku"] == "", "style"].nunique()
    total = f"{counted(int(lines['units'].sum()), 'unit')} of {counted(lines['style'].nunique(), 'style')}"
    if unquoted < lines["style"].nunique():
        total += f", {lines['amount'].sum():,.2f} {order.currency}".rstrip()
    sheet.write_across(f"Purchase order {order.number}", height=28, bold=True, font_size=18)
    sheet.write_across("Supplier", order.supplier or NO_SUPPLIER, bold=True)
    details = {
        "Buyer": order.buyer,
        "Order date": _day(order.ordered),
        "Due": f"{due[0]} to {due[-1]}, by style" if len(due) > 1 else "".join(due) or "To be agreed",
        "Currency": order.currency,
        "Total": total,
        "Costs": f"Please quote for {counted(unquoted, 'style')}, left out of the amounts."
        if unquoted
        else "",
        "SKUs": f"There are none yet for {counted(uncoded, 'style')}: please agree them with us before "
        "labelling."
        if uncoded
        else "",
    }
    for label, value in details.items():
        if value:
            sheet.write_across(label, value)


def _write_grid(
    sheet: _Sheet, name: str, header: list[Any], rows: list[list[Any]], total: list[Any], text_columns: int
) -> None:
    """Every page that it reaches has its sizes on top, and no total stands alone on one."""
    room_for_totals = 3 * _LINE_HEIGHT

    def write_header(title: str) -> None:
        sheet.write_across()
        if name:
            sheet.write_across(title, bold=True)
        sheet.write(header, text_columns=text_columns, **_HEADER)

    sheet.turns_page_for(2 * _LINE_HEIGHT + sheet.height(header) + sheet.height(rows[0]) + room_for_totals)
    write_header(name)
    for row in rows:
        if sheet.turns_page_for(sheet.height(row) + room_for_totals):
            write_header(f"{name} (continued)")
        sheet.write(row, text_columns=text_columns, **_ROW)
    sheet.write(total, text_columns=text_columns, **_TOTAL)


def _write_lines(book: Any, order: SupplierOrder, lines: pd.DataFrame) -> None:
    texts = {
        "Order": [order.number] * len(lines),
        "SKU": [sku or _NO_SKU for sku in lines["sku"]],
        **{
            _LABELS.get(name, "Size"): lines[name].tolist()
            for name in ("style", "description", "colour", "size")
        },
    }
    figures = {
        "Units": lines["units"].tolist(),
        "Unit cost": [_NO_COST if math.isnan(cost) else cost for cost in lines["unit_cost"].tolist()],
        "Amount": ["" if math.isnan(amount) else amount for amount in lines["amount"].tolist()],
        "Currency": [order.currency] * len(lines),
        "Due": [_day(day) for day in lines["due"]],
    }
    money = _width([_NO_COST, f"{lines['amount'].sum():,.2f}"])
    widths = [*(_width([name, *values]) for name, values in texts.items()), 10, money, money, 11, _DATE_WIDTH]
    sheet = _Sheet(book, ORDER_SHEET, widths, order.number)
    sheet.write([*texts, *figures], text_columns=len(texts), **_HEADER)
    for row in zip(*texts.values(), *figures.values(), strict=True):
        sheet.write(row, text_columns=len(texts), **_ROW)
    sheet.sheet.repeat_rows(0)
    sheet.sheet.freeze_panes(1, 0)


def _sizes_in_order(lines: pd.DataFrame) -> list[str]:
    """As in each style's lines, since a planner may have set the order. Their labels settle the rest."""
    by_label = list(arrange(lines["size"]).sizes)
    sorter = TopologicalSorter[str](dict.fromkeys(by_label, ()))
    for _, sizes in lines.groupby("style")["size"]:
        for smaller, larger in pairwise(sizes.unique()):
            sorter.add(larger, smaller)
    try:
        sorter.prepare()
    except CycleError:
        return by_label
    ordered, ready = list[str](), list[str]()
    while sorter.is_active():
        ready = sorted([*ready, *sorter.get_ready()], key=by_label.index)
        ordered.append(ready.pop(0))
        sorter.done(ordered[-1])
    return ordered


def _money_headers(order: SupplierOrder) -> list[str]:
    return [in_currency(label, order.currency) for label in ("Unit cost", "Amount")]


def _labels(style: pd.DataFrame, names: list[str]) -> list[Any]:
    return [_day(style[name].iloc[0]) if name == "due" else style[name].iloc[0] for name in names]


def _by_size(lines: pd.DataFrame, sizes: list[str]) -> list[int | str]:
    units = dict.fromkeys(sizes, 0)
    for size, count in zip(lines["size"].tolist(), lines["units"].tolist(), strict=True):
        units[size] += count
    return [count or "" for count in units.values()]


def _cost(style: pd.DataFrame) -> float | str:
    cost = float(style["unit_cost"].iloc[0])
    return _NO_COST if math.isnan(cost) else cost


def _sums(lines: pd.DataFrame, unit_cost: float | str) -> list[Any]:
    amount = round(float(lines["amount"].sum()), 2) if lines["amount"].notna().any() else ""
    return [int(lines["units"].sum()), unit_cost, amount]


def _day(iso: str) -> date | str:
    return date.fromisoformat(iso) if iso else ""


def _width(texts: Iterable[str]) -> int:
    return min(max(map(len, texts), default=0), _WIDEST_TEXT) + 2
