"""What a new style borrows from a like one: its level, stores, sizes and fit, but not its curve."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stylesize.arrays import Bools, Floats
from stylesize.chain.buying.ranges import RangeToBuy, size_curves
from stylesize.model import Market
from stylesize.tolerances import ROUNDING, TINY, UNDERFLOW


def suggested_likes(
    markets: Sequence[Market], name: str, price: float | None = None, most: int = 3
) -> list[str]:
    """Styles that share most of the name's words, then those nearest in price, then the best sellers."""
    wanted, ranked = _words(name), []
    for market in markets:
        popularity = market.attraction * market.weekly_visitors
        for style, own_price, sells in zip(market.styles, market.price, popularity, strict=True):
            ranked.append((-len(wanted & _words(style)), _price_gap(own_price, price), -sells, style))
    return [style for *_, style in sorted(ranked)[:most]]


def typical_style(buying: RangeToBuy) -> int:
    """The row of the live style nearest the average seller, among those in the most usual run of sizes."""
    total = buying.weekly_demand.sum(axis=(0, 2))
    runs = [made.tobytes() for made in buying.market.made]
    demand_by_run: Counter[bytes] = Counter()
    for run, units in zip(runs, total, strict=True):
        demand_by_run[run] += units
    usual = demand_by_run.most_common(1)[0][0]
    is_live = total > 0 if total.any() else np.ones(len(total), bool)
    rows = np.flatnonzero([run == usual for run in runs] & is_live)
    return int(rows[np.abs(total[rows] - total[rows].mean()).argmin()])


def borrowed_demand(buying: RangeToBuy, like: int, made: Bools, stores: Bools | None) -> Floats:
    """A week's demand by store and size. Named `stores` share the like style's rate by their own size."""
    market = buying.market
    units_per_shopper = size_curves(market, like, market.made[like]).sum(axis=1)
    shoppers = _when_selling(buying, like) / np.maximum(units_per_shopper, TINY)
    if stores is not None or not shoppers.any():
        size = store_sizes(buying)
        # A like style that never sold still lends its sizes and stores, to split a given quantity by.
        rate = shoppers.sum() / max(size[shoppers > 0].sum(), TINY) or ROUNDING
        if stores is not None:
            usual_size = np.median(size[size > 0])
            size = np.where(stores, np.where(size > 0, size, usual_size), 0.0)
        shoppers = rate * size
    demand = shoppers[:, None] * size_curves(market, like, made)
    if stores is not None:
        return demand
    # Where the like style happens to sell is no good evidence for moving the chain off the range's curve.
    curve, by_size = size_curves(replace(market, stores=()), like, made)[0], demand.sum(axis=0)
    on_the_curve = by_size.sum() * curve / max(curve.sum(), UNDERFLOW)
    return demand * on_the_curve / np.maximum(by_size, UNDERFLOW)


def toward_the_average(buying: RangeToBuy, like: int) -> float:
    """What multiplies a like style's rate, for the geometric mean of it and the average style's.

    A copy of a best seller tends to sell less than it, and a copy of a dud more.
    """
    totals, own = buying.weekly_demand.sum(axis=(0, 2)), _when_selling(buying, like).sum()
    return float(np.sqrt(totals[totals > 0].mean() / own)) if own and totals.any() else 1.0


def store_sizes(buying: RangeToBuy) -> Floats:
    """Like for like where the forecast knows it, and 0 for a store that has closed."""
    demand = buying.weekly_demand.sum(axis=(1, 2))
    if buying.fitted.forecast is not None:
        demand = np.where(demand > 0, buying.from_forecast(buying.fitted.forecast.store_weight), 0.0)
    return demand if demand.any() else np.ones(len(demand))


def _when_selling(buying: RangeToBuy, row: int) -> Floats:
    """A week's units by store. A style that has stopped counts at the rate it would have if revived."""
    ahead, forecast = buying.weekly_demand[:, row].sum(axis=1), buying.fitted.forecast
    if forecast is None or ahead.any():
        return ahead
    return buying.from_forecast(np.where(forecast.closed[:, None], 0.0, forecast.rate))[:, row]


def _price_gap(own_price: float, wanted: float | None) -> float:
    """To a tenth, so that sales decide among styles of about one price. An unknown price is far off."""
    if not wanted:
        return 0.0
    return round(abs(own_price / wanted - 1), 1) if own_price > 0 else 1.0


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.casefold()))
