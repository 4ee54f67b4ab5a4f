"""Which styles form each size range, its sizes, and the sizes each style is made in."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools, Ints
from stylesize.reading import limits
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.headers import UNIT_ROLES, words
from stylesize.reading.ledger.facts import Facts
from stylesize.reading.ledger.labels import Labels, items_in
from stylesize.reading.ranges.made import inferred_sizes
from stylesize.reading.ranges.naming import range_name
from stylesize.sizes import SizeOrder, arrange, group_by_run, parse_sizes, stray_numbers

_SHOPPERS = (
    r"\b((wo)?mens?|ladies|(fe)?male|kids?|girls?|boys?|child\w*|baby|damen|herren|kinder|femmes?|hommes?|"
    r"mujer|hombre|donna|uomo)\b"
)


@dataclass(frozen=True, eq=False)
class RangePlan:
    """`styles` are codes. `made` is by style and size in fitting order."""

    name: str
    styles: Ints
    order: SizeOrder
    made: Bools


@dataclass(frozen=True, eq=False)
class Runs:
    """By style code, the sizes that were `seen` (how often), `listed` with zeros, or in the `catalogue`."""

    seen: dict[int, dict[str, int]]
    listed: dict[int, set[str]]
    catalogue: dict[int, set[str]]
    days_seen: Ints

    @property
    def is_padded(self) -> bool:
        """Every style lists every size, as in a grid filled with zeros, so a zero says little."""
        return len({frozenset(sizes) for sizes in self.listed.values()}) == 1


def collect_runs(
    sheets: list[Sheet], facts: list[Facts], labels: Labels, sightings: Ints, days_seen: Ints
) -> Runs:
    runs = Runs(defaultdict(dict), defaultdict(set), defaultdict(set), days_seen)
    for item in np.flatnonzero(items_in(facts, labels)).tolist():
        style, size = int(labels.item_style[item]), labels.sizes[labels.item_size[item]]
        runs.listed[style].add(size)
        if sightings[item]:
            runs.seen[style][size] = int(sightings[item])
    code = {style: number for number, style in enumerate(labels.styles)}
    for sheet in (s for s in sheets if s.has("style") and s.has("size") and not s.has(*UNIT_ROLES)):
        for name, label in sheet.columns["style"].pairs(sheet.columns["size"]):
            if name in code and label in labels.size_of:
                runs.catalogue[code[name]].add(labels.size_of[label])
    return runs


def plan_ranges(sheets: list[Sheet], labels: Labels, runs: Runs) -> list[RangePlan]:
    gender, category = (_attribute(sheets, role) for role in ("gender", "category"))
    sections = defaultdict(list)
    for style in sorted(runs.listed):
        name = labels.styles[style]
        sections[gender.get(name, ""), category.get(name, "")].append(style)
    fix = "Check the category and gender columns, or leave them unused"
    limits.require_within(len(sections), limits.MAX_RANGES, "categories", sheets[0].table.name, fix)
    padded = runs.is_padded
    anywhere = {size for sizes in runs.seen.values() for size in sizes}
    plans = []
    for (who, what), styles in sorted(sections.items()):
        section = what if who.casefold() in what.casefold().split() else f"{who} {what}".strip()
        own = {j: (runs.seen[j] or runs.listed[j]) if padded else runs.listed[j] for j in styles}
        groups = group_by_run(own, same_shoppers=bool(who or re.search(_SHOPPERS, words(what))))
        for group in groups:
            order = arrange(_sizes(group.styles, own, runs, anywhere))
            made = _made(sorted(group.styles), order, runs)
            strays = [order.sizes[k] for k in stray_numbers(order.sizes, order.lanes, made)]
            is_alone = section and len(groups) == 1
            name = section if is_alone else range_name(section, order, strays, is_mixed=group.mixed)
            plans.append(RangePlan(name, np.array(sorted(group.styles)), order, made))
    return plans


def _attribute(sheets: list[Sheet], role: str) -> dict[str, str]:
    """By style. Spellings that differ in case are one value, and of two values the first by name holds."""
    pairs = {
        pair
        for s in sheets
        if s.has("style") and s.has(role)
        for pair in s.columns["style"].pairs(s.columns[role])
    }
    spelled = {
        value.casefold(): value for value in sorted({v for _, v in pairs}, key=lambda v: (v.istitle(), v))
    }
    found = {
        style: spelled[value.casefold()] for style, value in sorted(pairs, reverse=True) if value.strip("-")
    }
    for sheet in (sheet for sheet in sheets if sheet.has("parent")):
        for style, parent in sheet.columns["style"].pairs(sheet.columns["parent"]):
            if parent in found:
                found.setdefault(style, found[parent])
    return found


def _sizes(styles: tuple[int, ...], own: dict, runs: Runs, anywhere: set[str]) -> set[str]:
    """Those its styles were seen in, and those that never moved although the files list them."""
    sizes = {size for style in styles for size in own[style]}
    catalogued = Counter(size for style in styles for size in runs.catalogue[style])
    idle = {size for style in styles for size in runs.listed[style]} - anywhere
    idle |= {size for size, count in catalogued.items() if 2 * count >= len(styles)}
    parsed = parse_sizes(sizes | idle)
    scales = {parsed[size].scale for size in sizes}
    return sizes | {size for size in idle if parsed[size].scale in scales}


def _made(styles: list[int], order: SizeOrder, runs: Runs) -> Bools:
    def grid(by_style: dict) -> Bools:
        return np.array([[size in by_style[style] for size in order.sizes] for style in styles])

    seen = np.array([[runs.seen[style].get(size, 0) for size in order.sizes] for style in styles])
    listed, catalogued = grid(runs.listed), grid(runs.catalogue)
    inferred = inferred_sizes(seen, listed, np.array(order.lanes), runs.days_seen[styles])
    return listed | np.where(catalogued.any(axis=1, keepdims=True), catalogued, inferred)
