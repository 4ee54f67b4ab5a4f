"""The style-size choice model: Equations (1) to (6) of Akchen and Caro.

It is a mixture of multinomial logits. A shopper considers each style in her own size, or where that is
missing in the next size, at β times the attraction. She buys in proportion to attraction, and buying nothing
has 1. Beyond the paper, a style may attract the shoppers of some sizes more than others: its size effects.

Sizes with a second dimension, such as a width or a leg length, form one `lane` for each value of it. A
shopper steps to the next size only within her lane.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from stylesize.arrays import Bools, Floats, Ints
from stylesize.messages import InputError
from stylesize.model import Market, ShopperType, Store
from stylesize.tolerances import UNDERFLOW

NO_SIZE = -1


def stepped(lanes: Sequence[int], steps: ArrayLike) -> Ints:
    """The size `steps` labels above each size, or NO_SIZE past its lane. Sizes are the last axis."""
    lane = np.asarray(lanes)
    target = np.arange(len(lane)) + np.asarray(steps)[..., None]
    inside = (target >= 0) & (target < len(lane))
    same_lane = lane[np.clip(target, 0, len(lane) - 1)] == lane
    return np.where(inside & same_lane, target, NO_SIZE)


def size_numbers(lanes: Sequence[int]) -> Floats:
    """Each size's place in its lane: 0 for the smallest, 1 for the next, and so on."""
    return np.array([lanes[:k].count(lane) for k, lane in enumerate(lanes)], float)


@dataclass(frozen=True, eq=False)
class Shoppers:
    """The paper's types τ = (s, σ, α), flattened.

    `size`, `direction` (+1 or -1), `beta` and `weight` run over types. `first` and `second` are
    (styles, types): the label that fits best in each style and the one tried next, or NO_SIZE.
    `size_effects` is (styles, types) too, and multiplies each style's attraction to each type.
    """

    size: Ints
    direction: Ints
    beta: Floats
    weight: Floats
    first: Ints
    second: Ints
    size_effects: Floats


def shoppers_of(market: Market) -> Shoppers:
    """The market's shopper types. With none given, half go up and half down: the average model (6)."""
    count, groups = len(market.sizes), _groups(market)
    steps = tuple(1 if group.direction == "up" else -1 for group in groups)
    first, second = _labels(market.lanes, market.size_shift.tobytes(), steps)
    return Shoppers(
        size=np.arange(count * len(groups)) % count,
        direction=np.repeat(steps, count),
        beta=np.repeat([float(group.beta) for group in groups], count),
        weight=np.concatenate([market.size_shares * np.asarray(group.share) for group in groups]),
        first=first.copy(),
        second=second.copy(),
        size_effects=np.tile(market.effects_by_size, len(groups)),
    )


@lru_cache(maxsize=8)
def _labels(lanes: tuple[int, ...], size_shift: bytes, steps: tuple[int, ...]) -> tuple[Ints, Ints]:
    """Each type's first and second label in each style. A chain asks for the same ones store after store."""
    shift = np.frombuffer(size_shift, np.int64)
    first = np.tile(stepped(lanes, shift), len(steps))
    return first, np.hstack([stepped(lanes, shift + step) for step in steps])


def stores_of(market: Market) -> tuple[Store, ...]:
    """A market that lists no stores is one average store."""
    return market.stores or (Store("Average store", market.weekly_visitors),)


def type_shares(market: Market, stores: Sequence[Store]) -> Floats:
    """`Shoppers.weight` for each store's own size curve. (stores, types)"""
    curves = np.array([store.size_shares or market.size_shares for store in stores])
    curves /= curves.sum(axis=1, keepdims=True)
    return np.hstack([curves * np.asarray(group.share) for group in _groups(market)])


def _groups(market: Market) -> tuple[ShopperType, ...]:
    return market.shopper_types or (
        ShopperType(0.5, "up", market.beta),
        ShopperType(0.5, "down", market.beta),
    )


