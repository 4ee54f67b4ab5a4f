"""Which styles a buy is about: those on the buyer's list, or else every one that is selling."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from stylesize.arrays import Bools
from stylesize.chain.buying.constants import UNPRICED_SHARE_TO_WARN_OF
from stylesize.chain.buying.like_styles import (
    borrowed_demand,
    suggested_likes,
    toward_the_average,
    typical_style,
)
from stylesize.chain.buying.ranges import RangeToBuy
from stylesize.chain.buying.styles import StyleToBuy, continuing_style
from stylesize.chain.buying.terms import BuyTerms
from stylesize.chain.clusters import cluster_stores
from stylesize.messages import InputError, Note, listing
from stylesize.product_facts import MOST_UNITS, ProductFacts, ratio_text
from stylesize.range_forecast import NEW_STYLE_VARIANCE
from stylesize.reading.buy_list import ListedStyle, sizes_meant
from stylesize.reading.columns.spellings import loose_name
from stylesize.reading.model_names import name_matcher
from stylesize.tolerances import TINY

Found = tuple[RangeToBuy, int]


def styles_to_buy(ranges: Sequence[RangeToBuy], terms: BuyTerms, notes: list[Note]) -> list[StyleToBuy]:
    """Those on the buyer's list, the continuing styles, or both. It adds to `notes`."""
    styles = []
    if terms.listed:
        catalogue = _Catalogue(ranges)
        styles = [
            replace(_listed_style(line, catalogue, terms, notes), is_listed=True) for line in terms.listed
        ]
        _require_each_once(styles)
    if terms.and_reorders or not terms.listed:
        overridden = {cell.style for cell in terms.overrides}
        listed = {(each.range.name, each.row) for each in styles}
        for buying in ranges:
            for row, name in enumerate(buying.market.styles):
                if (buying.name, row) in listed:
                    continue
                facts = buying.facts(row)
                if name in overridden or _sells(buying, row, facts, terms) or _was_selling(buying, row):
                    styles.append(continuing_style(buying, row, facts, terms))
    styles = [_with_usable_ratio(style, terms, notes) for style in styles]
    return _with_money(_with_overrides(styles, terms, notes), terms, notes)


def _sells(buying: RangeToBuy, row: int, facts: ProductFacts, terms: BuyTerms) -> bool:
    """In the weeks after its own lead time."""
    return buying.sells_after(row, terms.for_style(facts).lead_weeks)


def _with_usable_ratio(style: StyleToBuy, terms: BuyTerms, notes: list[Note]) -> StyleToBuy:
    """A style may have gained a size since its ratio was given, or be listed in other sizes."""
    ratio = terms.for_style(style.facts).ratio
    if ratio is None or len(ratio) == (sizes := int(style.made.sum())):
        return style
    text = (
        f"'{style.name}' is bought in {sizes} sizes, which its ratio of {ratio_text(ratio)} does not fit, so "
        "the ratio is not kept. Give a number for each size."
    )
    notes.append(Note("warning", text))
    return replace(style, facts=replace(style.facts, size_ratio=None))


def _was_selling(buying: RangeToBuy, row: int) -> bool:
    """A style that is being cleared gets a line that says so, if its recent sales would make it missed."""
    sold = buying.sold_lately
    return buying.market.styles[row] in buying.being_cleared and sold is not None and bool(sold[row].any())


class _Catalogue:
    """Finds what the list names among the ranges."""

    def __init__(self, ranges: Sequence[RangeToBuy]) -> None:
        self.ranges = ranges
        self._matchers: dict[str, Callable[[str], int]] = {
            each.name: name_matcher(each.market.styles) for each in ranges
        }
        known = (facts.supplier for each in ranges[:1] for facts in each.products.values())
        self._suppliers = {loose_name(name): name for name in known}

    def facts(self, line: ListedStyle, otherwise: ProductFacts) -> ProductFacts:
        """What the list says of a style, and the rest from elsewhere."""
        given = line.facts
        if line.supplier:
            given["supplier"] = self._suppliers.setdefault(loose_name(line.supplier), line.supplier)
        return otherwise.updated(given)

    def within(self, line: ListedStyle) -> Sequence[RangeToBuy]:
        if not line.range:
            return self.ranges
        if (number := name_matcher(list(self._matchers))(line.range)) < 0:
            known = listing(self._matchers, 20)
            raise _problem(line, f"there is no size range '{line.range}' in this buy. Use one of {known}")
        return [self.ranges[number]]

    def find(self, line: ListedStyle, style: str) -> Found | None:
        found = [(each, row) for each in self.within(line) if (row := self._matchers[each.name](style)) >= 0]
        if len(found) > 1:
            names = listing(each.name for each, _ in found)
            raise _problem(line, f"'{style}' is in the size ranges {names}. Say which under 'range'")
        return found[0] if found else None

    def model_for(self, line: ListedStyle, own: Found | None) -> Found:
        """The style to borrow a forecast from."""
        ranges = [own[0]] if own else self.within(line)
        if line.like and (like := self.find(line, line.like)) and like[0] in ranges:
            return like
        if not line.like and len(ranges) == 1:
            return ranges[0], typical_style(ranges[0])
        likes = listing(
            suggested_likes([each.market for each in ranges], line.like or line.style, line.price)
        )
        if line.like:
            raise _problem(line, f"its like style '{line.like}' is not in the history. Try {likes}")
        raise _problem(line, f"it has no history. Name a style under 'like', such as {likes}, or its 'range'")


