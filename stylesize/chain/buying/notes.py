"""What a planner should know before sending a buy."""

from collections.abc import Iterator, Sequence

import numpy as np

from stylesize.chain.buying.evidence import BoughtStyle
from stylesize.chain.buying.ranges import RangeToBuy
from stylesize.chain.buying.styles import StyleToBuy
from stylesize.chain.buying.terms import BuyTerms
from stylesize.messages import Note, listing
from stylesize.sizes.codes import stray_numbers


def notes_on(
    ranges: Sequence[RangeToBuy],
    considered: Sequence[StyleToBuy],
    bought: Sequence[BoughtStyle],
    terms: BuyTerms,
) -> Iterator[Note]:
    units = sum(int(each.order.sum()) for each in bought)
    continuing = [style for style in considered if style.row is not None]
    if not units:
        yield Note("warning", f"Nothing is worth ordering: {_why_nothing(considered, terms)}.")
    if any(not style.range.net_of_stock for style in continuing):
        yield Note("assumption", "Stock is not counted: the order is for empty shelves.")
    elif any(not style.range.knows_stock for style in continuing):
        yield Note(
            "warning",
            "No stock count is known, so the order is for empty shelves. Give the stock that you "
            "own, and it is taken off.",
        )
    elif continuing and all(each.warehouse is None for each in ranges):
        yield Note("assumption", "The stores' stock is taken off the order. No warehouse stock was given.")
    if any(not each.market.stores for each in ranges):
        yield Note("assumption", "The model lists no stores, so the chain is taken to be one store.")
    if any(style.range.market.spread is None for style in continuing):
        yield Note(
            "warning",
            "This buy is for the history's average week, with no forecast: every style sells in every store, "
            "stopped ones too, and the ranges leave out forecast error. It can be many times too large.",
        )
    if uncosted := [
        each.style.name for each in bought if each.order.any() and _cost_is_supplied(each.style, terms)
    ]:
        yield Note(
            "assumption",
            f"The sales files have no cost for {listing(uncosted, 3)}. Theirs is from your markup "
            "or price list: check it before sending.",
        )
    yield from _on_codes(ranges, bought)


def _on_codes(ranges: Sequence[RangeToBuy], bought: Sequence[BoughtStyle]) -> Iterator[Note]:
    for each in ranges:
        market, orders = each.market, [style.order for style in bought if style.style.range is each]
        for k in stray_numbers(market.sizes, market.lanes, market.made):
            if units := sum(int(order[k]) for order in orders):
                yield Note(
                    "warning",
                    f"{market.name}: {units:,} units are in size '{market.sizes[k]}', which is probably "
                    "a code. Correct the size on the Data page, or order those lines by SKU.",
                )


def _cost_is_supplied(style: StyleToBuy, terms: BuyTerms) -> bool:
    fitted, is_listed = (
        style.range.fitted,
        any(line.style == style.name and line.cost is not None for line in terms.listed),
    )
    in_files = style.row is None or style.row >= len(fitted.styles) or not np.isnan(fitted.cost[style.row])
    return not (in_files or is_listed or np.isnan(style.cost))


def _why_nothing(considered: Sequence[StyleToBuy], terms: BuyTerms) -> str:
    demand = sum(
        style.demand.sum() + style.demand_waiting.sum() for style in considered if not style.is_being_cleared
    )
    if not demand and any(style.is_being_cleared for style in considered):
        return "all that still sells is being cleared"
    if not demand:
        return "no style is expected to sell"
    if sum(style.stock.sum() for style in considered) > demand:
        return "the stock that you own covers the forecast"
    if terms.budget is not None or terms.least_sell_through or terms.style_minimum or terms.step > 1:
        return "no style pays within these terms"
    return "no unit is likely enough to sell to pay for itself"
