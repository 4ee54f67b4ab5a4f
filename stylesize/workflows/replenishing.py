"""This week's shipments, transfers and broken runs."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from stylesize.chain import replenishing
from stylesize.chain.replenishing import ShippingTerms, WeekPlan, WeekProblem
from stylesize.chain.replenishing.editing import RangeEditor
from stylesize.chain.replenishing.problem import Transfer
from stylesize.inventory import IN_TRANSIT, ON_HAND, WAREHOUSE
from stylesize.messages import InputError, Note, listing
from stylesize.model import Market
from stylesize.parallel.tasks import Progress
from stylesize.planning import Rules
from stylesize.whatif.week_settings import WeekSettings
from stylesize.workflows.basis import Basis, weeks_until_due

KINDS_SHIPPED_ON = (ON_HAND, WAREHOUSE, IN_TRANSIT)
UNITS = "units"
_USUAL_COST_SHARE = 0.5  # of the price, where no style shows it: the trade's keystone markup


def replenish(
    basis: Basis,
    settings: WeekSettings,
    last_time: tuple[Transfer, ...] = (),
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> WeekPlan:
    """One plan for the basis's ranges, with every note that bears on it. What moved `last_time` stays put."""
    problems, transfers = week_problems(basis, settings), settings.transfer_terms()
    plan = replenishing.replenish(
        problems,
        transfers and replace(transfers, last_time=last_time),
        settings.overrides,
        workers=workers,
        scheduler=scheduler,
        progress=progress,
        cancelled=cancelled,
    )
    at_stake = plan.totals.set_index("range")["sales_with"]
    markets = sorted((each.market for each in problems), key=lambda market: -at_stake[market.name])
    notes = (
        *_on_money(basis, settings),
        *_on_late_deliveries(basis, settings),
        *basis.caveats(markets, KINDS_SHIPPED_ON),
        *plan.notes,
    )
    return replace(plan, notes=tuple(dict.fromkeys(notes)))


def range_editor(basis: Basis, settings: WeekSettings, size_range: str) -> RangeEditor:
    """For typing over the lines of a plan that was made on this basis."""
    return RangeEditor(_week_problem(basis, basis.model.range(size_range), settings))


def stock_levels(basis: Basis, settings: WeekSettings) -> pd.DataFrame:
    """Each store's min and max for each size, on the terms of this week's plan."""
    return replenishing.stock_levels(week_problems(basis, settings))


def sales_counted_in(basis: Basis) -> str | None:
    """The currency of a plan's gains and losses, or UNITS where no style has a price."""
    is_unpriced = all(np.isnan(basis.priced(fitted).price).all() for fitted in basis.ranges)
    return UNITS if is_unpriced else basis.ranges[0].currency


def week_problems(basis: Basis, settings: WeekSettings) -> list[WeekProblem]:
    """One for each range that has prices. With no price at all, one for each range, in units."""
    if settings.transfer_cost and sales_counted_in(basis) == UNITS:
        raise InputError(
            "A transfer's cost in money needs prices to be set against. Give them with --prices, or give the "
            "cost as a share of a sale with --transfer-share."
        )
    if basis.inventory.get(ON_HAND) is None:
        why = (note.text for note in basis.inventory.notes([ON_HAND]))
        fix = "Load a count with the sales, or give it with --on-hand."
        raise InputError(" ".join(["Shipments depend on what the stores have.", *why, fix]))
    return [_week_problem(basis, fitted, settings) for fitted in basis.priced_ranges]


def _week_problem(basis: Basis, fitted: Market, settings: WeekSettings) -> WeekProblem:
    market, terms = _with_money(basis, fitted, settings.terms), settings.terms
    on_hand = basis.in_each_store(ON_HAND, market)
    warehouse, in_transit = basis.inventory.get(WAREHOUSE), basis.inventory.get(IN_TRANSIT)
    in_time = weeks_until_due(in_transit, fitted) < terms.first_weeks if in_transit else None
    assert on_hand is not None
    return WeekProblem(
        market,
        terms,
        on_hand,
        warehouse.by_size(market) if warehouse else np.zeros(market.shape, np.int64),
        in_transit=basis.in_each_store(IN_TRANSIT, market, in_time),
        rules=settings.rules.get(market.name, Rules()).only_for(market),
        adjustments=basis.what_if(fitted).ahead,
    )


def _with_money(basis: Basis, fitted: Market, terms: ShippingTerms) -> Market:
    """The styles that can be planned. A leftover's worth needs real costs, and holding only usual ones."""
    market = basis.priced(fitted)
    if sales_counted_in(basis) == UNITS:
        one_each = np.ones(len(market.styles))
        return replace(market, price=one_each, cost=_USUAL_COST_SHARE * one_each)
    market = market.with_styles(np.flatnonzero(~np.isnan(market.price)))
    if terms.leftover_value:
        return market
    return replace(
        market, cost=np.where(np.isnan(market.cost), _cost_share(market) * market.price, market.cost)
    )


def _cost_share(market: Market) -> float:
    known = (market.price > 0) & ~np.isnan(market.cost)
    return float(np.median(market.cost[known] / market.price[known])) if known.any() else _USUAL_COST_SHARE


def _on_money(basis: Basis, settings: WeekSettings) -> list[Note]:
    terms = settings.terms
    if sales_counted_in(basis) == UNITS:
        text = "There are no prices, so every sale counts alike, and gains and losses are in units."
        if terms.holding_cost or terms.leftover_value:
            text += f" A unit's cost is taken as {_USUAL_COST_SHARE:.0%} of a sale."
        return [Note("warning", text)]
    notes = basis.on_unpriced((WAREHOUSE, ON_HAND))
    markets = map(basis.priced, basis.priced_ranges)
    uncosted = [
        each.styles[j] for each in markets for j in np.flatnonzero(np.isnan(each.cost) & (each.price > 0))
    ]
    if uncosted and terms.holding_cost:
        text = (
            f"Where a style has no cost, its holding cost goes by the usual share of the price in its size "
            f"range, or else {_USUAL_COST_SHARE:.0%}: {listing(uncosted, 2)}."
        )
        notes.append(Note("assumption", text))
    return notes


def _on_late_deliveries(basis: Basis, settings: WeekSettings) -> Iterator[Note]:
    if stock := basis.inventory.get(IN_TRANSIT):
        late = sum(
            int(stock.by_size(each, weeks_until_due(stock, each) >= settings.terms.first_weeks).sum())
            for each in basis.ranges
        )
        if late:
            text = (
                f"{late:,} units are due after the weeks that this shipment covers, so they do not count yet."
            )
            yield Note("assumption", f"{stock.source}: {text}")
