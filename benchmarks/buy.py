"""The buy on synthetic chains: a new style's split, profit under refills, and time against `fit`."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.timing import cpu_seconds
from stylesize.arrays import Floats, Ints
from stylesize.chain import ChainProblem, allocate
from stylesize.chain.buying import Buy, BuyTerms, RangeToBuy, make_buy
from stylesize.choice import weekly_demand
from stylesize.forecasting import fit, weeks_ahead
from stylesize.model import Market
from stylesize.planning.formulas.stock_targets import poisson_quantile
from stylesize.range_forecast import Spread
from stylesize.reading import read_history
from stylesize.reading.buy_list import ListedStyle
from stylesize.simulation.synthetic import Stocking, generate_history, history_table, synthetic_market

WEEKS, SEASONS = 12, 200
SHORT_OF_FRINGE_SIZES = Stocking(depth=1.4, refill_chance=0.2, core_bias=0.95)


def bought(market: Market, terms: BuyTerms) -> Buy:
    return make_buy([RangeToBuy(market, weeks_ahead(market, terms.weeks), net_of_stock=False)], terms)


def new_style_split() -> None:
    print("Share of 600 units in the wrong size: ours, by share of sales, ratio (target: at most 0.5)")
    for seed in range(5):
        truth = synthetic_market(stores=40, total_attraction=0.012, curve_spread=0.2, seed=seed)
        history = generate_history(truth, weeks=26, seed=seed, stocking=SHORT_OF_FRINGE_SIZES).history
        market, sold = fit(history).model.ranges[0], history.ranges[0].sold.sum(axis=0)
        ours = bought(market, BuyTerms(WEEKS, listed=(ListedStyle("New", market.styles[0], 600),))).lines[
            "units"
        ]
        errors = [
            np.abs(units / units.sum() - truth.size_shares).sum() / 2 for units in (ours.to_numpy(), sold)
        ]
        print(f"  seed {seed}: {errors[0]:.1%}  {errors[1]:.1%}  {errors[0] / errors[1]:.2f}")


def refilled_profit(market: Market, order: Ints, leftover: float, *, fetching: bool = False) -> float:
    """Shoppers buy only from their store's shelf, which the warehouse tops up each week while it can.

    With `fetching`, a store that lacks a size gets it from anywhere in the chain. Every order meets the same
    shoppers. This simulation shares no code with the buy but the forecast.
    """
    rng, weekly, spread = np.random.default_rng(0), weekly_demand(market), market.spread
    assert spread is not None
    sold, target = np.zeros(len(market.styles)), np.maximum(poisson_quantile(weekly, np.array(0.95)), 1)
    for _ in range(SEASONS):
        level = gamma(rng, np.array(spread.common)) * gamma(rng, spread.style)
        rate = weekly * (level * gamma(rng, np.tile(spread.local, (len(weekly), 1))))[:, :, None]
        warehouse, shelf = order.copy(), np.zeros((1 if fetching else len(weekly), *order.shape), int)
        for week in range(WEEKS):
            wanted = rng.poisson(rate)
            willing = rng.multinomial(wanted, [market.beta / 2, market.beta / 2, 1 - market.beta])
            sent = warehouse[None] if fetching else refill(weekly, target, shelf, warehouse)
            warehouse, shelf = warehouse - sent.sum(axis=0), shelf + sent
            if fetching:
                wanted, willing = wanted.sum(axis=0)[None], willing.sum(axis=0)[None]
            left = after_a_week(shelf, wanted, willing, np.random.default_rng(week))
            sold, shelf = sold + (shelf - left).sum(axis=(0, 2)), left
    unsold = order.sum(axis=1) - sold / SEASONS
    return float(market.price @ sold / SEASONS + market.cost @ (leftover * unsold - order.sum(axis=1)))


def gamma(rng: np.random.Generator, variance: Floats) -> Floats:
    return rng.gamma(1 / variance, variance)


def refill(demand: Floats, target: Floats, shelf: Ints, warehouse: Ints) -> Ints:
    """Up to the target, a round of one unit a store at a time, the neediest stores first."""
    sent = np.zeros_like(shelf)
    while (
        need := (shelf + sent < target) * (warehouse > sent.sum(axis=0)) * demand / (shelf + sent + 0.1)
    ).any():
        rank = np.argsort(np.argsort(-need, axis=0), axis=0)
        sent += (need > 0) & (rank < warehouse - sent.sum(axis=0))
    return sent


def after_a_week(shelf: Ints, wanted: Ints, willing: Ints, rng: np.random.Generator) -> Ints:
    """Of the shoppers who miss their size, those who are willing try the size above, or below."""
    missed, left = np.maximum(wanted - shelf, 0) / np.maximum(wanted, 1), np.maximum(shelf - wanted, 0)
    up, down = (rng.binomial(willing[..., side], missed) for side in (0, 1))
    left[..., 1:] = np.maximum(left[..., 1:] - up[..., :-1], 0)
    left[..., :-1] = np.maximum(left[..., :-1] - down[..., 1:], 0)
    return left


def order_of(buy: Buy, market: Market) -> Ints:
    grid = buy.lines.pivot(index="style", columns="size", values="units")
    return grid.reindex(index=market.styles, columns=market.sizes, fill_value=0).to_numpy(int)


def pooled_buy() -> None:
    print("Simulated profit in thousands, 40 stores: our buy (as promised) against the sum of store plans")
    for demand in (0.3, 1, 3, 10):
        market = synthetic_market(
            styles=10, sizes=6, stores=40, total_attraction=demand * 60 / (WEEKS * 4000)
        )
        market = replace(market, spread=Spread(0.03, np.full(10, 0.2), np.full(10, 0.3)))
        for leftover in (0.0, 0.5, 0.8):
            summed = allocate(ChainProblem(market, WEEKS, leftover_value=leftover), workers=1).order
            print(
                f"  {demand:4g} a size and store, leftover {leftover:4.0%}, plans {summed.sum():6,} units",
                end="",
            )
            for stocking in ("pooled", "refilled"):
                buy = bought(market, BuyTerms(WEEKS, leftover_value=leftover, stocking=stocking))
                ours, theirs = (
                    refilled_profit(market, order, leftover, fetching=stocking == "pooled") / 1e3
                    for order in (order_of(buy, market), summed)
                )
                promised = buy.totals.added_profit.mean / 1e3
                print(
                    f" | {stocking} {buy.totals.units:6,}: {ours:6.1f} ({promised:6.1f}) {theirs:6.1f}",
                    end="",
                )
            print()


def speed() -> None:
    truth = synthetic_market(styles=600, stores=100, total_attraction=0.03)
    history = generate_history(truth, weeks=8, stocking=SHORT_OF_FRINGE_SIZES).history
    with TemporaryDirectory() as folder:
        history_table(history).to_csv(path := Path(folder, "history.csv"), index=False)
        fitting = cpu_seconds(lambda: fit(read_history([path])), repeats=1)
    market = fit(history).model.ranges[0]
    print(
        f"600 styles in 100 stores; reading and fitting take {fitting:.1f} s of CPU. The buy, as a "
        "share of that:"
    )
    for name, terms in (
        ("no terms", BuyTerms(WEEKS, leftover_value=0.5)),
        ("pushed once", BuyTerms(WEEKS, leftover_value=0.5, stocking="pushed")),
        (
            "all terms",
            BuyTerms(WEEKS, leftover_value=0.5, budget=4e6, style_minimum=120, multiple=2, carton_size=12),
        ),
    ):
        print(f"  {name}: {cpu_seconds(bought, market, terms, repeats=1) / fitting:.2f}")


if __name__ == "__main__":
    new_style_split()
    pooled_buy()
    speed()
