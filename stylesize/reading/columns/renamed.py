"""One SKU is one style and size, whatever it was called last month."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import pairwise

import pandas as pd

from stylesize.messages import Note, listing
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.columns.sku_lines import StoredNames, has_skus, relabelled, sku_lines
from stylesize.reading.values.code_parts import without_size
from stylesize.sizes import parse_size

_Name = tuple[str, str]  # a title and a colour
_ALIKE = 0.6  # of two titles' characters
_MOST_TITLES = 4  # a code with more, and unlike ones, is rung up for whatever has none
_SHORTEST_CODE = 3  # shorter ones may number the lines of an order


@dataclass(frozen=True)
class _Seen:
    """A SKU under one name: in which sizes, and from when to when."""

    sku: str
    name: _Name
    sizes: frozenset[str]
    first: int
    last: int
    is_sale: bool

    @property
    def stem(self) -> str | None:
        return without_size(self.sku, min(self.sizes))


def with_one_name_each(sheets: list[Sheet], stored: StoredNames, notes: list[Note]) -> list[Sheet]:
    """Each SKU under its latest title, colour and size label, or else under the `stored` ones."""
    lines = sku_lines(sheets)
    coded = lines[lines["is_counted"] & (lines["sku"] != "")]
    if not coded.drop_duplicates(["sku", "style", "colour", "size"])["sku"].duplicated().any():
        return sheets
    lines = sku_lines(sheets, dated=True)
    lines = lines[lines["is_counted"]]
    if labels := _latest_labels(lines):
        shown = listing(dict.fromkeys(f"{old}' is now '{new}" for (_, old), new in labels.items()), 3)
        notes.append(Note("assumption", f"Sizes with the same SKU were read as one: {shown}."))
        sheets = [
            s.having(size=relabelled(s, "size", ("sku", "size"), labels) or s.columns["size"])
            if has_skus(s)
            else s
            for s in sheets
        ]
        lines = sku_lines(sheets, dated=True).query("is_counted")
    moves = _moves(_seen_in(lines), stored, notes)
    return [_renamed(sheet, moves) if moves and has_skus(sheet) else sheet for sheet in sheets]


def _latest_labels(lines: pd.DataFrame) -> dict[tuple[str, ...], str]:
    """By SKU and old label, where a style's sizes went over to another scale, as from 8 to 'UK 8'."""
    coded = lines[lines["sku"] != ""].sort_values("last", kind="stable")
    labels = coded.drop_duplicates(["sku", "size"], keep="last")
    labels = labels.assign(scale=labels["label"].map(lambda label: parse_size(label).scale))
    of_whole_styles = labels["sku"][labels.duplicated(["sku", "scale"])]
    with_own_codes = labels.groupby("style")["sku"].transform("nunique") > 1
    labels = labels[with_own_codes & ~labels["sku"].isin(of_whole_styles)]
    if 2 * labels["sku"].nunique() <= coded["sku"].nunique():
        return {}
    latest = labels.groupby("sku")["label"].transform("last")
    changed = labels.assign(new=latest)[labels["label"] != latest]
    return {(sku, old): new for sku, old, new in changed[["sku", "label", "new"]].to_numpy()}


def _seen_in(lines: pd.DataFrame) -> list[_Seen]:
    found: dict[tuple[str, _Name], _Seen] = {}
    columns = ["sku", "style", "colour", "size", "first", "last", "is_sale"]
    for sku, title, colour, size, first, last, is_sale in lines[columns].to_numpy().tolist():
        name = title, colour
        before = found.get((sku, name))
        if before and before.is_sale == is_sale:
            first, last = min(first, before.first), max(last, before.last)
        elif before and before.is_sale:  # a count keeps a name long after the last sale under it
            first, last, is_sale = before.first, before.last, True
        sizes = frozenset({size, *(before.sizes if before else ())})
        found[sku, name] = _Seen(sku, name, sizes, first, last, is_sale)
    return list(found.values())


