"""Files of one kind of stock, read once into lines that account for every unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stylesize.inventory import (
    IN_TRANSIT,
    ON_HAND,
    ON_ORDER,
    TITLES,
    WAREHOUSE,
    Inventory,
    SizeRange,
    Stock,
    StockKind,
    is_warehouse,
    store_names,
)
from stylesize.inventory.stock import left_out, reference_key, units_by
from stylesize.messages import InputError, Note, listing
from stylesize.reading.cells import CellFinder, order_sheets, without_evidence, wrong_file
from stylesize.reading.columns.contents import is_number, share
from stylesize.reading.columns.layout import Layout
from stylesize.reading.columns.roles import guess_layouts
from stylesize.reading.columns.table_bounds import read_tables
from stylesize.reading.files.sources import Sources, listed
from stylesize.reading.headers import STOCK_ROLES, meaning, words
from stylesize.reading.inventory.repeats import (
    EARLIER_COUNT,
    EARLIER_REPORT,
    with_each_order_once,
    with_latest_counts,
)
from stylesize.reading.inventory.table_lines import SUMMARY, StockTable, TableLines
from stylesize.reading.inventory.units_column import senses_of
from stylesize.reading.model_names import name_matcher
from stylesize.reading.options import ColumnMapping, ReadOptions
from stylesize.reading.text_table import Table

NEGATIVE = "below zero"
_SUMMARY_SHEET = r"\b(summary|totals?|pivot|overview|recap|zusammenfassung|resumen?|riepilogo)\b"
# What the planner expects to be left out. Anything else is a warning.
_ROUTINE = ("received already", "reserved", "sold since the count", EARLIER_COUNT, NEGATIVE)


def read_inventory(
    sources: Mapping[StockKind, Sources | None],
    ranges: Sequence[SizeRange],
    first_day: str | None = None,
    options: ReadOptions | None = None,
) -> Inventory:
    """Each kind that is given, in the names of these ranges. `first_day` is the day after their history."""
    options, given = options or ReadOptions(), {kind: own for kind, own in sources.items() if own is not None}
    if not given:
        return Inventory()
    cells, stocks = CellFinder(ranges, options.edits), {}
    for kind, own in given.items():
        notes: list[Note] = []
        tables = read_tables(listed(own, kind), options.answer("encoding"), notes, allow_empty=True)
        if not tables:
            raise InputError(f"{TITLES[kind]}: no table was given. Give one, or leave it out.")
        stocks[kind] = stock_in(tables, kind, cells, first_day, options, notes)
    return Inventory(stocks)


def stock_in(
    tables: Sequence[Table],
    kind: StockKind,
    cells: CellFinder,
    first_day: str | None,
    options: ReadOptions,
    notes: list[Note],
) -> Stock:
    """The same for tables that are already open, with the `notes` made so far."""
    source = ", ".join(dict.fromkeys(table.file for table in tables))
    found = _stock_tables(tables, kind, cells, options, notes)
    parts = [
        each.lines(cells, first_day, options, notes, is_summary=_is_summary(each, found, cells))
        for each in found
    ]
    if not parts:
        return Stock.of(source, pd.DataFrame(), notes=notes)
    lines = pd.concat([part.lines.assign(table=i) for i, part in enumerate(parts)], ignore_index=True)
    lines["location"] = _checked_locations(lines, kind, store_names(cells.ranges), source)
    in_files = units_by(lines, "location")
    if kind in (ON_ORDER, IN_TRANSIT):
        lines = with_each_order_once(
            parts, lines, [each.layout.has(*STOCK_ROLES) for each in found], first_day, options
        )
    else:
        lines = with_latest_counts(parts, lines, first_day, options, notes)
    lines = _with_units_taken_off(lines, parts)
    notes += _on_set_aside(lines, parts)
    lines.loc[lines["reason"].isin([EARLIER_COUNT, EARLIER_REPORT]), ["style", "size", "due"]] = ""
    references = frozenset(map(reference_key, filter(None, lines["order"].unique())))
    return replace(Stock.of(source, lines, in_files, dict.fromkeys(notes)), references=references)


def _stock_tables(
    tables: Sequence[Table], kind: StockKind, cells: CellFinder, options: ReadOptions, notes: list[Note]
) -> list[StockTable]:
    """Those with rows. A header alone says that there is no such stock."""
    files = dict.fromkeys(table.file for table in tables)
    tables = [each for file in files for each in order_sheets([t for t in tables if t.file == file])]
    tables = [without_evidence(table, cells.sizes) for table in tables]
    filled = [table for table in tables if len(table)]
    if not filled and any(map(_names_items, tables)):
        return []
    # Numbered columns are stores here, and a sheet is judged on its own, not as sales or as a price list.
    options = options.with_answer("across", options.answer("across") or "stores")
    layouts = [
        guess_layouts([table], _with_stores_across(options, table, cells), cells.sizes, cells.skus.codes)[0]
        for table in filled
    ]
    found = {layout: StockTable.found_in(layout, kind, store_names(cells.ranges)) for layout in layouts}
    if not any(found.values()):
        raise _holds_none(layouts, tables[0], kind)
    for layout in (layout for layout, table in found.items() if table is None):
        text = f"{layout.table.name} was not used: it has no column of {TITLES[kind].lower()}."
        notes.append(Note("warning" if senses_of(layout) else "info", text))
    return [table for table in found.values() if table]


def _with_stores_across(options: ReadOptions, table: Table, cells: CellFinder) -> ReadOptions:
    """Columns of numbers under the model's stores, and any beside them under a warehouse, are locations."""
    match = name_matcher(store_names(cells.ranges))
    numeric = [column.header for column in table.columns if share(column, is_number) >= 0.5]
    stores = [header for header in numeric if match(header) >= 0 and header not in cells.sizes]
    if len(stores) < 2:
        return options
    across = dict.fromkeys([*stores, *filter(is_warehouse, numeric)], "stores_across")
    return replace(options, mappings=(ColumnMapping((), tuple(across.items())), *options.mappings))


