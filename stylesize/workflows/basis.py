"""What every decision starts from: the model, what the chain owns, prices, and the planner's what-ifs."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.forecasting import Adjustments, weeks_ahead
from stylesize.inventory import NOTHING_KNOWN, TITLES, Inventory, Stock, StockKind, store_names
from stylesize.limits import require_demand, require_horizon, require_lead_time
from stylesize.messages import InputError, Note, listing, said_once
from stylesize.model import Market, Model
from stylesize.product_facts import SupplierMinimum
from stylesize.whatif import NO_WHAT_IF, Pricing, WhatIf


@dataclass(frozen=True, eq=False)
class Basis:
    """The `inventory` is settled for this model. Without a `size_range`, a decision is for all of them.

    `what_ifs` go by range, `supplier_minimums` by supplier, and `notes` were made in reading the prices.
    """

    model: Model
    inventory: Inventory = NOTHING_KNOWN
    _: KW_ONLY
    pricing: Pricing = field(default_factory=Pricing)
    size_range: str | None = None
    what_ifs: Mapping[str, WhatIf] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    supplier_minimums: Mapping[str, SupplierMinimum] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for what_if in self.what_ifs.values():
            require_demand(what_if.ahead.lift, what_if.ahead.total)
        styles = Counter(style for market in self.ranges for style in market.styles)
        if twice := [style for style, count in styles.items() if count > 1]:
            raise InputError(f"Style {listing(twice)} is in several size ranges. Choose one with --range.")

    @property
    def ranges(self) -> tuple[Market, ...]:
        """Those to decide for, as fitted."""
        return (self.model.range(self.size_range),) if self.size_range else self.model.ranges

    @cached_property
    def priced_ranges(self) -> tuple[Market, ...]:
        """With no price anywhere, all of them: planning one then asks for prices."""
        priced = (each for each in self.ranges if not np.isnan(self.pricing.filled_in(each).price).all())
        return tuple(priced) or self.ranges

    @property
    def ranges_to_match(self) -> list[Market]:
        return with_the_rest(self.ranges, self.model)

    def what_if(self, fitted: Market) -> WhatIf:
        return self.what_ifs.get(fitted.name, NO_WHAT_IF)

    def priced(self, fitted: Market, *, needs_money: bool = False) -> Market:
        """With the planner's prices and β. If it `needs_money`, only the styles that have a price."""
        market = self.pricing.ready_to_plan(fitted) if needs_money else self.pricing.filled_in(fitted)
        beta = self.what_if(fitted).beta
        return market if beta is None else market.with_beta(beta)

    def adjustments(self, market: Market) -> Adjustments:
        """A what-if on a past season's weeks takes the forecast's place."""
        what_if = self.what_if(market)
        return replace(what_if.ahead, average=True) if what_if.changes.first_period else what_if.ahead

    def forecast_for(
        self,
        market: Market,
        weeks: float,
        start: float = 0.0,
        *,
        scaled: bool = True,
        running_markdowns: bool = False,
        with_notes: bool = True,
    ) -> Market:
        """The `priced` market over these weeks. Only the horizon is `scaled` by a lift or a total.

        `running_markdowns` are for stock that is already owned, as in `weeks_ahead`.
        """
        require_horizon(weeks)
        require_lead_time(start)
        adjustments = self.adjustments(market) if scaled else self.adjustments(market).unscaled
        return weeks_ahead(
            market,
            weeks,
            start=start,
            adjustments=adjustments,
            running_markdowns=running_markdowns,
            with_notes=with_notes,
        )

    def ahead(
        self,
        market: Market,
        weeks: float,
        start: float = 0.0,
        *,
        scaled: bool = True,
        running_markdowns: bool = False,
    ) -> Market:
        """The same, with the what-ifs' other changes."""
        forecast = self.forecast_for(market, weeks, start, scaled=scaled, running_markdowns=running_markdowns)
        return self.what_if(market).changes.applied_to(forecast, weeks)

    def in_each_store(self, kind: StockKind, market: Market, where: Bools | None = None) -> Ints | None:
        """Stores by styles by sizes, for a decision that must know which store has what."""
        stock = self.inventory.get(kind)
        if stock and store_names([market]) and (stock.in_use & stock.at("")).any():
            raise InputError(
                f"{stock.source}: this stock must go by store. Give a table with the columns store, style, "
                "size and units, or store, sku and units."
            )
        return stock.by_store(market, where) if stock else None

    def caveats(self, markets: Sequence[Market], kinds: Iterable[StockKind] = ()) -> list[Note]:
        """On these kinds of stock, the prices, and the estimate and forecast of the `markets` as planned."""
        return [
            *self.inventory.notes(kinds),
            *self.notes,
            *said_once({each.name: _gravest_first(each.notes) for each in markets}),
        ]

    def on_unpriced(self, kinds: Iterable[StockKind] = ()) -> list[Note]:
        """For a decision that leaves out the styles with no price, and their stock of these kinds."""
        unpriced = [
            style
            for market in map(self.pricing.filled_in, self.ranges)
            for style, price in zip(market.styles, market.price, strict=True)
            if np.isnan(price)
        ]
        if not unpriced:
            return []
        text = f"Styles with no price are not planned: {listing(unpriced, 2)}"
        for kind in kinds:
            if stock := self.inventory.get(kind):
                units = stock.lines["units"][stock.in_use & (stock.positions("style", unpriced) >= 0)].sum()
                text += f"; {TITLES[kind].lower()}, {units:,} units"
        return [Note("warning", f"{text}. A style that never sold has no price until you give it one.")]


def _gravest_first(notes: Sequence[Note]) -> list[Note]:
    """An estimate remarks on β, then the curve, then the level of demand, which an order rests on most."""
    return [note for note in reversed(notes) if note.kind != "info"]


def with_the_rest(markets: Sequence[Market], model: Model) -> list[Market]:
    """To match a file that may cover the whole model. A style that these markets have is theirs."""
    taken = {style for market in markets for style in market.styles}
    rest = {each: np.flatnonzero([style not in taken for style in each.styles]) for each in model.ranges}
    return [*markets, *(market.with_styles(rows) for market, rows in rest.items() if rows.size)]


def weeks_until_due(stock: Stock, fitted: Market) -> Floats:
    """By line, from the end of the history. 0 if it has no due date, or the history had no dates."""
    first_day = fitted.forecast and fitted.forecast.first_day
    due = stock.lines["due"].cat
    weeks = [
        (date.fromisoformat(day) - date.fromisoformat(first_day)).days / 7 if day and first_day else 0.0
        for day in due.categories
    ]
    return np.array(weeks, float)[due.codes]
