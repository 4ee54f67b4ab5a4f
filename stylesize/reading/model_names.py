"""Finding a model's styles, sizes and SKUs in what a file calls them."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Bools, Ints
from stylesize.inventory import SizeRange
from stylesize.reading.columns.products import loose_name
from stylesize.reading.columns.sheets import Sheet
from stylesize.sizes import parse_sizes


class Places(NamedTuple):
    """By row: its range, and its style and size there. -1 where unknown."""

    range: Ints
    style: Ints
    size: Ints

    @property
    def known(self) -> Bools:
        return self.size >= 0


class SkuIndex:
    """Where each SKU of these markets belongs. False if they have none. A whole style's code has no size."""

    def __init__(self, markets: Sequence[SizeRange]) -> None:
        places: dict[str, tuple[int, int, int]] = {}
        for number, market in enumerate(markets):
            rows = {style: j for j, style in enumerate(market.styles)}
            columns = {size: k for k, size in enumerate(market.sizes)}
            for (style, size), codes in (market.skus or {}).items():
                for code in codes if style in rows and size in columns else ():
                    place = number, rows[style], columns[size]
                    if places.setdefault(code, place) != place:
                        places[code] = (*place[:2], -1) if places[code][:2] == place[:2] else (-1, -1, -1)
        self.codes = places.keys()
        self._markets = markets
        self._match = name_matcher(list(places))
        self._places = np.array([*places.values(), (-1, -1, -1)])  # an unknown SKU takes the last row

    def __bool__(self) -> bool:
        return len(self._places) > 1

    def places(self, sheet: Sheet) -> Places:
        if not (self and sheet.has("sku")):
            return Places(*np.full((3, len(sheet)), -1))
        return Places(*self._places[sheet.columns["sku"].each(self._match, int)].T)

    def style_of(self, sku: str) -> str:
        """Empty for an unknown SKU."""
        number, style, _ = self._places[self._match(sku)]
        return self._markets[number].styles[style] if number >= 0 else ""

    def keyed(self, sheet: Sheet) -> Sheet:
        """A column such as 'Item' that holds SKUs becomes the SKU column."""
        if not self or sheet.has("sku") or not sheet.has("style"):
            return sheet
        column = sheet.columns["style"]
        holds_skus = 2 * sum(self._match(value) >= 0 for value in column.values) > len(column.values)
        return sheet.without("style").having(sku=column) if holds_skus else sheet


def name_matcher(names: Sequence[str], key: Callable[[str], str] = loose_name) -> Callable[[str], int]:
    """Finds a name's place: as written, without the apostrophe that guards exported text, or loosely."""
    exact = {name.strip(): at for at, name in enumerate(names)} | {name: at for at, name in enumerate(names)}
    loose: dict[str, int] = {}
    for at, name in enumerate(names):
        loose[key(name)] = -1 if key(name) in loose else at

    def match(text: str) -> int:
        forms = (text[1:], text[1:].strip(), text) if text.startswith("'") else (text,)
        return next(
            (exact[form] for form in forms if form in exact), loose.get(key(forms[0]), -1) if text else -1
        )

    return match


def size_matcher(sizes: Sequence[str], labels: Iterable[str]) -> Callable[[str], int]:
    """Finds a label's place among `sizes` in any spelling, such as '2XL' for 'XXL'. -1 if it has none.

    `labels` are all that the file has: they settle a label with two meanings, as '1X' does for '2X'.
    """
    parsed = parse_sizes([*sizes, *(label.removeprefix("'") for label in labels)])

    def key(label: str) -> str:
        size = parsed.get(label) or parse_sizes([*parsed, label])[label]
        return size.key

    return name_matcher(sizes, key)


def without_apostrophe(text: str) -> str:
    """Undoes the guard that our CSV files put before text that a spreadsheet would run."""
    return text[1:] if text.startswith(tuple("'" + mark for mark in "=+-@'\t\r")) else text