def _listed_style(line: ListedStyle, catalogue: _Catalogue, terms: BuyTerms, notes: list[Note]) -> StyleToBuy:
    own = catalogue.find(line, line.style)
    facts = catalogue.facts(line, own[0].facts(own[1])) if own else None
    if own and facts and _sells(*own, facts, terms):
        style = _narrowed(continuing_style(*own, facts, terms), line)
        if line.like:
            notes.append(
                Note("info", f"'{line.style}' is selling, so its own forecast is used, not its like's.")
            )
    elif own and facts and not line.like:
        style = _stopped_style(line, own, facts, terms, notes)
    else:
        like = catalogue.model_for(line, own)
        facts = facts or catalogue.facts(line, _terms_of_like(line, like))
        style = _new_style(line, own, like, facts, terms, notes)
    given: dict[str, Any] = {"price": line.price, "cost": line.cost, "quantity": line.units}
    if line.cost is not None:
        given["cost_is_quoted"] = True
    if pattern := line.sku or (terms.sku_pattern if style.row is None else ""):
        given["skus"] = tuple(_sku(pattern, style, size) for size in style.range.market.sizes)
    if (line.units or 0) > MOST_UNITS:
        raise _problem(line, f"{line.units:,} units are too many. Give at most {MOST_UNITS:,}")
    return replace(style, **{name: value for name, value in given.items() if value is not None})


def _terms_of_like(line: ListedStyle, like: Found) -> ProductFacts:
    """A style that only stands for the range's average says nothing of who makes the new one."""
    facts = like[0].facts(like[1]) if line.like else ProductFacts()
    return replace(facts, description="", colour="")


def _sku(pattern: str, style: StyleToBuy, size: str) -> str:
    parts = {
        "{style}": "-".join(style.name.split()),
        "{colour}": "-".join(style.facts.colour.split()),
        "{size}": size,
    }
    return re.sub(r"\{(style|colour|size)\}", lambda part: parts[part[0]], pattern)


def _narrowed(style: StyleToBuy, line: ListedStyle) -> StyleToBuy:
    """A continuing style is bought only in the sizes, and for the stores, that the list names."""
    if line.stores:
        stores, has_demand = _stores_meant(line, style.range), style.demand_by_store > 0
        if (stores & ~has_demand).any():
            assert style.row is not None
            weeks = style.demand.sum() / style.range.weekly_demand[:, style.row].sum()
            in_new_stores = weeks * borrowed_demand(style.range, style.row, style.made, stores)
            style = replace(style, demand=np.where(has_demand[:, None], style.demand, in_new_stores))
        by_store = ("demand", "lead_time_demand", "in_stores")
        kept: dict[str, Any] = {name: np.where(stores[:, None], getattr(style, name), 0) for name in by_store}
        style = replace(style, **kept)
    if line.sizes:
        made = sizes_meant(line, style.range.market)
        if (unknown := np.flatnonzero(made & ~style.made)).size:
            sizes = listing(style.range.market.sizes[k] for k in unknown)
            raise _problem(line, f"it has not come in size {sizes}. List it under a new name, like itself")
        style = replace(style, made=made)
    return style


def _stopped_style(
    line: ListedStyle, own: Found, facts: ProductFacts, terms: BuyTerms, notes: list[Note]
) -> StyleToBuy:
    if line.units:
        return _new_style(line, own, own, facts, terms, notes)
    state = "being cleared" if own[0].market.styles[own[1]] in own[0].being_cleared else "not selling"
    text = f"'{line.style}' is {state}, so none is proposed. Give it a quantity or a like style."
    notes.append(Note("warning", text))
    return continuing_style(*own, facts, terms)


