"""What a what-if does to the chain's order, and what we would order instead.

The order instead is that of a full buy with the change, but without its evidence, its first shipment and the
costs of its terms. Both orders are valued on one set of forecasts, which the next what-if may use again.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from stylesize.arrays import Ints
from stylesize.chain.buying import Buy, BuyTerms, CellUnits, RangeToBuy
from stylesize.chain.buying.buyer import Buyer
from stylesize.chain.buying.choosing_styles import styles_to_buy
from stylesize.chain.buying.evidence import purchase_table
from stylesize.chain.buying.order import gets_a_line
from stylesize.chain.buying.risk import total_interval
from stylesize.chain.buying.styles import StyleToBuy
from stylesize.choice import weekly_demand
from stylesize.forecasting import Promotion
from stylesize.forecasting.price_notes import response_sentence
from stylesize.intervals import Interval
from stylesize.messages import InputError, Note, listing
from stylesize.model import Market, Model
from stylesize.parallel.tasks import Progress
from stylesize.product_facts import NO_FACTS
from stylesize.reading.buy_list import ListedStyle
from stylesize.whatif import OrderWhatIf, WhatIf
from stylesize.workflows.basis import Basis
from stylesize.workflows.buying import discontinued_styles, ranges_to_buy

Forecasts = Mapping[tuple[object, ...], Market]
"""For one order, by what sets one apart: its range, its weeks, and the what-if's markdown, β and delay."""
StyleOrders = Sequence[tuple[StyleToBuy, Ints]]


@dataclass(frozen=True)
class OrderFigures:
    """Sales and profit are what the order adds to those of the stock already owned."""

    units: int
    cost: float
    styles: int
    added_profit: Interval
    units_sold: float

    @classmethod
    def of(cls, made: Buy) -> "OrderFigures":
        totals = made.totals
        return cls(totals.units, totals.cost, totals.styles, totals.added_profit, totals.units_sold.mean)


@dataclass(frozen=True, eq=False)
class OrderInstead:
    """What we would order under a what-if. Its `purchase_order` has the dearest styles first."""

    terms: BuyTerms
    figures: OrderFigures
    purchase_order: pd.DataFrame


@dataclass(frozen=True, eq=False)
class TriedWhatIf:
    """`same_order` has the quantities of the order `before`, less any dropped size, under the what-if."""

    what_if: OrderWhatIf
    before: Buy
    same_order: OrderFigures
    instead: OrderInstead
    notes: tuple[Note, ...]
    forecasts: Forecasts


def try_what_if(
    basis: Basis,
    before: Buy,
    what_if: OrderWhatIf,
    *,
    net_of_stock: bool = True,
    forecasts: Forecasts | None = None,
    progress: Progress | None = None,
) -> TriedWhatIf:
    """The order `before` must have been made on this basis.

    The `forecasts` of an earlier what-if on that same order save half of the work, where only demand, costs,
    the budget or the dropped sizes have changed since.
    """
    changed, terms = with_what_if(basis, before, what_if, forecasts)
    ranges, buyer = ranges_to_buy(changed, terms, net_of_stock), Buyer(terms, progress)
    styles = styles_to_buy(ranges, terms, [])
    orders = [pair for pair in zip(styles, buyer.orders(styles, terms), strict=True) if gets_a_line(*pair)]
    instead = OrderInstead(terms, _figures(buyer, orders, terms), _purchase_order(orders, terms, before))

    dropped, in_packs = _dropped_cells(basis, before, what_if)
    if what_if == OrderWhatIf(budget=what_if.budget):
        same_order = OrderFigures.of(before)
    else:
        kept = [cell for cell in _ordered_cells(before) if (cell.style, cell.size) not in dropped]
        same_order = _figures(buyer, _as_orders(kept, styles, ranges, terms), terms)
    notes = tuple(_notes(basis, before, what_if, in_packs))
    return TriedWhatIf(what_if, before, same_order, instead, notes, changed.forecasts_used)


@dataclass(frozen=True, eq=False, kw_only=True)
class WhatIfBasis(Basis):
    """A basis under a what-if on the order. It makes no forecast again that is among the `earlier` ones.

    Its forecasts come without their notes, which the order as planned has given already.
    """

    asked: OrderWhatIf
    earlier: Forecasts
    forecasts_used: dict[tuple[object, ...], Market] = field(default_factory=dict)

    def forecast_for(self, market: Market, *horizon: Any, **options: Any) -> Market:
        """The other levers act on a finished forecast, as `Changes` or as terms."""
        levers = self.asked.markdown, self.asked.beta, self.asked.weeks_late
        key = (market.name, *levers, *horizon, *options.items())
        if key not in self.forecasts_used:
            self.forecasts_used[key] = self.earlier.get(key) or self._afresh(
                market, *horizon, **options, with_notes=False
            )
        return self.forecasts_used[key]

    def _afresh(self, market: Market, *horizon: Any, **options: Any) -> Market:
        """An order's forecast has no demand in weeks marked down to cost, but units that are bought sell."""
        if not self.asked.markdown:
            return super().forecast_for(market, *horizon, **options)
        if market not in self._costless:
            self._costless[market] = replace(market, cost=np.zeros_like(market.cost))
        return replace(super().forecast_for(self._costless[market], *horizon, **options), cost=market.cost)

    @cached_property
    def _costless(self) -> dict[Market, Market]:
        return {}


