"""What a backtest of orders comes back as."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.intervals import Interval
from stylesize.messages import Note
from stylesize.settings import Stocking

OURS = "StyleSize"
CLEAR_BIAS = 0.1  # of demand: a forecast that is further off in total is remarked on


@dataclass(frozen=True)
class ForecastError:
    """Units of the chain's demand, and of the absolute errors in a forecast of it: by style, and by size."""

    forecast: float
    actual: float
    by_style: float
    by_size: float

    @classmethod
    def of(cls, forecast: Floats, actual: Ints) -> "ForecastError":
        """From arrays of styles by sizes."""
        error = forecast - actual
        by_style, by_size = np.abs(error.sum(axis=1)).sum(), np.abs(error).sum()
        return cls(float(forecast.sum()), float(actual.sum()), float(by_style), float(by_size))

    @classmethod
    def total(cls, errors: Sequence["ForecastError"]) -> "ForecastError":
        """Of several forecasts together."""
        return cls(*map(sum, zip(*map(astuple, errors), strict=True)))

    @property
    def wape(self) -> float:
        """The weighted absolute percentage error, style by style. NaN with no demand, as are the others."""
        return self._over_actual(self.by_style)

    @property
    def wape_by_size(self) -> float:
        """The same, style by style and size by size."""
        return self._over_actual(self.by_size)

    @property
    def bias(self) -> float:
        """Above 0, the forecast was too high."""
        return self._over_actual(self.forecast - self.actual)

    def _over_actual(self, units: float) -> float:
        return units / self.actual if self.actual else np.nan


@dataclass(frozen=True)
class Scores:
    """The profit of our order, and of each rule's."""

    ours: float
    rules: dict[str, float]

    @staticmethod
    def total(scores: Sequence["Scores"]) -> "Scores":
        """Of several orders together."""
        rules = {name: sum(each.rules[name] for each in scores) for name in scores[0].rules}
        return Scores(sum(each.ours for each in scores), rules)

    @property
    def best_rule(self) -> str:
        """Picked with hindsight, which flatters the rules."""
        return max(self.rules, key=self.rules.__getitem__)

    @property
    def best(self) -> float:
        """The best rule's profit."""
        return self.rules[self.best_rule]


@dataclass(frozen=True)
class PastOrder:
    """One range's order on one date.

    `forecast` is the demand for the styles then known, in units. They `sold` so many, and missing sizes are
    estimated to have `hidden` so many more, which `earned` counts and `on_recorded_sales` does not.
    The `expected_profit` is at full price, and `markdowns` took so much from what our order sold.
    `errors` are of our forecast and of each rule's.
    """

    size_range: str
    date: str
    weeks: float
    units: int
    expected_profit: Interval
    earned: Scores
    on_recorded_sales: Scores
    forecast: Interval
    sold: int
    hidden: int
    markdowns: float
    errors: dict[str, ForecastError]

    @property
    def demand(self) -> int:
        """The units that sold, and those that stock-outs hid."""
        return self.sold + self.hidden


@dataclass(frozen=True)
class OrderBacktest:
    """Without `knows_prices_paid`, every unit is valued at full price."""

    orders: tuple[PastOrder, ...]
    currency: str | None
    notes: tuple[Note, ...] = ()
    stocking: Stocking = "pooled"
    knows_prices_paid: bool = False

    @cached_property
    def earned(self) -> Scores:
        """The profit of all the orders, with the sales that stock-outs hid."""
        return Scores.total([order.earned for order in self.orders])

    @cached_property
    def on_recorded_sales(self) -> Scores:
        """The same without them."""
        return Scores.total([order.on_recorded_sales for order in self.orders])

    @cached_property
    def errors(self) -> dict[str, ForecastError]:
        """Ours first, and then each rule's."""
        names = self.orders[0].errors
        return {name: ForecastError.total([order.errors[name] for order in self.orders]) for name in names}

    @property
    def most_accurate_rule(self) -> str:
        """The one with the lowest WAPE."""
        return min(self.earned.rules, key=lambda name: self.errors[name].by_style)

    @property
    def expected_profit(self) -> float:
        """Of all our orders, as it was forecast."""
        return sum(order.expected_profit.mean for order in self.orders)

    @property
    def markdowns(self) -> float:
        """What markdowns took from the sales of our orders."""
        return sum(order.markdowns for order in self.orders)

    @property
    def placed(self) -> list[PastOrder]:
        """Nothing is expected of an empty order, so it cannot test an interval."""
        return [order for order in self.orders if order.units]

    @property
    def profits_held(self) -> int:
        """Coverage: how many orders earned within their 80% prediction interval."""
        return sum(order.expected_profit.holds(order.earned.ours) for order in self.placed)

    @property
    def forecasts_held(self) -> int:
        """The same for their demand."""
        return sum(order.forecast.holds(order.demand) for order in self.placed)

    @property
    def hidden_share(self) -> float:
        """The share of demand that is estimated, and not recorded."""
        return sum(order.hidden for order in self.orders) / max(sum(order.demand for order in self.orders), 1)
