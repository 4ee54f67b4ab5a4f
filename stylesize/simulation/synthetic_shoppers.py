"""Shoppers who empty the shelves of many stores, one purchase at a time.

A shopper keeps drawing from the styles and the exit in proportion to their attraction, and buys the first
style that has her size, or the next size if she accepts that (chance β). This gives Equation (4) exactly,
for the shelf as she finds it, with no sum over the shelf.
"""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.choice import NO_SIZE, Shoppers

_NOWHERE = -1  # indexes the empty cell after the last real one


@dataclass(frozen=True, eq=False)
class Crowd:
    """Who comes to each store: `attraction` is stores by styles, `type_shares` stores by shopper types."""

    shoppers: Shoppers
    attraction: Floats
    type_shares: Floats


@dataclass(frozen=True, eq=False)
class Trading:
    """What a stretch of trading did to each store, style and size."""

    sold: Ints
    in_stock_share: Floats


@dataclass(frozen=True, eq=False)
class _Looks:
    """Each store's looks at a style in time order: looks by stores. Cells index the flattened stock."""

    first: Ints
    second: Ints
    same_shopper: Bools
    time: Floats


def trade(crowd: Crowd, stock: Ints, visitors: Ints, rng: np.random.Generator) -> Trading:
    """Send each store's visitors past its stock (stores by styles by sizes)."""
    looks = _draw_looks(crowd, visitors, stock.shape[2], rng)
    left = np.append(stock.ravel(), 0)
    bought = _serve(looks, left)
    last_sale = np.zeros(left.size)
    np.maximum.at(last_sale, bought.ravel(), looks.time.ravel())
    in_stock_share = np.where(left > 0, 1.0, last_sale)
    return Trading(stock - left[:-1].reshape(stock.shape), in_stock_share[:-1].reshape(stock.shape))


def _serve(looks: _Looks, left: Ints) -> Ints:
    """Take each purchase out of `left`, all stores in step. Returns the cell that each look bought."""
    bought = np.empty_like(looks.first)
    served = np.zeros(looks.first.shape[1], bool)
    for i, (first, second) in enumerate(zip(looks.first, looks.second, strict=True)):
        served &= looks.same_shopper[i]
        cell = np.where(left[first] > 0, first, second)
        buys = (left[cell] > 0) & ~served
        left[cell] -= buys
        served |= buys
        bought[i] = np.where(buys, cell, _NOWHERE)
    return bought


def _draw_looks(crowd: Crowd, visitors: Ints, sizes: int, rng: np.random.Generator) -> _Looks:
    stores, styles = crowd.attraction.shape
    exit_chance = 1 / (1 + crowd.attraction.sum(axis=1))
    home = np.repeat(np.arange(stores), rng.binomial(visitors, 1 - exit_chance))
    arrival = np.sort(home + rng.random(home.size)) - home
    shopper = np.repeat(np.arange(home.size), rng.geometric(exit_chance[home]))
    store, kind = home[shopper], _pick(crowd.type_shares, home, rng)[shopper]
    style = _pick(crowd.attraction, store, rng)
    accepts = rng.random(store.size) < crowd.shoppers.beta[kind]
    first = crowd.shoppers.first[style, kind]
    second = np.where(accepts, crowd.shoppers.second[style, kind], NO_SIZE)
    row = (store * styles + style) * sizes
    turn = np.arange(store.size) - np.searchsorted(store, store)

    def in_turns(values: np.ndarray, padding: float) -> np.ndarray:
        table = np.full((turn.max(initial=-1) + 1, stores), padding, values.dtype)
        table[turn, store] = values
        return table

    return _Looks(
        first=in_turns(np.where(first == NO_SIZE, _NOWHERE, row + first), _NOWHERE),
        second=in_turns(np.where(second == NO_SIZE, _NOWHERE, row + second), _NOWHERE),
        same_shopper=in_turns(np.diff(shopper, prepend=-1) == 0, False),
        time=in_turns(arrival[shopper], 0),
    )


def _pick(weights: Floats, rows: Ints, rng: np.random.Generator) -> Ints:
    """For each of `rows`, a column drawn in proportion to that row's weights."""
    edges = np.append(0, weights.cumsum())
    width = weights.shape[1]
    low, high = edges[rows * width], edges[(rows + 1) * width]
    found = np.searchsorted(edges, low + rng.random(rows.size) * (high - low), side="right") - 1
    return np.clip(found - rows * width, 0, width - 1)
