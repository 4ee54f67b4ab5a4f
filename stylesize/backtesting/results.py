"""What a backtest of orders comes back as."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from stylesize.messages import Note


@dataclass(frozen=True)
class Promise:
    """An expected value and its 80% range."""

    mean: float
    low: float
    high: float

    def holds(self, actual: float) -> bool:
        return self.low <= actual <= self.high


@dataclass(frozen=True)
class Scores:
    """The profit of our order, and of each rule's."""

    ours: float
    rules: dict[str, float]

    @staticmethod
    def total(scores: Sequence["Scores"]) -> "Scores":
        names = dict.fromkeys(name for each in scores for name in each.rules)
        rules = {name: sum(each.of_rule(name) for each in scores) for name in names}
        return Scores(sum(each.ours for each in scores), rules)

    def of_rule(self, name: str) -> float:
        """In a range without stock data, every day counts as a day in stock."""
        return self.rules[name if name in self.rules else name.partition(",")[0]]

    @property
    def best_rule(self) -> str:
        """Picked with hindsight, which flatters the rules."""
        return max(self.rules, key=self.rules.__getitem__)

    @property
    def best(self) -> float:
        return self.rules[self.best_rule]


@dataclass(frozen=True)
class PastOrder:
    """One range's order on one date.

    `forecast` is the demand for the styles then known, in units. They `sold` so many, and missing sizes are
    estimated to have `hidden` so many more, which `earned` counts and `on_recorded_sales` does not.
    """

    size_range: str
    date: str
    weeks: float
    units: int
    promised: Promise
    earned: Scores
    on_recorded_sales: Scores
    forecast: Promise
    sold: int
    hidden: float

    @property
    def demand(self) -> float:
        return self.sold + self.hidden


@dataclass(frozen=True)
class OrderBacktest:
    orders: tuple[PastOrder, ...]
    currency: str | None
    notes: tuple[Note, ...] = ()

    @cached_property
    def earned(self) -> Scores:
        return Scores.total([order.earned for order in self.orders])

    @cached_property
    def on_recorded_sales(self) -> Scores:
        return Scores.total([order.on_recorded_sales for order in self.orders])

    @property
    def promised(self) -> float:
        return sum(order.promised.mean for order in self.orders)

    @property
    def placed(self) -> list[PastOrder]:
        """An empty order promises nothing, so it cannot test a range."""
        return [order for order in self.orders if order.units]

    @property
    def promises_held(self) -> int:
        return sum(order.promised.holds(order.earned.ours) for order in self.placed)

    @property
    def forecasts_held(self) -> int:
        return sum(order.forecast.holds(order.demand) for order in self.placed)

    @property
    def hidden_share(self) -> float:
        return sum(order.hidden for order in self.orders) / max(sum(order.demand for order in self.orders), 1)
