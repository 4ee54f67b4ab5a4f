"""Each row's style and size, wherever they live: in the row, in its SKU, or in a product table."""

from collections.abc import Iterable
from dataclasses import replace

from stylesize.messages import Note, listing
from stylesize.reading.columns.refusals import MissingRole
from stylesize.reading.columns.renamed import with_one_name_each
from stylesize.reading.columns.row_sizes import (
    with_fits,
    with_sizes_ending_codes,
    with_sizes_from_names,
    with_split_variants,
    with_styles_apart_from_sizes,
)
from stylesize.reading.columns.shared_titles import with_styles_of_skus
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.columns.sku_lines import StoredNames, has_skus
from stylesize.reading.columns.spellings import loose_name, with_common_names
from stylesize.reading.columns.zero_sizes import with_zero_sizes_restored
from stylesize.reading.headers import UNIT_ROLES
from stylesize.reading.values.embedded_sizes import ends_with_size

__all__ = ["identify", "loose_name"]

_BY_SKU = ("style", "size", "fit", "colour", "category", "gender")


def identify(sheets: list[Sheet], notes: list[Note], stored: StoredNames | None = None) -> list[Sheet]:
    """Give every sheet that counts units a style and a size column, spelled the same way in all.

    SKUs say which rows are one style, and keep to the `stored` names. With None, the titles alone do.
    """
    sheets = [with_split_variants(sheet) for sheet in _with_sku_keys(sheets)]
    has_titles = any(sheet.has("sku") and sheet.has("style") and sheet.has(*UNIT_ROLES) for sheet in sheets)
    sheets = with_common_names(sheets, "sku", notes)
    sheets = with_sizes_ending_codes(_looked_up(sheets, notes), notes)
    sheets = [_completed(sheet, notes) if sheet.has("style", "sku") else sheet for sheet in sheets]
    for role in ("style", "store", "colour"):
        sheets = with_common_names(sheets, role, notes)
    sheets = with_zero_sizes_restored(sheets, notes)
    sheets = with_fits(sheets, notes)
    if not any(has_skus(sheet) and sheet.has(*UNIT_ROLES) for sheet in sheets):
        stored = None
    sheets = with_one_name_each(sheets, stored, notes) if stored and has_titles else sheets
    for role in ("colour", "fit", "gender"):
        sheets = _told_apart(sheets, role, notes)
    return with_styles_of_skus(sheets, stored, notes) if stored else sheets


def _with_sku_keys(sheets: list[Sheet]) -> list[Sheet]:
    """An 'Item' column that holds the product table's SKUs is a SKU column."""
    skus = {v for s in sheets if s.has("sku") and s.has("size", "variant") for v in s.columns["sku"].values}

    def rekeyed(sheet: Sheet) -> Sheet:
        if sheet.has("sku", "size", "variant") or not (sheet.has("style") and sheet.has(*UNIT_ROLES)):
            return sheet
        column = sheet.columns["style"]
        is_sku = 2 * len(skus.intersection(column.values)) > len(column.values)
        return sheet.without("style").having(sku=column) if is_sku else sheet

    return [rekeyed(sheet) for sheet in sheets]


def _unique(pairs: Iterable[tuple[str, str]]) -> dict[str, str | None]:
    """None for a key with several values."""
    found: dict[str, str | None] = {}
    for key, value in pairs:
        if key and value:
            found[key] = value if found.get(key, value) == value else None
    return found


def _looked_up(sheets: list[Sheet], notes: list[Note]) -> list[Sheet]:
    """Fill in by SKU what any table says of it. A product table comes first, and names the style."""
    keyed = sorted(
        (s for s in sheets if s.has("sku")),
        key=lambda s: (s.has(*UNIT_ROLES), not s.has("sold"), s.table.name),
    )
    for role in _BY_SKU:
        known: dict[str, str | None] = {}
        listed: set[str] = set()
        for sheet in (sheet for sheet in keyed if sheet.has(role)):
            pairs = sheet.columns["sku"].pairs(sheet.columns[role])
            said = _unique(pairs)
            if not sheet.has(*UNIT_ROLES):
                listed.update(said)
                if role in ("style", "size") and None in said.values():
                    notes += _listed_twice(sheet, role, said, keyed)
            elif role == "style" and len(keyed) > 1 and None in said.values():
                # Any one of a renamed SKU's titles serves a table that has none: they are joined later.
                said = {sku: title for sku, title in pairs if sku in said and title}
            known = {**said, **known, **{sku: None for sku, value in said.items() if value is None}}
        if any(known.values()):
            sheets = [_filled(s, role, known, listed) if s.has("sku") else s for s in sheets]
    return sheets


