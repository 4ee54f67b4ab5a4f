"""Synthetic sales and stock histories whose truth is known.

Each period a made-up chain refills some cells to their targets, and shoppers drawn from the choice model buy
what they find. Fringe sizes are refilled least, so their sales understate demand, as in a real chain.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stylesize.arrays import Floats, Ints
from stylesize.choice import shoppers_of
from stylesize.history import History, RangeHistory, StockCount
from stylesize.messages import InputError, Note
from stylesize.model import Market, Period, Store
from stylesize.simulation.synthetic_market import synthetic_market
from stylesize.simulation.synthetic_shoppers import Crowd, sell_to

__all__ = ["Stocking", "SyntheticHistory", "generate_history", "history_table", "synthetic_market"]

_FIRST_MONDAY = np.datetime64("2025-08-04")
_TRAFFIC_NOISE = 0.08
_DELIVERED_AT_FIRST, _MORE_FOR_CORE_SIZES = 0.55, 0.4  # the probability that a size is in the first delivery


@dataclass(frozen=True)
class Stocking:
    """How the made-up chain stocks its stores: deeper where a style sells better, and core sizes first.

    `depth` is the average target in units per size. Each period the best-selling size is refilled to its
    target with probability `refill_chance`. Other sizes' targets fall with their share to the power
    `core_bias`, and their probabilities to twice that power. Refills arrive `delivery_time` into the period
    (0: before the opening count).
    """

    depth: float = 1.7
    refill_chance: float = 0.5
    core_bias: float = 1.0
    delivery_time: float = 0.0
    records_time_in_stock: bool = False

    def __post_init__(self) -> None:
        if not (self.depth > 0 and 0 <= self.refill_chance <= 1 and 0 <= self.delivery_time < 1):
            raise InputError(
                "Stocking needs a depth above 0, and refill_chance and delivery_time from 0 to 1."
            )


@dataclass(frozen=True, eq=False)
class SyntheticHistory:
    """A history and the market behind it.

    `demand` is what the styles on the shelf were expected to sell with every size always in stock.
    """

    history: History
    truth: Market
    demand: float

    @property
    def lost_units(self) -> float:
        """The demand that stock-outs left unmet."""
        return self.demand - float(self.history.ranges[0].sold.sum())


@dataclass(frozen=True, eq=False)
class _Ledger:
    """One period's rows: the stores and styles that had stock."""

    columns: dict[str, np.ndarray]
    closing: Ints
    demand: float


