"""Roles for the columns whose headers are not known, going by their values. Each guess is reported."""

import re
from collections import Counter
from collections.abc import Callable, Collection

import pyarrow.compute as pc

from stylesize.reading.columns.contents import PERSONAL, adds_up_to, is_index, is_number, rough_number, share
from stylesize.reading.columns.layout import COUNTING_ROLES, Layout, measure_named
from stylesize.reading.distinct import grouped
from stylesize.reading.headers import SHELF_ROLES, words
from stylesize.reading.limits import MAX_SIZES
from stylesize.reading.text_table import Column, all_texts
from stylesize.reading.values.dates import is_period
from stylesize.reading.values.embedded_sizes import ends_with_size
from stylesize.reading.values.statuses import NO_SALE, flagged_by, is_bare_status, outcome, says_sale
from stylesize.reading.values.variants import is_size, split_variant

OTHER_DATES = (
    r"birth|launch|releas|intro|updated|modified|expir|discontinu|"
    r"\b(due|eta|next|first|last|since|from|until|season|added|published|cancel\w*|return\w*|refund\w*)\b"
)
_NOT_A_STYLE = (
    r"\b(vendor|supplier|manufacturer|company|region|country|state|channel|market|payment|season|collection|"
    r"campaign|discount|tax|carrier|device|option\d?|status|type|group|file|report|bin|account)\b"
)
_NOT_A_STATUS = "reason|note|comment|customer|product|name"
_MOST_STATUSES = 40
_SIZE_SYSTEMS = ("us", "usa", "eu", "eur", "uk", "fr", "it", "jp")
_BRAND = r"\b(brand|marke|marque|marca|make)\b"
_NAMING = r"\b(name|title|desc|description|model|nombre|nome|nom|titel|titre|titulo|titolo)\b"


def link_product_tables(layouts: list[Layout], everywhere: Counter[str]) -> None:
    """A column of unknown name that two tables share is the key between them."""
    for layout in layouts:
        shared = [c for c in layout.unknown() if everywhere[words(c.header)] > 1 and not is_index(c)]
        is_products = not layout.has(*COUNTING_ROLES, "date") and layout.has("size", "variant")
        if is_products and not layout.has("style" if layout.has("sku") else "sku") and len(shared) == 1:
            role = "style" if layout.has("sku") else "sku"
            if role == "sku" and len(shared[0].texts) < len(
                shared[0].pairs(layout.columns("size", "variant")[0])
            ):
                continue  # it has several sizes, so it is the style, which `carry_keys` finds
            for other in layouts:
                for column in other.unknown():
                    if words(column.header) == words(shared[0].header):
                        other.release(role)
                        other.guess(column, role)


def carry_keys(layouts: list[Layout]) -> None:
    """A key that was found in one table is looked for in the others, by its header or by its values."""
    for role in ("sku", "style", "store"):
        keys = [column for layout in layouts for column in layout.columns(role)]
        headers = {words(key.header) for key in keys}
        for layout in (layout for layout in layouts if keys and not layout.has(role)):
            found = [c for c in layout.unknown() if words(c.header) in headers and c.filled.any()]
            if not found and _needs_key(layout, role, layouts):
                known = {value for key in keys for value in key.values if value}
                found = [column for column in layout.unknown() if _holds_keys(column, known)]
                found = [
                    c for c in found if role != "sku" or layout.has(*COUNTING_ROLES, "date") or _is_unique(c)
                ]
            if found:
                layout.guess(found[0], role)


def match_skus(layouts: list[Layout], known: Collection[str]) -> None:
    """Of several columns of codes, the SKU is the first that has those `known`, or those of the sales."""
    sales = [
        c for each in layouts if each.has("sold") or each.named_for == "sold" for c in each.columns("sku")
    ]
    for layout in layouts if known or (sales and len(layouts) > 1) else ():
        taken = layout.columns("sku")
        others = [column for column in sales if column not in taken]
        if any(c.header in layout.chosen or _shares_a_code(c, known, others) for c in taken):
            continue
        if not (codes := set(known).union(all_texts(others).to_pylist()) - {""}):
            continue
        spare = (c for c in layout.table.columns if layout.roles.get(c.header, "unused") == "unused")
        spare = (c for c in spare if c.header not in layout.chosen and _may_be_codes(c))
        is_wanted = taken or (known and not layout.has("size", "variant"))
        if is_wanted and (found := next((c for c in spare if _holds_keys(c, codes, 0.5)), None)):
            layout.release("sku")
            layout.guess(found, "sku")


def _shares_a_code(column: Column, known: Collection[str], others: list[Column]) -> bool:
    codes = column.texts.filter(pc.not_equal(column.texts, ""))
    if any(pc.any(pc.is_in(other.texts, codes)).as_py() for other in others):
        return True
    return bool(known) and not set(known).isdisjoint(codes.to_pylist())


def _may_be_codes(column: Column) -> bool:
    """Weights and values fall among numbered SKUs by chance."""
    is_named = re.search(r"\b(id|sku|code|key|ref|no|nr|number|upc|ean|barcode|gtin)\b", words(column.header))
    return bool(is_named) or share(column, is_number) < 0.5


