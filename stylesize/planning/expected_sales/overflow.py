"""Expected sales along one style's size run, by two-moment overflow matching as in queueing's loss networks.

While a size is in stock its neighbours get no overflow from it, so the overflow that reaches it from below
and from above each follows from one sweep along the sizes. A size's demand is its own Poisson demand plus
both, taken as negative binomial with the same mean and variance.

Forecast error is a gamma factor with variance `error_variance`, which multiplies the demand for all the
style's sizes together. A good season then empties a size just when its neighbours overflow, so each overflow
carries its loading on that factor. `sell_run` is the whole model, for one store, the chain's search and the
weekly run alike.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.compiling import inner, kernel
from stylesize.tolerances import TINY

OWN, UP, DOWN = range(3)  # the channels by which shoppers reach a size
_CONTINUOUS_FROM = 60.0  # a larger mean is not summed unit by unit
_SKEWED_FROM = 0.002  # extra variance over the squared mean


class Shortfall(NamedTuple):
    """The demand that a stock leaves unmet: its `mean`, its mean `square`, and how often it `sells_out`."""

    mean: float
    square: float
    sells_out: float


class Overflow(NamedTuple):
    """The shoppers who step to the next size: `units` of the `willing`, as their own size `sells_out`.

    `loading` is their slope on the style's factor, and `extra` their other variance beyond Poisson.
    """

    units: float
    extra: float
    loading: float
    sells_out: float
    willing: float


_NO_OVERFLOW = Overflow(0.0, 0.0, 0.0, 0.0, 0.0)
_OVERFLOW_RECORD = np.dtype([(name, float) for name in Overflow._fields])
SIZE_RECORD = np.dtype(
    [
        # Given to `sell_run`: the size's own demand, the parts of it that would step up and down, its stock.
        *((name, float) for name in ("own", "up", "down", "stock")),
        # Found by it: the overflow that arrives, all the shoppers, those unserved, how often it sells out.
        *((name, _OVERFLOW_RECORD) for name in ("below", "above")),
        *((name, float) for name in ("shoppers", "unmet", "sells_out")),
    ]
)


@inner
def unmet(mean: float, extra: float, stock: float) -> Shortfall:
    """What `stock` leaves unmet of negative binomial demand whose variance is `mean + extra`."""
    if stock <= 0:
        return Shortfall(mean, mean + extra + mean * mean, 1.0)
    if mean < TINY:
        return Shortfall(0.0, 0.0, 0.0)
    if mean > _CONTINUOUS_FROM:
        if extra > _SKEWED_FROM * mean * mean:
            return _gamma_tail(mean, mean + extra, stock)
        return _normal_tail(mean, mean + extra, stock)
    scale = max(extra / mean, TINY)
    # Sum over the demands below the stock, from that of none: what is unmet follows from what is spare.
    probability = math.exp(-mean * math.log1p(scale) / scale)
    spare = spare_squared = in_stock = count = 0.0
    while count < stock:
        if count > mean and probability < TINY:
            return Shortfall(0.0, 0.0, 0.0)
        in_stock += probability
        spare += probability * (stock - count)
        spare_squared += probability * (stock - count) ** 2
        probability *= (mean + count * scale) / ((1 + scale) * (count + 1))
        count += 1
    square = mean + extra + (mean - stock) ** 2 - spare_squared
    return Shortfall(max(0.0, mean - stock + spare), square, 1 - in_stock)


@inner
def _normal_tail(mean: float, variance: float, stock: float) -> Shortfall:
    """By the normal loss functions of the first and second order."""
    deviation = math.sqrt(variance)
    z = (stock - mean) / deviation
    beyond = 0.5 * math.erfc(z / math.sqrt(2))
    density = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    square = deviation**2 * ((1 + z * z) * beyond - z * density)
    return Shortfall(deviation * (density - z * beyond), square, beyond)


@inner
def _gamma_tail(mean: float, variance: float, stock: float) -> Shortfall:
    """By the power series of the incomplete gamma function, which numba lacks."""
    scale = variance / mean
    shape, x = mean / scale, stock / scale
    first_term = math.exp(shape * math.log(x) - x - math.lgamma(shape + 1))
    if x > shape and first_term < TINY:
        return Shortfall(0.0, 0.0, 0.0)
    below, term, count = 0.0, first_term, 0
    while term > TINY * below:
        below += term
        count += 1
        term *= x / (shape + count)
    beyond = max(0.0, 1 - below)
    short = max(0.0, (mean - stock) * beyond + mean * first_term)
    return Shortfall(short, (mean + scale - stock) * short + scale * stock * beyond, beyond)


@inner
def _unmet_at(own: float, below: Overflow, above: Overflow, stock: float, error_variance: float) -> Shortfall:
    """What a size's `stock` leaves unmet of its `own` demand and the overflow from both neighbours."""
    mean, extra = own + below.units + above.units, below.extra + above.extra
    if error_variance > 0:
        extra += error_variance * (own + below.loading + above.loading) ** 2
    elif mean > _CONTINUOUS_FROM and stock > 0:
        return _normal_tail(mean, mean + extra, stock)
    return unmet(mean, extra, stock)