def generate_history(
    market: Market,
    *,
    weeks: int,
    seed: int = 0,
    stocking: Stocking = Stocking(),
    weeks_per_period: int = 1,
    local_taste: float = 0.0,
    life: Floats | None = None,
) -> SyntheticHistory:
    """Run the market's stores for some weeks, shopper by shopper. The market's season repeats as needed.

    `local_taste` is the standard deviation of a style's log attraction between stores. The chain knows
    it and stocks to it. `life` multiplies attraction by period, store and style; at 0 a style is withdrawn.
    """
    if not 1 <= weeks_per_period <= weeks or weeks % weeks_per_period:
        raise InputError(f"{weeks} weeks are not a whole number of periods of {weeks_per_period} weeks.")
    rng = np.random.default_rng(seed)
    stores = market.stores or (Store("001", market.weekly_visitors),)
    pattern = market.season or (Period(""),)
    season = [pattern[t % len(pattern)] for t in range(weeks // weeks_per_period)]
    crowd = _crowd(market, stores, local_taste, rng)
    visitors = _visitors(stores, season, weeks_per_period, rng)
    life = np.broadcast_to(1.0 if life is None else life, (len(season), *crowd.attraction.shape))
    ledgers = _run_season(market, crowd, season, life, visitors, stocking, rng)
    history = _range_history(market, stores, ledgers, visitors, weeks_per_period)
    note = Note("info", "This history is synthetic: it was generated, and describes no real retailer.")
    return SyntheticHistory(
        History((history,), sources=("synthetic",), notes=(note,)),
        market,
        sum(each.demand for each in ledgers),
    )


def history_table(history: History) -> pd.DataFrame:
    """The plainest form of a history: a line per store, period, style and size with stock or sales."""
    return pd.concat([_range_table(each) for each in history.ranges], ignore_index=True)


def lognormal_factors(rng: np.random.Generator, deviation: float, shape: tuple[int, ...]) -> Floats:
    """Random factors that average 1, and whose logarithms have this standard deviation."""
    return rng.lognormal(-(deviation**2) / 2, deviation, shape)


def _range_table(history: RangeHistory) -> pd.DataFrame:
    listed = history.sold > 0
    row, size = np.nonzero(listed if history.opening is None else listed | (history.opening > 0))
    store, period, style = history.store[row], history.period[row], history.style[row]
    columns = {
        "store": np.array(history.stores, object)[store],
        "week": np.array(history.periods, object)[period],
        "style": np.array(history.styles, object)[style],
        "size": np.array(history.sizes, object)[size],
        "units_sold": history.sold[row, size],
    }
    if history.opening is not None:
        columns["opening_stock"] = history.opening[row, size]
    if history.visitors is not None:
        columns["visitors"] = pd.array(history.visitors[store, period].round(), "Int64")
    return pd.DataFrame({**columns, "price": history.price[style], "cost": history.cost[style]})


def _crowd(market: Market, stores: tuple[Store, ...], local_taste: float, rng: np.random.Generator) -> Crowd:
    local = [market.at_store(store) for store in stores] if market.stores else [market]
    attraction = np.array([each.attraction for each in local])
    store_by_style = lognormal_factors(rng, local_taste, attraction.shape)
    return Crowd(
        shoppers_of(market),
        attraction * store_by_style,
        np.array([shoppers_of(each).weight for each in local]),
    )


def _visitors(stores: tuple[Store, ...], season: list[Period], weeks: int, rng: np.random.Generator) -> Ints:
    usual = weeks * np.outer(
        [store.weekly_visitors for store in stores], [period.traffic for period in season]
    )
    return rng.poisson(usual * lognormal_factors(rng, _TRAFFIC_NOISE, usual.shape))


def _run_season(
    market: Market,
    crowd: Crowd,
    season: list[Period],
    life: Floats,
    visitors: Ints,
    stocking: Stocking,
    rng: np.random.Generator,
) -> list[_Ledger]:
    favour = (market.size_shares / market.size_shares.max()) ** stocking.core_bias  # 1 for the best seller
    targets = _targets(market, crowd.attraction * visitors.mean(axis=1)[:, None], favour, stocking.depth)
    is_delivered = rng.random(targets.shape) < _DELIVERED_AT_FIRST + _MORE_FOR_CORE_SIZES * favour
    first_delivery = np.where(is_delivered, targets, 0)
    refill_probability = stocking.refill_chance * np.square(favour)
    stock, was_on_sale, ledgers = np.zeros_like(targets), np.zeros((*life.shape[1:], 1), bool), []
    for t, period in enumerate(season):
        on_sale = life[t, :, :, None] > 0
        stock = np.where(on_sale, np.where(was_on_sale, stock, first_delivery), 0)
        was_on_sale = on_sale
        is_refilled = on_sale & (rng.random(stock.shape) < refill_probability)
        refill = np.where(is_refilled, targets - stock, 0)
        in_season = replace(crowd, attraction=crowd.attraction * life[t] * period.selling_rate)
        ledgers.append(_run_period(market, in_season, stock, refill, visitors[:, t], stocking, rng))
        stock = ledgers[-1].closing
    return ledgers


def _targets(market: Market, popularity: Floats, favour: Floats, depth: float) -> Ints:
    wanted = np.sqrt(popularity)[:, :, None] * market.size_shares * favour
    return np.maximum(1, np.rint(depth * wanted / (wanted.mean() or 1))).astype(np.int32) * market.made


def _run_period(
    market: Market,
    crowd: Crowd,
    stock: Ints,
    refill: Ints,
    visitors: Ints,
    stocking: Stocking,
    rng: np.random.Generator,
) -> _Ledger:
    wait = stocking.delivery_time
    early_visitors = rng.binomial(visitors, wait)
    early = sell_to(crowd, stock, early_visitors, rng)
    late = sell_to(crowd, stock - early.sold + refill, visitors - early_visitors, rng)
    sold = early.sold + late.sold
    cells: dict[str, np.ndarray] = {"sold": sold, "opening": stock if wait else stock + refill}
    if wait:
        cells |= {"received": refill, "closing": stock + refill - sold}
    if stocking.records_time_in_stock:
        cells["in_stock_share"] = wait * early.in_stock_share + (1 - wait) * late.in_stock_share
    carried = (stock + refill).sum(axis=2) > 0
    store, style = np.nonzero(carried)
    columns = {"store": store, "style": style, **{name: values[carried] for name, values in cells.items()}}
    return _Ledger(columns, stock + refill - sold, _full_shelf_demand(market, crowd, carried, visitors))


def _full_shelf_demand(market: Market, crowd: Crowd, carried: np.ndarray, visitors: Ints) -> float:
    """Equation (4), summed over the shoppers whose own size is made."""
    fits = np.take_along_axis(np.pad(market.made, ((0, 0), (0, 1))), crowd.shoppers.first, axis=1)
    pull = (crowd.attraction * carried) @ (fits * crowd.shoppers.size_effects)
    return float(visitors @ (crowd.type_shares * pull / (1 + pull)).sum(axis=1))


def _range_history(
    market: Market, stores: tuple[Store, ...], ledgers: list[_Ledger], visitors: Ints, weeks_per_period: int
) -> RangeHistory:
    columns: dict[str, Any] = {
        name: np.concatenate([each.columns[name] for each in ledgers]) for name in ledgers[0].columns
    }
    columns["period"] = np.repeat(np.arange(len(ledgers)), [len(each.columns["store"]) for each in ledgers])
    order = np.argsort(columns["store"], kind="stable")
    days = 7 * weeks_per_period
    held = ledgers[-1].closing.any(axis=2)
    return RangeHistory(
        name=market.name,
        sizes=market.sizes,
        lanes=market.lanes,
        styles=market.styles,
        stores=tuple(store.name for store in stores),
        periods=tuple(str(_FIRST_MONDAY + np.timedelta64(days * t, "D")) for t in range(len(ledgers))),
        period_days=np.full(len(ledgers), float(days)),
        price=market.price,
        cost=market.cost,
        made=market.made,
        visitors=visitors.astype(float),
        on_hand=StockCount(np.nonzero(held)[0], np.nonzero(held)[1], ledgers[-1].closing[held]),
        **{name: values[order] for name, values in columns.items()},
    )
