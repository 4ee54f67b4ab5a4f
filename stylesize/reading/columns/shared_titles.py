"""Several SKUs of one size under one title are several styles."""

import re
from collections import defaultdict
from itertools import pairwise

import pandas as pd

from stylesize.messages import Note, listing
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.columns.sku_lines import StoredNames, has_skus, relabelled, sku_lines
from stylesize.reading.headers import UNIT_ROLES
from stylesize.reading.values.code_parts import runs_in_order, stems_of

_OF_WHOLE_STYLES = 0.2  # of the codes in several sizes: the rest have then sold in one size only
_ONE_TO_A_ROW = 0.9  # codes per row, at which they number the lines and not the items


def with_styles_of_skus(sheets: list[Sheet], stored: StoredNames, notes: list[Note]) -> list[Sheet]:
    """Such a style is named by its title and the stem of its codes: 'Kurta / KT-INDIGO'."""
    lines = sku_lines(sheets).query("sku != ''")
    names = _stored_names(lines, stored)
    if titles := _crowded_titles(lines, sheets):
        lines = sku_lines(sheets, dated=True).query("sku != ''")
        are_whole = (lines[lines["is_counted"]].groupby("sku")["size"].nunique() > 1).mean()
        uncoded = _styles_without_codes(sheets, lines)
        findings = defaultdict(list)
        for title, own in lines[lines["style"].isin(titles)].groupby("style"):
            stems, is_guess = _stems(own, are_whole >= _OF_WHOLE_STYLES)
            stems = _with_successors_joined(stems, own)
            counted = own["sku"][own["is_counted"]].unique()
            if len({stems.get(sku) for sku in counted}) < 2:
                continue
            if title in uncoded:
                findings["uncoded"].append(title)
                continue
            pinned = {stem: names[sku, title] for sku, stem in stems.items() if (sku, title) in names}
            for sku, stem in stems.items():
                names.setdefault((sku, title), pinned.get(stem) or f"{title} / {stem}")
            is_split = len({names[sku, title] for sku in counted}) > 1
            findings["stored" if not is_split else "guessed" if is_guess else "split"].append(title)
        notes += [_note(finding, found) for finding, found in findings.items()]
    names = {key: name for key, name in names.items() if name != key[1]}
    return [_named(sheet, names) if names and has_skus(sheet) else sheet for sheet in sheets]


def _note(finding: str, titles: list[str]) -> Note:
    effects = {
        "split": "so each code is a style of its own.",
        "guessed": "so they are several styles. Nothing says which sizes belong together, so the codes were "
        "taken in their order. Add a colour column or a product table to be sure.",
        "uncoded": "but not every table gives those SKUs, so they are added up. Add the SKU to each table.",
        "stored": "but stay one style, as in the history. To part them, load all the files and Replace.",
    }
    text = f"Under {listing(titles, 3)}, several SKUs have the same size, {effects[finding]}"
    return Note("assumption" if finding == "split" else "warning", text)


def _stored_names(lines: pd.DataFrame, stored: StoredNames) -> dict[tuple[str, ...], str]:
    """By SKU and title."""
    names: dict[tuple[str, ...], str] = {}
    for sku, title in (
        lines[["sku", "style"]].drop_duplicates().to_numpy().tolist() if stored.style_of else ()
    ):
        if (style := stored.style_of.get(sku)) is not None:
            if style.startswith(f"{title} / "):
                names[sku, title] = style
            elif title in stored.styles:
                names[sku, title] = title
    return names


def _crowded_titles(lines: pd.DataFrame, sheets: list[Sheet]) -> set[str]:
    """Within the sales, or within one count: two tables may each have codes of their own kind."""
    numbering = [at for at, sheet in enumerate(sheets) if has_skus(sheet) and _numbers_its_lines(sheet)]
    counted = lines[lines["is_counted"] & ~lines["table"].isin(numbering)]
    sides = counted.assign(table=counted["table"].mask(counted["is_sale"], -1))
    distinct = sides.drop_duplicates(["table", "style", "size", "sku"])
    return set(distinct["style"][distinct.duplicated(["table", "style", "size"])])


def _numbers_its_lines(sheet: Sheet) -> bool:
    sku = sheet.columns["sku"]
    is_new_each_time = len(sku.texts) >= _ONE_TO_A_ROW * len(sheet)
    is_a_journal = sheet.has("sold") and sheet.has("date") and len(sheet.columns["date"].texts) > 1
    return is_new_each_time and is_a_journal and bool(sku.matches(r"^\D{0,4}[\d-]*$").all())


def _styles_without_codes(sheets: list[Sheet], lines: pd.DataFrame) -> set[str]:
    """Those in tables that have no SKUs, or none of the sales'."""
    sold = lines["sku"][lines["is_sale"]]
    matching = set(lines["table"][lines["sku"].isin(sold)])
    others = (s for at, s in enumerate(sheets) if s.has(*UNIT_ROLES) and at not in matching)
    return {style for sheet in others for style in sheet.columns["style"].values}


def _stems(lines: pd.DataFrame, are_whole_styles: bool) -> tuple[dict[str, str], bool]:
    """By code of one title, and whether they are a guess. Empty if the title is one style after all."""
    sizes = lines.drop_duplicates(["sku", "size"])
    size_of = dict(zip(sizes["sku"], sizes["label"], strict=True))
    is_whole = sizes["sku"].duplicated().any()
    stems = None if is_whole else stems_of(size_of)
    is_spelled_out = stems is not None and not all(code.replace(".", "").isdigit() for code in stems)
    if is_whole or (are_whole_styles and not is_spelled_out):
        return {code: code for code in size_of}, False
    if stems and is_spelled_out:
        return stems, False
    codes_of_size = sizes.groupby("size").size()
    is_listed = not lines["is_counted"].all()  # a product table is the retailer's own word on its styles
    if is_listed or 2 * (codes_of_size > 1).sum() < len(codes_of_size):
        return {}, False
    return (stems, False) if stems else (runs_in_order(size_of), True)


def _with_successors_joined(stems: dict[str, str], lines: pd.DataFrame) -> dict[str, str]:
    """'TEE2' that takes over from 'TEE' is the same garment. 'TEE-RUST' after 'TEE-LIME' is not."""
    sales = lines[lines["is_sale"]]
    spans = sales.groupby(sales["sku"].map(stems)).agg(first=("first", "min"), last=("last", "max"))
    heir = {}
    for old, new in pairwise(spans.sort_values(["last", "first"]).itertuples()):
        letters = sorted((re.sub(r"[\W\d_]", "", each.Index).casefold() for each in (old, new)), key=len)
        if 0 < old.first < old.last <= new.first and letters[0] in letters[1]:
            heir[old.Index] = new.Index

    def latest(stem: str) -> str:
        while stem in heir:
            stem = heir[stem]
        return stem

    return {sku: latest(stem) for sku, stem in stems.items()}


def _named(sheet: Sheet, names: dict[tuple[str, ...], str]) -> Sheet:
    title = sheet.columns["style"]
    style = relabelled(sheet, "style", ("sku", "style"), names) or title
    return sheet.having(style=style, parent=sheet.columns.get("parent", title))
