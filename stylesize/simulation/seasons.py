"""Seasons of selling from a given shelf, with stock-out substitution: the process behind Equation (12).

This is Monte Carlo simulation with common random numbers: the shoppers depend on the seed and not on the
shelf, so two plans differ by far less noise than either has. With forecast error (the market's `spread`),
each season first draws how far its demand lies from the forecast. Styles that nobody wants are left out.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import pdtr

from stylesize.arrays import Floats, Ints
from stylesize.choice import NO_SIZE, Shoppers, shoppers_of
from stylesize.messages import InputError
from stylesize.model import Market
from stylesize.simulation import kernels
from stylesize.simulation.factors import demand_factors, stratified_seasons
from stylesize.tolerances import UNDERFLOW

DESTINATIONS = ("own size", "size up", "size down", "another style", "lost")
_SHOPPERS_PER_RUN = 700_000
_CELLS_PER_RUN = 6_000_000
_FEWEST_SEASONS, _MOST_SEASONS = 30, 40_000
_WAVES, _CLOSING_WAVES = 40, 4
_CROWD_FOR_WAVES = 100_000
_SHOPPERS_PER_DRAW = 4  # in a wave, for each style and type: with fewer, one by one is as quick
_SLICES_PER_INDEX = 16  # of a sampler's guide; a power of two


@dataclass(frozen=True, eq=False)
class Sales:
    """What a shelf sells in an average season. Arrays are styles by sizes unless said.

    A shopper is a visitor who would buy if every style came in her size and was in stock. `wanted` and `lost`
    count shoppers under the style and label they wanted first; `shoppers` is their own size by DESTINATIONS.
    `sellout_chance` is the probability that a cell's last unit sells. Results with the same `crowd` met the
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
    season_units_sold: Floats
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
    shared_stream: int | None = None,
    marginals: bool = False,
) -> Sales:
    """Sell `shelf` to Poisson arrivals, with no restocking. Each `stream` of a seed is an independent draw.

    The shoppers do not depend on the shelf, on β, on prices or on which sizes are made. The stores of a
    chain each have a `stream`, and one `shared_stream` that draws the forecast error they have in common.
    """
    (sales,) = simulate_each(
        market,
        [shelf],
        visitors,
        seed=seed,
        seasons=seasons,
        stream=stream,
        shared_stream=shared_stream,
        marginals=marginals,
    )
    return sales


def simulate_each(
    market: Market,
    shelves: Sequence[ArrayLike],
    visitors: float,
    *,
    seed: int = 0,
    seasons: int | None = None,
    stream: int = 0,
    shared_stream: int | None = None,
    marginals: bool = False,
) -> list[Sales]:
    """What `simulate` gives for each shelf. Drawing the shoppers is most of the work, and is done once."""
    stocks = np.reshape([_checked_shelf(market, shelf) for shelf in shelves], (-1, *market.shape))
    seasons = default_seasons(market, visitors) if seasons is None else seasons
    if not 0 <= visitors < math.inf or seasons < 2 or seed < 0:
        raise InputError("A simulation needs visitors and a seed of 0 or more, and at least 2 seasons.")
    rows = np.flatnonzero(market.attraction) if market.attraction.any() else np.arange(1)
    wanted = market if len(rows) == len(market.styles) else market.with_styles(rows)
    factors, shared = None, stream if shared_stream is None else shared_stream
    if market.spread is not None:
        factors = demand_factors(market.spread, rows, seasons, seed=seed, stream=stream, shared_stream=shared)
    shoppers, rng = shoppers_of(wanted), np.random.default_rng([seed, stream])
    floor, crowd = _floor(wanted, shoppers), expected_shoppers(market, visitors)
    by_cell = np.zeros((len(stocks), len(floor.price)))  # the last cell stays empty
    by_cell[:, :-1] = stocks[:, rows].reshape(len(stocks), wanted.made.size)
    tallies = _blank_tallies(floor, len(stocks), seasons)
    in_waves = crowd > max(_CROWD_FOR_WAVES, _SHOPPERS_PER_DRAW * _WAVES * shoppers.first.size)
    if in_waves:
        _play_in_waves(floor, by_cell, visitors, factors, tallies, rng)
    else:
        _play_one_by_one(floor, by_cell, crowd, factors, tallies, rng, marginals)
    name, results = f"{seed} {stream} {seasons} {market.spread is None}", []
    for number, stock in enumerate(stocks):
        tally = kernels.tally_of(tallies, number)
        sales = _averaged(wanted, shoppers, stock[rows], tally, name, marginals and not in_waves)
        results.append(sales if wanted is market else _among_all_styles(sales, rows, market.shape))
    return results


