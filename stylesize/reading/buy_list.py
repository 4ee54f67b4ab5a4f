"""A buyer's list: `style,like,units,price,cost`, and perhaps `sizes`, `stores`, `range`, `sku` and facts."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stylesize.arrays import Bools
from stylesize.messages import InputError, Note, listing
from stylesize.model import Market
from stylesize.product_facts import ProductFacts
from stylesize.reading import limits
from stylesize.reading.files.grids import read_grids
from stylesize.reading.files.sources import AnySource, Source, load
from stylesize.reading.headers import is_total, words
from stylesize.reading.model_names import size_matcher, without_apostrophe
from stylesize.reading.questions import Question
from stylesize.reading.text_table import Column, Table, any_of
from stylesize.reading.values.buying_terms import facts_in, unit_of_lead_time
from stylesize.reading.values.list_amounts import list_reader, open_numbers, reader_with_mark
from stylesize.reading.values.numbers import NOTHING, NumberReader

_HEADERS = {
    "style": ("style", "new style", "style name", "style code", "product", "article", "item", "name"),
    "like": ("like", "like style", "likestyle", "similar", "similar to", "similar style", "based on"),
    "units": ("units", "quantity", "qty", "total units", "order qty", "order quantity", "buy", "pairs"),
    "price": ("price", "retail", "retail price", "unit price", "selling price", "rrp"),
    "cost": ("cost", "unit cost", "cost price"),
    "sizes": ("sizes", "sizes made", "size run"),
    "stores": ("stores", "shops"),
    "range": ("range", "size range"),
    "sku": ("sku", "sku pattern"),
    "supplier": ("supplier", "vendor", "supplier name"),
    "lead_weeks": ("lead weeks", "lead time", "lead time weeks", "leadtime", "lead days", "lead time days"),
    "minimum": ("minimum", "moq", "minimum order"),
    "case_pack": ("case pack", "carton", "units per carton", "pack size"),
    "size_ratio": ("size ratio", "ratio", "prepack"),
    "description": ("description",),
    "colour": ("colour", "color"),
}
LIST_COLUMNS = tuple(_HEADERS)
_NUMBERS = ("units", "price", "cost")
_FACTS = ("supplier", "lead_weeks", "minimum", "case_pack", "size_ratio", "description", "colour")
_NO_HEADER = "(no header)"
_RULE_OR_FENCE = r"^[`~=_-]{3,}$"  # around a table that was copied from a chat or an e-mail
_HEADER_ROWS = 20
_MOST_STYLES = 20_000


@dataclass(frozen=True)
class ListedStyle:
    """One row. No `units` asks for a quantity. `sku` is a pattern in which {size} stands for each size.

    The product facts after it are text, as typed.
    """

    style: str
    like: str = ""
    units: int | None = None
    price: float | None = None
    cost: float | None = None
    sizes: str = ""
    stores: str = ""
    range: str = ""
    sku: str = ""
    supplier: str = ""
    lead_weeks: str = ""
    minimum: str = ""
    case_pack: str = ""
    size_ratio: str = ""
    description: str = ""
    colour: str = ""

    def __post_init__(self) -> None:
        if not self.style.strip():
            raise InputError("The buy list has a row with no style. Name it, or delete the row.")
        for name in _NUMBERS:
            if not 0 <= (getattr(self, name) or 0) < math.inf:
                raise InputError(f"The buy list, '{self.style}': give {name} of 0 or more, or none.")
        if self.sku and "{size}" not in self.sku:
            raise InputError(
                f"The buy list, '{self.style}': each size needs a SKU of its own. "
                f"Give a pattern such as '{self.sku}-{{size}}', or none."
            )
        read: dict[str, Any] = {}
        for name in (name for name in _FACTS if getattr(self, name)):
            try:
                read |= facts_in({name: getattr(self, name)})
                ProductFacts(**read)
            except InputError as problem:
                cell = f"'{getattr(self, name)[:60]}' under {name}"
                raise InputError(
                    f"The buy list, '{self.style}': {cell} cannot be used. {problem}"
                ) from problem

    @property
    def facts(self) -> dict[str, Any]:
        """Those that are given, by their names in `ProductFacts`."""
        return facts_in({name: text for name in _FACTS if (text := getattr(self, name))})


def read_buy_list(source: AnySource, notes: list[Note]) -> tuple[ListedStyle, ...]:
    """From the first sheet that has a column for the style."""
    source = load(source)
    grids = read_grids(source, None, limits.ReadSoFar(), notes)
    if lists := [found for grid in grids if (found := _below_header(grid))]:
        for other, _ in lists[1:]:
            notes.append(Note("warning", f"{other.name} was not used: only the first list of a file is."))
        return _rows(*lists[0], notes)
    raise InputError(
        f"{source.name}: no column is headed 'style'. Give a table with the columns style, like, "
        "units, price and cost."
    )


def pasted_buy_list(text: str, notes: list[Note]) -> tuple[ListedStyle, ...]:
    """Cells copied from a spreadsheet. Without a header row they are in the order of LIST_COLUMNS."""
    lines = [line for line in text.splitlines() if line.strip() and not line.startswith("```")]
    if not lines:
        raise InputError("Nothing was pasted. Copy the rows from your spreadsheet first.")
    separator = next((mark for mark in "\t;," if mark in text), "\t")
    if not any(_field(cell) == "style" for cell in lines[0].split(separator)):
        width = max(line.count(separator) for line in lines) + 1
        lines.insert(0, separator.join(LIST_COLUMNS[:width]))
    return read_buy_list(Source("The pasted list", "\n".join([*lines, ""]).encode()), notes)


def sizes_meant(line: ListedStyle, market: Market) -> Bools:
    """Labels between commas, semicolons or spaces, or spans such as '36-41' and 'S to XL'."""

    def place(label: str) -> int:
        return size_matcher(market.sizes, [label])(label)

    def span(text: str) -> range:
        if (at := place(text)) >= 0:
            return range(at, at + 1)
        for mark in re.finditer(r"\s*(?:[-–]|\bto\b)\s*", text):
            low, high = place(text[: mark.start()]), place(text[mark.end() :])
            if 0 <= low <= high:
                return range(low, high + 1)
        return range(0)

    made = np.zeros(len(market.sizes), bool)
    for part in filter(None, map(str.strip, re.split("[;|]" if ";" in line.sizes else "[,|]", line.sizes))):
        for label in [part] if span(part) else part.split():
            if not span(label):
                raise InputError(
                    f"The buy list, '{line.style}': '{part}' is not a size of '{market.name}'. "
                    f"Use {listing(market.sizes, 30)}."
                )
            made[span(label)] = True
    return made if made.any() else ~made


def _tidied(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", without_apostrophe(text)).split())


def _field(header: str) -> str | None:
    plain = words(re.sub(r"\(.*?\)", "", header))
    return next((name for name, headers in _HEADERS.items() if plain in headers), None)


def _below_header(grid: Table) -> tuple[Table, list[str]] | None:
    if any(grid.headers):
        return (grid, grid.headers) if "style" in map(_field, grid.headers) else None
    for row in range(min(len(grid), _HEADER_ROWS)):
        if "style" in map(_field, grid.cells(row)):
            return grid.take(slice(row + 1, None)), grid.cells(row)
    return None


def _columns(table: Table, headers: list[str], notes: list[Note]) -> dict[str, Column]:
    """Of two columns for one thing, the one with the plainer header."""
    named = [
        replace(each, header=header or _NO_HEADER)
        for header, each in zip(headers, table.columns, strict=True)
    ]
    for column in named if table.separator else ():
        if column.header == _NO_HEADER:
            table.refuse(
                column,
                column.filled,
                "stands under no header. Put quotes around values that hold the separator",
            )
    columns: dict[str, Column] = {}
    for column in sorted(named, key=lambda column: words(column.header) not in _HEADERS):
        if (name := _field(column.header)) and name not in columns:
            columns[name] = column
    if unread := [each.header for each in named if each not in columns.values() and each.filled.any()]:
        text = (
            f"{table.name}: the column {listing(unread)} is not read. A list has {', '.join(LIST_COLUMNS)}."
        )
        notes.append(Note("warning", text))
    return columns


def _number_reader(table: Table, columns: dict[str, Column], notes: list[Note]) -> NumberReader:
    """Round amounts such as 550.000 are thousands, unless commas part the cells and points mark decimals."""
    try:
        return list_reader(table, columns, None, notes)
    except Question:
        texts = open_numbers(columns)
        if table.separator == "," or not all(re.search(r"[.,]000\b", text) for text in texts):
            raise
        return reader_with_mark(table, columns, "point" if "," in texts[0] else "comma", notes)


def _is_in_days(lead_time: Column, table: Table, notes: list[Note]) -> bool:
    unit = re.search(r"\b(day|week|wk)s?\b", words(lead_time.header))
    return (unit[1][0] if unit else unit_of_lead_time(lead_time, table.name, notes)) == "d"


def _rows(table: Table, headers: list[str], notes: list[Note]) -> tuple[ListedStyle, ...]:
    columns = _columns(table, headers, notes)
    totals = columns["style"].each(is_total)
    if totals.any():
        notes.append(
            Note("info", f"{table.name}: row {table.rows[totals.argmax()]} is a total, and is left out.")
        )
    kept = any_of((column.filled for column in columns.values()), len(table)) & ~totals
    kept &= ~columns["style"].matches(_RULE_OR_FENCE)
    table, columns = table.take(kept), {name: column.take(kept) for name, column in columns.items()}
    if not 0 < len(table) <= _MOST_STYLES:
        raise InputError(f"{table.name}: it lists {len(table):,} styles. Give from 1 to {_MOST_STYLES:,}.")
    table.refuse(columns["style"], ~columns["style"].filled, "names no style. Fill it in")
    numbers = _number_reader(table, {name: columns[name] for name in _NUMBERS if name in columns}, notes)
    cells = {name: column.each(_tidied, object).tolist() for name, column in columns.items()}
    for name in (name for name in _NUMBERS if name in columns):
        read, kind = (numbers.units, int) if name == "units" else (numbers.amounts, float)
        values = read(columns[name])
        table.refuse(columns[name], values < 0, "is below zero. Correct it")
        cells[name] = [None if math.isnan(value) else kind(value) for value in values]
    for name in (name for name in _FACTS if name in columns):
        cells[name] = np.where(columns[name].matches(NOTHING), "", cells[name]).tolist()
    if "lead_weeks" in columns and _is_in_days(columns["lead_weeks"], table, notes):
        cells["lead_weeks"] = [re.sub(r"(?<=\d)$", " days", text) for text in cells["lead_weeks"]]
    return tuple(
        ListedStyle(**dict(zip(cells, row, strict=True))) for row in zip(*cells.values(), strict=True)
    )
