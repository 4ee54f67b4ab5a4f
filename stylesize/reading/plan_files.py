"""A planner's own plan, read against the styles and sizes of a model."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stylesize.inventory import SizeRange, Stock
from stylesize.messages import Note
from stylesize.reading.cells import CellFinder, order_sheets, unknown_note, without_evidence, wrong_file
from stylesize.reading.columns.roles import ACROSS_ROLES, Layout, guess_layouts
from stylesize.reading.columns.sheets import Sheet, to_sheets
from stylesize.reading.columns.table_bounds import read_tables
from stylesize.reading.distinct import grouped
from stylesize.reading.files.sources import AnySource
from stylesize.reading.headers import words
from stylesize.reading.inventory.units_column import PLAN_HEADERS
from stylesize.reading.model_names import without_apostrophe
from stylesize.reading.options import ColumnMapping, ReadOptions
from stylesize.reading.text_table import Column, Table

_UNITS = ("quantity", "closing", "stock", "opening", "received")
_UNIT_HEADERS = (*PLAN_HEADERS, "order qty", "order quantity", "order units")


def read_plan(source: AnySource, ranges: Sequence[SizeRange], options: ReadOptions | None = None) -> Stock:
    """Read `style,size,units` or `sku,units` lines, with or without a store, or a grid of styles by sizes.

    A plan is typed, so a repeated row or a negative number is a slip, and is refused. Lines that the model
    lacks are reported and left out.
    """
    options, notes, cells = options or ReadOptions(), list[Note](), CellFinder(ranges)
    tables = order_sheets(read_tables([source], options.answer("encoding"), notes, allow_empty=True))
    sheets = _sheets([without_evidence(table, cells.sizes) for table in tables], cells, options, notes)
    lines = [_lines(cells.identified(sheet, notes), cells, notes) for sheet in sheets if len(sheet)]
    return Stock.of(tables[0].file, pd.concat(lines) if lines else pd.DataFrame(), notes=notes)


def _sheets(
    tables: list[Table], cells: CellFinder, options: ReadOptions, notes: list[Note]
) -> Iterator[Sheet]:
    has_units = any(words(header) == "units" for table in tables for header in table.headers)
    aliases = ColumnMapping((), tuple((header, "quantity") for header in _UNIT_HEADERS))
    if not has_units:
        options = replace(options, mappings=(aliases, *options.mappings))
    layouts = [
        layout
        for layout in guess_layouts(tables, options, cells.sizes, cells.skus.codes)
        if _holds_units(layout)
    ]
    if not layouts:
        raise wrong_file(tables[0], "style, size and units, or sku and units, or a grid of styles by sizes")
    for layout in (layout for layout in layouts if len(layout.table)):
        for sheet in to_sheets(
            replace(layout, names={*cells.styles, *cells.sizes}, counts=None), options, notes
        ):
            if role := next((role for role in _UNITS if sheet.has(role)), None):
                yield sheet.without(*_UNITS, "sold", "named_date").having(quantity=sheet.columns[role])


def _holds_units(layout: Layout) -> bool:
    if not len(layout.table):
        headers = set(map(words, layout.table.headers))
        return len(headers) > 1 and ("sku" in headers or {"style", "size"} < headers)
    return layout.has("style", "sku") and layout.has(*_UNITS, *ACROSS_ROLES)


def _lines(sheet: Sheet, cells: CellFinder, notes: list[Note]) -> pd.DataFrame:
    table, column = sheet.table, sheet.columns["quantity"]
    units = np.nan_to_num(sheet.numbers.units(column)).astype(np.int64)
    places = cells.places(sheet, must_agree=True)
    store = sheet.columns.get("store", Column.constant("store", "", len(sheet))).mapped(without_apostrophe)
    table.refuse(column, units < 0, "is below zero. Give 0 or more units")
    if not places.known.any():
        cells.refuse_unknown(sheet, places, (units > 0) | (column.origin is None))
    if (unknown := ~places.known & (units > 0)).any():
        notes.append(unknown_note(sheet, unknown, units))
    codes = [sheet.columns["sku"].codes] if sheet.has("sku") else []  # several SKUs can be one size
    again = places.known.copy()
    again[grouped(store.codes, *places, *codes).first()] = False
    named = sheet.columns["size" if sheet.has("size") else "sku"]
    table.refuse(named, again, "is listed twice for this style. Keep one row")
    table.refuse(store, ~store.filled & (units > 0) & store.filled.any(), "names no store. Fill it in")
    return cells.names_of(places).assign(location=store.each(str, object), units=units)[places.known]
