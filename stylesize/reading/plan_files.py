"""Plans, supplies and stock on hand, read against the styles and sizes of a model."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Ints
from stylesize.messages import InputError, Note, listing
from stylesize.model import Market
from stylesize.reading import limits
from stylesize.reading.columns.products import identify
from stylesize.reading.columns.roles import ACROSS_ROLES, Layout, guess_layouts
from stylesize.reading.columns.sheets import Sheet, to_sheets
from stylesize.reading.columns.table_bounds import read_tables
from stylesize.reading.files.sources import AnySource, Source, load
from stylesize.reading.headers import words
from stylesize.reading.ledger.facts import codes_in
from stylesize.reading.ledger.row_dates import date_sheets
from stylesize.reading.model_names import Places, SkuIndex, name_matcher, without_apostrophe
from stylesize.reading.options import ColumnMapping, ReadOptions
from stylesize.reading.text_table import Column, Table, counted, grouped
from stylesize.reading.values.embedded_sizes import ends_with_size
from stylesize.sizes import natural_key, parse_sizes

_ORDER_SHEETS = ("order lines", "purchase order")
_EVIDENCE = (
    "sold lately",
    "on hand",
    "on order",
    "weeks of cover",
    "cover after",
    "last sale",
    "forecast",
    "first shipment",
)
_UNITS = ("quantity", "closing", "stock", "opening", "received")
_UNIT_HEADERS = ("order", "order qty", "order quantity", "order units", "buy", "plan", "supply", "allocation")


@dataclass(frozen=True, eq=False)
class Units:
    """Units by style and size of each range, and by store if the file names `stores`."""

    stores: tuple[str, ...]
    notes: tuple[Note, ...]
    _lines: pd.DataFrame
    _shapes: dict[str, tuple[int, int]]

    @property
    def total(self) -> int:
        return int(self._lines["units"].sum())

    def of(self, range_name: str, store: str | None = None) -> Ints:
        """Styles by sizes, for one store or summed over all. A store that is not in the file has none."""
        number, units = list(self._shapes).index(range_name), np.zeros(self._shapes[range_name], np.int64)
        if store is None:
            lines = self._lines[self._lines["range"] == number]
        else:
            lines = self._lines.iloc[self._rows.get((number, self._store_number(store)), [])]
        np.add.at(units, (lines["style"].to_numpy(), lines["size"].to_numpy()), lines["units"].to_numpy())
        return units

    @cached_property
    def _rows(self) -> dict[Any, Any]:
        """By range and store: a chain's count is asked for each store of each range."""
        return self._lines.groupby(["range", "store"]).indices

    @cached_property
    def _store_number(self) -> Callable[[str], int]:
        return name_matcher(self.stores)


def read_units(
    source: AnySource,
    markets: Sequence[Market],
    *,
    options: ReadOptions | None = None,
    skip_unknown: bool = False,
    typed: bool = False,
) -> Units:
    """Read `style,size,units` or `sku,units` lines, with or without a store, or a grid of styles by sizes.

    With `skip_unknown`, lines that the model lacks are reported in a note and left out. The file is then
    taken for a system's export, in which negative stock is none and rows for one size add up, unless it was
    `typed`, where both are slips.
    """
    notes: list[Note] = []
    skus = SkuIndex(markets)
    sheets = _unit_sheets(load(source), markets, skus, options or ReadOptions(), notes)
    frames = [
        _lines(sheet, markets, skus, notes, skip_unknown, typed or not skip_unknown) for sheet in sheets
    ]
    empty = pd.DataFrame(dict.fromkeys(("range", "style", "size", "units"), np.empty(0, int)) | {"store": []})
    lines = pd.concat(frames) if frames else empty
    stores = tuple(sorted(set(lines["store"].unique()) - {""}, key=natural_key))
    lines["store"] = pd.Index(stores, dtype=object).get_indexer(lines["store"]) if stores else -2
    return Units(stores, tuple(notes), lines, {market.name: market.shape for market in markets})


def wrong_file(table: Table, wanted: str) -> InputError:
    found = listing((header[:40] for header in table.headers), 12)
    return InputError(f"{table.name}: its columns are {found}. Give a table with the columns {wanted}.")


