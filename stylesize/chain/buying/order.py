"""From size ranges and terms to a buy."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Ints
from stylesize.chain.buying import evidence
from stylesize.chain.buying.budget import point_profits
from stylesize.chain.buying.choosing_styles import styles_to_buy
from stylesize.chain.buying.evidence import BoughtStyle
from stylesize.chain.buying.expected_sales import StyleSales
from stylesize.chain.buying.notes import notes_on, on_supplier_minimums
from stylesize.chain.buying.profit_curves import ProfitCurve, profit_curve_of
from stylesize.chain.buying.ranges import RangeToBuy
from stylesize.chain.buying.results import Buy, BuyTotals, TermCost
from stylesize.chain.buying.risk import likely, seasons_of
from stylesize.chain.buying.shipments import first_shipment
from stylesize.chain.buying.styles import FREE, StyleToBuy
from stylesize.chain.buying.supplier_minimums import chosen_points, deepened
from stylesize.chain.buying.terms import BuyTerms
from stylesize.messages import InputError, Note, listing
from stylesize.parallel.tasks import Progress

TRIAL_LEFTOVER_VALUE = 0.5
OWN_UNITS = "units set by you"
_RATIOS, _SUPPLIERS = "fixed size ratios", "minimum per supplier"


def make_buy(
    ranges: Sequence[RangeToBuy],
    terms: BuyTerms,
    *,
    first_day: str | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Buy:
    """One order for all `ranges`, placed on `first_day`.

    The seed moves only the 80% ranges. `progress` may raise, to cancel.
    """
    currency, notes = _currency(ranges), list[Note]()
    styles = styles_to_buy(ranges, terms, notes)
    buyer = _Buyer(progress or (lambda *_: None))
    orders = buyer.orders(styles, terms, "Working out the order")
    without = buyer.orders_without_each_term(styles, terms)
    loose = without[_RATIOS].orders if _RATIOS in without else orders
    unbound = without[_SUPPLIERS].orders if _SUPPLIERS in without else orders
    shown = [
        number
        for number, style in enumerate(styles)
        if orders[number].any() or style.is_listed or style.is_being_cleared or (style.fixed != FREE).any()
    ]
    raised, on_minimums = on_supplier_minimums(styles, orders, unbound, terms, currency)
    seasons = seasons_of([styles[n] for n in shown], [orders[n] for n in shown], terms, seed)
    bought = evidence.in_order_of_attention(
        [
            BoughtStyle(
                styles[n],
                orders[n],
                first_shipment(styles[n], orders[n], terms),
                played,
                terms,
                ratio_cost=buyer.ratio_cost(styles[n], orders[n], loose[n], terms),
                added_for_supplier=int(orders[n].sum() - unbound[n].sum())
                if styles[n].facts.supplier in raised
                else 0,
            )
            for n, played in zip(shown, seasons, strict=True)
        ]
    )
    forecasts = [each.fitted.forecast for each in ranges if each.fitted.forecast]
    largest = max(forecasts, key=lambda forecast: forecast.recent.sold.sum(), default=None)
    profit = buyer.profit(styles, orders, terms) if without else 0.0
    is_pool = terms.stocking == "pooled" and any(len(each.stores) > 1 for each in ranges)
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
        term_costs=tuple(
            TermCost(term, max(buyer.profit(*other, terms) - profit, 0.0)) for term, other in without.items()
        ),
        profit_without_fetching=buyer.profit(styles, orders, replace(terms, stocking="refilled"))
        if is_pool
        else None,
        weeks_lately=max((forecast.recent.weeks for forecast in forecasts), default=None),
        notes=tuple(dict.fromkeys([*notes, *on_minimums, *notes_on(ranges, styles, bought, terms)])),
        sale_weeks_lately=largest.recent.sale_weeks if largest else 0.0,
        counts_lost_sales=any(forecast.knows_stock for forecast in forecasts),
        first_day=first_day,
    )


def cost_of_writing_off(ranges: Sequence[RangeToBuy], terms: BuyTerms) -> tuple[int, float]:
    """If a leftover kept half its cost: the units to order, and how much less the order for `terms` earns."""
    kinder, styles = replace(terms, leftover_value=TRIAL_LEFTOVER_VALUE), styles_to_buy(ranges, terms, [])
    curves = [profit_curve_of(style, kinder) for style in styles]
    for each in (kinder, terms):
        curves = deepened(styles, curves, each, lambda style, depth: profit_curve_of(style, kinder, depth))
    units, lost = 0, 0.0
    points = chosen_points(styles, curves, terms), chosen_points(styles, curves, kinder)
    for style, curve, cautious, deep in zip(styles, curves, *points, strict=True):
        profits = point_profits(style, curve, TRIAL_LEFTOVER_VALUE)
        units, lost = units + int(curve.totals[deep]), lost + profits[deep] - profits[cautious]
    return units, max(float(lost), 0.0)


class _Alternative(NamedTuple):
    styles: Sequence[StyleToBuy]
    orders: Sequence[Ints]


class _Buyer:
    """Keeps curves and expected sales, most of which are the same when one term changes."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._profit_curves: dict[tuple[object, ...], ProfitCurve] = {}
        self._sold: dict[tuple[object, ...], float] = {}

    def orders(self, styles: Sequence[StyleToBuy], terms: BuyTerms, stage: str) -> list[Ints]:
        def curve_to(style: StyleToBuy, depth: int) -> ProfitCurve:
            if (key := (style, terms.for_style(style.facts), depth)) not in self._profit_curves:
                self._profit_curves[key] = profit_curve_of(style, terms, depth)
            return self._profit_curves[key]

        curves = []
        for done, style in enumerate(styles):
            self._progress(done, len(styles), stage)
            curves.append(curve_to(style, 0))
        curves = deepened(styles, curves, terms, curve_to)
        points = chosen_points(styles, curves, terms)
        return [curve.order(point) for curve, point in zip(curves, points, strict=True)]

    def profit(self, styles: Sequence[StyleToBuy], orders: Sequence[Ints], terms: BuyTerms) -> float:
        total = 0.0
        for style, order in zip(styles, orders, strict=True):
            if style.has_money and order.any():
                if (key := (style, order.tobytes(), terms.stocking)) not in self._sold:
                    self._sold[key] = StyleSales(style, terms).units_sold(order)
                gain, loss = style.gain_and_loss(terms.leftover_value)
                total += gain * self._sold[key] - loss * int(order.sum())
        return total

    def ratio_cost(self, style: StyleToBuy, order: Ints, loose: Ints, terms: BuyTerms) -> float:
        """How much more it would earn in `loose` units. NaN without a ratio."""
        if terms.for_style(style.facts).ratio is None or not style.has_money:
            return np.nan
        return max(self.profit([style], [loose], terms) - self.profit([style], [order], terms), 0.0)

    def orders_without_each_term(
        self, styles: Sequence[StyleToBuy], terms: BuyTerms
    ) -> dict[str, _Alternative]:
        """By the name of each term that is in force."""
        free = [
            replace(each, fixed=0 * each.fixed + FREE) if (each.fixed != FREE).any() else each
            for each in styles
        ]
        own = {terms.for_style(style.facts) for style in styles}
        has_minimum = terms.style_minimum > 0 or any(each.minimum for each in own)
        has_cartons = terms.carton_size > 1 or any(each.carton_size > 1 for each in own)
        others = (
            ("budget", terms.budget is not None, replace(terms, budget=None)),
            ("least sell-through", terms.least_sell_through > 0, replace(terms, least_sell_through=0.0)),
            ("minimum per style", has_minimum, terms.overriding("minimum", style_minimum=0)),
            (
                _SUPPLIERS,
                any(style.supplier_minimum for style in styles),
                terms.overriding("supplier_minimum"),
            ),
            ("multiple per size", terms.multiple > 1, replace(terms, multiple=1)),
            ("whole cartons", has_cartons, terms.overriding("case_pack", carton_size=1)),
            (_RATIOS, any(each.ratio for each in own), terms.overriding("size_ratio")),
        )
        without = {
            name: _Alternative(styles, self.orders(styles, other_terms, f"Costing the {name}"))
            for name, in_force, other_terms in others
            if in_force
        }
        if terms.overrides:
            orders = self.orders(free, replace(terms, overrides=()), "Costing the units set by you")
            without[OWN_UNITS] = _Alternative(free, orders)
        return without


