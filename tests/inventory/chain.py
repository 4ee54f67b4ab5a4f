"""Two stores that sell two tees in three sizes, and hold 34 units. The history ends on 4 October 2026."""

from functools import cache
from pathlib import Path

import stylesize as ss
from stylesize.inventory import settled
from stylesize.reading import Source, read_inventory

CASES = Path(__file__).parent / "cases"
SALES = CASES / "sales.csv"
SKUS = [f"{style}-{size}" for style in ("FT", "MT") for size in "SML"]


@cache
def model():
    return ss.fit(ss.read_history(SALES)).model


def table(header, *rows, name="file.csv", skus=SKUS):
    """Each row stands once for each SKU, which takes the place of its {}."""
    lines = [row.format(sku) for row in rows for sku in skus]
    return Source(name, "\n".join([header, *lines, ""]).encode())


def owned(**sources):
    given = read_inventory(sources, model().ranges, model().first_day)
    return settled(model().owned.updated(given), model().ranges)


def bought(**keywords):
    return ss.buy(model(), **{"weeks": 8, "leftover_value": 0.5} | keywords)


def stock_of(order):
    return int(order.stock["used"].sum())


def said(result, kind):
    notes = result.notes() if callable(result.notes) else result.notes
    return " ".join(note.text for note in notes if note.kind == kind)


def totals(history):
    inventory = settled(history.owned, history.ranges)
    return {kind: stock.total for kind in inventory.stocks if (stock := inventory.get(kind))}
