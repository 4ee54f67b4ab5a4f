"""Which column plays which role: by the planner's mapping, a known export, its header, then its content."""

from collections import Counter
from collections.abc import Collection

from stylesize.reading.columns.by_content import (
    by_content,
    carry_keys,
    find_style,
    link_product_tables,
    match_skus,
)
from stylesize.reading.columns.by_header import by_header, mapped
from stylesize.reading.columns.fact_columns import find_names, find_terms
from stylesize.reading.columns.layout import Layout
from stylesize.reading.columns.price_column import find_cost, find_price
from stylesize.reading.columns.quantities import settle_quantities
from stylesize.reading.columns.wide import find_across
from stylesize.reading.headers import ACROSS_ROLES, words
from stylesize.reading.options import ReadOptions
from stylesize.reading.text_table import Table

__all__ = ["ACROSS_ROLES", "Layout", "guess_layouts"]


def guess_layouts(
    tables: list[Table], options: ReadOptions, sizes: Collection[str] = (), skus: Collection[str] = ()
) -> list[Layout]:
    """`sizes` and `skus` are known to be such, whatever they look like."""
    layouts = [mapped(table, options) for table in tables]
    everywhere = Counter(header for layout in layouts for header in set(map(words, layout.table.headers)))
    for layout in layouts:
        by_header(layout, everywhere)
        find_terms(layout)
    match_skus(layouts, skus)
    link_product_tables(layouts, everywhere)
    carry_keys(layouts)
    for layout in layouts:
        by_content(layout, layouts)
        find_across(layout, layouts, sizes, options.answer("across"))
        find_cost(layout)
        find_price(layout)
        find_style(layout, layouts)
    carry_keys(layouts)
    settle_quantities(layouts, options.answer("quantities"))
    for layout in layouts:
        find_names(layout)
    return layouts