def _currency(ranges: Sequence[RangeToBuy]) -> str | None:
    currencies = sorted({each.market.currency for each in ranges if each.market.currency})
    if len(currencies) > 1:
        raise InputError(f"The size ranges are priced in {listing(currencies)}. Buy them one at a time.")
    return next(iter(currencies), None)


def _totals(bought: Sequence[BoughtStyle], considered: Sequence[StyleToBuy], terms: BuyTerms) -> BuyTotals:
    continuing = [style for style in considered if not (style.like or style.is_being_cleared)]
    pace = terms.weeks * sum(evidence.recent_weekly(style).sum() for style in continuing)
    nothing = np.zeros(1)
    return BuyTotals(
        units=sum(int(each.order.sum()) for each in bought),
        cost=float(np.nansum([each.cost for each in bought])),
        styles=sum(bool(each.order.any()) for each in bought),
        first_shipment=sum(int(each.shipment.units.sum()) for each in bought),
        added_profit=likely(sum((each.profit for each in bought if each.style.has_money), nothing)),
        units_sold=likely(sum((each.seasons.sold for each in bought), nothing)),
        stock=sum(int(style.stock.sum()) for style in considered),
        forecast=float(sum(style.demand.sum() for style in continuing)),
        recent_pace=float(pace) if continuing and not np.isnan(pace) else None,
    )