def considered_sizes(shoppers: Shoppers, available: Bools) -> Ints:
    """Equations (1) and (2): the size each type considers in each style, or NO_SIZE. (styles, types)"""
    padded = np.pad(available, ((0, 0), (0, 1)))  # NO_SIZE indexes the padding
    has_first = np.take_along_axis(padded, shoppers.first, axis=1)
    has_second = np.take_along_axis(padded, shoppers.second, axis=1)
    return np.where(has_first, shoppers.first, np.where(has_second, shoppers.second, NO_SIZE))


def fits(shoppers: Shoppers, considered: Ints) -> Floats:
    """What multiplies a style's attraction: its size effect times 1, β or 0. (styles, types)"""
    tolerance = np.where(considered == shoppers.first, 1.0, shoppers.beta) * (considered != NO_SIZE)
    return shoppers.size_effects * tolerance


def pulls(market: Market, shoppers: Shoppers, considered: Ints) -> Floats:
    """Equation (3), exponentiated: each style's attraction to each type. (styles, types)"""
    return market.attraction[:, None] * fits(shoppers, considered)


def type_probabilities(market: Market, shoppers: Shoppers, considered: Ints) -> Floats:
    """Equation (4): how likely each type is to buy each style, in the size it considers. (styles, types)"""
    pull = pulls(market, shoppers, considered)
    return pull / (1 + pull.sum(axis=0))


def choice_probabilities(market: Market, available: ArrayLike) -> Floats:
    """Equations (5) and (6): the probability that a visitor buys each style and size from this shelf."""
    shelf = np.asarray(available) > 0
    if shelf.shape != market.shape:
        raise InputError(f"The shelf is {shelf.shape}; give styles by sizes, {market.shape}.")
    shoppers = shoppers_of(market)
    considered = considered_sizes(shoppers, shelf)
    bought = type_probabilities(market, shoppers, considered) * shoppers.weight
    styles, sizes = market.shape
    cell = np.arange(styles)[:, None] * sizes + np.maximum(considered, 0)
    return np.bincount(cell.ravel(), bought.ravel(), styles * sizes).astype(float).reshape(market.shape)


def weekly_demand(market: Market) -> Floats:
    """Equation (5) in every store at once, with every size that is made in stock. (stores, styles, sizes)"""
    stores, shoppers = stores_of(market), shoppers_of(market)
    considered = considered_sizes(shoppers, market.made)
    fit = fits(shoppers, considered)
    attraction = np.array([market.attraction * store.appeal for store in stores])
    visitors = np.array([store.weekly_visitors for store in stores])
    non_buyers = visitors[:, None] * type_shares(market, stores) / (1 + attraction @ fit)
    fit_by_size = fit[:, :, None] * (considered[:, :, None] == np.arange(len(market.sizes)))
    return attraction[:, :, None] * np.tensordot(non_buyers, fit_by_size, axes=(1, 1))


def style_curves(market: Market) -> Floats:
    """Each style's demand as shares of the size labels that it is made in, with all of them in stock."""
    shoppers, (styles, sizes) = shoppers_of(market), market.shape
    considered = considered_sizes(shoppers, market.made)
    demand = np.zeros((styles, sizes + 1))  # NO_SIZE indexes the padding
    np.add.at(demand, (np.arange(styles)[:, None], considered), shoppers.weight * fits(shoppers, considered))
    return demand[:, :-1] / np.maximum(demand.sum(axis=1, keepdims=True), UNDERFLOW)


def stepping_shares(market: Market) -> Floats:
    """The share of each size's shoppers who would take the size above [0], or below [1]."""
    shoppers, shares = shoppers_of(market), []
    for direction in (1, -1):
        willing = shoppers.weight * shoppers.beta * (shoppers.direction == direction)
        share = np.bincount(shoppers.size, willing) / np.maximum(market.size_shares, UNDERFLOW)
        shares.append(share * (stepped(market.lanes, direction) != NO_SIZE))
    return np.array(shares)
