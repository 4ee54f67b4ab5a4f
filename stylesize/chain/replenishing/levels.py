"""Min and max levels, for a system that refills the stores by itself.

The max is the order-up-to level: what this week's method would bring an empty store to, from a warehouse that
never runs out. The min is the reorder point. Both count stock in transit, so they cover the lead time too.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import nbdtrik

from stylesize.arrays import Floats, Ints
from stylesize.chain.replenishing.kernels.constants import SERVICE_LEVEL
from stylesize.chain.replenishing.lines import names_of
from stylesize.chain.replenishing.problem import NO_OVERRIDES, WeekProblem
from stylesize.chain.replenishing.range_week import RangeWeek
from stylesize.chain.replenishing.results import by_store, joined_tables
from stylesize.chain.tables import with_skus
from stylesize.planning.problem import UNLIMITED

# The negative binomial's quantile needs both above 0. At this variance it is as good as a Poisson.
_LEAST_VARIANCE, _LEAST_MEAN = 1e-6, 1e-3


def stock_levels(problems: Sequence[WeekProblem]) -> pd.DataFrame:
    """`store,style,size,min,max`, for every size of each style that a store sells or holds.

    A size whose stock on hand and in transit is below its min is to be filled up to its max.
    """
    return by_store(joined_tables([_levels(problem) for problem in problems]), ["store"])


def _levels(problem: WeekProblem) -> pd.DataFrame:
    week = _with_empty_stores(replace(problem, rules=problem.rules.without("order_multiple")))
    runs, market = week.demand.runs, problem.market
    most = np.zeros_like(runs.stock)
    if week.has_demand.any():
        block = replace(week.to_ship(), supply=np.full(market.shape, UNLIMITED))
        most = np.concatenate([part.shipments() for part in block.split()])
    reorder_point = _covering(runs.first, runs.first_variance[runs.style, None])
    least = np.minimum(np.maximum(reorder_point, max(problem.rules.size_minimum, 1)), most)
    row, size = np.nonzero(market.made[runs.style])
    lines = names_of(week, row).assign(
        size=pd.Index(market.sizes)[size], min=least[row, size], max=most[row, size]
    )
    return with_skus(lines, market)


def _with_empty_stores(problem: WeekProblem) -> RangeWeek:
    """The demand of the lead time is served too, as by the units that would be on their way."""
    week = RangeWeek.begun(problem, NO_OVERRIDES)
    demand, runs = week.demand, week.demand.runs
    empty = runs._replace(
        stock=np.zeros_like(runs.stock),
        sold_in_lead_time=np.zeros_like(runs.stock),
        first=demand.weekly * problem.terms.first_weeks,
        refill=np.ones_like(runs.refill),
    )
    return replace(week, demand=replace(demand, runs=empty))


def _covering(demand: Floats, variance: Floats) -> Ints:
    """The fewest units that meet the service level, where a gamma factor of this variance scales demand."""
    shape = 1 / np.maximum(variance, _LEAST_VARIANCE)
    units = nbdtrik(SERVICE_LEVEL, shape, shape / (shape + np.maximum(demand, _LEAST_MEAN)))
    return np.ceil(units).astype(np.int64)
