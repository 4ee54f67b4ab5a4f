"""The compiled loops of the simulator.

A shopper picks from every style as if all were in stock, and picks again for as long as her pick is not on
the shelf in a size she accepts. This rejection sampling is exactly Equation (4) on what is in stock, and
neither her picks nor her arrival depend on the plan. Visitors whose first pick is to buy nothing are never
drawn. So a season's shoppers are drawn once, and then sent past each of the shelves that are compared.
`take` is the one step from stock and a shopper to a sale: seasons and synthetic histories loop over it.
"""

import math
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.compiling import allocating, inner, kernel
from stylesize.tolerances import UNDERFLOW

OWN_SIZE, SIZE_UP, SIZE_DOWN, ANOTHER_STYLE, LOST = range(5)
_MOST_PICKS = 16  # then one pass over the shelf is quicker than picking on
TRAIL_PER_SHOPPER = 2 * _MOST_PICKS + 1
_STRIDE = np.uint64(0x9E3779B97F4A7C15)  # SplitMix64's step from one counter to the next
_HALF = np.uint64(32)
_LOW_HALF = np.uint64(0xFFFFFFFF)
_PER_HALF = 2.0**-32


class Sampler(NamedTuple):
    """The guide table method: cumulative probabilities, and where to start for each slice of [0, 1)."""

    cumulative: Floats
    guide: Ints


class Floor(NamedTuple):
    """A market by flat cell number. One more cell, the last, is always empty.

    `first` and `second` are (styles, types): the cell that fits best and the one tried next. Types that
    rank the styles alike form a `group`: one for each size, or one in all where styles share a curve.
    `size_effects`, `styles` and `buying_probability` have a row for each group. `arriving` is each type's
    share of the visitors, over the denominator of Equation (4) with everything in stock.
    """

    price: Floats
    cost: Floats
    types: Sampler
    styles: Sampler
    attraction: Floats
    size_effects: Floats
    group: Ints
    arriving: Floats
    buying_probability: Floats
    beta: Floats
    stepped_to: Ints
    first: Ints
    second: Ints


class Tally(NamedTuple):
    """Sums over seasons by cell, `went` by (styles, types, destinations), and then totals by season.

    The tallies of several shelves are stacked along a first axis.
    """

    sold: Floats
    sold_to_neighbours: Floats
    sellouts: Floats
    one_more: Floats
    went: Floats
    revenue: Floats
    cost_of_sales: Floats
    units_sold: Floats


@inner
def _scrambled(state: np.uint64) -> np.uint64:
    """SplitMix64's output function: any counter gives its own random bits."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inner
def _uniforms(state: np.uint64) -> tuple[float, float]:
    """Two draws from [0, 1), each made of half the random bits."""
    bits = _scrambled(state)
    return np.int64(bits >> _HALF) * _PER_HALF, np.int64(bits & _LOW_HALF) * _PER_HALF


@inner
def _drawn(cumulative: Floats, guide: Ints, uniform: float) -> int:
    index = guide[int(uniform * len(guide))]
    index += cumulative[index] <= uniform  # the usual step, with no branch for the processor to mispredict
    while cumulative[index] <= uniform:
        index += 1
    return index


@inner
def _fill_sampler(cumulative: Floats, guide: Ints) -> float:
    """`cumulative` comes holding the weights, whose total is returned. The guide's length is a power of 2."""
    total = 0.0
    for i in range(len(cumulative)):
        total += cumulative[i]
        cumulative[i] = total
    for i in range(len(cumulative)):
        cumulative[i] = cumulative[i] / total if total > 0 else 1.0
    # A slice's guide is the number of entries that end at or before its start: count them, then add up.
    guide.fill(0)
    for i in range(len(cumulative)):
        first_slice_after = math.ceil(cumulative[i] * len(guide))
        if first_slice_after < len(guide):
            guide[first_slice_after] += 1
    passed = 0
    for i in range(len(guide)):
        passed += guide[i]
        guide[i] = passed
    return total


