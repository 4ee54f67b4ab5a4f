"""The built-in demo: a synthetic bootie category with as many styles, sizes and weeks as the paper's."""

from dataclasses import replace
from functools import lru_cache
from itertools import cycle

import numpy as np
import pandas as pd

from stylesize.arrays import Floats, Ints
from stylesize.history import History
from stylesize.inventory import Stock
from stylesize.inventory.owned import count_lines
from stylesize.messages import Note
from stylesize.model import Market, Period
from stylesize.simulation.synthetic import Stocking
from stylesize.simulation.synthetic_life import Turnover, draw_life, lively_history
from stylesize.simulation.synthetic_market import synthetic_market, with_stores, with_style_curves

_WEEKS = 33
_SEED = 7
_TURNOVER = Turnover(seasonal=0.45, half_life=7, wander=0.05, carried=0.93, sale_weeks=(22, 23), closing=25)
_LASTS = (
    "Alder Chelsea", "Aspen Hiker", "Birch Lace-Up", "Briar Western", "Cedar Block Heel", "Clover Ankle",
    "Fern Kitten Heel", "Hazel Side-Zip", "Heather Slouch", "Ivy Moto", "Juniper Lug", "Laurel Wedge",
    "Maple Chukka", "Poppy Platform", "Rowan Buckle", "Sage Sock Boot", "Willow Shearling",
)  # fmt: skip
_COLOURS = ("Cognac", "Taupe", "Chocolate", "Bone", "Olive")
_PLACES = (
    "Airport", "Bayview", "Brookfield", "Canal Street", "Castle Hill", "Central", "College Green", "Eastgate",
    "Elm Park", "Fairview", "Forest Glen", "Foundry", "Garden Plaza", "Granite Row", "Harbour", "Highland",
    "Kingsway", "Lakeside", "Market Square", "Meadowbrook", "Midtown", "Mill Creek", "Northgate", "Oak Ridge",
    "Old Town", "Orchard", "Parkway", "Pine Valley", "Riverside", "Southgate", "Station Road", "Summit",
    "Union Square", "Uptown", "Westgate", "Woodland",
)  # fmt: skip
_TILTS = (-0.45, 0.0, 0.0, 0.4)  # smaller feet, the chain's curve, larger feet
_STYLE_TILTS = {"Aspen Hiker": 0.7, "Juniper Lug": 0.55, "Fern Kitten Heel": -0.7, "Poppy Platform": -0.5}
_USUAL_STYLE_TILT = 0.12  # the standard deviation of the others

_WAREHOUSE_WEEKS = 5.0  # of the chain's sales
_RECENT_WEEKS = 8
_SOLD_OUT_SHARE = 0.15  # of the warehouse's sizes


def demo_market() -> Market:
    """The truth behind the demo."""
    rng = np.random.default_rng(_SEED)
    market = synthetic_market(stores=0, total_attraction=0.02, weekly_visitors=3900, seed=_SEED)
    colours = cycle(_COLOURS)
    styles = [f"{last} {colour}" for last in _LASTS for colour in ("Black", next(colours), next(colours))]
    price = np.repeat(market.price[: len(_LASTS)], 3)
    cost = np.round(price * np.repeat(rng.uniform(0.42, 0.48, len(_LASTS)), 3), 2)
    market = replace(market, name="Booties", styles=tuple(styles), price=price, cost=cost, season=_season())
    return with_stores(
        _with_own_curves(market),
        names=_PLACES,
        traffic=rng.lognormal(0, 0.35, len(_PLACES)),
        selling_rate=rng.lognormal(0, 0.2, len(_PLACES)),
        tilt=rng.permutation(np.resize(_TILTS, len(_PLACES))),
    )


def demo_history() -> History:
    """A synthetic chain: 36 stores by 33 weeks of 51 styles in 9 sizes, with the fringe sizes under-bought.

    Styles launch, decay and stop, one store closes, and two weeks in January are a sale. Two lasts sell
    large, and two small.
    """
    market, stocking = demo_market(), Stocking(depth=1.9, refill_chance=0.3, core_bias=0.95)
    history = lively_history(market, draw_life(market, _WEEKS, _TURNOVER, _SEED), _WEEKS, stocking, _SEED)
    return replace(history, ranges=(replace(history.ranges[0], currency="USD"),))


def _with_own_curves(market: Market) -> Market:
    """The colours of one last sell about alike."""
    rng = np.random.default_rng([_SEED, 2])
    tilt = [_STYLE_TILTS.get(last, rng.normal(0, _USUAL_STYLE_TILT)) for last in _LASTS]
    return with_style_curves(market, np.repeat(tilt, 3), rng)


def _season() -> tuple[Period, ...]:
    """Traffic eases off from August to March; booties sell best in November."""
    week = np.arange(_WEEKS)
    traffic = np.linspace(1.08, 0.92, _WEEKS) + 0.2 * _peak(week, at=18, width=2)
    traffic /= traffic.mean()
    rate = 1 + 0.5 * _peak(week, at=14, width=7)
    rate /= np.average(rate, weights=traffic)
    return tuple(Period(f"Week {t + 1}", 1.0, float(traffic[t]), float(rate[t])) for t in week)


def _peak(week: Ints, *, at: int, width: int) -> Floats:
    return np.exp(-np.square((week - at) / width))


@lru_cache(maxsize=1)
def made_up_warehouse(history: History) -> Stock:
    """Some weeks of sales, bought unevenly, with a few sizes sold out."""
    rng, parts = np.random.default_rng(0), []
    for each in history.ranges:
        lately, weekly = each.period >= len(each.periods) - _RECENT_WEEKS, np.zeros(each.made.shape)
        np.add.at(weekly, each.style[lately], each.sold[lately] / _RECENT_WEEKS)
        buying_error = rng.lognormal(0, 0.5, (len(weekly), 1))
        is_left = rng.random(weekly.shape) > _SOLD_OUT_SHARE
        units = rng.poisson(_WAREHOUSE_WEEKS * weekly * buying_error * is_left)
        parts.append(count_lines(units, np.full(len(units), ""), np.array(each.styles, object), each.sizes))
    note = Note("assumption", "The demo's warehouse is made up.")
    return Stock.of("made up for the demo", pd.concat(parts), notes=[note])
