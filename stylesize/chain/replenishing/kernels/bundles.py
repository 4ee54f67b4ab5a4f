"""The least that must go to a store with one more unit, so that the planner's rules hold.

A bundle starts from that unit. Any missing core sizes join it, each size is rounded up to its minimum and the
multiple, and the thinnest sizes are deepened up to the style's minimum. It must then fit the capacities.
"""

from typing import NamedTuple

from stylesize.arrays import Bools, Ints
from stylesize.chain.replenishing.kernels.run_demand import StoreRuns
from stylesize.compiling import inner


class ShelfRules(NamedTuple):
    """By row and size: where a store `receives`, and its `core` sizes. A row that is `opening` gets its whole
    core or nothing. `held` is stores by sizes, over all styles; the loops change it and `receives`."""

    receives: Bools
    core: Bools
    opening: Bools
    size_minimum: int
    style_minimum: int
    multiple: int
    style_capacity: Ints
    size_capacity: Ints
    capacity: int
    held: Ints


@inner
def total(units: Ints) -> int:
    """Their sum, which compiles faster than NumPy's."""
    count = 0
    for each in units:
        count += each
    return count


@inner
def sizes_touched(bundle: Ints) -> tuple[int, int]:
    """From the first to before the last size whose value a bundle changes: its own and their neighbours."""
    first, last = len(bundle), 0
    for k in range(len(bundle)):
        if bundle[k] > 0:
            first, last = min(first, k), k
    return max(first - 1, 0), min(last + 2, len(bundle))


@inner
def _rounded_up(rules: ShelfRules, units: int, stock: int) -> int:
    """Up to the size's minimum on the shelf, and then to a whole multiple."""
    needed = max(units, rules.size_minimum - stock)
    multiples = (needed + rules.multiple - 1) // rules.multiple
    return multiples * rules.multiple


@inner
def fill_bundle(
    runs: StoreRuns, rules: ShelfRules, row: int, size: int, units: int, supply: Ints, bundle: Ints
) -> bool:
    """Fill `bundle` with at least `units` of `size` and what has to go with them. False if nothing can."""
    stock = runs.stock[row]
    under_minimum = total(stock) + units < rules.style_minimum
    needs_core = rules.opening[row] or under_minimum or not rules.core[row, size]
    for k in range(len(bundle)):
        if k == size:
            bundle[k] = _rounded_up(rules, units, stock[k])
        elif needs_core and rules.core[row, k] and stock[k] == 0:
            bundle[k] = _rounded_up(rules, 1, stock[k])
        else:
            bundle[k] = 0
        if bundle[k] > 0 and (bundle[k] > supply[k] or not rules.receives[row, k]):
            return False
    while total(stock) + total(bundle) < rules.style_minimum:
        if not _add_thinnest(runs, rules, row, supply, bundle):
            return False
    return _fits(runs, rules, row, bundle)


@inner
def _add_thinnest(runs: StoreRuns, rules: ShelfRules, row: int, supply: Ints, bundle: Ints) -> bool:
    """More of the size with the fewest weeks of supply."""
    best, best_units, most_wanted = -1, 0, -1.0
    for k in range(len(bundle)):
        units = _rounded_up(rules, bundle[k] + 1, runs.stock[row, k])
        wanted = (runs.first[row, k] + runs.later[row, k]) / (runs.stock[row, k] + units)
        if rules.receives[row, k] and units <= supply[k] and wanted > most_wanted:
            best, best_units, most_wanted = k, units, wanted
    if best >= 0:
        bundle[best] = best_units
    return best >= 0


@inner
def _fits(runs: StoreRuns, rules: ShelfRules, row: int, bundle: Ints) -> bool:
    held, units = rules.held[runs.store[row]], total(bundle)
    for k in range(len(bundle)):
        if bundle[k] > 0 and held[k] + bundle[k] > rules.size_capacity[k]:
            return False
    in_style = total(runs.stock[row]) + units
    return total(held) + units <= rules.capacity and in_style <= rules.style_capacity[runs.style[row]]
