"""The small tables that limit transfers: each store's region, and the transfers of last time."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stylesize.messages import InputError, Note, listing
from stylesize.model import Market
from stylesize.reading import limits
from stylesize.reading.columns.spellings import loose_name, plain_name
from stylesize.reading.files.archives import unzipped
from stylesize.reading.files.grids import read_grids
from stylesize.reading.files.sources import AnySource, load
from stylesize.reading.headers import words
from stylesize.reading.model_names import name_matcher, size_matcher
from stylesize.reading.text_table import Column, Table, any_of

_HEADER_ROWS = 40
_TRANSFER_HEADERS = ("from_store", "to_store", "style", "size")


def read_regions(source: AnySource, stores: Sequence[str]) -> tuple[dict[str, str], list[Note]]:
    """Read `store,region` lines. Returns the regions of the `stores`, and notes on unmatched ones."""
    notes: list[Note] = []
    tables = _tables_with(source, ("store", "region"), notes)
    regions: dict[str, str] = {}
    spelling: dict[str, str] = {}
    match, unknown = name_matcher(stores), []
    for table, columns in tables:
        store, region = columns["store"], columns["region"].mapped(plain_name)
        table.refuse(store, ~store.filled & region.filled, "names no store. Fill it in")
        for row in np.flatnonzero(store.filled):
            if (place := match(store[row])) < 0:
                unknown.append(store[row])
            elif region[row]:
                name = spelling.setdefault(loose_name(region[row]), region[row])
                if regions.setdefault(stores[place], name) != name:
                    place_in_file = f"{table.name}, row {table.rows[row]}"
                    raise InputError(
                        f"{place_in_file}: store '{store[row]}' is in a second region. Keep one."
                    )
    file = tables[0][0].file
    if not regions:
        raise InputError(f"{file}: it gives none of the model's stores a region: {listing(stores)}.")
    if unknown:
        notes.append(Note("warning", f"{file}: the model has no store {listing(unknown)}."))
    if left := [name for name in stores if name not in regions]:
        notes.append(Note("warning", f"{file}: store {listing(left)} has no region, so no transfers."))
    if lonely := [name for name, count in Counter(regions.values()).items() if count == 1]:
        text = f"{file}: region {listing(lonely)} has only one store, so no transfers. Check its spelling."
        notes.append(Note("warning", text))
    return regions, notes


def read_transfers(
    source: AnySource, markets: Sequence[Market]
) -> tuple[tuple[tuple[str, str, str, str], ...], list[Note]]:
    """The stores, style and size of each line of a transfers file, in the model's own spelling."""
    notes: list[Note] = []
    lines = []
    for table, columns in _tables_with(source, _TRANSFER_HEADERS, notes):
        sender, receiver, style, size = (columns[words(header)] for header in _TRANSFER_HEADERS)
        is_moved = np.ones(len(table), bool)
        if "units" in columns:
            is_moved = ~columns["units"].matches(r"^0+([.,]0+)?$")
        is_unknown = is_moved.copy()
        for market in markets:
            stores = [store.name for store in market.stores]
            places = np.column_stack(
                [
                    *(column.each(name_matcher(stores), int) for column in (sender, receiver)),
                    style.each(name_matcher(market.styles), int),
                    size.each(size_matcher(market.sizes, size.values), int),
                ]
            )
            is_known = is_moved & (places >= 0).all(axis=1)
            lines += [
                (stores[m], stores[n], market.styles[j], market.sizes[k]) for m, n, j, k in places[is_known]
            ]
            is_unknown &= ~is_known
        if is_unknown.any():
            text = (
                f"{table.name}: {is_unknown.sum():,} of its lines name no store, style and size of the "
                f"model, and are left out, starting with row {table.rows[is_unknown.argmax()]}."
            )
            notes.append(Note("warning", text))
    return tuple(lines), notes


def _tables_with(
    source: AnySource, headers: tuple[str, ...], notes: list[Note]
) -> list[tuple[Table, dict[str, Column]]]:
    """Every sheet that has these headers, and its columns by their headers' words.

    Only a row with these headers is taken for one: among numbered stores, 'Online' would pass for a header.
    """
    source, so_far = load(source), limits.ReadSoFar()
    grids = [grid for file in unzipped(source, notes) for grid in read_grids(file, None, so_far, notes)]
    found = []
    for grid in (grid for grid in grids if grid.columns):
        if table := _below(grid, {words(header) for header in headers}):
            found.append((table, {words(column.header): column for column in reversed(table.columns)}))
        elif len(grid):
            notes.append(Note("warning", f"{grid.name} was not used: it lacks one of {listing(headers)}."))
    if not found:
        raise InputError(
            f"{source.name}: no row has the headers. Give a table with the columns {listing(headers)}."
        )
    return found


def _below(grid: Table, wanted: set[str]) -> Table | None:
    """The rows below the headers, without empty ones and the headers that each printed page repeats."""
    if wanted <= set(map(words, grid.headers)):
        return grid
    rows = range(min(len(grid), _HEADER_ROWS))
    header = next((row for row in rows if wanted <= set(map(words, grid.cells(row)))), None)
    if header is None:
        return None
    columns = tuple(replace(column, header=column[header]) for column in grid.columns)
    is_data = any_of(
        (column.filled & (column.codes != column.codes_at(header)) for column in columns), len(grid)
    )
    is_data[:header] = False
    return replace(grid, columns=columns).take(is_data)
