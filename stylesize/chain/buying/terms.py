"""What a buy is asked to do, for the whole chain."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal, get_args

from stylesize.limits import require_horizon, require_lead_time
from stylesize.messages import InputError, listing
from stylesize.product_facts import LARGEST_CARTON, MOST_UNITS, ProductFacts
from stylesize.reading.buy_list import ListedStyle
from stylesize.reading.values.buying_terms import require_sku_pattern
from stylesize.settings import Stocking

Fact = Literal["lead_weeks", "minimum", "case_pack", "size_ratio", "supplier_minimum"]


@dataclass(frozen=True)
class CellUnits:
    """Units of one size of one style. An empty `range` is whichever has the style."""

    range: str
    style: str
    size: str
    units: int


@dataclass(frozen=True)
class StyleTerms:
    """What one style is bought on. A fixed `ratio` goes by the sizes that it is made in."""

    lead_weeks: float
    minimum: int
    multiple: int
    carton_size: int
    ratio: tuple[int, ...] | None

    @property
    def step(self) -> int:
        """The style's total is a multiple of this."""
        if self.ratio is None:
            return math.lcm(self.multiple, self.carton_size)
        packs_to_keep_the_multiple = self.multiple // math.gcd(self.multiple, *self.ratio)
        return math.lcm(packs_to_keep_the_multiple * sum(self.ratio), self.carton_size)


@dataclass(frozen=True)
class BuyTerms:
    """An order that arrives in `lead_weeks` and must then last `weeks`.

    `leftover_value` is the salvage value, as a share of cost. Stores are `refilled` from a warehouse, or
    `pooled` if they also share their stock; either way the first shipment covers `refill_weeks`. Or all is
    `pushed` at once. A style is bought to its minimum order (MOQ) of `style_minimum` or not at all, each size
    in a `multiple`, and its total in whole case packs of `carton_size`. `least_sell_through` is the target
    sell-through: no style is bought so deep that less of its order is expected to sell. With a list, only
    the `listed` styles are bought, unless `and_reorders`. New ones get their SKUs from `sku_pattern`.

    `lead_weeks`, `style_minimum` and `carton_size` are for the styles that have none in their product facts.
    The `overridden_facts` are set aside, so that those terms hold for every style.
    """

    weeks: float
    _: KW_ONLY
    lead_weeks: float = 0.0
    leftover_value: float = 0.0
    stocking: Stocking = "pooled"
    refill_weeks: float = 2.0
    budget: float | None = None
    least_sell_through: float = 0.0
    style_minimum: int = 0
    multiple: int = 1
    carton_size: int = 1
    listed: tuple[ListedStyle, ...] = ()
    and_reorders: bool = False
    overrides: tuple[CellUnits, ...] = ()
    overridden_facts: tuple[Fact, ...] = ()
    sku_pattern: str = ""

    def __post_init__(self) -> None:
        require_horizon(self.weeks)
        require_lead_time(self.lead_weeks)
        require_sku_pattern(self.sku_pattern)
        if self.stocking not in get_args(Stocking):
            raise InputError(
                f"Stores cannot be '{self.stocking}'. Choose one of {listing(get_args(Stocking))}."
            )
        for holds, what, value, fix in (
            (0 < self.refill_weeks < math.inf, "first shipment's cover", self.refill_weeks, "weeks above 0"),
            (
                0 <= self.leftover_value < 1,
                "value of a leftover",
                self.leftover_value,
                "a share of cost from 0 to below 1: at full cost, no order is ever too large",
            ),
            (0 <= (self.budget or 0) < math.inf, "budget", self.budget, "an amount of 0 or more"),
            (
                0 <= self.least_sell_through < 1,
                "target sell-through",
                self.least_sell_through,
                "a share from 0 to below 1",
            ),
            (
                0 <= self.style_minimum <= MOST_UNITS,
                "minimum",
                self.style_minimum,
                f"0 to {MOST_UNITS:,} units",
            ),
            (
                1 <= self.multiple <= LARGEST_CARTON,
                "multiple",
                self.multiple,
                f"1 to {LARGEST_CARTON:,} units",
            ),
            (
                1 <= self.carton_size <= LARGEST_CARTON,
                "case pack",
                self.carton_size,
                f"1 to {LARGEST_CARTON:,} units",
            ),
        ):
            if not holds:
                raise InputError(f"The {what} is {value:g}. Give {fix}.")
        for cell in self.overrides:
            if not 0 <= cell.units <= MOST_UNITS or cell.units % self.multiple:
                wanted = f"a multiple of {self.multiple}" if self.multiple > 1 else "whole units"
                raise InputError(
                    f"'{cell.style}' in size '{cell.size}' is set to {cell.units:,} units. "
                    f"Give {wanted} from 0 to {MOST_UNITS:,}."
                )

    @property
    def holds_back(self) -> bool:
        return self.stocking != "pushed"

    @property
    def step(self) -> int:
        """The total of a style with no packs of its own is a multiple of this."""
        return math.lcm(self.multiple, self.carton_size)

    def overriding(self, fact: Fact, **terms: Any) -> "BuyTerms":
        """With this product fact set aside, so that the `terms` hold for every style."""
        return replace(self, overridden_facts=(*self.overridden_facts, fact), **terms)

    def for_style(self, facts: ProductFacts) -> StyleTerms:
        """A style's own facts, and these terms where it has none."""

        def own(fact: Fact, otherwise: Any) -> Any:
            known = getattr(facts, fact)
            return otherwise if known is None or fact in self.overridden_facts else known

        ratio, carton_size = own("size_ratio", None), own("case_pack", self.carton_size)
        if facts.size_ratio and "case_pack" not in self.overridden_facts:
            # Its case is one of ratio packs: the usual carton is not for it, and without them it is loose.
            carton_size = (facts.case_pack or 1) if ratio else 1
        lead_weeks, minimum = own("lead_weeks", self.lead_weeks), own("minimum", self.style_minimum)
        return StyleTerms(lead_weeks, minimum, self.multiple, carton_size, ratio)