def _needs_key(layout: Layout, role: str, layouts: list[Layout]) -> bool:
    if role == "store":
        return layout.has(*COUNTING_ROLES)
    only_skus = role == "sku" and any(other.has("sku") and not other.has("style") for other in layouts)
    return not layout.has("style", "sku") or (only_skus and not layout.has("sold", "quantity", "date"))


def _is_unique(column: Column) -> bool:
    return len(column.texts) >= 0.9 * len(column)


def _holds_keys(column: Column, known: set[str], least: float = 0.8) -> bool:
    """Small numbers match by chance, so their header must say that they are codes."""
    header = words(column.header)
    if is_index(column) or re.search(PERSONAL, header) or len(column.texts) > 100 * len(known):
        return False
    is_small = share(column, lambda text: abs(rough_number(text)) < 1000) > 0.5
    if is_small and not re.search(r"(id|sku|code|key|ref|\bno|\bnr|number)$", header):
        return False
    values = set(column.values) - {""}
    return len(values & known) >= max(least * min(len(values), len(known)), min(len(known), 2), 1)


def by_content(layout: Layout, layouts: list[Layout]) -> None:
    _find_statuses(layout)
    _find_date(layout, layouts)
    if layout.has(*COUNTING_ROLES, "sku", "date") and not has_size(layout, layouts):
        _guess_sole(layout, "size", _looks_like_sizes)
        if not layout.has("size"):
            _guess_sole(layout, "variant", _looks_like_options)
        if not layout.has("size", "variant"):
            _find_size_in_a_system(layout)
    if not layout.has("measure", "sold", *SHELF_ROLES):
        _guess_sole(layout, "measure", lambda column: share(column, measure_named) >= 0.9)
    if layout.has("measure") and not layout.has("quantity"):
        layout.roles.update({column.header: "quantity" for column in layout.columns("amount")})


def _guess_sole(layout: Layout, role: str, fits: Callable[[Column], bool]) -> None:
    found = [column for column in layout.unknown() if len(column.samples(2)) > 1 and fits(column)]
    if len(found) == 1:
        layout.guess(found[0], role)


def _looks_like_sizes(column: Column) -> bool:
    def is_plain_size(text: str) -> bool:
        return is_size(text) and not re.fullmatch(r"\d+([.,](0|\d\d+))?", text)

    return (
        share(column, is_size) >= 0.8 and share(column, is_plain_size) >= 0.3 and not is_size(column.header)
    )


def _find_size_in_a_system(layout: Layout) -> None:
    """Of columns headed only US, EU and UK, the first."""
    systems = [c for c in layout.unknown() if words(c.header) in _SIZE_SYSTEMS and share(c, is_size) >= 0.8]
    if len(systems) > 1 and layout.has("sold", "quantity") and "0" not in systems[0].values:
        units = layout.columns("sold", "quantity")[0]
        if not adds_up_to(systems, units):  # then they are markets
            layout.guess(systems[0], "size")
            layout.passed_over.update({column.header: "size" for column in systems[1:]})


def _looks_like_options(column: Column) -> bool:
    if re.search("varia[nt]|option|attribute", words(column.header)) and share(column, is_number) < 0.5:
        return share(column, lambda text: is_size(split_variant(text).size)) >= 0.3
    return (
        share(column, lambda text: re.search(r"[^\W\d] ?[:=]", text) and is_size(split_variant(text).size))
        >= 0.3
    )


def has_size(layout: Layout, layouts: list[Layout]) -> bool:
    if layout.has("size", "variant", "sizes_across"):
        return True
    if layout.has("sku") and any(other.has("sku") and other.has("size", "variant") for other in layouts):
        return True
    return any(ends_with_size(column) for column in layout.columns("sku"))


def _find_statuses(layout: Layout) -> None:
    for column in layout.unknown() if layout.has("sold", "quantity", "date") else ():
        header = words(column.header)
        if flagged_by(header):
            is_status = bool(column.samples(1)) and _is_a_flag(column, layout)
        elif is_status := looks_like_statuses(column):
            sales = [text for text in column.values if says_sale(text)]
            if re.search(_NOT_A_STATUS, header):  # then nearly every line must say what became of it
                stated = column.each(lambda text: says_sale(text) or outcome(text) in NO_SALE)
                is_status = stated.mean() >= 0.6 and any(map(is_bare_status, sales))
            elif not (sales or re.search(r"\b(status|state|type)\b", header)):
                is_status = all(is_bare_status(text) for text in column.values if outcome(text) in NO_SALE)
        if is_status:
            layout.guess(column, "status")


def looks_like_statuses(column: Column) -> bool:
    """A few values, of which some say that a line was no sale."""
    if len(column.texts) > _MOST_STATUSES or re.search("policy|stock", words(column.header)):
        return False
    return any(outcome(text) in NO_SALE for text in column.values if len(text) < 60)


