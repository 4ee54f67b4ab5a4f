"""Wide sheets: the columns that stand for sizes, stores or dates."""

import re
from collections.abc import Collection

from stylesize.reading.columns.by_content import has_size
from stylesize.reading.columns.contents import adds_up_to, is_count, is_index, is_number, share
from stylesize.reading.columns.layout import Layout, split_header
from stylesize.reading.headers import ACROSS_ROLES, MONEY_ROLES, UNIT_ROLES, meaning, words
from stylesize.reading.text_table import Column
from stylesize.reading.values.dates import is_period, parse_when
from stylesize.reading.values.embedded_sizes import ends_with_size
from stylesize.reading.values.variants import is_size
from stylesize.sizes import is_romance_letter

_FIELD_NAME = (
    r"^[a-z0-9]+(_[a-z]+\d?)+$|%|^(val|amt|in|out)$|"
    r"\b(sls|inv|oh|index|unnamed|header|rank|weight|grams|id|line|row|order|"
    r"discount|tax|returns?|refunds?|code|hs|hts|hsn|tariff|barcode|reorder|min|max|minimum|maximum|incoming|moq)\b"
)


def find_across(layout: Layout, layouts: list[Layout], sizes: Collection[str], answer: str | None) -> None:
    """`sizes` are labels known to be sizes. `answer` is the planner's on numbered columns."""
    numeric = [c for c in layout.unknown() if share(c, is_number) >= 0.5 and not is_index(c)]
    numeric = [column for column in numeric if meaning(column.header) is None]  # an empty 'SKU' is no store
    labels = {column: split_header(column.header).label for column in numeric}
    is_bare = not layout.has(*UNIT_ROLES)
    sized = [c for c in numeric if labels[c] in sizes or is_size(labels[c]) or is_romance_letter(labels[c])]
    dated = [c for c in numeric if is_period(labels[c])]
    is_sized = has_size(layout, layouts)
    if not is_sized and len(sized) > max(not is_bare, len(dated) - 1) and layout.has("style", "sku"):
        role, columns = "sizes_across", sized
    elif len(dated) > (not is_bare) and not layout.has("date"):
        role, columns = "dates_across", dated
    elif layout.has(*ACROSS_ROLES):
        role, columns = "", []
    elif is_bare and (columns := _other_across(layout, layouts, numeric)):
        role = _axis(layout, columns, is_sized, answer)
    else:
        role, columns = "stores_across", _stores_beside_total(layout, layouts, numeric)
    layout.roles.update({column.header: role for column in columns})
    if layout.has(*ACROSS_ROLES):
        totals = {role for role in layout.roles.values() if role in UNIT_ROLES} - {"quantity"}
        if layout.has("stores_across") and len(totals) == 1:
            layout.counts = totals.pop()
        layout.release(*UNIT_ROLES, "committed", "revenue", "total_cost")
        layout.release(*(() if layout.has("sizes_across") else ("visitors",)))
        layout.release(*(("store",) if layout.has("stores_across") else ()))


def _known_stores(layouts: list[Layout]) -> set[str]:
    return {words(value) for other in layouts for column in other.columns("store") for value in column.values}


def _counts_among(numeric: list[Column]) -> list[Column]:
    """Customs codes and barcodes are whole numbers too, but longer than any count of one size."""
    counts = [c for c in numeric if share(c, is_count) >= 0.9 and not _is_field_name(c.header)]
    return [c for c in counts if not c.filled.any() or share(c, re.compile(r"\d{6,}").fullmatch) < 0.9]


def _stores_beside_total(layout: Layout, layouts: list[Layout], numeric: list[Column]) -> list[Column]:
    """Columns that are named as the stores of another table are, or that add up to the total beside them."""
    if not numeric or len(layout.columns(*UNIT_ROLES)) != 1 or layout.has("store"):
        return []
    stores = _known_stores(layouts) - {""}
    named = [c for c in numeric if {words(c.header), words(split_header(c.header).label)} & stores]
    parts, (total,) = _counts_among(numeric), layout.columns(*UNIT_ROLES)
    is_total = "total" in words(total.header) and layout.has("size", "variant", "sku") and not stores
    return named or (parts if is_total and len(parts) > 1 and adds_up_to(parts, total) else [])


def _other_across(layout: Layout, layouts: list[Layout], numeric: list[Column]) -> list[Column]:
    """Columns of counts under names that may be stores or size codes."""
    stores = _known_stores(layouts) - {""} if numeric else set()
    counts = numeric if layout.named_for == "visitors" else _counts_among(numeric)
    columns = [
        c
        for c in numeric
        if words(c.header) in stores
        or (c in counts and share(c, is_count) >= 0.9 and not _is_field_name(c.header))
    ]
    is_products = any(other.has("sold", "quantity") for other in layouts) and not layout.named_for
    if is_products and not any(words(column.header) in stores for column in columns):
        return []
    if columns and not any(re.fullmatch(r"\d+", column.header) for column in columns):
        lookalikes = [c for c in layout.columns("store") if words(c.header) in ("outlet", "warehouse")]
        columns += [column for column in lookalikes if share(column, is_count) == 1]
    names_something = layout.has("style", "sku") or layout.named_for == "visitors"
    return columns if len(columns) > 1 and names_something else []


def _is_field_name(header: str) -> bool:
    label = split_header(header).label
    roles = {found.role for word in words(label).split() if (found := meaning(word))}
    looks_it = re.search(_FIELD_NAME, label) or re.search(_FIELD_NAME, words(label))
    return bool(looks_it or roles & {*UNIT_ROLES, *MONEY_ROLES, "committed"})


def _axis(layout: Layout, columns: list[Column], is_sized: bool, answer: str | None) -> str:
    if not is_sized and layout.has("style", "sku") and not any(map(ends_with_size, layout.columns("style"))):
        return "sizes_across"
    labels = [split_header(column.header).label for column in columns]
    if layout.has("date") or not all(label.isdigit() and parse_when(label) for label in labels):
        return "stores_across" if set(layout.columns("store")) <= set(columns) else "unused"
    layout.axis_is_open = answer is None and not layout.has("store")
    return "dates_across" if answer == "weeks" or layout.has("store") else "stores_across"
