"""The price, in a table where no header is known to mean it."""

import re
from itertools import permutations

import numpy as np

from stylesize.reading.columns.contents import first_numbers, is_index, is_number, share
from stylesize.reading.columns.layout import Layout
from stylesize.reading.headers import ACROSS_ROLES, COST_ROLES, PRICE_ROLES, is_total, meaning, words
from stylesize.reading.text_table import Column
from stylesize.reading.values.numbers import NOTHING

_PRICE = r"\b(price|\w*preis|prix|precio|prezzo|preco|prijs)\b|^((unit|net|basic|selling|sales?|item) )?rate$"
_NOT_A_PRICE = (
    r"cost|cogs|purchase|buy(?!er)|einkauf|achat|compra|wholesale|suppl\w+ (unit )?price|\b(tax|vat|gst)\b|"
    r"(?<!after )(?<!before )discount\b|ship|fee|weight|gram|margin|profit|commission|compar|previous|"
    r"exchange|point|%|\b(id|order(?! item| line)|units|qty)\b"
)
_ASIDE = r"[(\[].*?[)\]]|(?i:\b(incl?|excl?|ex|including|excluding|with|without|net of)\b.*)"
_PAID = r"\b(discounted|after|final|net|paid|selling|sold|sale|deal|offer|actual)\b"
_LISTED = r"\b(list(ed)?|original|regular|before|full|mrp|retail|base)\b"
_MOST_COLUMNS = 12
_LEAST_PRICE = 3  # a smaller ratio of total to units may be other units


def find_price(layout: Layout) -> None:
    if layout.has(*PRICE_ROLES, *ACROSS_ROLES) or not layout.has(
        "style", "sku", "size", "variant", "sold", "quantity"
    ):
        return
    left = [c for c in layout.table.columns if c.header not in layout.roles and not is_index(c)]
    left = [c for c in left if not re.search(_NOT_A_PRICE, _gist(c)) and _holds_amounts(c)]
    if not layout.has("sold", "quantity"):  # on a marketplace's report of sales, the supplier is the seller
        left = [c for c in left if not re.search("suppl|vendor", _gist(c))]
    named = [c for c in left if re.search(_PRICE, _gist(c)) and np.mean(first_numbers(c) > 1) > 0.5]
    named.sort(key=lambda c: (not re.search(_PAID, _gist(c)), bool(re.search(_LISTED, _gist(c)))))
    units = next(iter(layout.columns("sold", "quantity")), None)
    if units and (factor := _factor_of_a_total(left[:_MOST_COLUMNS], units)):
        layout.guess(factor, "price")
    elif named:
        layout.guess(named[0], "price")
        layout.passed_over.update({column.header: "price" for column in named[1:]})
    elif units and (total := next((c for c in left if _is_a_line_total(c, units)), None)):
        layout.guess(total, "revenue")


def find_cost(layout: Layout) -> None:
    """A known header of costs, with a remark such as '(incl. duty and freight)'."""
    for column in () if layout.has(*COST_ROLES) else layout.unknown():
        if (found := meaning(_gist(column))) and found.role in COST_ROLES and _holds_amounts(column):
            layout.guess(column, found.role)
            return


def _gist(column: Column) -> str:
    """The header, less what it says of taxes and fees."""
    return words(re.sub(_ASIDE, " ", column.header[:200].replace("_", " "))) or words(column.header)


def _holds_amounts(column: Column) -> bool:
    if not column.filled.any() or share(column, is_number) < 0.5:
        return False
    return bool(column.matches(rf"{NOTHING}|^\D{{0,4}}[\d.,' ]+\D{{0,4}}$").mean() >= 0.95)


def _factor_of_a_total(columns: list[Column], units: Column) -> Column | None:
    """The column that gives another when multiplied by the units."""
    count, amounts = first_numbers(units), {column: first_numbers(column) for column in columns}
    for each, total in permutations(columns, 2):
        fits = np.isclose(amounts[each] * count, amounts[total], rtol=0.01) & (amounts[each] > 1)
        if fits.mean() >= 0.9 and (fits & (count > 1)).any():
            return each
    return None


def _is_a_line_total(column: Column, units: Column) -> bool:
    is_named = is_total(column.header) or re.search(r"\b(amt|amount|total)$", words(column.header))
    return bool(is_named) and bool(
        np.mean(first_numbers(column) >= _LEAST_PRICE * first_numbers(units)) >= 0.9
    )