def with_what_if(
    basis: Basis, before: Buy, what_if: OrderWhatIf, forecasts: Forecasts | None = None
) -> tuple[WhatIfBasis, BuyTerms]:
    """The basis and the terms of the order `before`, as the what-if changes them."""
    if what_if.weeks_late >= before.terms.weeks:
        raise InputError(
            f"A delivery {what_if.weeks_late} weeks late misses all {before.terms.weeks:g} weeks of this "
            "order. Try fewer."
        )
    parts: dict[str, Any] = {each.name: getattr(basis, each.name) for each in fields(Basis)} | {
        "model": _delivered_late(basis.model, what_if.weeks_late),
        "what_ifs": {each.name: _on_range(basis, each, before.terms, what_if) for each in basis.ranges},
    }
    terms, (dropped, _) = _changed_terms(before, what_if), _dropped_cells(basis, before, what_if)
    kept = tuple(cell for cell in terms.overrides if (cell.style, cell.size) not in dropped)
    changed = WhatIfBasis(**parts, asked=what_if, earlier=forecasts or {})
    return changed, replace(terms, overrides=(*kept, *dropped.values()))


def _figures(buyer: Buyer, orders: StyleOrders, terms: BuyTerms) -> OrderFigures:
    styles, units = [style for style, _ in orders], [int(order.sum()) for _, order in orders]
    seasons = buyer.seasons(styles, [order for _, order in orders], seed=0)
    profits = (
        style.profit(own_seasons.sold, ordered, terms.leftover_value)
        for style, own_seasons, ordered in zip(styles, seasons, units, strict=True)
        if style.has_money
    )
    return OrderFigures(
        units=sum(units),
        cost=float(sum(style.known_cost * ordered for style, ordered in zip(styles, units, strict=True))),
        styles=sum(ordered > 0 for ordered in units),
        added_profit=total_interval(profits),
        units_sold=total_interval(each.sold for each in seasons).mean,
    )


def _purchase_order(orders: StyleOrders, terms: BuyTerms, before: Buy) -> pd.DataFrame:
    ordered = [(style, order) for style, order in orders if order.any()]
    ordered.sort(key=lambda pair: -pair[0].known_cost * pair[1].sum())
    return purchase_table(ordered, terms, before.currency, before.first_day)


def _ordered_cells(made: Buy) -> list[CellUnits]:
    lines = made.ordered_lines
    columns = (lines[name].tolist() for name in ("range", "style", "size", "units"))
    return [CellUnits(*line) for line in zip(*columns, strict=True)]


def _as_orders(
    cells: Sequence[CellUnits], styles: Sequence[StyleToBuy], ranges: Sequence[RangeToBuy], terms: BuyTerms
) -> StyleOrders:
    """The `cells` by style and size. A style that no longer sells is not among the `styles`, and is added."""
    by_name = {style.name: style for style in styles}
    if missing := tuple(cell for cell in cells if cell.style not in by_name):
        asked = replace(terms, overrides=(*terms.overrides, *missing), budget=None)
        by_name = {style.name: style for style in styles_to_buy(ranges, asked, [])} | by_name
    orders: dict[StyleToBuy, Ints] = {}
    for cell in cells:
        style = by_name.get(cell.style)
        if style is None or cell.size not in style.range.market.sizes:
            raise InputError("The order has styles or sizes that these data lack. Work it out again on Buy.")
        if style not in orders:
            orders[style] = np.zeros(len(style.made), np.int64)
        orders[style][style.range.market.sizes.index(cell.size)] = cell.units
    return [(style, orders[style]) for style in by_name.values() if style in orders]


def _delivered_late(model: Model, weeks: int) -> Model:
    if not weeks:
        return model
    later = {
        facts: replace(facts, lead_weeks=facts.lead_weeks + weeks)
        for facts in set(model.products.values())
        if facts.lead_weeks is not None
    }
    return replace(model, products={style: later.get(each, each) for style, each in model.products.items()})