@inner
def _fill_samplers(floor: Floor) -> None:
    """From the present attractions: each group's picks among the styles, and who makes a first pick."""
    (type_cumulative, type_guide), (style_cumulative, style_guide) = floor.types, floor.styles
    groups = len(floor.size_effects)
    for group in range(groups):
        for j in range(len(floor.attraction)):
            style_cumulative[group, j] = floor.attraction[j] * floor.size_effects[group, j]
        total = _fill_sampler(style_cumulative[group], style_guide[group])
        floor.buying_probability[group] = total / (1 + total)
        for shopper in range(group, len(floor.group), groups):  # types run through the sizes in turn
            type_cumulative[shopper] = floor.arriving[shopper] * total
    _fill_sampler(type_cumulative, type_guide)


@kernel
def shuffle_rows(values: Floats, keys: Ints) -> None:
    """A Fisher-Yates shuffle of each row in place, which depends on that row's key alone."""
    for row in range(len(keys)):
        counter = np.uint64(keys[row])
        for last in range(values.shape[1] - 1, 0, -1):
            counter += _STRIDE
            other = int(_uniforms(counter)[0] * (last + 1))
            values[row, last], values[row, other] = values[row, other], values[row, last]


@inner
def take(stock: Floats, best: int, next_best: int) -> int:
    """Sell a shopper the cell that fits her best, or else the next. Returns it, or the empty last cell."""
    if stock[best] > 0:
        stock[best] -= 1
        return best
    if stock[next_best] > 0:
        stock[next_best] -= 1
        return next_best
    return len(stock) - 1


@kernel
def sell_to_picks(stock: Floats, shopper: Ints, best: Ints, next_best: Ints, time: Floats) -> Floats:
    """Serve picks drawn beforehand, each shopper's until she buys. Returns when each cell last sold."""
    last_sale, served = np.zeros(len(stock)), -1
    for pick in range(len(shopper)):
        if shopper[pick] != served:
            cell = take(stock, best[pick], next_best[pick])
            if cell < len(stock) - 1:
                last_sale[cell], served = time[pick], shopper[pick]
    return last_sale


@inner
def _attraction(floor: Floor, j: int, shopper: int) -> float:
    return floor.attraction[j] * floor.size_effects[floor.group[shopper], j]


@inner
def _pull(floor: Floor, stock: Floats, j: int, shopper: int) -> float:
    """What is left of a style's attraction to a shopper, by the sizes in stock."""
    if stock[floor.first[j, shopper]] > 0:
        return _attraction(floor, j, shopper)
    if stock[floor.second[j, shopper]] > 0:
        return _attraction(floor, j, shopper) * floor.beta[shopper]
    return 0.0


@inner
def _chosen_directly(floor: Floor, stock: Floats, shopper: int, uniform: float) -> int:
    """Equation (4) by one pass over the shelf: a style, or -1."""
    total = 1.0
    for j in range(len(floor.attraction)):
        total += _pull(floor, stock, j, shopper)
    left = uniform * total
    for j in range(len(floor.attraction)):
        left -= _pull(floor, stock, j, shopper)
        if left < 0:
            return j
    return -1


@inner
def _close_season(floor: Floor, shelf: Floats, stock: Floats, tally: Tally, season: int) -> None:
    price, cost, sold, sellouts = floor.price, floor.cost, tally.sold, tally.sellouts
    at_price = at_cost = all_units = 0.0
    for cell in range(len(stock)):
        units = shelf[cell] - stock[cell]
        sold[cell] += units
        sellouts[cell] += stock[cell] <= 0
        at_price += units * price[cell]
        at_cost += units * cost[cell]
        all_units += units
    tally.revenue[season] = at_price
    tally.cost_of_sales[season] = at_cost
    tally.units_sold[season] = all_units


@allocating
def _value_one_more(trail: Ints, length: int, price: Floats, one_more: Floats) -> None:
    """Add what an extra unit in each cell would have taken this season, by perturbation analysis.

    The trail lists the empty cells that a shopper passed over, then -1 minus the cell she bought, and is read
    backward. Had one held a spare unit she would have bought that, and the unit she did buy would have become
    the spare one.
    """
    spare, forgone = np.zeros(len(price)), 0.0
    for position in range(length - 1, -1, -1):
        cell = trail[position]
        if cell < 0:
            forgone = price[-1 - cell] - spare[-1 - cell]
        elif cell < len(price) - 1:
            spare[cell] = price[cell] - forgone
    for cell in range(len(price)):
        one_more[cell] += spare[cell]