@inner
def _passed_on(own: float, willing: float, inflow: Overflow, stock: float, error_variance: float) -> Overflow:
    """The overflow to the next size: that part of the unmet demand which is `own` and `willing` to step."""
    if stock <= 0 or willing <= 0:
        return Overflow(willing, 0.0, willing, 1.0, willing)
    short = _unmet_at(own, inflow, _NO_OVERFLOW, stock, error_variance)
    share = willing / (own + inflow.willing * inflow.sells_out)
    beyond_poisson = short.square - short.mean * short.mean - short.mean  # the variance less the mean
    extra, loading = share * share * max(0.0, beyond_poisson), 0.0
    if error_variance > 0:  # regress the unmet demand on the demand, and the demand on the factor
        mean, demand_loading = own + inflow.units, own + inflow.loading
        covariance = short.square + (stock - mean) * short.mean
        slope = covariance / (mean + inflow.extra + error_variance * demand_loading**2)
        loading = share * demand_loading * min(max(slope, 0.0), 1.0)
        extra = max(0.0, extra - error_variance * loading**2)
    return Overflow(share * short.mean, extra, loading, short.sells_out, willing)


@inner
def _write(record: Any, flow: Overflow) -> None:
    """Keep an overflow in a record, as an array cannot hold tuples."""
    record.units, record.extra, record.loading, record.sells_out, record.willing = flow


@inner
def _read(record: Any) -> Overflow:
    """The overflow that `_write` kept."""
    return Overflow(record.units, record.extra, record.loading, record.sells_out, record.willing)


@inner
def sell_run(run: np.ndarray, error_variance: float) -> None:
    """Fill in a SIZE_RECORD for each size of one style, by one sweep up the sizes and one down."""
    below = above = _NO_OVERFLOW
    for k in range(len(run)):
        size = run[k]
        _write(size.below, below)
        below = _passed_on(size.own, size.up, below, size.stock, error_variance)
    for k in range(len(run) - 1, -1, -1):
        size = run[k]
        _write(size.above, above)
        short = _unmet_at(size.own, _read(size.below), above, size.stock, error_variance)
        size.shoppers = size.own + size.below.units + above.units
        size.unmet, size.sells_out = short.mean, short.sells_out
        above = _passed_on(size.own, size.down, above, size.stock, error_variance)


@inner
def _sell_style(demand: Floats, shelf: Floats, error_variance: Floats, j: int, run: np.ndarray) -> None:
    for k in range(len(run)):
        size = run[k]
        size.own, size.up, size.down = demand[OWN, j, k], demand[UP, j, k], demand[DOWN, j, k]
        size.stock = shelf[j, k]
    sell_run(run, error_variance[j])


@inner
def _arriving(size: Any, channel: int) -> Overflow:
    return _read(size.below) if channel == UP else _read(size.above)