def _unit_sheets(
    source: Source, markets: Sequence[Market], skus: SkuIndex, options: ReadOptions, notes: list[Note]
) -> list[Sheet]:
    tables = read_tables([source], options.answer("encoding"), notes, allow_empty=True)
    tables = [table for table in tables if words(table.sheet) in _ORDER_SHEETS] or tables
    sizes = {size for market in markets for size in market.sizes}
    tables = [_with_known_headers(table, sizes) for table in tables]
    aliases = ColumnMapping((), tuple((header, "quantity") for header in _UNIT_HEADERS))
    if not any(words(header) == "units" for table in tables for header in table.headers):
        options = replace(options, mappings=(aliases, *options.mappings))
    layouts = [layout for layout in guess_layouts(tables, options, sizes) if _holds_units(layout)]
    if not layouts:
        raise wrong_file(tables[0], "style, size and units, or sku and units, or a grid of styles by sizes")
    styles = [style for market in markets for style in market.styles]
    layouts = [replace(layout, names={*styles, *sizes}) for layout in layouts]
    sheets = [sheet for layout in layouts if len(layout.table) for sheet in _sheets(layout, options, notes)]
    return _latest([_identified(sheet, styles, skus, notes) for sheet in sheets if len(sheet)], options)


def _with_known_headers(table: Table, sizes: Collection[str]) -> Table:
    is_our_order = {"units", "line cost"} <= set(map(words, table.headers))
    columns = (
        replace(c, header=c.header[1:]) if c.header[1:] in sizes and c.header[0] == "'" else c
        for c in table.columns
        if not (is_our_order and words(c.header) in _EVIDENCE)
    )
    return replace(table, columns=tuple(columns))


def _holds_units(layout: Layout) -> bool:
    if not len(layout.table):
        return len(layout.table.columns) >= 3 and {"style", "size"} <= set(map(words, layout.table.headers))
    return layout.has("style", "sku") and layout.has(*_UNITS, *ACROSS_ROLES)


def _sheets(layout: Layout, options: ReadOptions, notes: list[Note]) -> Iterable[Sheet]:
    layout.counts = None
    for sheet in to_sheets(layout, options, notes):
        if role := next((role for role in _UNITS if sheet.has(role)), None):
            yield sheet.without(*_UNITS, "sold", "named_date").having(quantity=sheet.columns[role])


def _identified(sheet: Sheet, styles: list[str], skus: SkuIndex, notes: list[Note]) -> Sheet:
    """A file in the model's own names or SKUs is taken as written, and with SKUs needs no size column.

    A raw export is named as its history was.
    """
    match = name_matcher(styles)
    if skus and not sheet.has("size", "variant"):
        sheet = skus.keyed(sheet)
        if sheet.has("sku") and (skus.places(sheet).known.any() or not ends_with_size(sheet.columns["sku"])):
            return sheet
    if (
        sheet.has("style")
        and sheet.has("size")
        and all(match(name) >= 0 for name in sheet.columns["style"].values)
    ):
        return sheet
    for role in ("colour", "gender"):
        if sheet.has("style") and sheet.has(role):
            sheet = _qualified(sheet, role, match)
    found = identify([sheet], notes)[0]
    return _qualified(found, "colour", match) if found.has("colour") else found


def _qualified(sheet: Sheet, role: str, match: Callable[[str], int]) -> Sheet:
    def name(style: str, value: str) -> str:
        return f"{style} / {value}" if match(style) < 0 <= match(f"{style} / {value}") else style

    return sheet.having(style=sheet.columns["style"].combined(sheet.columns[role], name))


def _latest(sheets: list[Sheet], options: ReadOptions) -> list[Sheet]:
    """Of counts on several dates, each store's last."""
    datings = date_sheets([s for s in sheets if s.has("date") and len(s.columns["date"].texts) > 1], options)
    result = []
    for sheet in sheets:
        if dating := datings.get(sheet):
            store = sheet.columns["store"].codes if sheet.has("store") else np.zeros(len(sheet), int)
            sheet = sheet.take(dating.day == pd.Series(dating.day).groupby(store).transform("max").to_numpy())
        result.append(sheet)
    return result


def _lines(
    sheet: Sheet,
    markets: Sequence[Market],
    skus: SkuIndex,
    notes: list[Note],
    skip_unknown: bool,
    typed: bool,
) -> pd.DataFrame:
    table, column = sheet.table, sheet.columns["quantity"]
    units = np.nan_to_num(sheet.numbers.units(column)).astype(np.int64)
    places = _located(sheet, markets, skus, typed)
    store = sheet.columns.get("store", Column.constant("store", "", len(sheet))).mapped(without_apostrophe)
    limits.require_within(len(store.texts), limits.MAX_STORES, "different stores", table.name)
    known = places.known
    if typed:
        table.refuse(column, units < 0, "is below zero. Give 0 or more units")
    if skip_unknown and known.any():
        notes += _unknown_notes(sheet, known, units)
    else:
        _refuse_unknown(sheet, markets, places, ~known & ((units > 0) | (column.origin is None)))
    if typed:
        codes = [sheet.columns["sku"].codes] if sheet.has("sku") else []  # several SKUs can be one size
        again = known.copy()
        again[grouped(store.codes, *places, *codes).first()] = False
        named = sheet.columns["size" if sheet.has("size") else "sku"]
        table.refuse(named, again, "is listed twice for this style. Keep one row")
    if sheet.has("store"):
        table.refuse(store, ~store.filled & (units > 0) & store.filled.any(), "names no store. Fill it in")
    lines = {**places._asdict(), "units": np.maximum(units, 0), "store": store.each(str, object)}
    return pd.DataFrame(lines)[known]


