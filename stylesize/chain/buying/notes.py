"""What a planner should know before sending a buy."""

from collections.abc import Iterator, Sequence

import numpy as np

from stylesize.arrays import Ints
from stylesize.chain.buying.evidence import BoughtStyle
from stylesize.chain.buying.ranges import RangeToBuy
from stylesize.chain.buying.styles import StyleToBuy
from stylesize.chain.buying.supplier_minimums import Supplier, suppliers_with_minimums
from stylesize.chain.buying.terms import BuyTerms
from stylesize.messages import Note, listing
from stylesize.sizes.codes import stray_numbers


def notes_on(
    ranges: Sequence[RangeToBuy],
    considered: Sequence[StyleToBuy],
    bought: Sequence[BoughtStyle],
    terms: BuyTerms,
) -> Iterator[Note]:
    """On what the order assumes of stock, the forecast, costs, sizes and product facts."""
    units = sum(each.units for each in bought)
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
            "stopped ones too, and the likely ranges leave out forecast error. It can be many times too "
            "large.",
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
    yield from _on_facts([each for each in bought if each.order.any()], terms)


def on_supplier_minimums(
    styles: Sequence[StyleToBuy],
    orders: Sequence[Ints],
    unbound: Sequence[Ints],
    terms: BuyTerms,
    currency: str | None,
) -> tuple[set[str], list[Note]]:
    """The suppliers whose order was raised, and what became of each. `unbound` ignores their minimums."""

    def total(supplier: Supplier, units: Sequence[Ints]) -> float:
        return sum(weight * int(units[n].sum()) for n, weight in supplier.styles.items())

    def amount(supplier: Supplier, value: float) -> str:
        if supplier.minimum.is_money:
            return f"{value:,.2f} {currency or 'at cost'}"
        return f"{value:,.0f} unit{'' if value == 1 else 's'}"

    raised, notes = set(), []
    for supplier in suppliers_with_minimums(styles, terms):
        ordered, wanted = total(supplier, orders), total(supplier, unbound)
        subject = f"{supplier.name} has a minimum of {amount(supplier, supplier.minimum.least)}"
        if supplier.is_short(ordered):
            text = (
                f"{subject}, and this order is short of it, at {amount(supplier, ordered)}: nothing can be "
                "added to your quantities within the terms. Raise them, or agree it with the supplier."
            )
            notes.append(Note("warning", text))
        elif wanted and not ordered:
            text = (
                f"{subject}, and is left out. We would order {amount(supplier, wanted)} without it, and "
                "reaching it would earn less or break another term."
            )
            notes.append(Note("warning", text))
        elif ordered and wanted < supplier.least:
            raised.add(supplier.name)
            change = f"from {amount(supplier, wanted)} to {amount(supplier, ordered)}"
            text = f"{subject}, so its order is raised {change}."
            notes.append(Note("assumption", text))
    return raised, notes


def _on_facts(ordered: Sequence[BoughtStyle], terms: BuyTerms) -> Iterator[Note]:
    unknown = [each.style.name for each in ordered if each.style.facts.lead_weeks is None]
    if 0 < len(unknown) < len(ordered) and "lead_weeks" not in terms.overridden_facts:
        text = f"There is no lead time for {listing(unknown, 3)}, so {terms.lead_weeks:g} weeks stand in."
        yield Note("assumption" if terms.lead_weeks else "warning", text)
    if uncoded := [
        each.style.name for each in ordered if each.style.row is None and not any(each.style.skus)
    ]:
        text = (
            f"There are no SKUs yet for {listing(uncoded, 3)}, so the order asks for them. To make them, "
            "give a SKU pattern such as {style}-{size}."
        )
        yield Note("assumption", text)


def _on_codes(ranges: Sequence[RangeToBuy], bought: Sequence[BoughtStyle]) -> Iterator[Note]:
    for each in ranges:
        market, orders = each.market, [style.order for style in bought if style.style.range.name == each.name]
        for k in stray_numbers(market.sizes, market.lanes, market.made):
            if units := sum(int(order[k]) for order in orders):
                yield Note(
                    "warning",
                    f"{market.name}: {units:,} units are in size '{market.sizes[k]}', which is probably "
                    "a code. Correct the size on the Data page, or order those lines by SKU.",
                )


def _cost_is_supplied(style: StyleToBuy, terms: BuyTerms) -> bool:
    fitted = style.range.fitted
    is_listed = any(line.style == style.name and line.cost is not None for line in terms.listed)
    in_files = style.row is None or style.row >= len(fitted.styles) or not np.isnan(fitted.cost[style.row])
    return not (in_files or is_listed or np.isnan(style.cost))


def _why_nothing(considered: Sequence[StyleToBuy], terms: BuyTerms) -> str:
    to_reorder = [style for style in considered if not style.is_being_cleared]
    demand = sum(style.demand.sum() + style.lead_time_demand.sum() for style in to_reorder)
    if not demand and any(style.is_being_cleared for style in considered):
        return "all that still sells is being cleared"
    if not demand:
        return "no style is expected to sell"
    if sum(style.stock.sum() for style in considered) > demand:
        return "the stock that you own covers the forecast"
    own = [terms.for_style(style.facts) for style in considered]
    has_limits = terms.budget is not None or terms.least_sell_through > 0
    has_minimums_or_packs = any(each.minimum or each.step > 1 for each in own)
    if has_limits or has_minimums_or_packs or suppliers_with_minimums(considered, terms):
        return "no style pays within these terms"
    return "no unit is likely enough to sell to pay for itself"
