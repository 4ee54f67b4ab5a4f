"""Shipments by marginal analysis: send the unit that gains most, reprice the warehouse, and repeat until none
gains. Gains only fall as units go, so a row is valued again only when it comes to the top (lazy greedy).
"""

import heapq

import numpy as np

from stylesize.arrays import Ints
from stylesize.chain.replenishing.kernels.bundles import ShelfRules, fill_bundle, sizes_touched, total
from stylesize.chain.replenishing.kernels.constants import LEAST_GAIN, STILL_BEST
from stylesize.chain.replenishing.kernels.run_demand import fill_demand, selling_probability
from stylesize.chain.replenishing.kernels.unit_values import (
    UNKNOWN,
    ValueFunction,
    count_all_requests,
    count_requests,
    unit_value,
    units_at_a_time,
)
from stylesize.compiling import inner, kernel


@kernel
def ship(values: ValueFunction, rules: ShelfRules) -> None:
    """Move units from the warehouse to the stores, by changing the stock of both."""
    runs = values.runs
    bundle, trial = np.zeros(runs.stock.shape[1], np.int64), np.zeros(runs.stock.shape[1], np.int64)
    count_all_requests(values)
    queue = [(-np.inf, row) for row in range(len(runs.style))]  # a min-heap, so gains are negated
    while queue:
        last_known, row = heapq.heappop(queue)
        gain = _best_bundle(values, rules, row, bundle, trial)
        if gain > 0:
            runner_up = -queue[0][0] if queue else 0.0
            if gain >= STILL_BEST * min(-last_known, runner_up):
                _send(values, rules, row, bundle)
                gain = np.inf  # its next unit is valued at once
            heapq.heappush(queue, (-gain, row))


@inner
def _best_bundle(values: ValueFunction, rules: ShelfRules, row: int, best: Ints, bundle: Ints) -> float:
    """Fill `best`, and return its gain in money for each unit; 0 if nothing gains."""
    runs, style, most = values.runs, values.runs.style[row], 0.0
    supply = values.warehouse.stock[style]
    if total(supply) == 0:
        return 0.0
    fill_demand(runs, row, values.demand)
    for size in range(len(bundle)):
        unit = runs.stock[row, size] - runs.sold_in_lead_time[row, size] + 1
        at_most = selling_probability(values.demand.first[size], runs.first_variance[style], unit)
        if at_most <= max(most, LEAST_GAIN):
            continue
        units = max(1, min(units_at_a_time(runs.first[row, size]), supply[size]))
        if fill_bundle(runs, rules, row, size, units, supply, bundle):
            gain = _gain(values, row, bundle) / total(bundle)
            if gain > max(most, LEAST_GAIN):
                most = gain
                for each in range(len(bundle)):
                    best[each] = bundle[each]
    return most * runs.price[style]


@inner
def _gain(values: ValueFunction, row: int, bundle: Ints) -> float:
    gain = 0.0
    for size in range(len(bundle)):
        for more in range(1, bundle[size] + 1):
            value = unit_value(values, row, size, values.runs.stock[row, size] + more, UNKNOWN)
            gain += value.in_store - value.in_warehouse
    return gain


@inner
def _send(values: ValueFunction, rules: ShelfRules, row: int, bundle: Ints) -> None:
    runs, style = values.runs, values.runs.style[row]
    first, end = sizes_touched(bundle)
    count_requests(values, row, first, end, -1.0)
    for size in range(len(bundle)):
        runs.stock[row, size] += bundle[size]
        rules.held[runs.store[row], size] += bundle[size]
        values.warehouse.stock[style, size] -= bundle[size]
    count_requests(values, row, first, end, 1.0)