def _located(sheet: Sheet, markets: Sequence[Market], skus: SkuIndex, typed: bool) -> Places:
    """By SKU where it is known, and otherwise by name."""
    by_sku = skus.places(sheet)
    if not sheet.has("size"):
        return by_sku
    by_name = _places(sheet, markets, by_sku.known)
    if typed and by_sku.known.any():
        differs = by_sku.known & by_name.known & (np.array(by_sku) != np.array(by_name)).any(axis=0)
        problem = "is the SKU of another style or size than this row names. Correct it, or empty the cell"
        sheet.table.refuse(sheet.columns["sku"], differs, problem)
    return Places(*np.where(by_sku.known, by_sku, by_name))


def _places(sheet: Sheet, markets: Sequence[Market], settled: Bools) -> Places:
    """By name. A `settled` row has a SKU, which tells apart styles of one name."""
    owner, style, size = np.full((3, len(sheet)), -1)
    labels = sheet.columns["size"]
    limits.require_within(len(labels.texts), limits.MAX_SIZES, "different sizes", sheet.table.name)
    named = np.full(len(sheet), -1)
    if sheet.has("category"):
        named = codes_in(sheet.columns["category"].mapped(without_apostrophe), [m.name for m in markets])
    everywhere = [name for market in markets for name in market.styles]
    match = name_matcher(list(dict.fromkeys(everywhere)))
    found = sheet.columns["style"].each(match, int)
    is_shared = np.r_[list(Counter(everywhere).values()), 0][found] > 1
    for number, market in enumerate(markets):
        code = {match("'" + name): at for at, name in enumerate(market.styles)}
        own = pd.Series(found).map(code).fillna(-1).to_numpy(int)
        is_meant = ~is_shared | (named < 0) | (named == number)
        fits = np.where((own >= 0) & is_meant, _size_codes(labels, market), -1)
        problem = "is in two size ranges in this size. Add a column 'range' that says which"
        sheet.table.refuse(sheet.columns["style"], (fits >= 0) & (size >= 0) & ~settled, problem)
        rows = ((fits >= 0) | ((own >= 0) & (owner < 0))) & ~(settled & is_shared)
        owner[rows], style[rows], size[rows] = number, own[rows], fits[rows]
    return Places(owner, style, size)


def _size_codes(labels: Column, market: Market) -> Ints:
    parsed = parse_sizes([*market.sizes, *labels.values, *(label[1:] for label in labels.values)])
    return labels.each(name_matcher(market.sizes, lambda label: parsed[label].key), int)


def _refuse_unknown(sheet: Sheet, markets: Sequence[Market], places: Places, bad: Bools) -> None:
    if not sheet.has("size"):
        problem = "is not a SKU of the model. Check that this is the right file"
        sheet.table.refuse(sheet.columns["sku"], ~places.known, problem)
    styles = listing(style for market in markets for style in market.styles)
    problem = f"is not a style of the model. Use one of {styles}"
    sheet.table.refuse(sheet.columns["style"], places.range < 0, problem)
    if bad.any():
        market = markets[places.range[bad.argmax()]]
        problem = f"is not a size of '{market.name}'. Use one of {listing(market.sizes, 30)}"
        sheet.table.refuse(sheet.columns["size"], bad, problem)


def _unknown_notes(sheet: Sheet, known: Bools, units: Ints) -> list[Note]:
    name, left = sheet.table.name, ~known & (units > 0)
    notes = [Note("assumption", f"{name}: negative stock was read as 0.")] if (units < 0).any() else []
    if left.any():
        row = left.argmax()
        if sheet.has("size"):
            what, example = (
                "styles or sizes",
                f"'{sheet.columns['style'][row]}' in size '{sheet.columns['size'][row]}'",
            )
        else:
            what, example = "SKUs", f"'{sheet.columns['sku'][row]}'"
        text = (
            f"{name}: {counted(units[left].sum(), 'unit')} of {what} that are not in the model were left out "
            f"({counted(left.sum(), 'line')}), starting with row {sheet.table.rows[row]}, {example}."
        )
        notes.append(Note("warning", text))
    return notes
