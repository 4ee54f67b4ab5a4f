"""The built-in demo: a synthetic bootie category at the scale of the paper's Table 1."""

from dataclasses import replace
from itertools import cycle

import numpy as np

from stylesize.history import History
from stylesize.model import Market, Period
from stylesize.simulation.synthetic import Stocking, generate_history
from stylesize.simulation.synthetic_market import synthetic_market, with_stores

_WEEKS = 33
_SEED = 7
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


def demo_market() -> Market:
    """The truth behind the demo."""
    rng = np.random.default_rng(_SEED)
    market = synthetic_market(stores=0, total_attraction=0.0105, weekly_visitors=3900, seed=_SEED)
    colours = cycle(_COLOURS)
    styles = [f"{last} {colour}" for last in _LASTS for colour in ("Black", next(colours), next(colours))]
    price = np.repeat(market.price[: len(_LASTS)], 3)
    cost = np.round(price * np.repeat(rng.uniform(0.42, 0.48, len(_LASTS)), 3), 2)
    return with_stores(
        replace(market, name="Booties", styles=tuple(styles), price=price, cost=cost, season=_season()),
        names=_PLACES,
        traffic=rng.lognormal(0, 0.35, len(_PLACES)),
        selling_rate=rng.lognormal(0, 0.2, len(_PLACES)),
        tilt=rng.permutation(np.resize(_TILTS, len(_PLACES))),
    )


def demo_history() -> History:
    """36 stores by 33 weeks of 51 styles in 9 sizes, with the fringe sizes under-bought."""
    stocking = Stocking(depth=1.4, refill_chance=0.2, core_bias=0.95)
    return generate_history(demo_market(), weeks=_WEEKS, seed=_SEED, stocking=stocking).history


def _season() -> tuple[Period, ...]:
    """Traffic eases off from August to March; booties sell best in November."""
    week = np.arange(_WEEKS)
    traffic = np.linspace(1.15, 0.8, _WEEKS) + 0.2 * np.exp(-(((week - 18) / 2) ** 2))
    traffic /= traffic.mean()
    rate = 0.4 + np.exp(-(((week - 14) / 7) ** 2))
    rate /= np.average(rate, weights=traffic)
    return tuple(Period(f"Week {t + 1}", 1.0, float(traffic[t]), float(rate[t])) for t in week)
