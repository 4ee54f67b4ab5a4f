"""What a plan earns: the Monte Carlo evaluation of Equation (12), and comparisons between plans."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stylesize.arrays import Floats, Ints
from stylesize.intervals import LIKELY, Interval
from stylesize.messages import InputError, Note, listing
from stylesize.planning.problem import Problem
from stylesize.simulation import Sales, simulate_each, summarised
from stylesize.simulation.summary import middle

# Separate random streams: a plan is never scored on the seasons that chose it.
SCORING, SEARCHING, CHECKING = range(3)
CLEAR = 2  # standard errors, beyond which a difference is not taken for simulation noise


@dataclass(frozen=True)
class Draw:
    """Which seasons to simulate: the arguments of `simulate`. Plans on one draw meet the same shoppers."""

    seed: int
    stream: int = SCORING
    seasons: int | None = None
    shared_stream: int | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """An average simulated season. profit = revenue + leftover_worth - cost.

    `cost` is that of the order alone: stock on hand is already paid for. A likely range is a prediction
    interval: it holds the middle `share` of the seasons, with forecast error where the market has a `spread`.
    """

    problem: Problem
    order: Ints
    sales: Sales
    draw: Draw

    @cached_property
    def season_leftover_worth(self) -> Floats:
        """What the unsold units are worth, season by season."""
        at_cost = self.problem.market.cost @ self.shelf.sum(axis=1) - self.sales.season_cost_of_sales
        return self.problem.leftover_value * at_cost

    @cached_property
    def season_profits(self) -> Floats:
        """Profit, season by season."""
        return self.sales.season_revenue + self.season_leftover_worth - self.cost

    @cached_property
    def season_added_profits(self) -> Floats:
        """Profit beyond that of ordering nothing and selling the stock on hand, season by season."""
        if not self.problem.on_hand.any():
            return self.season_profits
        no_order = simulated(self.problem, np.zeros_like(self.order), self.draw)
        return self.season_profits - no_order.season_profits

    @property
    def shelf(self) -> Ints:
        """The order and the stock on hand, styles by sizes."""
        return self.order + self.problem.on_hand

    @property
    def profit(self) -> float:
        """The mean over the seasons. It counts what the stock on hand earns too."""
        return float(self.season_profits.mean())

    @property
    def profit_standard_error(self) -> float:
        """The simulation's noise in `profit`. How far a season may differ is `profit_range`."""
        return _summary(self.problem, self.season_profits).standard_error

    @property
    def added_profit(self) -> float:
        """What the order adds over ordering nothing. With no stock on hand it is the profit."""
        return float(self.season_added_profits.mean())

    def profit_range(self, share: float = LIKELY) -> Interval:
        """The likely range of `profit`."""
        return middle(self.season_profits, share)

    def added_profit_range(self, share: float = LIKELY) -> Interval:
        """The likely range of `added_profit`."""
        return middle(self.season_added_profits, share)

    def revenue_range(self, share: float = LIKELY) -> Interval:
        """The likely range of `revenue`."""
        return middle(self.sales.season_revenue, share)

    def units_sold_range(self, share: float = LIKELY) -> Interval:
        """The likely range of `units_sold`."""
        return middle(self.sales.season_units_sold, share)

    def sell_through_range(self, share: float = LIKELY) -> Interval:
        """The likely range of `sell_through`."""
        return middle(self.sales.season_units_sold / max(self.shelf_units, 1), share)

    @property
    def revenue(self) -> float:
        """The mean over the seasons, at full price."""
        return float(self.sales.season_revenue.mean())

    @property
    def cost(self) -> float:
        """What the order costs."""
        return float(self.problem.market.cost @ self.order.sum(axis=1))

    @property
    def leftover_worth(self) -> float:
        """What the unsold units are worth, on average."""
        left = (self.shelf - self.sales.sold).sum(axis=1)
        return self.problem.leftover_value * float(self.problem.market.cost @ left)

    @property
    def units(self) -> int:
        """The units ordered."""
        return int(self.order.sum())

    @property
    def shelf_units(self) -> int:
        """The units ordered and on hand."""
        return int(self.shelf.sum())

    @property
    def units_sold(self) -> float:
        """The mean over the seasons."""
        return float(self.sales.sold.sum())

    @property
    def leftovers(self) -> float:
        """The units unsold at the end, on average."""
        return self.shelf_units - self.units_sold

    @property
    def sell_through(self) -> float:
        """The share of the shelf that sells."""
        return self.units_sold / max(self.shelf_units, 1)

    @property
    def lost_units(self) -> float:
        """The shoppers who would have bought from a full range, and bought nothing."""
        return float(self.sales.lost.sum())

    @property
    def lost_revenue(self) -> float:
        """Each lost shopper at the price of the style she wanted first."""
        return float(self.problem.market.price @ self.sales.lost.sum(axis=1))

    @property
    def styles_offered(self) -> int:
        """The styles with any unit on the shelf."""
        return int(self.shelf.any(axis=1).sum())

    @property
    def cells_offered(self) -> int:
        """The sizes of styles with any unit on the shelf."""
        return int(np.count_nonzero(self.shelf))

    @property
    def sizes_offered(self) -> float:
        """Sizes per style that is carried."""
        return self.cells_offered / max(self.styles_offered, 1)

    @property
    def notes(self) -> tuple[Note, ...]:
        """What the figures assume."""
        paid = "Stock on hand counts as already paid for: profit is charged only with the cost of the order."
        return (Note("assumption", paid),) if self.problem.on_hand.any() else ()


