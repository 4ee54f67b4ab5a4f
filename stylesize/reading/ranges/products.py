"""Each style's product facts, from the product tables. A bad cell is named, and the rest is kept."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import Any

import numpy as np

from stylesize.history import RangeHistory
from stylesize.messages import InputError, Note
from stylesize.product_facts import ProductFacts, Products
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.columns.spellings import loose_name, plain_name
from stylesize.reading.headers import FACT_ROLES, UNIT_ROLES
from stylesize.reading.text_table import counted, distinct_rows
from stylesize.reading.values.buying_terms import ratio_in, unit_of_lead_time, units_in, weeks_in
from stylesize.reading.values.numbers import NOTHING

_NAMES = {
    "description": "description",
    "colour": "colour",
    "class": "product_class",
    "category": "product_class",
}
_MOST_NAMED = 5  # bad cells of one column


def read_products(sheets: list[Sheet], ranges: Sequence[RangeHistory], notes: list[Note]) -> Products:
    """`sheets` are identified. What a table without colours says of a style holds for all its colours."""
    sizes_made = {
        style: int(count)
        for each in ranges
        for style, count in zip(each.styles, each.made.sum(axis=1), strict=True)
    }
    meant: dict[str, set[str]] = defaultdict(set, {style: {style} for style in sizes_made})
    for sheet in (sheet for sheet in sheets if sheet.has("parent")):
        for style, parent in sheet.columns["style"].pairs(sheet.columns["parent"]):
            if style in sizes_made:
                meant[parent].add(style)
    tables = [s for s in sheets if s.has("style") and (s.has(*FACT_ROLES) or not s.has(*UNIT_ROLES))]
    products = _names(tables, meant)
    for sheet in tables:
        for role, (field, parse) in _term_readers(sheet, notes).items():
            problems = []
            for style, row in _cells(sheet, role, meant):
                text = sheet.columns[role][row]
                try:
                    facts = products.get(style, ProductFacts())
                    products[style] = _with_term(facts, field, parse(text), sizes_made[style])
                except (ValueError, InputError) as problem:
                    place = sheet.table.place(sheet.columns[role], row)
                    problems.append(f"{place}: '{text[:60]}' was not read. {problem}")
            notes += _warnings(list(dict.fromkeys(problems)), sheet, role)
    return {
        style: products[style]
        for style in sizes_made
        if products.get(style, ProductFacts()) != ProductFacts()
    }


def _cells(sheet: Sheet, role: str, meant: dict[str, set[str]]) -> Iterator[tuple[str, int]]:
    """For each style of the history, the first row of each value that this column gives it."""
    names, column = sheet.columns["style"], sheet.columns[role]
    rows = np.sort(distinct_rows(names, column))
    rows = rows[~column.matches(NOTHING)[rows]]
    for row, name in zip(rows.tolist(), names.texts_at(rows).to_pylist(), strict=True):
        for style in sorted(meant.get(name, ())):
            yield style, row


def _names(tables: list[Sheet], meant: dict[str, set[str]]) -> dict[str, ProductFacts]:
    """Where a style's rows differ, as descriptions that end with the size do, what they begin with alike."""
    known: dict[str, dict[str, Any]] = defaultdict(dict)
    for role, field in _NAMES.items():
        for sheet in (sheet for sheet in tables if sheet.has(role)):
            column, texts = sheet.columns[role].mapped(plain_name), defaultdict(list)
            for style, row in _cells(sheet, role, meant):
                texts[style].append(column[row].split())
            for style, each in texts.items():
                if text := _common_start(each):
                    known[style].setdefault(field, text)
    return {style: ProductFacts(**fields) for style, fields in known.items()}


def _common_start(texts: list[list[str]]) -> str:
    alike = takewhile(lambda words: len(set(map(str.casefold, words))) == 1, zip(*texts, strict=False))
    return " ".join(words[0] for words in alike).rstrip(" -–/,(")


def _term_readers(sheet: Sheet, notes: list[Note]) -> dict[str, tuple[str, Callable[[str], Any]]]:
    """By role that the sheet has: the fact that it gives, and how a cell is read."""
    readers: dict[str, tuple[str, Callable[[str], Any]]] = {
        "supplier": ("supplier", _supplier_names()),
        "lead_weeks": ("lead_weeks", partial(weeks_in, unit="w")),
        "lead_days": ("lead_weeks", partial(weeks_in, unit="d")),
        "minimum": ("minimum", units_in),
        "case_pack": ("case_pack", units_in),
        "size_ratio": ("size_ratio", ratio_in),
    }
    if sheet.has("lead_time"):
        readers["lead_time"] = (
            "lead_weeks",
            partial(weeks_in, unit=unit_of_lead_time(sheet.columns["lead_time"], sheet.table.name, notes)),
        )
    return {role: reader for role, reader in readers.items() if sheet.has(role)}


def _supplier_names() -> Callable[[str], str]:
    """'Acme' and 'ACME' get one order, under the first spelling."""
    spelled: dict[str, str] = {}
    return lambda text: spelled.setdefault(loose_name(text), plain_name(text))


def _with_term(facts: ProductFacts, field: str, value: Any, sizes_made: int) -> ProductFacts:
    if getattr(facts, field) not in (None, "", value):
        raise ValueError("An earlier row of this style says otherwise, and holds. Make them agree.")
    if field == "size_ratio" and len(value) != sizes_made:
        raise ValueError(f"The style is made in {counted(sizes_made, 'size')}. Give a number for each.")
    return replace(facts, **{field: value})


def _warnings(problems: list[str], sheet: Sheet, role: str) -> list[Note]:
    texts = problems[:_MOST_NAMED]
    if more := len(problems) - len(texts):
        header = sheet.columns[role].header
        texts.append(
            f"{sheet.table.name}, column '{header}': {counted(more, 'more cell')} could not be read."
        )
    return [Note("warning", text) for text in texts]