def _on_range(basis: Basis, fitted: Market, terms: BuyTerms, what_if: OrderWhatIf) -> WhatIf:
    """On top of what the planner has already said of this range."""
    said, paid = basis.what_if(fitted), 1 - what_if.markdown
    ahead, changes = said.ahead, said.changes
    if ahead.total and (what_if.weeks_late or what_if.markdown):  # the total was for all weeks, at full price
        unscaled = basis.forecast_for(basis.priced(fitted), terms.weeks, terms.lead_weeks, scaled=False)
        ahead = ahead.as_lift(terms.weeks * weekly_demand(unscaled).sum())
    if what_if.markdown:
        ahead = replace(ahead, promotions=(*(ahead.promotions or ()), Promotion(markdown=what_if.markdown)))
    changes = replace(
        changes,
        traffic=changes.traffic * what_if.demand,
        cost_factor=changes.cost_factor * what_if.cost,
        prices={style: price * paid for style, price in changes.prices.items()},
        new_styles=tuple(
            replace(new, price=new.price * paid, cost=new.cost * what_if.cost) for new in changes.new_styles
        ),
    )
    return WhatIf(said.beta if what_if.beta is None else what_if.beta, ahead, changes)


def _changed_terms(before: Buy, what_if: OrderWhatIf) -> BuyTerms:
    """A late order still ends when it was to end, so it loses the weeks that it misses."""
    terms, budget = before.terms, before.terms.budget
    if what_if.budget != 1:
        budget = what_if.budget * (before.totals.cost if budget is None else budget)
    return replace(
        terms,
        weeks=terms.weeks - what_if.weeks_late,
        lead_weeks=terms.lead_weeks + what_if.weeks_late,
        budget=budget,
        listed=tuple(_changed_line(line, what_if) for line in terms.listed),
    )


def _changed_line(line: ListedStyle, what_if: OrderWhatIf) -> ListedStyle:
    """What the buy list gives takes the place of the model's, so it must change too."""
    lead_weeks = line.facts.get("lead_weeks")
    return replace(
        line,
        price=line.price and line.price * (1 - what_if.markdown),
        cost=line.cost and line.cost * what_if.cost,
        lead_weeks="" if lead_weeks is None else f"{lead_weeks + what_if.weeks_late:g}",
    )


def _dropped_cells(
    basis: Basis, before: Buy, what_if: OrderWhatIf
) -> tuple[dict[tuple[str, str], CellUnits], list[str]]:
    """By style and size; and the ordered styles whose fixed ratio keeps a dropped size.

    The size is only left off the order: stock of it still sells, and its shoppers may take the next size.
    """
    if not what_if.dropped:
        return {}, []
    terms, lines, cells, in_packs = before.terms, before.lines, {}, []
    ratios = dict(zip(before.styles["style"], before.styles["size_ratio"], strict=True))
    for dropped in what_if.dropped:
        market = basis.model.range(dropped.range)
        styles = list(lines.loc[(lines["range"] == market.name) & (lines["size"] == dropped.size), "style"])
        if dropped.size in market.sizes and (terms.and_reorders or not terms.listed):
            made = market.made[:, market.sizes.index(dropped.size)]
            discontinued = discontinued_styles(market, basis.adjustments(market))
            styles += [name for name in compress(market.styles, made) if name not in discontinued]
        for style in dict.fromkeys(styles):
            own_ratio = terms.for_style(basis.model.products.get(style, NO_FACTS)).ratio
            if not ratios.get(style, own_ratio):
                cells[style, dropped.size] = CellUnits(market.name, style, dropped.size, 0)
            elif style in ratios:
                in_packs.append(style)
    return cells, list(dict.fromkeys(in_packs))


def _notes(basis: Basis, before: Buy, what_if: OrderWhatIf, in_packs: list[str]) -> Iterator[Note]:
    if in_packs:
        yield Note("warning", f"Packs in a fixed ratio keep the dropped size: {listing(in_packs, 3)}.")
    if what_if.markdown and before.by_range:
        largest = max(before.by_range, key=lambda name: before.by_range[name].cost)
        yield Note(
            "warning", f"In {largest}, {response_sentence(basis.model.range(largest), what_if.markdown)}"
        )
    if what_if.markdown and before.totals.stock:
        text = f"The markdown also cuts the price of the {before.totals.stock:,} units owned or on order."
        yield Note("warning", f"{text} These figures are for this order alone.")
    if what_if.weeks_late:
        text = "The order's last week stays as it was. Until it comes, shoppers find only the stock owned."
        yield Note("assumption", text)
    if what_if.budget > 1 and before.terms.budget is None:
        yield Note("info", "The order has no budget, so it already holds all that pays.")
