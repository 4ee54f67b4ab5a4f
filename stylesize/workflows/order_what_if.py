"""What a what-if does to the chain's order, and what we would order instead."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from stylesize.chain.buying import Buy, BuyTerms, CellUnits
from stylesize.chain.buying.choosing_styles import styles_to_buy
from stylesize.chain.buying.risk import likely, seasons_of
from stylesize.choice import weekly_demand
from stylesize.forecasting import Promotion
from stylesize.forecasting.price_notes import response_sentence
from stylesize.intervals import Interval
from stylesize.messages import InputError, Note, listing
from stylesize.model import Market
from stylesize.parallel.tasks import Progress
from stylesize.product_facts import NO_FACTS
from stylesize.reading.buy_list import ListedStyle
from stylesize.whatif import OrderWhatIf, WhatIf
from stylesize.workflows.basis import Basis
from stylesize.workflows.buying import buy, ranges_to_buy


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
class TriedWhatIf:
    """`same_order` has the quantities of the order `before`, less any dropped size, under the what-if."""

    what_if: OrderWhatIf
    before: Buy
    same_order: OrderFigures
    instead: Buy
    notes: tuple[Note, ...]


def try_what_if(
    basis: Basis,
    before: Buy,
    what_if: OrderWhatIf,
    *,
    net_of_stock: bool = True,
    progress: Progress | None = None,
) -> TriedWhatIf:
    """The order `before` must have been made on this basis."""
    if what_if.weeks_late >= before.terms.weeks:
        raise InputError(
            f"A delivery {what_if.weeks_late} weeks late misses all {before.terms.weeks:g} weeks of this "
            "order. Try fewer."
        )
    changed, terms = _changed_basis(basis, before.terms, what_if), _changed_terms(before, what_if)
    dropped, in_packs = _dropped_cells(basis, before, what_if)
    kept = tuple(cell for cell in terms.overrides if (cell.style, cell.size) not in dropped)
    terms = replace(terms, overrides=kept + tuple(dropped.values()))
    instead = buy(changed, terms, net_of_stock=net_of_stock, progress=progress)
    lines = before.ordered_lines
    lines = lines[
        np.array([cell not in dropped for cell in zip(lines["style"], lines["size"], strict=True)], bool)
    ]
    same_order = (
        OrderFigures.of(before)
        if what_if == OrderWhatIf(budget=what_if.budget)
        else revalued(changed, terms, lines, net_of_stock)
    )
    return TriedWhatIf(what_if, before, same_order, instead, tuple(_notes(basis, before, what_if, in_packs)))


def revalued(basis: Basis, terms: BuyTerms, lines: pd.DataFrame, net_of_stock: bool = True) -> OrderFigures:
    """What these `lines` of an order would come to, whatever the terms' limits."""
    cells = tuple(
        CellUnits(*line) for line in lines[["range", "style", "size", "units"]].itertuples(index=False)
    )
    terms = replace(terms, overrides=cells, budget=None)
    ranges = ranges_to_buy(basis, terms, net_of_stock)
    styles = [style for style in styles_to_buy(ranges, terms, []) if (style.fixed > 0).any()] if cells else []
    orders = [np.maximum(style.fixed, 0) for style in styles]
    if sum(order.sum() for order in orders) != lines["units"].sum():
        raise InputError("The order has styles or sizes that these data lack. Work it out again on Buy.")
    profit, sold = np.zeros(1), 0.0
    for style, order, seasons in zip(styles, orders, seasons_of(styles, orders, terms, seed=0), strict=True):
        sold += float(seasons.sold.mean())
        if style.has_money:
            gain, loss = style.gain_and_loss(terms.leftover_value)
            profit = profit + gain * seasons.sold - loss * order.sum()
    cost = float(np.nansum([style.cost * order.sum() for style, order in zip(styles, orders, strict=True)]))
    return OrderFigures(int(lines["units"].sum()), cost, len(styles), likely(profit), sold)


class _SellingAtALoss(Basis):
    """An order's forecast has no demand in weeks marked down to cost. Units that are bought sell even so."""

    def forecast_for(self, market: Market, *horizon: Any, **options: Any) -> Market:
        costless = replace(market, cost=np.zeros_like(market.cost))
        return replace(super().forecast_for(costless, *horizon, **options), cost=market.cost)


def _changed_basis(basis: Basis, terms: BuyTerms, what_if: OrderWhatIf) -> Basis:
    products = {
        style: facts
        if facts.lead_weeks is None
        else replace(facts, lead_weeks=facts.lead_weeks + what_if.weeks_late)
        for style, facts in basis.model.products.items()
    }
    parts: dict[str, Any] = {field.name: getattr(basis, field.name) for field in fields(basis)} | {
        "model": replace(basis.model, products=products),
        "what_ifs": {each.name: _on_range(basis, each, terms, what_if) for each in basis.ranges},
    }
    return (_SellingAtALoss if what_if.markdown else Basis)(**parts)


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
    terms, lines, cells, in_packs = before.terms, before.lines, {}, []
    ratios = dict(zip(before.styles["style"], before.styles["size_ratio"], strict=True))
    for dropped in what_if.dropped:
        market = basis.model.range(dropped.range)
        styles = list(lines.loc[(lines["range"] == market.name) & (lines["size"] == dropped.size), "style"])
        if dropped.size in market.sizes and (terms.and_reorders or not terms.listed):
            made = market.made[:, market.sizes.index(dropped.size)]
            styles += [market.styles[j] for j in np.flatnonzero(made)]
        for style in dict.fromkeys(styles):
            if ratios.get(style, terms.for_style(basis.model.products.get(style, NO_FACTS)).ratio):
                in_packs += [style] if style in ratios else []
            else:
                cells[style, dropped.size] = CellUnits(market.name, style, dropped.size, 0)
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
