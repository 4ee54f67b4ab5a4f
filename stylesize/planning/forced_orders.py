"""Warnings about units that a plan buys only because a rule demands them."""

from collections.abc import Iterator

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.messages import Note, listing
from stylesize.model import Market
from stylesize.planning.rules.store_rules import Rules

_GLUT = 3  # times a style's demand, and as many units a size besides


def notes_on_forced_units(market: Market, rules: Rules, order: Ints, demand: Floats) -> Iterator[Note]:
    """`order` and `demand` are by style, for one store or summed over a chain."""
    losing = (market.cost > market.price) & (order > 0)
    if losing.any() and rules.demanding():
        yield Note(
            "warning",
            f"The rules ({'; '.join(rules.describe(*rules.demanding()))}) make this plan buy "
            f"{_units_of(market, order * losing)}, though the cost is above the price.",
        )
    glut = order > _GLUT * (demand + len(market.sizes))
    if glut.any() and rules.fixed_buy is not None:
        yield Note(
            "warning",
            f"The fixed buy is more than will sell, so the surplus goes where it loses least: "
            f"{_units_of(market, order * glut)}, against a demand of {demand[glut].sum():,.0f}. "
            "Lower the buy, lengthen the horizon, or set a capacity per style.",
        )


def _units_of(market: Market, units: Ints) -> str:
    largest_first = np.argsort(-units, kind="stable")[: np.count_nonzero(units)]
    total = int(units.sum())
    styles = listing((market.styles[j] for j in largest_first), most=3)
    return f"{total:,} {'unit' if total == 1 else 'units'} of {styles}"
