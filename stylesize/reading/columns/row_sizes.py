"""Each row's size, where it has no plain column: in a variant, a name or a SKU, or split over two columns."""

import re
from collections import defaultdict
from functools import lru_cache

from stylesize.messages import Note
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.distinct import grouped
from stylesize.reading.headers import UNIT_ROLES, words
from stylesize.reading.text_table import Column
from stylesize.reading.values.code_parts import is_code, sizes_ending
from stylesize.reading.values.embedded_sizes import SizedName, ends_with_size, sizes_in, split_name
from stylesize.reading.values.variants import is_size, split_variant, with_fit
from stylesize.sizes import parse_size

_SURELY_A_FIT = r"inseam|inside leg|cup"


def with_split_variants(sheet: Sheet) -> Sheet:
    column = sheet.columns.get("size") or sheet.columns.get("variant")
    if column is None:
        return sheet
    if sheet.has("size"):
        mixed = [text for text in column.values if re.search(" / |: ?\\w", text) and not is_size(text)]
        if not any(split_variant(text).rest and split_variant(text).size for text in mixed):
            return sheet
        if 2 * len(mixed) <= len(column.values):  # a few labels carry their colour along
            sized = {text for text in mixed if is_size(split_variant(text).size)}
            sheet = _with_colour(sheet, column.mapped(lambda t: split_variant(t).rest if t in sized else ""))
            return sheet.having(size=column.mapped(lambda t: split_variant(t).size if t in sized else t))
    colour = column.mapped(lambda text: split_variant(text).rest if split_variant(text).size else "")
    return _with_colour(sheet.having(size=column.mapped(lambda text: split_variant(text).size)), colour)


def _with_colour(sheet: Sheet, colour: Column) -> Sheet:
    """For the rows that have none."""
    if not colour.filled.any():
        return sheet
    own = sheet.columns.get("colour")
    return sheet.having(colour=own.combined(colour, lambda a, b: a or b) if own else colour)


@lru_cache(maxsize=8192)
def _key(label: str) -> str:
    return parse_size(label).key


def with_sizes_ending_codes(sheets: list[Sheet], notes: list[Note]) -> list[Sheet]:
    """The last resort, for tables that show no size anywhere. Their codes are judged together."""
    codes = {
        sheet: sheet.columns.get("sku") or sheet.columns["style"]
        for sheet in sheets
        if sheet.has(*UNIT_ROLES) and sheet.has("sku", "style") and not sheet.has("size")
        if not any(sizes_in(sheet.columns[role]) for role in ("style", "sku") if sheet.has(role))
    }
    parts = sizes_ending({code for column in codes.values() for code in column.values if is_code(code)})

    def sized(sheet: Sheet, column: Column) -> Sheet:
        text = f"sizes were taken from the end of '{column.header}', as '{parts[min(parts)][1]}' from"
        notes.append(Note("assumption", f"{sheet.table.name}: {text} '{min(parts)}'."))
        stems = column.mapped(lambda code: parts[code][0] if code in parts else code)
        sizes = column.mapped(lambda code: parts[code][1] if code in parts else "")
        has_titles = sheet.has("sku") and sheet.has("style")
        return sheet.having(sku=column, size=sizes, style=sheet.columns["style"] if has_titles else stems)

    return [sized(sheet, codes[sheet]) if parts and sheet in codes else sheet for sheet in sheets]


def with_sizes_from_names(sheet: Sheet, notes: list[Note]) -> Sheet:
    """For the rows that have no size yet. A name is believed before a SKU, whose spelling is the shorter."""
    size = sheet.columns.get("size")
    if size is not None and (size.filled.all() or not sheet.has("style")):
        return sheet
    nothing = Column.constant("size", "", len(sheet))
    style, sku = sheet.columns.get("style"), sheet.columns.get("sku")
    # Beside a column of sizes, a SKU that merely ends like one is no reason to give a row a size.
    in_skus = sizes_in(sku) if sku and size is None else {}
    by_sku = sku.mapped(lambda code: in_skus[code].size if code in in_skus else "") if sku else nothing
    in_names = _sized_names(style, by_sku if size is None else size, size is not None) if style else {}
    if in_names and sku and not ends_with_size(sku):
        in_skus, by_sku = {}, nothing
    if not in_names and not in_skus:
        return sheet
    by_name = style.mapped(lambda name: in_names[name].size if name in in_names else "") if style else nothing
    prefers_sku = any(name.colour for name in in_names.values())
    found = by_name.combined(by_sku, lambda a, b: b if not a or (prefers_sku and _key(a) == _key(b)) else a)
    found = found if size is None else size.combined(found, lambda own, other: own or other)
    if size is None or (found.filled != size.filled).any():
        source = sheet.columns["style" if in_names else "sku"]
        notes.append(Note("assumption", f"{sheet.table.name}: sizes were taken from '{source.header}'."))
    if style is None:
        stems = sheet.columns["sku"].mapped(lambda code: in_skus[code].style if code in in_skus else code)
        colours = sheet.columns["sku"].mapped(lambda code: in_skus[code].colour if code in in_skus else "")
        return _with_colour(sheet.having(size=found, style=stems), colours)
    return _without_sizes_in_names(sheet.having(size=found), in_names)


