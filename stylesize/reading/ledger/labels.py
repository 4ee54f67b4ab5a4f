"""Every store, style and size of the files under one code."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Ints
from stylesize.inventory.stock import ALL_STORES
from stylesize.messages import Note, listing
from stylesize.reading import limits
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.headers import UNIT_ROLES
from stylesize.reading.ledger.facts import Facts
from stylesize.reading.text_table import Column, Pairs
from stylesize.sizes import NO_SIZE, natural_key, parse_sizes, spellings

NO_STORE = "(no store)"


@dataclass(frozen=True, eq=False)
class Labels:
    """What the codes stand for. Item i is style `item_style[i]` in size `item_size[i]`."""

    stores: tuple[str, ...]
    styles: tuple[str, ...]
    sizes: tuple[str, ...]
    item_style: Ints
    item_size: Ints
    size_of: dict[str, str]
    pooled: bool

    def store_codes(self, sheet: Sheet) -> Ints:
        """-1 for a store with no sales or stock."""
        if self.pooled or not sheet.has("store"):
            return np.zeros(len(sheet), np.int32)
        return codes_in(sheet.columns["store"].mapped(lambda name: name or NO_STORE), self.stores)

    def item_codes(self, sheet: Sheet) -> Ints:
        """-1 for a row with no style or no size, or one that no table counts."""
        code = {size: number for number, size in enumerate(self.sizes)}
        styles, sizes = sheet.columns["style"], sheet.columns["size"]
        pairs = Pairs.of(styles, sizes)
        style = _places_among(self.styles, styles)[styles.codes_at(pairs.rows)]
        size_codes = np.array([code.get(self.size_of.get(label, ""), -1) for label in sizes.values], int)
        size = size_codes[sizes.codes_at(pairs.rows)]
        known = pd.Index(self.item_style.astype(np.int64) * len(code) + self.item_size)
        item = np.where((style < 0) | (size < 0), -1, known.get_indexer(style * len(code) + size))
        return pairs.spread(item.astype(np.int32))


def items_in(facts: Iterable[Facts], labels: Labels) -> Bools:
    """By item, whether any row lists it."""
    is_listed = np.zeros(len(labels.item_style), bool)
    for part in facts:
        is_listed[part.items] = True
    return is_listed


def _places_among(names: Sequence[str], column: Column) -> Ints:
    return pd.Index(names, dtype=object).get_indexer(column.values)


def codes_in(column: Column, names: Sequence[str]) -> Ints:
    return column.spread(_places_among(names, column).astype(np.int32))


def label_sheets(sheets: list[Sheet], notes: list[Note]) -> Labels:
    counting = [sheet for sheet in sheets if sheet.has(*UNIT_ROLES)]
    styles = _names(counting, "style", limits.MAX_STYLES)
    _names(counting, "size", limits.MAX_SIZES)
    size_of = _size_spellings(sheets, notes)
    sizes = tuple(sorted(set(size_of.values()), key=natural_key))
    style_code, size_code = ({name: n for n, name in enumerate(names)} for names in (styles, sizes))
    pairs = {pair for sheet in counting for pair in sheet.columns["style"].pairs(sheet.columns["size"])}
    items = sorted({(style_code[j], size_code[size_of[k]]) for j, k in pairs if j and k in size_of})
    style, size = np.array(items, np.int32).reshape(-1, 2).T
    stores, pooled = _stores(counting, notes)
    return Labels(stores, styles, sizes, style, size, size_of, pooled)


def _names(sheets: list[Sheet], role: str, limit: int) -> tuple[str, ...]:
    names: set[str] = set()
    for sheet in sheets:
        names.update(filter(None, sheet.columns[role].values))
        limits.require_within(len(names), limit, f"different {role}s", sheet.table.name)
    return tuple(sorted(names, key=natural_key))


def _stores(sheets: list[Sheet], notes: list[Note]) -> tuple[tuple[str, ...], bool]:
    named = [sheet for sheet in sheets if sheet.has("store")]
    stores = _names(named, "store", limits.MAX_STORES)
    if any("" in sheet.columns["store"].values for sheet in named):
        notes.append(Note("assumption", f"Rows with no store were kept together as '{NO_STORE}'."))
        stores = tuple(sorted({*stores, NO_STORE}, key=natural_key))
    if len(stores) > 1 and len(named) < len(sheets):
        without = listing(dict.fromkeys(sheet.table.name for sheet in sheets if not sheet.has("store")))
        notes.append(Note("warning", f"{without} names no store, so all stores were added together."))
        return (ALL_STORES,), True
    return stores or (ALL_STORES,), not stores


def _size_spellings(sheets: list[Sheet], notes: list[Note]) -> dict[str, str]:
    counted_labels = {v for s in sheets if s.has(*UNIT_ROLES) for v in s.columns["size"].values}
    listed = {v for s in sheets if s.has("size") for v in s.columns["size"].values[: 10 * limits.MAX_SIZES]}
    parsed = parse_sizes(counted_labels | listed)
    shown = {parsed[label].key: name for label, name in spellings(counted_labels).items()}
    size_of = {v: shown.get(size.key, v) for v, size in parsed.items() if size.scale != NO_SIZE}
    merged = defaultdict(list)
    for label in sorted(counted_labels.intersection(size_of)):
        merged[size_of[label]].append(label)
        if parsed[label].repaired:
            text = f"Size '{label}' was read as {size_of[label]}, which Excel turns into a date."
            notes.append(Note("assumption", text))
    if groups := [" = ".join(labels) for labels in merged.values() if len(labels) > 1]:
        notes.append(Note("info", f"These spellings were read as one size: {listing(groups, 10)}."))
    return size_of
