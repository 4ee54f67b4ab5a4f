"""Which styles to carry when stock is unlimited: Theorem 1."""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools, Floats
from stylesize.model import Market


@dataclass(frozen=True, eq=False)
class Assortment:
    """The styles to carry, in all their sizes: those whose `margin` is above `threshold`.

    The threshold is also what the assortment earns per visitor, Equation (10). The theorem takes every style
    to come in every shopper's size, and to sell on the range's curve.
    """

    carried: Bools
    margin: Floats
    threshold: float

    @property
    def profit_per_visitor(self) -> float:
        """What the assortment earns with unlimited stock: on those terms, a bound on any plan."""
        return self.threshold

    @property
    def reasons(self) -> tuple[str, ...]:
        """One sentence for each style."""
        return tuple(map(self._reason, self.carried, self.margin))

    def _reason(self, carried: bool, margin: float) -> str:
        if margin <= 0:
            return "Its price does not cover its cost."
        earns = f"A sale earns {margin:,.2f}"
        takes = f"the {self.threshold:,.2f} that it takes from the other styles on average"
        if carried:
            return f"{earns}, more than {takes}."
        return "No shopper would buy it." if margin > self.threshold else f"{earns}, no more than {takes}."


def optimal_assortment(market: Market) -> Assortment:
    """Theorem 1 with the unit margin as revenue. It does not depend on β or on the size curve."""
    market.require_money()
    margin = market.price - market.cost
    attraction = market.attraction * market.made.any(axis=1)
    threshold = best_takings_per_visitor(margin, attraction)
    return Assortment((margin > threshold) & (attraction > 0), margin, threshold)


def most_takings_per_visitor(per_sale: Floats, market: Market) -> float:
    """A bound on any plan. Where styles have their own curves, each size's shoppers get their own best."""
    if market.size_effects is None:
        return best_takings_per_visitor(per_sale, market.attraction)
    by_size = [best_takings_per_visitor(per_sale, market.attraction * each) for each in market.size_effects.T]
    return float(market.size_shares @ by_size)


def best_takings_per_visitor(per_sale: Floats, attraction: Floats) -> float:
    """Equation (10): the best assortment is the first few styles by what a sale takes."""
    ranked = np.argsort(-per_sale, kind="stable")
    pull = attraction[ranked]
    by_number_carried = np.cumsum(per_sale[ranked] * pull) / (1 + np.cumsum(pull))
    return max(0.0, float(by_number_carried.max()))