def _new_style(
    line: ListedStyle, own: Found | None, like: Found, facts: ProductFacts, terms: BuyTerms, notes: list[Note]
) -> StyleToBuy:
    """A style with a history, but no demand ahead, keeps its `own` stock, codes and money."""
    style = continuing_style(*(own or like), facts, terms)
    buying, like_row = style.range, like[1]
    made = sizes_meant(line, buying.market) if line.sizes else style.made
    stores = _stores_meant(line, buying) if line.stores else None
    demand = terms.weeks * borrowed_demand(buying, like_row, made, stores)
    if own != like:
        demand *= toward_the_average(buying, like_row)
    style = replace(
        style,
        made=made,
        demand=demand,
        lead_time_demand=np.zeros_like(demand),
        like=buying.market.styles[like_row],
        own_variance=max(style.own_variance, NEW_STYLE_VARIANCE),
    )
    if own:
        return style
    if not line.like:
        text = (
            f"'{line.style}' has no history and no like style, so it is taken for a typical one, "
            f"'{style.like}'."
        )
        notes.append(Note("warning", text))
    # With a price of its own and no cost, it keeps the like style's margin.
    cost = style.cost * (line.price / style.price if line.price and style.price > 0 else 1)
    if line.cost is None and not np.isnan(cost):
        notes.append(
            Note("assumption", "A new style with no cost on the list takes its like style's margin.")
        )
    return replace(
        style,
        name=line.style,
        row=None,
        skus=("",) * len(made),
        cost=round(cost, 2),
        cost_is_quoted=False,
        arrivals=(),
        in_stores=np.zeros_like(style.in_stores),
        warehouse=np.zeros_like(style.warehouse),
        on_order=np.zeros_like(style.on_order),
    )


def _stores_meant(line: ListedStyle, buying: RangeToBuy) -> Bools:
    names = [store.name for store in buying.stores]
    match, chosen = name_matcher(names), np.zeros(len(names), bool)
    for text in [line.stores] if match(line.stores) >= 0 else re.split(r"\s*[;,|\n]\s*", line.stores):
        if (at := match(text)) >= 0:
            chosen[at] = True
        elif text.casefold() == "all":
            chosen |= buying.weekly_demand.any(axis=(1, 2))
        elif text:
            clusters = {each.name: each.members for each in cluster_stores(buying.market)}
            if text not in clusters:
                raise _problem(line, f"there is no store '{text}'. Use 'all', a cluster, or {listing(names)}")
            chosen |= np.isin(names, clusters[text])
    if not chosen.any():
        raise _problem(line, f"'{line.stores}' names no store. Use 'all', or {listing(names)}")
    return chosen


def _require_each_once(styles: list[StyleToBuy]) -> None:
    seen = set()
    for style in styles:
        if (key := (style.range.name, style.name)) in seen:
            raise InputError(f"The buy list has '{style.name}' twice. Keep one row.")
        seen.add(key)


def _with_overrides(styles: list[StyleToBuy], terms: BuyTerms, notes: list[Note]) -> list[StyleToBuy]:
    by_name, idle = {(style.range.name, style.name): style for style in styles}, []
    homes = {style.name: style.range.name for style in styles}
    for cell in terms.overrides:
        key = cell.range or homes.get(cell.style, ""), cell.style
        style = by_name.get(key)
        if style is None or cell.size not in style.range.market.sizes:
            idle.append(f"{cell.style} {cell.size}")
            continue
        fixed, size = style.fixed.copy(), style.range.market.sizes.index(cell.size)
        if cell.units and not style.made[size]:
            raise InputError(f"'{cell.style}' does not come in size '{cell.size}'. Set that size to 0.")
        fixed[size] = cell.units
        by_name[key] = replace(style, fixed=fixed)
    if idle:
        notes.append(Note("warning", f"Your units for {listing(idle, 3)} are not in this buy, and are idle."))
    return list(by_name.values())


def _with_money(styles: list[StyleToBuy], terms: BuyTerms, notes: list[Note]) -> list[StyleToBuy]:
    """A quantity can be split without a price or a cost, but none can be proposed."""
    kept = [style for style in styles if style.has_money or style.is_forced]
    left = [style for style in styles if not (style.has_money or style.is_forced or style.quantity == 0)]
    uncosted = [style.name for style in kept if np.isnan(style.cost)]
    if uncosted and terms.budget is not None:
        raise InputError(f"There is no cost for {listing(uncosted)}, so no budget can be kept. Give it.")
    if left:
        left.sort(key=lambda style: -style.demand.sum())
        whole_forecast = sum(style.demand.sum() for style in styles)
        share = sum(style.demand.sum() for style in left) / max(whole_forecast, TINY)
        asked_for = [style for style in left if style.is_listed]
        found = f"no price or no cost for {listing((style.name for style in asked_for or left), 3)}"
        if asked_for or not kept:
            raise InputError(
                f"There is {found}, so no quantity can be proposed. Give prices and costs, or a "
                "markup, or a list with quantities."
            )
        text = (
            f"There is {found}, with {share:.0%} of the forecast. They are not bought: give their "
            "prices and costs, or a markup."
        )
        notes.append(Note("warning" if share >= UNPRICED_SHARE_TO_WARN_OF else "assumption", text))
    if unvalued := [style.name for style in kept if not style.has_money]:
        text = f"There is no price or no cost for {listing(unvalued, 3)}, so the money leaves them out."
        notes.append(Note("warning", text))
    return kept


def _problem(line: ListedStyle, problem: str) -> InputError:
    return InputError(f"The buy list, '{line.style}': {problem}.")
