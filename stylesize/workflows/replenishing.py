"""This week's shipments, transfers and broken runs."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from stylesize.chain import replenishing
from stylesize.chain.replenishing import WeekPlan, WeekProblem
from stylesize.chain.replenishing.problem import Transfer
from stylesize.inventory import IN_TRANSIT, ON_HAND, WAREHOUSE
from stylesize.messages import InputError, Note
from stylesize.model import Market
from stylesize.parallel.tasks import Progress
from stylesize.planning import Rules
from stylesize.whatif.week_settings import WeekSettings
from stylesize.workflows.basis import Basis, weeks_until_due

KINDS_SHIPPED_ON = (ON_HAND, WAREHOUSE, IN_TRANSIT)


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
        *basis.on_unpriced((WAREHOUSE, ON_HAND)),
        *_on_late_deliveries(basis, settings),
        *basis.caveats(markets, KINDS_SHIPPED_ON),
        *plan.notes,
    )
    return replace(plan, notes=tuple(dict.fromkeys(notes)))


def week_problems(basis: Basis, settings: WeekSettings) -> list[WeekProblem]:
    """One for each range that has prices."""
    if basis.inventory.get(ON_HAND) is None:
        why = " ".join(note.text for note in basis.inventory.notes([ON_HAND]))
        raise InputError(
            f"Shipments depend on what the stores have. {why} Load a count with the sales, or give it with "
            "--on-hand.".replace("  ", " ")
        )
    return [_week_problem(basis, fitted, settings) for fitted in basis.priced_ranges]


def _week_problem(basis: Basis, fitted: Market, settings: WeekSettings) -> WeekProblem:
    market, terms = basis.priced(fitted), settings.terms
    if (priced := np.flatnonzero(~np.isnan(market.price))).size:
        market = market.with_styles(priced)
    if not terms.leftover_value:  # cost then plays no part
        market = replace(market, cost=np.nan_to_num(market.cost))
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
