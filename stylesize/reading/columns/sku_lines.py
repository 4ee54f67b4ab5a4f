"""What the tables say of each SKU, and what an earlier history called it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from stylesize.arrays import Ints
from stylesize.history import History
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.distinct import grouped
from stylesize.reading.headers import UNIT_ROLES
from stylesize.reading.options import ReadOptions
from stylesize.reading.text_table import Column, distinct_rows, values_at
from stylesize.reading.values import dates
from stylesize.reading.values.numbers import NOTHING
from stylesize.sizes import parse_sizes

_NO_CODE = rf"{NOTHING}|^(0+|\?+|sku|no ?sku|custom|misc|other|default|test|unknown|tb[acd])$"
_ROLES = ("sku", "style", "colour", "size")


@dataclass(frozen=True)
class StoredNames:
    """The styles of the history that files are added to. Plans and prices go by them, so they stay.

    `style_of` has the SKUs of its rows, with an empty style where the history does not say.
    """

    styles: frozenset[str] = frozenset()
    style_of: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, history: History, sheets: Iterable[Sheet] = ()) -> "StoredNames":
        counting = (sheet for sheet in sheets if sheet.has("sku") and sheet.has(*UNIT_ROLES))
        style_of = {code: "" for sheet in counting for code in sheet.columns["sku"].values}
        for each in history.ranges:
            style_of |= {code: style for (style, _), codes in (each.skus or {}).items() for code in codes}
        return cls(frozenset(history.styles), style_of)

    @cached_property
    def _openings(self) -> set[str]:
        parts = (style.split(" / ") for style in self.styles)
        return {" / ".join(own[: end + 1]) for own in parts for end in range(len(own))}

    def name_of(self, title: str, colour: str) -> str | None:
        """The stored name that these would get, or that begins with them."""
        if f"{title} / {colour}" in self._openings:
            return f"{title} / {colour}"
        return title if title in self.styles or (title in self._openings and not colour) else None


def names_by_sku(options: ReadOptions, stored: StoredNames | None = None) -> StoredNames | None:
    """None if the planner wants the titles alone to say which rows are one style."""
    return None if options.answer("styles") == "by-title" else stored or StoredNames()


def has_skus(sheet: Sheet) -> bool:
    return sheet.has("sku") and sheet.has("style") and sheet.has("size")


def real_skus(sheet: Sheet) -> Column:
    """Without what a till writes where an item has no code."""
    return sheet.columns["sku"].replaced(f"(?i){_NO_CODE}", "")


def sku_lines(sheets: list[Sheet], *, dated: bool = False) -> pd.DataFrame:
    """The distinct `sku`, `style`, `colour` and `size` of each sheet, whose place in the list is `table`.

    `is_sale` and `is_counted` say what the sheet holds. If `dated`, `first` and `last` are the days seen.
    """
    frames = []
    for number, sheet in enumerate(sheets):
        if has_skus(sheet) and len(sheet):
            columns = {role: sheet.columns[role] for role in _ROLES if sheet.has(role)}
            columns["sku"] = real_skus(sheet)
            rows, days = _with_days(sheet, columns) if dated else (distinct_rows(*columns.values()), {})
            texts = {role: each.texts_at(rows).to_pandas() for role, each in columns.items()}
            kind = {"table": number, "is_sale": sheet.has("sold"), "is_counted": sheet.has(*UNIT_ROLES)}
            frames.append(pd.DataFrame({"colour": ""} | texts | kind | days))
    lines = pd.concat(frames, ignore_index=True)
    keys = {label: size.key for label, size in parse_sizes(lines["size"].unique()).items()}
    lines = lines.assign(label=lines["size"], size=lines["size"].map(keys))
    return lines[(lines["style"] != "") & (lines["size"] != "")]


def _with_days(sheet: Sheet, columns: dict[str, Column]) -> tuple[Ints, dict[str, Ints]]:
    groups, day = grouped(*(each.codes for each in columns.values())), np.zeros(len(sheet), np.int64)
    if sheet.has("date"):
        written = sheet.columns["date"].replaced(dates.TIME_OF_DAY, "")
        day = written.spread(np.array(dates.likeliest_days(written.values)))
    spans = pd.Series(day).groupby(groups.index).agg(["min", "max"])
    return groups.first(), {"first": spans["min"].to_numpy(), "last": spans["max"].to_numpy()}


def relabelled(
    sheet: Sheet, role: str, by: tuple[str, ...], new: Mapping[tuple[str, ...], str]
) -> Column | None:
    """The `role`'s column, with a `new` value for the rows whose values `by` those roles have one."""
    nothing = Column.constant(role, "", len(sheet))
    keys = [real_skus(sheet) if key == "sku" else sheet.columns.get(key, nothing) for key in by]
    own = sheet.columns.get(role, nothing)
    groups = grouped(own.codes, *(key.codes for key in keys))
    texts = [new.get(tuple(key), old) for old, *key in values_at(groups.first(), own, *keys)]
    if not sheet.has(role) and not any(texts):
        return None
    return replace(Column.coded(own.header, groups.index, texts), origin=own.origin)
