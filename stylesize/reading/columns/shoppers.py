"""A column of genders or age groups that describes who bought, and not what."""

import re

from stylesize.history import History
from stylesize.reading.columns.layout import Layout
from stylesize.reading.distinct import grouped
from stylesize.reading.headers import words
from stylesize.reading.text_table import Column

_OF_A_SHOPPER = r"\b(cust|customers?|client\w?|kunden?\w*|buyer|shopper|member|user|age|birth\w*)\b"
_MIXED = 0.1  # of the items that sold more than once: fewer are slips of the pen


def release_shoppers_gender(layout: Layout, earlier: History | None) -> None:
    """An `earlier` history that was divided by the column goes on being so."""
    for gender in layout.columns("gender") if "sold" in layout.measures or not layout.measures else ():
        if gender.header in layout.chosen or (earlier and _divides(gender, earlier)):
            continue
        is_beside_shopper = _stands_among_shoppers_details(gender, layout)
        skus = layout.columns("sku")
        items = skus or (layout.columns("style") if is_beside_shopper else [])
        is_sales = bool(layout.measures) or layout.has("date")
        if is_sales and items and (_varies_within(items[0], gender) or (earlier and is_beside_shopper)):
            layout.roles[gender.header] = "unused"
            layout.remarks.append(
                f"column '{gender.header}' is the shopper's, not the product's, and was not used."
            )


def _divides(gender: Column, history: History) -> bool:
    styles = {part.casefold() for style in history.styles for part in style.split(" / ")[1:]}
    ranges = {word for each in history.ranges for word in words(each.name).split()}
    return any(value.casefold() in styles or words(value) in ranges for value in gender.samples(20))


def _stands_among_shoppers_details(gender: Column, layout: Layout) -> bool:
    at = layout.table.columns.index(gender)
    neighbours = layout.table.columns[max(at - 1, 0) : at + 2]
    return any(re.search(_OF_A_SHOPPER, words(each.header)) for each in neighbours if each is not gender)


def _varies_within(item: Column, gender: Column) -> bool:
    stated = item.filled & gender.filled
    items = grouped(item.codes[stated])
    pairs = grouped(item.codes[stated], gender.mapped(lambda text: text[:1].upper()).codes[stated])
    mixed = len(pairs) - len(items)
    return mixed > 0 and mixed >= _MIXED * (items.total() > 1).sum()
