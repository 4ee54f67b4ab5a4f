"""The retailer's own code for each style and size."""

from collections import defaultdict

import numpy as np

from stylesize.catalogue import Skus
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.columns.sku_lines import has_skus, real_skus
from stylesize.reading.ledger.facts import Facts
from stylesize.reading.ledger.labels import Labels
from stylesize.reading.text_table import distinct_rows, values_at
from stylesize.sizes import natural_key


def read_skus(sheets: list[Sheet], facts: list[Facts], labels: Labels) -> Skus:
    """From every table, sold or not. One code may serve all sizes of a style, but not two products."""
    styles = set(labels.styles)
    cells: dict[str, set[tuple[str, str]]] = defaultdict(set)
    for sheet in filter(has_skus, sheets):
        columns = [real_skus(sheet), sheet.columns["style"], sheet.columns["size"]]
        for sku, style, label in values_at(distinct_rows(*columns), *columns):
            if sku and style in styles and label in labels.size_of:
                cells[sku].add((style, labels.size_of[label]))
    by_cell, of_styles = defaultdict(list), defaultdict(list)
    for sku, (cell, *others) in cells.items():
        if not others:
            by_cell[cell].append(sku)
        elif len({style.partition(" / ")[0] for style, _ in (cell, *others)}) == 1:
            for style in {style for style, _ in (cell, *others)}:
                of_styles[style].append(sku)
    for style, codes in of_styles.items():
        for cell in ((style, size) for size in labels.sizes):
            # A size that has not sold has the style's code too, unless the style has several.
            by_cell[cell] += [sku for sku in codes if cell in cells[sku] or len(codes) == 1]
    if any(len(skus) > 1 for skus in by_cell.values()):
        last_sale = _last_sales(facts)
        for skus in by_cell.values():
            skus.sort(key=lambda sku: (-last_sale.get(sku, 0), natural_key(sku)))
    return {cell: tuple(skus) for cell, skus in by_cell.items() if skus}


def _last_sales(facts: list[Facts]) -> dict[str, int]:
    """The day on which each SKU last sold: where one code replaced another, the newer is ordered."""
    found: dict[str, int] = {}
    for part in (part for part in facts if part.role == "sold" and part.sheet.has("sku")):
        column, sold = part.sheet.columns["sku"], part.take(part.value > 0)
        days = np.zeros(len(column.texts), np.int32)
        np.maximum.at(days, column.codes_at(sold.row), sold.day)
        for sku, day in zip(column.values, days.tolist(), strict=True):
            found[sku] = max(day, found.get(sku, 0))
    return found
