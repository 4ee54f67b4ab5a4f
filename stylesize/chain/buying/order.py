"""From size ranges and terms to a buy."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stylesize.arrays import Ints
from stylesize.chain.buying import evidence
from stylesize.chain.buying.budget import point_profits
from stylesize.chain.buying.buyer import Buyer
from stylesize.chain.buying.choosing_styles import styles_to_buy
from stylesize.chain.buying.constants import TRIAL_LEFTOVER_VALUE
from stylesize.chain.buying.evidence import BoughtStyle
from stylesize.chain.buying.notes import notes_on, on_supplier_minimums
from stylesize.chain.buying.ranges import RangeToBuy
from stylesize.chain.buying.results import Buy, BuyTotals
from stylesize.chain.buying.risk import total_interval
from stylesize.chain.buying.shipments import first_shipment
from stylesize.chain.buying.styles import StyleToBuy
from stylesize.chain.buying.term_costs import (
    SIZE_RATIOS,
    SUPPLIER_MINIMUMS,
    ratio_cost,
    term_costs,
    without_each_term,
)
from stylesize.chain.buying.terms import BuyTerms
from stylesize.messages import InputError, Note, listing
from stylesize.parallel.tasks import Progress


def make_buy(
    ranges: Sequence[RangeToBuy],
    terms: BuyTerms,
    *,
    first_day: str | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Buy:
    """One order for all `ranges`, placed on `first_day`, with its evidence and the cost of each term.

    The seed moves only the 80% prediction intervals. `progress` may raise, to cancel.
    """
    currency, notes = _currency(ranges), list[Note]()
    styles = styles_to_buy(ranges, terms, notes)
    buyer = Buyer(replace(terms, least_sell_through=0.0), progress)  # the target is costed too
    orders = buyer.orders(styles, terms)

    relaxed = without_each_term(buyer, styles, terms)
    loose = relaxed[SIZE_RATIOS].orders if SIZE_RATIOS in relaxed else orders
    unbound = relaxed[SUPPLIER_MINIMUMS].orders if SUPPLIER_MINIMUMS in relaxed else orders
    raised, on_minimums = on_supplier_minimums(styles, orders, unbound, terms, currency)

    shown = [number for number, style in enumerate(styles) if gets_a_line(style, orders[number])]
    seasons = buyer.seasons([styles[number] for number in shown], [orders[number] for number in shown], seed)
    bought = []
    for number, own_seasons in zip(shown, seasons, strict=True):
        style, order = styles[number], orders[number]
        added = int(order.sum() - unbound[number].sum()) if style.facts.supplier in raised else 0
        given_up = ratio_cost(buyer, style, order, loose[number], terms)
        shipment = first_shipment(style, order, terms)
        bought.append(BoughtStyle(style, order, shipment, own_seasons, terms, given_up, added))
    bought = evidence.in_order_of_attention(bought)

    forecasts = [each.fitted.forecast for each in ranges if each.fitted.forecast]
    largest = max(forecasts, key=lambda forecast: forecast.recent.sold.sum(), default=None)
    is_pool = terms.stocking == "pooled" and any(len(each.stores) > 1 for each in ranges)
    refilled_only = Buyer(replace(terms, stocking="refilled"))
    return Buy(
        terms=terms,
        currency=currency,
        totals=_totals(bought, styles, terms),
        by_range={
            each.name: _totals([one for one in bought if one.style.range.name == each.name], own, terms)
            for each in ranges
            if (own := [style for style in styles if style.range.name == each.name])
        },
        lines=evidence.line_table(bought, currency, first_day),
        styles=evidence.style_table(bought, first_day),
        shipments=evidence.shipment_table(bought),
        packs=evidence.pack_table(bought),
        term_costs=term_costs(buyer, styles, orders, relaxed),
        profit_without_fetching=refilled_only.profit(styles, orders) if is_pool else None,
        weeks_lately=max((forecast.recent.weeks for forecast in forecasts), default=None),
        notes=tuple(dict.fromkeys([*notes, *on_minimums, *notes_on(ranges, styles, bought, terms)])),
        sale_weeks_lately=largest.recent.sale_weeks if largest else 0.0,
        counts_lost_sales=any(forecast.knows_stock for forecast in forecasts),
        first_day=first_day,
    )


def gets_a_line(style: StyleToBuy, order: Ints) -> bool:
    """A style that is not ordered is still shown if the planner would look for it."""
    return bool(order.any()) or style.is_listed or style.is_being_cleared or style.has_fixed_sizes


def cost_of_writing_off(ranges: Sequence[RangeToBuy], terms: BuyTerms) -> tuple[int, float]:
    """If a leftover kept half its cost: the units to order, and how much less the order for `terms` earns."""
    with_salvage = replace(terms, leftover_value=TRIAL_LEFTOVER_VALUE)
    styles, buyer = styles_to_buy(ranges, terms, []), Buyer(with_salvage)

    def units_and_profit(bought_on: BuyTerms) -> tuple[int, float]:
        units, profit = 0, 0.0
        for style, (curve, point) in zip(styles, buyer.chosen(styles, bought_on), strict=True):
            units += int(curve.totals[point])
            profit += float(point_profits(style, curve, TRIAL_LEFTOVER_VALUE)[point])
        return units, profit

    (units, profit), (_, cautious_profit) = units_and_profit(with_salvage), units_and_profit(terms)
    return units, max(profit - cautious_profit, 0.0)


def _currency(ranges: Sequence[RangeToBuy]) -> str | None:
    currencies = sorted({each.market.currency for each in ranges if each.market.currency})
    if len(currencies) > 1:
        raise InputError(f"The size ranges are priced in {listing(currencies)}. Buy them one at a time.")
    return next(iter(currencies), None)


def _totals(bought: Sequence[BoughtStyle], considered: Sequence[StyleToBuy], terms: BuyTerms) -> BuyTotals:
    continuing = [style for style in considered if not (style.like or style.is_being_cleared)]
    at_rate_of_sale = terms.weeks * sum(style.rate_of_sale.sum() for style in continuing)
    return BuyTotals(
        units=sum(each.units for each in bought),
        cost=float(np.nansum([each.cost for each in bought])),
        styles=sum(each.units > 0 for each in bought),
        first_shipment=sum(int(each.shipment.units.sum()) for each in bought),
        added_profit=total_interval(each.profit for each in bought if each.style.has_money),
        units_sold=total_interval(each.seasons.sold for each in bought),
        stock=sum(int(style.stock.sum()) for style in considered),
        forecast=float(sum(style.demand.sum() for style in continuing)),
        recent_pace=float(at_rate_of_sale) if continuing and not np.isnan(at_rate_of_sale) else None,
    )