def expected_shoppers(market: Market, visitors: float) -> float:
    """Visitors who would buy if everything were in stock."""
    if market.size_effects is None:
        total = float(market.attraction.sum())
        return visitors * total / (1 + total)
    by_size = market.attraction @ market.size_effects
    return visitors * float(market.size_shares @ (by_size / (1 + by_size)))


def default_seasons(market: Market, visitors: float) -> int:
    """About the same work for every market: many seasons when they are small, few when they are large."""
    affordable = _SHOPPERS_PER_RUN / max(expected_shoppers(market, visitors), 1)
    if market.spread is not None:
        cells = max(int(np.count_nonzero(market.attraction)), 1) * len(market.sizes)
        return stratified_seasons(min(affordable, _CELLS_PER_RUN / cells))
    return int(np.clip(min(affordable, _CELLS_PER_RUN / market.made.size), _FEWEST_SEASONS, _MOST_SEASONS))


def _checked_shelf(market: Market, shelf: ArrayLike) -> Floats:
    stock = np.asarray(shelf, dtype=float)
    if stock.shape != market.shape:
        raise InputError(f"The shelf is {stock.shape}; give styles by sizes, {market.shape}.")
    if not (np.isfinite(stock) & (stock >= 0) & (stock == np.floor(stock))).all():
        raise InputError("The shelf must hold whole numbers of 0 or more.")
    return stock


def _play_one_by_one(
    floor: kernels.Floor,
    shelves: Floats,
    crowd: float,
    factors: Floats | None,
    tallies: kernels.Tally,
    rng: np.random.Generator,
    marginals: bool,
) -> None:
    seasons: int = tallies.revenue.shape[1]
    keys = rng.integers(2**63, size=seasons)
    if factors is None:
        crowds, attractions = _poisson_quantiles(crowd, rng.random(seasons)), np.empty((0, 0))
    else:
        by_style = _first_picks(floor).sum(axis=1)
        crowds = rng.poisson(crowd * (factors * by_style).sum(axis=1) / (by_style.sum() or 1))
        attractions = _season_attractions(floor.attraction, factors)
    trail_length = kernels.TRAIL_PER_SHOPPER * (crowds.max() + 1) if marginals else 0
    trail = np.empty(trail_length, dtype=np.int32)
    kernels.sell_one_by_one(floor, shelves, crowds, keys, attractions, tallies, trail)


def _play_in_waves(
    floor: kernels.Floor,
    shelves: Floats,
    visitors: float,
    factors: Floats | None,
    tallies: kernels.Tally,
    rng: np.random.Generator,
) -> None:
    if factors is None:
        factors = np.ones((tallies.revenue.shape[1], 1))
    usual_picks = visitors * _first_picks(floor)
    for season, attraction in enumerate(_season_attractions(floor.attraction, factors)):
        waves = _waves(usual_picks * factors[season, :, None], rng)
        in_season = floor._replace(attraction=attraction)
        for number, shelf in enumerate(shelves):
            kernels.sell_in_waves(in_season, shelf, waves, kernels.tally_of(tallies, number), season)


def _first_picks(floor: kernels.Floor) -> Floats:
    """The probability that a visitor is of each type and picks each style first. (styles, types)"""
    return floor.attraction[:, None] * floor.size_effects[floor.group].T * floor.arriving


def _season_attractions(attraction: Floats, factors: Floats) -> Floats:
    """They keep their sum and the crowd grows, so that a style's demand is its forecast times its factor."""
    scaled = attraction * factors
    growth = scaled.sum(axis=1) / (attraction.sum() or 1)
    return scaled / np.maximum(growth, UNDERFLOW)[:, None]


def _blank_tallies(floor: kernels.Floor, shelves: int, seasons: int) -> kernels.Tally:
    sold, to_neighbours, sellouts, one_more = np.zeros((4, shelves, len(floor.price)))
    revenue, cost_of_sales, units_sold = np.zeros((3, shelves, seasons))
    went = np.zeros((shelves, *floor.first.shape, len(DESTINATIONS)))
    return kernels.Tally(sold, to_neighbours, sellouts, one_more, went, revenue, cost_of_sales, units_sold)