@kernel
def sell(demand: Floats, shelf: Floats, error_variance: Floats) -> tuple[Floats, Floats]:
    """The share of `demand` that buys, and how often a last shopper could. (channels, styles, sizes)"""
    styles, sizes = shelf.shape
    served, available, run = np.zeros(demand.shape), np.zeros(demand.shape), np.empty(sizes, SIZE_RECORD)
    for j in range(styles):
        _sell_style(demand, shelf, error_variance, j, run)
        for k in range(sizes):
            size = run[k]
            share = 1 - size.unmet / size.shoppers if size.shoppers > TINY else 1 - size.sells_out
            served[OWN, j, k], available[OWN, j, k] = share, 1 - size.sells_out
            for channel, source in ((UP, k - 1), (DOWN, k + 1)):
                inflow = _arriving(size, channel)
                if inflow.units > 0:
                    served[channel, j, source] = share * inflow.units / inflow.willing
                    available[channel, j, source] = (1 - size.sells_out) * inflow.sells_out
    return served, available


@kernel
def tabulate(
    demand: Floats,
    worth: Floats,
    in_stock: Floats,
    shelf: Floats,
    error_variance: Floats,
    depths: Floats,
    count: Ints,
) -> Floats:
    """Each size's takings by its own and its neighbours' `depths`, with sizes further off held at `shelf`.

    `worth` is that of a sale through each channel. What a size's overflow does two sizes on is added at the
    margin. (styles, sizes, depth below, own depth, depth above)
    """
    styles, sizes, width = depths.shape
    takings = np.zeros((styles, sizes, width, width, width))
    run, inflows = np.empty(sizes, SIZE_RECORD), np.empty((3, width), _OVERFLOW_RECORD)
    inflow_worth, choices, knock_on = np.empty(3), np.empty(3, np.int64), np.zeros((3, width, width))
    for j in range(styles):
        _sell_style(demand, shelf, error_variance, j, run)
        for k in range(sizes):
            own = demand[OWN, j, k]
            for channel, source, onward in ((UP, k - 1, k + 1), (DOWN, k + 1, k - 1)):
                has_source, willing = 0 <= source < sizes, demand[channel, j, k]
                choices[channel] = count[j, source] if has_source else 1
                inflow_worth[channel] = worth[channel, j, source] if has_source else 0.0
                margin = worth[channel, j, k] * in_stock[j, onward] if 0 <= onward < sizes else 0.0
                for pick in range(choices[channel]):
                    inflow = _NO_OVERFLOW
                    if has_source:
                        behind, stock = _arriving(run[source], channel), depths[j, source, pick]
                        inflow = _passed_on(
                            demand[OWN, j, source],
                            demand[channel, j, source],
                            behind,
                            stock,
                            error_variance[j],
                        )
                    _write(inflows[channel, pick], inflow)
                for own_pick in range(count[j, k]):
                    stock = depths[j, k, own_pick]
                    now = _passed_on(own, willing, _arriving(run[k], channel), stock, error_variance[j])
                    for pick in range(choices[channel]):
                        then = _passed_on(
                            own, willing, _read(inflows[channel, pick]), stock, error_variance[j]
                        )
                        knock_on[channel, pick, own_pick] = margin * (then.units - now.units)
            for below in range(choices[UP]):
                for above in range(choices[DOWN]):
                    up, down = _read(inflows[UP, below]), _read(inflows[DOWN, above])
                    mean = own + up.units + down.units
                    spent = own * worth[OWN, j, k] + up.units * inflow_worth[UP]
                    price = (spent + down.units * inflow_worth[DOWN]) / max(mean, TINY)
                    for own_pick in range(count[j, k]):
                        sold = mean - _unmet_at(own, up, down, depths[j, k, own_pick], error_variance[j]).mean
                        further = knock_on[UP, below, own_pick] + knock_on[DOWN, above, own_pick]
                        takings[j, k, below, own_pick, above] = price * sold + further
    return takings