@inner
def _draw_shoppers(floor: Floor, key: np.uint64, types: Ints, first_picks: Ints) -> None:
    """Fill in each shopper's type, and the style that she wants first."""
    (type_cumulative, type_guide), (style_cumulative, style_guide) = floor.types, floor.styles
    counter = key
    for n in range(len(types)):
        counter += _STRIDE
        type_draw, style_draw = _uniforms(counter)
        types[n] = _drawn(type_cumulative, type_guide, type_draw)
        group = floor.group[types[n]]
        first_picks[n] = _drawn(style_cumulative[group], style_guide[group], style_draw)


@inner
def _sell_season(
    floor: Floor, stock: Floats, key: np.uint64, types: Ints, first_picks: Ints, tally: Tally, trail: Ints
) -> int:
    """Send the shoppers past `stock` in turn. Returns how much of `trail` was written, unless it is empty."""
    first, second, beta, buying_probability = floor.first, floor.second, floor.beta, floor.buying_probability
    style_cumulative, style_guide = floor.styles
    went, tracing, nothing = tally.went, len(trail) > 0, len(stock) - 1
    counter, length = key, 0
    for n in range(len(types)):
        counter += _STRIDE
        shopper, wanted = types[n], first_picks[n]
        cell = best = first[wanted, shopper]
        if stock[best] > 0:  # most shoppers, who need no further draw
            stock[best] -= 1
            went[wanted, shopper, OWN_SIZE] += 1
            continue
        style, group, own_counter = wanted, floor.group[shopper], _scrambled(counter)
        for pick in range(1, _MOST_PICKS + 1):
            own_counter += _STRIDE
            tolerance, draw = _uniforms(own_counter)
            best = first[style, shopper]
            next_best = second[style, shopper] if tolerance < beta[shopper] else nothing
            cell = take(stock, best, next_best)
            if tracing and (cell != best or cell == nothing):
                trail[length], trail[length + 1] = best, next_best if cell == nothing else nothing
                length += 2
            if cell != nothing:
                break
            if pick == _MOST_PICKS:
                style = _chosen_directly(floor, stock, shopper, draw)
                if style >= 0:
                    best = first[style, shopper]
                    cell = take(stock, best, second[style, shopper])
            elif draw < buying_probability[group]:
                style = _drawn(style_cumulative[group], style_guide[group], draw / buying_probability[group])
            else:
                break
        if cell == nothing:
            went[wanted, shopper, LOST] += 1
        elif cell == best:
            went[wanted, shopper, OWN_SIZE if style == wanted else ANOTHER_STYLE] += 1
        else:
            went[wanted, shopper, floor.stepped_to[shopper] if style == wanted else ANOTHER_STYLE] += 1
            tally.sold_to_neighbours[cell] += 1
        if tracing:
            trail[length] = -1 - cell
            length += 1
    return length


@allocating
def tally_of(tallies: Tally, shelf: int) -> Tally:
    """One shelf's part of stacked tallies."""
    return Tally(
        tallies.sold[shelf],
        tallies.sold_to_neighbours[shelf],
        tallies.sellouts[shelf],
        tallies.one_more[shelf],
        tallies.went[shelf],
        tallies.revenue[shelf],
        tallies.cost_of_sales[shelf],
        tallies.units_sold[shelf],
    )


