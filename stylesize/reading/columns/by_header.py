"""Roles that the headers give: as the planner mapped them, as a known export means them, or in general."""

import re
from collections import Counter

from stylesize.messages import listing
from stylesize.reading.columns.contents import is_count, is_number, share
from stylesize.reading.columns.layout import COUNTING_ROLES, Layout
from stylesize.reading.columns.repaired import with_made_columns
from stylesize.reading.columns.size_options import likely_size_options, with_size_options
from stylesize.reading.headers import ACROSS_ROLES, MONEY_ROLES, SHARED_ROLES, meaning, words
from stylesize.reading.layouts import export_of, usual_role
from stylesize.reading.options import ReadOptions, signature
from stylesize.reading.repairs import MADE_FROM, SizeOption
from stylesize.reading.text_table import Column, Table, distinct_rows
from stylesize.reading.values.code_parts import is_code
from stylesize.reading.values.dates import is_period, parse_when

_SALES_WORDS = ("sales", "verkauf", "verkaufe", "ventes", "ventas", "vendite", "vendas")
_MADE_ROLES = ("style", "colour", "size", "date")
_ONE_SHOP = r"(site|plant|outlet|door)\b"


def mapped(table: Table, options: ReadOptions) -> Layout:
    """The table made plain, with the roles that the planner and its system give."""
    export, repairs = export_of(table), options.repairs_for(table.name, table.headers)
    said = [repair.option for repair in repairs if isinstance(repair, SizeOption)]
    sized = with_size_options(table, said) if said else table
    if guessed := likely_size_options(sized):
        sized = with_size_options(sized, guessed)
    plain = with_made_columns(export.made_plain(sized) if export else sized, repairs, table)
    layout = Layout(plain, table, export, repairs)
    if guessed:
        layout.remarks.append(f"the option {listing(guessed)} was read as the size, going by its values.")
    _as_chosen(layout, options, signature(table.headers))
    _as_repaired(layout)
    _as_exported(layout)
    return layout


def _as_repaired(layout: Layout) -> None:
    """A column that a repair made has its role before any other. A code that was split is the SKU."""
    for header in (h for h in layout.table.headers if h.partition(MADE_FROM)[2] in _MADE_ROLES):
        source, _, role = header.rpartition(MADE_FROM)
        if header not in layout.chosen:
            layout.roles |= {column.header: "unused" for column in layout.columns(role)} | {header: role}
            layout.chosen.add(header)
        if source in layout.table.headers and layout.roles.get(source, "unused") == "unused":
            layout.roles[source] = "unused"
            layout.chosen.add(source)
    has_sku = any(layout.roles.get(h, usual_role(h)) == "sku" for h in layout.table.headers)
    for column in layout.table.columns:
        is_split = (
            f"{column.header}{MADE_FROM}size" in layout.roles and layout.roles.get(column.header) == "unused"
        )
        if is_split and not has_sku and share(column, is_code) >= 0.9 and _names_a_style(column, layout):
            layout.roles[column.header], has_sku = "sku", True


def _names_a_style(source: Column, layout: Layout) -> bool:
    """'RED-38' is only a variant."""
    return f"{source.header}{MADE_FROM}style" in layout.roles or usual_role(source.header) == "sku"


def _as_chosen(layout: Layout, options: ReadOptions, as_written: tuple[str, ...]) -> None:
    headers = layout.table.headers
    own, by_words = signature(headers), {words(header): header for header in headers}
    for mapping in sorted(options.mappings, key=lambda mapping: len(mapping.headers)):
        for name, role in mapping.roles if set(mapping.headers) <= set(own) else ():
            header = name if name in headers else by_words.get(words(name))
            # With more columns this may be another report, in which a known header means what it says.
            if header and (mapping.headers in ((), own, as_written) or meaning(header) is None):
                layout.roles[header] = role
                layout.chosen.add(header)


def _as_exported(layout: Layout) -> None:
    if layout.export is None:
        return
    for name, role in layout.export.roles.items():
        for column in (c for c in layout.unknown() if re.fullmatch(name, words(c.header))):
            is_free = role in SHARED_ROLES or not layout.has(role)
            is_given = column.filled.any() or role == "sold"
            layout.roles[column.header] = role if is_free and is_given else "unused"
    if others := layout.export.others:
        for column in layout.unknown():
            fits = others not in ACROSS_ROLES or (column.filled.any() and share(column, is_count) >= 0.5)
            layout.roles[column.header] = others if fits else "unused"