def _sized_names(style: Column, size: Column, must_be_set_off: bool) -> dict[str, SizedName]:
    """A name that stands beside several sizes holds none, however it ends."""
    several = _in_several_sizes(style, size)
    rest = style.blanked(several)
    return {text: name for text, name in sizes_in(rest).items() if name.is_set_off or not must_be_set_off}


def _in_several_sizes(style: Column, size: Column) -> set[str]:
    keys = defaultdict(set)
    for name, label in style.pairs(size):
        if label:
            keys[name].add(_key(label))
    return {name for name, own in keys.items() if len(own) > 1}


def _without_sizes_in_names(sheet: Sheet, found: dict[str, SizedName]) -> Sheet:
    style = sheet.columns["style"]
    sheet = _with_colour(sheet, style.mapped(lambda name: found[name].colour if name in found else ""))
    return sheet.having(style=style.mapped(lambda name: found[name].style if name in found else name))


def with_styles_apart_from_sizes(sheet: Sheet) -> Sheet:
    """A name that spells out its row's size is no style until that size is cut off."""
    column, size = sheet.columns.get("style") or sheet.columns["sku"], sheet.columns["size"]
    several = _in_several_sizes(column, size)
    single = {name: label for name, label in column.pairs(size) if name and label and name not in several}
    split = {name: split_name(name) for name, label in single.items() if re.search(r"[ (\[]", name)}
    found = {
        n: parts for n, parts in split.items() if parts.is_set_off and _key(parts.size) == _key(single[n])
    }
    stems = {name: _stem(name, label) for name, label in single.items() if name not in found}
    if not several and len({*stems.values(), *(parts.style for parts in found.values())}) < len(single):
        found |= {name: SizedName(stem) for name, stem in stems.items()}
    return _without_sizes_in_names(sheet.having(style=column), found) if found else sheet.having(style=column)


def _stem(name: str, size: str) -> str:
    parts = split_name(name)
    if parts.size and _key(parts.size) == _key(size):
        return parts.style
    runs_on = name[-len(size) - 1 : -len(size)].isdigit() and name.isdigit()  # 1238 is not style 12 in 38
    if name.casefold().endswith(size.casefold()) and not runs_on:
        return name[: -len(size)].rstrip(" _/.,-") or name
    return name


def with_fits(sheets: list[Sheet], notes: list[Note]) -> list[Sheet]:
    """Join an inseam, cup or width to the size. A fit such as 'Slim' stays, to tell styles apart."""
    fitted = [sheet for sheet in sheets if sheet.has("fit") and sheet.has("size") and sheet.has("style")]
    if not any(map(_tells_garments_apart, fitted)):
        return [sheet.without("fit") for sheet in sheets]
    labels = {
        with_fit(*pair) for s in fitted for pair in s.columns["size"].pairs(s.columns["fit"]) if all(pair)
    }
    if 2 * sum(map(is_size, labels)) < len(labels):
        return sheets
    header = fitted[0].columns["fit"].header
    if lacking := [s.table.name for s in sheets if s.has(*UNIT_ROLES) and s not in fitted]:
        text = f"{lacking[0]} has no column '{header}', so sizes that differ only in it were added together."
        notes.append(Note("warning", text))
        return [sheet.without("fit") for sheet in sheets]
    notes.append(
        Note("info", f"Column '{header}' was read as part of the size, as in {min(labels, default='')}.")
    )
    return [
        sheet.having(size=sheet.columns["size"].combined(sheet.columns["fit"], with_fit)).without("fit")
        if sheet in fitted
        else sheet.without("fit", "size")
        for sheet in sheets
    ]


def _tells_garments_apart(sheet: Sheet) -> bool:
    """'Length' and 'Width' may only describe a style, or give the measurements of each size."""
    style, size, fit = (sheet.columns[role] for role in ("style", "size", "fit"))
    if re.search(_SURELY_A_FIT, words(fit.header)) or re.search("waist|band", words(size.header)):
        return len(fit.samples(2)) > 1 or "cup" in words(fit.header)
    keys = (style.codes,) if fit.matches("^[a-z ]*$").all() else (style.codes, size.codes)
    given = [codes[fit.filled] for codes in keys]
    return len(grouped(*given, fit.codes[fit.filled])) > len(grouped(*given))
