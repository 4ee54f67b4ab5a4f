"""What each term costs: the expected profit that the order would gain without it, with the others kept."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Ints
from stylesize.chain.buying.buyer import Buyer
from stylesize.chain.buying.results import TermCost
from stylesize.chain.buying.styles import StyleToBuy
from stylesize.chain.buying.terms import BuyTerms

# The terms' names are saved with a buy, and `buy --json` prints them.
OWN_UNITS = "units set by you"
SIZE_RATIOS = "fixed size ratios"
SUPPLIER_MINIMUMS = "minimum per supplier"


class Relaxed(NamedTuple):
    """The buy without one term."""

    styles: Sequence[StyleToBuy]
    orders: Sequence[Ints]


def without_each_term(buyer: Buyer, styles: Sequence[StyleToBuy], terms: BuyTerms) -> dict[str, Relaxed]:
    """By the name of each term that is in force."""
    relaxed = {
        name: Relaxed(styles, buyer.orders(styles, other_terms, f"Costing the {name}"))
        for name, other_terms in _relaxed_terms(styles, terms)
    }
    if terms.overrides:
        free = [style.with_no_size_fixed() for style in styles]
        orders = buyer.orders(free, replace(terms, overrides=()), f"Costing the {OWN_UNITS}")
        relaxed[OWN_UNITS] = Relaxed(free, orders)
    return relaxed


def term_costs(
    buyer: Buyer, styles: Sequence[StyleToBuy], orders: Sequence[Ints], relaxed: dict[str, Relaxed]
) -> tuple[TermCost, ...]:
    """Never below 0, though a greedy order without a term may happen to earn less."""
    profit = buyer.profit(styles, orders)
    return tuple(TermCost(term, max(buyer.profit(*other) - profit, 0.0)) for term, other in relaxed.items())


def ratio_cost(buyer: Buyer, style: StyleToBuy, order: Ints, loose: Ints, terms: BuyTerms) -> float:
    """How much more one style would earn in `loose` units. NaN without a fixed size ratio."""
    if terms.for_style(style.facts).ratio is None or not style.has_money:
        return np.nan
    return max(buyer.profit([style], [loose]) - buyer.profit([style], [order]), 0.0)


def _relaxed_terms(styles: Sequence[StyleToBuy], terms: BuyTerms) -> Iterator[tuple[str, BuyTerms]]:
    own = {terms.for_style(style.facts) for style in styles}
    if terms.budget is not None:
        yield "budget", replace(terms, budget=None)
    if terms.least_sell_through:
        yield "least sell-through", replace(terms, least_sell_through=0.0)
    if terms.style_minimum or any(each.minimum for each in own):
        yield "minimum per style", terms.overriding("minimum", style_minimum=0)
    if any(style.supplier_minimum for style in styles):
        yield SUPPLIER_MINIMUMS, terms.overriding("supplier_minimum")
    if terms.multiple > 1:
        yield "multiple per size", replace(terms, multiple=1)
    if terms.carton_size > 1 or any(each.carton_size > 1 for each in own):
        yield "whole cartons", terms.overriding("case_pack", carton_size=1)
    if any(each.ratio for each in own):
        yield SIZE_RATIOS, terms.overriding("size_ratio")
