"""Made-up markets at the scale of the paper's category."""

from dataclasses import replace

import numpy as np

from stylesize.arrays import Floats
from stylesize.messages import InputError
from stylesize.model import Market, Store
from stylesize.settings import PAPER_BETA

_PRICES = (79.0, 89.0, 99.0, 110.0, 120.0, 135.0)
_MARKUP = 2.2
_UNEVENNESS = 0.3  # of a style's single sizes, against the standard deviation of the styles' tilts
_STYLE_DEVIATION, _TRAFFIC_DEVIATION = 0.45, 0.3  # of the logarithms of attraction and of stores' visitors


def synthetic_market(
    *,
    styles: int = 51,
    sizes: int = 9,
    stores: int = 60,
    beta: float = PAPER_BETA,
    total_attraction: float = 0.006,
    weekly_visitors: float = 4000,
    store_spread: float = 0.0,
    curve_spread: float = 0.0,
    style_spread: float = 0.0,
    seed: int = 0,
) -> Market:
    """A market of shoes in half sizes from 6 up, whose stores differ in traffic.

    `store_spread` is the standard deviation of the stores' log selling rates, and `curve_spread` that of
    the tilt of their size curves: the log change in the share of the largest size. `style_spread` is the same
    for the styles' own curves.
    """
    if min(styles, sizes) < 1 or min(stores, store_spread, curve_spread, style_spread) < 0:
        raise InputError("A synthetic market needs a style and a size, and no negative count or spread.")
    rng = np.random.default_rng(seed)
    appeal = rng.lognormal(0, _STYLE_DEVIATION, styles)
    price = rng.choice(_PRICES, styles)
    market = Market(
        name="Synthetic",
        sizes=tuple(f"{6 + k / 2:g}" for k in range(sizes)),
        size_shares=_shoe_curve(sizes),
        beta=beta,
        weekly_visitors=weekly_visitors,
        styles=tuple(f"S{j + 1:0{len(str(styles))}}" for j in range(styles)),
        attraction=total_attraction * appeal / appeal.sum(),
        price=price,
        cost=np.round(price / _MARKUP, 2),
    )
    if style_spread:
        # A stream of its own, so that the rest of the market is the same with and without them.
        own_stream = np.random.default_rng([seed, 2])
        market = with_style_curves(market, own_stream.normal(0, style_spread, styles), own_stream)
    if not stores:
        return market
    return with_stores(
        market,
        names=tuple(f"{m + 1:03}" for m in range(stores)),
        traffic=rng.lognormal(0, _TRAFFIC_DEVIATION, stores),
        selling_rate=rng.lognormal(0, store_spread, stores),
        tilt=rng.normal(0, curve_spread, stores),
    )


def with_style_curves(market: Market, tilt: Floats, rng: np.random.Generator) -> Market:
    """Each style tilts toward small or large sizes, and is a little uneven. Their average is the range's."""
    uneven = rng.normal(0, _UNEVENNESS * tilt.std(), market.shape)
    effects = np.exp(np.outer(tilt, np.linspace(-1, 1, len(market.sizes))) + uneven)
    for _ in range(20):  # iterative proportional fitting
        effects /= np.average(effects, axis=0, weights=market.attraction)
        effects /= (effects @ market.size_shares)[:, None]
    return replace(market, size_effects=effects)


def with_stores(
    market: Market, *, names: tuple[str, ...], traffic: Floats, selling_rate: Floats, tilt: Floats
) -> Market:
    """The market with these stores, scaled so that it remains their average."""
    visitors = market.weekly_visitors * traffic / traffic.mean()
    selling_rate = selling_rate / np.average(selling_rate, weights=visitors)
    curves = market.size_shares * np.exp(np.outer(tilt, np.linspace(-1, 1, len(market.sizes))))
    curves /= curves.sum(axis=1, keepdims=True)
    stores = tuple(
        Store(name, float(visitors[m]), tuple(curves[m].tolist()), float(selling_rate[m]))
        for m, name in enumerate(names)
    )
    return replace(
        market, stores=stores, size_shares=np.average(curves, axis=0, weights=visitors * selling_rate)
    )


def _shoe_curve(sizes: int) -> Floats:
    """A bell with dips at the half sizes, and end sizes that also serve the feet beyond them."""
    position = np.linspace(-1, 1, sizes)
    steepness, peak, half_sizes, end_sizes = 1.1, 0.05, 0.87, 1.3
    curve = np.exp(-steepness * np.square(position - peak))
    curve[1::2] *= half_sizes
    curve[[0, -1]] *= end_sizes
    return curve / curve.sum()