@kernel
def sell_one_by_one(
    floor: Floor, shelves: Floats, crowds: Ints, keys: Ints, attractions: Floats, tallies: Tally, trail: Ints
) -> None:
    """Play a season for each crowd and key on each of the `shelves`, shopper by shopper.

    `attractions` (seasons, styles) replace the floor's, unless empty. An empty `trail` leaves out `one_more`.
    """
    stock = np.empty(shelves.shape[1])
    for season in range(len(crowds)):
        if len(attractions):
            for j in range(len(floor.attraction)):
                floor.attraction[j] = attractions[season, j]
        if len(attractions) or season == 0:
            _fill_samplers(floor)
        key = np.uint64(keys[season])
        types, first_picks = np.empty(crowds[season], np.int64), np.empty(crowds[season], np.int64)
        _draw_shoppers(floor, key, types, first_picks)
        for number in range(len(shelves)):
            shelf, tally = shelves[number], tally_of(tallies, number)
            for cell in range(len(stock)):
                stock[cell] = shelf[cell]
            length = _sell_season(floor, stock, key, types, first_picks, tally, trail)
            if len(trail):
                _value_one_more(trail, length, floor.price, tally.one_more)
            _close_season(floor, shelf, stock, tally, season)


@allocating
def _serve(stock: Floats, cells: Ints, asking: Floats) -> Floats:
    """Share each cell's stock in proportion among those asking for it. Returns the units each group gets."""
    asked, served = np.zeros(len(stock)), np.zeros(asking.shape)
    for group in np.ndindex(asking.shape):
        asked[cells[group]] += asking[group]
    for group in np.ndindex(asking.shape):
        if asking[group] > 0:
            served[group] = asking[group] * np.minimum(1.0, stock[cells[group]] / asked[cells[group]])
    for cell in range(len(stock)):
        stock[cell] = max(0.0, stock[cell] - asked[cell])
    return served


@kernel
def sell_in_waves(floor: Floor, shelf: Floats, waves: Floats, tally: Tally, season: int) -> None:
    """Play one season of a very large crowd. `waves` is (steps, styles, types): the first picks of each step.

    This is tau-leaping. First picks are random; those who miss are split by their expected shares, and pick
    again in the next step.
    """
    first, second, beta, went = floor.first, floor.second, floor.beta, tally.went
    styles, types = first.shape
    stock, asking = shelf.copy(), np.zeros(first.shape)
    missed, all_missed = np.zeros(types), np.zeros(first.shape)
    recovered = np.zeros(types)
    for picks in waves:
        for shopper in range(types):
            pull = 1.0
            for j in range(styles):
                pull += _pull(floor, stock, j, shopper)
            for j in range(styles):
                asking[j, shopper] = picks[j, shopper]
                if stock[first[j, shopper]] > 0 or stock[second[j, shopper]] > 0:
                    asking[j, shopper] += _attraction(floor, j, shopper) * missed[shopper] / pull
            missed[shopper] = 0.0
        turned_down = np.zeros(first.shape)
        for j, shopper in np.ndindex(first.shape):
            if stock[first[j, shopper]] <= 0:  # `pull` already counts these refusals
                turned_down[j, shopper] = (asking[j, shopper] - picks[j, shopper]) * (1 - beta[shopper])
        own = _serve(stock, first, asking)
        stepped = _serve(stock, second, (asking - own) * beta)
        for j, shopper in np.ndindex(first.shape):
            if asking[j, shopper] > 0:
                fresh = picks[j, shopper] / asking[j, shopper]  # the share for whom it is the first pick
                bought = own[j, shopper] + stepped[j, shopper]
                went[j, shopper, OWN_SIZE] += fresh * own[j, shopper]
                went[j, shopper, floor.stepped_to[shopper]] += fresh * stepped[j, shopper]
                tally.sold_to_neighbours[second[j, shopper]] += stepped[j, shopper]
                all_missed[j, shopper] += picks[j, shopper] - fresh * bought
                recovered[shopper] += (1 - fresh) * bought
                missed[shopper] += np.maximum(0.0, asking[j, shopper] - bought - turned_down[j, shopper])
    for shopper in range(types):
        share = recovered[shopper] / max(all_missed[:, shopper].sum(), UNDERFLOW)
        for j in range(styles):
            went[j, shopper, ANOTHER_STYLE] += all_missed[j, shopper] * share
            went[j, shopper, LOST] += all_missed[j, shopper] * (1 - share)
    _close_season(floor, shelf, stock, tally, season)