def _listed_twice(products: Sheet, role: str, said: dict[str, str | None], keyed: list[Sheet]) -> list[Note]:
    """A few such SKUs are set aside. If most are, the column is no SKU, and reading stops."""
    needed = {sku for s in keyed if not s.has(role) and s.has(*UNIT_ROLES) for sku in s.columns["sku"].values}
    column = products.columns["sku"]
    doubtful = {sku for sku, value in said.items() if value is None and sku in needed}
    if not doubtful:
        return []
    twice, problem = column.each(doubtful.__contains__), f"is listed with more than one {role}"
    if 2 * len(doubtful) > len(needed & set(said)):
        products.table.refuse(column, twice, f"{problem}. Keep one row per SKU")
    place = products.table.place(column, twice.argmax())
    text = f"{place}: SKU {listing(sorted(doubtful))} {problem}, so its units were set aside."
    return [Note("warning", text)]


def _filled(sheet: Sheet, role: str, known: dict[str, str | None], listed: set[str]) -> Sheet:
    """`listed` are the SKUs in product tables. Other titles beside sales stay, to show a change of name."""
    sku, own = sheet.columns["sku"], sheet.columns.get(role)
    if own is None:
        return sheet.having(**{role: sku.mapped(lambda key: known.get(key) or "")})
    stands_alone = role == "style" and sheet.has("sold") and (sheet.has("size") or ends_with_size(own))

    def choose(key: str, value: str) -> str:
        gives_way = role == "style" and (key in listed or not stands_alone)
        return (known.get(key) or value) if gives_way or not value else value

    return sheet.having(**{role: replace(sku.combined(own, choose), header=own.header, origin=own.origin)})


def _completed(sheet: Sheet, notes: list[Note]) -> Sheet:
    sheet = with_sizes_from_names(sheet, notes)
    if not sheet.has("size"):
        if sheet.has(*UNIT_ROLES):
            problem = "no column was recognised as the size. If sizes are in a product table, add that file"
            raise MissingRole(sheet.table.name, "size", problem)
        return sheet
    done = with_styles_apart_from_sizes(sheet)
    style, size = done.columns["style"], done.columns["size"]
    if sheet.has("sold") and not sheet.has("style"):
        pairs = [pair for pair in style.pairs(size) if all(pair)]
        if len({name for name, _ in pairs}) == len(pairs) and len({label for _, label in pairs}) > 1:
            problem = (
                f"column '{style.header}' differs for every size, and no column was recognised as the style"
            )
            raise MissingRole(
                sheet.table.name, "style", f"{problem}. Add a product table with each SKU's style"
            )
    return done


def _without_unseen(products: Sheet, role: str, sole: dict[str, str | None]) -> Sheet:
    """Where only the red tee sold, the blue one's sizes, SKUs and price say nothing of it."""
    if not (products.has("style") and products.has(role) and products.has("sku")):
        return products
    style, column = products.columns["style"], products.columns[role]
    seen = {name for name, value in style.pairs(column) if sole.get(name) == value.casefold()}

    def kept(name: str, value: str) -> str:
        return "" if name in seen and value and sole[name] != value.casefold() else name

    return products.having(style=style.combined(column, kept))


def _told_apart(sheets: list[Sheet], role: str, notes: list[Note]) -> list[Sheet]:
    """Each colour of a style sells out on its own, so it is a style of its own. So is each gender's."""
    counting = [sheet for sheet in sheets if sheet.has(*UNIT_ROLES)]
    pairs = [pair for s in counting if s.has(role) for pair in s.columns["style"].pairs(s.columns[role])]
    sole = _unique((style, value.casefold()) for style, value in pairs)
    several = {style for style, value in sole.items() if value is None}
    sheets = [sheet if sheet in counting else _without_unseen(sheet, role, sole) for sheet in sheets]
    if not several:
        return sheets
    if not all(sheet.has(role) for sheet in counting):
        text = f"Not every table gives the {role}, so {listing(sorted(several))} add up all of theirs."
        notes.append(Note("warning", text))
        return sheets
    spelled = {value.casefold(): value for value in sorted({value for _, value in pairs}, reverse=True)}

    def name(style: str, value: str) -> str:
        return f"{style} / {spelled.get(value.casefold(), value)}" if style in several and value else style

    return [
        sheet.having(
            style=sheet.columns["style"].combined(sheet.columns[role], name),
            parent=sheet.columns.get("parent", sheet.columns["style"]),
        )
        if sheet.has("style") and sheet.has(role)
        else sheet
        for sheet in sheets
    ]
