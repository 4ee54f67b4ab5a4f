"""The forecast as the kernels want it: a row for each store and style that has demand or stock."""

from dataclasses import dataclass, replace

import numpy as np

from stylesize.arrays import Bools, Floats
from stylesize.chain.replenishing.kernels.constants import LEVEL_PROBABILITIES
from stylesize.chain.replenishing.kernels.run_demand import RunSales, StoreRuns, blank_demand, first_sales
from stylesize.chain.replenishing.kernels.unit_values import DemandLevels
from stylesize.chain.replenishing.problem import WeekProblem
from stylesize.choice import stepped, stepping_shares, weekly_demand
from stylesize.forecasting import weeks_ahead
from stylesize.model import Market
from stylesize.range_forecast import Spread
from stylesize.simulation.factors import slice_means
from stylesize.tolerances import ROUNDING, TINY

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
    if styles is not None:
        has_row &= styles
    style, store = np.nonzero(has_row.T)
    first, whole, stock = first[store, style], whole[store, style], position[store, style]
    up, down = _stepping_to_made_sizes(problem.market)
    price = problem.net_price + ROUNDING  # values are shares of it
    weekly_holding = terms.holding_cost * problem.market.cost / price
    runs = StoreRuns(
        style=np.ascontiguousarray(style),
        store=np.ascontiguousarray(store),
        stock=stock,
        sold_in_lead_time=np.zeros_like(stock),
        first=first,
        later=np.maximum(whole - first, 0) if terms.later_shipments else np.zeros_like(whole),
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
    weights = np.bincount(style, whole.sum(axis=1), len(up)) + TINY
    variance = float(np.average(levels.variance_left, weights=weights))
    shared_variance = round(variance, 1)  # so that ranges share their tables of future requests
    return WeekDemand(runs, levels, first / terms.first_weeks, shared_variance)


def _stepping_to_made_sizes(market: Market) -> tuple[Floats, Floats]:
    """By style and size, the share of its shoppers who would take the next size up, and down."""
    made, (up, down) = np.pad(market.made, ((0, 0), (0, 1))), stepping_shares(market)
    above, below = made[:, stepped(market.lanes, 1)], made[:, stepped(market.lanes, -1)]
    return np.ascontiguousarray(np.where(above, up, 0.0)), np.ascontiguousarray(np.where(below, down, 0.0))


def sales_of(runs: StoreRuns) -> RunSales:
    """What these runs sell if nothing more is sent."""
    return first_sales(runs, blank_demand(runs.stock.shape[1]))


def without_substitution(runs: StoreRuns) -> StoreRuns:
    """As if no shopper took the next size."""
    return runs._replace(up=np.zeros_like(runs.up), down=np.zeros_like(runs.down))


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
        adjustments = replace(adjustments, lift=whole[0].sum() / (over(terms.weeks_left)[0].sum() + TINY))
    return [over(terms.first_weeks), whole]


def _refill_shares(problem: WeekProblem, runs: StoreRuns) -> Floats:
    """By style and size, the share of the stores' shortfall in the weeks left that the warehouse covers."""
    alone = without_substitution(runs)._replace(
        first=runs.first + runs.later, first_variance=runs.whole_variance
    )
    short = np.zeros(problem.supply.shape)
    np.add.at(short, runs.style, alone.first - sales_of(alone).sold)
    return np.minimum(problem.supply / np.maximum(short, TINY), 1.0)


def _after_lead_time(runs: StoreRuns, share: float) -> StoreRuns:
    """Until the shipment arrives, only what is in the store can sell. Shoppers who miss it are lost."""
    sold, sells_out, _ = sales_of(runs._replace(first=share * runs.first))
    # The units that are sure to go leave the stock. The rest of those sales stay as demand on it.
    surely_sold = np.floor(sold * sells_out).astype(np.int64)
    demand = (1 - share) * runs.first + np.maximum(sold - surely_sold, 0)
    return runs._replace(first=demand, sold_in_lead_time=surely_sold)


def _levels(first: Spread, whole: Spread) -> DemandLevels:
    """The forecast's error that all stores share is cut into levels. Each store's own is left as variance."""
    lasting = whole.in_the_chain
    probabilities = np.array(LEVEL_PROBABILITIES) if lasting.any() else np.ones(1)
    soon = slice_means(np.minimum(first.in_the_chain, lasting), probabilities)
    second_moment = soon**2 @ probabilities
    variance_left = np.maximum((1 + first.in_one_store) / second_moment - 1, 0)
    return DemandLevels(probabilities, soon, slice_means(lasting, probabilities), variance_left)
