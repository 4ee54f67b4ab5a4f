"""A synthetic history's shoppers: all stores' picks for a period are drawn at once, then served in turn."""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.choice import NO_SIZE, Shoppers
from stylesize.simulation.kernels import sell_to_picks


@dataclass(frozen=True, eq=False)
class Crowd:
    """Who comes to each store: `attraction` is stores by styles, `type_shares` stores by shopper types."""

    shoppers: Shoppers
    attraction: Floats
    type_shares: Floats


@dataclass(frozen=True, eq=False)
class PeriodSales:
    """What each store, style and size sold, and the share of the time that it was in stock."""

    sold: Ints
    in_stock_share: Floats


def sell_to(crowd: Crowd, stock: Ints, visitors: Ints, rng: np.random.Generator) -> PeriodSales:
    """Send each store's visitors past its stock (stores by styles by sizes)."""
    (stores, styles, sizes), types = stock.shape, crowd.shoppers
    # Thinning: a style is picked as if it suited every size as well as its best, and may then be passed over.
    best_effect = np.maximum(types.size_effects.max(axis=1), 1)
    attraction = crowd.attraction * best_effect
    no_purchase = 1 / (1 + attraction.sum(axis=1))
    home = np.repeat(np.arange(stores), rng.binomial(visitors, 1 - no_purchase))
    arrival = np.sort(home + rng.random(home.size)) - home
    shopper = np.repeat(np.arange(home.size), rng.geometric(no_purchase[home]))  # once for each of her picks
    store, kind = home[shopper], _pick(crowd.type_shares, home, rng)[shopper]
    style = _pick(attraction, store, rng)
    suits, draw = types.size_effects[style, kind] / best_effect[style], rng.random(store.size)
    first = np.where(draw < suits, types.first[style, kind], NO_SIZE)
    second = np.where(draw < suits * types.beta[kind], types.second[style, kind], NO_SIZE)
    best, next_best = (
        np.where(size == NO_SIZE, stock.size, (store * styles + style) * sizes + size)
        for size in (first, second)
    )
    left = np.append(stock, 0.0)
    last_sale = sell_to_picks(left, shopper, best, next_best, arrival[shopper])
    in_stock_share = np.where(left > 0, 1.0, last_sale)[:-1].reshape(stock.shape)
    return PeriodSales(stock - left[:-1].reshape(stock.shape).astype(np.int64), in_stock_share)


def _pick(weights: Floats, rows: Ints, rng: np.random.Generator) -> Ints:
    """For each of `rows`, a column drawn in proportion to that row's weights."""
    edges = np.append(0, weights.cumsum())
    width = weights.shape[1]
    low, high = edges[rows * width], edges[(rows + 1) * width]
    found = np.searchsorted(edges, low + rng.random(rows.size) * (high - low), side="right") - 1
    return np.clip(found - rows * width, 0, width - 1)