def poisson_reach(mean: Floats | float) -> Floats:
    """How far from its mean a Poisson count can lie: eight standard deviations, and more for a small mean."""
    return 8 * np.sqrt(mean) + 12


def _poisson_quantiles(mean: float, uniforms: Floats) -> Ints:
    """Drawn by inversion, so that a busy season stays busy when the traffic or the range changes."""
    reach = float(poisson_reach(mean))
    counts = np.arange(int(max(0, mean - reach)), int(mean + reach))
    return counts[np.minimum(np.searchsorted(pdtr(counts, mean), uniforms), len(counts) - 1)]


def _waves(picks: Floats, rng: np.random.Generator) -> Floats:
    """Shorter and shorter steps, as a well-stocked shelf sells out at the very end."""
    season_left = np.square(np.linspace(1, 0, _WAVES + 1))
    lengths = -np.diff(season_left)
    lengths = np.append(lengths, np.zeros(_CLOSING_WAVES))
    return rng.poisson(lengths[:, None, None] * picks).astype(float)


def _floor(market: Market, shoppers: Shoppers) -> kernels.Floor:
    styles, sizes = market.shape
    first, second = (
        np.where(labels == NO_SIZE, styles * sizes, np.arange(styles)[:, None] * sizes + labels)
        for labels in (shoppers.first, shoppers.second)
    )
    if market.size_effects is None:
        effects, group = np.ones((1, styles)), np.zeros_like(shoppers.size)
    else:
        effects, group = np.array(market.size_effects.T, order="C"), shoppers.size
    # With forecast error the samplers are filled again every season, so their guides are kept short.
    slices_per_index = _SLICES_PER_INDEX if market.spread is None else 1
    return kernels.Floor(
        price=np.append(np.repeat(market.price, sizes), 0.0),
        cost=np.append(np.repeat(market.cost, sizes), 0.0),
        types=_blank_sampler(group.shape, slices_per_index),
        styles=_blank_sampler(effects.shape, slices_per_index),
        attraction=market.attraction.copy(),
        size_effects=effects,
        group=group,
        arriving=shoppers.weight / (1 + effects @ market.attraction)[group],
        buying_probability=np.empty(len(effects)),
        beta=shoppers.beta,
        stepped_to=np.where(shoppers.direction > 0, kernels.SIZE_UP, kernels.SIZE_DOWN),
        first=np.ascontiguousarray(first),
        second=np.ascontiguousarray(second),
    )


def _blank_sampler(shape: tuple[int, ...], slices_per_index: int) -> kernels.Sampler:
    """It draws along the last axis. The kernel fills it."""
    next_power_of_two = 2 ** shape[-1].bit_length()
    slices = slices_per_index * next_power_of_two
    return kernels.Sampler(np.empty(shape), np.empty((*shape[:-1], slices), np.int64))


def _averaged(
    market: Market, shoppers: Shoppers, stock: Floats, tally: kernels.Tally, crowd: str, marginals: bool
) -> Sales:
    seasons, (styles, sizes) = len(tally.revenue), market.shape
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
        season_revenue=tally.revenue,
        season_cost_of_sales=tally.cost_of_sales,
        season_units_sold=tally.units_sold,
        crowd=crowd,
        one_more=one_more if marginals else None,
    )


def _among_all_styles(sales: Sales, rows: Ints, shape: tuple[int, int]) -> Sales:
    by_cell: dict[str, Any] = {}
    for name in ("sold", "sold_to_neighbours", "sellout_chance", "wanted", "lost", "one_more"):
        if (values := getattr(sales, name)) is not None:
            by_cell[name] = np.zeros(shape)
            by_cell[name][rows] = values
    return replace(sales, **by_cell)


def _by_label(market: Market, shoppers: Shoppers, by_own_size: Floats) -> Floats:
    """Shoppers whom a style that runs small or large has no label for stay under their own size."""
    styles, sizes = market.shape
    first = shoppers.first[:, :sizes]
    cells = np.arange(styles)[:, None] * sizes + np.where(first == NO_SIZE, np.arange(sizes), first)
    return np.bincount(cells.ravel(), by_own_size.ravel(), styles * sizes).astype(float).reshape(market.shape)