@dataclass(frozen=True)
class Gain:
    """A simulated difference in profit. `share` is of the baseline's profit, if that is clearly above 0."""

    amount: float
    standard_error: float
    share: float | None

    @classmethod
    def over(cls, amount: float, error: float, baseline: float, baseline_error: float) -> "Gain":
        """A gain, with its share of a baseline that has the standard error `baseline_error`."""
        return cls(amount, error, amount / baseline if baseline > CLEAR * baseline_error else None)

    @property
    def is_clear(self) -> bool:
        """Whether it is more than simulation noise."""
        return abs(self.amount) > CLEAR * self.standard_error


@dataclass(frozen=True)
class CellStory:
    """Why a cell holds what it does.

    `own_demand` is the shoppers who want it first. `neighbour_demand` is those of the sizes beside it who
    would take it, were it never to run out. `one_fewer` is None where nothing is ordered.
    """

    units: int
    on_hand: int
    own_demand: float
    neighbour_demand: float
    sold: float
    sold_to_neighbours: float
    last_unit_chance: float
    one_more: Gain
    one_fewer: Gain | None


def evaluate(problem: Problem, units: ArrayLike, *, seed: int = 0, seasons: int | None = None) -> Outcome:
    """Simulate ordering `units`. Every plan meets the same shoppers for the same seed."""
    return simulated(problem, problem.checked_order(units), Draw(seed, seasons=seasons))


def simulated(problem: Problem, order: Ints, draw: Draw) -> Outcome:
    """`simulated_each` for one order."""
    return simulated_each(problem, [order], draw)[0]


def simulated_each(problem: Problem, orders: Sequence[Ints], draw: Draw) -> list[Outcome]:
    """The one scorer: every plan, for a store or for a chain, is judged by it."""
    shelves = [order + problem.on_hand for order in orders]
    sales = simulate_each(problem.market, shelves, problem.visitors, **vars(draw))
    return [Outcome(problem, order, sold, draw) for order, sold in zip(orders, sales, strict=True)]


def gain(outcome: Outcome, baseline: Outcome) -> Gain:
    """How much more `outcome` earns, season by season where the two were simulated on the same seasons."""
    if outcome.sales.crowd == baseline.sales.crowd:
        error = _summary(outcome.problem, outcome.season_profits - baseline.season_profits).standard_error
    else:
        error = math.hypot(outcome.profit_standard_error, baseline.profit_standard_error)
    return Gain.over(outcome.profit - baseline.profit, error, baseline.profit, baseline.profit_standard_error)


def explain_cell(problem: Problem, units: ArrayLike, style: str, size: str, *, seed: int = 0) -> CellStory:
    """Simulate one style and size as ordered, with a unit more and fewer, and with no end of stock."""
    market, order = problem.market, problem.checked_order(units)
    cell = _index("style", style, market.styles), _index("size", size, market.sizes)

    def changed_by(extra: int) -> Ints:
        changed = order.copy()
        changed[cell] = max(changed[cell] + extra, 0)
        return changed

    more_than_can_sell = int(2 * problem.visitors) + 100
    orders = [order, changed_by(1), changed_by(-1), changed_by(more_than_can_sell)]
    base, one_more, one_fewer, unlimited = simulated_each(problem, orders, Draw(seed))
    return CellStory(
        units=int(base.order[cell]),
        on_hand=int(problem.on_hand[cell]),
        own_demand=float(base.sales.wanted[cell]),
        neighbour_demand=float(unlimited.sales.sold_to_neighbours[cell]),
        sold=float(base.sales.sold[cell]),
        sold_to_neighbours=float(base.sales.sold_to_neighbours[cell]),
        last_unit_chance=float(base.sales.sellout_chance[cell]),
        one_more=gain(one_more, base),
        one_fewer=gain(one_fewer, base) if base.order[cell] else None,
    )


def _index(kind: str, name: str, names: tuple[str, ...]) -> int:
    if name not in names:
        raise InputError(f"There is no {kind} '{name}'. Choose one of {listing(names, 12)}.")
    return names.index(name)


def _summary(problem: Problem, by_season: Floats) -> Interval:
    return summarised(by_season, stratified=problem.market.spread is not None)
