"""The small tables that limit transfers: each store's region, and the transfers of last time."""

from collections.abc import Sequence

from stylesize.messages import InputError, Note, listing
from stylesize.model import Market
from stylesize.reading.columns.table_bounds import read_tables
from stylesize.reading.files.sources import AnySource
from stylesize.reading.headers import words
from stylesize.reading.model_names import name_matcher, size_matcher
from stylesize.reading.text_table import Column, Table


def read_regions(source: AnySource, stores: Sequence[str]) -> tuple[dict[str, str], list[Note]]:
    """Read `store,region` lines. Returns the regions of the `stores`, and notes on unmatched ones."""
    table, (store, region) = _columns(source, "store", "region")
    table.refuse(store, ~store.filled & region.filled, "names no store. Fill it in")
    regions: dict[str, str] = {}
    match, unknown = name_matcher(stores), []
    for row in range(len(table)):
        if (place := match(store[row])) < 0:
            unknown += [store[row]] * bool(store[row])
        elif (
            region[row]
            and regions.setdefault(stores[place], region[row]).casefold() != region[row].casefold()
        ):
            raise InputError(
                f"{table.name}, row {table.rows[row]}: store '{store[row]}' is in a second region. Keep one."
            )
    if not regions:
        raise InputError(f"{table.name}: it gives none of the model's stores a region: {listing(stores)}.")
    notes = [Note("warning", f"{table.name}: the model has no store {listing(unknown)}.")] * bool(unknown)
    if left := [name for name in stores if name not in regions]:
        notes.append(Note("warning", f"{table.name}: store {listing(left)} has no region, so no transfers."))
    spelling: dict[str, str] = {}
    return {name: spelling.setdefault(each.casefold(), each) for name, each in regions.items()}, notes


def read_transfers(
    source: AnySource, markets: Sequence[Market]
) -> tuple[tuple[tuple[str, str, str, str], ...], list[Note]]:
    """The stores, style and size of each line of a transfers file, in the model's own spelling."""
    table, (giver, receiver, style, size) = _columns(source, "from_store", "to_store", "style", "size")
    lines = []
    for market in markets:
        stores = [store.name for store in market.stores]
        places = (
            *(column.each(name_matcher(stores), int) for column in (giver, receiver)),
            style.each(name_matcher(market.styles), int),
            size.each(size_matcher(market.sizes, size.values), int),
        )
        lines += [
            (stores[m], stores[n], market.styles[j], market.sizes[k])
            for m, n, j, k in zip(*places, strict=True)
            if min(m, n, j, k) >= 0
        ]
    left = len(table) - len(lines)
    text = (
        f"{table.name}: {left:,} of its lines name no store, style and size of the model, and are left out."
    )
    return tuple(lines), [Note("warning", text)] * (left > 0)


def _columns(source: AnySource, *headers: str) -> tuple[Table, list[Column]]:
    table = read_tables([source], None, [], allow_empty=True)[0]
    found = {words(column.header): column for column in table.columns}
    if any(words(header) not in found for header in headers):
        raise InputError(
            f"{table.name}: its columns are {listing((header[:40] for header in table.headers), 12)}. "
            f"Give a table with the columns {listing(headers)}."
        )
    return table, [found[words(header)] for header in headers]
