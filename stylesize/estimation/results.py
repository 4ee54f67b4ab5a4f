"""What an estimate consists of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from stylesize.arrays import Floats, Ints, added_later
from stylesize.estimation.options import FitOptions
from stylesize.estimation.warm_start import WarmStart
from stylesize.intervals import Interval
from stylesize.inventory import Inventory
from stylesize.messages import Note
from stylesize.model import Market, Model
from stylesize.product_facts import Products

Topic = Literal["censoring", "curve", "beta", "demand"]
Z_95 = 1.959964
_FAR_SPILL_LEVEL = 0.01  # stricter than 5%, because every range of a catalogue is tested
_LEAST_FAR_SPILL = 0.05
_POSSIBLE_BIAS_LEVEL = 0.05


@dataclass(frozen=True)
class Step:
    """One iteration. `gradient` is in standard errors: how far the estimate still has to move."""

    range_name: str
    iteration: int
    log_likelihood: float
    gradient: float


def rate_interval(estimate: float, error: float, possible_bias: float = 0.0) -> Interval:
    """A substitution rate's 95% interval, cut to what a rate can be. It may be too high by the bias."""
    reach = Z_95 * error
    return Interval(
        float(estimate), float(max(0, estimate - reach - possible_bias)), float(min(1, estimate + reach))
    )


@dataclass(frozen=True)
class FarSpill:
    """The check that a missing size does not lift sales two sizes away, as the model has it.

    `rate` is on β's scale: one Newton step from 0, so a large one reads a little low.
    `statistic` is the score test's χ², which reads like a likelihood ratio.
    """

    rate: float
    statistic: float
    p_value: float

    @property
    def shows(self) -> bool:
        """Whether it is beyond chance, and large enough to matter."""
        return self.p_value < _FAR_SPILL_LEVEL and self.rate > _LEAST_FAR_SPILL

    @property
    def possible_bias(self) -> float:
        """How much of β may be false. Whatever fakes a spill from two sizes away fakes one from next door."""
        return self.rate if self.p_value < _POSSIBLE_BIAS_LEVEL else 0.0


@dataclass(frozen=True)
class Substitution:
    """What the data says of β. Unless it is `estimated`, the market's β is an assumption.

    The likelihood ratio and its p-value test against no substitution, allowing for the boundary at 0.
    """

    estimated: bool
    interval: Interval | None = None
    likelihood_ratio: float | None = None
    p_value: float | None = None
    up: Interval | None = None
    down: Interval | None = None
    far_spill: FarSpill | None = added_later()

    @property
    def departs_from_model(self) -> bool:
        """Whether β is less sure than sampling error makes it."""
        return self.estimated and self.far_spill is not None and self.far_spill.shows


@dataclass(frozen=True)
class Removed:
    """What one filter left out. A row is one style in one store and period."""

    reason: str
    rows: int
    units: int


@dataclass(frozen=True, eq=False)
class LostSales:
    """Sales lost to stock-outs. `money` is of the priced styles at full price, and NaN if none has one."""

    names: tuple[str, ...]
    units: Floats
    money: Floats


@dataclass(frozen=True, eq=False)
class DemandFlows:
    """Where the demand for the styles on the shelf went: units over the history, by the shopper's size."""

    bought: Floats
    sized_up: Floats
    sized_down: Floats
    other_style: Floats
    lost_by_size: LostSales
    lost_by_style: LostSales
    lost_by_store: LostSales

    @property
    def lost(self) -> Floats:
        """Units, by size."""
        return self.lost_by_size.units

    @property
    def total(self) -> Floats:
        """What would have sold with every size always in stock."""
        return self.bought + self.sized_up + self.sized_down + self.other_style + self.lost


@dataclass(frozen=True, eq=False)
class RangeFit:
    """One size range's estimate. `share_low` and `share_high` bound the market's size shares at 95%.

    `out_of_stock` is each size's share of time, and like `demand` is None without stock data.
    `made_curve_errors` are the standard errors of the log shares among the sizes that styles are made in.
    `mean_size_errors` are by style: the standard error of the mean size that it sells, in sizes.
    `note_topics` says, by a note's text, which figure it weakens, so that it can stand beside that figure.
    `warm_start` is where the default method ended, with stock data. A refresh begins there.
    """

    market: Market
    units_sold: Ints
    out_of_stock: Floats | None
    share_low: Floats
    share_high: Floats
    uncensored: bool
    visitors_counted: bool
    substitution: Substitution
    trace: tuple[Step, ...]
    converged: bool
    removed: tuple[Removed, ...]
    demand: DemandFlows | None
    made_curve_errors: Floats | None = added_later()
    note_topics: Mapping[str, Topic] | None = added_later()
    mean_size_errors: Floats | None = added_later()
    warm_start: WarmStart | None = added_later(repr=False)

    @property
    def name(self) -> str:
        """The size range's name."""
        return self.market.name

    @property
    def notes(self) -> tuple[Note, ...]:
        """All of its warnings, assumptions and remarks."""
        return self.market.notes

    def notes_about(self, topic: Topic | None) -> tuple[Note, ...]:
        """The notes on one figure, or with None those on the estimate as a whole."""
        return tuple(note for note in self.notes if (self.note_topics or {}).get(note.text) == topic)

    @property
    def has_neighbours(self) -> bool:
        """Whether any shopper has a next size to take. If not, β has no effect."""
        return any(lane == next_lane for lane, next_lane in pairwise(self.market.lanes))

    @property
    def sales_curve(self) -> Floats:
        """Each size's share of the units sold."""
        return self.units_sold / self.units_sold.sum()

    @property
    def seasonality(self) -> Floats:
        """Weekly demand in each period of the market's season, where 1 is an average week."""
        return np.array([period.traffic * period.selling_rate for period in self.market.season])


@dataclass(frozen=True, eq=False)
class Fit:
    """The estimates of all size ranges. `notes` name the ranges that could not be estimated."""

    ranges: tuple[RangeFit, ...]
    options: FitOptions
    history_digest: str
    notes: tuple[Note, ...] = ()
    inventory: Inventory | None = None
    products: Products = field(default_factory=dict)

    def __repr__(self) -> str:
        betas = "; ".join(f"{each.name}: β {each.market.beta:.2f}" for each in self.ranges[:5])
        return f"<Estimate of {len(self.ranges):,} size ranges. {betas}>"

    @cached_property
    def model(self) -> Model:
        """The markets, the stock and the product facts, as a model file holds them."""
        return Model(tuple(each.market for each in self.ranges), self.inventory, self.products)

    def range(self, name: str) -> RangeFit:
        """One size range's estimate, by name."""
        return self.ranges[self.model.ranges.index(self.model.range(name))]