def _is_a_flag(column: Column, layout: Layout) -> bool:
    """Numbers under 'Returned' count units, unless the header or a line for each unit says otherwise."""
    if share(column, lambda text: is_number(text) and not is_period(text)) < 0.5:
        return True
    if not set(column.values) <= {"", "0", "1", "0.0", "1.0"}:
        return False
    is_single = all(set(units.values) <= {"1", "1.0"} for units in layout.columns("sold", "quantity"))
    return is_single or re.search(r"\b(is|was|flag|cancel+ed|void(ed)?)\b", words(column.header)) is not None


def _find_date(layout: Layout, layouts: list[Layout]) -> None:
    is_stock = layout.has(*SHELF_ROLES) and not layout.has("sold", "quantity")
    for column in layout.columns("date"):
        if is_stock and words(column.header) == "created at" and _describes_items(column, layout):
            layout.release("date")
    if layout.has("date") or not (layout.has(*COUNTING_ROLES) or len(layouts) == 1):
        return
    dates = [
        column
        for column in layout.unknown()
        if _takes_several_values(column, layouts)
        and share(column, lambda text: is_period(text) and not re.fullmatch(r"\d{1,7}", text)) >= 0.9
        and not (re.search(r"\b(id|no|nr|number|code)$", words(column.header)) and share(column, str.isdigit))
        and not re.search(OTHER_DATES, words(column.header))
        and not (is_stock and not layout.has("received") and _describes_items(column, layout))
    ]
    if whole := dates if len(dates) == 1 else [column for column in dates if column.filled.mean() >= 0.95]:
        layout.guess(whole[0], "date")
        layout.passed_over.update({column.header: "date" for column in whole[1:]})


def _takes_several_values(column: Column, layouts: list[Layout]) -> bool:
    """Here, or over the weeks' files."""
    namesakes = (c for each in layouts for c in each.table.columns if c.header == column.header)
    return len(column.samples(2)) > 1 or len({text for c in namesakes for text in c.samples(2)}) > 1


def _describes_items(date: Column, layout: Layout) -> bool:
    """A count dates a store's items alike, or the same item again and again. A launch does neither."""
    stores = [column.codes for column in layout.columns("store")]
    items = [column.codes for column in layout.columns("style", "sku", "size", "variant", "colour")]
    if len(grouped(date.codes, *stores)) == (len(grouped(*stores)) if stores else 1):
        return False
    return not items or len(grouped(date.codes, *stores, *items)) == len(grouped(*stores, *items))


def style_candidates(layout: Layout) -> list[Column]:
    """The columns that may name the style, likeliest first."""
    left = [c for c in layout.unknown() if c.filled.any() and not is_index(c)]
    left = [c for c in left if not re.search(f"{PERSONAL}|{_NOT_A_STYLE}", words(c.header))]
    left = [c for c in left if share(c, lambda text: is_period(text) and not text.isdigit()) < 0.5]
    return sorted(
        left, key=lambda c: (bool(re.search(_BRAND, words(c.header))), not _is_named(c), share(c, is_number))
    )


def _is_named(column: Column) -> bool:
    return re.search(_NAMING, words(column.header)) is not None and share(column, is_number) < 0.5


def find_style(layout: Layout, layouts: list[Layout]) -> None:
    """With no known header for the style, it is the one column that names things, or the one left."""
    if layout.has("style") or not (layout.has(*COUNTING_ROLES, "size", "variant", "sku", "date")):
        return
    for column in layout.columns("variant") if not layout.has("sku") else ():
        if not style_candidates(layout) and ends_with_size(column) and column.header not in layout.chosen:
            layout.roles[column.header] = "style"  # the variant's whole name
            return
    is_products = layout.has("sku") and not layout.has(*COUNTING_ROLES, "date")
    by_sku = layout.has("sku") and not is_products
    if by_sku and (any(o.has("style") for o in layouts) or any(map(ends_with_size, layout.columns("sku")))):
        return
    left = style_candidates(layout)
    is_sized = layout.has("size", "variant", "sizes_across")
    # A bare 'Name' in a table of sales may be the customer's.
    left = [c for c in left if words(c.header) != "name" or not layout.has("date") or ends_with_size(c)]
    unbranded = [column for column in left if not re.search(_BRAND, words(column.header))]
    named = [c for c in unbranded if _is_named(c) and (is_sized or ends_with_size(c))]
    last = [] if by_sku else (unbranded or left) if is_sized else list(filter(ends_with_size, unbranded))
    if len(found := named or last) == 1:
        layout.guess(found[0], "style")


def size_candidates(layout: Layout) -> list[Column]:
    """The columns that may hold the size, likeliest first."""
    left = [c for c in layout.unknown() if c.filled.any() and not is_index(c) and len(c.texts) <= MAX_SIZES]
    left = [c for c in left if not re.search(rf"{PERSONAL}|\b(id|number)$", words(c.header))]
    sized = {column: share(column, lambda text: split_variant(text).size) for column in left}
    likely = sorted((column for column in left if sized[column] >= 0.5), key=lambda column: -sized[column])
    return likely or (left if len(left) == 1 else [])
