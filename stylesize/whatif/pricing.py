"""Prices and costs that the files lacked, as the planner supplied them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from stylesize.arrays import Floats
from stylesize.history import History
from stylesize.messages import InputError, Note, listing
from stylesize.model import Market


@dataclass(frozen=True)
class Pricing:
    """`markup` stands in for a missing cost: 1.2 means that the price is the cost plus 120%."""

    prices: Mapping[str, float] = field(default_factory=dict)
    costs: Mapping[str, float] = field(default_factory=dict)
    markup: float | None = None

    def __post_init__(self) -> None:
        if self.markup is not None and not 0 < self.markup < math.inf:
            raise InputError(f"The markup is {self.markup}. Give a number above 0, such as 1.2 for 120%.")

    def yielding_to(self, history: History) -> "Pricing":
        """Without the prices and costs that these files do have."""

        def still_needed(entered: Mapping[str, float], what: str) -> dict[str, float]:
            read = {
                each.styles[j]
                for each in history.ranges
                for j in np.flatnonzero(~np.isnan(getattr(each, what)))
            }
            return {style: value for style, value in entered.items() if style not in read}

        return replace(
            self, prices=still_needed(self.prices, "price"), costs=still_needed(self.costs, "cost")
        )

    def filled_in(self, market: Market) -> Market:
        price = overridden(market.price, market, self.prices)
        cost = overridden(market.cost, market, self.costs)
        assumed = np.isnan(cost) & ~np.isnan(price)
        if self.markup is None or not assumed.any():
            return replace(market, price=price, cost=cost)
        note = f"{_styles(assumed.sum())} no cost in the files, so a markup of {self.markup:.0%} stands in."
        cost = np.where(assumed, price / (1 + self.markup), cost)
        return replace(market, price=price, cost=cost).noting(Note("assumption", note))

    def ready_to_plan(self, market: Market) -> Market:
        """A style that never sold has no price, and is left out. Any other gap is an InputError."""
        market = self.filled_in(market)
        unpriced = np.isnan(market.price)
        if unpriced.any() and not unpriced.all():
            names = listing((market.styles[j] for j in np.flatnonzero(unpriced)), most=3)
            note = (
                f"{_styles(unpriced.sum())} no price and cannot be planned: {names}. Give prices to add them."
            )
            market = market.with_styles(np.flatnonzero(~unpriced)).noting(Note("warning", note))
        market.require_money()
        return market


def overridden(values: Floats, market: Market, by_style: Mapping[str, float]) -> Floats:
    """Prices or costs by style, with the planner's own in their place."""
    return np.array([by_style.get(style, value) for style, value in zip(market.styles, values, strict=True)])


def _styles(count: int) -> str:
    return "1 style has" if count == 1 else f"{count:,} styles have"