def _moves(seen: list[_Seen], stored: StoredNames, notes: list[Note]) -> dict[_Seen, _Name]:
    by_sku: dict[str, list[_Seen]] = defaultdict(list)
    for each in seen:
        by_sku[each.sku].append(each)
    moves: dict[_Seen, _Name] = {}
    shared = []
    for sku, names in by_sku.items():
        if not sku or len(names) == 1:
            continue
        names.sort(key=lambda each: (each.is_sale, each.last, each.first))
        if _are_one_item(
            [e for e in names if e.is_sale == names[-1].is_sale], bool(stored.style_of.get(sku))
        ):
            kept = [each for each in names if stored.name_of(*each.name)]
            target = (kept or names)[-1].name
            may_move = (None, stored.name_of(*target))
            moves |= {e: target for e in names if e.name != target and stored.name_of(*e.name) in may_move}
        elif len({each.name[0] for each in names}) > 1:
            shared.append(sku)
    if shared:
        text = (
            f"SKU {listing(shared, 3)} stands for several products, so those are told apart by their names."
        )
        notes.append(Note("assumption", text))
    unmoved = [each for each in seen if each not in moves and not stored.name_of(*each.name)]
    onward = {(each.sku, each.name): name for each, name in _followers(unmoved, moves, seen, stored).items()}
    moves = {each: onward.get((each.sku, name), name) for each, name in moves.items()}  # renamed twice
    moves = {each: name for each, name in moves.items() if name != each.name}
    if moves:
        changes = (
            f"{_written(each.name, new)}' as '{_written(new, each.name)}" for each, new in moves.items()
        )
        shown = listing(dict.fromkeys(changes), 3)
        notes.append(Note("assumption", f"Names with the same SKUs were read as one style: {shown}."))
    return _followers(unmoved, moves, seen, stored) | moves


def _written(name: _Name, other: _Name) -> str:
    return name[0] if name[1] == other[1] else " / ".join(filter(None, name))


def _are_one_item(names: list[_Seen], is_known: bool) -> bool:
    """A code may also be a whole style's, in all colours, or no item's, unless it `is_known` as one's."""
    if len(names) == 1:
        return True
    titles = [each.name[0] for each in names]
    are_alike = all(SequenceMatcher(None, a[:200], b[:200]).ratio() >= _ALIKE for a, b in pairwise(titles))
    follow_on = all(0 < before.last <= after.first for before, after in pairwise(names))
    sizes = len(frozenset.union(*(each.sizes for each in names)))
    has_colours = len({each.name[1] for each in names} - {""}) > 1
    if not is_known and (len(names[0].sku) < _SHORTEST_CODE or len(names) > _MOST_TITLES):
        return are_alike and (follow_on or sizes == 1) and not has_colours
    if sizes == 1:
        return follow_on or not has_colours or len(set(titles)) == len(titles)
    return follow_on and not has_colours and (are_alike or all(len(each.sizes) > 1 for each in names))


def _followers(
    unmoved: list[_Seen], moves: dict[_Seen, _Name], seen: list[_Seen], stored: StoredNames
) -> dict[_Seen, _Name]:
    """Sizes and colours that have not sold since the change go with the rest of their style."""
    moved_from, left, under = (_by_title(each) for each in (moves, unmoved, seen))
    found: dict[_Seen, _Name] = {}
    for title, moved in moved_from.items():
        targets = {moves[each][0] for each in moved}
        if len(targets) > 1:
            by_stem = {each.stem: moves[each] for each in moved if each.stem}
            found |= {each: by_stem[each.stem] for each in left[title] if each.stem in by_stem}
            continue
        new_title = targets.pop()
        colours = {each.name[1]: moves[each][1] for each in moved}
        stems = {each.stem for each in moved} - {None}
        taken = {(e.name[1], size) for e in under[new_title] if e.sku for size in e.sizes}
        skus = {each.sku for each in moved}
        arrivals = (each.first for each in under[new_title] if each.sku in skus)
        changed_on = max(min(arrivals, default=0), *(each.last for each in moved))
        is_retired = all(e.last <= changed_on for e in left[title]) or stored.name_of(*moves[moved[0]])
        for each in left[title]:
            name = new_title, colours.get(each.name[1], each.name[1])
            fills_gap = not each.sku or taken.isdisjoint((name[1], size) for size in each.sizes)
            if name != each.name and (each.stem in stems or (is_retired and fills_gap)):
                found[each] = name
    return found


def _by_title(seen: Iterable[_Seen]) -> dict[str, list[_Seen]]:
    found = defaultdict(list)
    for each in seen:
        found[each.name[0]].append(each)
    return found


def _renamed(sheet: Sheet, moves: dict[_Seen, _Name]) -> Sheet:
    columns = {
        role: relabelled(
            sheet, role, ("sku", "style", "colour"), {(e.sku, *e.name): new[at] for e, new in moves.items()}
        )
        for at, role in enumerate(("style", "colour"))
    }
    return sheet.having(**{role: column for role, column in columns.items() if column})
