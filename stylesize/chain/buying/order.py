"""From size ranges and terms to a buy."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from stylesize.arrays import Ints
from stylesize.chain.buying import evidence
from stylesize.chain.buying.budget import chosen_points, point_profits
from stylesize.chain.buying.choosing_styles import styles_to_buy
from stylesize.chain.buying.evidence import BoughtStyle
from stylesize.chain.buying.expected_sales import StyleSales
from stylesize.chain.buying.notes import notes_on
from stylesize.chain.buying.profit_curves import ProfitCurve, profit_curve_of
from stylesize.chain.buying.ranges import RangeToBuy
from stylesize.chain.buying.results import Buy, BuyTotals, TermCost
from stylesize.chain.buying.risk import likely, seasons_of
from stylesize.chain.buying.shipments import first_shipment
from stylesize.chain.buying.styles import FREE, StyleToBuy
from stylesize.chain.buying.terms import BuyTerms
from stylesize.messages import InputError, Note, listing
from stylesize.parallel.tasks import Progress

TRIAL_LEFTOVER_VALUE = 0.5


def make_buy(
    ranges: Sequence[RangeToBuy], terms: BuyTerms, *, seed: int = 0, progress: Progress | None = None
) -> Buy:
    """One order for all `ranges`. The seed moves only the 80% ranges. `progress` may raise, to cancel."""
    currency, notes = _currency(ranges), list[Note]()
    styles = styles_to_buy(ranges, terms, notes)
    buyer = _Buyer(progress or (lambda *_: None))
    orders = buyer.orders(styles, terms, "Working out the order")
    shown = [
        number
        for number, style in enumerate(styles)
        if orders[number].any() or style.is_listed or style.is_being_cleared or (style.fixed != FREE).any()
    ]
    seasons = seasons_of([styles[n] for n in shown], [orders[n] for n in shown], terms, seed)
    bought = evidence.in_order_of_attention(
        [
            BoughtStyle(styles[n], orders[n], first_shipment(styles[n], orders[n], terms), played, terms)
            for n, played in zip(shown, seasons, strict=True)
        ]
    )
    forecasts = [each.fitted.forecast for each in ranges if each.fitted.forecast]
    largest = max(forecasts, key=lambda forecast: forecast.recent.sold.sum(), default=None)
    is_pool = terms.stocking == "pooled" and any(len(each.stores) > 1 for each in ranges)
    return Buy(
        terms=terms,
        currency=currency,
        totals=_totals(bought, styles, terms),
        by_range={
            each.name: _totals([one for one in bought if one.style.range is each], own, terms)
            for each in ranges
            if (own := [style for style in styles if style.range is each])
        },
        lines=evidence.line_table(bought, currency),
        styles=evidence.style_table(bought),
        shipments=evidence.shipment_table(bought),
        packs=evidence.pack_table(bought),
        term_costs=tuple(buyer.term_costs(styles, terms, orders)),
        profit_without_fetching=buyer.profit(styles, orders, replace(terms, stocking="refilled"))
        if is_pool
        else None,
        weeks_lately=max((forecast.recent.weeks for forecast in forecasts), default=None),
        notes=tuple(dict.fromkeys([*notes, *notes_on(ranges, styles, bought, terms)])),
        sale_weeks_lately=largest.recent.sale_weeks if largest else 0.0,
        counts_lost_sales=any(forecast.knows_stock for forecast in forecasts),
    )


def cost_of_writing_off(ranges: Sequence[RangeToBuy], terms: BuyTerms) -> tuple[int, float]:
    """If a leftover kept half its cost: the units to order, and how much less the order for `terms` earns."""
    kinder, styles = replace(terms, leftover_value=TRIAL_LEFTOVER_VALUE), styles_to_buy(ranges, terms, [])
    curves = [profit_curve_of(style, kinder) for style in styles]
    units, lost = 0, 0.0
    points = chosen_points(styles, curves, terms), chosen_points(styles, curves, kinder)
    for style, curve, cautious, deep in zip(styles, curves, *points, strict=True):
        profits = point_profits(style, curve, TRIAL_LEFTOVER_VALUE)
        units, lost = units + int(curve.totals[deep]), lost + profits[deep] - profits[cautious]
    return units, max(float(lost), 0.0)


class _Buyer:
    """Keeps curves and expected sales, most of which are the same when one term changes."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._profit_curves: dict[tuple[object, ...], ProfitCurve] = {}
        self._sold: dict[tuple[object, ...], float] = {}

    def orders(self, styles: Sequence[StyleToBuy], terms: BuyTerms, stage: str) -> list[Ints]:
        curves, shape = [], (terms.leftover_value, terms.style_minimum, terms.multiple, terms.carton_size)
        for done, style in enumerate(styles):
            self._progress(done, len(styles), stage)
            if (style, shape) not in self._profit_curves:
                self._profit_curves[style, shape] = profit_curve_of(style, terms)
            curves.append(self._profit_curves[style, shape])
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

    def term_costs(
        self, styles: Sequence[StyleToBuy], terms: BuyTerms, orders: Sequence[Ints]
    ) -> Iterator[TermCost]:
        free = [
            replace(each, fixed=0 * each.fixed + FREE) if (each.fixed != FREE).any() else each
            for each in styles
        ]
        for name, other_styles, other_terms in (
            ("budget", styles, replace(terms, budget=None)),
            ("least sell-through", styles, replace(terms, least_sell_through=0.0)),
            ("minimum per style", styles, replace(terms, style_minimum=0)),
            ("multiple per size", styles, replace(terms, multiple=1)),
            ("whole cartons", styles, replace(terms, carton_size=1)),
            ("units set by you", free, replace(terms, overrides=())),
        ):
            if other_terms != terms:
                other_orders = self.orders(other_styles, other_terms, f"Costing the {name}")
                lost = self.profit(other_styles, other_orders, terms) - self.profit(styles, orders, terms)
                yield TermCost(name, max(lost, 0.0))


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
