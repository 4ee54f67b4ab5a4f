"""Seasons of selling from a given shelf, with stock-out substitution: the process behind Equation (12)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import pdtr

from stylesize.arrays import Floats, Ints, content_digest
from stylesize.choice import NO_SIZE, Shoppers, shoppers_of
from stylesize.messages import InputError
from stylesize.model import Market
from stylesize.simulation import kernels

DESTINATIONS = ("own size", "size up", "size down", "another style", "lost")
_SHOPPERS_PER_RUN = 700_000
_CELLS_PER_RUN = 6_000_000
_FEWEST_SEASONS, _MOST_SEASONS = 30, 40_000
_WAVES, _CLOSING_WAVES = 40, 4
_CROWD_FOR_WAVES = 100_000


@dataclass(frozen=True, eq=False)
class Sales:
    """What a shelf sells in an average season. Arrays are styles by sizes unless said.

    A shopper is a visitor who would buy if every style came in her size and was in stock. `wanted` and `lost`
    count shoppers under the style and label they wanted first; `shoppers` is their own size by DESTINATIONS.
    `sellout_chance` is the chance that a cell's last unit sells. Two results with the same `crowd` met the
    same shoppers, season by season. `one_more`, if asked for, is the revenue that one more unit in a cell
    adds to the whole shelf's; a very large crowd has none.
    """

    sold: Floats
    sold_to_neighbours: Floats
    sellout_chance: Floats
    wanted: Floats
    lost: Floats
    shoppers: Floats
    season_revenue: Floats
    season_cost_of_sales: Floats
    crowd: str
    one_more: Floats | None


def simulate(
    market: Market,
    shelf: ArrayLike,
    visitors: float,
    *,
    seed: int = 0,
    seasons: int | None = None,
    stream: int = 0,
    marginals: bool = False,
) -> Sales:
    """Sell `shelf` to Poisson arrivals, with no restocking. Each `stream` of a seed is an independent draw.

    The shoppers do not depend on the shelf, on β, on prices or on which sizes are made.
    """
    stock = _checked_shelf(market, shelf)
    seasons = default_seasons(market, visitors) if seasons is None else seasons
    if not 0 <= visitors < math.inf or seasons < 2 or seed < 0:
        raise InputError("A simulation needs visitors and a seed of 0 or more, and at least 2 seasons.")
    shoppers = shoppers_of(market)
    floor, rng = _floor(market, shoppers, stock), np.random.default_rng([seed, stream])
    crowd = expected_shoppers(market, visitors)
    if in_waves := crowd > max(_CROWD_FOR_WAVES, 4 * _WAVES * shoppers.first.size):
        picks = crowd * np.outer(market.attraction / market.attraction.sum(), shoppers.weight)
        tally = _played_in_waves(floor, picks, seasons, rng)
    else:
        tally = _played_one_by_one(floor, crowd, seasons, rng, marginals)
    return _averaged(
        market, shoppers, stock, tally, content_digest(seed, stream, seasons), marginals and not in_waves
    )


def expected_shoppers(market: Market, visitors: float) -> float:
    """Visitors who would buy if everything were in stock."""
    total = float(market.attraction.sum())
    return visitors * total / (1 + total)


def default_seasons(market: Market, visitors: float) -> int:
    """About the same work for every market: many seasons when they are small, few when they are large."""
    affordable = min(
        _SHOPPERS_PER_RUN / max(expected_shoppers(market, visitors), 1), _CELLS_PER_RUN / market.made.size
    )
    return int(np.clip(affordable, _FEWEST_SEASONS, _MOST_SEASONS))


def _checked_shelf(market: Market, shelf: ArrayLike) -> Floats:
    stock = np.asarray(shelf, dtype=float)
    if stock.shape != market.shape:
        raise InputError(f"The shelf is {stock.shape}; give styles by sizes, {market.shape}.")
    if not (np.isfinite(stock) & (stock >= 0) & (stock == np.floor(stock))).all():
        raise InputError("The shelf must hold whole numbers of 0 or more.")
    return stock


def _played_one_by_one(
    floor: kernels.Floor, crowd: float, seasons: int, rng: np.random.Generator, marginals: bool
) -> kernels.Tally:
    keys, crowds = rng.integers(2**63, size=seasons), _poisson_quantiles(crowd, rng.random(seasons))
    trail = np.empty(marginals * kernels.TRAIL_PER_SHOPPER * (crowds.max() + 1), dtype=np.int32)
    tally = _blank_tally(floor, seasons)
    kernels.sell_one_by_one(floor, crowds, keys, tally, trail)
    return tally


def _played_in_waves(
    floor: kernels.Floor, picks: Floats, seasons: int, rng: np.random.Generator
) -> kernels.Tally:
    tally = _blank_tally(floor, seasons)
    for season in range(seasons):
        kernels.sell_in_waves(floor, _waves(picks, rng), tally, season)
    return tally


def _blank_tally(floor: kernels.Floor, seasons: int) -> kernels.Tally:
    sold, to_neighbours, sellouts, one_more = np.zeros((4, len(floor.shelf)))
    went = np.zeros((*floor.first.shape, len(DESTINATIONS)))
    return kernels.Tally(sold, to_neighbours, sellouts, one_more, went, takings=np.zeros((seasons, 2)))


def _poisson_quantiles(mean: float, chances: Floats) -> Ints:
    """Drawn by inversion, so that a busy season stays busy when the traffic or the range changes."""
    reach = 8 * math.sqrt(mean) + 12
    counts = np.arange(int(max(0, mean - reach)), int(mean + reach))
    return counts[np.minimum(np.searchsorted(pdtr(counts, mean), chances), len(counts) - 1)]


def _waves(picks: Floats, rng: np.random.Generator) -> Floats:
    """Shorter and shorter steps, as a well-stocked shelf sells out at the very end."""
    lengths = -np.diff(np.linspace(1, 0, _WAVES + 1) ** 2)
    lengths = np.append(lengths, np.zeros(_CLOSING_WAVES))
    return rng.poisson(lengths[:, None, None] * picks).astype(float)


def _floor(market: Market, shoppers: Shoppers, stock: Floats) -> kernels.Floor:
    styles, sizes = market.shape
    first, second = (
        np.where(labels == NO_SIZE, styles * sizes, np.arange(styles)[:, None] * sizes + labels)
        for labels in (shoppers.first, shoppers.second)
    )
    return kernels.Floor(
        shelf=np.append(stock, 0.0),
        money=np.pad(np.repeat([market.price, market.cost], sizes, axis=1), ((0, 0), (0, 1))),
        types=_lottery(shoppers.weight),
        styles=_lottery(market.attraction),
        attraction=market.attraction,
        buying_chance=expected_shoppers(market, 1.0),
        beta=shoppers.beta,
        stepped_to=np.where(shoppers.direction > 0, kernels.SIZE_UP, kernels.SIZE_DOWN),
        first=np.ascontiguousarray(first),
        second=np.ascontiguousarray(second),
    )


def _lottery(weights: Floats) -> kernels.Lottery:
    cumulative = np.cumsum(weights if weights.any() else weights + 1)
    cumulative /= cumulative[-1]
    slices = np.arange(1 << kernels.GUIDE_BITS) / (1 << kernels.GUIDE_BITS)
    return kernels.Lottery(cumulative, np.searchsorted(cumulative, slices, side="right"))


def _averaged(
    market: Market, shoppers: Shoppers, stock: Floats, tally: kernels.Tally, crowd: str, marginals: bool
) -> Sales:
    seasons, (styles, sizes) = len(tally.takings), market.shape
    sold, to_neighbours, sellouts, one_more = (
        sums[:-1].reshape(market.shape) / seasons
        for sums in (tally.sold, tally.sold_to_neighbours, tally.sellouts, tally.one_more)
    )
    went = tally.went.reshape(styles, -1, sizes, len(DESTINATIONS)).sum(axis=1) / seasons
    return Sales(
        sold=sold,
        sold_to_neighbours=to_neighbours,
        sellout_chance=sellouts * (stock > 0),
        wanted=_by_label(market, shoppers, went.sum(axis=2)),
        lost=_by_label(market, shoppers, went[:, :, kernels.LOST]),
        shoppers=went.sum(axis=0),
        season_revenue=tally.takings[:, 0],
        season_cost_of_sales=tally.takings[:, 1],
        crowd=crowd,
        one_more=one_more if marginals else None,
    )


def _by_label(market: Market, shoppers: Shoppers, by_own_size: Floats) -> Floats:
    """Shoppers whom a style that runs small or large has no label for stay under their own size."""
    styles, sizes = market.shape
    first = shoppers.first[:, :sizes]
    cells = np.arange(styles)[:, None] * sizes + np.where(first == NO_SIZE, np.arange(sizes), first)
    return np.bincount(cells.ravel(), by_own_size.ravel(), styles * sizes).astype(float).reshape(market.shape)
