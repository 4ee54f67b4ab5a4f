"""The option that holds the size, whatever the seller called it. It is given the name 'Size'."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from stylesize.reading.headers import words
from stylesize.reading.layouts import usual_role
from stylesize.reading.text_table import Column, Table, any_of
from stylesize.reading.values.variants import is_size, labelled_options, option_role, with_size_option
from stylesize.sizes import parse_size

_OF_OPTIONS = r"varia[nt]|option|attribut|propert"
_NAME_COLUMN = r"(option|attribute|variation) ?(\d) name"
_NEVER_A_SIZE = r"quantity|qty|\bpack|\bset\b|number|amount|value|count|initial|letter|personal|\bname|\d$"
_MOST_TEXTS = 5_000


def options_in(table: Table) -> dict[str, list[str]]:
    """The values of each named option: from 'Colour: Red, Age: 4', or columns of names and of values."""
    found: dict[str, list[str]] = defaultdict(list)
    for options in _option_sets(table):
        for name, value in options:
            found[name].append(value)
    return {name: list(dict.fromkeys(values)) for name, values in found.items()}


def likely_size_options(table: Table) -> list[str]:
    """Those whose values are sizes, on lines that have no option named as one."""
    lacking: dict[str, set[str]] = defaultdict(set)
    for options in _option_sets(table):
        if not any(option_role(name) == "size" for name, _ in options):
            for name, value in options:
                lacking[name].add(value)
    return [name for name, values in lacking.items() if _is_a_run(name, values)]


def _is_a_run(name: str, values: set[str]) -> bool:
    sizes = {value for value in values if is_size(value) and parse_size(value).has_order}
    if len(sizes) < 0.7 * len(values) or re.search(_NEVER_A_SIZE, words(name)):
        return False
    if all(size.isdigit() for size in sizes):  # designs are numbered too, and so are inseams and widths
        return len(sizes) >= 3 and not {"1", "2"} <= sizes and option_role(name) is None
    return len(sizes) > 1 or len(min(sizes)) > 1


def with_size_options(table: Table, names: Collection[str]) -> Table:
    """On a line with such an option, any other that is called a size no longer is."""
    wanted = set(map(words, names))
    changed = {c: c.mapped(lambda text: with_size_option(text, wanted)) for c in _labelled_columns(table)}
    pairs = _paired_columns(table)
    has_it = any_of((name.each(lambda text: words(text) in wanted) for name, _ in pairs), len(table))
    flag = Column.coded("", has_it.astype(np.int32), ["", "yes"])

    def renamed(name: str, has_option: str) -> str:
        is_rival = has_option and option_role(name) == "size"
        return "Size" if words(name) in wanted else "Other" if is_rival else name

    changed |= {name: name.combined(flag, renamed) for name, _ in pairs}
    return replace(table, columns=tuple(changed.get(column, column) for column in table.columns))


def _option_sets(table: Table) -> list[list[tuple[str, str]]]:
    """The options of each different line."""
    sets = [labelled_options(text) for c in _labelled_columns(table) for text in c.samples(_MOST_TEXTS)]
    if pairs := _paired_columns(table):
        joined = Column.constant("", "", len(table))
        for name, value in pairs:  # a product may name its options on its first line only
            above = np.maximum.accumulate(np.where(name.filled, np.arange(len(table)), 0))
            option = name.take(above).combined(value, lambda a, b: f"{a}\x1f{b}" if a and b else "")
            joined = joined.combined(option, lambda before, new: f"{before}\x1e{new}")
        for text in joined.samples(_MOST_TEXTS):
            sets.append([option.partition("\x1f")[::2] for option in text.split("\x1e") if option])
    return sets


def _labelled_columns(table: Table) -> list[Column]:
    named = (c for c in table.columns if usual_role(c.header) in ("variant", "size", "style", "sku"))
    columns = {*named, *(c for c in table.columns if re.search(_OF_OPTIONS, words(c.header)))}
    return [c for c in table.columns if c in columns and any(map(labelled_options, c.samples(200)))]


def _paired_columns(table: Table) -> list[tuple[Column, Column]]:
    by_header = {words(column.header): column for column in table.columns}
    names = (header for header in by_header if re.fullmatch(_NAME_COLUMN, header))
    pairs = ((by_header[header], by_header.get(header.removesuffix("name") + "value")) for header in names)
    return [(name, value) for name, value in pairs if value and len(table)]
