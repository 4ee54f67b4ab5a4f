"""The forecast as the kernels want it: a row for each store and style that has demand or stock."""

from dataclasses import dataclass, replace

import numpy as np

from stylesize.arrays import Bools, Floats
from stylesize.chain.replenishing.kernels.run_demand import RunSales, StoreRuns, blank_demand, first_sales
from stylesize.chain.replenishing.kernels.unit_values import DemandLevels
from stylesize.chain.replenishing.problem import WeekProblem
from stylesize.choice import stepped, stepping_shares, weekly_demand
from stylesize.forecasting import weeks_ahead
from stylesize.model import Market
from stylesize.range_forecast import Spread
from stylesize.simulation.factors import slice_means

_LEVEL_CHANCES = np.array([0.3, 0.5, 0.2])  # of low, middling and high demand; five levels did no better
_TINY = 1e-9
Forecasts = list[tuple[Floats, Spread]]


@dataclass(frozen=True, eq=False)
class WeekDemand:
    """`weekly` is by row and size, in each of the first weeks. `later_variance` is that of the forecast's
    error between two later shipments, in a typical store and style."""

    runs: StoreRuns
    levels: DemandLevels
    weekly: Floats
    later_variance: float


def demand_of(
    problem: WeekProblem, also: Bools, *, forecasts: Forecasts | None = None, styles: Bools | None = None
) -> WeekDemand:
    """`also` is stores by styles: those that need a row in any case. With `styles`, no others get one."""
    terms, position = problem.terms, problem.position
    (first, first_spread), (whole, whole_spread) = forecasts or forecasts_of(problem)
    has_row = whole.any(axis=2) | position.any(axis=2) | also
    style, store = np.nonzero((has_row if styles is None else has_row & styles).T)
    first, whole, stock = first[store, style], whole[store, style], position[store, style]
    up, down = _stepping_to_made_sizes(problem.market)
    price = problem.net_price + _TINY
    weekly_holding = terms.holding_cost * problem.market.cost / price
    runs = StoreRuns(
        style=np.ascontiguousarray(style),
        store=np.ascontiguousarray(store),
        stock=stock,
        gone=np.zeros_like(stock),
        first=first,
        later=np.maximum(whole - first, 0) * (terms.later_shipments > 0),
        price=price,
        up=up,
        down=down,
        refill=np.zeros(up.shape),
        first_variance=first_spread.in_one_store,
        whole_variance=whole_spread.in_one_store,
        holding=weekly_holding * (terms.first_weeks - terms.lead_time),
        holding_later=weekly_holding * (terms.weeks_left - terms.first_weeks) / max(terms.later_shipments, 1),
    )
    if terms.later_shipments:
        runs = runs._replace(refill=_refill_shares(problem, runs))
    if terms.lead_time:
        runs = _after_lead_time(runs, terms.lead_time / terms.first_weeks)
    levels = _levels(first_spread, whole_spread)
    weights = np.bincount(style, whole.sum(axis=1), len(up)) + _TINY
    variance = float(np.average(levels.variance_left, weights=weights))
    return WeekDemand(runs, levels, first / terms.first_weeks, round(variance, 1))


def _stepping_to_made_sizes(market: Market) -> tuple[Floats, Floats]:
    """By style and size, the share of its shoppers who would take the next size up, and down."""
    made, (up, down) = np.pad(market.made, ((0, 0), (0, 1))), stepping_shares(market)
    above, below = made[:, stepped(market.lanes, 1)], made[:, stepped(market.lanes, -1)]
    return np.ascontiguousarray(up * above), np.ascontiguousarray(down * below)


def sales_of(runs: StoreRuns) -> RunSales:
    """What these runs sell if nothing more is sent."""
    return first_sales(runs, blank_demand(runs.stock.shape[1]))


def forecasts_of(problem: WeekProblem) -> Forecasts:
    """Demand by store, style and size, and its spread: over the first weeks, and over all that are left."""
    market, terms, adjustments = problem.market, problem.terms, problem.adjustments

    def over(weeks: float) -> tuple[Floats, Spread]:
        ahead = weeks_ahead(market, weeks, adjustments=adjustments, running_markdowns=True)
        none = np.zeros(len(market.styles))
        return weeks * weekly_demand(ahead), ahead.spread or Spread(0.0, none, none)

    whole = over(terms.weeks_left)
    if adjustments.total is not None:  # it is for all the weeks left, so the first get their share of it
        adjustments = adjustments.unscaled
        adjustments = replace(adjustments, lift=whole[0].sum() / (over(terms.weeks_left)[0].sum() + _TINY))
    return [over(terms.first_weeks), whole]


def _refill_shares(problem: WeekProblem, runs: StoreRuns) -> Floats:
    alone = runs._replace(
        first=runs.first + runs.later, first_variance=runs.whole_variance, up=0 * runs.up, down=0 * runs.down
    )
    short = np.zeros(problem.supply.shape)
    np.add.at(short, runs.style, alone.first - sales_of(alone).sold)
    return np.minimum(problem.supply / np.maximum(short, _TINY), 1.0)


def _after_lead_time(runs: StoreRuns, share: float) -> StoreRuns:
    """Until the shipment arrives, only what is in the store can sell. Shoppers who miss it are lost."""
    sold, sells_out, _ = sales_of(runs._replace(first=share * runs.first))
    gone = np.floor(sold * sells_out).astype(np.int64)
    return runs._replace(first=(1 - share) * runs.first + np.maximum(sold - gone, 0), gone=gone)


def _levels(first: Spread, whole: Spread) -> DemandLevels:
    lasting = whole.in_the_chain
    chances = _LEVEL_CHANCES if lasting.any() else np.ones(1)
    soon = slice_means(np.minimum(first.in_the_chain, lasting), chances)
    variance_left = np.maximum((1 + first.in_one_store) / (soon**2 @ chances) - 1, 0)
    return DemandLevels(chances, soon, slice_means(lasting, chances), variance_left)