def by_header(layout: Layout, everywhere: Counter[str]) -> None:
    """`everywhere` counts the tables that have each header: a key that tables share joins them."""
    claims = []
    for position, column in enumerate(layout.unknown()):
        found = meaning(column.header)
        if found and (column.filled.any() or found.role == "sold"):
            shared = (
                everywhere[words(column.header)] if found.role in ("style", "store", "sku", "size") else 0
            )
            rank = found.rank if found.role != "size" else 0 if _says_size(column) else 1
            first = position if found.role == "size" else 0  # US, EU or UK: none is the surer
            claims.append((_misfit(column, found.role), -shared, rank, first, column.header, found.role))
    settled = set(layout.roles.values())
    for misfit, *_, header, role in sorted(claims):
        is_lookalike = misfit == 2 and words(header) in ("tag", "data", "day", "period")
        is_taken = layout.has(role) and role not in SHARED_ROLES
        is_no_count = bool(misfit) and role == "committed"
        layout.roles[header] = "unused" if is_taken or is_lookalike or is_no_count else role
        if is_taken and not misfit and role not in settled:
            layout.passed_over[header] = role
    _prefer_shops_to_regions(layout, everywhere)
    _tell_units_from_money(layout)
    _tell_sales_from_receipts(layout)
    if not layout.has("date"):
        layout.roles.update({column.header: "date" for column in layout.columns("month")})


def _says_size(column: Column) -> bool:
    return not re.search(r"\b(gr|id|code|key|no|nr|num|number|old|waist|band)\b", words(column.header))


def _misfit(column: Column, role: str) -> int:
    """How badly the content suits the role, to choose between columns that claim it."""
    if role == "date":
        return (share(column, is_period) < 0.5) + (share(column, parse_when) < 0.5)
    if role == "style":  # 'Item #' may number the lines of an order
        return "#" in column.header and share(column, re.compile(r"\d\d?").fullmatch) == 1
    if role == "category":
        return share(column, is_number) > 0.5
    return role in (*COUNTING_ROLES, *MONEY_ROLES, "committed") and share(column, is_number) < 0.5


def _prefer_shops_to_regions(layout: Layout, everywhere: Counter[str]) -> None:
    """A branch that holds several sites is a region."""
    for site in (c for c in layout.table.columns if layout.passed_over.get(c.header) == "store"):
        branch = layout.columns("store")[0]
        is_key = everywhere[words(branch.header)] > everywhere[words(site.header)]
        if re.match(_ONE_SHOP, words(site.header)) and re.search("branch|location", words(branch.header)):
            is_within = len(branch.texts) < len(site.texts) == len(distinct_rows(site, branch))
            if is_within and not is_key:
                layout.roles.update({site.header: "store", branch.header: "unused"})
                layout.passed_over[branch.header] = layout.passed_over.pop(site.header)


def _tell_units_from_money(layout: Layout) -> None:
    """'Sales' may be either."""
    for column in layout.columns("sold"):
        is_vague = words(column.header) in _SALES_WORDS and column.header not in layout.chosen
        if is_vague and (layout.has("quantity") or share(column, is_count) < 0.5):
            layout.roles[column.header] = "unused" if layout.has("revenue") else "revenue"
    if layout.has("sold"):
        layout.release("quantity")
    if layout.has("opening", "closing"):
        layout.release("stock")


def _tell_sales_from_receipts(layout: Layout) -> None:
    """Units are ordered by customers or from suppliers, and delivered to customers or to the store."""
    ordered = [
        c for c in layout.columns("sold") if "order" in words(c.header) and c.header not in layout.chosen
    ]
    delivered = [c for c in layout.columns("received") if "delivered" in words(c.header)]
    is_buying = re.search(
        r"\b(purchase orders?|purchases|po|suppliers?)\b", words(" ".join(layout.own_names))
    )
    if ordered and is_buying:
        layout.release("sold")
    elif delivered and ordered:
        layout.release("received")
    elif (
        delivered
        and layout.named_for == "sold"
        and not is_buying
        and not layout.has(*set(COUNTING_ROLES) - {"received"})
    ):
        layout.roles.update({c.header: "sold" for c in delivered if c.header not in layout.chosen})
