"""Shipments by marginal analysis: send the unit that gains most, reprice the warehouse, and repeat until none
gains. Gains only fall as units go, so a row is valued again only when it comes to the top (lazy greedy).
"""

import heapq

import numpy as np

from stylesize.arrays import Ints
from stylesize.chain.replenishing.kernels.bundles import ShelfRules, fill_bundle, sizes_touched, total
from stylesize.chain.replenishing.kernels.run_demand import chance_of_sale, look_at
from stylesize.chain.replenishing.kernels.unit_values import (
    UNKNOWN,
    ValueFunction,
    count_all_requests,
    count_requests,
    grain_of,
    unit_value,
)
from stylesize.compiling import inner, kernel

STILL_BEST = 0.95  # of the gain that brought it to the top; valuing again for less would take quadratic time
_LEAST_GAIN = 1e-3  # of the price: a unit that gains less can wait for the next shipment


@kernel
def ship(value_function: ValueFunction, rules: ShelfRules) -> None:
    """Move units from the value_function's warehouse to its stores."""
    runs = value_function.runs
    bundle, trial = np.zeros(runs.stock.shape[1], np.int64), np.zeros(runs.stock.shape[1], np.int64)
    count_all_requests(value_function)
    queue = [(-np.inf, row) for row in range(len(runs.style))]
    while queue:
        promised, row = heapq.heappop(queue)
        gain = _best_bundle(value_function, rules, row, bundle, trial)
        if gain > 0:
            if gain >= STILL_BEST * min(-promised, -queue[0][0] if queue else 0.0):
                _send(value_function, rules, row, bundle)
                gain = np.inf
            heapq.heappush(queue, (-gain, row))


@inner
def _best_bundle(
    value_function: ValueFunction, rules: ShelfRules, row: int, best: Ints, bundle: Ints
) -> float:
    """Fill `best`, and return its gain in money for each unit; 0 if nothing gains."""
    runs, j, most = value_function.runs, value_function.runs.style[row], 0.0
    supply = value_function.warehouse.stock[j]
    if total(supply) == 0:
        return 0.0
    look_at(runs, row, value_function.demand)
    for size in range(len(bundle)):
        unit = runs.stock[row, size] - runs.gone[row, size] + 1
        if chance_of_sale(value_function.demand.first[size], runs.first_variance[j], unit) <= max(
            most, _LEAST_GAIN
        ):
            continue
        units = max(1, min(grain_of(runs.first[row, size]), supply[size]))
        if fill_bundle(runs, rules, row, size, units, supply, bundle):
            gain = _gain(value_function, row, bundle) / total(bundle)
            if gain > max(most, _LEAST_GAIN):
                most = gain
                for k in range(len(bundle)):
                    best[k] = bundle[k]
    return most * runs.price[j]


@inner
def _gain(value_function: ValueFunction, row: int, bundle: Ints) -> float:
    gain = 0.0
    for k in range(len(bundle)):
        for more in range(1, bundle[k] + 1):
            value = unit_value(value_function, row, k, value_function.runs.stock[row, k] + more, UNKNOWN)
            gain += value.in_store - value.in_warehouse
    return gain


@inner
def _send(value_function: ValueFunction, rules: ShelfRules, row: int, bundle: Ints) -> None:
    runs, j = value_function.runs, value_function.runs.style[row]
    first, end = sizes_touched(bundle)
    count_requests(value_function, row, first, end, -1.0)
    for k in range(len(bundle)):
        runs.stock[row, k] += bundle[k]
        rules.held[runs.store[row], k] += bundle[k]
        value_function.warehouse.stock[j, k] -= bundle[k]
    count_requests(value_function, row, first, end, 1.0)
