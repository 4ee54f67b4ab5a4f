"""What is to be decided this week: the stock, the weeks left, and the planner's terms."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property

import numpy as np

from stylesize.arrays import Floats, Ints, added_later
from stylesize.chain.problem import ChainProblem
from stylesize.choice import stores_of
from stylesize.forecasting.adjustments import NO_ADJUSTMENTS, Adjustments
from stylesize.limits import require_horizon
from stylesize.messages import InputError
from stylesize.model import Market
from stylesize.planning.rules.store_rules import NO_RULES, Rules
from stylesize.settings import USUAL_HANDLING
from stylesize.tolerances import ROUNDING

_A_DAY = 1 / 7 - 0.001  # in weeks, however it is rounded to three decimals
Shipment = tuple[str, str, str]
"""Store, style and size."""
Transfer = tuple[str, str, str, str]
"""From store, to store, style and size."""


@dataclass(frozen=True)
class ShippingTerms:
    """What is sent now arrives in `lead_time` weeks, and the next shipment `weeks_between` later.

    `handling` is the cost of sending a unit from the warehouse, as a share of its price. `holding_cost` is
    what a unit costs for each week in a store, as a share of its cost.
    """

    weeks_left: float
    _: KW_ONLY
    lead_time: float = 0.0
    weeks_between: float = 1.0
    handling: float = USUAL_HANDLING
    leftover_value: float = 0.0
    holding_cost: float = added_later(0.0)

    def __post_init__(self) -> None:
        require_horizon(self.weeks_left)
        if not 0 <= self.lead_time < self.weeks_left:
            raise InputError(
                f"The lead time is {self.lead_time:g} weeks, so nothing would arrive in time. "
                f"Give one from 0 to less than the {self.weeks_left:g} weeks left."
            )
        if not _A_DAY <= self.weeks_between < math.inf:
            raise InputError(f"Shipments are {self.weeks_between:g} weeks apart. Give 0.143 (a day) or more.")
        if not 0 <= self.handling < 1:
            raise InputError(f"Handling is {self.handling:g} of the price. Give a share from 0 to under 1.")
        if not 0 <= self.holding_cost <= 1:
            raise InputError(
                f"The holding cost is {self.holding_cost:g} of a unit's cost a week. "
                "Give a share from 0 to 1, such as 0.01 for 1%."
            )

    @property
    def first_weeks(self) -> float:
        """From now until the next shipment arrives: what this one has to cover."""
        return min(self.lead_time + self.weeks_between, self.weeks_left)

    @property
    def later_shipments(self) -> int:
        """How many follow this one in the weeks left."""
        return math.ceil((self.weeks_left - self.first_weeks) / self.weeks_between - ROUNDING)


@dataclass(frozen=True)
class TransferTerms:
    """Moving a unit costs `cost` in money, and the share `cost_share` of its price.

    A route is all that goes from one store to another, in any size range. The `route_limit` is for the chain.
    A store sends on at most `routes_per_store`, and receives on at most as many. With `sellable_runs`, a
    store that has none of a style gets it only with all its core sizes.

    With `regions`, by store, stock stays within each, and a store that has none is left out. What moved
    `last_time` stays where it went, and is not replaced from another store.
    """

    cost: float
    _: KW_ONLY
    least_route_gain: float = 0.0
    route_limit: int | None = None
    regions: Mapping[str, str] = field(default_factory=dict)
    last_time: tuple[Transfer, ...] = ()
    cost_share: float = added_later(0.0)
    routes_per_store: int | None = added_later()
    sellable_runs: bool = added_later(False)

    def __post_init__(self) -> None:
        for what, amount in (
            ("cost of a transfer", self.cost),
            ("least gain of a route", self.least_route_gain),
            ("route limit", self.route_limit or 0),
            ("cost of a transfer as a share of the price", self.cost_share),
            ("limit on a store's routes", self.routes_per_store or 0),
        ):
            if not 0 <= amount < math.inf:
                raise InputError(f"The {what} is {amount:g}. Give 0 or more.")


@dataclass(frozen=True)
class Overrides:
    """The units that the planner has set on a line, 0 included. They are exempt from the rules."""

    shipments: Mapping[Shipment, int] = field(default_factory=dict)
    transfers: Mapping[Transfer, int] = field(default_factory=dict)

    @property
    def lines(self) -> tuple[Shipment | Transfer, ...]:
        """Of both kinds. Each ends in its style and size."""
        return (*self.shipments, *self.transfers)

    def with_lines(self, later: "Overrides") -> "Overrides":
        return Overrides({**self.shipments, **later.shipments}, {**self.transfers, **later.transfers})

    def beyond(self, earlier: "Overrides") -> "Overrides":
        """The lines that are new since, or have other units."""
        return Overrides(
            {line: units for line, units in self.shipments.items() if earlier.shipments.get(line) != units},
            {line: units for line, units in self.transfers.items() if earlier.transfers.get(line) != units},
        )


NO_OVERRIDES = Overrides()


@dataclass(frozen=True, eq=False)
class WeekProblem:
    """One size range. `market` is as fitted, with its forecast if it has one, and with prices.

    `on_hand` and `in_transit` are stores by styles by sizes, and `supply`, the warehouse's stock, styles by
    sizes. Each of the `rules` applies to each store.
    """

    market: Market
    terms: ShippingTerms
    on_hand: Ints
    supply: Ints
    _: KW_ONLY
    in_transit: Ints | None = None
    rules: Rules = NO_RULES
    adjustments: Adjustments = NO_ADJUSTMENTS

    def __post_init__(self) -> None:
        chain = ChainProblem(
            self.market,
            self.terms.weeks_left,
            leftover_value=self.terms.leftover_value,
            on_hand=self.on_hand,
            supply=self.supply,
        )
        self.rules.check_names(self.market)
        if self.in_transit is not None:
            vars(self)["in_transit"] = replace(chain, on_hand=self.in_transit).on_hand
        vars(self).update(on_hand=chain.on_hand, supply=chain.supply)

    @cached_property
    def stores(self) -> tuple[str, ...]:
        """Their names."""
        return tuple(store.name for store in stores_of(self.market))

    @property
    def position(self) -> Ints:
        """The stock in each store or on its way there."""
        return self.on_hand if self.in_transit is None else self.on_hand + self.in_transit

    @property
    def net_price(self) -> Floats:
        """What a sale adds to leaving the unit unsold."""
        return np.maximum(self.market.price - self.terms.leftover_value * self.market.cost, 0)