def _names_items(table: Table) -> bool:
    return any((found := meaning(header)) and found.role in ("style", "sku") for header in table.headers)


def _holds_none(layouts: Sequence[Layout], first: Table, kind: StockKind) -> InputError:
    for layout in layouts:
        if layout.has("style", "sku") and (counts := senses_of(layout)):
            return InputError(
                f"{layout.table.name}: its units are under {listing(column.header for column in counts)}, "
                f"which is not {TITLES[kind].lower()}. Give that file, or head the right column 'units'."
            )
    return wrong_file(first, "style, size and units, or sku and units, or a grid of styles by sizes")


def _is_summary(table: StockTable, tables: Sequence[StockTable], cells: CellFinder) -> bool:
    """Beside the detail, a table with no sizes or no locations adds the same units up."""

    def detail(each: StockTable) -> tuple[bool, bool, bool]:
        layout = each.layout
        is_a_store = layout.table.sheet in store_names(cells.ranges)
        return (
            not re.search(_SUMMARY_SHEET, words(f"{layout.table.sheet} {layout.table.title}")),
            layout.has("size", "variant", "sku", "sizes_across"),
            layout.has("store", "stores_across") or is_a_store or is_warehouse(layout.table.sheet),
        )

    own_file = table.layout.table.file
    return any(detail(other) > detail(table) for other in tables if other.layout.table.file == own_file)


def _checked_locations(lines: pd.DataFrame, kind: StockKind, stores: Sequence[str], source: str) -> pd.Series:
    """A chain of one store has all of a count that names one place, or none."""
    locations, is_detail = lines["location"], lines["reason"] != SUMMARY
    named = [name for name in locations[is_detail].unique() if name]
    shops = [name for name in named if not is_warehouse(name)]
    if kind == WAREHOUSE and shops and set(locations[is_detail]) <= set(shops) <= set(stores):
        raise InputError(
            f"{source}: {listing(shops)} are stores, so this stock is on their shelves and not in the "
            "warehouse. Give the warehouse's own stock."
        )
    if kind not in (ON_HAND, IN_TRANSIT) or not stores or set(named) & set(stores):
        return locations
    if len(stores) == 1 and len(shops) <= 1:
        return locations.mask(locations.isin([*shops, ""]), stores[0])
    if shops:
        raise InputError(
            f"{source}: its stores are {listing(shops)}, and the model's are {listing(stores)}. "
            "Name them alike."
        )
    return locations


def _with_units_taken_off(lines: pd.DataFrame, parts: Sequence[TableLines]) -> pd.DataFrame:
    """What is reserved, received or sold becomes a line of its own. No line gives more than it has."""
    lines = lines.assign(
        reason=lines["reason"].mask((lines["reason"] == "") & (lines["units"] < 0), NEGATIVE)
    )
    units, aside = lines["units"].to_numpy().copy(), []
    for number, part in enumerate(parts):
        rows = np.flatnonzero(lines["table"] == number)
        in_use = (lines["reason"].iloc[rows] == "").to_numpy()
        for reason, stated in part.taken_off:
            taken = np.where(in_use, np.minimum(stated, units[rows]), 0)
            units[rows] -= taken
            aside.append(lines.iloc[rows].assign(units=taken, reason=reason)[taken > 0])
    return pd.concat([lines.assign(units=units), *aside], ignore_index=True)


def _on_set_aside(lines: pd.DataFrame, parts: Sequence[TableLines]) -> list[Note]:
    """Rows that the model lacks were reported as they were matched."""
    aside = lines[
        (lines["reason"] != "") & (lines["units"] != 0) & ~lines["reason"].str.endswith("the model")
    ]
    notes = []
    for (number, reason), own in aside.groupby(["table", "reason"]):
        text = (
            f"{left_out(parts[number].name, int(own['units'].sum()), reason)}, from row {own['row'].min()}."
        )
        notes.append(Note("assumption" if reason in _ROUTINE else "warning", text))
    return notes
